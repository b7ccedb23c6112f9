"""Adds releases to a workbook's figures by year, and moves `current_year` on with them."""

import re
from collections.abc import Iterator
from decimal import Decimal

from ...countries.declared import in_range, is_share
from ...countries.figures import figure_records
from ...files.cells import Cell, plain
from ...problems import Problem, refuse
from ..series.releases import ByYear, Release, vintage_in, year_words
from .dated import Dated, Row
from .edits import Edits
from .figures import figures_of

# Only news of these makes a year history.
_HEADLINES = {"gdp", "debt_end", "primary_balance"}
# A revision is far beyond this share of GDP, and this part of the figure.
_FAR_POINTS, _FAR_PART = 0.02, 0.05
_PUBLISHED = re.compile(r"(European Commission, AMECO|IMF, World Economic Outlook|Eurostat)\b")
_ALL_YEARS = 9999


def add_figures(releases: list[Release], edits: Edits) -> tuple[list[str], list[Problem]]:
    """Returns the lines to print, and the files that had nothing to take."""
    if not any(plain(x["figure"].text) == "base_year" for x in figure_records(edits.sheets)):
        raise refuse(
            releases[0].file,
            "holds figures for the sheets Country and History, which this workbook lacks. Type "
            "them as targets on its sheet Calibration, or start from: olg new --country NAME",
        )
    dated, lines, skipped = Dated(edits), [], []
    before, now = dated.known(), dated.current_year
    # A release with GDP goes first, as it divides the others' amounts.
    for release in sorted(releases, key=lambda x: all(y.name != "gdp" for y in x.series)):
        last = _last_year(release, dated)
        usable = range(dated.base_year, (last if dated.is_linked else dated.base_year) + 1)
        said = {
            name: "; ".join(_merge(name, values, release, dated, last))
            for name, values in figures_of(release, dated.known(), dated.currency, usable).items()
        }
        said = {name: text for name, text in said.items() if text}
        _leave_years(release, dated, last)
        if not said:
            skipped.append(release.nothing())
            continue
        if now and _HEADLINES & said.keys():
            now = max(now, min(release.open_year or 0, _last_headline(dated) + 1))
        outturns = f"; outturns to {release.last_outturn}" * bool(release.last_outturn)
        lines.append(f"{release.file}: {release.area} ({release.source()}{outturns}).")
        lines += [f"  {name}: {text}." for name, text in said.items()]
        lines += [f"  {each}" for each in dict.fromkeys(release.findings)]
        lines += [f"  Not used: {release.left()}."] * bool(release.unused)
    lines += [*dated.write(), *_about_the_cycle(before, dated)]
    if now and now != dated.current_year:
        lines.append(_move_on(dated, now))
    return lines, skipped


def _last_year(release: Release, dated: Dated) -> int:
    """The short-term forecast ends a year after the first that can still change."""
    if not release.has_forecasts:
        return _ALL_YEARS
    own = dated.current_year or dated.base_year
    return (release.vintage.open_year if release.vintage else max(release.open_year or 0, own)) + 1


def _last_headline(dated: Dated) -> int:
    return max((year for name, year in dated.rows if name in _HEADLINES), default=0)


def _leave_years(release: Release, dated: Dated, last: int) -> None:
    years = {year for series in release.series for year in series.values}
    first, left = dated.base_year, []
    if any(year < first for year in years):
        left.append(f"years before the base year, {first}")
    if not dated.is_linked and any(year > first for year in years):
        left.append("later years, which only a workbook from today's `olg new --country` follows")
    elif any(year > last for year in years):
        left.append(f"projections after {last}")
    release.unused = dict.fromkeys(left) | release.unused


def _merge(name: str, values: ByYear, release: Release, dated: Dated, last: int) -> Iterator[str]:
    own = (x.last_outturn for x in release.series if x.name == name and x.last_outturn)
    outturn, known = next(own, release.last_outturn or 0), dated.known().get(name, {})
    alike: dict[str, list[int]] = {}
    years = sorted(year for year in values if year in dated.years(name, last))
    if not dated.is_linked and not dated.years(name, dated.base_year):
        release.leave(f"{name}, which the workbook has no place for")
    for year in years:
        value = in_range(name, Cell(round(values[year], 6), f"{release.file}, {year}"))
        new, old = Row(value, release.source(year > outturn), True), dated.rows.get((name, year))
        if old and _agree(name, old.value, value):
            alike.setdefault("as in the workbook", []).append(year)
            if _is_forecast(old) and year <= outturn:
                dated.rows[name, year] = Row(old.value, new.source, True)
        elif old and _is_better(old, release, year > outturn):
            text = f"not taken, as the workbook has a later figure ({old.source})"
            alike.setdefault(text, []).append(year)
            release.findings.append(
                "To take a figure over a later one, first clear that one's row."
            )
        else:
            dated.rows[name, year] = new
            _warn_if_far(name, year, value, known, release)
            mark = " (forecast)" * (year > outturn)
            yield f"{year}{mark} {_change(name, old.value if old else None, value)}"
    yield from (f"{year_words(each)} {text}" for text, each in alike.items())


def _agree(name: str, old: float, new: float) -> bool:
    """To the digits that the workbook has: at least tenths of a point, or four digits of GDP."""
    written = Decimal(repr(round(old, 6))).normalize()
    least = 3 - written.adjusted() if name == "gdp" else 2 if name == "capital" else 3
    digits = max(-int(written.as_tuple().exponent), least)
    return abs(new - old) <= 0.5 * 10.0**-digits + 1e-12


def _is_forecast(row: Row) -> bool:
    return "forecast of" in row.source


def _is_better(row: Row, release: Release, is_forecast: bool) -> bool:
    """Of two published figures, an outturn is better than a forecast, and else the later one."""
    if not _PUBLISHED.match(row.source):
        return False
    if _is_forecast(row) != is_forecast:
        return is_forecast
    vintage = vintage_in(row.source)
    return bool(vintage and release.vintage and vintage > release.vintage)


def _words(name: str, value: float) -> str:
    return f"{value:.2%}" if is_share(name) else f"{value:.6g}"


def _change(name: str, old: float | None, new: float) -> str:
    if old is None:
        return f"added, {_words(name, new)}"
    by = f"{100 * (new - old):+.2f} points" if is_share(name) else f"{new / old - 1:+.2%}"
    return f"revised from {_words(name, old)} to {_words(name, new)} ({by})"


def _warn_if_far(name: str, year: int, value: float, known: ByYear, release: Release) -> None:
    if not known:
        return
    near = min(known, key=lambda each: abs(each - year))
    allowed = max(_FAR_POINTS, _FAR_PART * abs(known[near])) * (1 + abs(near - year))
    if abs(value - known[near]) > allowed:
        release.findings.append(
            f"Warning: {name} of {_words(name, value)} in {year} is far from the workbook's "
            f"{_words(name, known[near])} in {near}. Is it defined in the same way?"
        )


def _about_the_cycle(before: dict[str, ByYear], dated: Dated) -> Iterator[str]:
    """The gap rests on the last structural balance, so half an update can mislead."""
    after = dated.known()
    actual, lasting = (after.get(x, {}) for x in ("primary_balance", "structural_balance"))
    is_new = actual != before.get("primary_balance", {})
    if lasting == before.get("structural_balance", {}):
        if lasting and is_new:
            yield (
                f"Warning: structural_balance is as it was, so up to {max(lasting)} the change in "
                "primary_balance counts as cyclical and hardly moves the gap. AMECO's chapter 17 "
                "has the structural balance."
            )
    elif alone := [year for year in lasting if year not in actual]:
        yield (
            f"Warning: structural_balance of {year_words(alone)} counts only once primary_balance "
            "is there too. AMECO's chapter 16 has it."
        )
    else:
        year = max(lasting)
        sources = [dated.rows[x, year].source for x in ("structural_balance", "primary_balance")]
        if vintage_in(sources[0]) != vintage_in(sources[1]):
            yield (
                f"Warning: the gap rests on structural_balance in {year} ({sources[0]}). Since "
                f"primary_balance is of another vintage ({sources[1]}), any revision between "
                "them counts as cyclical."
            )


def _move_on(dated: Dated, year: int) -> str:
    """Not if that would turn one of the user's own rows into history."""
    edits, old = dated.edits, dated.current_year
    if not any("{current_year}" in str(row) for row in edits.sheets["settings"].rows):
        return f"Warning: Settings has its own current_year; the new figures suggest {year}."
    cells, faults = {name: dict(x) for name, x in edits.cells.items()}, edits.faults()
    dated.set("current_year", year, source="olg import")
    if not faults and (faults := edits.faults()):
        edits.cells = cells
        text = f"Warning: current_year stays {old}, though the figures are of {year}. "
        return f"{text}Change this first, and then set it on the sheet Country: {faults[0]}"
    text = f"Set current_year to {year} (was {old}). Gaps count from it"
    return f"{text}, and scenarios written with {{current_year}} start that much later."
