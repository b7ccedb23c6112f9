"""A download's values on one set of age groups, in the workbook's units."""

import math
from collections.abc import Iterable

from ..files.cells import OLDEST
from ..inputs.periods import Span, years_of
from ..problems import refuse
from .dataset import Ages, Columns, Dataset, sex_words
from .eurostat import OPEN, TOTAL, UNKNOWN

Values = dict[Ages, float]
Group = tuple[int, int]

_COUNTS = ("population", "deaths")
# From this age a death rate of zero, or none, only shows that too few people were alive.
_SPARSE = 90


def tidy_up(data: Dataset) -> None:
    name = data.kind.name
    for sex, columns in data.by_sex.items():
        if name == "death_rate":
            _close_sparse_ages(columns, data)
        usable = {span: _partition(values, data) for span, values in sorted(columns.items())}
        usable = _common_groups({span: each for span, each in usable.items() if each}, name)
        if not usable:
            whom = f" for {sex_words(sex)}" if sex else ""
            raise refuse(data.file, f"has no year with {name} at every age{whom}")
        if dropped := columns.keys() - usable.keys():
            _note(data, f"left out for missing ages or values: {span_words(dropped)}")
        years = years_of(columns)
        data.by_sex[sex] = {
            # Periods are written the UN's way, ending where the next one starts.
            (years[span].start, years[span].stop if len(years[span]) > 1 else span[0]): {
                ages: float(f"{value * data.kind.factor:.12g}") for ages, value in values.items()
            }
            for span, values in usable.items()
        }


def span_words(spans: Iterable[Span]) -> str:
    ordered = sorted(spans)
    first, last = ordered[0], ordered[-1]
    if len(ordered) == 1 and first[0] == first[1]:
        return str(first[0])
    what = "years" if all(a == b for a, b in ordered) else "periods"
    return f"{first[0]}-{last[1]} ({len(ordered)} {what})"


def _note(data: Dataset, text: str) -> None:
    if text not in data.notes:
        data.notes.append(text)


def _partition(values: Values, data: Dataset) -> Values:
    """The finest age groups that follow on without a gap; nothing if there are none."""
    stated = [ages for ages in values if ages and ages[0] >= 0]
    given = {ages: value for ages, value in values.items() if not math.isnan(value)}
    if None in values:
        return given
    total, unknown, rest = (given.pop(each, None) for each in (TOTAL, UNKNOWN, OPEN))
    groups = sorted(ages for ages in given if ages)
    if not groups:
        return {}
    if rest is not None:
        groups.append((max(last for _, last in groups if last < OLDEST) + 1, OLDEST))
        given[groups[-1]] = rest
    whole = data.kind.name in (*_COUNTS, "death_rate")
    end = OLDEST if whole else max(last for _, last in stated)
    chains: dict[int, list[Group]] = {0 if whole else min(stated)[0]: []}
    for first, last in groups:
        if first in chains and len(chains[first]) >= len(chains.get(last + 1, ())):
            chains[last + 1] = [*chains[first], (first, last)]
    found: Values = {ages: given[ages] for ages in chains.get(end + 1, ())}
    if found and data.kind.name in _COUNTS:
        counted = sum(found.values())
        if total is not None and abs(counted + (unknown or 0) - total) > 0.005 * total:
            return {}
        if unknown and counted:
            _note(data, "people of unknown age are spread over all ages")
            return {ages: value * (1 + unknown / counted) for ages, value in found.items()}
    return found


def _common_groups(columns: Columns, name: str) -> Columns:
    """The years that have the latest year's groups. Counts may differ in where the last opens."""
    if not columns:
        return {}
    if name in _COUNTS:
        opens = [max(ages for ages in values if ages)[0] for values in columns.values()]
        cut = min(age for age in opens if age >= min(85, opens[-1]))
        for span, values in columns.items():
            young: Values = {ages: each for ages, each in values.items() if ages and ages[0] < cut}
            rest = sum(each for ages, each in values.items() if ages not in young)
            columns[span] = young | {(cut, OLDEST): rest}
    latest = columns[max(columns)].keys()
    return {span: values for span, values in columns.items() if values.keys() == latest}


def _close_sparse_ages(columns: Columns, data: Dataset) -> None:
    """Pool raw rates at the ages that few reach into one open group."""
    gaps = [
        ages[0]
        for values in columns.values()
        for ages, rate in values.items()
        if ages and ages[0] >= _SPARSE and not rate > 0
    ]
    if not gaps:
        return
    cut = min(*gaps, 100)
    _note(data, f"too few deaths at the oldest ages, so {cut}+ is one group")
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
