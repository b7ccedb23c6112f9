"""The population by region, sex, age and year."""

from .projection import DEMOGRAPHIC, Population, project

__all__ = ["DEMOGRAPHIC", "Population", "project"]
