"""The IMF's World Economic Outlook, with years across: by subject code, or else by its words."""

import re

from ....files.cells import plain
from ...areas import is_known
from ...series.collector import Collector
from ...series.releases import NATIONAL, PERCENT, VOLUME, Release, Series, vintage_in
from ..table import Download, Line

_GDP, _GOVERNMENT = "gross_domestic_product,_", "general_government_"
# By code: the figure and its unit, then the subject and the end of the unit in words.
_SUBJECTS = {
    "NGDP": ("gdp", NATIONAL, f"{_GDP}current_prices", "national_currency"),
    "NGDP_RPCH": ("gdp_growth", PERCENT, f"{_GDP}constant_prices", "percent_change"),
    "NGDP_R": ("gdp_volume", VOLUME, f"{_GDP}constant_prices", "national_currency"),
    "NID_NGDP": ("investment", PERCENT, "total_investment", "percent_of_gdp"),
    **{
        f"{code}{ending}": (name, unit, _GOVERNMENT + subject, words)
        for code, name, subject in (
            ("GGXWDG", "debt_end", "gross_debt"),
            ("GGXONLB", "primary_balance", "primary_net_lending/borrowing"),
            ("GGXCNL", "balance", "net_lending/borrowing"),
        )
        for ending, unit, words in (
            ("_NGDP", PERCENT, "percent_of_gdp"),
            ("", NATIONAL, "national_currency"),
        )
    },
    "GGSB_NPGDP": (
        "structural_with_interest",
        PERCENT,
        f"{_GOVERNMENT}structural_balance",
        "percent_of_potential_gdp",
    ),
}
_IN_BILLIONS = {"trillions": 1e3, "billions": 1, "millions": 1e-3}


def is_table(names: list[str]) -> bool:
    portal = {"series_code", "indicator"} <= {*names}
    known = portal or {"subject_descriptor", "units"} <= {*names} or "weo_subject_code" in names
    return known and "country" in names and any(map(str.isdigit, names))


def read_table(table: Download, found: Collector) -> None:
    release = found.release = Release(table.path.name, "IMF, World Economic Outlook")
    release.vintage = vintage_in(table.name)
    for line in table.lines():
        if "World Economic Outlook" in (footer := " ".join(map(line.text, range(3)))):
            release.vintage = vintage_in(footer) or release.vintage
            continue
        key = line.text(table.find("series_code")).split(".")
        labels = line.text(table.find("country")), line.text(table.find("iso")) or key[0]
        if found.wants(*sorted(labels, key=lambda label: not is_known(label))):
            _read_line(line, key[1] if len(key) == 3 else "", release)
    outturns = [each.last_outturn for each in release.series if each.last_outturn]
    if release.vintage or outturns:
        release.last_outturn = release.vintage.year - 1 if release.vintage else max(outturns)
    if not release.vintage:
        text = "It does not give its date, so it counts as the newest"
        text += "" if outturns else ", and all its years as forecasts"
        release.findings.append(f"{text}. To date it, put words such as October2026 in its name.")


def _read_line(line: Line, code: str, release: Release) -> None:
    def text(*headings: str) -> str:
        return line.text(line.download.find(*headings))

    subject, words = text("subject_descriptor", "indicator"), text("units", "unit")
    fitting = (
        key
        for key, (*_, named, unit) in _SUBJECTS.items()
        if plain(subject) == named and plain(words).endswith(unit)
    )
    code = code or text("weo_subject_code") or next(fitting, "")
    if code not in _SUBJECTS:
        return release.leave(code or subject)
    name, unit = _SUBJECTS[code][:2]
    factor = _IN_BILLIONS.get(plain(text("scale"))) if unit == NATIONAL else 1
    if factor is None:
        return release.leave(f"{subject}, whose scale is not given as billions or millions")
    last = re.search(r"(19|20)\d\d", text("estimates_start_after", "latest_actual_annual_data"))
    values = {year: value * factor for year, value in line.by_year().items()}
    release.series.append(Series(name, unit, values, int(last[0]) if last else None))
