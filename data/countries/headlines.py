"""A country's first sheet: published figures, and what stands in for those that are not."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from statistics import median

import numpy as np

from ..problems import Problems
from .assumptions import ENDS, Assumptions
from .declared import declared, is_share
from .history import RESTS, History
from .published import Country, Source, country_names, source_of
from .years import FIRST_YEAR, assumptions_of, history_of

# Where a country lacks one of these, the median of the others will do to start with.
_BORROWED = (
    "investment",
    "wage_share",
    "capital",
    "household_wealth",
    "women_25_54",
    "men_25_54",
)
_LAW = ("early_years", "early_deduction", "late_supplement")
# Participation at 15-19 and 20-24: the OECD's median of 25 European countries in 2012.
_YOUNG = {"women": (0.12, 0.57), "men": (0.15, 0.66)}
# People leave work over some years, around an age that has risen since the OECD's figure.
_EXIT_SPREAD, _EXIT_RISE = 2.7, 1.0


@dataclass(frozen=True)
class Headline:
    value: float | str
    # Published, old, estimated, borrowed, recalled or assumed.
    basis: str = ""
    source: str = ""


def headlines(country: Country) -> dict[str, Headline]:
    """Every figure of the sheet Country, with shares as fractions. Blank is for the user."""
    found = dict(_known(country))
    for name in (x for x in _BORROWED if x not in found):
        others = [_known(Country(x)).get(name) for x in country_names()]
        values = [float(each.value) for each in others if each]
        text = f"The median of {len(values)} countries"
        found[name] = Headline(round(median(values), 4), "borrowed", text)
    for remark in country.remarks():
        for name in declared().keys() & remark["figure"].split("; "):
            found[name] = Headline(remark["value"], "assumed", remark["text"])
    sheet = {}
    for name, about in declared().items():
        basis = "recalled" if "model-recalled" in about["source"] else "assumed"
        usual = Headline(about["value"], basis * bool(about["source"]), about["source"])
        sheet[name] = found.get(name, usual)
    return sheet | {"country": Headline(country.name)}


@cache
def _known(country: Country) -> dict[str, Headline]:
    found = dict(_assumed_paths(country))
    if not country.listed:
        return found
    found |= {"currency": Headline(country.text("currency"), *country.source("currency"))}
    found.update(_from_history(country))
    for name in filter(country.text, _LAW):
        found[name] = Headline(
            round(country[name] / 100, 4) if is_share(name) else country[name],
            *country.source(name),
        )
    if country.text("household_wealth"):
        found["household_wealth"] = _wealth(country)
    for sex in (x for x in _YOUNG if f"{x}_25_54" not in found):
        found.update(_participation(country, sex))
    return found


def _from_history(country: Country) -> Iterator[tuple[str, Headline]]:
    history, sources = History(), {}
    for name, path in history_of(country):
        for year, value in path.values.items():
            history.put(name, year, value, "")
            sources[name, year] = path.source
    history.derive(Problems())

    def source_at(name: str, year: int) -> Source:
        if name == "debt":
            return Source("published", f"{sources['debt_end', FIRST_YEAR - 1].text}: a year before")
        if (name, year) in sources:
            return sources[name, year]
        total, *parts = RESTS[name]
        return Source("estimated", f"{total} on the sheet History, less {' and '.join(parts)}")

    for name in (x for x in declared() if x in history.values):
        source = source_at(name, history.nearest_year(name, FIRST_YEAR) or FIRST_YEAR)
        yield name, Headline(round(history.nearest(name, FIRST_YEAR), 6), *source)


def _assumed_paths(country: Country) -> Iterator[tuple[str, Headline]]:
    paths = assumptions_of(country)
    assumptions = Assumptions({name: path.values for name, path in paths.items()})
    for name in (x for x in declared() if ENDS.get(x, x) in paths):
        value = assumptions.at(path := ENDS.get(name, name), assumptions.year_of(name, FIRST_YEAR))
        yield name, Headline(round(value, 6), *paths[path].source)


def _wealth(country: Country) -> Headline:
    # Where foreigners earn much of GDP, what residents consume says more about their income.
    consumed = country["private_consumption"] + country["public_consumption"]
    income = min(100 - float(country.text("depreciation") or 0), 1.2 * consumed)
    wealth = country["household_wealth"]
    source = f"{wealth:g} ({source_of('household_wealth')[1]}), with that income taken as"
    return Headline(
        round(wealth * income / 100) / 100, "estimated", f"{source} {income:.0f}% of GDP"
    )


def _participation(country: Country, sex: str) -> Iterator[tuple[str, Headline]]:
    """The young and the nearly retired, with their odds moved to fit the rate at the ages 15-64."""
    people = np.array(list(country.series(sex).values()))[3:13]
    prime, edges = country[f"{sex}_25_54"] / 100, people[[0, 1, 8, 9]]
    active = country[f"{sex}_15_64"] / 100 * people.sum() - prime * people[2:8].sum()
    # An age far beyond 62 needs people at work after 65 to bear it out.
    leaving = min(country[f"retirement_{sex}"], 62 + country[f"{sex}_65_plus"] / 2)
    to_exit = leaving + _EXIT_RISE - np.array([57.5, 62.5])
    odds = np.array([*(x / (prime - x) for x in _YOUNG[sex]), *np.exp(to_exit / _EXIT_SPREAD)])
    # Countries differ most in how many of the young work.
    odds = odds * np.exp(np.outer(np.linspace(-8, 8, 641), [1, 1, 0.35, 0.35]))
    rates = prime * odds / (1 + odds)
    best = rates[np.abs(rates @ edges - active).argmin()]
    whole = f"{country[f'{sex}_15_64']:g}% at 15 to 64 ({source_of(f'{sex}_15_64')[1]})"
    source = f"From {whole}, and the age of leaving work"
    for ages, rate in zip(("20_24", "55_59", "60_64"), best[1:], strict=True):
        yield f"{sex}_{ages}", Headline(round(float(rate), 2), "estimated", source)
    for name in (f"{sex}_25_54", f"{sex}_65_plus"):
        yield name, Headline(country[name] / 100, *country.source(name))
