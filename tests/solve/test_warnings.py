"""The words of a solved run's warnings."""

from economies import OPEN, SHEETS, solve_small


def test_a_negative_levy_is_called_revenue(tmp_path):
    result = solve_small(
        tmp_path,
        settings=OPEN | {"horizon": 10},
        parameters={"fees": 0.01},
        targets={"budget_gap": None, "primary_balance_share": (-0.1, "fees", "shift")},
        sheets={"Spending": [*SHEETS["Spending"], ["fees", "levy", "", ""]]},
    )["baseline"]
    assert any("negative revenue from fees" in text for text in result.warnings)
