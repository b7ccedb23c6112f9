"""Invented figures in the layouts of national offices."""

import math

import pytest
import xlsxwriter

from pyolg.data import InputError
from pyolg.data.importing import import_files
from pyolg.data.importing.publishers import labels
from pyolg.data.importing.publishers.downloads import read_download
from pyolg.data.importing.series.options import Options
from pyolg.data.importing.series.tidying import tidy_up

AGES = range(91)
FIVES = range(0, 90, 5)


def lines(form, ages=AGES):
    return "".join(form.format(a=a, b=a + 4, c=a + 5, born=2022 - a) + "\n" for a in ages)


@pytest.fixture
def read(tmp_path):
    def read(text, name="table.csv", **options):
        if text is not None:
            (tmp_path / name).write_text(text, encoding="utf-8")
        (data,) = read_download(tmp_path / name, Options(**options))
        tidy_up(data)
        return data

    return read


# Each has 1,200 women and 1,100 men in every age group, at the start or in the middle of 2023.
COUNTS = {
    "two header rows": "Tabelle: 12411-0006\nBevölkerung: Stichtag, Altersjahre, Geschlecht;;;\n"
    ";31.12.2022;;\n;männlich;weiblich;Insgesamt\nunter 1 Jahr;1100;1200;2300\n"
    + lines("{a}-Jährige;1100;1200;2300", range(1, 90))
    + "90 Jahre und mehr;1100;1200;2300\nInsgesamt;100100;109200;209300\n__________\n© 2025",
    "sections": "Population, 2023\n\nAge,Number\nWomen\n"
    + lines('{a},"1,200"')
    + "Men\n"
    + lines('{a},"1,100"'),
    "ages across": "Mid-2023 population estimates\nCode,Name,Sex,All ages,"
    + ",".join(map(str, AGES))
    + "+\nK1,NORLAND,Females,109200"
    + ",1200" * 91
    + "\nK1,NORLAND,Males,100100"
    + ",1100" * 91,
    "sex and age in one heading": "Population 2023\nName,"
    + ",".join(f"{sex}{age}" for sex in "FM" for age in AGES)
    + "\nNorland"
    + ",1200" * 91
    + ",1100" * 91,
    "long": "Year,AgeGroup,Sex,Population\n"
    + lines("2023,{a:02}_{b:02},F,1200\n2023,{a:02}_{b:02},M,1100", FIVES)
    + "2023,90+,F,1200\n2023,90+,M,1100",
    "total first": 'Population estimates\n"date:","2023"\n\n"Age","Male","Female"\n'
    "All Ages,20900,22800\n"
    + lines("Aged {a} - {b} years,1100,1200", FIVES)
    + "Aged 90+,1100,1200",
    "year of birth": "Population au 1er janvier 2023\n"
    "Année de naissance;Âge révolu;Nombre d'hommes;Nombre de femmes;Ensemble\n"
    + lines("{born};{a};1 100;1 200;2 300"),
    "parts beside totals": "Popolazione al 1° gennaio 2023\n"
    "Età;Celibi;Maschi coniugati;Totale maschi;Totale femmine\n"
    + lines("{a};7;8;1100;1200")
    + "999;637;728;100100;109200",
    "letters for the sexes": "Población\nSexo;Edad;Periodo;Total\n"
    + lines("H;{a} años;1 de enero de 2023;1.100\nM;{a} años;1 de enero de 2023;1.200"),
    "nationalities": "Bevölkerung 2023\nNationalität;Alter;Männer;Frauen\n"
    + lines(
        "Ausländer;{a} bis unter {c};5;6\nInsgesamt;{a} bis unter {c};1100;1200", range(0, 95, 5)
    ),
    "thousands and shares": "Population in thousands, 2023\nAge,Men,,Women,\n,Number,%,Number,%\n"
    + lines("{a},1.1,5.2,1.2,5.2", range(0, 95, 5)),
    "labels once a block": "Folkmängd\nkön,ålder,2023\nmän,0 år,1100\n"
    + lines(",{a} år,1100", range(1, 91))
    + "kvinnor,0 år,1200\n"
    + lines(",{a} år,1200", range(1, 91)),
    "marital status": "Population\nYear,Age,Total,M Tot,M Sin,F Tot,F Sin\n"
    + lines("2023,{a},2300,1100,3,1200,4"),
    "headings as the HMD's": "Population\nYear,Age,Female,Male,Total\n"
    + lines("2023,{a},1200,1100,2300", range(90))
    + "2023,90 and over,1200,1100,2300",
    "an index column": "Population\n,year,sex,age,value\n"
    + "".join(f"{2 * a},2023,f,{a},1200\n{2 * a + 1},2023,m,{a},1100\n" for a in AGES),
}


@pytest.mark.parametrize("layout", COUNTS)
def test_counts_in_any_layout(read, layout):
    data = read(COUNTS[layout])
    assert (data.kind.name, data.origin.publisher) == ("population", "table.csv")
    for sex, count in (("female", 1200), ("male", 1100)):
        ((span, values),) = data.by_sex[sex].items()
        assert span == (2023, 2023) and set(values.values()) == {count}
        assert len(values) in (19, 91) and max(values) == (90, 999)


DYING = 1 - math.exp(-0.02)
# Each gives men a death rate of 0.02 at 50.
LIFE_TABLES = {
    "side by side": "Life tables, 2021-2023\nMales,,,,,Females\nage,mx,qx,lx,,age,mx,qx,lx\n"
    + lines("{a},0.02,0.5,1000,,{a},0.01,0.5,1000"),
    "chances alone": "Sterbetafel 2021/23\n;männlich;;weiblich;\n"
    "Vollendetes Alter;Sterbewahrscheinlichkeit [q(x)];Überlebende [l(x)];q(x);l(x)\n"
    + lines("{a} Jahre;" + f"{DYING:.8f}".replace(".", ",") + ";99.000;0,01;99.000"),
    "commutation columns": "Life table functions\nMales\nYear,x,q(x),l(x),M(x),N(x)\n"
    + lines(f"2023,{{a}},{DYING},100000,18000,3000000"),
    "ages across": "Death probabilities, males\nYear,"
    + ",".join(map(str, AGES))
    + "\n2023"
    + f",{DYING}" * 91,
    "per thousand": "Mortality 2023\nAge,Sex,Death rate per 1000\n" + lines("{a},Men,20"),
}


@pytest.mark.parametrize("layout", LIFE_TABLES)
def test_life_tables_in_any_layout(read, layout):
    data = read(LIFE_TABLES[layout])
    ((span, rates),) = data.by_sex["male"].items()
    assert data.kind.name == "death_rate" and span in ((2023, 2023), (2021, 2023))
    assert rates[50, 50] == pytest.approx(0.02, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "name", "sex", "value"),
    [
        ("Year,Total fertility rate\n2022,1.5\n2023,1.4\n", "total_fertility", None, 1.4),
        ("Year,TFR\n2023,1.4\n", "total_fertility", None, 1.4),
        (
            "Lebenserwartung\n;2022;2023\nMänner;78,1;78,2\nFrauen;83;83,1\n",
            "life_expectancy",
            "male",
            78.2,
        ),
        (
            "Net migration\nYear,Number\n2022,-2000\n2023,-2010\n",
            "total_net_migration",
            None,
            -2010,
        ),
        (
            "Country Name,Country Code,Series Name,Series Code,2023 [YR2023]\n"
            "Chile,CHL,Net migration,SM.POP.NETM,3800\n",
            *("total_net_migration", None, 3800),
        ),
        (
            "geo,age,sex,unit,TIME_PERIOD,values,DATAFLOW\nIT,Y_LT1,F,YR,2023-01-01,85,DEMO_MLEXPEC\n"
            "IT,Y65,F,YR,2023-01-01,22,DEMO_MLEXPEC\n",
            *("life_expectancy", "female", 85),
        ),
    ],
    ids=range(6),
)
def test_figures_by_year(read, text, name, sex, value):
    data = read(text)
    assert (data.kind.name, data.by_sex[sex][2023, 2023]) == (name, {None: value})


def test_fertility_by_first_ages(read):
    text = "Fertility rates per 1,000 women\nAge,2023\n" + lines("{a},40", range(15, 50, 5))
    assert read(text).by_sex[None][2023, 2023] == {(a, a + 4): 0.04 for a in range(15, 50, 5)}


def test_sheets_name_the_sex_and_overlapping_periods_give_way(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "tables.xlsx") as file:
        file.add_worksheet("Notes").write_column(0, 0, ["Note", 1, 2, 3])
        for name, rate in (("Men 2021-2023", 0.02), ("Men 2020-2022", 0.03)):
            sheet = file.add_worksheet(name)
            for number, row in enumerate([("Age", "mx"), *((age, rate) for age in AGES)]):
                sheet.write_row(number, 0, row)
    ((span, rates),) = read(None, "tables.xlsx").by_sex["male"].items()
    assert (span, rates[50, 50]) == ((2021, 2023), 0.02)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Population\nAge,Total\n" + lines("{a},5"), "which year"),
        ("Year,Age,Total\n" + lines("2023,{a},5"), "give --holds"),
        ("Employed population 2023\nAge,Total\n" + lines("{a},5"), "give --holds"),
        ("Population 2023\nSex,Age,N\n" + lines("1,{a},5\n2,{a},6"), "A3: '1' is not a sex"),
        ("Population 2023\nAge,North,South\n" + lines("{a},5,6"), "'North' and 'South'"),
        ("Population 2023\nAge,Total\n" + lines("{a},5", range(60)), "ages 60\\+ have no value"),
        ("Population 2023\nAge,Total\n" + lines("{a},5").replace("\n7,", "\nsieben,"), "A10"),
        ("Population\nCountry,Age,2023\n" + lines("Chile,{a},5\nPeru,{a},6"), "--country"),
        ("Life table 2023\nAge,qx\n" + lines("{a},3.5"), "B3: a chance of dying cannot be 3.5"),
    ],
    ids=range(9),
)
def test_what_a_table_leaves_open_is_asked(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "ages"),
    [
        ("De 5 a 9 años", (5, 9)),
        ("100 y más años", (100, 999)),
        ("Under 5 years", (0, 4)),
        ("0 tot 5 jaar", (0, 4)),
        ("moins de 1 an", (0, 0)),
        ("100 e oltre", (100, 999)),
        ("85 years and over", (85, 999)),
        ("2023", None),
    ],
)
def test_ages_in_words(text, ages):
    assert labels.ages(labels.words(text)) == ages


def test_another_countrys_count_is_refused_only_by_a_sheet_country(country, tmp_path):
    country.append("Settings", "regions,Estonia")
    file = tmp_path / "count.csv"
    file.write_text("Population of Latvia, 2020\nAge,Total\n" + lines("{a},22000"))
    text = "about Latvia, and the workbook about Estonia"
    assert f"  Warning: it is {text}." in import_files([file], country.path)
    (country.path / "Country.csv").write_text("figure,value\nbase_year,2020\n")
    with pytest.raises(InputError, match=text):
        import_files([file], country.path)


def test_a_count_in_another_unit_is_refused(country, tmp_path):
    country.append("Settings", "regions,Estonia")
    file = tmp_path / "count.csv"
    file.write_text("Population, 2020\nAge,Total\n" + lines("{a},22"))
    with pytest.raises(InputError, match="give --unit thousands"):
        import_files([file], country.path)
    assert import_files([file], country.path, unit="thousands")[-1] == "Nothing is missing."
    assert country.population().series()["population"][0, 0] == pytest.approx(91 * 22000)
