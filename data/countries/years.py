"""A country's rows of the sheets History and Assumptions: published, or worked out from that."""

from collections.abc import Iterator
from typing import NamedTuple

from .declared import ASSUMPTIONS, HISTORY, declared, declared_in, is_share
from .published import Country, Source

FIRST_YEAR = int(declared()["base_year"]["value"])
# Of care outside the function health, the part that is for the old; and of social protection in
# kind, the most that can be.
_FOR_THE_OLD, _MOST_IN_KIND = 2 / 3, 1 / 3
# Participation at 55-59 lies above that at 55-64 by this part of the way to the prime ages'.
_TO_PRIME = 0.73
# Participation at 65-74, over that at 65 and over, as the sheet participation has it.
_UNDER_75 = 1.8
_RECALLED = Source(
    "recalled",
    "model-recalled, unverified: the baseline of the European Commission's Ageing Reports",
)


class Path(NamedTuple):
    """A figure by year, in the units of the workbook."""

    values: dict[int, float]
    source: Source


def _path(name: str, values: dict[int, float], source: Source) -> Path:
    scale = 100 if is_share(name) else 1
    return Path({x: round(round(y, 2) / scale, 4) for x, y in values.items()}, source)


def history_of(country: Country) -> Iterator[tuple[str, Path]]:
    """A figure comes again for each of its sources."""
    replaced = {x for each in country.remarks() for x in each["figure"].split("; ")}
    # Wealth is not published in per cent of GDP.
    left_out = {*replaced, "household_wealth"}
    found = [
        (name, {year: float(entry.value)}, entry.source)
        for name in declared_in(HISTORY)
        for year, entry in country.entries(name).items()
        if name not in left_out
    ]
    if country.listed:
        found += [*_functions_in_first_year(country), *_care_within(country)]
    order = {name: number for number, name in enumerate(_ORDER)}
    found.sort(key=lambda row: (order.get(row[0], len(order)), row[0], min(row[1])))
    return ((name, _path(name, values, source)) for name, values, source in found)


_ORDER = (
    *("gdp", "gdp_growth", "debt_end", "primary_balance", "structural_balance", "interest"),
    *("indirect_taxes", "direct_taxes", "corporate_tax", "contributions"),
    *("cash_benefits", "old_age", "care_in_old_age", "pensions"),
    *("public_consumption", "all_health", "care_in_health", "care", "education"),
    *("public_investment", "subsidies"),
)
_Row = tuple[str, dict[int, float], Source]


def _functions_in_first_year(country: Country) -> Iterator[_Row]:
    for name, whole in (
        ("old_age", "cash_benefits"),
        ("all_health", "public_consumption"),
        ("education", "public_consumption"),
    ):
        own, total = country.by_year(name), country.by_year(whole)
        if (year := min(own, default=FIRST_YEAR)) > FIRST_YEAR:
            value = round(own[year] * total[FIRST_YEAR] / total[year], 1)
            text = f"In the same ratio to {whole} as in {year}. {country.source(name).text}"
            yield name, {FIRST_YEAR: value}, Source("estimated", text)


def _care_within(country: Country) -> Iterator[_Row]:
    """Statistics by function put long-term care under health, old age and disability."""
    care, year = country["care"], min(country.by_year("care"))
    if not (functions := country.by_year("social_protection")):
        yield "care_in_health", {year: care}, Source("assumed", "assumed: all of care")
        return
    in_health = None
    if country.text("official_health"):
        in_health = min(max(country["all_health"] - country["official_health"], 0), care)
    latest = max(functions)
    in_kind = functions[latest] - country.by_year("cash_benefits")[latest]
    in_old_age = max(min(_FOR_THE_OLD * (care - (in_health or 0)), _MOST_IN_KIND * in_kind), 0)
    text = (
        "assumed: two thirds of the care that is not known to be under health, and at most a "
        f"third of social protection other than cash, which is {in_kind:.1f}% of GDP"
    )
    yield "care_in_old_age", {year: round(in_old_age, 1)}, Source("assumed", text)
    if in_health is None:
        in_health = (care - in_old_age) / 2
        source = Source("assumed", "assumed: half of the care that is not under old age")
    else:
        text = f"all_health, less health care in {country.source('official_health').text}"
        source = Source("estimated", text)
    yield "care_in_health", {year: round(in_health, 1)}, source


def assumptions_of(country: Country) -> dict[str, Path]:
    found = {
        name: _path(name, values, country.source(f"official_{name}"))
        for name in declared_in(ASSUMPTIONS)
        if (values := country.by_year(f"official_{name}"))
    }
    for name, values, source in (*_interest(country), *_older_workers(country)):
        found[name] = _path(name, values, source)
    for name in ("health_elasticity", "care_elasticity"):
        found.setdefault(name, _path(name, {FIRST_YEAR: 1.1, 2070: 1}, _RECALLED))
    return {name: found[name] for name in declared_in(ASSUMPTIONS) if name in found}


def _interest(country: Country) -> Iterator[_Row]:
    if nominal := country.by_year("official_interest"):
        prices = country.by_year("official_inflation")
        real = {x: 100 * ((100 + y) / (100 + prices[x]) - 1) for x, y in nominal.items()}
        text = f"{country.source('official_interest').text}: long-term interest, less inflation"
        yield "interest_rate", real, Source("published", text)


def _older_workers(country: Country) -> Iterator[_Row]:
    for sex in ("women", "men"):
        prime, older, old = (
            country.by_year(f"official_{sex}_{ages}") for ages in ("25_54", "55_64", "65_74")
        )
        if not older:
            continue
        text = country.source(f"official_{sex}_55_64").text
        apart = {x: min(_TO_PRIME * max(prime[x] - y, 0), 0.6 * y) for x, y in older.items()}
        source = Source("estimated", f"{text}: the rate at 55 to 64, in an assumed split")
        for ages, sign in (("55_59", 1), ("60_64", -1)):
            rates = {x: round(y + sign * apart[x], 1) for x, y in older.items()}
            yield f"{sex}_{ages}", rates, source
        source = Source("estimated", f"{text}: the rate at 65 to 74, over {_UNDER_75}")
        yield f"{sex}_65_plus", {x: round(y / _UNDER_75, 1) for x, y in old.items()}, source
