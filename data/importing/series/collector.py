"""Keeps the values of the area, sex and variant asked for while a file streams past."""

import math
from dataclasses import replace
from pathlib import Path

from ...files.cells import Cell
from ...inputs.periods import Span
from ...problems import refuse, suggestion
from ..areas import area_key, area_name
from .dataset import BY_SEX, COUNTS, Ages, Columns, Dataset, Kind, Origin, sex_words
from .options import BOTH, Options
from .releases import Release
from .variants import matching, variant_name

BySex = dict[str | None, Columns]
MISSING = ("", ".", "..", "...", "\u2026", ":", "NA", "-")


class Collector:
    def __init__(self, path: Path, options: Options) -> None:
        self.path, self.options = path, options
        self.origin, self.area = Origin(""), ""
        self.notes: list[str] = []
        # What an economic download holds, in place of values by age.
        self.release: Release | None = None
        self._wanted: dict[tuple[str, ...], bool] = {}
        self._values: dict[Kind, dict[str, BySex]] = {}

    def wants(self, *labels: str) -> bool:
        """Whether a row is about the area. Its labels are names and codes, the best name first."""
        if labels not in self._wanted:
            names = [label for label in labels if label]
            if not names:
                return False
            if (country := self.options.country or self.options.home) is None:
                # The first area, however its rows spell it. A second one is refused later.
                self._wanted[labels] = self.area in ("", area_name(names[0]))
            else:
                self._wanted[labels] = area_key(country) in map(area_key, names)
            if self._wanted[labels]:
                self.area = area_name(names[0])
        return self._wanted[labels]

    @property
    def lacks_home(self) -> bool:
        return bool(self.options.home and not self.options.country and not self.area)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def asked_sex(self, reason: str) -> str | None:
        """The sex of a file that does not give it."""
        if self.options.sex is None:
            raise refuse(str(self.path), f"{reason}; give --sex with female, male or both")
        return None if self.options.sex == BOTH else self.options.sex

    def add(
        self, kind: Kind, sex: str | None, span: Span, ages: Ages, cell: Cell, variant: str = ""
    ) -> None:
        column = self._values.setdefault(kind, {}).setdefault(variant_name(variant), {})
        values = column.setdefault(sex if kind.name in BY_SEX else None, {}).setdefault(span, {})
        value = math.nan if cell.text in MISSING else cell.number()
        if repr(values.setdefault(ages, value)) != repr(value):
            text = "a second, different value for the same area, year, sex and age"
            raise refuse(cell.place, f"{text}; download one series at a time")

    def datasets(self) -> list[Dataset | Release]:
        place, country = str(self.path), self.options.country
        areas = list(dict.fromkeys(area_name(next(filter(None, each))) for each in self._wanted))
        if country is None and self.options.home is None and len(areas) > 1:
            listed = ", ".join(areas[:12]) + (", ..." if len(areas) > 12 else "")
            raise refuse(place, f"holds {len(areas)} areas; pick one with --country: {listed}")
        if country is not None and areas and not self.area:
            raise refuse(place, f"has no area '{country}'{suggestion(country, areas)}")
        if self.release and self.area:
            return [replace(self.release, area=self.area)]
        if not self._values:
            raise refuse(place, "has headings but no values to import")
        return [self._dataset(kind, variants) for kind, variants in self._values.items()]

    def _dataset(self, kind: Kind, variants: dict[str, BySex]) -> Dataset:
        data = Dataset(kind, self.path.name, self.origin, self.area, {}, notes=list(self.notes))
        if answer := self.options.in_unit(kind):
            data.kind = replace(answer, unit=f"{answer.unit} (--unit)")
        if self.options.counted:
            data.origin = replace(self.origin, counted=self.options.counted)
        data.variant = self._variant(variants)
        data.by_sex = variants[data.variant]
        if data.variant:
            # Variants start where the estimates end.
            for sex, columns in data.by_sex.items():
                start, central = min(columns), variants.get("", {}).get(sex, {})
                columns.update({span: each for span, each in central.items() if span < start})
        elif others := [name for name in variants if name]:
            listed = ", ".join(others[:6]) + ", ..." * (len(others) > 6)
            data.note(f"--variant picks another of {listed}")
        if kind.name in BY_SEX:
            self._keep_sexes(data)
        return data

    def _variant(self, variants: dict[str, BySex]) -> str:
        wanted = variant_name(self.options.variant or "")
        fitting = matching(wanted, variants) if wanted else []
        if len(fitting or variants) == 1:
            return next(iter(fitting or variants))
        if not wanted and "" in variants:
            return ""
        listed = ", ".join(name or "medium" for name in fitting or variants)
        raise refuse(str(self.path), f"holds the variants {listed}; pick one with --variant")

    def _keep_sexes(self, data: Dataset) -> None:
        filled = {
            sex: columns
            for sex, columns in data.by_sex.items()
            if not all(math.isnan(x) for values in columns.values() for x in values.values())
        }
        by_sex, asked = filled or data.by_sex, self.options.sex
        if asked == BOTH and None in by_sex:
            by_sex = {None: by_sex[None]}
        elif asked in by_sex and asked:
            by_sex = {asked: by_sex[asked]}
        elif asked and (asked != BOTH or len(by_sex) < 2):
            has = " and ".join(map(sex_words, by_sex))
            raise refuse(str(self.path), f"is about {has}, but --sex is {asked}")
        elif len(by_sex) == 2 and None in by_sex and data.kind.name in COUNTS:
            data.note("the counts of one sex alone are not used")
            by_sex = {None: by_sex[None]}
        # A rate for both sexes comes first, so that one sex's own then replaces it.
        data.by_sex = dict(sorted(by_sex.items(), key=lambda each: each[0] is not None))
