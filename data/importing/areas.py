"""Countries by name and code, since publishers label the same country in different ways."""

import re
import unicodedata
from functools import cache

import pycountry

# What the UN, Eurostat and the HMD write in place of the names and codes of ISO 3166-1.
_OTHER_LABELS = {
    "COD": ["Democratic Republic of the Congo"],
    "DEU": ["DEUTNP", "Germany (until 1990 former territory of the FRG)"],
    "FRA": ["FRATNP"],
    "GBR": ["UK", "GBR_NP"],
    "GRC": ["EL"],
    "HKG": ["China, Hong Kong SAR"],
    "KOR": ["Republic of Korea"],
    "MAC": ["China, Macao SAR"],
    "NZL": ["NZL_NP"],
    "PRK": ["Dem. People's Republic of Korea"],
    "RUS": ["Russia"],
    "TUR": ["Turkey"],
    "TWN": ["China, Taiwan Province of China"],
}
_GROUPS = {
    "European Union": ["EU27_2020", "European Union - 27 countries (from 2020)"],
    "World": ["900"],
    "More developed regions": ["901"],
    "Less developed regions": ["902"],
}
# Fewer than about three million people in 2020. A thousand times any other is past all projections.
_SMALL = """\
ABW AIA ALA ALB AND ARM ASM ATG BES BHR BHS BLM BLZ BMU BRB BRN BTN BWA COK COM CPV CUW CYM CYP DJI
DMA ESH EST FJI FLK FRO FSM GAB GGY GIB GLP GMB GNB GNQ GRD GRL GUF GUM GUY IMN ISL JAM JEY KIR KNA
LCA LIE LSO LTU LUX LVA MAC MAF MCO MDA MDV MHL MKD MLT MNE MNP MSR MTQ MUS MYT NAM NCL NIU NRU PLW
PYF QAT REU SHN SLB SMR SPM STP SUR SVN SWZ SXM SYC TCA TKL TLS TON TTO TUV VAT VCT VGB VIR VUT WLF
WSM"""


def area_key(label: str) -> str:
    """The same text for each name and code of one country."""
    return _simple(area_name(label))


def area_name(label: str) -> str:
    """The country's usual name, or the label itself if it is not a known country."""
    return _names().get(_simple(label), label)


def is_known(label: str) -> bool:
    return _simple(label) in _names()


def is_country(label: str) -> bool:
    return is_known(label) and area_name(label) not in _GROUPS


def may_be(region: str, area: str) -> bool:
    """Whether a region is named after a country, and a file's area is no other."""
    return names_country(region) and (not is_known(area) or area_name(area) == area_name(region))


def names_country(label: str) -> bool:
    """By its name: a short label may be a country's code by chance."""
    return len(label) > 3 and is_country(label)


def named_in(title: str) -> str | None:
    """The country that a title names, if it names just one."""
    names = {name for name in _names().values() if name in title and is_country(name)}
    names = {name for name in names if re.search(rf"\b{re.escape(name)}\b", title)}
    longest = [name for name in names if not any(name in other for other in names - {name})]
    return longest[0] if len(longest) == 1 else None


def is_small(label: str) -> bool:
    return area_name(label) in map(area_name, _SMALL.split())


def _simple(label: str) -> str:
    if code := re.fullmatch(r"0*(\d+)(\.0)?", label):
        return code[1]
    letters = unicodedata.normalize("NFKD", label.casefold())
    return re.sub(r"^the |[\W_]", "", letters)


@cache
def _names() -> dict[str, str]:
    areas = dict(_GROUPS)
    for each in pycountry.countries:
        labels = [label for field, label in each if field != "flag"]
        areas[getattr(each, "common_name", each.name)] = labels + _OTHER_LABELS.get(
            each.alpha_3, []
        )
    return {_simple(label): name for name, labels in areas.items() for label in (name, *labels)}
