"""A country's first sheet: published figures, and what stands in for those that are not."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from .figures import declared
from .published import Country, country_names, source_of

# Where a country lacks one of these, the median of the others will do to start with.
_BORROWED = (
    "investment",
    "wage_share",
    "capital",
    "household_wealth",
    "women_25_54",
    "men_25_54",
)
_CARE = 1.0
# Participation at 15-19 and 20-24: the OECD's median of 25 European countries in 2012.
_YOUNG = {"women": (0.12, 0.57), "men": (0.15, 0.66)}
# People leave work over some years, around an age that has risen since the OECD's figure.
_EXIT_SPREAD, _EXIT_RISE = 2.7, 1.0


@dataclass(frozen=True)
class Headline:
    value: float | str
    # Published, old, estimated, borrowed or assumed.
    basis: str = ""
    source: str = ""


def headlines(country: Country) -> dict[str, Headline]:
    """Every figure of the sheet Country, with shares as fractions. Blank is for the user."""
    found = _in_per_cent(country)
    for name in (x for x in _BORROWED if x not in found):
        others = [_in_per_cent(Country(x)).get(name) for x in country_names()]
        values = [float(each.value) for each in others if each]
        found[name] = Headline(median(values), "borrowed", f"The median of {len(values)} countries")
    sheet = {}
    for name, about in declared().items():
        basis = "assumed" if about["source"] else ""
        each = found.get(name, Headline(about["value"], basis, about["source"]))
        if name in found and about["unit"].startswith("%"):
            each = Headline(round(float(each.value) / 100, 4), each.basis, each.source)
        sheet[name] = each
    for remark in country.remarks():
        for name in sheet.keys() & remark["figure"].split("; "):
            sheet[name] = Headline(remark["value"], "assumed", remark["text"])
    return sheet | {"country": Headline(country.name)}


def _in_per_cent(country: Country) -> dict[str, Headline]:
    if not country.listed:
        return {}
    found = {x: Headline(country.text(x), *source_of(x)) for x in declared() if country.text(x)}
    later = f"the end of 2022, over that year's GDP. A year later it was {country['later_debt']:g}%"
    found["debt"] = Headline(country["debt"], "published", f"{found['debt'].source}: {later}")
    if structural := country.text("structural_balance"):
        source = f"{found['primary_balance'].source}. The structural balance was {structural}%"
        found["primary_balance"] = replace(found["primary_balance"], source=source)
    found.update(_budget(country))
    if "household_wealth" in found:
        found["household_wealth"] = _wealth(country)
    for sex in _YOUNG:
        found.update(_participation(country, sex))
    return found


def _budget(country: Country) -> Iterator[tuple[str, Headline]]:
    def rest(whole: str, taken: float, what: str) -> Headline:
        words = f"{whole.replace('_', ' ').capitalize()} of {country[whole]:g}%"
        source = f"{words} ({source_of(whole)[1]}), less {what}"
        return Headline(max(country[whole] - taken, 0), "estimated", source)

    yield "income_tax", rest("direct_taxes", country["corporate_tax"], "corporate tax")
    pensions, benefits = country["pensions"], country["cash_benefits"]
    if pensions > benefits:
        source = (
            f"Halfway between 2019's {pensions:g}% and all cash benefits in 2023, {benefits:g}%"
        )
        yield "pensions", Headline((pensions + benefits) / 2, "estimated", source)
    yield "other_benefits", rest("cash_benefits", pensions, "pensions")
    services = country["health"] + country["education"]
    care = float(np.clip(country["public_consumption"] - services, 0, _CARE))
    yield "care", Headline(care, "assumed", f"{_CARE:g}%, if public consumption leaves room for it")
    what = "health, care and education"
    yield "other_consumption", rest("public_consumption", services + care, what)


def _wealth(country: Country) -> Headline:
    # Where foreigners earn much of GDP, what residents consume says more about their income.
    consumed = country["private_consumption"] + country["public_consumption"]
    income = min(100 - float(country.text("depreciation") or 0), 1.2 * consumed)
    wealth = country["household_wealth"]
    source = f"{wealth:g} ({source_of('household_wealth')[1]}), with that income taken as"
    return Headline(round(wealth * income / 100), "estimated", f"{source} {income:.0f}% of GDP")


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
        yield f"{sex}_{ages}", Headline(round(100 * rate), "estimated", source)
