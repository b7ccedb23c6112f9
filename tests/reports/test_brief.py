"""The brief: its sentences, their figures, its pages, and users' own text."""

import copy
import io
import re
import shutil
import subprocess
import zipfile
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import openpyxl
import pytest
from economies import OPEN, write_small

from pyolg.data import InputError, read_workbook
from pyolg.reports import read_results, write_report
from pyolg.reports.brief.facts import Facts
from pyolg.reports.brief.figures import Figure, decades
from pyolg.reports.brief.findings import Findings
from pyolg.reports.brief.words import in_words
from pyolg.reports.brief.writing import Brief
from pyolg.reports.report import report_content
from pyolg.reports.sheets.book import Book, title_of
from pyolg.reports.sweeps.brief import SweepBrief
from pyolg.solve import Design, Results, ScenarioResult, run, sweep

ROWS = (
    "ageing,mortality,multiply,0.4,2025,,10,10+\n"
    "financed,closure,set,tax_smoothing\n"
    "later,based_on,set,financed\n"
    "later,retirement_age,add,1,2025,,2\n"
)
SETTINGS = OPEN | {"closure": "none", "first_year": 2023, "horizon": 70, "currency": "EUR"}
TARGETS = {
    "gdp_per_head": (40_000, "tfp", "scale"),
    "budget_gap": None,
}
HOSTILE = ["=1+1", "{=SUM(A1)}", "@x", "+3", "http://example.org", "12", "<b>&amp;"]
NEW_SHEETS = ("Brief", "Projections", "Why", "Costing", "Who pays", "Comparison", "Brief charts")


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("brief")
    brief = [["item", "text"], ["title", "Ageing in Utopia"], ["caveat", "A starting point."]]
    amounts = {"public_consumption": 15_000, "pension_benefit": 12_000, "public_debt": 1e6}
    write_small(folder, SETTINGS, amounts, TARGETS, {"Brief": brief}, ROWS)
    return read_workbook(folder)


@pytest.fixture(scope="module")
def results(book):
    found = run(book, keep_models=False)
    assert found.solved
    return found


def written(make):
    book = Book("EUR")
    made = make(book)
    return made, openpyxl.load_workbook(io.BytesIO(book.content()))


def brief_of(results):
    def make(book):
        brief = Brief(book, results)
        brief.finish()
        return brief

    return written(make)


def texts(sheet):
    return [cell for row in sheet.values for cell in row if isinstance(cell, str)]


def as_printed(cell):
    """A cell's size, with the decimals of its number format."""
    decimals = re.match(r"[^.;]*\.?(0*)", cell.number_format)[1]
    size = Decimal(f"{abs(cell.value):.15g}").quantize(Decimal(f"1.{decimals}"), ROUND_HALF_UP)
    return f"{size:,}"


def assert_cited(paragraphs, cited, report):
    """Apart from years and ages, the numbers in the text are those of the cited cells."""
    assert set(paragraphs) <= set(texts(report["Brief"]))
    text = re.sub(r"\b20\d\d\b|aged \d+", "", " ".join(paragraphs))
    cells = [report[x.place[0]].cell(x.place[1] + 1, x.place[2] + 1) for x in cited]
    assert sorted(re.findall(r"\d(?:[\d,.]*\d)?", text)) == sorted(map(as_printed, cells))
    assert len(cells) > 3


def test_every_number_in_a_sentence_equals_its_cell(results):
    brief, report = brief_of(results)
    assert_cited([text for _, text in brief.outlook + brief.reforms], brief.findings.cited, report)


@pytest.mark.full
def test_so_do_those_of_a_sweep(book):
    grid = {"wage_tax": [0.1, 0.2], "aid*": [1, 1.1]}
    found = sweep(book.source, Design(grid=grid))

    def make(book):
        brief = SweepBrief(book, found)
        brief.write(None)
        return brief

    brief, report = written(make)
    assert_cited([text for _, text in brief.findings], brief.cited, report)
    assert brief.findings[1][1].startswith("Wage tax matters most")
    assert "4 draws, of which 0 failed" in found._repr_html_()


def test_the_tables_hold_the_results(results):
    facts, base = Facts(results), results["baseline"]
    table, panel = facts.projections["baseline", 0], base.by_year
    assert table.headings == ["2023", "2030", "2040", "2050", "2060", "2070", "Change"]
    debt = 100 * panel["public_debt"][0] / panel["gdp"][0]
    assert table.at("public_debt", 2).value == pytest.approx(debt[17])
    assert table.at("public_debt", -1).value == pytest.approx(debt[47] - debt[0])
    for side, total in (("spending", "primary_spending"), ("revenue", "public_revenue")):
        parts = [table.at(key, 3).value for key in table.rows if key[0] == side]
        assert sum(parts) == pytest.approx(table.at(total, 3).value)
    gaps = facts.gaps["ageing", 0]
    *parts, gap = (row.cells[0].value for row in gaps.rows.values() if row.cells)
    assert sum(parts) == pytest.approx(gap, abs=1e-4)
    assert gap == pytest.approx(100 * results["ageing"].indicators["home"]["sustainability_gap"])


def varied(results, name="baseline", **indicators):
    changed = copy.deepcopy(results)
    changed[name].indicators["home"] |= indicators
    return changed


@pytest.mark.parametrize(
    ("indicators", "words"),
    [
        ({"sustainability_gap": 0.0234}, "not sustainable .* spending fall, .* by 2.3% of GDP"),
        ({"sustainability_gap": 0.0234}, "or 940 EUR a person"),
        ({"sustainability_gap": -0.0125}, "room to spare. Taxes could fall .* by 1.3% of GDP"),
        ({"sustainability_gap": -1e-5}, "there is no gap to close"),
        ({"sustainability_gap": None, "s1_gap": 0.01}, "is undefined.* must improve by 1.0%"),
        ({"sustainability_gap": None, "s1_gap": -0.01}, "is undefined.* may worsen by 1.0%"),
        ({"sustainability_gap": None, "s1_gap": None}, "does not exceed growth. Public debt"),
        ({"sustainability_gap": 0, "closed_by_instrument": 0.02}, "tax is raised, which yields"),
        ({"sustainability_gap": 0, "closed_by_instrument": -0.02}, "tax is lowered, which costs"),
        ({"sustainability_gap": 0.01, "closed_by_instrument": 0.02}, "gap of 1.0% of GDP remains"),
    ],
)
def test_the_gap_in_words(results, indicators, words):
    _, text = next(Findings(Facts(varied(results, **indicators))).outlook())
    assert re.search(words, text), text


@pytest.mark.parametrize(
    ("gap", "words"),
    [
        (0.03, "the gap rises from 2.0% to 3.0%"),
        (-0.01, "the gap falls from 2.0% to -1.0%"),
        (0.0201, "the gap stays at 2.0%"),
        (None, "the gap is undefined"),
    ],
)
def test_a_change_of_the_gap_in_words(results, gap, words):
    changed = varied(varied(results, sustainability_gap=0.02), "ageing", sustainability_gap=gap)
    assert words in Findings(Facts(changed)).gap_change(changed["ageing"], 0)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        (
            (0.02, -0.005, 0),
            "rules improve the budget by 2.0% of GDP a year and .* worsen it by 0.5%\\.",
        ),
        (
            (-0.002, 0, 0.001),
            "rules worsen the budget by 0.20% .* and wages, .* improve it by 0.10%",
        ),
        (
            (0, 0.012, 0),
            "^On average people's numbers and choices improve the budget by 1.2% of GDP",
        ),
        ((0, 0, 0), "the budget stays as it is"),
        ((None, None, None), "^In 2070 people's numbers and choices worsen"),
    ],
)
def test_an_effect_in_words(results, parts, words):
    changed = copy.deepcopy(results)
    lasting = changed["ageing"].budget["home"]["lasting_costing"]
    lasting |= zip(lasting, [*parts, None if None in parts else sum(parts)], strict=True)
    text = Findings(Facts(changed)).effect(changed["ageing"], 0)
    assert re.search(words, text), text


def test_the_costing_has_ten_years_and_their_sum(results):
    table = Facts(results).costings["later", 0]
    assert table.headings == [*map(str, range(2023, 2033)), "Sum"]
    costing = results["later"].costing.set_index(["line", "year"])
    for key, line in (
        ("static", "primary_balance"),
        (("static", "pension_spending"), "pension_spending"),
    ):
        amounts = costing.loc[line, "static"].iloc[:10]
        shown = [x.value for x in table.rows[key].cells]
        assert shown == pytest.approx([*amounts, amounts.sum()]) and shown[-1] > 0


@pytest.mark.parametrize(
    ("share", "words"),
    [(0.01, "gain 300 EUR a year per adult, or 1.00%"), (-0.01, "lose 300 EUR"), (0, "neither")],
)
def test_the_gain_of_all_generations_in_words(results, share, words):
    changed = varied(results, "later", welfare_gain_share=share, welfare_gain_yearly=3e4 * share)
    assert words in Findings(Facts(changed)).together(changed["later"], 0)


@pytest.mark.parametrize(
    ("size", "debt", "output", "gains"),
    [
        (1, "rises from", "1.0% higher", "gains most"),
        (-1, "falls from", "1.0% lower", "loses most"),
        (0, "in both 2023 and 2070", "unchanged", "Nobody gains or loses"),
    ],
)
def test_debt_output_and_gains_in_words(results, size, debt, output, gains):
    changed = copy.deepcopy(results)
    base, reform = changed["baseline"].by_year, changed["later"]
    base["public_debt"][...] = base["gdp"] * (0.6 + size * np.arange(70) / 100)
    reform.budget["home"]["output"] = [size / 100] * 70
    reform.by_cohort["equivalent_variation_share"][...] = size / 100
    findings = Findings(Facts(changed))
    assert debt in findings.debt(findings.facts.projections["baseline", 0])
    assert output in findings.output(reform, 0)
    assert gains in findings.gains(reform, 0)


def test_a_stated_unit_of_money_stands_in_for_a_currency(results):
    own = {x: replace(y, currency="", about={"unit": "2 florins"}) for x, y in results.items()}
    old, new = (Facts(x).burdens["later", 0] for x in (results, Results("", own)))
    assert new.rows["yearly"].unit == "florins"
    assert new.at("yearly", -1).value == pytest.approx(2 * old.at("yearly", -1).value, rel=0.1)
    assert new.at("share", -1).value == old.at("share", -1).value != 0


def test_unfair_welfare_is_no_finding(results):
    facts = Facts(results)
    assert "share" in facts.burdens["later", 0].rows
    assert not facts.burdens["ageing", 0].rows.keys() & {"share", "sum", "yearly"}
    text = Findings(facts).gains(results["ageing"], 0)
    assert text.startswith("No welfare is shown") and "For a fair comparison" in text


def test_scenarios_are_in_words_and_no_name_is_internal(results):
    assert in_words(results["ageing"]) == (
        "Mortality 60% lower at ages 10 and over from 2025, phased in over 10 years."
    )
    assert in_words(results["later"]).startswith(
        "As “Financed” (the consumption tax changes once and for all to close the gap), but: "
        "retirement age 1 year higher from 2025"
    )
    _, report = brief_of(results)
    assert texts(report["Brief"])[0] == "Ageing in Utopia"
    assert "A starting point." in texts(report["Brief"])[:4]
    assert not [x for name in NEW_SHEETS for x in texts(report[name])[2:] if "_" in x]
    assert title_of("other_revenue_revenue") == "Other revenue"


@pytest.mark.full
def test_stored_results_give_the_same_brief(results, tmp_path):
    write_report(results, tmp_path)
    stored = read_results(tmp_path)
    assert sorted(brief_of(stored)[0].reforms) == sorted(brief_of(results)[0].reforms)
    report = openpyxl.load_workbook(tmp_path / "report.xlsx", read_only=True)
    assert report.sheetnames[0] == "Brief"
    header, units, *rows = report["Years"].iter_rows(min_row=4, max_row=75, values_only=True)
    column = header.index("GDP")
    assert units[column] == "EUR"
    assert [x[column] for x in rows] == pytest.approx(stored["baseline"].by_year["gdp"][0], 1e-14)


def test_failures_and_implausible_economies_come_first(results):
    changed = copy.deepcopy(results)
    changed.scenarios["wild"] = ScenarioResult("wild", "baseline", message="households.budget[1]")
    changed["baseline"].warnings.append(
        "Implausible economy: capital is 700% of GDP. The likeliest cause is time_preference, at 3."
    )
    first = texts(brief_of(changed)[1]["Brief"])[2:4]
    assert first[0].startswith("“Wild” could not be solved")
    assert first[1].endswith("The likeliest cause is households' impatience.")
    alone = Results("book.xlsx", {"baseline": ScenarioResult("baseline", message="no solution")})
    assert "The baseline could not be solved" in texts(brief_of(alone)[1]["Brief"])[2]


def crowded(results):
    many = dict(results)
    about = {"description": "A long account of a reform. " * 40, "caveats": ["Care! " * 300] * 9}
    many["baseline"] = replace(results["baseline"], about=about)
    for number in range(30):
        name = f"reform {number} " + "with a very long name " * 3
        many[name] = replace(results["later"], name=name, about=about)
    return Results("book.xlsx", many)


@pytest.mark.full
def test_thirty_scenarios_fit_four_pages(results):
    brief, report = brief_of(crowded(results))
    assert len(report["Brief"].row_breaks.brk) < 4
    assert len(brief.plots) <= 4 and all(len(plot.lines) <= 5 for plot in brief.plots)
    assert sum(x.startswith("Reform") for x in texts(report["Comparison"])) == 60


@pytest.mark.full
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_prints_it_on_four_pages(results, tmp_path):
    write_report(crowded(results), tmp_path / "report.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "pdf", "report.xlsx"]
    subprocess.run(convert, cwd=tmp_path, check=True)
    pages = (
        subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"]).decode().split("\f")
    )
    assert next(n for n, page in enumerate(pages) if page.startswith("Projections")) <= 4


@pytest.mark.parametrize(
    "text", [HOSTILE[1], *(pytest.param(x, marks=pytest.mark.full) for x in ("=1+1", "Summary!A1"))]
)
def test_users_text_stays_text(results, text):
    about = {"title": text, "caveats": HOSTILE, "description": text}
    changed = {}
    for result in copy.deepcopy(results).values():
        result.by_year.axes["region"] = result.by_cohort.axes["region"] = [text]
        for field in ("indicators", "policy", "budget"):
            setattr(result, field, {text: getattr(result, field)["home"]})
        name = text if result.name == "later" else result.name
        changed[name] = replace(result, name=name, about=about, currency=text)
    content = report_content(Results("=book.xlsx", changed))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for part in archive.namelist():
            xml = archive.read(part).decode()
            assert "<f>" not in xml and "<f " not in xml and "<hyperlink" not in xml, part
            assert all("$" in x for x in re.findall("<c:f>(.*?)</c:f>", xml)), part
    report = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    assert texts(report["Brief"])[0] == text
    assert set(HOSTILE) <= set(texts(report["Comparison"]))


def test_a_workbooks_own_words_are_read_and_checked(tmp_path):
    rows = [
        ["scenario", "parameter", "operation", "value", "description"],
        ["vat", "consumption_tax", "add", 0.01, "A dearer basket."],
        ["vat", "wage_tax", "add", -0.01, "Cheaper work."],
    ]
    sheets = {"Scenarios": rows, "Brief": [["item", "text"], ["baseline", "Current law."]]}
    book = read_workbook(write_small(tmp_path, sheets=sheets))
    assert book.warnings == []
    assert book.notes.description("vat") == "A dearer basket. Cheaper work."
    assert book.notes.description("baseline") == "Current law."
    with pytest.raises(InputError, match=r"Brief!A2.*caveat"):
        read_workbook(write_small(tmp_path, sheets={"Brief": [["item", "text"], ["cavaet", "x"]]}))
    own = read_workbook(write_small(tmp_path, sheets={"Brief": [["My memo"], ["to", "me"]]}))
    assert own.notes.caveats == []


def test_figures_round_as_spreadsheets_do():
    assert [Figure(x).text() for x in (0.25, 1.15, -0.04, -0.05)] == ["0.3", "1.2", "0.0", "-0.1"]
    assert decades(list(range(2006, 2226))) == [2006, 2010, 2020, 2030, 2040, 2050, 2060]
    assert decades([1, 2, 3]) == [1, 3]


def test_results_show_themselves_in_a_notebook(results):
    changed = Results("", {**results, "<x>": ScenarioResult("<x>", message="a < b")})
    html = changed._repr_html_()
    gap = 100 * results["ageing"].indicators["home"]["sustainability_gap"]
    assert f"<td>{gap:.1f}</td>" in html and "not comparable" in html
    assert "&lt;x&gt;: a &lt; b" in html and "<x>" not in html
    assert results["later"]._repr_html_().count("<tr>") == 2


def test_results_plot(results):
    pytest.importorskip("matplotlib").use("agg")
    (chart,) = results.plot("public_debt", scenarios=["ageing"], until=2050).axes
    panel = results["ageing"].by_year
    debt = 100 * panel["public_debt"][0, :28] / panel["gdp"][0, :28]
    np.testing.assert_allclose(chart.lines[0].get_ydata(), debt)
    assert chart.get_ylabel() == "% of GDP"
    assert results["later"].plot("gdp").axes[0].get_ylabel() == "EUR"
    with pytest.raises(ValueError, match="did you mean 'public_debt'"):
        results.plot("public_det")
