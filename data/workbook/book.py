"""A workbook that has been read and checked."""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from typing import Any

from ..declarations import Catalogue
from ..files.sheets import Sheet
from ..inputs.goals import Adjustment
from ..inputs.profiles import Profile
from ..inputs.scenarios import Change, Freed, Scenario
from ..inputs.settings import Settings
from ..inputs.view import Inputs
from ..problems import Problem, Problems, refuse, suggestion
from .calibration import Pairing
from .economy import Common, Economy, assemble
from .money import keeps_own_unit
from .notes import Notes
from .own_files import location


@dataclass
class Workbook:
    """Pass it to `build_model` or `run`. Public: `source`, `scenario_names` and `warnings`."""

    source: str
    known: Catalogue
    settings: Settings
    profiles: dict[str, Profile]
    pairings: list[Pairing]
    scenarios: dict[str, Scenario]
    warnings: list[Problem] = field(default_factory=list)
    # It is solved in its own unit of money. Settled once, so that further scenarios share it.
    unscaled: bool | None = None
    notes: Notes = field(default_factory=Notes)
    # The sheet that states a problem for `optimise`, and the file of further scenario rows.
    optimise: Sheet | None = None
    added_rows: Sheet | None = None
    projections: list[Any] = field(default_factory=list, repr=False, compare=False)
    common: Common = field(default_factory=Common, repr=False, compare=False)
    # Whether it has the sheet that lists what imports replaced.
    has_record: bool = False

    def __post_init__(self) -> None:
        rows = [row for each in self.scenarios.values() for row in each.changes]
        self.common = self.common.with_rows(rows)
        if self.unscaled is None:
            about = self.settings, self.pairings, self.profiles
            self.unscaled = keeps_own_unit(*about, rows, bool(self.known.blocks))

    @property
    def scenario_names(self) -> list[str]:
        return list(self.scenarios)

    def lineage(self, name: str) -> list[str]:
        """The scenarios that `name` rests on, from the baseline down to itself."""
        if name not in self.scenarios:
            raise refuse(self.source, f"no scenario '{name}'{suggestion(name, self.scenarios)}")
        base = self.scenarios[name].based_on
        return [*(self.lineage(base) if base else []), name]

    def changes(self, name: str) -> tuple[Change, ...]:
        return tuple(row for each in self.lineage(name) for row in self.scenarios[each].changes)

    def settings_after(self, changes: Sequence[Change]) -> Settings:
        settings = self.settings
        for change in changes:
            if change.parameter in settings:
                settings = change.on_settings(settings)
        return settings

    def inputs(self, changes: Sequence[Change] = ()) -> Inputs:
        inputs = Inputs(self.known, self.settings_after(changes), self.profiles, changes)
        inputs.projections = self.projections
        count = Counter(each.parameter for each in self.pairings)
        everywhere = (
            x for x in self.pairings if count[x.parameter] == len(self.settings["regions"])
        )
        inputs.determined = {each.parameter: each.how for each in everywhere}
        return inputs

    def economy(
        self,
        changes: Sequence[Change] = (),
        calibrated: Mapping[str, Adjustment] | None = None,
        problems: Problems | None = None,
    ) -> Economy:
        """The arrays after calibration, if it has been done, and then after `changes`."""
        inputs = self.inputs(changes)
        unfound = [row for row in changes if isinstance(row, Freed) and not row.path]
        uncalibrated = self.pairings if calibrated is None else []
        inputs.provisional = frozenset(
            [*(row.parameter for row in unfound), *(each.parameter for each in uncalibrated)]
        )
        if problems is not None:
            inputs.problems = problems
        return assemble(inputs, self.pairings, calibrated or {}, bool(self.unscaled), self.common)

    def fingerprint(self, name: str) -> str:
        """A hash of the values behind one scenario, whatever their layout or file type."""
        profiles = {
            key: sorted(repr((each.group, sorted(each.values.items()))) for each in value.entries)
            for key, value in sorted(self.profiles.items())
        }
        regions = self.settings["regions"]
        parts = (
            [(key, [self.settings.of(key, each) for each in regions]) for key in self.settings],
            [(line.name, line.kind, line.taxed) for line in self.known.lines]
            + [line.name for line in self.known.lines if line.age_related]
            + [*self.known.schemes],
            profiles,
            [(block.source, location(block)) for block in self.known.blocks],
            sorted(astuple(replace(each, place="")) for each in self.pairings),
            [
                [{**vars(row), "place": ""} for row in self.scenarios[each].changes]
                for each in self.lineage(name)
            ],
        )
        return hashlib.sha256(repr(parts).encode()).hexdigest()
