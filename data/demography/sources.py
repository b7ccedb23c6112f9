"""Which of a workbook's inputs the projection rests on."""

from collections.abc import Container
from dataclasses import dataclass, replace

from ..catalogue.demography import GROSS_FLOWS, SOURCES
from ..inputs.grid import Grid
from ..inputs.view import Inputs
from ..problems import Problems, refuse

# Life tables run to this age, where even the longest-lived leave no survivors worth counting.
LIFE_TABLE_AGE = 120
# A count is carried forward by at most this many years.
OLDEST_COUNT = 5
_YEARS_BEFORE_LONG_RUN = 50


@dataclass(frozen=True)
class Sources:
    """Input names, or None where the workbook gives nothing."""

    population: str
    mortality: str
    births: str | None
    migration: str | None
    path: bool
    # Every input that is read.
    names: tuple[str, ...]
    grid: Grid
    # Position on the year axis from which the long-run rule applies.
    long_run: int
    # What gives births and migration once a path ends, if they are not to stay as in it.
    after_path: tuple[str | None, str | None] | None = None


def offered(setting: str, given: Container[str]) -> list[str]:
    """The choices of a source setting for which there are inputs."""
    gross = any(name in given for name in GROSS_FLOWS)
    return [name for name in SOURCES[setting] if name in given or (name == "gross_flows" and gross)]


def choose_sources(inputs: Inputs, problems: Problems) -> Sources:
    """Refuses what rules out any projection. Faults in one source only go to `problems`."""
    settings, profiles = inputs.settings, inputs.profiles
    found = Problems()
    population, mortality, births, migration = (_choose(inputs, each, found) for each in SOURCES)
    if not offered("population_from", profiles) and settings["population_from"] == "automatic":
        text = "total_population is missing; give it, or a sheet population by age"
        found.add("Parameters", text)
    if not offered("mortality_from", profiles) and settings["mortality_from"] == "automatic":
        found.add("Parameters", "mortality is missing; give it, or death_rate, or life_expectancy")
    found.raise_errors()
    assert population and mortality

    grid = settings.grid
    later = population == "population" and max(profiles[population].years, default=0)
    later = later > grid.first_year
    wish = settings["population_path"]
    if wish == "then_rates" and births not in ("fertility", "total_fertility"):
        text = "then_rates needs fertility or total_fertility for the years after the last count"
        raise refuse(settings.place("population_path"), text)
    if wish == "yes" and not later:
        text = f"a path needs a sheet population with years after {grid.first_year}"
        raise refuse(settings.place("population_path"), text)
    path = later and (wish in ("yes", "then_rates") or (wish == "automatic" and births is None))
    after = (births, migration) if path and wish == "then_rates" else None
    if path and not after:
        births, migration = births if births == "fertility" else None, None

    names = [population, mortality, births, "sex_ratio"]
    names += ["old_age_mortality"] if mortality == "life_expectancy" else []
    if path or births == "total_fertility":
        names.append(
            "fertility_share" if inputs.has("fertility_share") else "mean_age_at_childbearing"
        )
    names += GROSS_FLOWS if migration == "gross_flows" else [migration]
    names += ["group_share", "relative_mortality"] if grid.groups else []
    read = tuple(name for name in names if name and inputs.has(name))
    for flow in ("immigration", "emigration"):
        if flow in read and f"{flow}_rate" in read:
            text = f"{flow} is also given as a count in {profiles[flow].place}; keep one"
            problems.add(profiles[f"{flow}_rate"].place, text)

    top = grid.last_age
    if mortality != "mortality":
        top = max(top, LIFE_TABLE_AGE)
    elif population == "population":
        starts = (entry.group.ages[0] for entry in profiles[mortality].entries if entry.group.ages)
        top = max(top, min(max(starts, default=0), LIFE_TABLE_AGE))
    year = settings["long_run_year"]
    if year is None:
        dated = (profiles[name].years for name in read if name != "population" or path)
        year = max(
            [grid.first_year + _YEARS_BEFORE_LONG_RUN, *(max(each) for each in dated if each)]
        )
    elif year < grid.first_year:
        text = f"long_run_year cannot lie before the first year, {grid.first_year}"
        problems.add(settings.place("long_run_year"), text)
    elif path and year < profiles[population].years[-1]:
        text = f"long_run_year cannot lie before the path ends, in {profiles[population].years[-1]}"
        problems.add(settings.place("long_run_year"), text)
    grid = replace(grid, last_age=top, groups=())
    if after:
        births, migration = births if births == "fertility" else None, None
    return Sources(
        population, mortality, births, migration, path, read, grid, year - grid.first_year, after
    )


def _choose(inputs: Inputs, setting: str, problems: Problems) -> str | None:
    choice, present = inputs.settings[setting], offered(setting, inputs.profiles)
    if choice == "none":
        return None
    if choice != "automatic":
        if choice not in present:
            what = "immigration or emigration" if choice == "gross_flows" else choice
            problems.add(inputs.settings.place(setting), f"the workbook has no {what}")
        return str(choice)
    if len(present) > 1:
        second = next(name for name in present[::-1] if inputs.has(name))
        text = f"{' and '.join(present)} describe the same thing; remove one, or pick one with"
        problems.add(inputs.profiles[second].place, f"{text} the setting {setting}")
    return present[0] if present else None
