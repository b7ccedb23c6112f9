"""The workbook's own outlook, carried on from where an import's figures end."""

from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...catalogue.demography import SOURCES
from ...declarations import SEXES, Array, Catalogue
from ...demography import life_table, single_ages
from ...demography.schedules import migration_schedule
from ...demography.sources import LIFE_TABLE_AGE
from ...files.sheets import Sheet
from ...inputs.periods import Span, years_of
from ...inputs.profiles import Profile, read_profile
from ...inputs.settings import Settings
from ...problems import InputError, Problems
from ..series.checks import SUMMARIES, headline_figures
from ..series.dataset import MIGRANTS, Columns, Dataset, Values, sex_words, span_words
from .adoption import in_use
from .contents import Contents

_GROUPS = [(age, age + 4) for age in range(0, 100, 5)]
# Years outside these are no calendar years.
_FIRST, _LAST = 1700, 2500


@dataclass(frozen=True)
class _Outlook:
    """One region's values of an input, over sex, age and the years from `first`."""

    name: str
    values: Array
    first: int
    years: list[int]

    def at(self, sex: str | None, years: range) -> Array:
        """By age, the mean over `years`. Both sexes' migrants add up, and their rates average."""
        own = self.values[..., np.clip(np.array(years) - self.first, 0, self.values.shape[2] - 1)]
        if sex and len(own) > 1:
            return np.asarray(own[SEXES.index(sex)].mean(axis=1))
        return np.asarray(own.mean(axis=(0, 2)) * (len(own) if self.name in MIGRANTS else 1))


@dataclass
class Trends:
    """Reads the workbook as it was before the import."""

    sheets: dict[str, Sheet]
    known: Catalogue
    settings: Settings
    given: Container[str]
    region: str

    def with_ages(self, data: Dataset, last: int) -> Dataset:
        """Totals of past migrants by age, so that the workbook's later years keep their ages."""
        old = self._outlook(data.kind.name) if data.kind.name == "total_net_migration" else None
        if not old or old.name != "net_migration":
            return data
        if last > data.origin.last_estimate or last >= old.years[-1]:
            return data
        by_sex: dict[str | None, Columns] = {sex: {} for sex in SEXES}
        usual = migration_schedule(LIFE_TABLE_AGE)[0, 0, :, 0]
        for span, years in years_of(data.by_sex[None]).items():
            more = data.by_sex[None][span][None] - old.at(None, years).sum()
            for sex, columns in by_sex.items():
                columns[span] = _grouped(
                    old.at(sex, years) + more * usual, dict.fromkeys(_GROUPS, 0)
                )
        data.note("the totals are spread over the ages of the workbook's own migrants")
        return replace(data, kind=replace(data.kind, name="net_migration"), by_sex=by_sex)

    def carry_on(self, data: Dataset, contents: Contents) -> list[str]:
        """Adds later years to the sexes that `data` is about, and says what became of the trend."""
        name, lines = data.kind.name, []
        old = self._outlook(name)
        if not old:
            return []
        for sex in data.by_sex:
            block = contents.of(self.region).get(sex)
            if block is None or block.published is not block:
                continue
            span = max(block.columns)
            years = years_of(block.columns)[span]
            later = [year for year in old.years if year >= years.stop]
            if not later or (name in MIGRANTS and years[-1] > data.origin.last_estimate):
                continue
            if name not in MIGRANTS:
                # Rates are far from straight lines over decades.
                later = [y for y in range(years.stop, later[-1]) if y % 5 == 0] + later[-1:]
            # A period is written as ending where the next column starts.
            later = sorted({*later, *[years.stop] * (len(years) > 1)})
            columns, line = self._later(name, old, sex, block.columns[span], span, years, later)
            contents.blocks[self.region, sex] = block.continued(years[-1], columns)
            lines.append(line)
            if years[-1] < old.years[0] and name not in MIGRANTS:
                text = f"the file ends in {years[-1]}, and the workbook's trend only starts in"
                lines.append(f"Warning: {text} {old.years[0]}, so nothing changes in between.")
        return lines

    def _later(
        self,
        name: str,
        old: _Outlook,
        sex: str | None,
        last: Values,
        span: Span,
        years: range,
        later: list[int],
    ) -> tuple[Columns, str]:
        spans = [(year, year) for year in later]
        path = [old.at(sex, range(year, year + 1)) for year in later]
        if name in MIGRANTS:
            text = f"Trend: migration swings, so by {later[0]} it is back at the workbook's own."
            return {x: _grouped(y, last) for x, y in zip(spans, path, strict=True)}, text
        was, now = old.at(sex, years).sum(), headline_figures(name, {span: last}, sex)[span]
        summary = self.known.inputs[SUMMARIES.get(name, name)]
        wanted = np.clip(np.sum(path, axis=1) + now - was, summary.low, summary.high)
        if name == "death_rate":
            values = _death_rates(last, now, wanted, sex)
        else:
            values = [{ages: x * each / now for ages, x in last.items()} for each in wanted]
        rounded = [{ages: float(f"{x:.6g}") for ages, x in each.items()} for each in values]
        what = summary.name.replace("_", " ") + (f" of {sex_words(sex)}" if sex else "")
        when = span_words([(years[0], years[-1])])
        text = f"Level: {what} in {when} moves from {was:.2f} to {now:.2f}."
        text += f" Trend: the workbook's goes on from there, to {wanted[-1]:.2f} in {later[-1]}."
        return dict(zip(spans, rounded, strict=True)), text

    def _used_for(self, name: str) -> str | None:
        """The input that has so far described the same thing as `name`."""
        setting = next((each for each, names in SOURCES.items() if name in names), None)
        if setting and name != "population":
            return in_use(setting, self.settings, self.given)
        return name if name in ("mean_age_at_childbearing", "sex_ratio") else None

    def _outlook(self, name: str) -> _Outlook | None:
        used = self._used_for(name)
        if used not in self.sheets or used in ("births", "gross_flows"):
            return None
        # An input with errors has no outlook to keep, and this import may be what mends it.
        with suppress(InputError):
            grid = self.settings.grid
            profile = read_profile(self.sheets[used], self.known.inputs[used], grid, Problems())
            own = (x for x in profile.entries if x.group.region in (None, self.region))
            years = sorted({year for entry in own for year in entry.years})
            if len(years) > 1 and _FIRST < years[0] < years[-1] < _LAST:
                values = self._values(profile, years)[grid.regions.index(self.region)]
                return _Outlook(used, values, years[0], years)
        return None

    def _values(self, profile: Profile, years: list[int]) -> Array:
        """Migrants by age, and of anything else its headline figure."""
        name, frame = profile.declared.name, self.settings.grid
        grid = replace(frame, first_year=years[0], horizon=years[-1] - years[0], groups=())
        if name == "mortality":
            return life_table.survivors(profile.array(grid)).sum(axis=2, keepdims=True)
        grid = replace(grid, last_age=LIFE_TABLE_AGE)
        if name == "death_rate":
            return life_table.expectancy(single_ages.death_rates(profile, grid))
        if name == "fertility":
            return single_ages.fertility(profile, grid).sum(axis=2, keepdims=True)
        if name == "net_migration":
            return single_ages.migrants(profile, grid)
        usual = migration_schedule(LIFE_TABLE_AGE) if name in MIGRANTS else 1
        return profile.array(grid) * usual


def _grouped(by_age: Array, like: Values) -> Values:
    """In the age groups of `like`. Its youngest and oldest take those beyond them."""
    groups = sorted(like, key=lambda ages: ages or (0, 0))
    starts = [0, *(min(ages[0], LIFE_TABLE_AGE) for ages in groups[1:] if ages)]
    return dict(zip(groups, np.add.reduceat(by_age, starts).round(6).tolist(), strict=True))


def _death_rates(last: Values, now: float, wanted: Array, sex: str | None) -> list[Values]:
    """Each age gains as in the model life table, and all are scaled to the life expectancy."""
    groups = [ages for ages in last if ages]
    middle = [min((first + min(end, first + 6)) // 2, LIFE_TABLE_AGE) for first, end in groups]
    levels = np.array([now, *wanted])
    model = life_table.model_rates(levels, SEXES.index(sex or "female"), LIFE_TABLE_AGE)[middle]
    rates = np.array([[last[ages]] for ages in groups]) * model[:, 1:] / model[:, :1]

    def values(rates: Array) -> list[Values]:
        return [dict(zip(groups, column, strict=True)) for column in rates.T.tolist()]

    def reached(rates: Array) -> Array:
        columns = {(n, n): each for n, each in enumerate(values(rates))}
        return np.array(list(headline_figures("death_rate", columns, sex).values()))

    for _ in range(3):
        start = reached(rates)
        slope = np.minimum((reached(rates * 1.01) - start) / 0.01, -1)
        rates = rates * np.exp((wanted - start) / slope)
    return values(rates)
