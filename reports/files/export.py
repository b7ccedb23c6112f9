"""A model as an NL file, the format that AMPL and Pyomo hand to solvers."""

import io
from pathlib import Path
from typing import Any

from ...data.files.writing import write_atomically


def write_nl(model: Any, path: Path) -> list[Path]:
    """Writes `path`, and the names of its equations and unknowns in .row and .col files."""
    from pyomo.repn.plugins.nl_writer import NLWriter

    texts = {suffix: io.StringIO() for suffix in (".nl", ".row", ".col")}
    # The plainest form of the format, which the most programs read.
    options = {"export_defined_variables": False, "linear_presolve": False, "scale_model": False}
    # The format has neither; a condition of `pyomo.mpec` is there as its equation.
    for component in list(model.component_objects(active=True)):
        if component.ctype.__name__ in ("Complementarity", "Objective"):
            component.deactivate()
    _take_known_branches(model)
    found = NLWriter().write(model, texts[".nl"], **options)
    for suffix, members in ((".row", found.constraints), (".col", found.variables)):
        texts[suffix].writelines(f"{member.name}\n" for member in members)
    path.parent.mkdir(parents=True, exist_ok=True)
    stem = path.name.removesuffix(".nl")
    files = [path.with_name(stem + suffix) for suffix in texts]
    for file, text in zip(files, texts.values(), strict=True):
        write_atomically(file, text.getvalue().encode())
    return files


def _take_known_branches(model: Any) -> None:
    """Some programs read no `if`, and most conditions are on given numbers."""
    from pyomo.core import Expression, is_fixed, value
    from pyomo.core.expr.numeric_expr import Expr_ifExpression

    for member in list(model.component_data_objects(Expression)):
        while isinstance(body := member.expr, Expr_ifExpression) and is_fixed(body.arg(0)):
            member.expr = body.arg(1 if value(body.arg(0)) else 2)
