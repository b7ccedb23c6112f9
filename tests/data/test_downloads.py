"""Each publisher's layouts, in made-up numbers: what is taken, what is asked, and what is said."""

import math

import pytest
import xlsxwriter
from economies import SHARED

from pyolg.cli import main
from pyolg.data import InputError
from pyolg.data.importing import import_files

FIVES = [f"{age}-{age + 4}" for age in range(0, 100, 5)] + ["100+"]
BULK = "LocID,Location,VarID,Variant,Time,MidPeriod"


@pytest.fixture
def load(book, tmp_path):
    def run(files, **options):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        return "\n".join(import_files([tmp_path / name for name in files], book.path, **options))

    return run


def given(book, name, sex=None, ages=None):
    entries = book.read().profiles[name].entries
    return next(x.values for x in entries if (x.group.sex, x.group.ages) == (sex, ages))


def wide(years, values, ages=None):
    """A table of the R packages, with the same values at each age."""
    head = ["country_code", "name", *["age"] * bool(ages), *years]
    rows = [[578, "Norway", *[age] * bool(ages), *values] for age in ages or [None]]
    return "".join("\t".join(map(str, row)) + "\n" for row in [head, *rows])


def bulk_people(area, size, variant="Medium", year=2020, middle=2020.5):
    head = f"{BULK},AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal\n"
    return head + "".join(
        f"{area},2,{variant},{year},{middle},{age},{age},{-1 if age == 100 else 1},"
        f"{size},{size},{2 * size}\n"
        for age in range(101)
    )


def hmd(title, value, years=(2020,), area=""):
    rows = [
        f"{area} {year} {age}{'+' * (age == 110)} {value(age)} {value(age)} {2 * value(age)}\n"
        for year in years
        for age in range(111)
    ]
    return f"{title}\n\n{'PopName' * bool(area)}  Year  Age  Female  Male  Total\n" + "".join(rows)


def life_table(area="", stated=50):
    """A constant death rate of 2%, which would give 50 years if nobody had to die at 120."""
    rows = [f"{area} 2020 {age}{'+' * (age == 110)} 0.02 0.02 {stated}\n" for age in range(111)]
    return f"{'PopName' * bool(area)} Year Age mx qx ex\n" + "".join(rows)


def eurostat(dimensions, years, rows):
    lines = [f"{dimensions}\\TIME_PERIOD\t" + "\t".join(map(str, years))]
    return "\n".join(lines + [f"{key}\t" + "\t".join(map(str, x)) for key, x in rows.items()])


@pytest.mark.parametrize("name", ["cbr.txt", "cdrprojMed.txt", "births.txt", "PopChange.txt"])
def test_other_tables_of_the_r_packages_are_skipped_by_name(load, name):
    files = {name: wide([2020], [31]), "tfr.txt": wide([2020], [1.5])}
    said = load(files, sex="female")
    assert f"{name}: its name says it holds" in said and "took life_expectancy" not in said


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        (wide([2020], [84]), "life_expectancy"),
        (wide([2020], [1.05]), "total_fertility"),
        (wide([2020], [-3]), "total_net_migration"),
        (wide([2020], [30.5], FIVES), "population"),
        (hmd("", lambda age: 1000), "population"),
        (
            eurostat("unit,sex,age,geo", [2020], {"NR,F,Y_LT5,NO": [9], "NR,F,Y_GE5,NO": [90]}),
            "population",
        ),
    ],
    ids=range(6),
)
def test_the_size_of_the_numbers_never_says_what_a_table_is(load, text, holds):
    with pytest.raises(InputError, match=r"does not say what it holds.*--holds"):
        load({"data.txt": text}, sex="female")
    assert f"took {holds} " in load({"data.txt": text}, sex="female", holds=holds)


@pytest.mark.parametrize("option", [{"holds": "deaths"}, {"unit": "people"}, {"variant": "high"}])
def test_an_answer_that_fits_no_file_is_refused(load, option):
    with pytest.raises(InputError, match="none of the files"):
        load({"tfr.txt": wide([2020], [1.5])}, **option)


@pytest.mark.parametrize(
    ("files", "options", "year", "day"),
    [
        ({"popB.txt": wide([2020], [30.5], range(101))}, {}, 2021, "31 December"),
        ({"popB5.txt": wide([2020], [30.5], FIVES)}, {}, 2020, "1 July"),
        ({"popB.txt": wide([2020], [30.5], range(101))}, {"counted": "1-july"}, 2020, "1 July"),
        (
            {
                "popAge1dt.csv": "country_code,year,age,popM,popF,pop\n"
                + "".join(f"578,2023,{age},1.5,1.5,3\n" for age in range(101))
            },
            {},
            2024,
            "31 December",
        ),
        ({"a.csv": bulk_people("578,Norway", 26.5)}, {}, 2020, "1 July"),
        ({"a.csv": bulk_people("578,Norway", 26.5, middle=2020)}, {}, 2020, "1 January"),
    ],
    ids=range(6),
)
def test_the_day_of_a_count_is_the_publishers(book, load, files, options, year, day):
    assert f"counted on {day}" in load(files, **options)
    assert (
        book.read().profiles["population"].years == [year] == [book.read().settings["first_year"]]
    )


def test_counts_do_not_join_a_workbook_in_thousands(book, load):
    book.append("Settings", "people_in,thousands")
    with pytest.raises(InputError, match="people_in is thousands"):
        load({"migration.txt": wide([2020], [20.5])})
    assert "took total_fertility" in load({"tfr.txt": wide([2020], [1.5])})


def test_no_row_is_lost_to_a_spelling_or_closed_up(load):
    text = wide([2020], [30.5], range(101))
    assert "3,080,500 people" in load({"popB.txt": text.replace("Norway", "NORWAY", 1)})
    with pytest.raises(InputError, match="ages 40 have no value"):
        load({"popB.txt": text.replace("578\tNorway\t40\t30.5\n", "")})
    with pytest.raises(InputError, match=r"ages 30\+ have no value"):
        load({"popB.txt": wide([2020], [30.5], range(30))})


@pytest.mark.parametrize("order", [1, -1])
def test_the_median_is_taken_unless_another_variant_is_asked_for(book, load, order):
    values = {"tfrprojMed.txt": 1.6, "tfrproj80l.txt": 1.2, "tfrprojHigh5.txt": 2.1}
    files = {name: wide([2030], [value]) for name, value in list(values.items())[::order]}
    assert "Skipped tfrproj80l.txt: holds the lower 80% bound" in load(files)
    assert given(book, "total_fertility") == {2030: 1.6}
    assert "the high variant" in load(files, variant="High")
    load({"tfr.txt": wide([2020], [1.5])})
    assert given(book, "total_fertility") == {2020: 1.5, 2030: 2.1}
    assert "(high variant): Norway" in book.text("total_fertility")
    del files["tfrprojMed.txt"]
    with pytest.raises(InputError, match="pick one with --variant"):
        load(files)


def test_a_variant_in_a_file_continues_its_estimates(book, load):
    rows = [("Medium", 2020, 1.5), ("Medium", 2030, 1.6), ("Low", 2030, 1.1), ("High", 2030, 2)]
    text = f"{BULK},TFR\n" + "".join(f"578,Norway,2,{v},{y},{y},{x}\n" for v, y, x in rows)
    load({"a.csv": text}, variant="low")
    assert given(book, "total_fertility") == {2020: 1.5, 2030: 1.1}


@pytest.mark.parametrize(("area", "size"), [("250,France", 330_000), ("352,Iceland", 1800)])
def test_people_are_not_taken_for_thousands(load, area, size):
    with pytest.raises(InputError, match=r"can have.*--unit people"):
        load({"a.csv": bulk_people(area, size)})
    said = load({"a.csv": bulk_people(area, size)}, unit="people")
    assert f"{202 * size:,} people in 2020" in said and "Warning" not in said


@pytest.mark.parametrize(
    ("time", "ratio", "migrants"), [("2015-2020", 1.06, 100), ("2017", 106, 20)]
)
def test_each_revision_has_its_units_and_periods(book, load, time, ratio, migrants):
    load({"a.csv": f"{BULK},SRB,NetMigrations\n578,Norway,2,Medium,{time},1,{ratio},{migrants}\n"})
    assert given(book, "sex_ratio")[2017] == pytest.approx(1.06)
    assert given(book, "total_net_migration")[2017] == pytest.approx(20_000)


def test_long_tables_of_the_r_packages_go_by_period(book, load):
    load({"x.csv": "country_code,year,period,mig,mig_80l\n578,2023,2020-2025,100,5\n"})
    assert given(book, "total_net_migration") == pytest.approx(
        dict.fromkeys(range(2020, 2025), 2e4)
    )


@pytest.mark.parametrize(
    ("name", "title", "head", "row", "says"),
    [
        (
            "WPP2019_POP_F07_3_POPULATION_BY_AGE_FEMALE",
            "",
            ["Reference date (as of 1 July)", "0-19", "20+"],
            [2020, 600.5, 2000],
            "2,600,500 people (females) in 2020",
        ),
        (
            "a",
            "File MIGR/2: Net number of migrants (both sexes combined) by region (thousands)",
            ["2010-2015", "2015-2020"],
            [200, 150],
            "30,000 net migrants a year in 2015-2020",
        ),
        (
            "a",
            "File GEN/01: Demographic indicators by region",
            ["Year", "Births (thousands)", "Sex Ratio at Birth (males per 100 female births)"],
            [2020, 55, 105.5],
            "1.055 boys per girl",
        ),
        (
            "a",
            "File MORT/17-2: Abridged life table, for males",
            ["Period", "Age (x)", "Age interval (n)", "Central death rate m(x,n)"],
            ["2015-2020", 0, -1, 0.02],
            "took death_rate",
        ),
        ("a", "File FERT/3: Crude birth rate (per 1,000)", ["2015-2020"], [31], "is not taken"),
        (
            "WPP2019_POP_F09_1_PERCENTAGE_OF_TOTAL_POPULATION_BY_BROAD_AGE_GROUP_BOTH_SEXES",
            "",
            ["Year", "0-19", "20+"],
            [2020, 25, 75],
            "is not taken",
        ),
    ],
    ids=range(6),
)
def test_un_sheets_by_title_or_name(book, tmp_path, capsys, name, title, head, row, says):
    with xlsxwriter.Workbook(tmp_path / f"{name}.xlsx") as file:
        sheet = file.add_worksheet("ESTIMATES")
        sheet.write(0, 0, title)
        sheet.write_row(2, 0, ["Variant", "Region, subregion", "Country code", *head])
        sheet.write_row(3, 0, ["Estimates", "Norway", 578, *row])
    status = main(["import", str(tmp_path / f"{name}.xlsx"), "--into", str(book.path)])
    assert says in "".join(capsys.readouterr()) and status == 2 * (says == "is not taken")


def test_eurostat_fertility_keeps_every_year_that_is_whole(book, load):
    rows = {
        "TOTAL": [1.4, 1.4, 1.4, 1.4],
        "Y10-14": [0, ":", 0, 0],
        "Y15-19": [":", ":", ":", 0.04],
    }
    rows |= {f"Y{age}": [0.04, "0.04 b", ":" if age == 30 else 0.04, 0.04] for age in range(15, 50)}
    rows["Y17"][3] = ":"
    table = {f"A,NR,{age},COMPLET,NO": values for age, values in rows.items()}
    table |= {f"A,NR,{age},REACH,NO": [0.5] * 4 for age in rows}
    said = load({"mine.tsv": eurostat("freq,unit,age,agedef,geo", range(2020, 2024), table)})
    assert "2022 (ages 30 have no value)" in said and "1.400 children per woman in 2023" in said
    assert given(book, "fertility", ages=(17, 17)) == {2020: 0.04, 2021: 0.04, 2023: 0.04}


def test_a_year_is_left_out_with_its_true_reason(book, load):
    rows = {
        "TOTAL": [100, 100, 150, 100],
        "Y_LT5": [10] * 4,
        "Y5-79": [70, 70, 70, ":"],
        "Y80-84": [":", 15, 15, 15],
        "Y_GE80": [20, ":", ":", ":"],
        "Y_GE85": [":", 5, 5, 5],
    }
    table = {f"THS,{age},T,NO": values for age, values in rows.items()}
    said = load({"demo_pjangroup.tsv": eurostat("unit,age,sex,geo", range(2020, 2024), table)})
    assert "add up to the file's total: 2022 (they give 100, and the total is 150)" in said
    assert "2023 (ages 5-79 have no value)" in said
    assert given(book, "population", ages=(85, 999)) == {2020: 5000, 2021: 5000}


def test_eurostats_former_csv_and_its_totals(load):
    head = '"TIME","GEO","AGE","SEX","CITIZEN","UNIT","Value","Flag and Footnotes"\n'
    rows = [
        f'"2016","Malta","{age}","Total","{who}","Number","{count}",""\n'
        for age, size in (("Total", 404), ("Less than 1 year", 4), ("Open-ended age class", 400))
        for who, count in (("Total", f"{size},000"), ("Foreign country", "1"))
    ]
    assert "404,000 people in 2016" in load({"demo_pjan_1_Data.csv": head + "".join(rows)})
    with pytest.raises(InputError, match=r"only totals.*select all ages"):
        load({"demo_pjan_1_Data.csv": head + rows[0]})


def test_pooled_life_tables_and_both_sexes(book, load):
    text = life_table("NOR") + life_table("SWE").partition("\n")[2].replace("0.02", "0.03")
    with pytest.raises(InputError, match="give --sex"):
        load({"tables.txt": text}, country="SWE")
    assert "for Sweden" in load({"tables.txt": text}, country="SWE", sex="both")
    assert given(book, "death_rate", ages=(40, 40)) == {2020: 0.03}


def test_deaths_over_exposures(book, load):
    files = {
        "a.txt": hmd("France, Total Population, Deaths (period 1x1)", lambda age: 1 + age),
        "b.txt": hmd("France, Total Population, Exposure to risk (period 1x1)", lambda age: 2000),
    }
    assert "divided by the exposures in b.txt" in load(files)
    assert given(book, "death_rate", "male", (59, 59)) == {2020: 0.03}
    with pytest.raises(InputError, match="with the deaths in the same call"):
        load({"b.txt": files["b.txt"]})


def test_the_human_fertility_database(book, load):
    ages = ["12-", *range(13, 55), "55+"]
    rows = "".join(f"{code} 2020 {age} 0.04\n" for code in ("DEUTNP", "NOR") for age in ages)
    title = (
        "Period fertility rates by calendar year and age (Lexis squares)\nLast modified: 1/2/20\n"
    )
    files = {
        "asfrRR.txt": f"{title}Code Year Age ASFR\n{rows}",
        "asfrVH.txt": "Code Cohort Age ASFR\nDEUTNP 1970 30 0.1\n",
        "tfrRR.txt": "Code Year TFR TFR40\nDEUTNP 2020 1.76 1.1\n",
    }
    said = load(files, country="Germany")
    assert "asfrVH.txt: is by birth cohort" in said and "0.00% of tfrRR.txt" in said
    assert book.population().series()["total_fertility"][0, 0] == pytest.approx(1.76)


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        ({"bltper.txt": life_table(stated=80)}, "the file's own figure is life expectancy 80.00"),
        ({"a.csv": bulk_people("578,Norway", 26.5).replace(",53.0", ",60")}, "total of both sexes"),
        ({"a.csv": bulk_people("578,Norway", 26)}, "all counts are whole numbers"),
        ({"Population.txt": hmd("", lambda age: math.ceil(1.08**age))}, "as a count of deaths"),
        ({"Population.txt": hmd("Japan, Population size", lambda age: 9)}, "too few for Japan"),
        (
            {"popB5.txt": wide([2020], [250.5], FIVES), "migration.txt": wide([2020], [19_000])},
            "out of scale with the population",
        ),
        (
            {
                "a.csv": bulk_people("578,Norway", 26.5),
                "b.txt": "Year Age ASFR\n" + "".join(f"2020 {a} 0.2\n" for a in range(15, 50)),
            },
            "3.50 births in 2020 for each infant counted",
        ),
    ],
    ids=range(7),
)
def test_what_does_not_add_up_is_warned_of(load, files, warning):
    assert any(warning in line for line in load(files).splitlines() if "Warning" in line)


CASES = {
    "eurostat-frate-latest-year-dropped": ({}, "1.385 children per woman in 2023"),
    "eurostat-frate-renamed": ({}, "1.430 children per woman in 2023"),
    "eurostat-old-explorer-csv": ({}, "444,802,830 people in 2016"),
    "hfd-asfr": ({}, "1.570 children per woman in 2017"),
    "hmd-deaths-exposures": ({}, "divided by the exposures"),
    "hmd-pooled-popname": ({"country": "AUS"}, "within 0.01% of the file's own figure"),
    "hmd-sex-both": ({"sex": "both"}, "within 0.01% of the file's own figure"),
    "un-bulk-in-people": ({"unit": "people"}, "67,886,004 people in 2020"),
    "wpp-annual-31-december": ({}, "Set first_year to 2024"),
    "wpp-variant-replaces-medium": ({}, "84.35 (females) in 2020-2025"),
    "wpp2019-indicators-sex-ratio": ({}, "1.053 boys per girl in 2015-2020"),
    "wpp2019-xlsx": ({}, "17,134,873 people in 2020"),
}


@pytest.mark.parametrize("name", CASES)
def test_real_downloads(book, name):
    if not (folder := SHARED / "cases" / "downloads" / name).is_dir():
        pytest.skip("needs the third-party downloads in ../shared/cases")
    said = "\n".join(import_files(sorted(folder.iterdir()), book.path, **CASES[name][0]))
    assert CASES[name][1] in said and "Warning" not in said and "Still to fix" not in said
    if "december" in name:
        assert book.population().series()["population"][0, 1] == pytest.approx(2_791_070, rel=1e-4)
