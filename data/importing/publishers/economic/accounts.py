"""Eurostat's government accounts: gov_10a_exp by function, and gov_10a_main."""

import re

from ....files.cells import plain
from ....problems import refuse
from ...series import dataset as kinds
from ...series.collector import MISSING, Collector
from ...series.releases import NATIONAL, PERCENT, Release, Series, Vintage, dated
from .. import eurostat
from ..table import Download

_PAID, _RECEIVED = ",_(payable|expenditure)", ",_(receivable|revenue)"
# Each as a code or a label, in lower case.
_ITEMS = {
    f"d2rec|taxes_on_production_and_imports{_RECEIVED}": "indirect_taxes",
    rf"d5rec|current_taxes_on_income,_wealth,_etc\.{_RECEIVED}": "direct_taxes",
    f"d61rec|net_social_contributions{_RECEIVED}": "contributions",
    f"d62pay|social_benefits_other_than_social_transfers_in_kind{_PAID}": "cash_benefits",
    f"d3pay|subsidies{_PAID}": "subsidies",
    f"d41pay|interest{_PAID}": "interest",
    "p3|final_consumption_expenditure": "public_consumption",
    "p51g|gross_fixed_capital_formation": "public_investment",
    r"b9|net_lending_\(\+\)_?/_?net_borrowing.*": "balance",
    "gd|government_consolidated_gross_debt": "debt_end",
}
_FUNCTIONS = {
    "gf1002|old_age": "old_age_alone",
    "gf1003|survivors": "survivors",
    "gf07|health": "all_health",
    "gf09|education": "education",
}
_UNITS = {
    "pc_gdp|percentage_of_(gdp|gross_domestic_product.*)": PERCENT,
    "mio_eur|million_euro": "EUR",
    "mio_nac|million_units_of_national_currency": NATIONAL,
}
_WHOLE, _ALL_SPENDING = "s13|general_government", "te|total_general_government_expenditure"


def is_table(names: list[str]) -> bool:
    words = {word for name in names for word in re.split(r"[,:\\]", name)}
    return eurostat.is_table(names) and {"sector", "na_item", "geo"} <= words


def read_table(table: Download, found: Collector) -> None:
    release = found.release = Release(table.path.name, "Eurostat", has_forecasts=False)
    taken: dict[tuple[str, str], dict[int, float]] = {}
    known: dict[tuple[str, ...], tuple[str, str] | None] = {}
    for row in eurostat.observations(table, found):
        codes = tuple(map(row.code, ("sector", "unit", "na_item", "cofog99")))
        if codes not in known:
            known[codes] = _series(release, *codes)
        cell = eurostat.without_flags(row.cell, kinds.FERTILITY)
        if (key := known[codes]) is None or cell.text in MISSING:
            continue
        value = cell.number() / (1 if key[1] == PERCENT else 1000)
        if taken.setdefault(key, {}).setdefault(row.span[0], value) != value:
            raise refuse(cell.place, "a second, different value for the same item, unit and year")
        if release.vintage is None and "last_update" in row.labels:
            release.vintage = _updated(row.labels["last_update"].text)
    release.series = [Series(*key, values) for key, values in taken.items()]
    if taken:
        by_function = any(codes[3] for codes in known)
        release.publisher += ", spending by function" if by_function else ", government accounts"
        release.last_outturn = max(map(max, taken.values()))


def _series(
    release: Release, sector: str, unit: str, item: str, function: str
) -> tuple[str, str] | None:
    name = _meant(function, _FUNCTIONS) if function else _meant(item, _ITEMS)
    measure = _meant(unit, _UNITS)
    if not re.fullmatch(_WHOLE, plain(sector)):
        release.leave(f"the sector {sector}, as only general government (S13) is taken")
    elif measure is None:
        release.leave(f"the unit '{unit}', as only PC_GDP, MIO_NAC and MIO_EUR are taken")
    elif function and not re.fullmatch(_ALL_SPENDING, plain(item)):
        release.leave("items other than total expenditure (TE)")
    elif name is None and function:
        release.leave("functions other than old age, survivors, health and education")
    elif name is None:
        release.leave(item)
    else:
        return name, measure
    return None


def _meant(label: str, forms: dict[str, str]) -> str | None:
    return next((name for form, name in forms.items() if re.fullmatch(form, plain(label))), None)


def _updated(text: str) -> Vintage | None:
    """From 2026-04-27 or 27/04/26."""
    if found := re.match(r"(\d{4})-(0[1-9]|1[0-2])-", text):
        return dated(int(found[1]), int(found[2]))
    found = re.match(r"\d\d/(0[1-9]|1[0-2])/(?:20)?(\d\d)\b", text)
    return dated(2000 + int(found[2]), int(found[1])) if found else None
