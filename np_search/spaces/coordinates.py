"""What the built-in spaces share: a predicate, a starting point, and regions that bound each coordinate of a code."""

import reprlib
from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from np_search.spaces.domain import MOST_PROBES, Domain, Row, Rows, nothing_feasible
from rands.arguments import refuse
from rands.arrays import Flags
from rands.errors import InputError

Region = tuple[tuple[Any, Any], ...]
Feasible = Callable[[Any], bool] | None

_PROBES = 2_000


class Coordinates(Domain):
    _root: Region
    _dtype: type = np.int64

    def __init__(self, root: Region, feasible: Feasible, start: Any) -> None:
        if feasible is not None and not callable(feasible):
            refuse("feasible", feasible, "a function of a point, or None")
        self._root, self.feasible = root, feasible
        self._start = None if start is None else self._checked("start", start)
        self.start = None if self._start is None else self._point(self._start)

    @abstractmethod
    def _code(self, point: Any) -> list[Any]:
        """Raises ValueError, TypeError or KeyError for what is no point of this kind."""

    @abstractmethod
    def _pieces(self, region: Region, parts: int) -> list[Region]:
        """The subregions of a region with several points, feasible or not."""

    def _checked(self, name: str, point: Any) -> Row:
        try:
            row: Row = np.array(self._code(point), dtype=self._dtype).reshape(len(self._root))
        except (TypeError, ValueError, LookupError, OverflowError):
            pass
        else:
            if self._holds(self._root, row[None])[0]:
                return row
        refuse(name, point, "a feasible point of the space")

    def _allowed(self, rows: Rows) -> Flags:
        if self.feasible is None:
            return np.ones(len(rows), dtype=bool)
        allowed = []
        try:
            for point in self._points(rows):
                if isinstance(answer := self.feasible(point), float) or answer is None:
                    break
                allowed.append(bool(answer))
        except Exception as error:
            raise InputError(f"feasible raised {error!r} at the point {reprlib.repr(point)}.") from error
        if len(allowed) < len(rows):
            refuse(f"What feasible returns at {reprlib.repr(point)}", answer, "True or False, as from x[0] + x[1] <= 5")
        return np.array(allowed, dtype=bool)

    def _inside(self, region: Region, rows: Rows) -> Flags:
        low, high = np.array(region).T
        return np.asarray(((low <= rows) & (rows <= high)).all(axis=1))

    def _only(self, region: Region) -> Row | None:
        return np.array(region, dtype=self._dtype)[:, 0] if all(low == high for low, high in region) else None

    def _split(self, region: Region, parts: int, rng: np.random.Generator) -> list[Region]:
        pieces = [region] if self._only(region) is not None else self._pieces(region, parts)
        for probes in (_PROBES, MOST_PROBES):
            if occupied := [piece for piece in pieces if self._is_occupied(piece, probes, rng)]:
                return occupied
        raise nothing_feasible(self._shown(region))

    def _is_occupied(self, region: Region, probes: int, rng: np.random.Generator) -> bool:
        if self.feasible is None:
            return True
        rows = self._probes(region, probes, rng)
        return any(self._allowed(rows[i : i + 50]).any() for i in range(0, len(rows), 50))

    def _probes(self, region: Region, count: int, rng: np.random.Generator) -> Rows:
        return self._draw(region, count if self._only(region) is None else 1, rng)

    def _settings(self) -> Any:
        """A predicate is known by what it says of some fixed points."""
        said = self.feasible and self._allowed(self._draw(self._root, 500, np.random.default_rng(0)))
        return [type(self).__name__, self._root, said, self._start]

    def _described(self, contents: str) -> str:
        start = "" if self.start is None else f", start={self.start!r}"
        return f"{type(self).__name__}({contents}{', feasible=...' if self.feasible else ''}{start})"


def narrowed(region: Region, axis: int, low: Any, high: Any) -> Region:
    return (*region[:axis], (low, high), *region[axis + 1 :])


def distinct_items(items: Any) -> tuple[Any, ...]:
    """A set is refused: it has no order, so a seed would not fix the result."""
    try:
        listed = tuple(items)
        if listed and len(set(listed)) == len(listed) and not isinstance(items, set | frozenset):
            return listed
    except TypeError:
        pass
    refuse("items", items, "a list of distinct, hashable things, such as range(10)")
