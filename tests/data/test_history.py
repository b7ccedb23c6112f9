"""The sheets History and Assumptions, and how the figures of the sheet Country follow them."""

import pytest
from economies import write_small

from pyolg.data import InputError, read_workbook

COUNTRY = [
    ["figure", "value", "as_written"],
    ["base_year", 2023, 2023],
    ["gdp", 100, 100],
    ["debt", 0.6, 0.6],
    ["primary_balance", -0.02, -0.02],
    ["pensions", 0.1, 0.1],
    ["other_benefits", 0.05, 0.05],
    ["growth", 0.01, 0.01],
    ["long_run_growth", 0.02, 0.02],
]
HISTORY = [
    ["figure", "year", "value"],
    *(["gdp", 2023 + n, 100 + 5 * n] for n in range(3)),
    *(["debt_end", 2022 + n, f"{60 + n}%"] for n in range(4)),
    *(["primary_balance", 2023 + n, -0.02 - 0.01 * n] for n in range(3)),
    ["structural_balance", 2025, -0.01],
    ["old_age", 2023, 0.12],
    ["care_in_old_age", 2020, 0.02],
    *(["cash_benefits", 2023 + n, 0.15 + 0.01 * n] for n in range(3)),
]
ASSUMPTIONS = [["figure", 2023, 2033, 2043], ["growth", 0.01, "", 0.02]]
FORECAST = [
    ["target", "determines", "how", "{History}", 2025],
    ["gdp", "tfp", "scale", "{gdp}"],
    ["primary_balance_share", "lump_sum_tax", "", "{primary_balance}"],
    ["debt_ratio_end", "stock_flow_adjustment", "", "{debt_end}"],
    ["sickness_share", "sickness", "", "{cash_benefits}"],
    ["aid_share", "aid", "", "{subsidies}"],
]
SHEETS = {
    "Country": COUNTRY,
    "History": HISTORY,
    "Assumptions": ASSUMPTIONS,
    "Forecast": FORECAST,
    "productivity_growth": [["region", "{Assumptions}"], ["all", "{growth}"]],
    "cyclical_balance": [["region", "{History}"], ["all", "{cyclical_balance}"]],
}


@pytest.fixture
def read(tmp_path):
    def reading(overrides=None, **sheets):
        settings = {"first_year": "{base_year}", "horizon": 30, "closure": "none"}
        settings["capital_market"] = "small_open"
        parameters = {"wage_tax": "{debt / 10}", "pension_tax": "{pensions}"}
        parameters["productivity_growth"] = None
        folder = tmp_path / str(len(list(tmp_path.iterdir())))
        write_small(folder, settings, parameters, {"budget_gap": None}, SHEETS | sheets)
        return read_workbook(folder, overrides=overrides)

    return reading


def targets(book):
    goals = (row.goal for row in book.changes("baseline"))
    return {x.target: {year: round(value, 9) for year, value in x.values} for x in goals}


def path(book, name):
    return book.economy().inputs[name].ravel()


def notes(book):
    return "\n".join(str(x) for x in book.warnings if "changes nothing: no cell" not in x.text)


def with_row(rows, *new):
    """In place of the row for the same figure, and the same year if it has one."""
    width = 2 if rows[0][1] == "year" else 1
    return [list(new) if row[:width] == list(new[:width]) else row for row in rows]


def test_history_becomes_the_forecast_and_one_more_year_is_one_more_row(read):
    book = read(History=[*HISTORY, ["gdp", 2026, 120], ["gdp", 2027, ""]])
    assert targets(book) == {
        "gdp": {2024: 105, 2025: 110, 2026: 120},
        "primary_balance_share": {2024: -0.03, 2025: -0.04},
        "debt_ratio_end": {2023: 0.61, 2024: 0.62, 2025: 0.63},
        "sickness_share": {2024: 0.16, 2025: 0.17},
    }
    assert path(book, "pension_tax")[0] == pytest.approx(0.12 - 0.02)
    assert path(book, "cyclical_balance")[2:7] == pytest.approx([-0.03, -0.02, -0.01, 0, 0])
    assert path(book, "productivity_growth")[[0, 10, 25]] == pytest.approx([0.01, 0.015, 0.02])
    assert not notes(book)


@pytest.mark.parametrize("name", ["base_year", "first_year"])
def test_another_base_year_takes_its_own_figures(read, name):
    book = read({name: 2024})
    assert path(book, "wage_tax")[0] == pytest.approx(0.061)
    assert targets(book)["gdp"] == {2025: 110}
    assert not notes(book)


def test_a_base_year_without_figures_is_warned_of(read):
    assert "History has no gdp, so gdp in 2026 is that of 2025" in notes(read({"base_year": 2026}))


def test_an_edit_moves_the_later_years_and_says_so(read):
    typed = with_row(with_row(COUNTRY, "debt", 0.8, 0.6), "gdp", 200, 100)
    book = read({"pensions": "12%", "primary_balance": 0}, Country=typed)
    assert targets(book) == {
        "gdp": {2024: 210, 2025: 220},
        "primary_balance_share": {2024: -0.01, 2025: -0.02},
        "debt_ratio_end": {2023: 0.81, 2024: 0.82, 2025: 0.83},
        "sickness_share": {2024: 0.18, 2025: 0.19},
    }
    assert path(book, "cyclical_balance")[2] == pytest.approx(-0.03)
    assert "Country!B4: History has 60% for 2023, so debt moves" in notes(book)


def test_a_revised_history_replaces_the_figure_as_written(read):
    book = read(History=with_row(HISTORY, "debt_end", 2022, 0.5))
    assert path(book, "wage_tax")[0] == pytest.approx(0.05)
    assert targets(book)["debt_ratio_end"][2023] == 0.61
    assert "Country!B4: debt is now taken from History!C5" in notes(book)


def test_each_end_of_growth_can_be_set(read):
    for name, wanted in (("growth", [0.03, 0.025, 0.02]), ("long_run_growth", [0.01, 0.02, 0.03])):
        assert path(read({name: "3%"}), "productivity_growth")[:21:10] == pytest.approx(wanted)


def test_history_gives_way_to_a_typed_forecast_and_to_a_closure(read):
    book = read(Forecast=[*FORECAST, ["primary_balance_share", "wage_tax", "", "", 0.01]])
    goals = [row.goal for row in book.changes("baseline")]
    balances = {x.parameters: x.values for x in goals if x.target == "primary_balance_share"}
    assert balances == {("lump_sum_tax",): ((2024, -0.03),), ("wage_tax",): ((2025, 0.01),)}
    assert "takes the place of History's primary_balance_share" in notes(book)
    closed = read({"closure": "debt_ratio", "closure_year": 2024})
    assert targets(closed) == {"debt_ratio_end": {2023: 0.61}}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["gdp", 2024, 106], "History!C18: duplicate row: gdp for 2024 is also in History!C3"),
        (["gpd", 2026, 115], "History!A18: unknown figure 'gpd'; did you mean 'gdp'?"),
        (["gdp", 26, 115], "History!B18: 26 is not a year"),
        (["gdp", 2026, 115000], "History!C18: gdp goes from 110 in 2025 to 115000 in 2026"),
        (["debt", 2026, 0.6], "History!A18: History has debt at the end of the year"),
        (["primary_balance", 2026, -2.5], "for -2.5% write -2.5% or -0.025"),
    ],
)
def test_a_faulty_row_is_refused_in_its_cell(read, row, words):
    with pytest.raises(InputError) as caught:
        read(History=[*HISTORY, row])
    assert words in str(caught.value) and len(caught.value.problems) == 1


def test_faults_in_assumptions_and_in_formulas_by_year_name_their_cells(read):
    for sheets, words in (
        ({"Assumptions": with_row(ASSUMPTIONS, "growth", 1, "", 0.02)}, "Assumptions!B2: growth"),
        ({"Assumptions": None}, "Country!C1: the sheet Assumptions is missing"),
        ({"Forecast": with_row(FORECAST, "gdp", "tfp", "scale", "{gpd}")}, "Forecast!D2: "),
    ):
        with pytest.raises(InputError) as caught:
            read(**sheets)
        assert str(caught.value).startswith(words)


def test_without_the_column_as_written_both_sheets_are_the_users_own(read):
    own = {"Country": [row[:2] for row in COUNTRY], "History": with_row(HISTORY, "gdp", 2023, "?")}
    growth = [["region", "value"], ["all", "{growth}"]]
    book = read(**own, Forecast=None, cyclical_balance=None, productivity_growth=growth)
    assert path(book, "wage_tax")[0] == pytest.approx(0.06)
    assert "History!A1: this sheet is not read" in notes(book)
