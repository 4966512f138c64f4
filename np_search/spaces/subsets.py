"""Choices of some items out of many."""

from collections.abc import Iterable
from itertools import compress
from typing import Any

import numpy as np
from scipy import special

from np_search.spaces.coordinates import Coordinates, Feasible, Region, distinct_items, narrowed
from np_search.spaces.domain import Rows
from rands.arguments import whole
from rands.arrays import Flags


class Subsets(Coordinates):
    """The subsets of some items, as tuples in the items' order. A region has some items settled as in or out.

    A vectorized model gets a boolean array with one subset to a row and one item to a column.

    Parameters
    ----------
    items
        Distinct and hashable.
    size
        How many to choose: a number, an inclusive ``(fewest, most)``, or None for any.
    feasible, start
        As for `Grid`.

    Examples
    --------
    >>> Subsets("abcd", size=2, start={"d", "a"}).start
    ('a', 'd')
    """

    def __init__(
        self,
        items: Iterable[Any],
        size: int | tuple[int, int] | None = None,
        feasible: Feasible = None,
        start: Iterable[Any] | None = None,
    ) -> None:
        self.items, self.size = distinct_items(items), size
        count = len(self.items)
        fewest, most = (
            size if isinstance(size, tuple) and len(size) == 2 else (0, count) if size is None else (size, size)
        )
        self._fewest = whole("size", fewest, 0, count)
        self._most = whole("size", most, self._fewest, count)
        super().__init__(self._settled(((0, 1),) * count), feasible, start)

    def __repr__(self) -> str:
        return self._described(str(list(self.items)) + f", size={self.size}" * (self.size is not None))

    def _points(self, rows: Rows) -> list[Any]:
        return [tuple(compress(self.items, row)) for row in rows.tolist()]

    def _array(self, rows: Rows) -> Any:
        return rows.astype(bool)

    def _code(self, point: Any) -> list[Any]:
        chosen = set(map(self.items.index, point))
        return [position in chosen for position in range(len(self.items))]

    def _settings(self) -> Any:
        return [*super()._settings(), self.items, self._fewest, self._most]

    def _shown(self, region: Region) -> Any:
        low, high = np.array(region).T
        return {"in": self._point(low), "out": self._point(1 - high)}

    def _inside(self, region: Region, rows: Rows) -> Flags:
        sizes = rows.sum(axis=1)
        return super()._inside(region, rows) & (self._fewest <= sizes) & (sizes <= self._most)

    def _settled(self, region: Region) -> Region:
        """With the items settled that the size leaves no choice about."""
        low, high = zip(*region, strict=True)
        forced = low if sum(low) == self._most else high if sum(high) == self._fewest else None
        return region if forced is None else tuple(zip(forced, forced, strict=True))

    def _pieces(self, region: Region, parts: int) -> list[Region]:
        return [self._settled(narrowed(region, region.index((0, 1)), taken, taken)) for taken in (0, 1)]

    def _draw(self, region: Region, count: int, rng: np.random.Generator) -> Rows:
        low, high = np.array(region).T
        free = np.flatnonzero(low < high)
        sizes = np.arange(max(0, self._fewest - low.sum()), min(len(free), self._most - low.sum()) + 1)
        chances = special.softmax(-special.gammaln(sizes + 1) - special.gammaln(len(free) - sizes + 1))
        rows = np.tile(low, (count, 1))
        rows[:, free] = rng.permuted(np.arange(len(free)) < rng.choice(sizes, (count, 1), p=chances), axis=1)
        return rows

    def _mutate(self, rows: Rows, region: Region, rng: np.random.Generator) -> Rows:
        """Add an item, drop one, or both."""
        low, high = np.array(region).T
        changed, sizes, kinds = rows.copy(), rows.sum(axis=1), rng.integers(3, size=len(rows))
        adds, drops = (kinds != 0) | (sizes == self._fewest), (kinds != 1) | (sizes == self._most)
        for wanted, state in (adds, 0), (drops, 1):
            lots = rng.random(rows.shape) * ((rows == state) & (low < high))
            able = np.flatnonzero(wanted & lots.any(axis=1))
            changed[able, lots[able].argmax(axis=1)] = 1 - state
        return changed

    def _cross(self, mothers: Rows, fathers: Rows, rng: np.random.Generator) -> Rows:
        """What both parents have, and enough of what one has to reach the mother's size."""
        ranks = (-(mothers + fathers + rng.random(mothers.shape))).argsort(axis=1).argsort(axis=1)
        return (ranks < mothers.sum(axis=1, keepdims=True)).astype(np.int64)
