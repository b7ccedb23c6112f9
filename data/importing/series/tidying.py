"""A download's values on one set of age groups, in the workbook's units and years."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from ...files.cells import OLDEST, age_label
from ...inputs.periods import Span, years_of
from ...problems import refuse
from .dataset import (
    COUNTS,
    DECEMBER,
    JANUARY,
    MIGRANTS,
    OPEN,
    STATED,
    UNKNOWN,
    Columns,
    Dataset,
    Group,
    Values,
    sex_words,
    span_words,
)

# From this age a death rate of zero, or none, only shows that too few people were alive.
_SPARSE = 90
# Outside these ages births are so rare that publishers leave the rates out.
_FERTILE = range(15, 50)
_MISSING = "for missing ages or values"


class _Incomplete(Exception):
    """Why a year is left out, and the particulars."""


def tidy_up(data: Dataset) -> None:
    for sex, columns in data.by_sex.items():
        if data.kind.name == "death_rate":
            _close_sparse_ages(columns, data)
        usable = _common_groups(_complete_years(columns, sex, data), data)
        stated = data.stated.setdefault(sex, {})
        data.by_sex[sex] = {}
        periods = years_of(columns)
        # Periods are written the UN's way, ending where the next one starts, unless 2021-2024
        # would then be read back as four years.
        inclusive = all(len(years) % 5 > 1 or len(years) == 1 for years in periods.values())
        for span, years in sorted(periods.items()):
            if span in usable:
                total = columns[span].get(STATED, math.nan)
                values = usable[span] | ({} if math.isnan(total) else {STATED: total})
                span, values = _converted(years, values, data, inclusive)
                if STATED in values:
                    stated[span] = values.pop(STATED)
                data.by_sex[sex][span] = values
    if data.kind.name == "population" and data.origin.counted == DECEMBER:
        data.note(f"counted on {DECEMBER}, so each column opens the next year")
        last_estimate = data.origin.last_estimate + 1
        data.origin = replace(data.origin, counted=JANUARY, last_estimate=last_estimate)
    elif data.kind.name == "population":
        data.note(f"counted on {data.origin.counted}")


def _converted(years: range, values: Values, data: Dataset, inclusive: bool) -> tuple[Span, Values]:
    name, length = data.kind.name, 1
    if len(years) > 1 and name in ("deaths", "exposures", *MIGRANTS):
        data.note("totals per period, turned into yearly averages")
        length = len(years)
    first = years.start + (name == "population" and data.origin.counted == DECEMBER)
    span = (first, first + len(years) - (inclusive or len(years) == 1))
    return span, {k: float(f"{x / length * data.kind.factor:.12g}") for k, x in values.items()}


def _complete_years(columns: Columns, sex: str | None, data: Dataset) -> Columns:
    groups = {ages for values in columns.values() for ages in values if ages and ages[0] >= 0}
    reach = (min(groups)[0], max(last for _, last in groups)) if groups else (0, OLDEST)
    if data.kind.name in (*COUNTS, "death_rate"):
        reach = (0, OLDEST)
    usable: Columns = {}
    dropped: dict[str, dict[Span, str]] = defaultdict(dict)
    for span, values in sorted(columns.items()):
        try:
            usable[span] = _partition(values, reach, data)
        except _Incomplete as error:
            dropped[error.args[0]][span] = error.args[1]
    reasons = []
    for why, details in dropped.items():
        latest = max(details)
        when = f"in {span_words([latest])} " * (len(details) > 1)
        reasons.append(f"left out {why}: {span_words(details)} ({when}{details[latest]})")
    whom = f" for {sex_words(sex)}" if sex else ""
    if not usable:
        text = f"has no year with {data.kind.name} at every age{whom}"
        raise refuse(data.file, "; ".join([text, *reasons]))
    for reason in reasons:
        data.note(reason)
    return usable


def _partition(values: Values, reach: Group, data: Dataset) -> Values:
    """The finest age groups that follow on without a gap."""
    given = {ages: value for ages, value in values.items() if not math.isnan(value)}
    total, unknown, rest = (given.pop(each, None) for each in (STATED, UNKNOWN, OPEN))
    if not given:
        raise _Incomplete(_MISSING, "there are no values" + " by age" * (total is not None))
    if None in given:
        return given
    groups = sorted(ages for ages in given if ages)
    if rest is not None:
        start = max((last for _, last in groups if last < OLDEST), default=-1) + 1
        groups.append((start, OLDEST))
        given[start, OLDEST] = rest
    chain, gaps = _longest_chain(groups, reach)
    found: Values = {ages: given[ages] for ages in chain}
    if data.kind.name in COUNTS:
        return _whole_count(found, gaps, total, unknown or 0, data)
    if gaps and data.kind.name.startswith("fertility"):
        rare = all(last < _FERTILE.start or first >= _FERTILE.stop for first, last in gaps)
        if rare or (total and abs(children(found) - total) < 0.002 * total):
            data.note(f"no rate at ages {_listed(gaps)} in some years, so none is born there")
            return found | dict.fromkeys(gaps, 0.0)
    if gaps:
        raise _Incomplete(_MISSING, f"ages {_listed(gaps)} have no value")
    return found


def children(rates: Values) -> float:
    """Total fertility. A group's rate holds at each of its ages from 10 to 54."""
    return sum(
        rate * max(min(ages[1], 54) - max(ages[0], 10) + 1, 1)
        for ages, rate in rates.items()
        if ages
    )


def _listed(groups: list[Group]) -> str:
    return ", ".join(map(age_label, groups[:4])) + ", ..." * (len(groups) > 4)


def _longest_chain(groups: list[Group], reach: Group) -> tuple[list[Group], list[Group]]:
    """Of overlapping groups, those that cover most ages in most steps; and the gaps they leave."""
    ending = defaultdict(list)
    for group in groups:
        ending[group[1] + 1].append(group)
    best: dict[int, tuple[int, int, tuple[Group, ...]]] = {}
    so_far: tuple[int, int, tuple[Group, ...]] = (0, 0, ())
    for edge in sorted({*ending, *(first for first, _ in groups)}):
        for first, last in ending.get(edge, ()):
            covered, steps, chain = best[first]
            so_far = max(so_far, (covered + edge - first, steps + 1, (*chain, (first, last))))
        best[edge] = so_far
    ends = [(0, reach[0] - 1), *so_far[2], (reach[1] + 1, 0)]
    return list(so_far[2]), [(a[1] + 1, b[0] - 1) for a, b in pairwise(ends) if a[1] + 1 < b[0]]


def _whole_count(
    found: Values, gaps: list[Group], total: float | None, unknown: float, data: Dataset
) -> Values:
    left = math.inf if total is None else total - unknown - sum(found.values())
    if len(gaps) == 1 and gaps[0][0] >= _SPARSE and total and -0.5 < left < 0.02 * total:
        data.note(f"ages {_listed(gaps)} are what the total leaves, where they have no value")
        found[gaps[0]] = max(left, 0)
    elif gaps:
        raise _Incomplete(_MISSING, f"ages {_listed(gaps)} have no value")
    elif total is not None and abs(left) > 0.005 * total:
        details = f"they give {total - left:,.0f}, and the total is {total:,.0f}"
        raise _Incomplete("because the ages do not add up to the file's total", details)
    if unknown and (counted := sum(found.values())):
        data.note("people of unknown age are spread over all ages")
        return {ages: value * (1 + unknown / counted) for ages, value in found.items()}
    return found


def _common_groups(columns: Columns, data: Dataset) -> Columns:
    """All years on the same groups. Counts may differ in where the last opens."""
    if data.kind.name in COUNTS:
        opens = [max(ages for ages in values if ages)[0] for values in columns.values()]
        cut = min(age for age in opens if age >= min(85, max(opens)))
        for span, values in columns.items():
            old = [ages for ages in values if ages and ages[0] >= cut]
            if old:
                rest = sum(values.pop(ages) for ages in old)
                columns[span] = values | {(old[0][0], OLDEST): rest}
    layouts = {span: frozenset(values) for span, values in columns.items()}
    if len(set(layouts.values())) == 1:
        return columns
    every = [ages for layout in set(layouts.values()) for ages in layout if ages]
    edges = sorted({edge for first, last in every for edge in (first, last + 1)})
    groups = [(first, edge - 1) for first, edge in pairwise(edges)]
    finest = [span for span, layout in layouts.items() if layout == frozenset(groups)]
    coarse = [span for span in columns if span not in finest]
    rates = data.kind.name in ("death_rate", "fertility")
    how = "each part keeps its group's rate" if rates else "split like the nearest year's"
    data.note(f"wider age groups in {span_words(coarse)}: {how}")
    for span in coarse:
        near = min(finest, key=lambda each: abs(each[0] - span[0]), default=None)
        columns[span] = _refined(columns[span], groups, columns[near] if near else {}, rates)
    return columns


def _refined(values: Values, groups: list[Group], like: Values, rates: bool) -> Values:
    found: Values = {}
    for ages, value in values.items():
        parts = [part for part in groups if ages and ages[0] <= part[0] <= ages[1]]
        weights = [abs(like.get(part, 0)) for part in parts]
        if not any(weights):
            weights = [1 if last == OLDEST else last - first + 1 for first, last in parts]
        for part, weight in zip(parts, weights, strict=True):
            found[part] = value if rates else value * weight / sum(weights)
    return found


def _close_sparse_ages(columns: Columns, data: Dataset) -> None:
    """Pool raw rates at the ages that few reach into one open group."""

    def sparse(values: Values) -> list[int]:
        given = [ages for ages, rate in values.items() if ages and ages[0] >= 0 and rate > 0]
        empty = [ages for ages in values.keys() - given if ages and ages[0] >= _SPARSE]
        # A year without values has no oldest ages, and a wider group may stand for an empty one.
        return [a for a, b in empty if given and not any(x <= a and b <= y for x, y in given)]

    gaps = [age for values in columns.values() for age in sparse(values)]
    if not gaps:
        return
    cut = min(*gaps, 100)
    data.note(f"too few deaths at the oldest ages, so {cut}+ is one group")
    for values in columns.values():
        rate, alive, lived = math.nan, 1.0, 0.0
        for first, last in sorted(ages for ages in values if ages and ages[0] >= 0):
            own = values.pop((first, last)) if first >= cut else values[first, last]
            rate = own if own > 0 else rate
            if first >= cut:
                staying = math.exp(-rate * (last - first + 1))
                lived, alive = lived + alive * (1 - staying) / rate, alive * staying
        if alive < 1e-6:
            values[cut, OLDEST] = 1 / lived
