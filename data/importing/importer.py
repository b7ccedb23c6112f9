"""Puts downloads into a workbook, and says what was taken and what is still missing."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

from ..catalogue import catalogue
from ..countries.figures import figure_records, read_figures
from ..declarations import Catalogue
from ..files.cells import Cell, age_label, plain
from ..files.sheets import Sheet
from ..files.tables import find_table
from ..inputs.own_rows import read_lines
from ..inputs.periods import years_of
from ..inputs.settings import Settings, read_settings
from ..problems import InputError, Problem, Problems, refuse
from ..workbook.reader import named_sheets, read_workbook
from .areas import area_name, is_country, may_be, names_country
from .editing.adoption import Adoption
from .editing.contents import Block, Contents, read_contents
from .editing.edits import Edits, next_backup, save, write_input
from .editing.history import add_figures
from .editing.profiles import add_profiles
from .editing.record import keep_record
from .editing.trends import Trends
from .publishers.downloads import read_download
from .series.checks import check, check_range, check_size, check_together
from .series.dataset import MIGRANTS, UNNAMED, Columns, Dataset, Unusable, sex_words, span_words
from .series.deaths import death_rates, years_lived
from .series.options import Options, read_options
from .series.releases import Release
from .series.tidying import tidy_up
from .series.variants import variant_name, without_rivals

PathLike = str | os.PathLike[str]


def import_files(
    files: Iterable[PathLike],
    into: PathLike,
    *,
    country: str | None = None,
    region: str | None = None,
    sex: str | None = None,
    holds: str | None = None,
    unit: str | None = None,
    counted: str | None = None,
    variant: str | None = None,
) -> list[str]:
    """Import into an xlsx file or a CSV folder, and return the lines to print.

    `country` picks an area from the files, `region` is the workbook's region that gets it, and
    `sex` picks one sex or names that of a file which does not. `holds` names the input in a file
    that does not, `unit` and `counted` replace the publisher's unit and day of the count, and
    `variant` picks a projection. Raises InputError, in which case the workbook is unchanged.
    """
    book = Path(into)
    sheets = named_sheets(book)
    known, settings = _declarations(read_figures(sheets, {}).filled_in(sheets))
    region = _region(region, settings)
    options = read_options(
        country=country, sex=sex, holds=holds, unit=unit, counted=counted, variant=variant
    )
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else map(Path, files)
    is_a_country = bool(figure_records(sheets))
    if is_a_country and names_country(region):
        options = replace(options, home=region)
    datasets, releases, skipped = _read_all(paths, options, known)
    _for_region([*datasets, *releases], region, is_a_country and options.country is None)
    trends = Trends(sheets, known, settings, _given(sheets), region)

    @cache
    def contents(name: str) -> Contents:
        return read_contents(known.inputs[name], sheets, settings.grid)

    def people(sex: str | None) -> Block:
        """The workbook's population of the files' area."""
        block = contents("population").of(region).get(sex)
        return block if block and block.area == datasets[0].area else Block("")

    taken = []
    exposures = [data for data in datasets if data.kind.name == "exposures"]
    deaths = [data for data in datasets if data.kind.name == "deaths"]
    if not deaths:
        text = "holds exposures, which give death rates with the deaths in the same call"
        skipped += [Problem(data.file, text) for data in exposures]
    # Deaths come last, because they are divided by the population.
    for data in [x for x in datasets if x.kind.name not in ("deaths", "exposures")] + deaths:
        if data.kind.name == "deaths":
            try:
                data = _death_rates(data, exposures, people)
            except Unusable as error:
                skipped += error.problems
                continue
            _check(data, known)
        if data.kind.name == "population" and may_be(region, data.area):
            check_size(
                data, {sex: x.columns for sex, x in contents("population").of(region).items()}
            )
        last = max(max(x.years) for x in (data, *datasets) if x.kind.name == data.kind.name)
        if not any(x.kind.name == "net_migration" for x in datasets):
            data = trends.with_ages(data, last)
        taken.append(data)
        data.findings += [
            f"Replaced {each}." for each in contents(data.kind.name).take(data, region)
        ]
    # Last first, as only the end of a series is carried on.
    for data in sorted(taken, key=lambda data: -max(data.years)):
        data.findings += trends.carry_on(data, contents(data.kind.name))
    if not taken and not releases:
        raise InputError(skipped or [Problem(str(book), "no file to import was given")])
    scale = settings["people_in"]
    if scale != "units" and any(data.kind.name in ("population", *MIGRANTS) for data in taken):
        text = f"people_in is {scale}, and imported counts are single people; set it"
        raise refuse(settings.place("people_in"), f"{text} to units, and convert any other counts")
    check_together(taken, lambda sex: people(sex).columns)
    lines = [line for data in taken for line in _describe(data, known)]

    edits, changes = Edits(sheets), []
    for name in dict.fromkeys(data.kind.name for data in taken):
        changes += write_input(contents(name), contents(name).rows(), edits)
    adoption = Adoption(settings, edits, region, _given(sheets), contents, taken)
    if taken:
        adoption.run()
    lines += _add_releases(releases, edits, region, skipped)
    if not lines:
        raise InputError(skipped)
    lines += [f"Skipped {each.place}: {each.text}." for each in skipped]
    lines += [*changes, *adoption.changed]
    if not edits.written and not edits.cells:
        return [*lines, f"Nothing is new, so {book} is left as it was."]
    lines += keep_record(edits, next_backup(book))
    lines.append(f"Saved {book}. The workbook as it was is in {save(edits, book)}.")
    lines += [f"Still missing: {each}." for each in adoption.missing]
    try:
        read_workbook(book)
    except InputError as error:
        lines += [f"Still to fix: {each}" for each in error.problems if each.severity == "error"]
    else:
        lines += [] if adoption.missing else ["Nothing is missing."]
    return lines


def _add_releases(
    releases: list[Release], edits: Edits, region: str, skipped: list[Problem]
) -> list[str]:
    """Economic downloads. They may not break a workbook that could be read without them."""
    was_sound, found = releases and not edits.faults(), []
    if figures := [each for each in releases if each.series]:
        found.append(add_figures(figures, edits))
    found += [add_profiles(each, edits, region) for each in releases if each.profiles]
    skipped += [each.nothing() for each in releases if not (each.series or each.profiles)]
    skipped += [problem for _, problems in found for problem in problems]
    if was_sound and (faults := edits.faults()):
        text = "nothing was imported, since the new figures would leave these faults"
        raise InputError([Problem(", ".join(x.file for x in releases), text), *faults])
    return [line for lines, _ in found for line in lines]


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


def _for_region(found: list[Dataset | Release], region: str, is_strict: bool) -> None:
    """A file that names no area is about the region's country. One about another may be a slip."""
    if not found or not names_country(region):
        return
    data, own = found[0], area_name(region)
    if data.area == UNNAMED:
        for each in found:
            each.area = own
    elif is_country(data.area) and data.area != own:
        text = f"is about {data.area}, and the workbook about {region}"
        if is_strict:
            raise refuse(data.file, f"{text}; if that is meant, give --country '{data.area}'")
        data.findings.append(f"Warning: it {text}.")


def _read_all(
    paths: Iterable[Path], options: Options, known: Catalogue
) -> tuple[list[Dataset], list[Release], list[Problem]]:
    datasets, releases, skipped, problems = [], [], [], Problems()
    for path in paths:
        with problems.collect():
            try:
                for data in read_download(path, options):
                    if isinstance(data, Release):
                        releases.append(data)
                        continue
                    tidy_up(data)
                    _check(data, known)
                    datasets.append(data)
            except Unusable as error:
                skipped += error.problems
    problems.raise_errors()
    every: list[Dataset | Release] = [*datasets, *releases]
    named = {data.area: data.file for data in every if data.area != UNNAMED}
    if len(named) > 1:
        areas = ", ".join(f"{area} ({file})" for area, file in named.items())
        raise refuse("--country", f"the files are about different areas: {areas}")
    for name in ("sex", "holds", "unit", "counted", "variant") if releases and not datasets else ():
        if getattr(options, name):
            raise refuse(f"--{name}", "this is for demographic files, and none was given")
    _check_answers(options, datasets)
    datasets, rivals = without_rivals(datasets, variant_name(options.variant or ""))
    area = next(iter(named), UNNAMED)
    return [replace(data, area=area) for data in datasets], releases, skipped + rivals


def _check_answers(options: Options, datasets: list[Dataset]) -> None:
    """An answer that fits none of the files shows a misunderstanding of one of them."""
    names = [data.kind.name for data in datasets]
    fits = {
        "holds": any(options.holds in (name, name.removeprefix("total_")) for name in names),
        "unit": any(options.in_unit(data.kind) for data in datasets),
        "counted": "population" in names,
    }
    for name, fit in fits.items():
        if datasets and getattr(options, name) and not fit:
            held = ", ".join(dict.fromkeys(f"{x.file} holds {x.kind.name}" for x in datasets))
            raise refuse(f"--{name}", f"'{getattr(options, name)}' fits none of the files: {held}")


def _check(data: Dataset, known: Catalogue) -> None:
    if declared := known.inputs.get(data.kind.name):
        check_range(data, declared)
    check(data)


def _given(sheets: dict[str, Sheet]) -> set[str]:
    names = set(sheets)
    if "parameters" in sheets:
        records = find_table(sheets["parameters"], ["parameter", "value"]).records(["parameter"])
        names |= {plain(record["parameter"].text) for record in records}
    return names


def _death_rates(
    deaths: Dataset, exposures: list[Dataset], people: Callable[[str | None], Block]
) -> Dataset:
    lived: dict[str | None, Columns] = {sex: {} for sex in deaths.by_sex}
    for sex, columns in lived.items():
        for each in exposures:
            columns.update(each.by_sex.get(sex, {}))
        for span in () if exposures else deaths.by_sex[sex]:
            if mean := years_lived(people(sex).columns, people(sex).counted, span):
                columns[span] = mean
    files = " and ".join(each.file for each in exposures)
    return death_rates(deaths, lived, f"the exposures in {files}" if files else "the population")


def _describe(data: Dataset, known: Catalogue) -> list[str]:
    declared, origin = known.inputs[data.kind.name], data.origin
    parts = [span_words(data.spans)]
    if "sex" in declared.axes:
        parts.append(" and ".join(sorted(map(sex_words, data.by_sex))))
    values = next(iter(next(iter(data.by_sex.values())).values()))
    if groups := sorted(ages for ages in values if ages):
        parts.append(
            f"{len(groups)} age groups from {age_label(groups[0])} to {age_label(groups[-1])}"
        )
    facts = [", ".join(parts), f"in {data.kind.unit}"]
    if data.kind.factor != 1:
        facts[-1] += f", multiplied by {data.kind.factor:g}"
    if declared.name != "population":
        length = max(map(len, years_of(data.spans).values()))
        facts.append(f"by periods of {length} years" if length > 1 else "by calendar year")
    projected = max(data.years) > origin.last_estimate
    facts.append(
        f"the {data.variant or 'medium'} variant" if data.variant or projected else "estimates"
    )
    source = ", ".join(filter(None, [origin.publisher, origin.edition]))
    text = "; ".join([*facts, *data.notes])
    first = f"{data.file}: took {declared.name} for {data.area} ({source}): {text}."
    return [first, *(f"  {each}" for each in dict.fromkeys(data.findings))]
