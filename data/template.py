"""Writes an example or a country as a formatted workbook to edit."""

import atexit
import io
import shutil
import tempfile
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from textwrap import wrap
from typing import Any

from .catalogue import TOPICS
from .catalogue.government.spending import INDEXATION, KINDS
from .countries.page import draw_assumptions, draw_country, draw_history
from .countries.published import Country, country_names
from .countries.sheets import country_sheets
from .declarations import SEXES, Catalogue, Setting
from .demography import project
from .files.cells import Cell, plain, tidy
from .files.sheets import Sheet
from .files.tables import find_table
from .files.writing import new_xlsx, write_atomically
from .inputs import forecast, own_rows, scenarios
from .inputs.goals import declared_target
from .names import as_written
from .problems import refuse, suggestion
from .workbook import calibration, notes
from .workbook.book import Workbook
from .workbook.own_blocks import BlockFiles, with_blocks
from .workbook.reader import named_sheets, workbook_of

EXAMPLES = Path(__file__).parent / "examples"
# The folders of these examples hold only the sheets that differ from those of another.
_BASED_ON = {
    "ak-open": "ak-closed",
    "ak-no-income-effect": "ak-closed",
    "netherlands-aligned": "netherlands",
}

_PURPOSE = {
    "settings": "The economy's size, its blocks and how its budget is closed.",
    "parameters": "Inputs with one value. One that varies by age or year has a sheet of its name.",
    "calibration": "Base-year targets, and the input that each one determines.",
    "spending": "Further spending lines. Give each an amount in Parameters or on its own sheet.",
    "scenarios": "Changes to the baseline, applied in order after calibration.",
    "forecast": "Targets by year, and the input whose path each determines. Add a column a year.",
    "brief": "Your words for the report's first page: a title, caveats, what the baseline is.",
}
_FIGURES = {
    "Country": "Headline figures of the base year, which all the rest follows.",
    "History": "Published and forecast figures by year, which the baseline passes through.",
    "Assumptions": "Growth, interest, work and the costs of health, by decade.",
}
# The population's assumptions that the sheet Assumptions shows, each with its series.
_PEOPLE = {
    "total_fertility": "total_fertility",
    "life_expectancy, women": "life_expectancy_female",
    "life_expectancy, men": "life_expectancy_male",
    "net_migration": "net_migration",
}
# By the catalogue's topics: a heading, and the colour of its sheets' tabs.
_TOPICS = {
    "economy": ("Economy", "#555555"),
    "demography": ("Population", "#009E73"),
    "households": ("Households", "#0072B2"),
    "propensities": ("Households", "#0072B2"),
    "firms": ("Firms", "#56B4E9"),
    "markets": ("Capital market", "#56B4E9"),
    "government": ("Taxes and debt", "#D55E00"),
    "pensions": ("Pensions", "#CC79A7"),
    "schedules": ("Taxes and debt", "#D55E00"),
    "spending": ("Spending", "#E69F00"),
    "own": ("Your own blocks", "#000000"),
}
_ORDER = [heading for heading, _ in _TOPICS.values()]
# The key of a row whose value calibration overwrites.
_OVERWRITTEN = "overwritten"
_WIDTHS = {
    "meaning": 70,
    "source": 55,
    "unit": 18,
    "value": 18,
    "kind": 14,
    "may_be_negative": 17,
    "indexation": 16,
    "met_in": 22,
    "topic": 16,
    "note": 34,
    "description": 45,
    "text": 100,
    "{History}": 24,
    "{Assumptions}": 44,
}
_WIDTHS |= dict.fromkeys(("setting", "parameter", "target", "determines", "scenario", "line"), 29)
_WRAPPED = ("unit", "meaning", "source", "note", "description", "text")
_SPARE_ROWS = 200


def example_names() -> list[str]:
    return sorted(folder.name for folder in EXAMPLES.iterdir() if folder.is_dir())


def example_folder(name: str) -> Path:
    """All of the example's sheets. Those of one that builds on another last until exit."""
    name = Cell(name, "EXAMPLE").choice(example_names(), "example")
    if name not in _BASED_ON:
        return EXAMPLES / name
    folder = Path(tempfile.mkdtemp(prefix=f"olg-{name}-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for part in (_BASED_ON[name], name):
        for file in (EXAMPLES / part).iterdir():
            shutil.copyfile(file, folder / file.name)
    return folder


def write_example(name: str, path: Path, blocks: BlockFiles = ()) -> None:
    """Write the example `name` to a new xlsx file, with a row for each input of `blocks`."""
    folder = example_folder(name)
    sheets = named_sheets(folder)
    _write(name, sheets, workbook_of(sheets, str(folder)), path, blocks)


def find_country(label: str, place: str = "--country") -> Country:
    """By its English name or any of its codes. It need not be one that has figures."""
    if (label := tidy(label)).title() in country_names():
        return Country(label.title())
    # Loading the list of all countries would slow every other start.
    from .importing.areas import area_name, is_country

    if not is_country(label):
        hint = suggestion(label, country_names()) or "; give its English name or ISO code"
        raise refuse(place, f"unknown country '{Cell(label, place).shown}'{hint}")
    # A comma would part the name into two regions.
    return Country(area_name(label).partition(",")[0])


def listed_country(label: str, place: str = "--country") -> Country:
    if not (country := find_country(label, place)).listed:
        text = f"pyolg has no figures for {country.name}; `olg new --country` writes a workbook "
        raise refuse(place, f"{text}to fill in. It has them for {', '.join(country_names())}")
    return country


def write_country(
    country: Country,
    path: Path,
    blocks: BlockFiles = (),
    fifths: bool = False,
    population: str = "official",
) -> None:
    sheets = country_sheets(country, fifths, population)
    # A workbook with blanks cannot be read, and any other shows what the template calibrates.
    whole = sheets if country.listed else country_sheets(Country(country_names()[0]), fifths)
    _write(country.name, sheets, workbook_of(whole, country.name), path, blocks)


def _write(
    name: str, sheets: dict[str, Sheet], source: Workbook, path: Path, blocks: BlockFiles
) -> None:
    if path.suffix.lower() != ".xlsx":
        raise refuse(str(path), "the workbook's name must end in .xlsx")
    if path.exists():
        raise refuse(str(path), "exists already; choose another name or remove it")
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, _Writer(source, with_blocks(source.known, blocks)).book(name, sheets))


class _Writer:
    def __init__(self, source: Workbook, known: Catalogue) -> None:
        own = [x for x in known.inputs.values() if x.name not in source.known.inputs]
        self.own = [replace(x, name=as_written(x.name)) for x in own]
        inputs = source.known.inputs | {x.name: x for x in self.own}
        self.source, self.known = source, replace(known, inputs=inputs)
        self.topics = {x.name: "own" for x in self.own} | {
            x.name: name for name, each in TOPICS.items() for x in (*each.SETTINGS, *each.INPUTS)
        }
        self.buffer = io.BytesIO()
        self.file = new_xlsx(self.buffer)
        style = self.file.add_format
        self.title = style({"bold": True, "font_size": 14, "font_color": "#1F3864"})
        band = {"bold": True, "font_color": "white", "bg_color": "#1F3864"}
        self.header = style(band | {"align": "left"})
        plain_cell = {"valign": "top", "align": "left"}
        self.name = style(plain_cell)
        self.entry = style(plain_cell | {"font_color": "#0000C0"})
        grey = {"font_color": "#7F7F7F", "bg_color": "#E7E6E6", "italic": True}
        self.overwritten = style(plain_cell | grey)
        self.topic = style({"bold": True, "font_color": "#1F3864", "valign": "top"})
        self.rule = style({"top": 1, "top_color": "#1F3864"})
        # Text format stops Excel from turning an age range such as 5-9 into a date.
        self.ages = style({"num_format": "@", "valign": "top"})
        self.note = style({"font_color": "#595959", "text_wrap": True, "valign": "top"})

    def book(self, example: str, named: dict[str, Sheet]) -> bytes:
        said = _records(named["brief"], "item") if "brief" in named else []
        listed = [(name.title(), "General", purpose) for name, purpose in _PURPOSE.items()]
        if "country" in named:
            self._country(named, [row["text"] for row in said if row["item"] == "caveat"])
            listed[:0] = [(name, "General", purpose) for name, purpose in _FIGURES.items()]
        contents = self.file.add_worksheet("Contents")
        self._settings(named["settings"])
        self._parameters(named["parameters"])
        self._calibration(named["calibration"])
        self._spending(named.get("spending"))
        self._scenarios(named["scenarios"])
        self._forecast(named.get("forecast"))
        self._brief(said)
        for name, declared in self.known.inputs.items():
            if name in named:
                self._profile(name, named[name])
                listed.append((name, self._topic(name)[0], declared.meaning))
        contents.hide_gridlines(2)
        contents.set_landscape()
        contents.fit_to_pages(1, 0)
        contents.set_column(0, 0, 28)
        contents.set_column(1, 1, 100)
        contents.set_column(2, 2, _WIDTHS["topic"])
        contents.write(0, 0, f"pyolg workbook: {example}", self.title)
        about = [row[0] for row in named["contents"].rows if row]
        about.append("Edit the blue cells, then run: olg run BOOK.xlsx --out results")
        about.append(
            "Calibration overwrites grey cells; change their targets on its sheet instead."
        )
        contents.write_column(1, 0, about)
        top = len(about) + 2
        contents.write_row(top, 0, ["sheet", "holds", "topic"], self.header)
        for row, (name, topic, purpose) in enumerate(listed, top + 1):
            contents.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            contents.write_row(row, 1, [purpose, topic])
        self._part_topics(contents, top, [topic for _, topic, _ in listed], 3)
        self.file.close()
        return self.buffer.getvalue()

    def _country(self, named: dict[str, Sheet], caveats: list[str]) -> None:
        draw_country(self.file, _records(named["country"], "figure"), caveats)
        draw_history(self.file, _records(named["history"], "figure"))
        people = {}
        if "population" in named:
            series, years = project(self.source.inputs()).series(), self.source.settings.grid.years
            people = {
                label: dict(zip(years.tolist(), series[name][0].tolist(), strict=False))
                for label, name in _PEOPLE.items()
            }
        draw_assumptions(self.file, _records(named["assumptions"], "figure"), people)

    def _topic(self, name: str) -> tuple[str, str]:
        return _TOPICS[self.topics.get(name, "spending")]

    def _by_topic(self, rows: list[dict[str, str]], key: str) -> list[dict[str, str]]:
        for row in rows:
            row["topic"] = self._topic(row[key])[0]
        return sorted(rows, key=lambda row: _ORDER.index(row["topic"]))

    def _part_topics(self, page: Any, top: int, topics: list[str], width: int) -> None:
        """A line above each topic's first row."""
        for row, (before, topic) in enumerate(pairwise(topics), top + 2):
            if topic != before:
                always = {"type": "formula", "criteria": "TRUE", "format": self.rule}
                page.conditional_format(row, 0, row, width - 1, always)

    def _calibrated(self, name: str, region: str) -> dict[str, str]:
        """What calibration leaves of an input: nothing, or its shape by age, sex and year."""
        regions = [region] if region else self.source.settings["regions"]
        pairings = [x for x in self.source.pairings if x.parameter == name and x.region in regions]
        if not pairings:
            return {}
        targets = " and ".join(dict.fromkeys(x.target for x in pairings))
        if set(regions) - {x.region for x in pairings}:
            return {"note": f"In some regions, calibration sets it to meet {targets}."}
        entries = [
            x for x in self.source.profiles[name].entries if x.group.region in (None, *regions)
        ]
        values = {(x.group.region, value) for x in entries for value in x.values.values()}
        is_flat = len(values) == len({region for region, _ in values})
        by_age = any("age" in declared_target(x.target, self.known).axes for x in pairings)
        if is_flat or (by_age and len(self.source.profiles[name].years) < 2):
            return {"note": f"Calibrated to {targets}.", _OVERWRITTEN: "yes"}
        return {"note": f"Only the shape counts: the level is calibrated to {targets}."}

    def _table(
        self, page: Any, top: int, columns: list[str], rows: list[dict[str, str]], **lists: Any
    ) -> None:
        """Rows under a frozen header. `lists` gives a column its drop-down choices."""
        page.freeze_panes(top + 1, 1)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        self._part_topics(page, top, [row.get("topic", "") for row in rows], len(columns))
        wrapped = [x for x in columns if x in _WRAPPED]
        for number, row in enumerate(rows, top + 1):
            # LibreOffice does not fit rows to wrapped text when it opens a file.
            tall = max((len(wrap(row.get(x, ""), _WIDTHS[x])) for x in wrapped), default=1)
            if tall > 1:
                page.set_row(number, 15 * tall)
        for column, heading in enumerate(columns):
            style = self.entry if heading == "value" or _is_year(heading) else self.name
            style = self.note if heading in _WRAPPED else style
            style = self.topic if heading == "topic" else style
            style = self.ages if heading in ("age", "ages") else style
            page.set_column(column, column, _WIDTHS.get(heading, 11), style)
            page.write(top, column, _typed(heading), self.header)
            for number, row in enumerate(rows, top + 1):
                if text := row.get(heading):
                    own = self.overwritten if style is self.entry and _OVERWRITTEN in row else style
                    value = text if style in (self.ages, self.note) else _typed(text)
                    write = page.write_string if isinstance(value, str) else page.write_number
                    write(number, column, value, own)
            if heading in lists:
                rule = {"validate": "list", "source": list(lists[heading])}
                page.data_validation(top + 1, column, top + len(rows) + _SPARE_ROWS, column, rule)

    def _page(self, name: str, columns: list[str], rows: list[dict[str, str]], **lists: Any) -> Any:
        page = self.file.add_worksheet(name.title())
        page.write(0, 0, name.title(), self.title)
        page.write(1, 0, _PURPOSE[name], self.name)
        grid = self.source.settings.grid
        self._table(page, 3, grid.columns(columns), rows, group=grid.groups, **lists)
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
        rows = self._by_topic(rows, "setting")
        columns = ["setting", "value", "region", "topic", "meaning", "source"]
        page = self._page("settings", columns, rows)
        for number, row in enumerate(rows, 4):
            if choices := self.known.settings[row["setting"]].choices:
                rule = {"validate": "list", "source": list(choices)}
                page.data_validation(number, 1, number, 1, rule)

    def _parameters(self, sheet: Sheet) -> None:
        own = {x.name for x in self.own}
        rows = [row for row in _records(sheet, "parameter") if row["parameter"] not in own]
        for each in self.own:
            value = "" if each.default is None else repr(each.default)
            rows.append({"parameter": each.name, "value": value, "source": "the block's default"})
        for row in rows:
            declared = self.known.inputs[row["parameter"]]
            row.update(unit=declared.unit, meaning=declared.meaning)
            row.update(self._calibrated(declared.name, row.get("region", "")))
        columns = ["parameter", "value", "region", "sex", "group"]
        columns += ["topic", "unit", "meaning", "note", "source"]
        self._page("parameters", columns, self._by_topic(rows, "parameter"), sex=SEXES)

    def _calibration(self, sheet: Sheet) -> None:
        rows = _records(sheet, "target")
        for row in rows:
            declared = declared_target(row["target"], self.known)
            row.update(unit=declared.unit, meaning=declared.meaning)
        columns = ["target", "value", "determines", "how", "met_in", "region"]
        columns += ["topic", "unit", "meaning", "source"]
        rows = self._by_topic(rows, "determines")
        self._page("calibration", columns, rows, how=calibration.WAYS, met_in=calibration.MOMENTS)

    def _spending(self, sheet: Sheet | None) -> None:
        rows = _records(sheet, "line") if sheet else []
        columns = [*own_rows.LINE_COLUMNS, "meaning", "source"]
        answers = dict.fromkeys(own_rows.ANSWERS, ("yes", "no"))
        self._page("spending", columns, rows, kind=KINDS, indexation=INDEXATION, **answers)

    def _scenarios(self, sheet: Sheet) -> None:
        rows, columns = _records(sheet, "scenario"), list(scenarios.COLUMNS)
        # Only rows that are targets have these.
        columns += [
            x for x in forecast.COLUMNS if x not in columns and any(row.get(x) for row in rows)
        ]
        columns += ["description", "source"]
        self._page("scenarios", columns, rows, operation=scenarios.OPERATIONS, sex=SEXES)

    def _forecast(self, sheet: Sheet | None) -> None:
        rows = _records(sheet, "target") if sheet else []
        years = [name for name in (rows[0] if rows else ()) if _is_year(name)]
        columns = [*forecast.COLUMNS, *forecast.SELECTORS, *years, "source"]
        self._page("forecast", columns, rows, how=calibration.WAYS, sex=SEXES)

    def _brief(self, rows: list[dict[str, str]]) -> None:
        rows += [{"item": x} for x in notes.ITEMS if all(row["item"] != x for row in rows)]
        self._page(notes.SHEET, list(notes.COLUMNS), rows, item=notes.ITEMS)

    def _profile(self, name: str, sheet: Sheet) -> None:
        declared = self.known.inputs[name]
        page = self.file.add_worksheet(name)
        page.write(0, 0, name, self.title)
        source = next(row[1] for row in sheet.rows if row and plain(row[0]) == "source")
        page.set_tab_color(self._topic(name)[1])
        heading = "age" if "age" in declared.axes else "region"
        rows = _records(sheet, heading)
        columns = list(rows[0])
        marks = {x: self._calibrated(name, x) for x in {row.get("region", ""): 0 for row in rows}}
        about = {"meaning": declared.meaning, "unit": declared.unit, "source": source}
        if said := dict.fromkeys(mark["note"] for mark in marks.values() if mark):
            about["note"] = " ".join(said)
        for number, note in enumerate(about.items(), 1):
            page.write_row(number, 0, note, self.name)
        rows = [marks[row.get("region", "")] | row for row in rows]
        self._table(page, 5, columns, rows)


def _records(sheet: Sheet, heading: str) -> list[dict[str, str]]:
    table = find_table(sheet, [heading])
    # Periods and formulas stay as they are written.
    names = {x: table.heading(x).text if _is_year(x) else x for x in table.columns}
    return [{names[x]: record[x].text for x in names} for record in table.records(list(names))]


def _is_year(heading: str) -> bool:
    return heading[0] in "{0123456789"


def _default(declared: Setting) -> str:
    value = declared.default
    return ", ".join(value) if isinstance(value, tuple) else "" if value is None else str(value)


def _typed(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text
