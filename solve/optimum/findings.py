"""What a search found, as it is kept in run.json, and whether it deserves to be called best."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ...data.catalogue.government.budget import INSTRUMENTS
from ...data.files.cells import plain
from ...model.aims import unit_of
from ...model.blocks.government.closure import moving_years
from ...model.measures import fairness
from .. import display
from ..results import Results, ScenarioResult
from ..runs.paths import Stage
from .choices import OPTIMUM, Choice
from .problem import EFFICIENCY, WELFARE
from .reduced import Reduced
from .requirements import Requirement
from .trials import CONVERGED, Outcome, Trials

if TYPE_CHECKING:
    import pandas as pd

LOCAL = "The optimum is local: no small change is better, but a distant policy may be."
NOT_BEST = "This is no best policy"
# A limit on one of these keeps the budget from being given away.
_FISCAL = ("public_debt", "primary_balance", "budget_balance", "interest_payments")
_FINANCE = "build it on a scenario whose closure is tax_smoothing, or limit public_debt/gdp"
_ENDS = "Limits hold only until {}, whereas the closure tax_smoothing would close it for good."
_OFFSET = "Against it, a policy that is paid for seems to lose; the ranking of policies stands."


@dataclass
class Optimum:
    """What `optimise` returns. `results` ends with the scenario `optimum`, and `rows` is its CSV.

    The status is converged, interrupted, unfinished, infeasible or failed.
    """

    results: Results
    rows: str = field(default="", repr=False)

    @property
    def findings(self) -> dict[str, Any]:
        return self.results[OPTIMUM].about[OPTIMUM]

    @property
    def status(self) -> str:
        return self.findings["status"]

    @property
    def message(self) -> str:
        return self.findings["message"]

    @property
    def solved(self) -> bool:
        return self.status == CONVERGED and self.results.solved

    @property
    def value(self) -> float | None:
        return self.findings.get("value")

    @property
    def policy(self) -> "pd.DataFrame":
        """Columns choice, from_year, to_year, value, bound and worth."""
        import pandas as pd

        return pd.DataFrame(self._values())

    @property
    def limits(self) -> "pd.DataFrame":
        """Columns requirement, unit, limit, reached, where, binds and worth."""
        import pandas as pd

        return pd.DataFrame(self.findings.get("limits", [])).drop(columns="parts", errors="ignore")

    def _values(self) -> list[dict[str, Any]]:
        choices = self.findings.get("choices", [])
        return [{"choice": each["label"]} | row for each in choices for row in each["values"]]

    def _repr_html_(self) -> str:
        notes = self.findings.get("warnings", [])
        return display.html(self.message, self._values(), notes)


def agree(one: float, other: float, tolerance: float = 1e-6) -> bool:
    return abs(one - other) <= tolerance * max(abs(one), abs(other), 0.1)


def of_search(trials: Trials, outcome: Outcome, every: list[Outcome]) -> dict[str, Any]:
    """The policy and the limits. What loosening one is worth is known only at an optimum."""
    reduced, point, policy = trials.reduced, outcome.point, trials.policy
    assert point is not None
    is_best, limits = outcome.status == CONVERGED, []
    for number, (rows, span) in enumerate(zip(reduced.limits, trials.spans, strict=True)):
        excess, prices = point.excess[span], outcome.prices if is_best else None
        worth = None if prices is None else float(prices[span].sum())
        limits.append(
            {
                "requirement": rows.label,
                "unit": rows.unit,
                "limit": rows.side * rows.offset,
                "reached": rows.side * (float(excess.max()) + rows.offset),
                "where": rows.where(int(excess.argmax())),
                "binds": bool(worth) if is_best else number in outcome.conflict,
                "worth": worth,
            }
        )
    for limit, requirement in zip(limits, reduced.problem.requirements, strict=False):
        limit["parts"] = _parts(requirement)
    gradient = outcome.gradient if is_best else None
    choices = [
        _of_choice(reduced, each, point.values[span], None if gradient is None else gradient[span])
        | {"matters": outcome.matters is None or bool(outcome.matters[span].any())}
        for each, span in zip(policy.choices, policy.spans, strict=True)
    ]

    def value(each: Outcome) -> float | None:
        return reduced.sense * each.point.objective if each.point and each.is_feasible else None

    return {
        "value": value(outcome),
        "choices": choices,
        "limits": limits,
        "instruments": [x for x in INSTRUMENTS if moving_years(reduced.path.model, x).any()],
        "starts": [{"status": each.status, "value": value(each)} for each in every],
    }


def _parts(requirement: Requirement) -> dict[str, Any]:
    """What a report needs to put it in words."""
    first, last = (int(year) if np.isfinite(year) else None for year in requirement.span)
    parts = {
        "series": plain(requirement.series.text),
        "per": requirement.per and plain(requirement.per.text),
        "change": requirement.change,
        "side": requirement.side,
        "from_year": first,
        "to_year": last,
        "region": requirement.region,
        "sex": requirement.sex,
        "income_group": requirement.group,
        "ages": requirement.ages,
    }
    return {key: each for key, each in parts.items() if each is not None}


def _of_choice(reduced: Reduced, choice: Choice, values: Any, gradient: Any) -> dict[str, Any]:
    rows = []
    for n, ((first, last), value) in enumerate(zip(choice.periods, values.tolist(), strict=True)):
        gaps = {"low": value - choice.low, "high": choice.high - value}
        bound = next(
            (x for x, gap in gaps.items() if gap < 1e-6 * (choice.high - choice.low)), None
        )
        worth = None
        if bound and gradient is not None:
            worth = max(float(gradient[n]) * (1 if bound == "high" else -1), 0)
        rows.append(
            {"from_year": first, "to_year": last, "value": value, "bound": bound, "worth": worth}
        )
    row = choice.row
    return {
        "label": choice.label,
        "parameter": row.parameter,
        "operation": row.operation,
        "unit": unit_of(reduced.path.model, row.parameter),
        "whom": {key: each for key, each in asdict(row.group).items() if each},
        "phase_in": row.phase_in,
        "low": choice.low,
        "high": choice.high,
        "values": rows,
    }


def conflict(found: dict[str, Any]) -> str:
    limits = [each for each in found["limits"] if each["binds"]]
    names = " and ".join(each["requirement"] for each in limits)
    nearest = "; ".join(
        f"{each['requirement']} comes to {each['reached']:.4g} {each['where']}" for each in limits
    )
    return (
        f"no policy within the bounds was found that meets {names}"
        f"{' together' * (len(limits) > 1)}. At the nearest, {nearest}"
    )


def notes(reduced: Reduced) -> Iterator[str]:
    """What helps to read the policy, and can be told before the search."""
    m, choices = reduced.path.model, reduced.policy.choices
    for name in dict.fromkeys(each.row.parameter for each in choices):
        if moving_years(m, name).any():
            yield (
                f"The closure moves {name} too, on top of what is chosen. The series {name} has "
                "the sum, and a requirement can limit that."
            )
    late = m.layout.years[-1] - (m.layout.last_age - m.settings["adult_age"])
    if years := [year for each in choices for year in each.starts[1:] if year > late]:
        yield (
            f"Values from {min(years)} on lie within a lifetime of the last year solved, which can "
            "bend them. With until=YEAR, a path's last value holds for ever."
        )


def is_left_open(reduced: Reduced) -> bool:
    """Whether the objective could gain from a deficit that nothing limits."""
    m, problem = reduced.path.model, reduced.problem
    is_limited = any(plain(each.series.text) in _FISCAL for each in problem.requirements)
    drifts = np.isin(m.by_region("closure"), ["none", "initial_debt"]).any()
    return bool(drifts and not is_limited and reduced.objective in (WELFARE, EFFICIENCY))


def judge(found: dict[str, Any], reduced: Reduced, reform: Stage, result: ScenarioResult) -> None:
    """Adds the warnings. It is not sound if the objective rewards what it should not."""
    problem, regions = reduced.problem, reduced.problem.book.settings["regions"]
    pairs = zip(problem.requirements, found["limits"], strict=False)
    is_limited = any(plain(x.series.text) in _FISCAL and y["worth"] != 0 for x, y in pairs)
    is_welfare, grave, mild = reduced.objective in (WELFARE, EFFICIENCY), [], []
    for number, region in enumerate(regions):
        where = f" in {region}" * (len(regions) > 1)
        leaves = f"leaves {fairness.UNPAID}{where}"
        gap = result.indicators[region]["sustainability_gap"]
        # A surplus that is never spent is a waste, but no gift.
        if fairness.leaves_gap(reform, number, region) and (gap is None or gap > 0):
            if is_welfare and not is_limited:
                grave.append(f"it {leaves}; {_FINANCE}")
            else:
                mild.append(f"The policy {leaves}. {_ENDS.format(reform.path.years[-1])}")
        if is_welfare and fairness.leaves_gap(reduced.base, number, region):
            mild.append(f"'{problem.base}' {leaves}. {_OFFSET}")
        if is_welfare:
            book = problem.book_at(problem.policy.low)
            others = fairness.differences(book, OPTIMUM, reduced.base, reform, number)
            grave += [f"{why}{where}; {how}" for why, how in others if fairness.UNPAID not in why]
    found["is_sound"] = not grave
    found["warnings"][:0] = [f"{NOT_BEST}: {text}." for text in grave] or mild
    found["warnings"] += _disagreements(found, result)
    found["warnings"] += [
        f"Nothing depends on {each['label']} here, so any value would do as well."
        for each in found["choices"]
        if not each["matters"]
    ]


def _disagreements(found: dict[str, Any], result: ScenarioResult) -> Iterator[str]:
    ends = [each["value"] for each in found["starts"] if each["status"] == CONVERGED]
    if ends and not agree(min(ends), max(ends), 1e-4):
        yield (
            f"The starts end at different optima, from {min(ends):.6g} to {max(ends):.6g}, so more "
            "starts may find a better one."
        )
    region, *others = [found["region"]] if found["region"] else result.indicators
    if found["objective"] in (WELFARE, EFFICIENCY) and not (others or found["aversion"]):
        ran = result.indicators[region].get(f"{found['objective']}_gain")
        if ran is None or not agree(ran, found["value"]):
            yield f"The run gives {ran} for what the search took to be {found['value']}."
