"""What a run returns. Numbers are in levels, with the trends put back."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..data.declarations import Array

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Column:
    values: Array
    unit: str
    meaning: str


@dataclass
class Panel:
    """Variables over the same labelled axes. Not a number where a variable does not apply."""

    axes: dict[str, list[Any]] = field(default_factory=dict)
    columns: dict[str, Column] = field(default_factory=dict)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Array:
        return self.columns[name].values

    def wide(self) -> "pd.DataFrame":
        import pandas as pd

        if not self.columns:
            return pd.DataFrame(columns=list(self.axes))
        index = pd.MultiIndex.from_product(list(self.axes.values()), names=list(self.axes))
        return pd.DataFrame(
            {name: np.ravel(self[name]) for name in self.columns}, index
        ).reset_index()

    def long(self) -> "pd.DataFrame":
        return self.wide().melt(list(self.axes)).dropna().reset_index(drop=True)


def _empty(*axes: str) -> Callable[[], Panel]:
    return lambda: Panel({axis: [] for axis in axes})


@dataclass
class ScenarioResult:
    """One scenario. Its fields, apart from the panels and `rebuild`, are those of run.json."""

    name: str
    based_on: str | None = None
    status: str = "failed"
    message: str = ""
    max_residual: float | None = None
    unknowns: int = 0
    checks: dict[str, float] = field(default_factory=dict)
    indicators: dict[str, dict[str, float | None]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # Region -> closure, budget_instrument and the like.
    policy: dict[str, dict[str, Any]] = field(default_factory=dict)
    calibration: list[dict[str, Any]] = field(default_factory=list, repr=False)
    # The total accounts: region, year, table, and cells as row -> sector -> amount.
    accounts: list[dict[str, Any]] = field(default_factory=list, repr=False)
    solver: str = "auto"
    seconds: dict[str, float] = field(default_factory=dict)
    iterations: dict[str, int] = field(default_factory=dict)
    inputs_hash: str = ""
    code_hash: str = ""

    by_year: Panel = field(default_factory=_empty("region", "year"), repr=False)
    by_age: Panel = field(default_factory=_empty("region", "sex", "age", "year"), repr=False)
    by_cohort: Panel = field(default_factory=_empty("region", "sex", "birth_year"), repr=False)
    rebuild: Callable[[], Any] | None = field(default=None, repr=False)
    # Region -> why its equivalent variations do not compare like with like.
    welfare_caveats: dict[str, str] = field(default_factory=dict)
    # Blank where the workbook names none.
    currency: str = ""

    @property
    def solved(self) -> bool:
        return self.status == "solved"

    @property
    def series(self) -> "pd.DataFrame":
        """Columns region, year, variable and value."""
        return self.by_year.long()

    @property
    def cohorts(self) -> "pd.DataFrame":
        """Columns region, sex, birth_year, variable and value."""
        return self.by_cohort.long()

    @property
    def profiles(self) -> "pd.DataFrame":
        """Columns region, sex, age and year, then one for each variable."""
        return self.by_age.wide()

    def model(self) -> Any:
        """The solved Pyomo model, from the year of the last news on."""
        if self.rebuild is None:
            raise ValueError(f"the scenario '{self.name}' was not solved in this process")
        return self.rebuild()


@dataclass
class Results(Mapping[str, ScenarioResult]):
    """The scenarios of one run by name, the baseline first."""

    source: str
    scenarios: dict[str, ScenarioResult] = field(default_factory=dict)

    def __getitem__(self, name: str) -> ScenarioResult:
        return self.scenarios[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.scenarios)

    def __len__(self) -> int:
        return len(self.scenarios)

    @property
    def solved(self) -> bool:
        return all(result.solved for result in self.values())
