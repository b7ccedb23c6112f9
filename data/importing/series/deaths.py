"""Death rates, from numbers of deaths and the years lived by those who could have died."""

from dataclasses import replace
from itertools import pairwise

from ...files.cells import OLDEST
from ...inputs.periods import Span
from .dataset import JULY, Columns, Dataset, Kind, Unusable, Values, span_words
from .tidying import tidy_up


def years_lived(counts: Columns, counted: str, span: Span) -> Values | None:
    """The mean population of a year or period. Without its closing count, a year's opening one."""
    first, last = span
    opening = counts.get((first, first))
    if opening is None or (first == last and counted == JULY):
        return opening
    closing = (
        counts.get((last + 1, last + 1), opening) if first == last else counts.get((last, last))
    )
    if closing is None or closing.keys() != opening.keys():
        return None
    return {ages: (count + closing[ages]) / 2 for ages, count in opening.items()}


def death_rates(deaths: Dataset, exposed: dict[str | None, Columns], by_what: str) -> Dataset:
    by_sex: dict[str | None, Columns] = {}
    for sex, columns in deaths.by_sex.items():
        lived = exposed.get(sex, {})
        by_sex[sex] = {
            span: _ratios(x, lived[span]) for span, x in columns.items() if span in lived
        }
        if not by_sex[sex]:
            text = "holds numbers of deaths, which give death rates only with the population of the"
            text += " same years and sexes; import that first, or it or the exposures along with it"
            raise Unusable(deaths.file, text)
        if left := columns.keys() - lived.keys():
            deaths.note(f"left out for want of {by_what}: {span_words(left)}")
    kind = Kind("death_rate", f"numbers of deaths ({deaths.kind.unit}), divided by {by_what}")
    rates = replace(deaths, kind=kind, by_sex=by_sex, stated={})
    tidy_up(rates)
    return rates


def _ratios(deaths: Values, lived: Values) -> Values:
    """On the finest age groups that both can be added up to."""
    starts = [{ages[0] for ages in values if ages} for values in (deaths, lived)]
    rates: Values = {}
    for first, edge in pairwise([*sorted(starts[0] & starts[1]), OLDEST + 1]):
        died, alive = (
            sum(count for ages, count in values.items() if ages and first <= ages[0] < edge)
            for values in (deaths, lived)
        )
        rates[first, edge - 1] = died / alive if alive else 0.0
    return rates
