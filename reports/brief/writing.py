"""Puts the brief together, and the sheets that hold its figures."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from ...solve.results import Results
from ..sheets.book import Book
from . import caveats, charts, costing, optimum, who_pays, why
from .facts import Facts, Tables
from .figures import Table, clipped, shown_name, when
from .findings import Findings, moving_lines
from .page import Item, Page, page_starts
from .words import in_words

MOST_PAGES = 4
# How many scenarios and caveats the brief lists, and how long each may be, until it fits.
_ROOM = ((40, 900), (40, 300), (20, 300), (12, 300), (6, 200), (3, 150), (1, 100))
_KEY_ROWS = ("primary_spending", "public_revenue", "primary_balance", "interest_payments")


def fitted(make: Callable[[int, int], list[Item]]) -> list[Item]:
    """The fullest version that stays within the pages of a brief."""
    for most, longest in _ROOM:
        items = make(most, longest)
        if len(page_starts(items)) < MOST_PAGES:
            break
    return items


def title_of(about: dict[str, object], regions: list[str]) -> str:
    named = len(regions) == 1 and regions != ["home"]
    where = f": {shown_name(regions[0])}" if named else ""
    return str(about.get("title") or f"Public finances in the long run{where}")


def shortened(texts: list[str], most: int, longest: int, where: str) -> list[str]:
    kept = [clipped(text, longest) for text in texts[:most]]
    return kept + [f"The sheet {where} has more such caveats."] * (kept != texts)


class Brief:
    """Its sheets come first. `finish` adds the numbers behind its charts, as the last one."""

    def __init__(self, book: Book, results: Results) -> None:
        self.book, self.results, self.page = book, results, Page(book, "Brief")
        self.about = next(iter(results.values())).about if results else {}
        self.facts = Facts(results) if any(x.solved for x in results.values()) else None
        self.plots = charts.plots(self.facts) if self.facts else []
        self.findings = Findings(self.facts) if self.facts else None
        self.outlook = list(self.findings.outlook()) if self.findings else []
        self.reforms = list(self.findings.reforms()) if self.findings else []
        self.best = optimum.Best.of(results)
        self.policy_plots = self.best.plots() if self.best else []
        if self.best:
            self.best.write(Page(book, optimum.SHEET))
        if self.facts:
            self._write_tables(self.facts)
        self._write_comparison()
        self.page.write(fitted(lambda most, longest: list(self._items(most, longest))))

    def finish(self) -> None:
        if self.plots:
            charts.write_data(self.book, self.plots + self.policy_plots)

    def _items(self, most: int, longest: int) -> Iterator[Item]:
        page, facts, results = self.page, self.facts, self.results
        about = f"From {Path(results.source).name}."
        if facts:
            about += f" Money is at the prices of {when(facts.base_year)}." * bool(
                facts.first.currency
            )
            sheets = f"{optimum.SHEET}, " * bool(self.best) + "Projections, Why, "
            sheets += f"{costing.SHEET}, " * bool(facts.costings) + "Who pays"
            about += f" Every figure is on the sheets {sheets} or Comparison."
        yield from page.title(title_of(self.about, facts.regions if facts else []), about)
        alerts = [
            *shortened(self.best.alerts() if self.best else [], min(most, 3), 600, optimum.SHEET),
            *caveats.failures(results),
            *shortened(caveats.implausible(results), min(most, 3), 400, "Summary"),
            *shortened(
                self.about.get("caveats", []), min(most, 4), min(longest, 500), "Comparison"
            ),
        ]
        yield from map(page.alert, alerts)
        if self.best:
            makers = charts.makers(self.book, self.plots + self.policy_plots)
            yield from self.best.in_brief(page, makers[len(self.plots) :])
        if facts:
            yield from self._findings(facts, longest)
        yield from page.heading("The scenarios")
        told = [result.name for result, _ in facts.featured] if facts else []
        names = list(dict.fromkeys([*list(results)[:1], *told, *results]))[
            : max(most, len(told) + 1)
        ]
        names = [name for name in results if name in names]
        for name in names:
            words = page.paragraph(shown_name(name), clipped(in_words(results[name]), longest), 9)
            yield replace(words, stays=len(names) < 10)
        if len(names) < len(results):
            yield page.note(f"The sheet Comparison has all {len(results)} scenarios.")
        if facts and len(results) > 1:
            yield Item(6)
            yield from page.table(_comparison(facts, names))
        yield from page.heading("What to keep in mind")
        rest = shortened(list(caveats.others(results, told)), max(most // 2, 2), 400, "Summary")
        yield from (page.text(text, 9, stays=True) for text in rest)

    def _findings(self, facts: Facts, longest: int) -> Iterator[Item]:
        page = self.page
        yield from page.heading("Findings")
        yield from (page.paragraph(*each) for each in self.outlook)
        if len(facts.main_regions) < len(facts.regions):
            yield page.note("These are the largest regions. The other sheets have them all.")
        if self.reforms:
            are_all = len(self.reforms) == len(facts.solved) - 1
            yield from page.heading(f"What {'the' if are_all else 'some of the'} scenarios change")
            for (result, _), (label, text) in zip(facts.featured, self.reforms, strict=True):
                yield page.named(
                    label, clipped(in_words(self.results[result.name]), min(longest, 300))
                )
                yield page.paragraph("", text)
        yield from page.heading("In charts")
        yield from page.charts(charts.makers(self.book, self.plots))
        yield from page.heading("In figures")
        yield from page.table(_key_figures(facts))

    def _write_tables(self, facts: Facts) -> None:
        def sheet(name: str, about: str, tables: Iterable[Table], wide: bool = False) -> None:
            page = Page(self.book, name, wide)
            items = [item for table in tables for item in page.table(table)]
            page.write([*page.title(name, about), *items])

        def paired(*kinds: Tables) -> list[Table]:
            return [each[key] for key in facts.gaps for each in kinds if key in each]

        projections = [*facts.recent, *facts.projections.values()]
        sheet("Projections", "The sheet Years has every year.", projections)
        sheet("Why", why.GAP_NOTE, facts.gaps.values())
        if facts.costings:
            sheet(costing.SHEET, costing.NOTE, paired(facts.costings, facts.effects), wide=True)
        valued = "public_services_worth" in facts.first.by_year
        about = who_pays.NOTE + who_pays.WITH_SERVICES * valued
        sheet("Who pays", about, paired(facts.welfare, facts.burdens))

    def _write_comparison(self) -> None:
        page = Page(self.book, "Comparison")
        items = page.title("Comparison", "Every scenario, in figures and in words.")
        for table in self.facts.comparisons if self.facts else ():
            items += page.table(table)
        items += [page.paragraph(shown_name(x), in_words(y), 9) for x, y in self.results.items()]
        if own := self.about.get("caveats"):
            items += [*page.heading("The workbook's caveats"), *(page.text(x, 9) for x in own)]
        page.write(items)


def _key_figures(facts: Facts) -> Table:
    tables = [facts.projections[facts.first.name, r] for r in facts.main_regions]
    key = replace(tables[0], title=shown_name(facts.first.name), rows={})
    for r, table in zip(facts.main_regions, tables, strict=True):
        keys = ["old_age_dependency", "growth", ("spending", "pension_spending"), "primary_balance"]
        if len(facts.regions) > 1:
            key.section(shown_name(facts.regions[r]))
        else:
            keys = ["population", "gdp", *keys[:2], *moving_lines(table)[:3], *_KEY_ROWS]
        key.rows |= {(r, x): table.rows[x] for x in table.rows if x in (*keys, "public_debt")}
    return key


def _comparison(facts: Facts, names: list[str]) -> Table:
    """The rows of these scenarios, in each of the main regions."""
    tables = facts.comparisons
    if len(tables) == 1:
        return replace(tables[0], rows={name: tables[0].rows[name] for name in names})
    both = replace(tables[0], title="In % of GDP", rows={})
    for r in facts.main_regions:
        both.section(shown_name(facts.regions[r]))
        both.rows |= {(r, name): tables[r].rows[name] for name in names}
    return both
