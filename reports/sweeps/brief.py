"""A sweep's brief: how far the answer moves with what was varied."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...data.names import as_written
from ...solve.glossary import capital, plain_name
from ...solve.results import Results
from ...solve.sweeps.spread import SweepResults
from ..brief import caveats
from ..brief.figures import (
    YEARS_AHEAD,
    Citing,
    Figure,
    Table,
    clipped,
    listed,
    percent,
    quoted,
    shown_name,
    when,
)
from ..brief.page import Item, Page
from ..brief.words import in_words
from ..brief.writing import fitted, shortened, title_of
from ..sheets import book as sheets
from . import sensitivity
from .fans import fan_chart, has_width
from .sensitivity import CLOSED, GAP, Measure

MOST_REGIONS, MOST_CHARTS, MOST_FACTORS = 3, 4, 8
_SUBJECTS = {GAP: "the sustainability gap", CLOSED: "the amount needed to close the budget"}
_HEADINGS = ["Least", "Low", "Middle", "High", "Most", "Nothing varied"]
_RANGE_NOTE = "Nine in ten of the solved cases lie between Low and High."


def factor_name(results: SweepResults, label: str) -> str:
    factor = results.factors.get(label)
    if factor is None:
        return plain_name(label)
    limits = ", ".join(f"{plain_name(key)} {x}" for key, x in factor.qualifiers.items())
    return plain_name(as_written(factor.name)) + f" ({limits})" * bool(limits)


class SweepBrief(Citing):
    def __init__(self, book: sheets.Book, results: SweepResults) -> None:
        super().__init__()
        self.book, self.results, self.page = book, results, Page(book, "Brief")
        total, failed = len(results.outcomes), len(results.failed)
        self.counts = Table("Cases", ["Tried", "Solved", "Failed"])
        cells = [Figure(x, 0) for x in (total, total - failed, failed)]
        self.counts.add("cases", capital(quoted(results.design.scenario)), "", cells)
        self.regions = results.regions[:MOST_REGIONS] if failed < total else []
        self.tables: list[Table] = []
        self.findings = [each for region in self.regions for each in self._findings(region)]

    def write(self, percentiles: sheets.Table | None) -> None:
        charts = self._charts(percentiles) if percentiles else []
        alerts = list(self._failures())
        self.page.write(fitted(lambda *room: list(self._items(alerts, charts, *room))))

    def _items(
        self, failures: list[str], charts: list[Any], most: int, longest: int
    ) -> Iterator[Item]:
        page, results, reference = self.page, self.results, self.results.reference
        alone = Results("", {reference.name: reference})
        about = f"How far the results of {Path(results.source).name} depend on its assumptions."
        yield from page.title(title_of(reference.about, results.regions), about)
        own = shortened(reference.about.get("caveats", []), min(most, 4), 500, "About")
        yield from map(page.alert, [*failures, *caveats.implausible(alone)[:3], *own])
        if self.findings:
            yield from page.heading("Findings")
            yield from (page.paragraph(*each) for each in self.findings)
        yield from page.heading("What was varied")
        yield page.paragraph(
            shown_name(results.design.scenario), clipped(in_words(reference), longest), 9
        )
        varied = list(self._varied())
        yield from (page.paragraph(x, clipped(y, longest), 9) for x, y in varied[:most])
        if len(varied) > most:
            yield page.note("The sheet About has the rest.")
        if charts:
            yield from page.heading("In charts")
            yield from page.charts(charts)
        yield from page.heading("In figures")
        for table in (*self.tables, self.counts):
            yield from page.table(table)
        yield from page.heading("What to keep in mind")
        yield from (page.text(text, 9, stays=True) for text in self._caveats())

    def _failures(self) -> Iterator[str]:
        if not self.results.reference.solved:
            yield "The case with nothing varied could not be solved. The sheet Summary says why."
        if self.results.failed:
            failed, tried = (self.number(self.counts.at("cases", n)) for n in (2, 0))
            yield (
                f"{failed} of the {tried} cases could not be solved. The figures leave them out, "
                "and they may be the extreme ones. The sheet Failures lists them."
            )
        if any("implausible" in x.lower() for each in self.results.outcomes for x in each.warnings):
            yield "In some cases the economy is implausible. The sheet Draws says in which."

    def _caveats(self) -> Iterator[str]:
        yield caveats.STANDING
        if self.results.levels:
            yield "Every combination of values counts alike, so the ranges are not probabilities."
        yield "The ranges cover only what was varied; everything else is taken as known."
        if len(self.regions) < len(self.results.regions) and self.regions:
            yield "The sheet Summary has the other regions."

    def _varied(self) -> Iterator[tuple[str, str]]:
        design, drawn = self.results.design, iter(self.results.design.random.values())
        verbs = {"set": "Set to", "add": "Raised by", "multiply": "Multiplied by"}
        for label, factor in self.results.factors.items():
            levels = self.results.levels.get(label)
            words = [plain_name(x) if isinstance(x, str) else f"{x:.4g}" for x in levels or ()]
            values = listed(words, "or") if levels else f"a random draw from {next(drawn)}"
            yield capital(factor_name(self.results, label)), f"{verbs[factor.operation]} {values}."
        for name in design.stochastic:
            yield capital(plain_name(name)), "Random shocks, year by year."
        if design.paths is not None:
            yield "Paths", f"Those in {Path(design.paths).name}."

    def _findings(self, region: str) -> Iterator[tuple[str, str]]:
        where = f", {shown_name(region)}" * (len(self.results.regions) > 1)
        found = {x.name: x for x in sensitivity.measures(self.results, region)}
        subjects = {x: text for x, text in _SUBJECTS.items() if x == GAP or found[x].varies}
        for name in found:
            if name.startswith("public_debt_to_gdp_"):
                subjects[name] = f"public debt in {when(int(name.rpartition('_')[2]))}"
        table = Table(f"In % of GDP{where}", _HEADINGS, note=_RANGE_NOTE)
        for name, subject in subjects.items():
            known = found[name].known
            shares = np.percentile(known, (0, 5, 50, 95, 100)) if known.size else [None] * 5
            reference = self.results.reference_figures.get(region, {}).get(name)
            cells = [percent(x, int(name in _SUBJECTS)) for x in (*shares, reference)]
            table.add(name, subject.removeprefix("the "), "", cells)
        self.tables.append(table)
        text = " ".join(self._range(table, found[x], subject) for x, subject in subjects.items())
        yield f"How sure is the answer{where}?", text
        moved = [x for x in (CLOSED, GAP) if x in subjects and found[x].varies]
        if moved and (text := self._drivers(found[moved[-1]], subjects[moved[-1]], where)):
            yield "What matters most?", text

    def _range(self, table: Table, measure: Measure, subject: str) -> str:
        if not measure.known.size:
            return f"{capital(subject)} is undefined in every case."
        solved = len(self.results.outcomes) - len(self.results.failed)
        rest = " In some cases it is undefined, and those are left out." * (
            measure.known.size < solved
        )
        is_grid = bool(self.results.levels) or solved < 20
        low, middle, high = (
            table.at(measure.name, n) for n in ((0, 2, 4) if is_grid else (1, 2, 3))
        )
        among = "in all solved cases" if is_grid else "in nine cases out of ten"
        if low.shown == high.shown:
            return f"{capital(subject)} is {self.number(low)}% of GDP {among}.{rest}"
        return (
            f"{capital(subject)} lies between {self.number(low)}% and {self.number(high)}% of GDP "
            f"{among}, with {self.number(middle)}% in the middle.{rest}"
        )

    def _drivers(self, measure: Measure, subject: str, where: str) -> str:
        """The measure's mean at each factor's two extremes: values of a grid, halves of a draw."""
        outcomes, means = self.results.outcomes, {}
        for label in self.results.factors:
            values = [each.values[label] for each in outcomes]
            if levels := self.results.levels.get(label):
                groups = [np.array([x == level for x in values]) for level in levels]
            else:
                upper = np.array(values) > np.median(values)
                groups = [~upper, upper]
            found = [x for x, _ in map(measure.mean, groups) if x is not None]
            if len(found) > 1:
                means[label] = min(found), max(found)
        ranked = sorted(means, key=lambda x: means[x][0] - means[x][1])[:MOST_FACTORS]
        if len(self.results.factors) < 2 or not ranked:
            return ""
        title = f"{capital(subject.removeprefix('the '))} by assumption, % of GDP{where}"
        table = Table(title, ["Lowest average", "Highest average"])
        table.note = "Averages over the cases that share a value, or one half of the random draws."
        for label in ranked:
            table.add(label, factor_name(self.results, label), "", map(percent, means[label]))
        self.tables.append(table)
        low, high = (table.at(ranked[0], n) for n in (0, 1))
        if low.shown == high.shown:
            return f"No single assumption moves the average of {subject} noticeably."
        return (
            f"{capital(factor_name(self.results, ranked[0]))} matters most. Depending on it, "
            f"{subject} averages from {self.number(low)}% to {self.number(high)}% of GDP."
        )

    def _charts(self, percentiles: sheets.Table) -> list[Any]:
        columns = self.results.by_year.columns
        pairs = [(region, name) for name in columns for region in self.regions]
        pairs = [x for x in pairs if has_width(self.results, *x)] or pairs[:2]

        def chart(region: str, name: str) -> Any:
            where = f", {shown_name(region)}" * (len(self.results.regions) > 1)
            about = columns[name].unit, where, YEARS_AHEAD + 6
            return fan_chart(self.book, percentiles, (region, name), *about)

        return [partial(chart, *pair) for pair in pairs[:MOST_CHARTS]]
