"""The population by region, sex, age and year. Imports `inputs` and what it does."""

from .projection import DEMOGRAPHIC, Population, project

__all__ = ["DEMOGRAPHIC", "Population", "project"]
