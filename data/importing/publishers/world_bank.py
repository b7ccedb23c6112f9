"""The World Bank's indicators: a row for each country and indicator, and years across."""

import re

from ..series import dataset as kinds
from ..series.collector import MISSING, Collector
from ..series.dataset import Origin, Unusable
from .table import Download

_INDICATORS = {
    "SM.POP.NETM": (kinds.TOTAL_MIGRATION, None),
    "SP.DYN.TFRT.IN": (kinds.CHILDREN, None),
    "SP.DYN.LE00.IN": (kinds.EXPECTANCY, None),
    "SP.DYN.LE00.FE.IN": (kinds.EXPECTANCY, "female"),
    "SP.DYN.LE00.MA.IN": (kinds.EXPECTANCY, "male"),
    "SP.POP.BRTH.MF": (kinds.SEX_RATIO, None),
}


def is_table(names: list[str]) -> bool:
    return "country_code" in names and bool({"indicator_code", "series_code"} & {*names})


def read_table(table: Download, found: Collector) -> None:
    found.origin = Origin("World Bank")
    code, area = table.find("indicator_code", "series_code"), ("country_name", "country_code")
    # DataBank heads its columns 2023 [YR2023].
    heads = {n: re.match(r"\d{4}", heading) for n, heading in enumerate(table.header)}
    years = {n: int(year[0]) for n, year in heads.items() if year}
    lines = [line for line in table.lines() if line.text(code)]
    taken = [line for line in lines if line.text(code) in _INDICATORS]
    if lines and not taken:
        text = f"{lines[0].text(code)} is not taken: of the World Bank's indicators,"
        raise Unusable(str(table.path), f"{text} {', '.join(_INDICATORS)} can be imported")
    for line in taken:
        if found.wants(*(line.text(table.find(name)) for name in area)):
            kind, sex = _INDICATORS[line.text(code)]
            for column, year in years.items():
                if line.cell(column).text not in MISSING:
                    found.add(kind, sex, (year, year), None, line.cell(column))
