"""Scenarios and warnings in a reader's words."""

import re
from typing import Any

from ...solve.glossary import capital, line_name, plain_name
from ...solve.results import ScenarioResult, current_year
from .figures import listed, quoted, scale_of, shown_name, when

MOST_ROWS = 8
_CLOSING = ("closure", "budget_instrument", "closure_year", "keep_base_closure")
_CLOSURES = {
    "none": "nothing is done to close the budget",
    "initial_debt": "debt starts at the level that the policy can bear",
    "tax_smoothing": "{} changes once and for all{} to close the gap",
    "debt_ratio": "{} moves every year{} to keep debt in step with GDP",
    "debt_path": "{} moves every year{} to keep debt on a given path",
    "deficit_ceiling": "{} moves{} whenever the deficit would pass its ceiling",
    "gradual_return": "{} moves every year{} to bring debt gradually to its target",
}
_FOLLOWED = {"gdp": "GDP", "output_per_head": "GDP per person", "fixed_growth": "a fixed rate"}
_SETTINGS = {
    "budget_instrument": "the budget is closed through {}",
    "closure_year": "the budget is closed from {}",
    "horizon": "the model looks {} years ahead",
    "debt_target_year": "debt is to reach its target in {}",
    "paygo_balanced_by": "public pensions are kept in balance through the {}",
    "indexation_until": "indexation rules hold until {}",
}
_HOW_TO_FINANCE = re.compile(r"add a scenario with closure set to .*? based_on row")


def instrument(name: str) -> str:
    return "the " * name.endswith("_tax") + plain_name(name)


def in_words(result: ScenarioResult) -> str:
    """The workbook's own description, or else one made from the scenario's rows."""
    if own := result.about.get("description"):
        return own
    rows = result.about.get("changes", [])
    closing = [row for row in rows if row["parameter"] in _CLOSING and result.policy]
    own_rows = [row for row in rows if row not in closing]
    parts = list(dict.fromkeys(_change(x, own_rows[:n], result) for n, x in enumerate(own_rows)))
    if len(parts) > MOST_ROWS:
        parts[MOST_ROWS - 1 :] = ["and further changes"]
    # Between two financed scenarios, a reader must know what does the financing.
    is_financed = any(each["closure"] != "none" for each in result.policy.values())
    if result.policy and (closing or not rows):
        parts.append(_closure(result) + _news(closing[0] if closing else {}, result))
    if any(row["parameter"] == "keep_base_closure" and row["value"] == "yes" for row in closing):
        parts.append("the measures that closed it before stay")
    start = "Today's rules, as the workbook states them" if result.based_on is None else ""
    if result.based_on and not result.about:
        start = f"A variant of {quoted(result.based_on)}"
    elif result.based_on not in (None, "baseline"):
        how = f" ({_closure(result)})" if is_financed and rows and not closing else ""
        return f"As {quoted(result.based_on)}{how}{', but: ' * bool(parts)}{'; '.join(parts)}."
    return capital("; ".join(filter(None, [start, *parts])) or "As the baseline") + "."


def _closure(result: ScenarioResult) -> str:
    first = max(result.by_year.axes["year"][0], current_year(result))
    ways: dict[str, list[str]] = {}
    for region, policy in result.policy.items():
        start = f" from {when(policy['closure_year'])}" * (policy["closure_year"] > first)
        rule = _CLOSURES.get(policy["closure"], "{} moves{} to close the budget")
        way = rule.format(instrument(policy["budget_instrument"]), start)
        ways[way] = [*ways.get(way, []), shown_name(region)]
    if len(ways) == 1:
        return next(iter(ways))
    return "; ".join(f"in {listed(regions)} {way}" for way, regions in ways.items())


def _news(row: dict[str, Any], result: ScenarioResult) -> str:
    is_news = row.get("announced", 0) > current_year(result)
    return f", announced only in {when(row['announced'])}" if is_news else ""


def _change(row: dict[str, Any], earlier: list[dict[str, Any]], result: ScenarioResult) -> str:
    keys = ("parameter", "region", "sex", "income_group", "ages", "born", "to_year")
    again = any(all(other.get(key) == row.get(key) for key in keys) for other in earlier)
    words = _what(row, result.currency, "a further " * again)
    if "target" in row:
        return words
    words += for_whom(row)
    if row["from_year"] > current_year(result):
        words += f" from {when(row['from_year'])}"
    if "to_year" in row:
        words += f" until {when(row['to_year'])}"
    if row["phase_in"] > 1:
        words += f", phased in over {row['phase_in']} years"
    return words + _news(row, result)


def for_whom(row: dict[str, Any]) -> str:
    words = ""
    if "sex" in row:
        words += " for women" if row["sex"] == "female" else " for men"
    if "income_group" in row:
        words += f" {'in' if 'sex' in row else 'for'} the group {row['income_group']}"
    if "ages" in row:
        low, high = row["ages"]
        span = f"ages {low} and over" if high > 110 else f"ages {low} to {high}"
        words += f" at {f'age {low}' if low == high else span}"
    if "born" in row:
        low, high = row["born"]
        span = f"from {low}" if high > row["from_year"] + 50 else f"from {low} to {high}"
        words += f" for those born {f'in {low}' if low == high else span}"
    if "region" in row:
        words += f" in {shown_name(row['region'])}"
    return words


def _what(row: dict[str, Any], currency: str, further: str) -> str:
    name, operation, value = row["parameter"], row["operation"], row.get("value")
    if "target" in row:
        target = row["target"].replace(" + ", " plus ").replace(" - ", " less ")
        return f"{plain_name(target)} made to follow a given path"
    subject = plain_name(name)
    if name.endswith("_indexation") and isinstance(value, str):
        line = line_name(name.removesuffix("_indexation"))
        return f"{line} indexed to {_FOLLOWED.get(value, value)}"
    if name == "closure":
        return _CLOSURES.get(str(value), "{} moves{}").format("a tax or spending", "")
    if "unit" not in row and operation == "set":
        if value in ("yes", "no"):
            return f"{'with' if value == 'yes' else 'without'} {subject}"
        return _SETTINGS.get(name, f"{subject}: {{}}").format(plain_name(str(value)))
    size, unit = float(value or 0), row.get("unit", "")
    if operation == "set":
        return f"{subject} set to {_amount(size, unit, currency, '%')}"
    if operation == "multiply":
        size, unit, points = size - 1, "rate", "%"
    else:
        points = " point" if abs(size) == 0.01 else " points"
    if not size:
        return f"{subject} unchanged"
    direction = "higher" if size > 0 else "lower"
    return f"{subject} {further}{_amount(abs(size), unit, currency, points)} {direction}"


def _amount(value: float, unit: str, currency: str, percent: str) -> str:
    if unit in ("rate", "per year", "probability") or unit.startswith("share"):
        return f"{round(100 * value, 10):.4g}{percent}{unit[5:] * unit.startswith('share of')}"
    size, word = scale_of(value) if abs(value) >= 1e6 else (1, "")
    number = f"{value:,.0f}" if 1000 <= abs(value) < 1e6 else f"{value / size:.4g} {word}".strip()
    if unit.startswith("money"):
        return f"{number} {currency or 'units'}{unit[5:]}"
    if unit == "years":
        return f"{number} year{'s' * (abs(value) != 1)}"
    return f"{number} {unit}" if unit.startswith(("people", "children")) else number


def without_names(text: str) -> str:
    """A warning with plain names for inputs. What it quotes is a scenario."""

    def plain(found: re.Match[str]) -> str:
        return quoted(found[1]) if found[1] else plain_name(found[0])

    return re.sub(r"(?<!\w)'([^']+)'(?!\w)|\b[a-z0-9]+(?:_[a-z0-9]+)+\b", plain, text)


def welfare_caveat(result: ScenarioResult, region: str) -> str:
    text = result.welfare_caveats.get(region, "")
    text = _HOW_TO_FINANCE.sub("let a tax close the gap on both sides", text)
    text = text.replace(", with a based_on row", "").replace(
        "as budget_instrument", "to close the gap"
    )
    return without_names(
        text.replace("Welfare is not comparable with", "No welfare is shown against")
    )
