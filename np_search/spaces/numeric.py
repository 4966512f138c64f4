"""Spaces whose every variable is a real number, an integer or one of some categories."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np

from np_search.spaces.coordinates import Coordinates, Feasible, Region, narrowed
from np_search.spaces.domain import Row, Rows
from rands.arguments import refuse
from rands.arrays import Floats

# For neighbourhoods and distances, a real side counts as this many steps.
_STEPS = 50
# A real side is not split once it is this small a share of the whole.
_RESOLUTION = 1e-4


class Numeric(Coordinates):
    """`whole` marks the axes with integer codes, and `nominal` those among them that have no order."""

    def __init__(
        self, bounds: Region, whole: Sequence[bool], nominal: Sequence[bool], feasible: Feasible, start: Any
    ) -> None:
        self._whole, self._nominal = np.array(whole, dtype=bool), np.array(nominal, dtype=bool)
        self._low, self._high = np.array(bounds, dtype=float).T
        # Each integer owns the stretch that rounds to it.
        self._sides: Floats = self._high - self._low + self._whole
        self._steps: Floats = np.where(self._whole | (self._sides == 0), 1.0, self._sides / _STEPS)
        super().__init__(bounds, feasible, start)

    @property
    def _labels(self) -> list[str]:
        return [f"coordinate {axis}" for axis in range(len(self._root))]

    def _extent(self, region: Region) -> tuple[Floats, Floats]:
        low, high = np.array(region, dtype=float).T
        return low - self._whole / 2, high + self._whole / 2

    def _snap(self, positions: Floats, region: Region | None = None) -> Rows:
        """The codes nearest to these real positions."""
        low, high = np.array(region or self._root, dtype=self._dtype).T
        rounded = np.where(self._whole, np.rint(positions), positions)
        return np.clip(np.clip(rounded, low, high).astype(self._dtype), low, high)

    def _from_unit(self, shares: Floats, region: Region | None = None) -> Rows:
        low, high = self._extent(region or self._root)
        return self._snap(low + shares * (high - low), region)

    def _to_unit(self, rows: Rows) -> Floats:
        return (rows - self._low + self._whole / 2) / np.where(self._sides > 0, self._sides, 1)

    def _draw(self, region: Region, count: int, rng: np.random.Generator) -> Rows:
        return self._from_unit(rng.random((count, len(region))), region)

    def _probes(self, region: Region, count: int, rng: np.random.Generator) -> Rows:
        if self._whole.all() and math.prod(int(high - low + 1) for low, high in region) <= count:
            return np.array(list(product(*(range(int(low), int(high) + 1) for low, high in region))), self._dtype)
        return super()._probes(region, count, rng)

    def _lengths(self, region: Region) -> list[float]:
        """Of the sides that can still be split, as shares of the whole; 0 for the rest."""
        shares = np.diff(np.array(region, dtype=float))[:, 0] / np.where(self._sides > 0, self._sides, 1)
        return np.where(self._whole | (shares > _RESOLUTION), shares, 0).tolist()

    def _pieces(self, region: Region, parts: int) -> list[Region]:
        """Cut the longest side into nearly equal parts."""
        lengths = self._lengths(region)
        low, high = region[axis := lengths.index(max(lengths))]
        if not self._whole[axis]:
            cuts = np.linspace(low, high, parts + 1).tolist()
            return [narrowed(region, axis, *side) for side in pairwise(cuts)]
        parts = min(parts, high - low + 1)
        cuts = [low + (high - low + 1) * i // parts for i in range(parts + 1)]
        return [narrowed(region, axis, start, stop - 1) for start, stop in pairwise(cuts)]

    def _split(self, region: Region, parts: int, rng: np.random.Generator) -> list[Region]:
        if self._only(region) is not None or max(self._lengths(region)):
            return super()._split(region, parts, rng)
        centre = self._from_unit(np.full((1, len(region)), 0.5), region)
        row = centre[0] if self._allowed(centre)[0] else self._sample(region, 1, rng)[0]
        return [tuple((x, x) for x in self._plain(row[None])[0])]

    def _cut_at(self, region: Region, row: Row, axes: int, rng: np.random.Generator) -> list[Region]:
        """The boxes that meet at a point, cutting the `axes` longest sides; less those with nothing feasible."""
        lengths, pieces = np.diff(np.array(region, dtype=float))[:, 0] / np.maximum(self._sides, 1e-300), [region]
        for axis in np.argsort(-lengths, kind="stable")[:axes].tolist():
            (low, high), at = region[axis], self._plain(row[None])[0][axis]
            if self._whole[axis]:
                sides = [(low, at - (at == high)), (at + (at < high), high)] if low < high else [(low, high)]
            else:
                # A point on the edge would cut off nothing, and the region would never shrink.
                at = at if low < at < high else (low + high) / 2
                sides = [(low, at), (at, high)] if low < at < high else [(low, high)]
            pieces = [narrowed(piece, axis, *side) for piece in pieces for side in sides]
        return [piece for piece in pieces if self._is_occupied(piece, 500, rng)] or [region]

    def _mutate(self, rows: Rows, region: Region, rng: np.random.Generator) -> Rows:
        """Move one or two variables, by anything from a hundredth of the region's side to half of it."""
        low, high = self._extent(region)
        lots = rng.random(rows.shape) + (high - low <= self._whole)
        chosen = (lots == lots.min(axis=1, keepdims=True)) | (lots < 1 / rows.shape[1])
        jumps = rng.normal(size=rows.shape) * (high - low) * 0.5 * 50.0 ** -rng.random((len(rows), 1))
        jumps += self._whole * np.copysign(0.5, jumps)
        # A move through a wall is turned round, so that it is still a move.
        moved = rows + np.where((rows + jumps < low) | (rows + jumps > high), -jumps, jumps)
        moved = np.where(self._nominal, low + rng.random(rows.shape) * (high - low), moved)
        return np.where(chosen, self._snap(moved, region), rows)

    def _step(self, rows: Rows, radius: int, rng: np.random.Generator) -> Rows:
        """Uniform over the points that lie within `radius` steps on every axis. Any category is one step away."""
        reach = np.where(self._nominal, np.inf, radius * self._steps)
        low = np.maximum(rows - reach, self._low) - self._whole / 2
        high = np.minimum(rows + reach, self._high) + self._whole / 2
        return self._snap(low + rng.random(rows.shape) * (high - low))

    def _cross(self, mothers: Rows, fathers: Rows, rng: np.random.Generator) -> Rows:
        """Each ordered variable falls between the parents' or a little beyond; a category comes from one of them."""
        shares = rng.uniform(-0.25, 1.25, mothers.shape)
        return self._snap(mothers + np.where(self._nominal, shares > 0.5, shares) * (fathers - mothers.astype(float)))

    def _distance(self, one: Row, other: Row) -> float:
        return float(np.linalg.norm(np.where(self._nominal, one != other, (one - other.astype(float)) / self._steps)))

    def _identity(self, row: Row) -> bytes:
        cells = np.where(self._whole, 0, np.rint(1e6 * self._to_unit(row)) + 0.0)
        return np.where(self._whole, row, 0).tobytes() + cells.tobytes()

    def _digits(self) -> int:
        sizes = np.maximum(np.abs(self._low), np.abs(self._high)) / np.where(self._sides > 0, self._sides, np.inf)
        return min(17, 6 + int(np.log10(sizes.max(initial=1, where=~self._whole))))

    def _plane(self, rows: Rows) -> Floats | None:
        return rows.astype(float) if len(self._root) == 2 else None

    def _plain(self, rows: Rows) -> list[tuple[Any, ...]]:
        """The codes as Python's own integers and floats."""
        if self._dtype is np.int64 or not self._whole.any():
            return list(map(tuple, rows.tolist()))
        columns = (
            column.astype(np.int64) if whole else column for column, whole in zip(rows.T, self._whole, strict=True)
        )
        return list(zip(*(column.tolist() for column in columns), strict=True))

    def _points(self, rows: Rows) -> list[Any]:
        return self._plain(rows)

    def _array(self, rows: Rows) -> Any:
        return rows

    def _code(self, point: Any) -> list[Any]:
        if any(whole and x != int(x) for x, whole in zip(point, self._whole, strict=True)) or isinstance(point, str):
            raise ValueError
        return list(point)

    def _settings(self) -> Any:
        return [*super()._settings(), self._whole]


def checked_bounds(bounds: Iterable[Any], check: Callable[[int, str, Any], Any]) -> Region:
    """`check` takes an axis, the words for one of its bounds, and that bound."""
    try:
        pairs = [(low, high) for low, high in bounds]
    except (TypeError, ValueError):
        pairs = []
    if not pairs:
        refuse("bounds", bounds, "a list with one (low, high) for each coordinate, such as [(0, 49), (0, 49)]")
    region = tuple(
        (
            check(axis, f"The low bound of coordinate {axis}", low),
            check(axis, f"The high bound of coordinate {axis}", high),
        )
        for axis, (low, high) in enumerate(pairs)
    )
    for axis, (low, high) in enumerate(region):
        if low > high:
            refuse(f"The bounds of coordinate {axis}", (low, high), "(low, high) with low at most high")
    return region
