"""Economic downloads in their publishers' layouts, with invented figures."""

import json

import pytest

from pyolg.data import InputError
from pyolg.data.importing.editing.figures import figures_of
from pyolg.data.importing.publishers.downloads import read_download
from pyolg.data.importing.series.options import Options

GDP = {"gdp": {2023: 200.0, 2024: 250.0}}


@pytest.fixture
def read(tmp_path):
    def read(name, text, country="France", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding)
        (release,) = read_download(tmp_path / name, Options(home=country))
        return release

    return read


def figures(release, known=GDP, currency="EUR"):
    found = figures_of(release, known, currency, range(2023, 2028))
    return {name: {x: round(y, 6) for x, y in each.items()} for name, each in found.items()}


AMECO = """CODE;COUNTRY;SUB-CHAPTER;TITLE;UNIT;2023;2024;2025;2026;
EU27.1.0.319.0.UDGG;European Union;1;Debt;(% of GDP);1;1;1;1
FRA.1.0.0.0.UDGG;France;1;Debt;Mrd EURO-FRF;1;1;1;1
FRA.1.0.319.0.UDGG;France;1;Debt;(% of GDP);90.5;91;NA;93    
FRA.1.0.99.327.UDGG;France;1;Debt;(EU-27 = 100);20;20;20;20
FRA.1.0.0.0.UTSG;France;1;Contributions;Mrd EURO-FRF;30;40;45;NA
FRA.1.1.0.0.OVGD;France;1;GDP;Mrd EURO-FRF;100;102;NA;NA
FRA.1.0.0.0.UXXX;France;1;Other;Mrd EURO-FRF;1;1;1;1
"""  # noqa: W291


def test_ameco_is_read_by_code_and_prefers_published_shares(read):
    release = read("AMECO16.TXT", AMECO)
    assert figures(release) == {
        "debt_end": {2023: 0.905, 2024: 0.91, 2026: 0.93},
        "contributions": {2023: 0.15, 2024: 0.16},
        "gdp_growth": {2024: 0.02},
    }
    assert "UXXX" in release.unused
    assert "contributions of 2025, for lack of that GDP" in release.unused


@pytest.mark.parametrize(
    ("name", "outturn"), [("AMECO16.TXT", 2023), ("ameco_spring2025.csv", 2024)]
)
def test_amecos_season_decides_the_last_outturn_and_not_the_open_year(read, name, outturn):
    release = read(name, AMECO)
    assert (release.last_outturn, release.open_year) == (outturn, 2025)


WEO = """ISO\tWEO Subject Code\tCountry\tSubject Descriptor\tUnits\tScale\t2023\t2024\t\
Estimates Start After
BGR\tNGDP\tBulgaria\tGDP\tNational currency\tBillions\t{}\t2023
BGR\tGGXONLB_NGDP\tBulgaria\tPrimary\tPercent of GDP\t\t-1.5\tn/a\t2022
BGR\tGGXCNL_NGDP\tBulgaria\tOverall\tPercent of GDP\t\t-2.5\t--\t2022
BGR\tGGSB_NPGDP\tBulgaria\tStructural\tPercent of potential GDP\t\t-3\tn/a\t2022
JPN\tNGDP\tJapan\tGDP\tNational currency\tBillions\t1\t1\t2023

International Monetary Fund, World Economic Outlook Database, April 2024
"""


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16", "cp1252"])
@pytest.mark.parametrize("gdp", ["1,955.830\t3,911.660", "1,000.000\t2,000.000"])
def test_the_outlook_comes_in_leva_or_euros_and_its_structural_balance_after_interest(
    read, encoding, gdp
):
    release = read("WEO.xls", WEO.format(gdp), "Bulgaria", encoding)
    assert release.vintage.words == "April 2024"
    assert figures(release, {"gdp": {2023: 990.0}}) == {
        "gdp": {2023: 1000, 2024: 2000},
        "primary_balance": {2023: -0.015},
        "structural_balance": {2023: -0.02},
    }


def test_gdp_in_another_scale_is_refused(read):
    with pytest.raises(InputError, match="another currency, scale or country"):
        figures(read("WEO.xls", WEO.format("1\t1"), "Japan"), currency="JPY")


def test_a_true_xls_file_is_still_refused(tmp_path):
    (tmp_path / "WEO.xls").write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600))
    with pytest.raises(InputError, match=r"old \.xls format"):
        read_download(tmp_path / "WEO.xls", Options())


FUNCTIONS = {"GF1002": ("Old age", 25_000), "GF1003": ("Survivors", 5000), "GF01": ("Other", 9)}


def json_stat(**changed):
    codes = {"unit": ["MIO_EUR"], "sector": ["S13"], "cofog99": [*FUNCTIONS], "na_item": ["TE"]}
    codes |= {"geo": ["DE", "FR"], "time": ["2024"]}
    index = {x: {"category": {"index": {z: n for n, z in enumerate(y)}}} for x, y in codes.items()}
    values = {str(2 * n + 1): value for n, (_, value) in enumerate(FUNCTIONS.values())}
    data = {"id": [*codes], "size": [*map(len, codes.values())], "dimension": index}
    return json.dumps(data | {"value": values | {"0": 1}, "updated": "2026-04-27T11"} | changed)


def table(header, row):
    return header + "".join(row.format(x, *y) for x, y in FUNCTIONS.items())


ACCOUNTS = {
    "a.json": json_stat(),
    "a.tsv": table(
        "freq,unit,sector,cofog99,na_item,geo\\TIME_PERIOD\t2023 \t2024 \n",
        "A,MIO_EUR,S13,{0},TE,FR\t: \t{2} p\n",
    ),
    "linear.csv": table(
        "DATAFLOW,LAST UPDATE,freq,unit,sector,cofog99,na_item,geo,TIME_PERIOD,OBS_VALUE,FLAG\n",
        "ESTAT:GOV_10A_EXP(1.0),27/04/26 11:00:00,A,MIO_EUR,S13,{0},TE,FR,2024,{2},p\n",
    ),
    "labels.csv": table(
        "TIME,GEO,UNIT,SECTOR,COFOG99,NA_ITEM,Value\n",
        "2024,France,Million euro,General government,{1},Total general government expenditure,"
        '"{2:,.1f}"\n',
    ),
    "both.csv": table(
        "STRUCTURE_ID,unit,Unit of measure,sector,Sector,cofog99,Function,na_item,Item,geo,"
        "Geopolitical entity,TIME_PERIOD,Time,OBS_VALUE\n",
        "ESTAT:GOV_10A_EXP,MIO_EUR,Million euro,S13,All,{0},{1},TE,Total,FR,France,2024,,{2}\n",
    ),
}


@pytest.mark.parametrize("name", ACCOUNTS)
def test_spending_by_function_is_the_same_in_each_layout(read, name):
    release = read(name, ACCOUNTS[name])
    assert figures(release) == {"old_age": {2024: 0.12}}
    assert (release.vintage is not None) == (name in ("a.json", "linear.csv"))


def test_euros_are_not_divided_by_another_currency(read):
    release = read("a.json", json_stat())
    assert figures(release, currency="SEK") == {}
    assert "the workbook is in SEK" in release.left()


def test_the_main_aggregates_are_those_of_general_government(read):
    rows = {"S13,B9": -5, "S13,D41PAY": 2, "S13,D2REC": 15, "S1311,D5REC": 9}
    text = "unit,sector,na_item,geo\\time\t2024\n"
    release = read("a.tsv", text + "".join(f"PC_GDP,{x},FR\t{y}\n" for x, y in rows.items()))
    expected = {"primary_balance": -0.03, "interest": 0.02, "indirect_taxes": 0.15}
    assert figures(release) == {name: {2024: value} for name, value in expected.items()}
    assert "the sector S1311" in release.left()


@pytest.mark.parametrize(
    "text", [json_stat()[:-9], json_stat(size=[1]), json_stat(value={"99": 1}), '{"id": 3}']
)
def test_damaged_json_is_refused(read, text):
    with pytest.raises(InputError, match=r"a\.json: .*JSON"):
        read("a.json", text)
