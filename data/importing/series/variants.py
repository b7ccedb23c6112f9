"""Which of several variants, and which of several files about the same thing, is taken."""

import re
from collections.abc import Iterable

from ...files.cells import plain
from ...problems import Problem, refuse
from .dataset import Dataset

_CENTRAL = ("", "estimates", "medium", "median", "medium_variant", "bsl", "baseline_projections")
_FILLERS = {"variant", "bound", "pi"}


def variant_name(label: str) -> str:
    """Empty for the central variant. The R packages' `80l` is the lower 80% bound."""
    if bound := re.fullmatch(r"(80|95)([lu])", label, re.I):
        return f"{'lower' if bound[2] in 'lL' else 'upper'} {bound[1]}% bound"
    return "" if plain(label) in (*_CENTRAL, "med") else re.sub(r"(?i) variant$", "", label)


def matching(wanted: str, variants: Iterable[str]) -> list[str]:
    """Those with the same words as `wanted`, or else those that have its words among theirs."""

    def words(label: str) -> set[str]:
        return set(re.findall(r"[a-z]+|\d+", variant_name(label).casefold())) - _FILLERS

    known = {variant: words(variant) for variant in variants if variant}
    same = [variant for variant, own in known.items() if own == words(wanted)]
    return same or [variant for variant, own in known.items() if own >= words(wanted)]


def without_rivals(datasets: list[Dataset], wanted: str) -> tuple[list[Dataset], list[Problem]]:
    """The datasets to take, whatever the order of the files, and why the others are skipped."""
    if wanted and datasets and not matching(wanted, (data.variant for data in datasets)):
        raise refuse("--variant", f"none of the files has a variant '{wanted}'")
    kept, skipped = [], []
    for data in datasets:
        years = data.years
        rivals = [
            each
            for each in datasets
            if each is not data and each.kind.name == data.kind.name and each.years & years
        ]
        if reason := _outranked(data, rivals, wanted):
            skipped.append(Problem(data.file, reason))
        else:
            kept.append(data)
    # The variant asked for comes last, so that its years replace the central ones.
    return sorted(kept, key=lambda data: bool(wanted and data.variant)), skipped


def _outranked(data: Dataset, rivals: list[Dataset], wanted: str) -> str:
    by_sex = [each for each in rivals if each.variant == data.variant and each.years >= data.years]
    if None in data.by_sex and {"female", "male"} <= {sex for x in by_sex for sex in x.by_sex}:
        return f"holds {data.kind.name} for both sexes together, and other files give each sex"
    if not data.variant or (wanted and matching(wanted, [data.variant])):
        return ""
    about = f"holds the {data.variant} variant of {data.kind.name}"
    if wanted:
        return f"{about}, and --variant is {wanted}"
    others = [each for each in rivals if each.variant != data.variant]
    if central := next((each for each in others if not each.variant), None):
        return f"{about}; the medium variant in {central.file} is taken, or give --variant"
    if others:
        text = f"{about}, and {others[0].file} the {others[0].variant} one; pick one with --variant"
        raise refuse(data.file, text)
    return ""
