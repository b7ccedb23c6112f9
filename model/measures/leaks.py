"""Where money is made or lost, once a check of the accounts has failed."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...data.declarations import Array
from ..ledger import ABROAD, FAMILY, GOODS, GOVERNMENT, HOUSEHOLDS, PUBLIC_UNITS, Flow, Ledger
from ..snapshot import Snapshot

# A share of GDP. The solver's own errors are smaller.
NOTICEABLE = 1e-8
# What these are left with is the public deficit and the balance with abroad.
_RESIDUAL = (GOVERNMENT, GOODS, ABROAD)


def gaps(ledger: Ledger, path: Snapshot) -> dict[str, Array]:
    """By party, over GDP: what it receives, less what it pays or adds to its assets."""
    parts = [(x.receiver, path[x.total.name]) for x in ledger.flows]
    parts += [(x.payer, -path[x.total.name]) for x in ledger.flows]
    for x in ledger.positions:
        brought = 0 if x.brought_by_migrants is None else path[x.brought_by_migrants.name]
        spent = x.sign * (path[x.opening.name] + brought - path[x.closing.name])
        parts.append((PUBLIC_UNITS if x.sector == GOVERNMENT else x.sector, spent))
    found: dict[str, Any] = {}
    for party, amount in parts:
        found[_books(party)] = found.get(_books(party), 0) + amount / path["firms.gdp"]
    return {party: gap for party, gap in found.items() if party not in _RESIDUAL}


def _books(party: str) -> str:
    return HOUSEHOLDS if party == FAMILY else party


def explain(m: Any, path: Snapshot) -> Iterator[str]:
    """Sentences on whose books do not balance at `path`, and on the modeller's part in `m`."""
    own = [flow for flow in m.ledger.flows if flow.total.own]
    for party, gap in gaps(m.ledger, path).items():
        if np.abs(gap).max() > NOTICEABLE:
            yield from _imbalance(m, path, party, gap, own)
    equations = list(m.component_objects(pyo.Constraint))
    added = [x for x in equations if x.active and hasattr(x, "origin")]
    lists = {
        "Your flows": [f"{_name(x)} from {x.payer} to {x.receiver}" for x in own],
        "Your equations": [f"{x.name} at {x.origin}" for x in added],
        "Deactivated": [x.name for x in equations if not x.active],
    }
    yield from (f"{title}: {'; '.join(names)}" for title, names in lists.items() if names)


def _imbalance(m: Any, path: Snapshot, party: str, gap: Array, own: list[Flow]) -> Iterator[str]:
    at = np.unravel_index(np.abs(gap).argmax(), gap.shape)
    is_short, size = gap[at] < 0, abs(gap[at])
    where = f"year {path.years[at[3]]}" + f" in {m.layout.regions[at[0]]}" * (len(gap) > 1)
    what = "goes out that no flow brings in" if is_short else "comes in that no flow takes out"
    yield f"The books of '{party}' do not balance: in {where}, {100 * size:.3g}% of GDP {what}"
    amount, other, lead = "AMOUNT", "PARTY", "Each payment needs a flow"
    for flow in own:
        if np.allclose(abs(path[flow.total.name] / path["firms.gdp"]), abs(gap), 1e-4, NOTICEABLE):
            lead = f"That is the size of {_name(flow)}, whose other half may be missing"
            amount, other = _name(flow), repr(flow.receiver if is_short else flow.payer)
    ends = f"{other}, {party!r}" if is_short else f"{party!r}, {other}"
    yield f"{lead}: add m.ledger.add({amount}, {ends})"


def _name(flow: Flow) -> str:
    return f"m.{(flow.total if flow.per_person is None else flow.per_person).name}"
