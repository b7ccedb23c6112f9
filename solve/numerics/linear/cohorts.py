"""The unknowns that have an age, solved with everything else held.

Cohorts then barely touch, and their equations are alike, so each is a lane of one elimination.
The few equations that read another cohort, such as those of the last year, are put right
afterwards by Woodbury's formula. Where that does not fit, SuperLU takes the cohorts in turn.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ....data.declarations import Array
from ...compiler.system import Labels
from .direct import Factoriser, Factors, Moved
from .elimination import Elimination, Row, Shape, Singular, bits, substitute

# With fewer cohorts to an equation, NumPy's cost for each call outweighs the gain.
FEWEST_LANES = 50
# Equations of one cohort that may read others.
MOST_LINKS = 48
# How far a trial solution may be from the known one.
TRUSTED = 1e-7
MOST_FAILURES = 2
# Equations are scaled to about one, so smaller entries change no digit of a step.
NEGLIGIBLE = 1e-18


class Cohorts:
    """Factorises matrices with entries at `rows` and `columns`."""

    def __init__(self, rows: np.ndarray, columns: np.ndarray, *labels: Labels) -> None:
        self.rows, self.columns, self.labels = rows, columns, labels
        self.lanes = _lay_out(rows, columns, *labels) if len(rows) else None
        self.failures, self.band = 0, Factoriser("NATURAL")
        # The order of elimination, and the steps that it took when it was found.
        self.order: list[int] | None = None
        self.steps = 0

    def factorised(self, entries: Array) -> Factors:
        while self.lanes is not None and self.failures < MOST_FAILURES:
            order, self.order = self.order, None
            try:
                factors = _LaneFactors(self.lanes, entries, order)
            except Singular:
                if order:
                    continue
                self.failures += 1
                break
            self.steps = self.steps if order else len(factors.steps)
            # As corners move, an order can become a poor one.
            self.order = factors.order if len(factors.steps) < 1.3 * self.steps else None
            return factors
        return _Band(self, entries)


class _Band(Moved):
    def __init__(self, cohorts: Cohorts, entries: Array) -> None:
        orders = (np.lexsort((x.sex, x.age, x.cohort)) for x in cohorts.labels)
        rows, columns = (np.argsort(each).astype(np.int32) for each in orders)
        places = rows[cohorts.rows], columns[cohorts.columns]
        factors = cohorts.band(sparse.coo_array((entries, places), (len(rows),) * 2))
        super().__init__(factors, rows, columns)


@dataclass(frozen=True)
class _Lanes:
    """Rows, columns and entries as places in arrays of slots by lanes."""

    count: int
    rows: np.ndarray
    columns: np.ndarray
    entries: np.ndarray
    # The row and the column slot of each slot of entries.
    pairs: list[tuple[int, int]]
    shape: Shape
    # The entries that read another lane, with their column and their row among `linked`.
    links: np.ndarray
    link_places: tuple[np.ndarray, np.ndarray]
    # Such rows lie in the first lanes. Each has a turn of its own within its lane.
    linked: np.ndarray
    turns: np.ndarray


def _numbered(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct codes, and where each code is among them. Quicker than sorting."""
    seen = np.zeros(int(codes.max(initial=0)) + 1, dtype=bool)
    seen[codes] = True
    return np.flatnonzero(seen), (np.cumsum(seen, dtype=np.int32) - 1).take(codes)


def _shared_slots(ages: np.ndarray, slot: np.ndarray, lane: np.ndarray, count: int) -> np.ndarray:
    """Equations of one age that never meet in a lane stand in for each other, and share a slot."""
    filled = np.zeros((len(ages), count), dtype=bool)
    filled.reshape(-1)[slot * count + lane] = True
    taken: list[int] = []
    alike: dict[int, list[int]] = defaultdict(list)
    numbers = []
    for age, lanes in zip(ages.tolist(), map(bits, filled), strict=True):
        number = next((x for x in reversed(alike[age]) if not taken[x] & lanes), len(taken))
        if number == len(taken):
            alike[age].append(number)
            taken.append(0)
        taken[number] |= lanes
        numbers.append(number)
    return np.array(numbers, dtype=np.int32).take(slot)


def _lay_out(rows: np.ndarray, columns: np.ndarray, one: Labels, other: Labels) -> _Lanes | None:
    size, sexes = len(one.age), int(max(one.sex.max(), other.sex.max())) + 1
    # NumPy would widen them anew for each look-up.
    rows, columns = rows.astype(np.intp), columns.astype(np.intp)
    # Sexes or groups that read each other share a lane.
    whose = [each.cohort * sexes + each.sex for each in (one, other)]
    links = np.flatnonzero(whose[0][rows] != whose[1][columns])
    reads = np.eye(sexes, dtype=bool)
    reads[one.sex[rows[links]], other.sex[columns[links]]] = True
    circle = connected_components(reads, directed=False)[1]
    rank = np.tril(circle[:, None] == circle, -1).sum(axis=1).astype(np.int32)
    cohorts = int(max(one.cohort.max(), other.cohort.max())) + 1
    ages = int(max(one.age.max(), other.age.max())) + 1
    row_lane, column_lane = (circle.take(x.sex) * cohorts + x.cohort for x in (one, other))
    (row_slots, row_slot), (column_slots, column_slot) = (
        _numbered((x.kind * sexes + rank.take(x.sex)) * ages + x.age) for x in (one, other)
    )
    height, width = len(row_slots), len(column_slots)
    if size < FEWEST_LANES * width or height * width > 20 * size:
        return None
    links = links[row_lane[rows[links]] != column_lane[columns[links]]]
    linked, link_rows = np.unique(rows[links], return_inverse=True)
    sizes = [np.bincount(x, minlength=sexes * cohorts) for x in (row_lane, column_lane)]
    load = np.bincount(row_lane[linked], minlength=sexes * cohorts)
    if load.max() > MOST_LINKS or not np.array_equal(sizes[0], sizes[1]):
        return None
    order = np.concatenate([np.flatnonzero(load), np.flatnonzero((load == 0) & (sizes[0] > 0))])
    count, numbers = len(order), np.zeros(sexes * cohorts, dtype=np.int32)
    numbers[order] = np.arange(count)
    row_lane, column_lane = numbers.take(row_lane), numbers.take(column_lane)
    row_slot = _shared_slots(row_slots % (sexes * ages), row_slot, row_lane, count)
    height = int(row_slot.max()) + 1
    places = [row_slot * count + row_lane, column_slot * count + column_lane]
    filled = [np.zeros((x, count), dtype=bool) for x in (height, width)]
    for each, at in zip(filled, places, strict=True):
        each.reshape(-1)[at] = True
        if np.count_nonzero(each) < size:
            return None
    codes = (row_slot * width)[rows] + column_slot[columns]
    # The links go to a slot of their own, the last, which is then dropped.
    codes[links] = height * width
    codes, slots = _numbered(codes)
    by_lane = np.argsort(row_lane[linked], kind="stable")
    turns = np.empty(len(linked), dtype=int)
    turns[by_lane] = np.arange(len(linked)) - np.searchsorted(*[row_lane[linked][by_lane]] * 2)
    return _Lanes(
        count,
        rows=places[0].astype(np.intp),
        columns=places[1].astype(np.intp),
        entries=slots * np.intp(count) + row_lane[rows],
        pairs=[divmod(code, width) for code in codes.tolist() if code < height * width],
        shape=Shape(filled[0], filled[1], (column_slots % ages).tolist()),
        links=links,
        link_places=(link_rows, columns[links]),
        linked=linked,
        turns=turns,
    )


class _LaneFactors:
    def __init__(self, lanes: _Lanes, entries: Array, order: list[int] | None) -> None:
        self.lanes, count = lanes, lanes.count
        values: Any = np.bincount(lanes.entries, entries, (len(lanes.pairs) + 1) * count)
        values = values.reshape(-1, count)
        rows: list[Row] = [{} for _ in lanes.shape.row_lanes]
        sums = np.zeros((len(rows), count))
        counts = ~(np.einsum("ij,ij->i", values, values) < NEGLIGIBLE**2)
        for (row, column), each, matters in zip(lanes.pairs, values, counts.tolist(), strict=False):
            if matters:
                rows[row][column] = each
                sums[row] += each
        done = Elimination(rows, lanes.shape, order)
        self.steps, self.order, self.work = done.steps, done.order, np.zeros((done.height, count))
        self.homes = (done.home[:, None] * count + np.arange(count)).take(lanes.columns)
        # Each row's sum is a right side whose solution is all ones.
        self.work[: len(sums)] = sums
        substitute(self.steps, self.work)
        if not np.abs(self.work[done.home] - 1).max(where=lanes.shape.present, initial=0) < TRUSTED:
            raise Singular
        if len(lanes.linked):
            self._link(entries[lanes.links])

    def _link(self, entries: Array) -> None:
        """Finds how each lane answers its linked rows, and how those then answer each other."""
        lanes, size = self.lanes, len(self.lanes.linked)
        slot, self.lane = np.divmod(lanes.rows[lanes.linked], lanes.count)
        self.width = int(self.lane.max()) + 1
        self.answers = np.zeros((len(self.work), lanes.turns.max() + 1, self.width))
        self.answers[slot, lanes.turns, self.lane] = 1
        substitute([(x, f[: self.width], y) for x, f, y in self.steps], self.answers)
        rows, homes = lanes.link_places[0], self.homes[lanes.link_places[1]]
        self.read, read = np.unique(homes, return_inverse=True)
        self.links = sparse.csr_array((entries, (rows, read)), (size, len(self.read)))
        numbers = np.full(self.answers.shape[1:], -1)
        numbers[lanes.turns, self.lane] = np.arange(size)
        slot, lane = np.divmod(self.read, lanes.count)
        inside = np.flatnonzero(lane < self.width)
        member, turn = np.nonzero(numbers[:, lane[inside]].T >= 0)
        read = inside[member]
        places = read, numbers[turn, lane[read]]
        answers = sparse.csr_array(
            (self.answers[slot[read], turn, lane[read]], places), (len(self.read), size)
        )
        self.chain = Factoriser()(sparse.eye_array(size) + self.links @ answers)

    def solve(self, target: Array, trans: str = "N") -> Array:
        lanes, work, flat = self.lanes, self.work, self.work.reshape(-1)
        work.fill(0)
        if trans == "N":
            flat[lanes.rows] = target
            substitute(self.steps, work)
            if len(lanes.linked):
                pushes = np.zeros(self.answers.shape[1:])
                pushes[lanes.turns, self.lane] = self.chain.solve(self.links @ flat[self.read])
                work[:, : self.width] -= np.einsum("stl,tl->sl", self.answers, pushes)
            return flat.take(self.homes)
        flat[self.homes] = target
        if len(lanes.linked):
            pushes = np.einsum("stl,sl->tl", self.answers, work[:, : self.width])
            flat[self.read] -= self.links.T @ self.chain.solve(pushes[lanes.turns, self.lane], "T")
        substitute(self.steps, work, transposed=True)
        return flat.take(lanes.rows)
