"""Figures that a person can judge, set against the file's own and against what is possible."""

from collections.abc import Callable
from itertools import pairwise, product

import numpy as np

from ...declarations import SEXES, Input
from ...demography.life_table import expectancy, model_rates
from ...demography.sources import LIFE_TABLE_AGE
from ...files.cells import age_label
from ...inputs.periods import Span
from ...inputs.smoothing import split_rates
from ...problems import refuse
from ..areas import is_country, is_small
from .dataset import COUNTS, MIGRANTS, Columns, Dataset, Values, sex_words, span_words
from .options import unit_hint
from .tidying import children

Figures = dict[Span, float]

# For each input: its headline figure, and the range in which that has been seen or projected.
_HEADLINES = {
    "population": ("{:,.0f} people", 0, np.inf),
    "deaths": ("{:,.0f} deaths a year", 0, np.inf),
    "exposures": ("{:,.0f} years lived a year", 0, np.inf),
    "death_rate": ("life expectancy {:.2f}", 10, 102),
    "life_expectancy": ("life expectancy {:.2f}", 10, 102),
    "fertility": ("{:.3f} children per woman", 0.1, 10),
    "total_fertility": ("{:.3f} children per woman", 0.1, 10),
    "fertility_share": ("shares that add up to {:.1%}", 0.99, 1.01),
    "mean_age_at_childbearing": ("mothers aged {:.1f} on average", 22, 40),
    "sex_ratio": ("{:.3f} boys per girl", 0.9, 1.3),
    "net_migration": ("{:,.0f} net migrants a year", -2e7, 2e7),
    "total_net_migration": ("{:,.0f} net migrants a year", -2e7, 2e7),
}
# How far two statements of one figure may differ through rounding and method, as a share of it.
_CLOSE = {"death_rate": 0.005, "fertility": 0.01, "total_net_migration": 0.03}
SUMMARIES = {"death_rate": "life_expectancy", "fertility": "total_fertility"}


def figures(data: Dataset, sex: str | None) -> Figures:
    return headline_figures(data.kind.name, data.by_sex[sex], sex)


def headline_figures(name: str, columns: Columns, sex: str | None) -> Figures:
    """Each year's total fertility, life expectancy, or sum over ages."""
    if name == "death_rate":
        return dict(zip(columns, _life_expectancy(columns, sex), strict=True))
    if name == "fertility":
        return {span: children(values) for span, values in columns.items()}
    return {span: sum(values.values()) for span, values in columns.items()}


def _life_expectancy(columns: Columns, sex: str | None) -> list[float]:
    every = sorted(ages for ages in next(iter(columns.values())) if ages)
    groups = [ages for ages in every if ages[0] <= LIFE_TABLE_AGE]
    widths = np.diff([*(first for first, _ in groups), LIFE_TABLE_AGE + 1])
    rates = np.array([[values[ages] for values in columns.values()] for ages in groups])
    pattern = model_rates(np.array([75.0]), SEXES.index(sex or "female"), LIFE_TABLE_AGE)
    return list(expectancy(split_rates(rates, tuple(widths.tolist()), pattern))[0])


def check_range(data: Dataset, declared: Input) -> None:
    for columns in data.by_sex.values():
        for span, values in columns.items():
            for ages, value in values.items():
                if fault := declared.fault(value):
                    where = f"{span[0]}" + (f", age {age_label(ages)}" if ages else "")
                    hint = unit_hint(data.kind)
                    text = f"{fault.partition(';')[0]} ({where}, read as {data.kind.unit}){hint}"
                    raise refuse(data.file, text)


def check(data: Dataset) -> None:
    """Adds the findings, and refuses numbers that cannot be in the unit they were read in."""
    name = data.kind.name
    by_sex = {sex: figures(data, sex) for sex in data.by_sex}
    for sex, stated in data.stated.items():
        if name not in COUNTS:
            _compare(data, by_sex[sex], stated, "the file's own figure", sex)
        elif stated:
            data.findings.append("Checked: the ages add up to the file's totals.")
    if len(by_sex) == 3:
        if name in (*COUNTS, *MIGRANTS):
            parts = _together({sex: by_sex[sex] for sex in SEXES})
            _compare(data, parts, by_sex[None], "the file's total of both sexes")
        del by_sex[None], data.by_sex[None]
    if name in (*COUNTS, *MIGRANTS) and len(by_sex) > 1:
        by_sex = {None: _together(by_sex)} if _together(by_sex) else by_sex
    for sex, own in by_sex.items():
        _check_possible(data, own, sex)
    data.findings[:0] = [f"That is {_headline(data, by_sex)}."]


def _together(by_sex: dict[str | None, Figures]) -> Figures:
    first, *others = by_sex.values()
    shared = (span for span in first if all(span in each for each in others))
    return {span: sum(each[span] for each in by_sex.values()) for span in shared}


def _shown(data: Dataset, figure: float, span: Span, sex: str | None = None) -> str:
    whom = f" ({sex_words(sex)})" if sex else ""
    return f"{_HEADLINES[data.kind.name][0].format(figure)}{whom} in {span_words([span])}"


def _headline(data: Dataset, by_sex: dict[str | None, Figures]) -> str:
    """The latest estimate, and the end of the projection."""
    parts = []
    for sex, own in by_sex.items():
        known = [span for span in own if span[1] <= data.origin.last_estimate]
        for span in dict.fromkeys([max(known, default=min(own)), max(own)]):
            parts.append(_shown(data, own[span], span, sex))
    return ", ".join(parts)


def _compare(
    data: Dataset, own: Figures, other: Figures, what: str, sex: str | None = None
) -> None:
    # Rounded counts near zero agree however large their ratio is.
    floor = 1e4 if data.kind.name in MIGRANTS else 1e-9
    gaps = {x: abs(own[x] - other[x]) / max(abs(other[x]), floor) for x in own if x in other}
    if not gaps:
        return
    worst = max(gaps, key=gaps.__getitem__)
    if gaps[worst] <= _CLOSE.get(data.kind.name, 0.005):
        whom = f" for {sex_words(sex)}" if sex else ""
        data.findings.append(f"Checked: within {gaps[worst]:.2%} of {what}{whom}.")
    else:
        theirs = _HEADLINES[data.kind.name][0].format(other[worst])
        _warn(data, f"this gives {_shown(data, own[worst], worst, sex)}, but {what} is {theirs}")


def _warn(data: Dataset, text: str) -> None:
    data.findings.append(f"Warning: {text}.")


def _check_possible(data: Dataset, own: Figures, sex: str | None) -> None:
    name = data.kind.name
    _, low, high = _HEADLINES[name]
    if _answered(data) and data.kind.unit.startswith("people") and data.origin.unrounded:
        values = (x for each in data.by_sex.values() for v in each.values() for x in v.values())
        # A period's whole total may leave fifths in its yearly average.
        if any(abs(5 * x - round(5 * x)) > 1e-3 for x in values):
            _warn(data, "it has parts of people; if it is in thousands, import it without --unit")
    if name in COUNTS:
        _check_count(data, own, sex)
    odd = [span for span, figure in own.items() if not low <= figure <= high]
    if odd:
        text = f"{_shown(data, own[odd[-1]], odd[-1], sex)} is hardly possible"
        hint = unit_hint(data.kind)
        if hint and len(odd) == len(own) and not _answered(data):
            raise refuse(data.file, f"read as {data.kind.unit}, {text}{hint}")
        _warn(data, text + hint)


def _answered(data: Dataset) -> bool:
    return "--unit" in data.kind.unit


def _check_count(data: Dataset, own: Figures, sex: str | None) -> None:
    counts = [x for each in data.by_sex.values() for v in each.values() for x in v.values()]
    if min(counts) < 0:
        raise refuse(data.file, f"holds a negative count, {min(counts):g}")
    for each in (own, *(figures(data, sex) for sex in data.by_sex)):
        hundreds = all(abs(x / data.kind.factor - 100) < 0.06 for x in each.values())
        if hundreds and len(each) > 1 and data.origin.unrounded and not _answered(data):
            raise refuse(data.file, "every year adds up to 100, so it holds per cent, not counts")
    least = min(own, key=own.__getitem__)
    shown, hint = _shown(data, own[least], least, sex), unit_hint(data.kind)
    whole = data.kind.factor > 1 and all(abs(x / 1000 - round(x / 1000)) < 1e-6 for x in counts)
    country, small = is_country(data.area), is_small(data.area)
    # Above all projections. Whole numbers are a second sign that people were meant.
    most = 3e10 if not country else 5e7 if whole and small else 2.5e9
    if own[least] > most * (0.05 if data.kind.name == "deaths" else 1):
        text = f"{shown} is more than {data.area} can have"
        if data.kind.factor > 1 and not _answered(data):
            raise refuse(data.file, f"read as {data.kind.unit}, {text}{hint}")
        _warn(data, text)
    elif whole and data.origin.unrounded and not _answered(data):
        _warn(data, f"all counts are whole numbers, though the UN's thousands have decimals{hint}")
    elif data.kind.name == "population" and own[least] < (5e4 if country and not small else 500):
        _warn(data, f"{shown} is too few for {data.area}{hint}")
    if data.kind.name == "population":
        _check_population(data, own)


def _check_population(data: Dataset, own: Figures) -> None:
    for (before, old), (after, new) in pairwise(sorted(own.items())):
        limit = 1.4 * 1.2 ** (after[0] - before[0])
        if not old / limit <= new <= old * limit:
            _warn(data, f"{_shown(data, old, before)} become {_shown(data, new, after)}")
            break
    for columns in data.by_sex.values():
        if shaped_like_deaths(columns[max(columns)]):
            _warn(data, "it has far more people aged 80 than aged 10, as a count of deaths would")
            break


def check_size(data: Dataset, before: dict[str | None, Columns]) -> None:
    """A country's new count against the workbook's, each in the year nearest to the other's."""
    old = _together(
        {sex: headline_figures("population", x, sex) for sex, x in before.items()} or {None: {}}
    )
    new = _together({sex: figures(data, sex) for sex in data.by_sex})
    if not old or not new or any(len(x) == 1 and None not in x for x in (before, data.by_sex)):
        return
    then, now = min(product(old, new), key=lambda pair: abs(pair[0][0] - pair[1][0]))
    text = f"{_shown(data, new[now], now)}, where the workbook had {_shown(data, old[then], then)}"
    if not old[then] / 100 < new[now] < old[then] * 100 and not _answered(data):
        raise refuse(data.file, f"read as {data.kind.unit}, it has {text}{unit_hint(data.kind)}")
    if abs(new[now] - old[then]) > (0.1 + 0.02 * abs(now[0] - then[0])) * old[then]:
        _warn(data, f"it has {text}")
    else:
        data.findings.append(f"Level: {text}.")


def shaped_like_deaths(values: Values) -> bool | None:
    """None where the ages are too coarse to tell."""

    def at(age: int) -> float | None:
        fitting = [(x[1] - x[0] + 1, n) for x, n in values.items() if x and x[0] <= age <= x[1]]
        width, count = min(fitting, default=(99, 0))
        return count / width if width <= 10 else None

    young, old = at(10), at(80)
    return None if young is None or not old else young < old / 4


def check_together(taken: list[Dataset], people: Callable[[str | None], Columns]) -> None:
    """One file against another, and rates against the workbook's population of the same area."""
    for data in taken:
        name = data.kind.name
        for other in taken:
            if (other.kind.name, other.variant) == (SUMMARIES.get(name), data.variant):
                for sex in [sex for sex in data.by_sex if sex in other.by_sex]:
                    _compare(data, figures(data, sex), figures(other, sex), other.file, sex)
        if name == "fertility":
            _check_births(data, people)
        elif name in MIGRANTS:
            sizes = (sum(x.values()) for sex in (None, *SEXES) for x in people(sex).values())
            size = max(sizes, default=0)
            flows = {x: n for sex in data.by_sex for x, n in figures(data, sex).items()}
            worst = max(flows, key=lambda span: abs(flows[span]))
            if 0 < size < abs(flows[worst]):
                text = f"{_shown(data, flows[worst], worst)} is out of scale with the population"
                _warn(data, text + unit_hint(data.kind))


def _check_births(data: Dataset, people: Callable[[str | None], Columns]) -> None:
    """The rates times the women, against the youngest children counted in the same year."""
    sex = "female" if people("female") else None
    rates, counts = data.by_sex[None], people(sex)
    shared = [span for span in rates if span in counts and span[0] <= data.origin.last_estimate]
    if not shared:
        return
    span = max(shared)
    each = {
        age: count / (ages[1] - ages[0] + 1)
        for ages, count in counts[span].items()
        if ages and ages[1] - ages[0] < 5
        for age in range(ages[0], ages[1] + 1)
    }
    if not each.keys() >= {0, *range(15, 50)} or not each[0]:
        return
    groups = ((ages, rate) for ages, rate in rates[span].items() if ages)
    # Half of the children are girls, or half of the adults women.
    born = sum(rate * each.get(age, 0) for (a, b), rate in groups for age in range(a, b + 1)) / 2
    text = f"the rates give {born / each[0]:.2f} births in {span[0]} for each infant counted"
    if 0.65 < born / each[0] < 1.5:
        data.findings.append(f"Checked: {text}.")
    else:
        _warn(data, text)
