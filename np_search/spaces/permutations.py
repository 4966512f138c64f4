"""Orderings."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from np_search.spaces.coordinates import Coordinates, Feasible, Region, distinct_items, narrowed
from np_search.spaces.domain import Row, Rows
from rands.arrays import as_array


class Permutations(Coordinates):
    """The orderings of some items, as tuples. A region is all those that begin in the same way.

    A region splits into one part for each item that could come next. A vectorized model gets an array with one
    ordering to a row.

    Parameters
    ----------
    items
        Distinct and hashable.
    feasible, start
        As for `Grid`.

    Examples
    --------
    >>> Permutations("abc", start="cab").start
    ('c', 'a', 'b')
    """

    def __init__(self, items: Iterable[Any], feasible: Feasible = None, start: Iterable[Any] | None = None) -> None:
        self.items = distinct_items(items)
        super().__init__(((0, len(self.items) - 1),) * len(self.items), feasible, start)

    def __repr__(self) -> str:
        return self._described(str(list(self.items)))

    def _points(self, rows: Rows) -> list[Any]:
        return [tuple(map(self.items.__getitem__, row)) for row in rows.tolist()]

    def _array(self, rows: Rows) -> Any:
        return as_array(self.items)[rows]

    def _code(self, point: Any) -> list[Any]:
        codes = list(map(self.items.index, point))
        if len(set(codes)) < len(self.items):
            raise ValueError
        return codes

    def _settings(self) -> Any:
        return [*super()._settings(), self.items]

    def _shown(self, region: Region) -> Any:
        return (*(self.items[code] for code in _opening(region)), *([...] if self._only(region) is None else []))

    def _pieces(self, region: Region, parts: int) -> list[Region]:
        placed, rest = len(_opening(region)), _unplaced(region)
        pieces = [narrowed(region, placed, code, code) for code in rest]
        if len(rest) == 2:
            return [narrowed(piece, placed + 1, last, last) for piece, last in zip(pieces, rest[::-1], strict=True)]
        return pieces

    def _draw(self, region: Region, count: int, rng: np.random.Generator) -> Rows:
        opening = _opening(region)
        rows = np.tile([*opening, *_unplaced(region)], (count, 1))
        rows[:, len(opening) :] = rng.permuted(rows[:, len(opening) :], axis=1)
        return rows

    def _mutate(self, rows: Rows, region: Region, rng: np.random.Generator) -> Rows:
        """Swap two items, move one, or reverse the stretch between them: problems differ in which is a small change."""
        placed, changed = len(_opening(region)), rows.copy()
        if (free := len(self.items) - placed) < 2:
            return changed
        ends = rng.integers(free, size=len(rows))
        ends = placed + np.sort([ends, (ends + rng.integers(1, free, len(rows))) % free], axis=0)
        for row, i, j, kind in zip(changed, *ends.tolist(), rng.integers(6, size=len(rows)).tolist(), strict=True):
            if kind < 2:
                row[i], row[j] = row[j], row[i]
            else:
                stretch = row[i : j + 1]
                row[i : j + 1] = stretch[::-1] if kind < 4 else np.roll(stretch, 1 if kind == 4 else -1)
        return changed

    def _cross(self, mothers: Rows, fathers: Rows, rng: np.random.Generator) -> Rows:
        """The mother's order, with one stretch rearranged as the father has those items."""
        children, places = mothers.copy(), fathers.argsort(axis=1)
        ends = np.sort(rng.integers(len(self.items) + 1, size=(len(children), 2)), axis=1)
        for child, place, (i, j) in zip(children, places, ends.tolist(), strict=True):
            child[i:j] = child[i:j][place[child[i:j]].argsort()]
        return children

    def _distance(self, one: Row, other: Row) -> float:
        return super()._distance(one, other) / 2


def _opening(region: Region) -> list[int]:
    return [low for low, high in region if low == high]


def _unplaced(region: Region) -> list[int]:
    return sorted(set(range(len(region))) - set(_opening(region)))
