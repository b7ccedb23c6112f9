import gzip
import zipfile

import openpyxl
import pytest
import xlsxwriter

from pyolg.data import InputError, read_workbook
from pyolg.data.demography import project
from pyolg.data.files.sheets import read_sheets
from pyolg.data.importing import import_files
from pyolg.data.importing.editing import edits
from pyolg.data.template import example_folder

BULK = "LocID,ISO3_code,Location,Variant,Time,AgeGrp,AgeGrpStart,AgeGrpSpan"
GROUPS = [("0-19", 0, 20), ("20-64", 20, 45), ("65+", 65, -1)]


def bulk_population(years=(2015, 2020, 2025)):
    return f"{BULK},PopMale,PopFemale,PopTotal\n" + "".join(
        f"{area},{variant},{year},{label},{start},{span},{size},{size + 1},{2 * size + 1}\n"
        for area in ("578,NOR,Norway", "208,DNK,Denmark")
        for variant, size in (("Medium", 500.5), ("High", 900))
        for year in years
        for label, start, span in GROUPS
    )


@pytest.fixture
def download(tmp_path):
    def write(text, name="download.csv"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / name

    return write


def given(path, name):
    return {
        (each.group.sex, each.group.ages): each.values
        for each in read_workbook(path).profiles[name].entries
    }


def test_bulk_files_give_a_projection_from_rates(book, download):
    rates = f"{BULK},Sex,mx,qx\n" + "".join(
        f"578,NOR,Norway,Medium,2020,{label},{start},{span},{sex},{rate},0\n"
        for sex in ("Female", "Male", "Total")
        for (label, start, span), rate in zip(GROUPS, (0.0004, 0.003, 0.05), strict=True)
    )
    births = f"{BULK},ASFR,PASFR,Births\n578,NOR,Norway,Medium,2020,20-39,20,20,80,100,5\n"
    files = [
        download(gzip.compress(bulk_population().encode()), "a.csv.gz"),
        download(rates, "b.csv"),
        download(births, "c.csv"),
    ]
    lines = import_files(files, book.path, country="norway")
    assert "in thousands" in lines[0] and "medium variant" in lines[0]
    assert lines[-1] == "Still missing: migration; until then nobody migrates."
    series = book.population().series()
    assert series["population"][0, 0] == pytest.approx(3 * 1_002_000)
    assert series["total_fertility"][0, 0] == pytest.approx(1.6)
    assert "net_migration" not in series
    for year in (2015, 2020):
        row = book.read(first_year=year).changes("ageing")[0]
        assert (row.from_year, row.to_year) == (year + 1, year + 29)
    assert book.population(mortality_from="mortality").people.shape[2] == 100


def test_eurostat_bulk_with_flags_and_unknown_ages(book, download):
    rows = {"TOTAL": "110 ", "UNK": "10 ", "Y_LT5": "20 p", "Y5-64": "60 bep", "Y_OPEN": "20 e"}
    text = "freq,unit,age,sex,geo\\TIME_PERIOD\t2021 \t2022 \n" + "".join(
        f"A,NR,{age},T,EL\t: \t{value}\n" for age, value in rows.items()
    )
    lines = import_files([download(text, "demo_pjangroup.tsv")], book.path, country="Greece")
    assert "left out for missing ages or values: 2021" in lines[0]
    assert given(book.path, "population")[None, (65, 999)] == {2022: 22}


def test_un_excel_sheets(book, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "un.xlsx") as file:
        for name, variant, year in (
            ("Estimates", "Estimates", 2021),
            ("Medium variant", "Medium", 2022),
        ):
            sheet = file.add_worksheet(name)
            sheet.write(3, 4, "File POP/02-1: Total population by broad age group (thousands)")
            sheet.write_row(
                9, 0, ["Variant", "Region, subregion", "Location code", "Year", "0-19", "20+"]
            )
            sheet.write_row(10, 0, [variant, "Chile", 152, year, 4.5, 14])
    import_files([tmp_path / "un.xlsx"], book.path)
    assert given(book.path, "population")[None, (0, 19)] == {2021: 4500, 2022: 4500}
    assert book.read().settings["first_year"] == 2021


def test_calls_accumulate_and_each_leaves_a_workbook_that_reads(xlsx, download):
    head = "country_code\tcountry\t{}\n578\tNorway\t{}\n"
    lines = import_files([download(head.format(2020, 84.5), "e0.txt")], xlsx, sex="female")
    assert any(line.startswith("Still missing: life_expectancy for males") for line in lines)
    assert read_workbook(xlsx).settings["mortality_from"] == "mortality"
    import_files([download(head.format(2020, 81), "e0M.txt")], xlsx)
    import_files([download(head.format(2050, 88), "e0Fproj.txt")], xlsx)
    assert given(xlsx, "life_expectancy") == {
        ("female", None): {2020: 84.5, 2050: 88},
        ("male", None): {2020: 81},
    }
    series = project(read_workbook(xlsx).inputs()).series()
    assert series["life_expectancy_female"][0, 30] == pytest.approx(88, abs=0.005)
    assert len(list(xlsx.parent.glob("book.backup-*.xlsx"))) == 3


def test_other_regions_keep_their_values(book, download):
    book.append("Settings", "regions,=north;south").append("Parameters", "sex_ratio,1.1")
    file = download("country_code\tcountry\t2020\n578\tNorway\t1.06\n", "sexRatio.txt")
    with pytest.raises(InputError, match="several regions"):
        import_files([file], book.path)
    import_files([file], book.path, region="south")
    assert book.read().inputs().given("sex_ratio")[:, 0, 0, 0].tolist() == [1.1, 1.06]
    assert "\n'=north," in book.text("sex_ratio")


def test_the_rest_of_the_workbook_is_untouched(tmp_path, download):
    path = tmp_path / "own.xlsx"
    with xlsxwriter.Workbook(path) as file:
        for sheet in read_sheets(example_folder("ak-closed")):
            page = file.add_worksheet(sheet.name)
            for number, row in enumerate(sheet.rows):
                page.write_row(number, 0, row)
            if sheet.name == "Settings":
                page.write_formula(3, 1, "=100*2", None, 200)
                page.data_validation("B7", {"validate": "list", "source": ["pooled", "separate"]})
        chart = file.add_chart({"type": "line"})
        chart.add_series({"values": "=mortality!$B$3:$B$50"})
        file.add_worksheet("Mine").insert_chart("A1", chart)
    before = path.read_bytes()
    import_files([download(bulk_population())], path, country="DK")
    assert (tmp_path / "own.backup-1.xlsx").read_bytes() == before
    with zipfile.ZipFile(tmp_path / "own.backup-1.xlsx") as old, zipfile.ZipFile(path) as new:
        changed = [name for name in old.namelist() if old.read(name) != new.read(name)]
    # The sheet Settings, the styles, and the three lists of parts.
    assert len(changed) == 5 and not any("chart" in name for name in changed)
    settings = openpyxl.load_workbook(path)["Settings"]
    assert settings["B4"].value == "=100*2" and settings.data_validations.count == 1
    assert read_workbook(path).settings["horizon"] == 200


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (bulk_population(), {}, "pick one with --country: Norway, Denmark"),
        (bulk_population(), {"country": "Norwey"}, "did you mean 'Norway'"),
        (bulk_population()[:-9], {"country": "DK"}, "cut short"),
        ("country_code\tcountry\t2020\n578\tNorway\t84\n", {}, "give --sex"),
        ("a,b\n1,2\n", {}, "has no header row"),
    ],
    ids=range(5),
)
def test_refusals_change_nothing(xlsx, download, text, options, message):
    before = xlsx.read_bytes()
    with pytest.raises(InputError, match=message):
        import_files([download(text)], xlsx, **options)
    assert xlsx.read_bytes() == before and not list(xlsx.parent.glob("*backup*"))


def test_a_failed_write_is_rolled_back(book, download, monkeypatch):
    before = {file: file.read_bytes() for file in book.path.iterdir()}
    write = edits.write_atomically

    def disk_fills_up(path, content):
        if path.name == "Settings.csv":
            raise OSError(28, "No space left on device")
        write(path, content)

    monkeypatch.setattr(edits, "write_atomically", disk_fills_up)
    with pytest.raises(InputError, match="No space left"):
        import_files([download(bulk_population())], book.path, country="NO")
    assert {file: file.read_bytes() for file in book.path.iterdir()} == before
