"""A country's workbook as sheets: the general template, and what is known about the country."""

from ..files.cells import plain
from ..files.sheets import Sheet, read_sheets
from .fifths import split_into_fifths
from .figures import FOLDER, declared
from .headlines import headlines
from .population import population_sheets
from .published import Country, source_of

OFFICIAL = "official"
_FOLLOWED = "pension_spending_share + health_share + care_share + education_share"
_OFFICIAL_WORDS = (
    "Spending on pensions, health, care and education changes from 2024 as in the European "
    "Commission's 2024 Ageing Report, which counts legislated reforms, and keeps its share of GDP "
    "after 2070. The level of pensions makes up the whole difference from the baseline."
)


def country_sheets(country: Country, fifths: bool = False) -> dict[str, Sheet]:
    """By plain name. A country without figures has blanks on its first sheet, and no population."""
    rows = [["figure", "value", "topic", "unit", "basis", "meaning", "source"]]
    for name, each in headlines(country).items():
        about = declared()[name]
        words = about["topic"], about["unit"], each.basis, about["meaning"], each.source
        rows.append([name, str(each.value), *words])
    sheets = [Sheet("Country", rows), *read_sheets(FOLDER / "template")]
    sheets += population_sheets(country) if country.listed else []
    named = {plain(sheet.name): sheet for sheet in sheets}
    named["brief"].rows += [["caveat", x["text"]] for x in country.remarks() if not x["figure"]]
    if changes := country.series("official_change"):
        *years, last = changes
        values = [round(change / 100, 4) for change in changes.values()]
        heads = ["scenario", "target", "determines", "how", "since", *years, f"{last}-2999"]
        row = [OFFICIAL, _FOLLOWED, "paygo_level", "scale", 2024, *values]
        source = source_of("official_change")[1]
        named["forecast"] = Sheet("Forecast", [[*heads, "source"], [*row, source]])
        row = [OFFICIAL, "based_on", "set", "baseline", "", "", _OFFICIAL_WORDS, source]
        named["scenarios"].rows.insert(1, row)
    if fifths:
        split_into_fifths(named, country)
    return named
