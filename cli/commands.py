"""The commands that have no module of their own. Progress and problems go to standard error."""

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from ..data import Workbook, read_workbook
from ..data.problems import Problem, refuse
from .console import BAD_INPUT, FAILED, SOLVED, batch_options, picked, reading_options, say


def list_problems(problems: Iterable[Problem]) -> None:
    labels = {"error": "error", "slip": "warning", "note": "note"}
    for problem in problems:
        say(f"{labels[problem.severity]}: {problem}")


def read(options: Namespace) -> Workbook:
    book = read_workbook(options.book, **reading_options(options))
    list_problems(book.warnings)
    return book


def olg_new(options: Namespace) -> int:
    from ..data.template import find_country, write_country, write_example

    if (options.example is None) == (options.country is None):
        raise refuse("olg new", "give either EXAMPLE or --country NAME, and then BOOK.xlsx")
    if options.groups and options.country is None:
        raise refuse("--groups", "this splits a --country; in any workbook, use the setting groups")
    if options.population and options.country is None:
        raise refuse("--population", "this picks the projection of a --country")
    advice = "Edit it, then"
    if options.country is None:
        write_example(options.example, Path(options.book), options.block)
    else:
        country = find_country(options.country)
        if options.population and not country.listed:
            text = f"pyolg has no population for {country.name}; leave this out, and import one"
            raise refuse("--population", text)
        choices = bool(options.groups), options.population or "official"
        write_country(country, Path(options.book), options.block, *choices)
        if not country.listed:
            advice = (
                f"pyolg has no figures for {country.name}, so fill in the sheet Country, and add "
                f"the population with: olg import FILE... --into {options.book}\nThen"
            )
    print(f"Wrote {options.book}. {advice}: olg run {options.book} --out results")
    return SOLVED


def olg_check(options: Namespace) -> int:
    book = read(options)
    if book.known.blocks:
        from ..model.build import steady_state

        steady_state(book.economy())
    idle: list[Problem] = []
    if any(scenario.changes for scenario in book.scenarios.values()):
        from ..solve.runs.idle import check_rows

        list_problems(idle := check_rows(book))
    if book.optimise:
        from ..solve.optimum.optimising import check_sheet

        check_sheet(book)
    if idle or any(problem.severity == "slip" for problem in book.warnings):
        return BAD_INPUT
    print(f"{options.book} is ready to run. Scenarios: {', '.join(book.scenario_names)}.")
    return SOLVED


def olg_run(options: Namespace) -> int:
    book = read(options)
    from .running import Output, run_and_save

    output = Output(options.out, options.resume)
    return run_and_save(book, output, options.scenario or None, **batch_options(options))


def olg_optimise(options: Namespace) -> int:
    book = read(options)
    from .optimising import optimise_and_save

    return optimise_and_save(book, options)


def olg_population(options: Namespace) -> int:
    book = read(options)
    from .running import project_and_save

    return project_and_save(book, Path(options.out))


def olg_explain(options: Namespace) -> int:
    book = read(options)
    from ..reports.explain import explain

    print(explain(book, options.name))
    return SOLVED


def olg_export(options: Namespace) -> int:
    book = read(options)
    from ..reports.files.export import write_nl
    from ..solve import run

    result = run(book, [options.scenario], progress=say)[options.scenario]
    if not result.solved:
        say(f"{result.name}: {result.message}")
        return FAILED
    print("Wrote", ", ".join(map(str, write_nl(result.model(), Path(options.out)))))
    return SOLVED


def olg_import(options: Namespace) -> int:
    from ..data.importing import import_files

    choices = picked(options, "country", "region", "sex", "holds", "unit", "counted", "variant")
    print("\n".join(import_files(options.files, options.into, **choices)))
    return SOLVED
