"""The findings as sentences. Every figure in them comes from a cell of the tables."""

from collections.abc import Iterator

from ...data.catalogue.government.budget import OPEN_CLOSURES
from ...data.demography import DEMOGRAPHIC
from ...solve.glossary import capital, line_name
from ...solve.results import ScenarioResult
from .facts import Facts
from .figures import Citing, Figure, Table, heading, listed, quoted, shown_name, when
from .who_pays import Burdens, person
from .words import instrument, welfare_caveat

# The ages whose taxes and benefits the findings mention.
_TYPICAL = (35, 65)


def by_sign(figure: Figure, positive: str, negative: str) -> str:
    return positive if figure.sign > 0 else negative


def _moved(name: str, closed: Figure) -> str:
    up, down = ("raised", "lowered") if name.endswith("_tax") else ("cut", "raised")
    return f"{instrument(name)} is {'used' if name == 'several' else by_sign(closed, up, down)}"


def _moves_people(result: ScenarioResult) -> bool:
    return any(row["parameter"] in DEMOGRAPHIC for row in result.about.get("changes", ()))


class Findings(Citing):
    def __init__(self, facts: Facts) -> None:
        super().__init__()
        self.facts = facts
        self.start, self.end = when(facts.years[0]), when(facts.years[-1])

    def outlook(self) -> Iterator[tuple[str, str]]:
        """Labels and paragraphs about the first scenario."""
        facts, name = self.facts, self.facts.first.name
        for r in facts.main_regions:
            gaps, table = facts.gaps[name, r], facts.projections[name, r]
            lead = f"{self.gap(gaps, r)} {self.debt(table)}"
            if len(facts.regions) > 1:
                yield shown_name(facts.regions[r]), f"{lead} {self.ageing(table)}"
                continue
            yield "Is policy sustainable?", lead
            yield "What changes?", self.ageing(table)
            if text := self.causes(gaps):
                yield (
                    "Why is there a gap?" if gaps.at("gap").sign > 0 else "Why is there room?",
                    text,
                )
            if (name, r) in facts.burdens and (text := self.accounts(facts.burdens[name, r], gaps)):
                yield "Who pays?", text

    def reforms(self) -> Iterator[tuple[str, str]]:
        for result, r in self.facts.featured:
            topics = self.gap_change, self.cost, self.effect, self.output, self.together, self.gains
            yield heading(result, r), " ".join(filter(None, (x(result, r) for x in topics)))

    def _of_gdp(self, table: Table, key: str) -> str:
        """With a currency, in money too."""
        words = f"{self.size(table.at(key))}% of GDP"
        if len(table.headings) == 1:
            return words
        total, each = (f"{self.size(table.at(key, n))} {table.headings[n]}" for n in (1, 2))
        return f"{words} (in {self.start} that is {total}, or {each})"

    def gap(self, table: Table, r: int) -> str:
        gap, closed = table.at("gap"), table.at("closed")
        policy = self.facts.first.policy[self.facts.regions[r]]
        if gap.value is None:
            return (
                "The sustainability gap is undefined, because in the long run interest does not "
                "exceed growth."
            ) + self._to_target(table.at("to_target"), policy["debt_target_year"])
        if closed.sign:
            move = _moved(policy["budget_instrument"], closed)
            start = "Debt stays in bounds only because" if closed.sign > 0 else "There is room, so"
            text = (
                f"{start} {move}, which {by_sign(closed, 'yields', 'costs')} "
                f"a yearly average of {self._of_gdp(table, 'closed')}."
            )
            if not gap.sign:
                return f"{text} No gap remains."
            rest = by_sign(gap, "A gap of {}% of GDP remains.", "Room of {}% of GDP remains.")
            return f"{text} {rest.format(self.size(gap))}"
        if gap.sign > 0:
            return (
                "Public finances are not sustainable under today's rules. To close the gap, taxes "
                f"must rise or spending fall, now and for good, by {self._of_gdp(table, 'gap')}."
            )
        if gap.sign < 0:
            return (
                "Public finances are sustainable under today's rules, with room to spare. Taxes "
                f"could fall or spending rise, now and for good, by {self._of_gdp(table, 'gap')}."
            )
        if policy["closure"] == "initial_debt":
            return "There is no gap, because debt is taken to start at what the policy can bear."
        return "Public finances are sustainable under today's rules: there is no gap to close."

    def _to_target(self, need: Figure, year: int) -> str:
        if need.value is None:
            return ""
        if not need.sign:
            return f" Debt reaches its target in {when(year)} with no further measures."
        verb = by_sign(need, "must improve", "may worsen")
        return (
            f" For debt to reach its target in {when(year)}, the yearly balance {verb} by "
            f"{self.size(need)}% of GDP."
        )

    def debt(self, table: Table) -> str:
        now, then = table.at("public_debt"), table.at("public_debt", -2)
        label = table.rows["public_debt"].label
        if now.shown == then.shown:
            return f"{label} is {self.number(now)}% of GDP in both {self.start} and {self.end}."
        return (
            f"{label} {'rises' if then.shown > now.shown else 'falls'} from {self.number(now)}% of "
            f"GDP in {self.start} to {self.number(then)}% in {self.end}."
        )

    def ageing(self, table: Table) -> str:
        now, then = (table.at("old_age_dependency", n) for n in (0, -2))
        text = ""
        if now.sign and now.shown == then.shown:
            text = f"There are {self.number(now)} older people per hundred of working age, "
            text += f"now as in {self.end}. "
        elif now.sign:
            text = (
                f"Per hundred people of working age, the number of older people "
                f"{'rises' if then.shown > now.shown else 'falls'} from {self.number(now)} to "
                f"{self.number(then)} by {self.end}. "
            )
        moved = [key for key in moving_lines(table) if table.at(key, -1).sign][:2]
        total = table.at("primary_spending", -1)
        if total.sign:
            verb = by_sign(total, "rises", "falls")
            text += f"Spending before interest {verb} by {self.size(total)}% of GDP"
        else:
            text += "Spending before interest keeps its share of GDP"
        changes = [
            f"{line_name(key[1])} ({by_sign(table.at(key, -1), 'up', 'down')} "
            f"{self.size(table.at(key, -1))})"
            for key in moved
        ]
        return text + (f"; it changes most on {listed(changes)}." if changes else ".")

    def causes(self, table: Table) -> str:
        gap = table.at("gap")
        if not gap.sign:
            return ""
        parts = [key for key in gap_parts(table) if table.at(key).sign]

        def named(sign: int, most: int) -> str:
            keys = [key for key in parts if table.at(key).sign == sign][:most]
            return listed([f"{cause(table, x)} ({self.size(table.at(x))})" for x in keys])

        main = named(gap.sign, 3)
        if not main:
            return ""
        text = f"Its largest parts, in % of GDP, are {main}."
        if against := named(-gap.sign, 2):
            text += f" Working the other way: {against}."
        return text

    def accounts(self, table: Burdens, gaps: Table) -> str:
        ages, parts = table.ages, []
        for age in (age for age in _TYPICAL if age in ages):
            net, share = (table.at(key, ages.index(age)) for key in ("net", "net_share"))
            if not net.sign:
                parts.append(f"someone aged {age} gets as much as they pay")
                continue
            verb, other = ("gets", "pay") if net.sign > 0 else ("pays", "get")
            amount = f"{self.size(net)} {table.rows['net'].unit}"
            text = f"someone aged {age} {verb} {amount} more than they {other}"
            if share.value is not None:
                text += f" ({self.size(share)}% of what they will consume)"
            parts.append(text)
        if not parts:
            return ""
        text = "Counting taxes, benefits and public services for the rest of life, "
        text += "; ".join(parts) + "."
        return text + " Nobody has yet been charged for the gap." * (gaps.at("gap").sign > 0)

    def gap_change(self, result: ScenarioResult, r: int) -> str:
        table, base = self.facts.comparisons[r], result.based_on
        (old, was_closed), (new, closed) = (
            (table.at(name, 0), table.at(name, 1)) for name in (base, result.name)
        )
        start = f"Against {quoted(base)},"
        if new.value is None or old.value is None:
            return f"{start} no change in the gap can be given, since the gap is undefined."
        if new.shown != old.shown:
            return (
                f"{start} the gap {'rises' if new.shown > old.shown else 'falls'} from "
                f"{self.number(old)}% to {self.number(new)}% of GDP."
            )
        region = self.facts.regions[r]
        name = result.policy[region]["budget_instrument"]
        if closed.sign and (
            result.budget.get(region, {}).get("keeps_closure") or not was_closed.sign
        ):
            return (
                f"{start} {_moved(name, closed)} to keep the budget closed, which "
                f"{by_sign(closed, 'yields', 'costs')} {self.size(closed)}% of GDP."
            )
        if closed.shown != was_closed.shown:
            return (
                f"{start} the amount needed to close the budget "
                f"{'rises' if closed.shown > was_closed.shown else 'falls'} from "
                f"{self.number(was_closed)}% to {self.number(closed)}% of GDP; it is met through "
                f"{instrument(name)}."
            )
        if not new.sign:
            return f"{start} the amount needed to close the budget hardly changes."
        return f"{start} the gap stays at {self.number(new)}% of GDP."

    def cost(self, result: ScenarioResult, r: int) -> str:
        table = self.facts.costings.get((result.name, r))
        if not (table and result.currency and (static := table.at("static", -1)).sign):
            return ""
        first, *_, last, _ = (each.lower() for each in table.headings)
        return (
            f"From {first} to {last} the new rules {by_sign(static, 'yield', 'cost')} "
            f"{self.size(static)} {table.rows['static'].unit} in all, at current prices and "
            "before anyone responds."
        )

    def effect(self, result: ScenarioResult, r: int) -> str:
        table = self.facts.effects.get((result.name, r))
        if table is None:
            return ""
        # Without a defined average, the last year shown stands in.
        column = -1 if table.at("total", -1).value is not None else -2
        span = "On average" if column == -1 else f"In {table.headings[-2].lower()}"
        is_closed = result.policy[self.facts.regions[r]]["closure"] not in OPEN_CLOSURES
        causes = {
            "static": "the new rules",
            "behaviour": "people's numbers and choices"
            if _moves_people(result)
            else "people's choices",
            "economy": "the closing of the budget and its effects"
            if is_closed
            else "wages, prices and firms",
        }
        parts: list[str] = []
        for part, subject in causes.items():
            if (figure := table.at(part, column)).sign:
                what, unit = ("it", "") if parts else ("the budget", " of GDP a year")
                verb = by_sign(figure, "improve", "worsen")
                parts.append(f"{subject} {verb} {what} by {self.size(figure)}%{unit}")
        return f"{span} {listed(parts) or 'the budget stays as it is'}."

    def together(self, result: ScenarioResult, r: int) -> str:
        if (table := self.facts.welfare.get((result.name, r))) is None:
            return ""
        if not (share := table.at("welfare")).sign:
            return "All generations together neither gain nor lose."
        money = (
            f"{self.size(table.at('welfare', 1))} {table.headings[1]}, or "
            if result.currency
            else ""
        )
        verb = by_sign(share, "gain", "lose")
        return f"All generations together {verb} {money}{self.size(share)}% of consumption."

    def output(self, result: ScenarioResult, r: int) -> str:
        change = self.facts.comparisons[r].at(result.name, -1)
        if change.value is None:
            return ""
        if not change.sign:
            return f"Output in {self.end} is unchanged."
        return f"Output in {self.end} is {self.size(change)}% {by_sign(change, 'higher', 'lower')}."

    def gains(self, result: ScenarioResult, r: int) -> str:
        if caveat := welfare_caveat(result, self.facts.regions[r]):
            return caveat
        table = self.facts.burdens.get((result.name, r))
        if table is None or not (table.rows.keys() & {"share", "net_share"}):
            return ""
        is_welfare = "share" in table.rows
        share, money = ("share", "yearly") if is_welfare else ("net_share", "net")
        parts = []
        for column, sign, verb in ((-2, 1, "gains"), (-1, -1, "loses")):
            if table.at(share, column).sign != sign:
                continue
            amount = ""
            if result.currency:
                amount = f"{self.size(table.at(money, column))} {table.rows[money].unit}"
                amount += " a year, or " if is_welfare else ", or "
            parts.append(
                f"someone {person(table.ages[column], self.facts.years[0])} {verb} most ({amount}"
                f"{self.size(table.at(share, column))}% of remaining consumption)"
            )
        start = "" if is_welfare else "Counting only public benefits less taxes, "
        if len(parts) == 1:
            parts.append(f"no age group {'loses' if table.at(share, -2).sign > 0 else 'gains'}")
        text = capital(f"{start}{listed(parts) or 'nobody gains or loses'}.")
        return text + self._between_groups(table, share)

    def _between_groups(self, table: Burdens, measure: str) -> str:
        """The income groups that fare best and worst, at the age at which they differ most."""
        keys = [key for key in table.rows if key[:2] == (measure, "group")]
        columns = [
            sorted((table.at(key, n).value or 0, key) for key in keys)
            for n in range(len(table.ages) - 2)
        ]
        if len(keys) < 2 or not columns:
            return ""
        n, ranked = max(enumerate(columns), key=lambda each: each[1][-1][0] - each[1][0][0])
        (low, worst), (high, best) = ranked[0], ranked[-1]
        who = person(table.ages[n], self.facts.years[0])
        if low == high:
            return " The income groups fare alike."
        return (
            f" Of those {who}, the income group {quoted(best[2])} fares best "
            f"({self.number(table.at(best, n))}% of consumption) and {quoted(worst[2])} worst "
            f"({self.number(table.at(worst, n))}%)."
        )


def moving_lines(table: Table) -> list[tuple[str, str]]:
    """A projection's spending lines, those that change most first."""
    keys = [key for key in table.rows if key[0] == "spending"]
    return sorted(keys, key=lambda key: -abs(table.at(key, -1).value or 0))


def gap_parts(table: Table) -> list[object]:
    """The rows that add up to the gap, the largest first."""
    keys = list(table.rows)[: list(table.rows).index("gap")]
    keys = [key for key in keys if table.rows[key].cells]
    return sorted(keys, key=lambda key: -abs(table.at(key).value or 0))


def cause(table: Table, key: object) -> str:
    if not isinstance(key, tuple):
        label = table.rows[key].label
        return f"the {label[0].lower()}{label[1:]}"
    side, name = key
    grows = (table.at(key).sign > 0) == (side == "spending")
    words = line_name(name)
    lead = "spending on " if side == "spending" else "revenue from " * ("revenue" not in words)
    return f"{'rising' if grows else 'falling'} {lead}{words}"
