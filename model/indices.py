"""Names for what a rule takes and returns.

A rule is usually read once, with placeholders that stand for all regions, sexes, ages
and years at once.
"""

from typing import TypeAlias

from pyomo.core.expr.numvalue import NumericValue
from pyomo.core.expr.relational_expr import EqualityExpression

Region: TypeAlias = str
Sex: TypeAlias = str
Age: TypeAlias = int
Year: TypeAlias = int
# One of the four, for a rule that passes its indices on as they are.
Label: TypeAlias = str | int

Term: TypeAlias = NumericValue | float
Equation: TypeAlias = EqualityExpression
# What the rule of a Complementarity or a Bounded returns.
Sides: TypeAlias = tuple[Term, ...]
