"""What a workbook holds of one input, as rows that an import can add to."""

import re
from dataclasses import dataclass, field
from typing import Any

from ...declarations import SEXES, Input
from ...files.cells import age_label, plain
from ...files.sheets import Sheet
from ...files.tables import Record, find_table
from ...inputs.grid import Grid, read_group
from ...inputs.layouts import profile_table, year_columns
from ...inputs.periods import Span, years_of
from ...problems import refuse
from ..series.dataset import JANUARY, JULY, Columns, Dataset, sex_words, span_words

HEADER_ROW = 5
_HEAD_COUNTS = ("population", "net_migration")
_OWN = "the workbook's own"
_CONTINUED = ", and the workbook's earlier outlook after "


@dataclass
class Block:
    """The rows of one region and sex."""

    source: str
    columns: Columns = field(default_factory=dict)

    @property
    def area(self) -> str:
        return self.source.rpartition(": ")[2]

    @property
    def counted(self) -> str:
        """The day of a population's count, which its source names unless it is the usual one."""
        publisher = self.source.rpartition(": ")[0]
        usual = JULY if publisher.startswith("UN ") else JANUARY
        return next((day for day in (JANUARY, JULY) if f", {day}" in publisher), usual)

    @property
    def series(self) -> str:
        """The source without the variant: a projection continues the estimates."""
        return re.sub(r" \(.* variant\)(?=: )", "", self.source)

    def continued(self, after: int, columns: Columns) -> "Block":
        """With later years that are not the publisher's, as the source then says."""
        publisher = self.source.rpartition(": ")[0]
        return Block(f"{publisher}{_CONTINUED}{after}: {self.area}", self.columns | columns)

    @property
    def published(self) -> "Block":
        """Without the years that `continued` added."""
        found = re.search(rf"{_CONTINUED}(\d+)", self.source)
        if not found:
            return self
        columns = {span: x for span, x in self.columns.items() if span[0] <= int(found[1])}
        return Block(self.source.replace(found[0], ""), columns)


def _new_block(data: Dataset) -> Block:
    publisher, counted = data.origin.publisher, data.origin.counted
    if data.kind.name == "population" and Block(f"{publisher}: ").counted != counted:
        publisher += f", {counted}"
    return Block(publisher + f" ({data.variant} variant)" * bool(data.variant) + f": {data.area}")


@dataclass
class Contents:
    declared: Input
    grid: Grid
    blocks: dict[tuple[str, str | None], Block] = field(default_factory=dict)
    # Cells of the sheet Parameters that name this input: row, column and text.
    parameters: list[tuple[int, int, str]] = field(default_factory=list)

    def of(self, region: str) -> dict[str | None, Block]:
        return {sex: block for (name, sex), block in self.blocks.items() if name == region}

    def gaps(self) -> list[str]:
        """Whom it has no values for, in words."""
        gaps = []
        for region in self.grid.regions:
            sexes = self.of(region)
            where = [region] if len(self.grid.regions) > 1 else []
            if not sexes:
                gaps += where or ["everyone"]
            elif None not in sexes:
                gaps += [" in ".join([f"{sex}s", *where]) for sex in SEXES if sex not in sexes]
        return gaps

    def take(self, data: Dataset, region: str) -> list[str]:
        """Add years to the same series, and replace any other. Returns what was replaced."""
        replaced = []
        for sex, columns in data.by_sex.items():
            groups = next(iter(columns.values())).keys()
            kept: Columns = {}
            taken = _new_block(data)
            for other, block in self.of(region).items():
                if sex and other and other != sex:
                    continue
                whole, block = block, block.published
                same = other == sex and block.series == taken.series
                if same and all(each.keys() == groups for each in block.columns.values()):
                    new = {year for period in years_of(columns).values() for year in period}
                    old = years_of(block.columns)
                    kept = {k: v for k, v in block.columns.items() if new.isdisjoint(old[k])}
                    if kept == block.columns and not data.variant:
                        taken.source = block.source
                if lost := block.columns.keys() - kept.keys():
                    whom = f" for {sex_words(other)}" if "sex" in self.declared.axes else ""
                    replaced.append(f"{span_words(lost)}{whom} ({block.source})")
                del self.blocks[region, other]
                if sex and other is None and self.declared.name not in _HEAD_COUNTS:
                    # A rate for both sexes still stands for the other one.
                    self.blocks[region, SEXES[1 - SEXES.index(sex)]] = whole
            self.blocks[region, sex] = Block(taken.source, kept | columns)
        return list(dict.fromkeys(replaced))

    def rows(self) -> list[list[Any]]:
        """The sheet: its notes, then ages down and years across."""
        declared, regions = self.declared, self.grid.regions
        labels = ["region"] if len(regions) > 1 or "age" not in declared.axes else []
        labels += [axis for axis in ("sex", "age") if axis in declared.axes]
        spans = sorted({span for block in self.blocks.values() for span in block.columns})
        sources = dict.fromkeys(block.source for block in self.blocks.values())
        rows: list[list[Any]] = [
            [declared.name],
            ["meaning", declared.meaning],
            ["unit", declared.unit],
            ["source", "; ".join(sources)],
            [],
            [*labels, *(a if a == b else f"{a}-{b}" for a, b in spans), "source"],
        ]
        for region in regions:
            for sex, block in sorted(self.of(region).items(), key=lambda each: each[0] or ""):
                groups = {ages for values in block.columns.values() for ages in values}
                for ages in sorted(groups, key=lambda ages: ages or (0, 0)):
                    names = {
                        "region": region if len(regions) > 1 else "all",
                        "sex": sex or "both",
                        "age": age_label(ages) if ages else "all",
                    }
                    values = [block.columns.get(span, {}).get(ages) for span in spans]
                    rows.append([*(names[label] for label in labels), *values, block.source])
        return rows


def read_contents(declared: Input, sheets: dict[str, Sheet], grid: Grid) -> Contents:
    contents = Contents(declared, grid)
    always = (grid.first_year, grid.first_year)

    def add(record: Record, cells: dict[Span, str], source: str) -> None:
        group = read_group(record, declared.name, declared.axes, grid)
        if group.income_group:
            text = "an import cannot be merged with rows by group; use relative_mortality for them"
            raise refuse(record["group"].place, text)
        for region in [group.region] if group.region else grid.regions:
            block = contents.blocks.setdefault((region, group.sex), Block(source or _OWN))
            for (first, last), name in cells.items():
                if not record[name].blank:
                    values = block.columns.setdefault((grid.year(first), grid.year(last)), {})
                    number = record[name].number()
                    if values.setdefault(group.ages, number) != number:
                        raise refuse(record[name].place, f"duplicate row of {declared.name}")

    if (sheet := sheets.get(declared.name)) and sheet.rows:
        table = profile_table(sheet, declared, grid)
        columns = {span: name for name, span in year_columns(table).items()}
        above = sheet.rows[: table.header_row]
        stated = next((str(r[1]) for r in above if len(r) > 1 and plain(r[0]) == "source"), "")
        for record in table.records(["age", "year", "value", *columns.values()], ["region", "sex"]):
            cells = columns or {record["year"].years() or always: "value"}
            add(record, cells, record["source"].text or stated)
        sheet.problems.raise_errors()
    if "parameters" in sheets:
        table = find_table(sheets["parameters"], ["parameter", "value"])
        for record in table.records(["parameter", "value"]):
            if plain(record["parameter"].text) == declared.name:
                add(record, {always: "value"}, record["source"].text)
                cell = (record.row, table.columns["parameter"], record["parameter"].text)
                contents.parameters.append(cell)
    return contents
