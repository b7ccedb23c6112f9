"""The sheet Country, and the workbooks that `olg new --country` writes."""

import csv
import runpy
from pathlib import Path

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
        (["new", "sweden", "--population", "un", book], "projection of a --country"),
        (["new", "--country", "India", "--population", "un", book], "no population for India"),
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
            assert (each.basis and each.source) or figure in (
                "country",
                "base_year",
                "current_year",
            )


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
        (0.14 + 0.059 + 0.04, "age_related_spending"),
        (0.687, "consumption", "consumption_tax_revenue"),
    ):
        assert share(result, *names) == pytest.approx(value, abs=0.002)
    # The later years are as published, and as far from it as the edits are.
    nominal = result.by_year["gdp"] * result.by_year["price_level"]
    assert nominal[0, 2025 - 2023] == pytest.approx(248.3e9 * 240 / 225.2)
    assert result.by_year["debt_ratio_end"][0, 2025 - 2023] == pytest.approx(1.476 - 0.57)
    assert share(result, "primary_balance", year=2025) == pytest.approx(0.043 - 0.021)
    assert share(result, "structural_primary_balance", year=2027) == pytest.approx(0.023 - 0.021)
    assert share(result, "cyclical_revenue", year=2030) == 0
    assert share(result, "net_foreign_assets") == pytest.approx(-1.38)
    assert result.by_year["old_age_dependency"][0, 2050 - 2023] == pytest.approx(0.744, abs=0.01)
    assert any("unexplained_income" in text for text in result.warnings)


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
    if not (folder := SHARED / "countries").exists():
        pytest.skip("the published figures are not beside the project")
    files = {"economy": 2023, "recent/economy_2024": 2024, "recent/economy_2025": 2025}
    for file, year in (files | {"recent/forecasts": 0}).items():
        for row in csv.DictReader((folder / f"{file}.csv").read_text("utf-8").splitlines()):
            country, when = find_country(row["code"]), year or int(row["year"])
            in_euros = 1.95583 if row["currency"] == "BGN" else 1
            gdp = float(row["gdp_billions"]) / in_euros
            assert country.by_year("gdp")[when] == pytest.approx(gdp, abs=0.005)
            for name in ("primary_balance", "interest", "cash_benefits", "direct_taxes"):
                assert not row[name] or country.by_year(name)[when] == float(row[name])


@pytest.mark.parametrize("name", country_names())
def test_the_lines_add_up_to_the_published_totals(name):
    country, found = Country(name), headlines(Country(name))

    def total(*names):
        return 100 * sum(float(found[x].value) for x in names)

    assert total("pensions", "other_benefits") == pytest.approx(country["cash_benefits"])
    services = total("health", "care", "education", "other_consumption")
    assert services == pytest.approx(country["public_consumption"])


def test_care_in_kind_is_no_pension():
    sweden, netherlands = (headlines(Country(x)) for x in ("Sweden", "Netherlands"))
    assert sweden["pensions"].value < Country("Sweden")["old_age"] / 100 - 0.02
    assert netherlands["care"].value == pytest.approx(0.038, abs=0.001)
    assert "model-recalled, unverified" in headlines(Country("Italy"))["care"].source


@pytest.mark.full
def test_baselines_against_published_figures_and_the_commission(monkeypatch):
    if not (folder := SHARED / "countries").exists():
        pytest.skip("the published figures are not beside the project")
    monkeypatch.syspath_prepend(benchmarks := Path(__file__).parents[2] / "benchmarks")
    misses, found = runpy.run_path(benchmarks / "countries.py")["misses"], {}
    for country in map(Country, country_names()):
        results = run(workbook_of(country_sheets(country), country.name), ["baseline"])
        assert results.solved, country.name
        for name, miss in misses(country, results, folder):
            found.setdefault(name, []).append(abs(miss))
    for name, most, count in (
        ("GDP at current prices", 0.5, 64),
        ("debt", 0.5, 64),
        ("primary balance", 0.1, 63),
        ("dependency", 1.5, 28 * 3),
        ("employment growth", 0.2, 28 * 5),
        ("productivity growth", 0.3, 28 * 4),
    ):
        assert max(found[name]) < most and len(found[name]) == count, name
    assert sum(found["rise in health"]) / len(found["rise in health"]) < 0.5


@pytest.mark.full
def test_a_later_base_year_leaves_history_and_the_gap():
    sheets = country_sheets(Country("Germany"))
    usual, later = (
        run(workbook_of(sheets, "Germany", overrides={"base_year": year}), ["higher_taxes"])
        for year in (2023, 2025)
    )
    for result in (*usual.values(), *later.values()):
        step = result.by_year.axes["year"].index(2025)
        nominal = result.by_year["gdp"] * result.by_year["price_level"]
        assert nominal[0, step] == pytest.approx(4466e9)
        assert result.by_year["debt_ratio_end"][0, step] == pytest.approx(0.635)
        assert share(result, "primary_balance", year=2025) == pytest.approx(-0.019)
    gaps = [x["baseline"].indicators["Germany"]["sustainability_gap"] for x in (usual, later)]
    assert gaps[0] == pytest.approx(gaps[1], abs=0.002)
