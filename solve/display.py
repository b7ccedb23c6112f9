"""How results show themselves in Python: as a table in a notebook, and as matplotlib charts."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from html import escape
from typing import Any

from ..data.declarations import Array
from ..data.problems import suggestion

# Title, the unit of the vertical axis, and by name each line's horizontal and vertical values.
Plot = tuple[str, str, Mapping[str, tuple[Sequence[int], Array]]]
# Units that are drawn in per cent.
PERCENTAGES = {"rate": (100, "%"), "change": (100, "% change"), "share of GDP": (100, "% of GDP")}


def chosen(kind: str, name: str, names: Collection[str]) -> str:
    if name not in names:
        raise ValueError(f"no {kind} '{name}'{suggestion(name, names)}")
    return name


def percent(share: float | None) -> str:
    return "undefined" if share is None else f"{round(100 * share, 1) + 0.0:,.1f}"


def html(caption: str, rows: Sequence[Mapping[str, Any]], notes: Iterable[str] = ()) -> str:
    headings = list(dict.fromkeys(key for row in rows for key in row))

    def line(tag: str, cells: Iterable[Any]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(str(x))}</{tag}>' for x in cells)}</tr>"

    body = "".join(line("td", (row.get(key, "") for key in headings)) for row in rows)
    table = f"<table><caption>{escape(caption)}</caption>{line('th', headings)}{body}</table>"
    return table + "".join(f"<p>{escape(note)}</p>" for note in notes)


def draw(plots: Sequence[Plot], ax: Any = None) -> Any:
    """A figure with a chart for each of `plots`, or the one chart on `ax`."""
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError('plotting needs matplotlib: pip install "pyolg[plot]"') from None
    if ax is not None and len(plots) != 1:
        raise ValueError("with ax, name exactly one variable")
    if ax is None:
        columns = min(len(plots), 2)
        rows = -(-len(plots) // columns)
        figure = pyplot.figure(figsize=(5.5 * columns, 3.4 * rows), layout="constrained")
        axes = [figure.add_subplot(rows, columns, n + 1) for n in range(len(plots))]
    else:
        figure, axes = ax.figure, [ax]
    for each, (title, unit, lines) in zip(axes, plots, strict=True):
        drawn = [each.plot(x, y)[0] for x, y in lines.values()]
        each.set(title=_literal(title), xlabel="Year", ylabel=_literal(unit))
        each.grid(axis="y", alpha=0.3)
        each.legend(drawn, map(_literal, lines), frameon=False, fontsize="small")
    return figure


def _literal(text: str) -> str:
    """Between dollar signs, matplotlib would read mathematics."""
    return text.replace("$", r"\$")
