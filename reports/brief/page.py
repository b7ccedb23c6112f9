"""A4 pages of text, tables and charts. Heights are known first, so nothing is cut."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from ..sheets.book import NAVY, Book
from .figures import Figure, Row, Table, clipped

# In pixels: a label, a unit, and eight numbers.
COLUMNS = (204, 96, *(56,) * 8)
WIDTH = sum(COLUMNS)
# In points, a little less than what A4 holds at this width.
HEIGHT, CHART_HEIGHT = 790, 205
# On its side, with eleven numbers.
WIDE_COLUMNS, WIDE_HEIGHT = (250, 96, *(66,) * 11), 490
# A row of a spreadsheet is at most 409 points high.
LONGEST = 1800
GREY, ALERT = "#595959", "#9C2A00"
# Arial's letters, as shares of the font's size.
_WIDTHS = dict.fromkeys(" .,:;!'()-/ijlftI“”", 0.3) | dict.fromkeys("mwMW%@…", 0.92) | {"r": 0.35}


def _width(text: str) -> float:
    return sum(
        _WIDTHS.get(x) or (1.05 if x > "\u2e7f" else 0.72 if x.isupper() or x > "ɏ" else 0.56)
        for x in text
    )


def text_height(text: str, pixels: int, size: float = 10, bold: bool = False) -> float:
    """What wrapped text needs, in points. Spreadsheets do not fit merged cells themselves."""
    room, count = (pixels - 6) * 0.75 / size / (1.1 if bold else 1.02), 0
    for paragraph in text.split("\n"):
        used, count = 0.0, count + 1
        for width in map(_width, paragraph.split(" ")):
            if used and used + width > room:
                used, count = 0.0, count + 1
            count, used = count + int(width // room), used + width % room + _WIDTHS[" "]
    return count * size * 1.25


@dataclass(frozen=True)
class Item:
    """One row of the sheet."""

    height: float
    write: Callable[[int], None] = lambda row: None
    # No page ends just below it, if that can be helped.
    stays: bool = False


def page_starts(items: list[Item], height: float = HEIGHT) -> list[int]:
    """The rows that begin the second page and later ones."""
    starts: list[int] = []
    used, row = 0.0, 0
    while row < len(items):
        end = next((n for n in range(row, len(items)) if not items[n].stays), len(items) - 1) + 1
        if used and used + sum(x.height for x in items[row:end]) > height:
            starts, used = [*starts, row], 0.0
        for number in range(row, end):
            if used + items[number].height > height:
                starts, used = [*starts, number], 0.0
            used += items[number].height
        row = end
    return starts


class Page:
    """Makes items, and then writes those that were chosen."""

    def __init__(self, book: Book, name: str, is_wide: bool = False) -> None:
        self.book, self.sheet = book, book.file.add_worksheet(name)
        self.columns: tuple[int, ...] = WIDE_COLUMNS if is_wide else COLUMNS
        self.height = WIDE_HEIGHT if is_wide else HEIGHT
        self.width, self.last = sum(self.columns), len(self.columns) - 1
        if is_wide:
            self.sheet.set_landscape()
        for number, pixels in enumerate(self.columns):
            self.sheet.set_column_pixels(number, number, pixels)

    def write(self, items: list[Item]) -> None:
        sheet = self.sheet
        for row, item in enumerate(items):
            sheet.set_row(row, min(item.height, 409))
            item.write(row)
        sheet.hide_gridlines(2)
        sheet.set_paper(9)
        sheet.set_margins(0.55, 0.55, 0.55, 0.65)
        sheet.set_footer("&L&8&A&R&8&P", {"margin": 0.3})
        sheet.print_area(0, 0, len(items) - 1, self.last)
        sheet.fit_to_pages(1, 0)
        sheet.set_h_pagebreaks(page_starts(items, self.height))

    def _put(self, row: int, first: int, last: int, text: str, **look: Any) -> None:
        style = self.book.style(**{"text_wrap": True, "valign": "top", "align": "left"} | look)
        if last > first:
            self.sheet.merge_range(row, first, row, last, "", style)
        self.sheet.write_string(row, first, text, style)

    def text(self, text: str, size: float = 10, stays: bool = False, **look: Any) -> Item:
        text = clipped(text, LONGEST)
        height = text_height(text, self.width, size, look.get("bold", False)) + 5
        return Item(
            height, lambda row: self._put(row, 0, self.last, text, font_size=size, **look), stays
        )

    def title(self, text: str, about: str) -> list[Item]:
        head = self.text(clipped(text, 150), 17, True, bold=True, font_color=NAVY)
        return [head, self.note(about, stays=True)]

    def note(self, text: str, stays: bool = False) -> Item:
        return self.text(text, 8.5, stays, font_color=GREY)

    def alert(self, text: str) -> Item:
        return self.text(text, font_color=ALERT, bg_color="#FDF1EA", valign="vcenter")

    def heading(self, text: str) -> list[Item]:
        look = {"bold": True, "font_color": NAVY, "bottom": 1, "bottom_color": NAVY}
        line = self.text(text, 12, True, valign="bottom", **look)
        return [replace(line, height=line.height + 6), Item(5, stays=True)]

    def paragraph(self, label: str, text: str, size: float = 10, **look: Any) -> Item:
        """Text, with a few words in the margin."""
        text = clipped(text, LONGEST)

        def write(row: int) -> None:
            self._put(row, 0, 0, label, bold=True, font_color=NAVY, font_size=size)
            self._put(row, 1, self.last, text, font_size=size, **look)

        heights = (
            text_height(label, self.columns[0], size, True),
            text_height(text, self.width - self.columns[0], size),
        )
        return Item(max(heights) + size / 2, write)

    def named(self, label: str, text: str) -> Item:
        """A paragraph that says what the next one is about."""
        return replace(self.paragraph(label, text, italic=True, font_color=GREY), stays=True)

    def charts(self, charts: list[Any]) -> Iterator[Item]:
        """Two to a row. Each comes as a function, since a chart that is made must be used."""

        def pair(makers: list[Any]) -> Item:
            def write(row: int) -> None:
                for number, chart in enumerate(make() for make in makers):
                    chart.set_size(
                        {"width": self.width // 2 - 4, "height": CHART_HEIGHT * 4 // 3 - 6}
                    )
                    chart.set_chartarea({"border": {"none": True}})
                    self.sheet.insert_chart(row, 0, chart, {"x_offset": number * self.width // 2})

            return Item(CHART_HEIGHT, write)

        yield from (pair(charts[n : n + 2]) for n in range(0, len(charts), 2))

    def table(self, table: Table) -> list[Item]:
        """It is kept on one page if it fits on one."""
        rows = [self._row(row, len(table.headings)) for row in table.rows.values()]
        notes = [Item(3, stays=True), self.note(table.note, stays=True)] if table.note else []
        return [self._header(table), *rows, *notes, Item(12)]

    def _header(self, table: Table) -> Item:
        band = {"bold": True, "font_color": "white", "bg_color": NAVY, "valign": "vcenter"}
        start = len(self.columns) - len(table.headings)

        def write(row: int) -> None:
            self._put(row, 0, start - 1, table.title, font_size=9, **band)
            for column, text in enumerate(table.headings, start):
                self._put(row, column, column, text, font_size=8, align="right", **band)

        heights = [text_height(x, self.columns[-1], 8, True) for x in table.headings]
        height = max([text_height(table.title, sum(self.columns[:start]), 9, True), *heights])
        return Item(height + 6, write, stays=True)

    def _row(self, row: Row, count: int) -> Item:
        start = len(self.columns) - count
        look: dict[str, Any] = {"font_size": 9, "bold": row.strong, "valign": "vcenter"}
        look |= {"bottom": 1, "bottom_color": "#E3E3E3"}
        if not row.cells:
            look |= {"bold": True, "font_color": NAVY, "bg_color": "#EEF2F8"}
        last = self.last if not row.cells else 0 if row.unit else start - 1
        small = look | {"font_size": 7.5, "bold": False, "font_color": GREY}

        def write(number: int) -> None:
            self._put(number, 0, last, row.label, **look)
            if row.unit:
                self._put(number, 1, start - 1, row.unit, **small)
            for column, cell in enumerate(row.cells, start):
                if isinstance(cell, Figure) and cell.value is not None:
                    tight = {"font_size": 7.5} if len(cell.text(size_only=True)) > 7 else {}
                    style = self.book.style(num_format=cell.layout, **look | tight)
                    self.sheet.write_number(number, column, cell.value, style)
                    cell.place = cell.place or (self.sheet.name, number, column)
                else:
                    text = "undefined" if isinstance(cell, Figure) else cell or ""
                    self._put(number, column, column, text, align="right", **small)

        heights = (
            text_height(row.label, sum(self.columns[: last + 1]), 9, look["bold"]),
            text_height(row.unit, sum(self.columns[1:start]), 7.5),
            *(text_height(x, self.columns[-1], 7.5) for x in row.cells if isinstance(x, str)),
        )
        return Item(max(heights) + 2.5, write, stays=True)
