"""Puts downloads into a workbook, and says what was taken and what is still missing."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

from ..catalogue import catalogue
from ..declarations import Catalogue
from ..files.cells import Cell, age_label, plain
from ..files.sheets import Sheet
from ..files.tables import find_header, find_table
from ..inputs.grid import read_sex
from ..inputs.lines import read_lines
from ..inputs.settings import Settings, read_settings
from ..problems import InputError, Problem, Problems, refuse
from ..workbook.reader import named_sheets, read_workbook
from .adoption import Adoption
from .contents import Contents, read_contents
from .dataset import Columns, Dataset, Kind, Unusable, sex_words
from .downloads import read_download
from .edits import Edits, save
from .hmd import UNNAMED
from .tidying import span_words, tidy_up

PathLike = str | os.PathLike[str]


def import_files(
    files: Iterable[PathLike],
    into: PathLike,
    *,
    country: str | None = None,
    region: str | None = None,
    sex: str | None = None,
) -> list[str]:
    """Import into an xlsx file or a CSV folder, and return the lines to print.

    `country` picks an area from the files, `region` is the workbook's region that gets it, and
    `sex` picks one sex or names that of a file which does not. Raises InputError, in which case
    the workbook is unchanged.
    """
    book = Path(into)
    sheets = named_sheets(book)
    known, settings = _declarations(sheets)
    region = _region(region, settings)
    sex = None if sex is None else read_sex(Cell(sex, "--sex"))
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else map(Path, files)
    datasets, skipped = _read_all(paths, country, sex)

    @cache
    def contents(name: str) -> Contents:
        return read_contents(known.inputs[name], sheets, settings.grid)

    lines, taken = [], []
    # Deaths come last, because they are divided by the population.
    for data in sorted(datasets, key=lambda data: data.kind.name == "deaths"):
        try:
            data = _death_rates(data, contents, region) if data.kind.name == "deaths" else data
        except Unusable as error:
            skipped += error.problems
            continue
        _check_range(data, known)
        taken.append(data)
        lines.append(_describe(data, known))
        lines += [f"  Replaced {each}." for each in contents(data.kind.name).take(data, region)]
    if not taken:
        raise InputError(skipped or [Problem(str(book), "no file to import was given")])
    lines += [f"Skipped {each.place}: {each.text}." for each in skipped]

    edits = Edits(sheets)
    for name in dict.fromkeys(data.kind.name for data in taken):
        lines += _write(contents(name), edits)
    adoption = Adoption(settings, edits, region, _given(sheets), contents, taken)
    adoption.run()
    lines += adoption.changed
    lines.append(f"Saved {book}. The workbook as it was is in {save(edits, book)}.")
    lines += [f"Still missing: {each}." for each in adoption.missing]
    try:
        read_workbook(book)
    except InputError as error:
        lines += [f"Still to fix: {each}" for each in error.problems if each.severity == "error"]
    else:
        lines += [] if adoption.missing else ["Nothing is missing."]
    return lines


def _declarations(sheets: dict[str, Sheet]) -> tuple[Catalogue, Settings]:
    """Only the settings have to be right: the rest may be waiting for this very import."""
    problems = Problems()
    known = catalogue(read_lines(sheets.get("spending"), Problems())[0])
    settings = read_settings(sheets["settings"], known.settings, {}, {}, problems)
    problems.raise_errors()
    return known, settings


def _region(name: str | None, settings: Settings) -> str:
    regions: tuple[str, ...] = settings["regions"]
    if name is None and len(regions) > 1:
        raise refuse(
            "--region", f"the workbook has several regions; name one: {', '.join(regions)}"
        )
    return regions[0] if name is None else Cell(name, "--region").choice(regions, "region")


def _read_all(
    paths: Iterable[Path], country: str | None, sex: str | None
) -> tuple[list[Dataset], list[Problem]]:
    datasets, skipped, problems = [], [], Problems()
    for path in paths:
        with problems.collect():
            try:
                for data in read_download(path, country, sex):
                    tidy_up(data)
                    datasets.append(data)
            except Unusable as error:
                skipped += error.problems
    problems.raise_errors()
    named = {data.area: data.file for data in datasets if data.area != UNNAMED}
    if len(named) > 1:
        areas = ", ".join(f"{area} ({file})" for area, file in named.items())
        raise refuse("--country", f"the files are about different areas: {areas}")
    return [replace(data, area=next(iter(named), UNNAMED)) for data in datasets], skipped


def _given(sheets: dict[str, Sheet]) -> set[str]:
    names = set(sheets)
    if "parameters" in sheets:
        records = find_table(sheets["parameters"], ["parameter", "value"]).records(["parameter"])
        names |= {plain(record["parameter"].text) for record in records}
    return names


def _death_rates(deaths: Dataset, contents: Callable[[str], Contents], region: str) -> Dataset:
    """Deaths over the population of the same area, sex, year and ages."""
    by_sex: dict[str | None, Columns] = {}
    people = contents("population").of(region)
    for sex, columns in deaths.by_sex.items():
        counts = people[sex].columns if sex in people and people[sex].area == deaths.area else {}
        by_sex[sex] = {}
        for span, values in columns.items():
            if counts.get(span, {}).keys() != values.keys():
                continue
            alive = counts[span]
            # Only the UN counts at mid-year. Others' January counts are averaged with the next.
            if not people[sex].source.startswith("UN "):
                later = counts.get((span[0] + 1, span[0] + 1), alive)
                alive = {ages: (count + later[ages]) / 2 for ages, count in alive.items()}
            by_sex[sex][span] = {
                ages: value / alive[ages] if alive[ages] else 0.0 for ages, value in values.items()
            }
        if not by_sex[sex]:
            text = "holds numbers of deaths, which give death rates only with the population of"
            text += " the same years, sexes and ages; import that first, or along with it"
            raise Unusable(deaths.file, text)
    kind = Kind("death_rate", "numbers of deaths, divided by the population")
    rates = replace(deaths, kind=kind, by_sex=by_sex)
    tidy_up(rates)
    return rates


def _check_range(data: Dataset, known: Catalogue) -> None:
    declared = known.inputs[data.kind.name]
    for columns in data.by_sex.values():
        for span, values in columns.items():
            for ages, value in values.items():
                if fault := declared.fault(value):
                    where = f"{span[0]}" + (f", age {age_label(ages)}" if ages else "")
                    raise refuse(data.file, f"{fault} ({where}, read as {data.kind.unit})")


def _describe(data: Dataset, known: Catalogue) -> str:
    declared = known.inputs[data.kind.name]
    parts = [span_words({span for columns in data.by_sex.values() for span in columns})]
    if "sex" in declared.axes:
        parts.append(" and ".join(sorted(map(sex_words, data.by_sex))))
    values = next(iter(next(iter(data.by_sex.values())).values()))
    if groups := sorted(ages for ages in values if ages):
        parts.append(
            f"{len(groups)} age groups from {age_label(groups[0])} to {age_label(groups[-1])}"
        )
    unit = f"in {data.kind.unit}"
    if data.kind.factor != 1:
        unit += f", multiplied by {data.kind.factor:g}"
    text = "; ".join([", ".join(parts), unit, *data.notes])
    return f"{data.file}: took {declared.name} for {data.area} ({data.publisher}): {text}."


def _write(contents: Contents, edits: Edits) -> list[str]:
    declared = contents.declared
    name = declared.name
    edits.written[name] = contents.rows()
    listing = edits.sheets.get("contents")
    table = listing and find_header(listing, lambda names: {"sheet", "holds"} <= {*names})
    if table and name not in edits.sheets:
        row = edits.next_row("contents")
        for heading, text in (("sheet", name), ("holds", declared.meaning)):
            edits.put("contents", row, table.columns[heading], text)
    for row, column, text in contents.parameters:
        edits.put("parameters", row, column, f"# {text}")
    if contents.parameters:
        return [f"Set aside {name} in Parameters with a #; it is now on the sheet {name}."]
    return []
