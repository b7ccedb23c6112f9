"""The report's look: formats, tables with frozen headers, and native charts."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...data.files.writing import new_xlsx
from ...model.units import CONSUMPTION_SHARE, GDP_MULTIPLE, GDP_SHARE
from ...solve.glossary import capital, spelled
from ...solve.results import Column

NAVY = "#1F3864"
# Okabe and Ito's palette, which readers with colour blindness can tell apart.
COLOURS = ("#555555", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
CHART_WIDTH, CHART_HEIGHT = 560, 300
MOST_LINES = 6
# A long table prints as one page: this many rows, and columns of numbers.
PRINTED_ROWS, PRINTED_COLUMNS = 51, 10
ALWAYS_SHOWN = ("gdp", "public_debt", "equivalent_variation")
LAST_ROW = 1_048_575

_BAND = {"font_color": "white", "bg_color": NAVY, "text_wrap": True, "valign": "top"}
_SHARES = ("share of world GDP", GDP_SHARE, GDP_MULTIPLE, "share of time", CONSUMPTION_SHARE)
_UNIT_WORDS = {"rate": "%", "change": "% change", "points": "% points"}
_UNIT_WORDS |= {unit: unit.replace("share", "%") for unit in _SHARES}
_FORMATS = dict.fromkeys(("rate", *_SHARES), "0.00%")
_FORMATS |= {"change": "0.000%", "points": "0.000%", GDP_MULTIPLE: "#,##0.0%"}
_FORMATS |= {"count": "0", "years": "0.0", "error": "0.0E+00", "seconds": "0.00"}


def unit_words(unit: str) -> str:
    return _UNIT_WORDS.get(unit, unit)


def title_of(name: str) -> str:
    return capital(spelled(name))


def literal(text: str) -> str:
    """Text for a chart, where a leading = or an exclamation mark would make it a reference."""
    return f" {text}".replace("!", "\u01c3") if text.startswith("=") or "!" in text else text


def _largest(values: np.ndarray) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))


def print_extract(page: Any, bottom: int, right: int) -> None:
    """On paper, only the start of a sheet that is meant for the screen."""
    page.print_area(0, 0, bottom, right)
    page.fit_to_pages(1, 1)
    page.set_footer("&L&8An extract. The sheet &A has the rest.")


@dataclass
class Block:
    """Consecutive rows of a table: shared labels, then one running label, then values."""

    labels: tuple[Any, ...]
    running: Sequence[int]
    columns: dict[str, Column]


@dataclass
class Table:
    """Where each block and column went, for charts to point at."""

    sheet: str
    running_column: int
    columns: dict[str, int] = field(default_factory=dict)
    blocks: dict[tuple[Any, ...], tuple[int, Block]] = field(default_factory=dict)

    def line(self, name: str, labels: tuple[Any, ...], column: str, most: int) -> dict[str, Any]:
        """A chart series of a block's first `most` rows; empty if it has no such numbers."""
        top, block = self.blocks.get(labels, (0, None))
        if block is None or column not in block.columns or column not in self.columns:
            return {}
        count = min(most, len(block.running))
        years, cells = (
            [self.sheet, top, x, top + count - 1, x]
            for x in (self.running_column, self.columns[column])
        )
        return {
            "series": {"name": literal(name), "categories": years, "values": cells},
            "span": (block.running[0], block.running[count - 1]),
            "numbers": block.columns[column].values[:count],
        }


class Book:
    def __init__(self, currency: str = "") -> None:
        self.currency, self._buffer = currency, io.BytesIO()
        self.file = new_xlsx(self._buffer)
        # Every system has this font or one as wide, so text wraps where the brief expects it to.
        self.file.default_format_properties = {"font_name": "Arial", "font_size": 10}
        self.file.formats[0].set_font_name("Arial")
        self.file.formats[0].set_font_size(10)
        self._styles: dict[frozenset[Any], Any] = {}
        self.title = self.style(bold=True, font_size=15, font_color=NAVY)
        self.note = self.style(font_color="#595959", italic=True)
        self.wrapped = self.style(text_wrap=True, valign="top")
        self.section = self.style(bold=True, font_color=NAVY, bottom=1, bottom_color=NAVY)
        self.header = self.style(bold=True, **_BAND)
        self.number_header = self.style(bold=True, align="right", **_BAND)
        self.unit = self.style(font_size=8, align="right", **_BAND)

    def style(self, **properties: Any) -> Any:
        key = frozenset(properties.items())
        if key not in self._styles:
            self._styles[key] = self.file.add_format(properties)
        return self._styles[key]

    def words(self, unit: str) -> str:
        return unit_words(unit).replace("money", self.currency or "workbook units")

    def number_style(self, unit: str, size: float = 1) -> Any:
        plain = "#,##0" if size >= 1e4 else "#,##0.00" if size >= 20 else "0.0000"
        if unit == "money" and self.currency and size >= 1e8:
            plain = '#,##0.0,,," bn"'
        return self.style(num_format=_FORMATS.get(unit, plain), align="right", valign="top")

    def page(self, name: str, about: str) -> Any:
        # XlsxWriter loads only when a report is written.
        from .fast import Sheet

        page = self.file.add_worksheet(name, Sheet)
        page.hide_gridlines(2)
        page.set_landscape()
        page.set_paper(9)
        page.write_string(0, 0, name, self.title)
        page.write_string(1, 0, about, self.note)
        return page

    def table(self, name: str, about: str, headings: Sequence[str], blocks: list[Block]) -> Table:
        """All blocks on one sheet, one below another, with a filter on the labels."""
        table = Table(name, len(headings) - 1)
        if not blocks:
            return table
        page = self.page(name, about)
        styles: dict[str, Any] = {}
        for number, heading in enumerate(headings):
            labels = [(*block.labels, 9999)[number] for block in blocks]
            style = self.header if isinstance(labels[0], str) else self.number_header
            page.write_column(3, number, [title_of(heading), ""], style)
            page.set_column(number, number, min(max(*(len(str(x)) + 2 for x in labels), 10), 30))
        for key, column in (each for block in blocks for each in block.columns.items()):
            # A tax or pillar that no scenario uses would only add a column of zeros.
            if key not in styles and (key in ALWAYS_SHOWN or (np.abs(column.values) > 1e-12).any()):
                number = table.columns[key] = len(headings) + len(styles)
                styles[key] = self.number_style(column.unit, _largest(column.values[:50]))
                page.write_string(3, number, title_of(key), self.number_header)
                page.write_string(4, number, self.words(column.unit), self.unit)
                # Levels grow for centuries, and a number too wide for its column shows as ###.
                every = [x.columns[key].values for x in blocks if key in x.columns]
                largest = _largest(np.concatenate(every))
                page.set_column(number, number, min(max(len(f"{largest:,.0f}") + 3, 15), 30))
        page.set_row(3, 47)
        page.set_row(4, 24)
        top = 5
        for block in blocks:
            if top + len(block.running) > LAST_ROW:
                page.write_string(2, 0, "The sheet is full; the CSV files hold the rest.")
                break
            table.blocks[block.labels] = (top, block)
            count = len(block.running)
            cells = [x if isinstance(x, str) else (np.full(count, x), None) for x in block.labels]
            columns = dict(enumerate([*cells, (np.array(block.running), None)]))
            for key in (key for key in block.columns if key in styles):
                columns[table.columns[key]] = block.columns[key].values, styles[key]
            page.append(top, count, columns)
            top += count
        page.freeze_panes(5, len(headings))
        page.autofilter(4, 0, top - 1, len(headings) - 1)
        right = len(headings) + min(len(styles), PRINTED_COLUMNS) - 1
        print_extract(page, min(top - 1, 4 + PRINTED_ROWS), right)
        return table

    def listing(self, page: Any, top: int, widths: dict[str, int], rows: list[list[Any]]) -> None:
        """A small table. A cell is text, a number, or a number and its unit."""
        for number, (heading, width) in enumerate(widths.items()):
            numeric = any(isinstance(row[number], tuple) for row in rows)
            # The indent parts text from a number just before it.
            side = {"align": "right"} if numeric else {"align": "left", "indent": min(number, 1)}
            page.write_string(top, number, heading, self.style(bold=True, **_BAND, **side))
            text = self.style(text_wrap=True, valign="top", **side)
            page.set_column(number, number, width)
            for row, cells in enumerate(rows, top + 1):
                self.put(page, row, number, cells[number], text)
        page.fit_to_pages(1, 0)

    def put(self, page: Any, row: int, column: int, cell: Any, text_style: Any) -> None:
        if isinstance(cell, tuple) and cell[0] is not None and np.isfinite(cell[0]):
            # Rounding error would show as -0.00%.
            number = cell[0] if cell[1] == "error" else round(cell[0], 10) + 0.0
            page.write_number(row, column, number, self.number_style(cell[1], abs(number)))
        elif isinstance(cell, tuple):
            page.write_string(row, column, "undefined", self.number_style(""))
        elif cell is not None:
            page.write_string(row, column, str(cell), text_style)

    def chart(self, title: str, across: str, unit: str, lines: list[dict[str, Any]]) -> Any:
        """A line chart, or None. A line keeps the colour of its place, even after empty ones."""
        drawn = [(number, line) for number, line in enumerate(lines) if line]
        if len(drawn) > MOST_LINES:
            title, drawn = f"{title} (first {MOST_LINES} of {len(drawn)})", drawn[:MOST_LINES]
        if not drawn:
            return None
        chart = self.file.add_chart({"type": "scatter", "subtype": "straight"})
        for number, line in drawn:
            stroke = {"color": COLOURS[number % len(COLOURS)], "width": 1.75}
            stroke |= {"dash_type": "dash"} if number >= len(COLOURS) else {}
            chart.add_series(line["series"] | {"line": stroke})
        numbers = np.concatenate([line["numbers"] for _, line in drawn])
        numbers = numbers[np.isfinite(numbers)]
        low, high = (numbers.min(), numbers.max()) if numbers.size else (0, 0)
        percent = unit_words(unit).startswith("%")
        layout = "0%" if high - low > 0.08 else "0.0%" if high - low > 0.008 else "0.00%"
        vertical: dict[str, Any] = {
            "name": literal(self.words(unit)),
            "num_format": layout if percent else "General",
        }
        if high - low < 1e-7:
            # A flat line would otherwise be scaled until its rounding error fills the chart.
            vertical |= {"min": round(low - 0.01, 2), "max": round(high + 0.01, 2)}
        first = min(line["span"][0] for _, line in drawn) // 10 * 10
        last = -(-max(line["span"][1] for _, line in drawn) // 10) * 10
        horizontal = {"name": across, "min": first, "max": last, "num_format": "0"}
        self.dress(chart, title, horizontal | {"crossing": "min"}, vertical)
        return chart

    def dress(self, chart: Any, title: str, x: dict[str, Any], y: dict[str, Any]) -> None:
        common = {"name_font": {"name": "Arial", "bold": False, "size": 9}, "label_position": "low"}
        common["num_font"] = {"name": "Arial", "size": 8}
        grid = {"major_gridlines": {"visible": True, "line": {"color": "#E3E3E3"}}}
        chart.set_title(
            {"name": literal(title), "name_font": {"name": "Arial", "size": 10, "color": NAVY}}
        )
        chart.set_x_axis(common | x)
        chart.set_y_axis(common | grid | y)
        chart.set_legend({"position": "bottom", "font": common["num_font"]})
        chart.set_size({"width": CHART_WIDTH, "height": CHART_HEIGHT})

    def place(self, page: Any, charts: list[Any], top: int, left: int, across: int = 2) -> int:
        """Lay charts out in a grid, and return the first row below them."""
        charts = [chart for chart in charts if chart is not None]
        for number, chart in enumerate(charts):
            down, right = divmod(number, across)
            offsets = {
                "x_offset": right * (CHART_WIDTH + 10),
                "y_offset": down * (CHART_HEIGHT + 20),
            }
            page.insert_chart(top, left, chart, offsets | {"object_position": 1})
        tall = (CHART_HEIGHT + 20) // 20
        bottom = top + -(-len(charts) // across) * tall
        if across > 1:
            # No chart is cut in two on paper.
            breaks = [*range(top + 2 * tall, bottom, 2 * tall), bottom]
            page.set_h_pagebreaks([*page.hbreaks, *([top] if top > tall else []), *breaks])
        return bottom

    def content(self) -> bytes:
        from .fast import with_appended_rows, write_points_quickly

        for chart in self.file.charts:
            write_points_quickly(chart)
        self.file.close()
        return with_appended_rows(self._buffer, self.file.worksheets())
