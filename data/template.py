"""Writes an example as a formatted workbook to edit."""

import io
from pathlib import Path
from textwrap import wrap
from typing import Any

from .catalogue.government.spending import INDEXATION, KINDS
from .declarations import Catalogue, Input, Setting
from .files.cells import Cell, plain
from .files.sheets import Sheet, read_sheets
from .files.tables import find_table
from .files.writing import new_xlsx, write_atomically
from .inputs import forecast, lines, scenarios
from .inputs.goals import declared_target
from .problems import refuse
from .workbook import calibration
from .workbook.own_blocks import BlockFiles, with_blocks
from .workbook.reader import read_workbook

EXAMPLES = Path(__file__).parent / "examples"

_PURPOSE = {
    "settings": "The economy's size, its blocks and how its budget is closed.",
    "parameters": "Inputs with one value. One that varies by age or year has a sheet of its name.",
    "calibration": "Base-year targets, and the input that each one determines.",
    "spending": "Further spending lines. Give each an amount in Parameters or on its own sheet.",
    "scenarios": "Changes to the baseline, applied in order after calibration.",
    "forecast": "Targets by year, and the input whose path each determines. Add a column a year.",
}
_WIDTHS = {
    "meaning": 70,
    "source": 55,
    "unit": 18,
    "value": 18,
    "kind": 14,
    "indexation": 16,
    "met_in": 22,
}
_WIDTHS |= dict.fromkeys(("setting", "parameter", "target", "determines", "scenario", "line"), 29)
_SPARE_ROWS = 200


def example_names() -> list[str]:
    return sorted(folder.name for folder in EXAMPLES.iterdir() if folder.is_dir())


def example_folder(name: str) -> Path:
    return EXAMPLES / Cell(name, "EXAMPLE").choice(example_names(), "example")


def write_example(name: str, path: Path, blocks: BlockFiles = ()) -> None:
    """Write the example `name` to a new xlsx file, with a row for each input of `blocks`."""
    folder = example_folder(name)
    if path.suffix.lower() != ".xlsx":
        raise refuse(str(path), "the workbook's name must end in .xlsx")
    if path.exists():
        raise refuse(str(path), "exists already; choose another name or remove it")
    standard = read_workbook(folder).known
    known = with_blocks(standard, blocks)
    own = [declared for key, declared in known.inputs.items() if key not in standard.inputs]
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, _Writer(known, own).book(name, read_sheets(folder)))


class _Writer:
    def __init__(self, known: Catalogue, own: list[Input]) -> None:
        self.known, self.own = known, own
        self.buffer = io.BytesIO()
        self.file = new_xlsx(self.buffer)
        style = self.file.add_format
        self.title = style({"bold": True, "font_size": 14, "font_color": "#1F3864"})
        band = {"bold": True, "font_color": "white", "bg_color": "#1F3864"}
        self.header = style(band | {"align": "left"})
        self.entry = style({"font_color": "#0000C0", "valign": "top", "align": "left"})
        # Text format stops Excel from turning an age range such as 5-9 into a date.
        self.ages = style({"num_format": "@", "valign": "top"})
        self.name = style({"valign": "top", "align": "left"})
        self.note = style({"font_color": "#595959", "text_wrap": True, "valign": "top"})

    def book(self, example: str, sheets: list[Sheet]) -> bytes:
        named = {plain(sheet.name): sheet for sheet in sheets}
        contents = self.file.add_worksheet("Contents")
        listed = [(name.title(), purpose) for name, purpose in _PURPOSE.items()]
        self._settings(named["settings"])
        self._parameters(named["parameters"])
        self._calibration(named["calibration"])
        self._spending(named.get("spending"))
        self._scenarios(named["scenarios"])
        self._forecast(named.get("forecast"))
        for name, declared in self.known.inputs.items():
            if name in named:
                self._profile(name, named[name])
                listed.append((name, declared.meaning))
        contents.hide_gridlines(2)
        contents.set_landscape()
        contents.fit_to_pages(1, 0)
        contents.set_column(0, 0, 28)
        contents.set_column(1, 1, 100)
        contents.write(0, 0, f"pyolg workbook: {example}", self.title)
        about = [row[0] for row in named["contents"].rows if row]
        about.append("Edit the blue cells, then run: olg run BOOK.xlsx --out results")
        contents.write_column(1, 0, about)
        top = len(about) + 2
        contents.write_row(top, 0, ["sheet", "holds"], self.header)
        for row, (name, purpose) in enumerate(listed, top + 1):
            contents.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            contents.write(row, 1, purpose)
        self.file.close()
        return self.buffer.getvalue()

    def _table(
        self, page: Any, top: int, columns: list[str], rows: list[dict[str, str]], **lists: Any
    ) -> None:
        """Rows under a frozen header. `lists` gives a column its drop-down choices."""
        page.freeze_panes(top + 1, 1)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        for number, row in enumerate(rows, top + 1):
            # LibreOffice does not fit rows to wrapped text when it opens a file.
            tall = max(len(wrap(row.get(x, ""), _WIDTHS[x])) for x in ("meaning", "source"))
            if tall > 1:
                page.set_row(number, 15 * tall)
        for column, heading in enumerate(columns):
            style = self.entry if heading == "value" or heading.isdigit() else self.name
            style = self.note if heading in ("unit", "meaning", "source") else style
            style = self.ages if heading in ("age", "ages") else style
            page.set_column(column, column, _WIDTHS.get(heading, 11), style)
            page.write(top, column, _typed(heading), self.header)
            for number, row in enumerate(rows, top + 1):
                if text := row.get(heading):
                    page.write(number, column, text if style is self.ages else _typed(text), style)
            if heading in lists:
                rule = {"validate": "list", "source": list(lists[heading])}
                page.data_validation(top + 1, column, top + len(rows) + _SPARE_ROWS, column, rule)

    def _page(self, name: str, columns: list[str], rows: list[dict[str, str]], **lists: Any) -> Any:
        page = self.file.add_worksheet(name.title())
        page.write(0, 0, name.title(), self.title)
        page.write(1, 0, _PURPOSE[name], self.name)
        self._table(page, 3, columns, rows, **lists)
        return page

    def _settings(self, sheet: Sheet) -> None:
        rows = _records(sheet, "setting")
        stated = {row["setting"] for row in rows}
        stated |= {f"{line.name}_indexation" for line in self.known.lines[2:]}
        rows += [
            {"setting": name, "value": _default(declared), "source": "default"}
            for name, declared in self.known.settings.items()
            if name not in stated
        ]
        order = list(self.known.settings)
        rows.sort(key=lambda row: order.index(row["setting"]))
        for row in rows:
            row["meaning"] = self.known.settings[row["setting"]].meaning
        page = self._page("settings", ["setting", "value", "region", "meaning", "source"], rows)
        for number, row in enumerate(rows, 4):
            if choices := self.known.settings[row["setting"]].choices:
                rule = {"validate": "list", "source": list(choices)}
                page.data_validation(number, 1, number, 1, rule)

    def _parameters(self, sheet: Sheet) -> None:
        rows = _records(sheet, "parameter")
        for each in self.own:
            value = "" if each.default is None else repr(each.default)
            rows.append({"parameter": each.name, "value": value, "source": "the block's default"})
        for row in rows:
            declared = self.known.inputs[row["parameter"]]
            row.update(unit=declared.unit, meaning=declared.meaning)
        columns = ["parameter", "value", "region", "sex", "unit", "meaning", "source"]
        self._page("parameters", columns, rows, sex=("female", "male"))

    def _calibration(self, sheet: Sheet) -> None:
        rows = _records(sheet, "target")
        for row in rows:
            declared = declared_target(row["target"], self.known)
            row.update(unit=declared.unit, meaning=declared.meaning)
        columns = ["target", "value", "determines", "how", "met_in", "region"]
        columns += ["unit", "meaning", "source"]
        self._page("calibration", columns, rows, how=calibration.WAYS, met_in=calibration.MOMENTS)

    def _spending(self, sheet: Sheet | None) -> None:
        rows = _records(sheet, "line") if sheet else []
        columns = [*lines.COLUMNS, "meaning", "source"]
        self._page(
            "spending", columns, rows, kind=KINDS, indexation=INDEXATION, taxed=("yes", "no")
        )

    def _scenarios(self, sheet: Sheet) -> None:
        rows, columns = _records(sheet, "scenario"), list(scenarios.COLUMNS)
        # Only rows that are targets have these.
        columns += [
            x for x in forecast.COLUMNS if x not in columns and any(row.get(x) for row in rows)
        ]
        columns.append("source")
        self._page(
            "scenarios", columns, rows, operation=scenarios.OPERATIONS, sex=("female", "male")
        )

    def _forecast(self, sheet: Sheet | None) -> None:
        rows = _records(sheet, "target") if sheet else []
        years = [name for name in (rows[0] if rows else ()) if name[0].isdigit()]
        columns = [*forecast.COLUMNS, *forecast.SELECTORS, *years, "source"]
        self._page("forecast", columns, rows, how=calibration.WAYS, sex=("female", "male"))

    def _profile(self, name: str, sheet: Sheet) -> None:
        declared = self.known.inputs[name]
        page = self.file.add_worksheet(name)
        page.write(0, 0, name, self.title)
        source = next(row[1] for row in sheet.rows if row and plain(row[0]) == "source")
        notes = {"meaning": declared.meaning, "unit": declared.unit, "source": source}
        for number, note in enumerate(notes.items(), 1):
            page.write_row(number, 0, note, self.name)
        heading = "age" if "age" in declared.axes else "region"
        self._table(page, 5, list(find_table(sheet, [heading]).columns), _records(sheet, heading))


def _records(sheet: Sheet, heading: str) -> list[dict[str, str]]:
    table = find_table(sheet, [heading])
    columns = list(table.columns)
    return [{name: record[name].text for name in columns} for record in table.records(columns)]


def _default(declared: Setting) -> str:
    value = declared.default
    return ", ".join(value) if isinstance(value, tuple) else "" if value is None else str(value)


def _typed(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text
