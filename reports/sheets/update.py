"""The sheet Update: how imported figures moved the sustainability gap."""

from typing import Any

from ...data.countries.declared import shown
from ...data.inputs.scenarios import BASELINE
from ...model.units import GDP_SHARE
from ...solve.results import Results
from .book import Book

_ABOUT = "The baseline's gap, in % of GDP, as each imported change is added to those above it."
_ADVICE = (
    "The last structural balance lasts. One more year of it also covers that year's rise in costs.",
    "Taxes and spending are shown at a given balance, so only their effect on later years counts.",
)


def write_update(book: Book, results: Results) -> None:
    if BASELINE not in results or not (bridge := results[BASELINE].about.get("update")):
        return
    old, new = bridge["old_gap"], bridge["new_gap"]
    rows: list[list[Any]] = [["Before the imports", None, (old, GDP_SHARE)]]
    for line in bridge["lines"]:
        rows.append([line["line"], (line["change"], "points"), (line["gap"], GDP_SHARE)])
    rows.append(["After the imports", (new - old, "points"), (new, GDP_SHARE)])
    page, notes = book.page("Update", _ABOUT), [*bridge["notes"], *_ADVICE]
    book.listing(page, 3, {"Step": 34, "Change in the gap": 18, "Gap": 24}, rows)
    for row, text in enumerate(notes, 5 + len(rows)):
        page.write_string(row, 0, text, book.note)
    figures = [
        [x["name"], str(x["year"] or ""), *(_words(x["name"], x[y]) for y in ("was", "now")), step]
        for step, x in ((line["line"], x) for line in bridge["lines"] for x in line["figures"])
    ]
    widths = {"Figure": 34, "Year": 18, "Was": 24, "Now": 14, "Step": 34}
    book.listing(page, 6 + len(rows) + len(notes), widths, figures)


def _words(name: str, value: Any) -> str:
    return shown(name, value) if isinstance(value, float | int) else value or ""


def update_line(bridge: dict[str, Any]) -> str:
    """The same in one line."""
    parts = (f"{x['line']} {round(100 * x['change'], 2) + 0.0:+.2f}" for x in bridge["lines"])
    ends = f"{bridge['old_gap']:.2%} to {bridge['new_gap']:.2%} of GDP"
    return f"Imports moved the gap from {ends}: {', '.join(parts)}"
