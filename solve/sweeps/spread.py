"""What a sweep returns: a line for each draw, and percentiles by year over all of them."""

import tempfile
import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ...data.declarations import Array
from ...data.inputs.settings import Settings
from ...model.units import GDP_SHARE
from .. import display
from ..glossary import capital, plain_name
from ..results import YEARS_PLOTTED, Column, Panel, ScenarioResult, output_of
from .design import Design, Draw
from .factors import Factor

if TYPE_CHECKING:
    import pandas as pd

PERCENTILES = (5, 25, 50, 75, 95)
_SHARES = ("public_debt", "primary_balance", "pension_spending", "health_spending")
_SHARES_LATER = ("public_consumption", "net_foreign_assets")
_CHANGES = ("gdp", "consumption", "wage")
_LEVELS = (
    "interest_rate",
    "population",
    "old_age_dependency",
    "life_expectancy_female",
    "life_expectancy_male",
    "births",
    "total_fertility",
    "net_migration",
)
# These are also given for each draw, this many years after the first.
_MARKED, _MARK = ("public_debt_to_gdp", "gdp_change"), 50


@dataclass(frozen=True)
class Outcome:
    name: str
    number: int | None
    values: dict[str, Any]
    status: str
    message: str
    warnings: list[str]
    # Region -> the indicators of run.json, and a few figures of one later year.
    figures: dict[str, dict[str, float | None]]

    @property
    def solved(self) -> bool:
        return self.status == "solved"


@dataclass
class SweepResults:
    source: str
    design: Design
    factors: dict[str, Factor]
    # The values of each factor of the grid.
    levels: dict[str, list[Any]]
    # The chosen scenario with nothing varied.
    reference: ScenarioResult
    reference_figures: dict[str, dict[str, float | None]]
    outcomes: list[Outcome] = field(repr=False)
    # Over region, statistic and year. The statistics are "reference", "p5", "p25" and so on.
    by_year: Panel = field(repr=False)

    @property
    def failed(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if not outcome.solved]

    @property
    def solved(self) -> bool:
        return self.reference.solved and not self.failed

    @property
    def regions(self) -> list[str]:
        return self.by_year.axes["region"]

    def sample(self, region: str, name: str) -> Array:
        """One figure of each draw; not a number where the draw failed or leaves it undefined."""
        found = [outcome.figures.get(region, {}).get(name) for outcome in self.outcomes]
        return np.array(found, dtype=float)

    def rows(self) -> list[dict[str, Any]]:
        """One for each draw and region, failed draws too."""
        return [
            {"name": each.name, "draw": each.number, "region": region, "status": each.status}
            | each.values
            | each.figures.get(region, {})
            | {"message": each.message, "warnings": " ".join(each.warnings)}
            for each in self.outcomes
            for region in self.regions
        ]

    @property
    def draws(self) -> "pd.DataFrame":
        """Columns name, draw, region and status, then the values varied and the figures."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    @property
    def fans(self) -> "pd.DataFrame":
        """Columns region, statistic, year, variable and value."""
        return self.by_year.long()

    def plot(self, *variables: str, region: str | None = None, ax: Any = None) -> Any:
        """A matplotlib figure with the percentiles of each variable of `fans`."""
        panel, plots = self.by_year, []
        r = self.regions.index(display.chosen("region", region or self.regions[0], self.regions))
        years = panel.axes["year"][: YEARS_PLOTTED + 1]
        for name in variables or list(panel.columns)[:4]:
            column = panel.columns[display.chosen("variable", name, panel.columns)]
            factor, unit = display.PERCENTAGES.get(column.unit, (1, column.unit))
            paths = zip(panel.axes["statistic"], factor * column.values[r], strict=True)
            lines = {statistic: (years, values[: len(years)]) for statistic, values in paths}
            plots.append((capital(plain_name(name.removesuffix("_to_gdp"))), unit, lines))
        return display.draw(plots, ax)

    def _repr_html_(self) -> str:
        rows = []
        for region in self.regions:
            for name in ("sustainability_gap", "closed_by_instrument"):
                known = (sample := self.sample(region, name))[np.isfinite(sample)]
                shares = np.percentile(known, PERCENTILES) if known.size else [None] * 5
                cells = zip(PERCENTILES, map(display.percent, shares), strict=True)
                rows.append({"Region": region, "": name} | {f"p{n}": text for n, text in cells})
        counts = f"{len(self.outcomes):,} draws, of which {len(self.failed):,} failed."
        return display.html(f"{counts} Percentiles, in % of GDP.", rows)


class Tally:
    """Takes draws in any order. Their series wait on disk, so that memory stays flat."""

    def __init__(self, settings: Settings, reference: ScenarioResult) -> None:
        self.regions, self.years = list(settings["regions"]), settings.grid.years[:-1].tolist()
        self.reference = reference
        instruments = (settings.of("budget_instrument", region) for region in self.regions)
        self.levels = [*(x for x in dict.fromkeys(instruments) if x not in _SHARES_LATER), *_LEVELS]
        self.outcomes: dict[int, Outcome] = {}
        self.columns: dict[str, tuple[str, str]] = {}
        self.files: dict[str, Any] = {}

    def add(self, position: int, draw: Draw, result: ScenarioResult) -> None:
        series = self._series(result)
        for name, column in series.items():
            self.columns.setdefault(name, (column.unit, column.meaning))
            try:
                if name not in self.files:
                    self.files[name] = tempfile.TemporaryFile()  # noqa: SIM115
                self.files[name].write(column.values.tobytes())
                self.files[name].flush()
            except OSError as error:
                raise OSError(error.errno, error.strerror, tempfile.gettempdir()) from None
        facts = (result.status, result.message, result.warnings, self._figures(result, series))
        self.outcomes[position] = Outcome(draw.name, draw.number, draw.values, *facts)

    def _aligned(self, result: ScenarioResult, name: str) -> Array:
        """A series on the sweep's own years, as a draw may have others."""
        values = np.full((len(self.regions), len(self.years)), np.nan)
        if name in result.by_year:
            _, ours, theirs = np.intersect1d(
                self.years, result.by_year.axes["year"], return_indices=True
            )
            values[:, ours] = result.by_year[name][:, theirs]
        return values

    def _series(self, result: ScenarioResult) -> dict[str, Column]:
        found, known = {}, result.by_year.columns
        with np.errstate(all="ignore"):
            for name in (x for x in (*_SHARES, *_SHARES_LATER) if x in known):
                share = self._aligned(result, name) / self._aligned(result, "gdp")
                found[f"{name}_to_gdp"] = Column(share, GDP_SHARE, known[name].meaning)
            for name in (x for x in _CHANGES if x in known and x in self.reference.by_year):
                own = output_of(result.by_year) if name == "gdp" else name
                change = self._aligned(result, own) / self._aligned(self.reference, own) - 1
                found[f"{name}_change"] = Column(change, "change", "Against the reference.")
        for name in (x for x in self.levels if x in known):
            found[name] = Column(self._aligned(result, name), known[name].unit, known[name].meaning)
        return found

    def _figures(
        self, result: ScenarioResult, series: dict[str, Column]
    ) -> dict[str, dict[str, float | None]]:
        step = min(_MARK, len(self.years) - 1)
        figures = {region: dict(found) for region, found in result.indicators.items()}
        for name in (x for x in _MARKED if x in series):
            for region, value in zip(self.regions, series[name].values[:, step], strict=True):
                number = float(value) if np.isfinite(value) else None
                figures[region][f"{name}_{self.years[step]}"] = number
        return figures if result.solved else {}

    def reference_figures(self) -> dict[str, dict[str, float | None]]:
        return self._figures(self.reference, self._series(self.reference))

    def fans(self) -> Panel:
        statistics = ["reference", *(f"p{each}" for each in PERCENTILES)]
        panel = Panel({"region": self.regions, "statistic": statistics, "year": self.years})
        reference = self._series(self.reference)
        # The order of arrival must not show in the results.
        for name in [*reference, *sorted(self.files.keys() - reference)]:
            if name in self.files:
                values = np.full([len(axis) for axis in panel.axes.values()], np.nan)
                if name in reference:
                    values[:, 0] = reference[name].values
                for region in range(len(self.regions)):
                    values[region, 1:] = self._percentiles(self.files[name], region)
                panel.columns[name] = Column(values, *self.columns[name])
        return panel

    def _percentiles(self, file: Any, region: int) -> Array:
        draws = np.memmap(file, float, "r").reshape(-1, len(self.regions), len(self.years))
        sample = np.array(draws[:, region])
        with warnings.catch_warnings():
            # No draw may reach the last years.
            warnings.simplefilter("ignore", RuntimeWarning)
            # NumPy skips gaps one year at a time, which is fifty times as slow.
            percentile: Any = np.nanpercentile if np.isnan(sample).any() else np.percentile
            return percentile(sample, PERCENTILES, axis=0, overwrite_input=True)

    def close(self) -> None:
        for file in self.files.values():
            file.raw.close()
