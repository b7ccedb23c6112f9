"""The best policy that a search found: its values, who gains, and what each limit costs."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import floor, log10
from typing import Any

import numpy as np

from ...data.declarations import Array
from ...solve.glossary import capital, plain_name
from ...solve.results import Results, ScenarioResult, current_year
from .charts import MOST_LINES, Plot
from .figures import (
    Figure,
    Table,
    decades,
    gain_in_words,
    listed,
    quoted,
    regions_of,
    scale_of,
    shown_name,
    when,
)
from .page import Item, Page
from .who_pays import by_birth_year, groups_of
from .words import for_whom

SHEET, KEY = "Optimum", "optimum"
# The brief lists no more values than this, and its sheet all.
MOST_VALUES, MOST_LIMITS = 8, 4
# In years from today.
LAST_BORN = 60
_SHARES = ("rate", "per year", "probability", "share")
_BOUNDS = {"low": "lower bound", "high": "upper bound"}
_WORTH = (
    "A limit's worth is what the objective would gain if it were looser by the step shown, with "
    "the policy chosen anew. It is a slope, so it holds for small steps."
)


@dataclass(frozen=True)
class _Unit:
    """How numbers are shown, and the step by which a limit on them is loosened."""

    name: str
    factor: float = 1
    origin: float = 0
    step: float = 1
    step_name: str = ""
    signed: bool = False
    digits: int = 2

    def figure(self, value: float) -> Figure:
        return _figure((value - self.origin) * self.factor, self.digits, self.signed)

    def text(self, value: float) -> str:
        figure = self.figure(value)
        sign = "+" * (self.signed and figure.sign > 0)
        return f"{sign}{figure.text()}{' ' * (self.name[:1] != '%')}{self.name}".rstrip()


def _figure(value: float, digits: int = 2, signed: bool = False) -> Figure:
    """With that many decimals, or two digits of a smaller number."""
    needed = 1 - floor(log10(abs(value))) if abs(value) > 1e-5 else 0
    return Figure(value, max(digits, needed), signed)


def _unit(unit: str, size: float, currency: str, operation: str = "set") -> _Unit:
    is_added = operation == "add"
    if operation == "multiply":
        return _Unit("%", 100, 1, 0.01, "1 point", signed=True)
    if unit.startswith(_SHARES):
        name = "points" if is_added else "%" + unit[5:] * unit.startswith("share of")
        return _Unit(name, 100, 0, 0.01, "1 point", is_added)
    if unit == "years":
        return _Unit(unit, step_name="1 year", signed=is_added)
    if unit in ("ratio", "index") and size < 10:
        return _Unit("", 1, 0, 0.01, "0.01", is_added, 3)
    scale, word = scale_of(size)
    step = 10.0 ** (floor(log10(size)) - 2) if size else 0.01
    name = unit.replace("money", currency or "workbook units")
    name = f"{word} {name}".strip()
    about = step, f"{step / scale:g} {name}", is_added
    return _Unit(name, 1 / scale, 0, *about, digits=2 + (size < 10 * scale))


def _years(row: dict[str, Any]) -> str:
    first, last = row["from_year"], row["to_year"]
    if last is None:
        return f"from {when(first)}"
    return f"in {when(first)}" if first == last else f"from {when(first)} to {last}"


def _required(limit: dict[str, Any], unit: _Unit) -> str:
    """A requirement in words."""
    if not (parts := limit.get("parts")):
        return limit["requirement"]
    name, first, last = plain_name(parts["series"]), parts.get("from_year"), parts.get("to_year")
    years = f" {_years(parts | {'to_year': last})}" if first else f" until {last}" * bool(last)
    if parts["series"] == "loss":
        name, years = "a cohort's loss", f" for those born{years}" * bool(years)
    if "per" in parts and limit["unit"] != "share of GDP":
        name += f" over {plain_name(parts['per'])}"
    if "change" in parts:
        name = f"a yearly {parts['change']} in {name}"
    most = "most" if parts["side"] > 0 else "least"
    return f"{name} of at {most} {unit.text(limit['limit'])}{years}{for_whom(parts)}"


class Best:
    """The tables and sentences about one optimum. `base` is the scenario that it is built on."""

    def __init__(self, result: ScenarioResult, base: ScenarioResult | None) -> None:
        self.result, self.base, self.found = result, base, result.about[KEY]
        found, self.currency = self.found, base.currency if base else ""
        self.today, own = current_year(result), _Unit("")
        self.aim = {
            "welfare": _Unit("% of GDP", 100),
            "efficiency": _Unit("% of GDP per person", 100),
        }.get(found["objective"], own)
        self.choices = [(each, self._choice_unit(each)) for each in found.get("choices", [])]
        self.limits = [
            (each, _unit(each["unit"], abs(each["limit"] or each["reached"]), self.currency))
            for each in found.get("limits", [])
        ]
        self.is_sound = result.solved and found.get("is_sound", False)
        self.is_best = self.is_sound and found["status"] == "converged"

    @classmethod
    def of(cls, results: Results) -> "Best | None":
        found = (x for x in results.values() if KEY in x.about)
        return next((cls(x, results.get(x.based_on or "")) for x in found), None)

    def _choice_unit(self, choice: dict[str, Any]) -> _Unit:
        size = max(abs(choice["low"]), abs(choice["high"]))
        return _unit(choice["unit"], size, self.currency, choice["operation"])

    def _name(self, choice: dict[str, Any]) -> str:
        return plain_name(choice["parameter"]) + for_whom(choice["whom"])

    @property
    def title(self) -> str:
        return "The best policy" if self.is_best else "The search for the best policy"

    def alerts(self) -> list[str]:
        found = self.found
        ending = [] if found["status"] == "converged" else [f"{capital(found['message'])}."]
        return [*ending, *found["warnings"]]

    def objective(self) -> str:
        found, value = self.found, self.aim.text(self.found["value"])
        where = f" in {shown_name(found['region'])}" if found["region"] else ""
        worth = f"{value} of {when(self.today)}, against {quoted(self.result.based_on)}"
        if found["objective"] == "efficiency":
            text = f"Once the living are compensated, each person yet to be born{where} gains"
            return f"{text} {worth}."
        if found["objective"] != "welfare":
            return f"The objective {found['objective']} comes to {value}."
        aversion = found["aversion"]
        averse = f", at an aversion to inequality of {aversion:g}," * (aversion > 0)
        return f"{self._gains()}The gains of all generations{where}{averse} sum to {worth}."

    def _gains(self) -> str:
        regions = self.result.indicators
        return "".join(
            f"Welfare{f' in {shown_name(region)}' * (len(regions) > 1)} changes by "
            f"{gain_in_words(found, self.currency)}. "
            for region, found in regions.items()
            if self.found["region"] in (None, "", region)
            and found.get("welfare_gain_share") is not None
        )

    def policy(self) -> Iterator[str]:
        """A phrase for each choice."""
        for choice, unit in self.choices:
            rows = choice["values"]
            shown = rows if len(rows) <= MOST_VALUES else [*rows[: MOST_VALUES // 2], rows[-1]]
            parts = [
                f"{unit.text(x['value'])} {_years(x)}"
                + f" (its {_BOUNDS.get(x['bound'])})" * bool(x["bound"])
                for x in shown
            ]
            if len(shown) < len(rows):
                parts.insert(-1, f"{len(rows) - len(shown)} more values")
            phased = f", phased in over {choice['phase_in']} years" * (choice["phase_in"] > 1)
            yield f"{self._name(choice)}: {', '.join(parts)}{phased}"

    def _binding(self) -> Iterator[tuple[str, str, Figure]]:
        """Each limit or bound that binds, its step, and the worth of that."""
        for limit, unit in self.limits:
            if limit["worth"]:
                name = _required(limit, unit)
                yield name, unit.step_name, self.aim.figure(limit["worth"] * unit.step)
        for choice, unit in self.choices:
            for bound, words in _BOUNDS.items():
                if worth := sum(x["worth"] or 0 for x in choice["values"] if x["bound"] == bound):
                    name = f"the {words} on {self._name(choice)}"
                    yield name, unit.step_name, self.aim.figure(worth * unit.step)

    def binding(self) -> list[str]:
        unit = f"{' ' * (self.aim.name[:1] != '%')}{self.aim.name}".rstrip()
        unit += f" of {when(self.today)}" * bool(unit)
        return [
            f"{capital(name)}: {step} more room is worth {worth.text()}{unit}."
            for name, step, worth in self._binding()
        ]

    def _shares(self, r: int, who: Any = ()) -> Array:
        return 100 * by_birth_year(self.result, r, "equivalent_variation_share", who)

    @property
    def has_gains(self) -> bool:
        is_compensated = self.found["objective"] == "efficiency"
        return (
            self.is_sound
            and not is_compensated
            and "equivalent_variation_share" in self.result.by_cohort
        )

    def who_gains(self) -> str:
        panel = self.result.by_cohort
        shares, parts = 100 * panel["equivalent_variation_share"], []
        # Gains often creep up to the horizon's end, where they mean least. Any loss counts.
        last = self.today + LAST_BORN
        near = np.where(np.array(panel.axes["birth_year"]) <= last, shares, np.nan)
        near = near if np.isfinite(near).any() else shares
        best = "best" + f" of all born by {when(last)}" * bool(np.nanmax(shares) > np.nanmax(near))
        for word, place in ((best, np.nanargmax(near)), ("worst", np.nanargmin(shares))):
            *who, born = np.unravel_index(place, shares.shape)
            named = [x[n] for x, n in zip(panel.axes.values(), who, strict=False) if len(x) > 1]
            share = _figure(shares.flat[place])
            parts.append(
                f"those born in {when(panel.axes['birth_year'][born])}"
                f"{f' ({listed(named)})' * bool(named)} fare {word}, and "
                f"{'lose' if share.sign < 0 else 'gain'} {share.text(size_only=True)}%"
            )
        return f"{capital(parts[0])} of what they consume in the rest of their lives; {parts[1]}."

    def paragraphs(self) -> Iterator[tuple[str, str]]:
        if not self.result.solved:
            return
        yield "Policy", f"{capital('; '.join(self.policy()))}."
        if self.is_sound:
            yield "Objective", self.objective()
        if self.has_gains:
            yield "Who gains", self.who_gains()
        if self.is_best:
            binding = self.binding()
            more = " The sheet Optimum has the others." * (len(binding) > MOST_LIMITS)
            yield "What binds", " ".join(binding[:MOST_LIMITS]) + more or "No limit or bound."
            yield "How sure", f"{self.found['message']} {self._starts()}"

    def _starts(self) -> str:
        starts, value = self.found["starts"], self.found["value"]
        if len(starts) == 1:
            return "The search ran from one start; --starts tries more."
        same = [
            x
            for x in starts
            if x["value"] is not None and np.isclose(x["value"], value, 1e-4, 1e-5)
        ]
        count = "all" if len(same) == len(starts) else len(same)
        return f"Of {len(starts)} starts, {count} ended here."

    def tables(self) -> Iterator[Table]:
        if self.result.solved:
            yield self._policy_table()
            yield from self._rates()
        if self.limits:
            yield self._limits_table()
        if self.is_best and (binding := list(self._binding())):
            table = Table(
                f"What loosening a limit is worth, {self.aim.name or 'in the objective'}",
                ["Step", "Worth"],
                note=_WORTH,
            )
            for name, step, worth in binding:
                table.add(name, name, "", [step, worth])
            yield table
        if self.has_gains:
            yield self._gains_table()
        if self.result.solved:
            table = Table("The search", ["Ended as", "Objective"])
            for number, start in enumerate(self.found["starts"], 1):
                value = None if start["value"] is None else self.aim.figure(start["value"])
                table.add(number, f"start {number}", self.aim.name, [start["status"], value])
            yield table

    def _policy_table(self) -> Table:
        table = Table("The policy found", ["Value", "Lower bound", "Upper bound"])
        for n, (choice, unit) in enumerate(self.choices):
            for row in choice["values"]:
                cells = map(unit.figure, (row["value"], choice["low"], choice["high"]))
                table.add(
                    (n, row["from_year"]), f"{self._name(choice)}, {_years(row)}", unit.name, cells
                )
        table.note = "A sign marks a change from the scenario built on. optimum.csv has the rows."
        return table

    def _in_force(self) -> Iterator[tuple[str, int, _Unit]]:
        """The series of the inputs that were chosen, or that close the budget."""
        panel, regions = self.result.by_year, regions_of(self.result)
        for r, region in enumerate(regions):
            closing = self.result.policy[region]
            names = [
                x["parameter"] for x, _ in self.choices if x["whom"].get("region") in (None, region)
            ]
            names += self.found["instruments"] if closing["closure"] != "none" else []
            for name in dict.fromkeys(x for x in names if x in panel):
                if (unit := panel.columns[name].unit) in ("rate", "years"):
                    yield name, r, _unit(unit, 1, "")

    def _label(self, name: str, r: int) -> str:
        regions = regions_of(self.result)
        return capital(name) + f", {shown_name(regions[r])}" * (len(regions) > 1)

    def _rates(self) -> Iterator[Table]:
        years = self.result.by_year.axes["year"]
        shown = decades(years)
        table = Table("In force, with what closes the budget", [str(x) for x in shown])
        for name, r, unit in self._in_force():
            for each in filter(None, (self.result, self.base)):
                cells = [unit.figure(each.by_year[name][r, x - years[0]]) for x in shown]
                where = "" if each is self.result else f" in {quoted(each.name)}"
                label = self._label(plain_name(name), r) + where
                table.add((name, r, each.name), label, unit.name, cells, each is self.result)
        yield from [table] * bool(table.rows)

    def _limits_table(self) -> Table:
        table = Table("Requirements, each where it is tightest", ["Limit", "Reached", "State"])
        states = {"converged": ("slack", "binds"), "infeasible": ("", "conflicts")}
        for n, (limit, unit) in enumerate(self.limits):
            state = states.get(self.found["status"], ("", ""))[limit["binds"]]
            cells = [unit.figure(limit["limit"]), unit.figure(limit["reached"]), state]
            table.add(n, f"{_required(limit, unit)}; {limit['where']}", "", cells)
        return table

    def _gains_table(self) -> Table:
        first, born = self.today, self.result.by_cohort.axes["birth_year"]
        shown = [x for x in range(first - 80, first + LAST_BORN + 1, 20) if x in born]
        table = Table("Who gains, by year of birth", [str(x) for x in shown])
        groups = {f", {x}": np.s_[:, g] for g, x in enumerate(groups_of(self.result))}
        for r in range(len(regions_of(self.result))):
            for group, who in ({"": ()} | groups).items():
                cells = [Figure(self._shares(r, who)[born.index(x)], 2, True) for x in shown]
                table.add((r, group), self._label("gain", r) + group, "%", cells, not group)
        table.note = (
            "In % of consumption in the rest of life. The sheet Generations has every birth year."
        )
        return table

    def plots(self) -> list[Plot]:
        if not self.result.solved:
            return []
        years, found = self.result.by_year.axes["year"], []
        last = max(x["from_year"] for each, _ in self.choices for x in each["values"])
        years = years[: max(decades(years)[-1], last + 10) - years[0] + 1]
        in_force = list(self._in_force())
        for unit in dict.fromkeys(unit for *_, unit in in_force):
            lines = [
                (
                    self._label(plain_name(x), r),
                    n,
                    unit.factor * self.result.by_year[x][r, : len(years)],
                )
                for n, (x, r, _) in enumerate((each for each in in_force if each[2] == unit), 1)
            ]
            title = "Rates in force, %" if unit.name == "%" else "Ages in force"
            found.append(Plot(title, years, lines[:MOST_LINES], "Year" * (years[0] < 1000)))
        return found

    def in_brief(self, page: Page, charts: list[Any]) -> Iterator[Item]:
        if self.result.solved:
            yield from page.heading(self.title)
            yield from (page.paragraph(*each) for each in self.paragraphs())
            yield from page.charts(charts)

    def write(self, page: Page) -> None:
        items = page.title(
            self.title, f"Built on {quoted(self.result.based_on)}, and compared with it."
        )
        items += [*map(page.alert, self.alerts()), *(page.paragraph(*x) for x in self.paragraphs())]
        items += map(page.note, self.found.get("notes", []))
        page.write([*items, Item(8), *(x for table in self.tables() for x in page.table(table))])

    def lines(self) -> list[str]:
        """For the terminal."""
        verdict = (
            self.found["message"] if self.is_sound else "This is no best policy: see the warnings"
        )
        found = [*map(capital, self.policy()), *([self.objective()] if self.is_sound else [])]
        found += [f"Binds: {text}" for text in self.binding()] if self.is_best else []
        found += self.found["notes"]
        return [f"{self.title}:", *(f"  {x}" for x in found), f"{capital(verdict).rstrip('.')}."]
