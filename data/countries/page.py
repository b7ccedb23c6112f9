"""Draws the sheets Country, History and Assumptions."""

import re
from textwrap import wrap
from typing import Any

from .declared import ASSUMPTIONS, HISTORY, declared, declared_in, is_share
from .figures import WRITTEN

_WIDTHS = {"figure": 22, "value": 12, "unit": 10, "basis": 11, "meaning": 58, "source": 66}
_WIDTHS |= {WRITTEN: 11}
_NAVY = "#1F3864"
# The less a figure is known, the warmer its colour.
_MARKS = dict.fromkeys(("old", "estimated", "forecast"), "#FFF9DB")
_MARKS |= dict.fromkeys(("borrowed", "assumed", "recalled"), "#FDE3C8")
_NOTE = {"font_color": "#595959", "text_wrap": True}
_ADVICE = (
    "Edit the blue cells, and everything is calibrated anew. Then: olg run BOOK.xlsx --out results",
    "A figure left as written follows the sheets History and Assumptions. One that you type over "
    "holds in the base year, and its later years move by as much.",
    "Yellow figures are old, or estimated from published ones. Orange ones are assumed, recalled "
    "by a language model and unverified, or borrowed from other countries, as are the profiles by "
    "age on later sheets.",
    "Nothing closes the budget in the baseline, so benefits are paid with money borrowed abroad. "
    "Debt then runs past 300% of GDP. That warning shows the gap, and is no "
    "forecast; the scenario higher_taxes pays for it.",
)
_TO_FILL = "Fill in the red cells, and add the population with: olg import FILE... --into BOOK.xlsx"
_HISTORY = (
    "Figures by year, published or (in yellow) forecast or estimated. The baseline passes through "
    "them, as the sheet Forecast says.",
    "For one more year, add rows in any order. A blank is no target. Shares need their % sign.",
)
_ASSUMPTIONS = (
    "The paths beyond the forecast: straight between the years given, and flat before and after. "
    "You may edit any blue cell, or add a year.",
    "Rows that start with # only show what other sheets held when this workbook was written.",
)
Rows = list[dict[str, str]]


class _Page:
    """A titled sheet of an XlsxWriter workbook, with some words above its table."""

    def __init__(self, file: Any, name: str, words: list[str], widths: dict[str, int]) -> None:
        self.file, self.sheet, self.widths = file, file.add_worksheet(name), widths
        page, self.row = self.sheet, len(words) + 2
        page.hide_gridlines(2)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.write_string(0, 0, name, self.style(bold=True, font_size=14, font_color=_NAVY))
        for number, text in enumerate(words, 1):
            page.merge_range(number, 0, number, len(widths) - 1, text, self.style(text_wrap=True))
            page.set_row(number, 15 * len(wrap(text, sum(widths.values()))) + 2)
        for column, (heading, width) in enumerate(widths.items()):
            page.set_column(column, column, width)
            align = "right" if heading.isdigit() else "left"
            look = self.style(bold=True, font_color="white", bg_color=_NAVY, align=align)
            page.write(self.row, column, int(heading) if heading.isdigit() else heading, look)

    def style(self, **more: Any) -> Any:
        return self.file.add_format({"valign": "top", "align": "left"} | more)

    def topic(self, name: str) -> None:
        self.row += 1
        look = self.style(bold=True, font_color=_NAVY, bottom=1, valign="bottom")
        # The reader passes over a row that starts with a #.
        self.sheet.write_row(self.row, 0, [f"# {name}", *[""] * (len(self.widths) - 1)], look)
        self.sheet.set_row(self.row, 24)

    def start_row(self, figure: str, **notes: str) -> None:
        self.row += 1
        lines = max(len(wrap(text, self.widths[x])) for x, text in notes.items())
        self.sheet.set_row(self.row, 15 * max(lines, 1))
        self.sheet.write_string(self.row, 0, figure, self.style())
        for heading, text in notes.items():
            self.put(heading, text, **_NOTE, indent=1)

    def put(self, heading: str, value: Any, **look: Any) -> None:
        write = self.sheet.write_number if isinstance(value, float | int) else self.sheet.write
        write(self.row, list(self.widths).index(heading), value, self.style(**look))

    def value(self, heading: str, name: str, text: str, is_name: bool = False, **look: Any) -> None:
        usual = {"align": "right", "font_color": "#0000C0"}
        look = usual | {"num_format": "0.0#%" if is_share(name) else "General"} | look
        if is_name or text[:1] in ("", "{"):
            column, style = list(self.widths).index(heading), self.style(**look, shrink=True)
            write = self.sheet.write_string if text else self.sheet.write_blank
            write(self.row, column, text, style)
        else:
            self.put(heading, float(text), **look)


def _mark(row: dict[str, str]) -> dict[str, Any]:
    return {"bg_color": _MARKS[row["basis"]]} if row["basis"] in _MARKS else {}


def draw_country(file: Any, rows: Rows, caveats: list[str]) -> None:
    words = [*_ADVICE, *caveats, *[_TO_FILL] * any(not row["value"] for row in rows)]
    page, topic = _Page(file, "Country", words, _WIDTHS), "Country"
    for row in rows:
        if row["topic"] != topic:
            page.topic(topic := row["topic"])
        name, is_name = row["figure"], declared()[row["figure"]]["unit"] == "name"
        page.start_row(name, meaning=row["meaning"], source=row["source"])
        mark = _mark(row) if row["value"] else {"bg_color": "#F8CBCB"}
        page.value("value", name, row["value"], is_name, **mark)
        page.value(WRITTEN, name, row[WRITTEN], font_color="#A6A6A6")
        page.put("unit", re.sub(r"^(% ?|name$|year$)", "", row["unit"]), indent=1)
        page.put("basis", row["basis"], **_mark(row))


def draw_history(file: Any, rows: Rows) -> None:
    widths = {"figure": 22, "year": 7, "value": 12, "source": 80, "meaning": 58}
    page, said = _Page(file, HISTORY, list(_HISTORY), widths), set()
    page.sheet.freeze_panes(page.row + 1, 0)
    for row in rows:
        name = row["figure"]
        meaning = declared_in(HISTORY)[name]["meaning"] * (name not in said)
        said.add(name)
        page.start_row(name, source=row["source"], meaning=meaning)
        page.put("year", int(row["year"]))
        page.value("value", name, row["value"], **_mark(row))


def draw_assumptions(file: Any, rows: Rows, people: dict[str, dict[int, float]]) -> None:
    """`people` has the population's assumptions by year, under the names of their sheets."""
    years = [x for x in rows[0] if x.isdigit()]
    widths = {"figure": 26, **dict.fromkeys(years, 9), "meaning": 48, "source": 66}
    page, topic = _Page(file, ASSUMPTIONS, list(_ASSUMPTIONS), widths), ""
    page.sheet.freeze_panes(page.row + 1, 1)
    for row in rows:
        about = declared()[name := row["figure"]]
        if about["topic"] != topic:
            page.topic(topic := about["topic"])
        meaning = re.sub(r" (now|in the long run)\.", ".", about["meaning"])
        page.start_row(name, meaning=meaning, source=row["source"])
        for year in years:
            page.value(year, name, row[year], **_mark(row) if row[year] else {})
    if people:
        page.topic("Population")
    for name, values in people.items():
        page.start_row(f"# {name}", source=f"The sheet {name.split(',')[0]}, where you can edit it")
        for year in years:
            digits = "#,##0" if max(map(abs, values.values())) > 200 else "0.00"
            page.put(
                year, values[int(year)], align="right", num_format=digits, font_color="#595959"
            )
