"""What every search method may ask of a space."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rands.arrays import Flags, Floats
from rands.errors import InputError

# Methods hold a point as a row of numbers, its code. Only the model and the user see the point itself.
Row = NDArray[Any]
Rows = NDArray[Any]

MOST_PROBES = 200_000
_ATTEMPTS = 20


class Domain(ABC):
    """A space as the methods see it. Its regions are hashable, and `_root` is the whole of it."""

    _root: Any
    _start: Row | None = None

    @abstractmethod
    def _points(self, rows: Rows) -> list[Any]: ...

    @abstractmethod
    def _array(self, rows: Rows) -> Any:
        """The points as a vectorized model gets them."""

    @abstractmethod
    def _split(self, region: Any, parts: int, rng: np.random.Generator) -> list[Any]:
        """The subregions that hold a feasible point. A single point is its own only subregion."""

    @abstractmethod
    def _only(self, region: Any) -> Row | None:
        """The point of a region that holds just one."""

    @abstractmethod
    def _inside(self, region: Any, rows: Rows) -> Flags: ...

    @abstractmethod
    def _draw(self, region: Any, count: int, rng: np.random.Generator) -> Rows:
        """Uniform points of a region, feasible or not."""

    @abstractmethod
    def _mutate(self, rows: Rows, region: Any, rng: np.random.Generator) -> Rows:
        """A random change to each point, feasible or not: mostly small, and meant to stay in the region."""

    @abstractmethod
    def _cross(self, mothers: Rows, fathers: Rows, rng: np.random.Generator) -> Rows:
        """A child of each pair, feasible or not."""

    @abstractmethod
    def _settings(self) -> Any:
        """What a journal records of the space."""

    def _allowed(self, rows: Rows) -> Flags:
        return np.ones(len(rows), dtype=bool)

    def _step(self, rows: Rows, radius: int, rng: np.random.Generator) -> Rows:
        """A point up to `radius` elementary moves from each, feasible or not."""
        for _ in range(rng.integers(radius) + 1):
            rows = self._mutate(rows, self._root, rng)
        return rows

    def _distance(self, one: Row, other: Row) -> float:
        """In elementary moves, roughly."""
        return float(np.count_nonzero(one != other))

    def _identity(self, row: Row) -> bytes:
        """The same for points too close to be worth telling apart."""
        return row.tobytes()

    def _digits(self) -> int:
        """The significant digits that place a real coordinate well."""
        return 6

    def _plane(self, rows: Rows) -> Floats | None:
        """The points as coordinates, for a space that can be drawn."""
        return None

    def _shown(self, region: Any) -> Any:
        """The region as the history gives it."""
        return region

    def _point(self, row: Row) -> Any:
        return self._points(row[None])[0]

    def _holds(self, region: Any, rows: Rows, outside: Any = None) -> Flags:
        """Which points are feasible, in the region, and not in `outside`."""
        held = self._inside(region, rows)
        if outside is not None:
            held &= ~self._inside(outside, rows)
        held[held] = self._allowed(rows[held])
        return held

    def _sample(self, region: Any, count: int, rng: np.random.Generator, outside: Any = None) -> Rows:
        """Points drawn uniformly from the feasible part of `region`, less `outside`."""
        found, held, fruitless, drawn = [], 0, 0, count
        while held < count:
            rows = self._draw(region, drawn, rng)
            rows = rows if outside is None else rows[~self._inside(outside, rows)]
            found.append(rows[self._allowed(rows)])
            held += len(found[-1])
            fruitless = 0 if len(found[-1]) else fruitless + drawn
            if fruitless > 5 * MOST_PROBES:
                raise nothing_feasible(self._shown(region))
            drawn = max(2 * (count - held), 8, min(fruitless, MOST_PROBES))
        return np.concatenate(found)[:count]

    def _opening(self, count: int, rng: np.random.Generator) -> Rows:
        """The first points of a search: the starting point, if there is one, and uniform ones."""
        if self._start is None:
            return self._sample(self._root, count, rng)
        # Where chance hardly ever finds a feasible point, walks from the start have to do.
        rows = self._start[None].repeat(count, axis=0)
        rows[1:] = self._vary(rows[1:], lambda some: self._draw(self._root, len(some), rng))
        stuck = np.flatnonzero((rows == self._start).all(axis=1))[1:]
        for _ in range(5):
            rows[stuck] = self._vary(rows[stuck], lambda some: self._mutate(some, self._root, rng))
        return rows

    def _vary(self, rows: Rows, change: Callable[[Rows], Rows], region: Any = None, outside: Any = None) -> Rows:
        """Apply a random change until it gives another point that `_holds`. Where it never does, the point stays."""
        varied, todo = rows.copy(), np.arange(len(rows))
        for _ in range(_ATTEMPTS):
            if not len(todo):
                break
            tried = change(rows[todo])
            good = (tried != rows[todo]).any(axis=1)
            good[good] = self._holds(self._root if region is None else region, tried[good], outside)
            varied[todo[good]], todo = tried[good], todo[~good]
        return varied

    def _neighbour(self, row: Row, radius: int, rng: np.random.Generator) -> Row:
        return self._vary(row[None], lambda rows: self._step(rows, radius, rng))[0]


def nothing_feasible(region: Any) -> InputError:
    return InputError(
        f"No feasible point was found in {region}. Check feasible, or tighten the bounds. Chance never meets an "
        "equality among real variables: solve it for one of them inside the model."
    )
