"""The units of money and people. The model counts money in base-year GDP per head."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ..catalogue.economy import MULTIPLES
from ..declarations import Array, Input
from ..inputs.profiles import Profile
from ..inputs.scenarios import Change
from ..inputs.settings import Settings
from .calibration import Pairing

# Without a currency, GDP per head in the first range needs no scaling, and in the second can do
# without. There the meaning of a workbook's own figures and blocks comes first.
NEAR_ONE, WORKABLE = (0.1, 10), (0.01, 1000)
# An input whose unit starts with one of these, or with the currency, is an amount per person.
_MONEY_WORDS = ("money", "currency", "euro", "dollar", "pound")
# They set the unit that tfp or a taste has.
_EXPONENTS = ("capital_share", "substitution_elasticity", "intertemporal_elasticity")


@dataclass(frozen=True)
class Money:
    """`per_head` is the model's unit, in the workbook's; the rest are the workbook's units."""

    per_head: float = 1
    amounts: float = 1
    totals: float = 1
    people: float = 1
    currency: str = ""

    @classmethod
    def of(cls, settings: Settings, per_head: float = 1) -> "Money":
        amounts, people = (MULTIPLES[settings[name]] for name in ("amounts_in", "people_in"))
        totals = MULTIPLES.get(settings["totals_in"], amounts)
        return cls(per_head, amounts, totals, people, settings["currency"])

    @property
    def unit(self) -> float:
        """The model's unit in results, which are in single units of the currency."""
        return self.per_head * self.amounts

    @property
    def per_total(self) -> float:
        """A total of one in the model, in the workbook's unit."""
        return self.unit * self.people / self.totals

    def stated(self, declared: Input) -> float:
        """What one in the model is in the workbook, for an input."""
        if declared.unit == "money":
            return self.per_total
        word = declared.unit.casefold().partition(" ")[0].removesuffix("s")
        own = self.currency.casefold().removesuffix("s") or "money"
        return self.per_head if word in (own, *_MONEY_WORDS) else 1

    def stated_target(self, declared: Input) -> float:
        if declared.unit != "money":
            return 1
        return self.per_total if declared.name in ("gdp", "nominal_gdp") else self.per_head

    def reported(self, unit: str) -> float:
        """What one in the model is in results."""
        factor = self.unit if unit.startswith("money") else 1
        return factor * (self.people if unit == "money" or unit.startswith("people") else 1)


def gdp_per_head(
    pairings: Sequence[Pairing], settings: Settings, people: Array | None = None
) -> dict[str, float]:
    """By region, as far as the targets tell, in the workbook's unit."""
    found = {}
    # Where a region has several, the last one counts. A year's full-time work earns about twice it.
    for target, factor in (("wage", 0.5), ("gdp", None), ("gdp_per_head", 1)):
        for each in (each for each in pairings if each.target == target):
            if factor is not None:
                found[each.region] = each.value * factor
            elif people is not None:
                heads = people[settings["regions"].index(each.region), ..., 0].sum()
                found[each.region] = float(each.value / Money.of(settings).per_total / heads)
    return found


def with_units(settings: Settings) -> list[str]:
    """The parameters of technology and taste whose values depend on the unit of money."""
    taste = {"separable": "work_disutility", "no_income_effect": "work_disutility"}
    taste["leisure_composite"] = "leisure_weight"
    names = ["tfp", taste.get(settings["households"], "")]
    return [*filter(None, names), *["capital_share"] * (settings["production"] == "ces")]


def given_with_units(
    settings: Settings, pairings: Sequence[Pairing], profiles: Mapping[str, Profile]
) -> list[str]:
    """Those of them whose stated level calibration does not replace."""

    def replaced(name: str, region: str) -> bool:
        entries = profiles[name].entries if name in profiles else []
        flat = len({value for entry in entries for value in entry.values.values()}) <= len(
            settings["regions"]
        )
        return any(
            (each.parameter, each.region) == (name, region) and (each.how == "scale" or flat)
            for each in pairings
        )

    regions = settings["regions"]
    return [x for x in with_units(settings) if not all(replaced(x, each) for each in regions)]


def keeps_own_unit(
    settings: Settings,
    pairings: Sequence[Pairing],
    profiles: Mapping[str, Profile],
    changes: Iterable[Change],
    has_blocks: bool,
) -> bool:
    """Whether a workbook is solved in its own money: it has no currency, and relies on its unit."""
    size = max(gdp_per_head(pairings, settings).values(), default=None)
    if settings["currency"]:
        return False
    if given_with_units(settings, pairings, profiles):
        return True
    if size is None:
        return False
    relies = has_blocks or any(
        row.parameter in _EXPONENTS
        or (row.parameter in with_units(settings) and row.operation in ("set", "add"))
        for row in changes
    )
    low, high = WORKABLE if relies else NEAR_ONE
    return low <= size <= high
