"""The sheet Country, and the workbooks that `olg new --country` writes."""

import csv

import openpyxl
import pytest
from economies import SHARED, write_small

from pyolg.cli import main
from pyolg.data import InputError, read_workbook
from pyolg.data.countries.headlines import headlines
from pyolg.data.countries.published import Country, country_names
from pyolg.data.countries.sheets import country_sheets
from pyolg.data.template import find_country, write_country
from pyolg.data.workbook.reader import workbook_of
from pyolg.solve import run

# Round figures of the right size, in place of what a user would look up.
INDIA = {
    "currency": "INR",
    "gdp": 295000,
    "debt": 0.82,
    "primary_balance": -0.03,
    "interest": 0.052,
    "indirect_taxes": 0.11,
    "income_tax": 0.035,
    "corporate_tax": 0.031,
    "contributions": 0,
    "pensions": 0.025,
    "health": 0.014,
    "education": 0.04,
    "other_consumption": 0.05,
    "other_benefits": 0.015,
    "public_investment": 0.055,
    "subsidies": 0.025,
    "retirement_women": 60,
    "retirement_men": 60,
    "growth": 0.05,
    "inflation": 0.04,
    "private_consumption": 0.6,
    "investment": 0.33,
    "women_25_54": 0.4,
    "men_25_54": 0.96,
}
DOWNLOADS = "popAge5dt.csv mxF5.txt mxM5.txt tfr.txt tfrprojMed.txt migrationF5.txt migrationM5.txt"


def type_in(path, **figures):
    book = openpyxl.load_workbook(path)
    cells = {row[0].value: row[1] for row in book.worksheets[0].iter_rows()}
    for name, value in figures.items():
        cells[name].value = value
    book.save(path)
    return {name: f"Country!{cell.coordinate}" for name, cell in cells.items()}


def share(result, *names, year=2023):
    step = result.by_year.axes["year"].index(year)
    return sum(result.by_year[name][0, step] for name in names) / result.by_year["gdp"][0, step]


def small(folder, figures, **parameters):
    book = write_small(folder, parameters=parameters)
    with open(book / "Country.csv", "w", newline="") as file:
        csv.writer(file).writerows([["figure", "value"], *figures])
    return book


def errors(book, **options):
    with pytest.raises(InputError) as caught:
        read_workbook(book, **options)
    return [str(each) for each in caught.value.problems if each.severity == "error"]


def test_any_workbook_can_use_figures_and_set_replaces_them(tmp_path):
    figures = [["vat", "20%"], ["Half VAT", "{vat / 2}"], ["spare", 1]]
    path = small(tmp_path / "book", figures, wage_tax="{max(half_vat, -vat) + 0.01}")
    book = read_workbook(path)
    assert book.economy().inputs["wage_tax"].flat[0] == pytest.approx(0.11)
    assert "Country!B4: spare changes nothing" in str(book.warnings[-1])
    other = read_workbook(path, overrides={"vat": "0.3"})
    assert other.economy().inputs["wage_tax"].flat[0] == pytest.approx(0.16)
    assert other.fingerprint("baseline") != book.fingerprint("baseline")


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("{vta}", "no figure 'vta'; did you mean 'vat'?"),
        ("{1 / (vat - vat)}", "divides by zero"),
        ("{vat ** 2}", "braces may hold"),
        ("{vat.real}", "braces may hold"),
        ("{abs(vat)}", "braces may hold"),
        ("{min()}", "braces may hold"),
        ("{country * 2}", "braces may hold"),
        ("{}", "braces may hold"),
        ("{" + "vat+" * 200 + "1}", "at most 500 characters"),
        (
            "{vat * 10}",
            "not 2; rates are fractions, so for 2% write 0.02 (it uses vat in Country!B2",
        ),
    ],
)
def test_a_faulty_formula_is_refused_in_its_cell(tmp_path, formula, words):
    (error,) = errors(small(tmp_path / "book", [["vat", 0.2], ["country", "x"]], wage_tax=formula))
    assert error.startswith("Parameters!") and words in error


def test_faulty_figures_are_all_named_once(tmp_path):
    figures = [
        ["debt", 65],
        ["gdp", ""],
        ["gdp", 1],
        ["investment", 0.1],
        ["public_investment", 0.2],
    ]
    found = errors(small(tmp_path / "book", figures, wage_tax="{debt}"))
    assert [each.split(":")[0] for each in found] == [f"Country!B{n}" for n in (2, 3)] + [
        "Country!A4",
        "Country!B6",
    ]
    assert "for 65% write 65% or 0.65" in found[0]


@pytest.mark.parametrize("label", ["Czechia", "czech republic", "CZ", "cze", " 203"])
def test_a_country_goes_by_name_or_code(label):
    assert find_country(label) == Country("Czechia")


def test_commands_refuse_what_they_have_no_figures_for(tmp_path, capsys):
    book = str(tmp_path / "book.xlsx")
    for arguments, words in (
        (["new", "--country", "Germny", book], "did you mean 'Germany'"),
        (["new", "sweden", "--country", "Sweden", book], "either EXAMPLE or --country"),
        (["new", book], "either EXAMPLE or --country"),
        (["demo", "--country", "India", "--out", str(tmp_path)], "no figures for India"),
        (["compare", "India", "--out", str(tmp_path)], "no figures for India"),
    ):
        assert main(arguments) == 2
        assert words in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_every_country_has_every_figure_with_its_source():
    assert len(country_names()) == 32
    for name in country_names():
        assert find_country(name).listed
        for figure, each in headlines(Country(name)).items():
            assert each.value != ""
            assert (each.basis and each.source) or figure in ("country", "base_year")


def test_the_first_sheet_recalibrates_the_economy(tmp_path):
    write_country(Country("Greece"), path := tmp_path / "book.xlsx")
    type_in(path, debt=1.2, pensions=0.14, contributions=0.1, primary_balance=0, care=0, gdp=240)
    book = read_workbook(path, overrides={"horizon": 50})
    assert "not an official projection" in book.notes.caveats[0]
    result = run(book, ["baseline"])["baseline"]
    assert result.by_year["gdp"][0, 0] == pytest.approx(240e9)
    for value, *names in (
        (1.2, "public_debt"),
        (0, "primary_balance"),
        (0.14, "pension_spending"),
        (0.1, "paygo_contributions", "payroll_tax_revenue"),
        (0.14 + 0.058 + 0.04, "age_related_spending"),
        (0.687, "consumption", "consumption_tax_revenue"),
    ):
        assert share(result, *names) == pytest.approx(value, abs=0.002)
    # Summary figures alone miss the UN's ratio by 0.047.
    assert result.by_year["old_age_dependency"][0, 2050 - 2023] == pytest.approx(0.7, abs=0.01)


def test_another_country_lists_what_to_fill_in(tmp_path):
    write_country(find_country("KOR"), path := tmp_path / "book.xlsx")
    places, found = type_in(path), errors(path)
    assert f"{places['gdp']}: gdp is missing. GDP at market prices." in found
    assert all(each.startswith("Country!") for each in found)


@pytest.mark.full
def test_india_solves_from_downloads_and_typed_figures(tmp_path):
    if not (downloads := SHARED / "public-data" / "wpp2024").is_dir():
        pytest.skip("the UN's files are not beside the project")
    path, files = tmp_path / "india.xlsx", [str(downloads / x) for x in DOWNLOADS.split()]
    assert main(["new", "--country", "India", str(path)]) == 0
    assert main(["import", *files, "--into", str(path), "--country", "India"]) == 0
    type_in(path, **INDIA)
    assert main(["check", str(path)]) == 0
    results = run(read_workbook(path), ["later_retirement"])
    assert results.solved
    assert share(results["baseline"], "primary_balance", year=2020) == pytest.approx(-0.03)
    assert share(results["baseline"], "public_debt", year=2020) == pytest.approx(0.82)


@pytest.mark.full
def test_official_follows_the_commission():
    book = workbook_of(country_sheets(Country("Italy")), "Italy")
    result = run(book, ["official"])["official"]
    first, *later = (
        share(result, "age_related_spending", year=x) for x in (2024, 2040, 2070, 2100)
    )
    assert [x - first for x in later] == pytest.approx([0.012, -0.019, -0.019], abs=1e-8)


def test_the_table_has_the_published_figures():
    if not (file := SHARED / "countries" / "economy.csv").exists():
        pytest.skip("the published figures are not beside the project")
    for row in csv.DictReader(file.read_text("utf-8").splitlines()):
        country = find_country(row["code"])
        for ours, theirs in (("gdp", "gdp_billions"), ("pensions", "pensions_2019")):
            assert country[ours] == float(row[theirs])
        assert all(country.text(name) in ("", value) for name, value in row.items())
