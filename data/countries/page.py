"""Draws the sheet Country."""

import re
from textwrap import wrap
from typing import Any

from .figures import declared

_WIDTHS = {"figure": 22, "value": 12, "unit": 10, "basis": 11, "meaning": 58, "source": 66}
_NAVY = "#1F3864"
# The less a figure is known, the warmer its colour.
_MARKS = {"old": "#FFF9DB", "estimated": "#FFF9DB", "borrowed": "#FDE3C8", "assumed": "#FDE3C8"}
_ADVICE = (
    "Edit the blue cells, and everything is calibrated anew. Then: olg run BOOK.xlsx --out results",
    "Yellow figures are old, or estimated from published ones. Orange ones are assumed, or "
    "borrowed from other countries, as are the profiles by age on later sheets.",
    "Nothing closes the budget in the baseline, so benefits are paid with money borrowed abroad. "
    "Debt then runs past 300% of GDP, and where ageing is strongest, consumption and the trade "
    "deficit too grow implausibly large after 2080. Those warnings show the gap, and are no "
    "forecast; the scenario higher_taxes pays for it.",
)
_TO_FILL = "Fill in the red cells, and add the population with: olg import FILE... --into BOOK.xlsx"


def draw_country(file: Any, rows: list[dict[str, str]], caveats: list[str]) -> None:
    """Adds the sheet to an XlsxWriter workbook."""
    page, last = file.add_worksheet("Country"), len(_WIDTHS) - 1

    def style(**more: Any) -> Any:
        return file.add_format({"valign": "top", "align": "left"} | more)

    page.hide_gridlines(2)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.write_string(0, 0, "Country", style(bold=True, font_size=14, font_color=_NAVY))
    words = [*_ADVICE, *caveats]
    words += [_TO_FILL] * any(not row["value"] for row in rows)
    for number, text in enumerate(words, 1):
        page.merge_range(number, 0, number, last, text, style(text_wrap=True))
        page.set_row(number, 15 * len(wrap(text, sum(_WIDTHS.values()))) + 2)
    number, topic = len(words) + 2, "Country"
    for column, (heading, width) in enumerate(_WIDTHS.items()):
        page.set_column(column, column, width)
        page.write(number, column, heading, style(bold=True, font_color="white", bg_color=_NAVY))
    for row in rows:
        number += 1
        if row["topic"] != topic:
            topic = row["topic"]
            look = style(bold=True, font_color=_NAVY, bottom=1, valign="bottom")
            # The reader passes over a row that starts with a #.
            page.write_row(number, 0, [f"# {topic}", *[""] * last], look)
            page.set_row(number, 24)
            number += 1
        page.set_row(number, 15 * max(len(wrap(row[x], _WIDTHS[x])) for x in ("meaning", "source")))
        mark = {"bg_color": _MARKS[row["basis"]]} if row["basis"] in _MARKS else {}
        page.write_string(number, 0, row["figure"], style())
        _write_value(page, number, row, lambda **more: style(font_color="#0000C0", **more), mark)
        unit = re.sub(r"^(% ?|name$|year$)", "", row["unit"])
        page.write_string(number, 2, unit, style(indent=1))
        page.write_string(number, 3, row["basis"], style(**mark))
        notes = style(font_color="#595959", text_wrap=True)
        page.write_row(number, 4, [row["meaning"], row["source"]], notes)


def _write_value(page: Any, number: int, row: dict[str, str], style: Any, mark: Any) -> None:
    unit, text = declared()[row["figure"]]["unit"], row["value"]
    look = {"align": "right", "num_format": "0.0%" if unit.startswith("%") else "General"}
    look |= mark if text else {"bg_color": "#F8CBCB"}
    if not text:
        page.write_blank(number, 1, None, style(**look))
    elif unit == "name" or text.startswith("{"):
        page.write_string(number, 1, text, style(**look, shrink=True))
    else:
        page.write_number(number, 1, float(text), style(**look))
