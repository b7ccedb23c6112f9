"""Gaussian elimination of many small, alike systems at once.

Each entry of the matrix is a vector with one number for each system, or *lane*, so one NumPy call
does the same step in all of them. A row or column may be missing from some lanes. A set of lanes
is a Python integer, with one bit for each.
"""

from collections.abc import Iterator
from heapq import heapify, heappop, heappush

import numpy as np

from ....data.declarations import Array

# A pivot may be about this many times smaller than the largest entry of its column.
GROWTH = 100.0
# It gives up when its steps outnumber the matrix's entries this many times.
MOST_FILL = 12

Row = dict[int, Array]
# Row `target` loses `factor` times row `source`; without a source it is multiplied by `factor`.
Step = tuple[int, Array, int | None]
# A row, the inverse of its entry unless that is one, and the multipliers of the other rows.
Pivot = tuple[int, Array | None, Row]


class Singular(Exception):
    pass


def bits(chosen: np.ndarray) -> int:
    return int.from_bytes(np.packbits(chosen, bitorder="little").tobytes(), "little")


class Shape:
    """In which lanes each row and column exists. Columns of a later stage are eliminated first."""

    def __init__(self, rows: np.ndarray, columns: np.ndarray, stages: list[int]) -> None:
        self.present, self.stages, self.count = columns, stages, columns.shape[1]
        self.row_lanes, self.column_lanes = [bits(x) for x in rows], [bits(x) for x in columns]
        self.absent = 1.0 * ~columns

    def weights(self, lanes: int) -> Array:
        packed = np.frombuffer(lanes.to_bytes(self.count // 8 + 1, "little"), np.uint8)
        return np.unpackbits(packed, count=self.count, bitorder="little").astype(float)


class Elimination:
    """Uses up `rows`. Afterwards `steps` turn a right side into the solution, in place.

    That leaves column j's unknown in row `home[j]`, of `height` rows. The `order` of an earlier
    elimination saves the search for one.
    """

    def __init__(self, rows: list[Row], shape: Shape, order: list[int] | None = None) -> None:
        self.rows, self.shape, self.live = rows, shape, list(shape.row_lanes)
        self.readers: list[set[int]] = [set() for _ in shape.stages]
        for number, row in enumerate(rows):
            for column in row:
                self.readers[column].add(number)
        self.steps: list[Step] = []
        self.order: list[int] = []
        self.touched: set[int] = set()
        home, inverses, most = [0] * len(shape.stages), [], MOST_FILL * sum(map(len, rows))
        for column, pivot in self._search() if order is None else ((x, None) for x in order):
            pivot = pivot or self._whole_row(column) or self._pieced_row(column)
            self._clear(column, pivot)
            self.order.append(column)
            home[column] = pivot[0]
            inverses.append(pivot[1])
            if len(self.steps) > most:
                raise Singular
        for column, inverse in zip(self.order[::-1], inverses[::-1], strict=True):
            number = home[column]
            self.steps += [(number, values, home[x]) for x, values in rows[number].items()]
            if inverse is not None:
                self.steps.append((number, inverse, None))
        self.home, self.height = np.array(home), len(rows)

    def _search(self) -> Iterator[tuple[int, Pivot | None]]:
        """Columns that add no entries come first, and those that lack a whole row last."""
        ranks = {column: self._rank(column) for column in range(len(self.readers))}
        queue = [(rank, column) for column, rank in ranks.items()]
        heapify(queue)
        while queue:
            rank, column = heappop(queue)
            if ranks.get(column) != rank:
                continue
            pivot = self._whole_row(column)
            found = self._rank(column, pivot[0]) if pivot else (2, -self.shape.stages[column])
            if found > rank:
                ranks[column] = found
                heappush(queue, (found, column))
                continue
            del ranks[column]
            self.touched = {x for number in self.readers[column] for x in self.rows[number]}
            yield column, pivot
            for other in self.touched - {column}:
                if (rank := self._rank(other)) != ranks[other]:
                    ranks[other] = rank
                    heappush(queue, (rank, other))

    def _rank(self, column: int, pivot: int | None = None) -> tuple[int, ...]:
        """Within a stage, Markowitz's count: with this pivot row, or at best."""
        readers, rows = self.readers[column], self.rows
        if not readers:
            raise Singular
        length = min([len(rows[x]) for x in readers]) if pivot is None else len(rows[pivot])
        fill = (len(readers) - 1) * (length - 1)
        return (1, -self.shape.stages[column], fill) if fill else (0,)

    def _entries(self, column: int) -> Row:
        """By row, the shortest first."""
        rows = self.rows
        return {
            x: rows[x][column] for _, x in sorted([(len(rows[x]), x) for x in self.readers[column]])
        }

    def _whole_row(self, column: int) -> Pivot | None:
        """The shortest row that is a sound pivot in all the column's lanes."""
        shape, entries = self.shape, self._entries(column)
        limit = GROWTH**2 + 4 * shape.count
        for number, values in entries.items():
            if self.live[number] != shape.column_lanes[column]:
                continue
            inverse = 1 / (values + shape.absent[column])
            size = inverse.dot(inverse)
            if not size < np.inf:
                continue
            is_one = size == shape.count and inverse.sum() == size
            factors = {x: y if is_one else y * inverse for x, y in entries.items() if x != number}
            # A row with nothing else in it is plain substitution, however small its entry.
            if len(self.rows[number]) == 1 or all([x.dot(x) < limit for x in factors.values()]):  # noqa: C419
                return number, None if is_one else inverse, factors
        return None

    def _pieced_row(self, column: int) -> Pivot:
        """A new pivot row, taken in each lane from a row that is sound there."""
        entries, wanted = self._entries(column), self.shape.present[column].copy()
        sizes = np.abs([*entries.values(), np.zeros(len(wanted))])
        largest = sizes.max(axis=0)
        if not (largest > 0)[wanted].all():
            raise Singular
        new, rests = self._new_row(), []
        for number, sound in zip(entries, 10 * sizes >= largest, strict=False):
            if lanes := bits(sound & wanted):
                wanted &= ~sound
                self._move(number, new, lanes)
                rests += [number] * bool(self.live[number])
        # What is left of the rows is joined again, or rows that live in few lanes would pile up.
        while len(rests) > 1:
            number = rests.pop()
            if apart := [x for x in rests if not self.live[x] & self.live[number]]:
                self.steps.append((apart[0], self.shape.weights(self.live[apart[0]]), None))
                self._move(number, apart[0], self.live[number])
        entries = self._entries(column)
        inverse = 1 / (entries.pop(new) + self.shape.absent[column])
        return new, inverse, {number: values * inverse for number, values in entries.items()}

    def _new_row(self) -> int:
        self.rows.append({})
        self.live.append(0)
        return len(self.rows) - 1

    def _move(self, source: int, target: int, lanes: int) -> None:
        """Hands some lanes of one row to another, which is empty there."""
        share, row, taker = self.shape.weights(lanes), self.rows[source], self.rows[target]
        self.live[source] &= ~lanes
        self.live[target] |= lanes
        self.steps.append((target, -share, source))
        for column, values in list(row.items()):
            if (part := share * values).any():
                taker[column] = taker[column] + part if column in taker else part
                self.readers[column].add(target)
                row[column] = values - part
            if not row[column].any():
                del row[column]
                self.readers[column].discard(source)

    def _clear(self, column: int, pivot: Pivot) -> None:
        number, _, factors = pivot
        rows, readers, own = self.rows, self.readers, self.rows[number]
        for other in own:
            readers[other].discard(number)
        del own[column]
        opposite = [(other, -values) for other, values in own.items()] if factors else []
        for target, factor in factors.items():
            self.steps.append((target, factor, number))
            row = rows[target]
            del row[column]
            for other, values in opposite:
                if other in row:
                    row[other] += factor * values
                else:
                    row[other] = factor * values
                    readers[other].add(target)


def substitute(steps: list[Step], work: Array, transposed: bool = False) -> None:
    """Solves in place. `work` has a row for each of the elimination's, with the lanes last."""
    rows, spare = list(work), np.empty(work.shape[1:])
    multiply, subtract = np.multiply, np.subtract
    if transposed:
        steps = [(x, f, y) if y is None else (y, f, x) for x, f, y in reversed(steps)]
    for target, factor, source in steps:
        row = rows[target]
        if source is None:
            multiply(row, factor, row)
        else:
            subtract(row, multiply(factor, rows[source], spare), row)
