"""The replications that a procedure has been told, and its requests for more."""

import copy
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from rands.arrays import Floats, Ints
from rands.errors import InputError

# A larger request is taken for a mistake.
MOST_REPLICATIONS = 10**9
# Requests are clipped here so that they fit an integer; any that comes near is refused or cut to a budget.
_LARGEST_COUNT = 10**15
_MOVED_AT_ONCE = 2**20

Chance = Callable[[], np.random.Generator]
FIXED_CHANCE: Chance = partial(np.random.default_rng, 0)


@dataclass(slots=True)
class Request:
    """`counts[i]` more replications of `systems[i]`. Made by `Sample.up_to` and `Sample.more`."""

    systems: Ints
    counts: Ints
    size: float
    is_minimum: bool
    worst_case: float = 0.0


@dataclass(frozen=True)
class Block:
    """The same number of replications of several systems, one system to a row."""

    values: Floats

    @property
    def means(self) -> Floats:
        return self.values[:, 0] + (self.values - self.values[:, :1]).mean(axis=1)

    @property
    def variances(self) -> Floats:
        return (self.values - self.values[:, :1]).var(axis=1, ddof=1)

    @property
    def residuals(self) -> Floats:
        """The values less the effects of system and replication; differences keep their variances."""
        centred = self.values - self.means[:, None]
        return centred - centred.mean(axis=0)

    def difference_variances(self) -> Floats:
        """The variance of the paired differences between every two systems."""
        return np.concatenate([part for _, part in self._difference_variances_in_parts()])

    def _difference_variances_in_parts(self) -> Iterator[tuple[slice, Floats]]:
        centred = self.values - self.means[:, None]
        # Taking out what the systems share keeps the sums below from cancelling; one wild system cannot move a median.
        centred -= np.median(centred, axis=0)
        squares = np.einsum("ij,ij->i", centred, centred)
        for row in range(0, len(centred), 256):
            rows = slice(row, row + 256)
            scale = squares[rows, None] + squares
            sums = scale - 2 * centred[rows] @ centred.T
            i, j = (sums < 1e-6 * scale).nonzero()
            sums[i, j] = np.square(centred[row + i] - centred[j]).sum(axis=1)
            yield rows, sums / (self.values.shape[1] - 1)


class Sample:
    """Everything a procedure knows. Values are oriented so that larger is always better.

    Attributes
    ----------
    k
        The number of systems, which are known by their positions 0 to k - 1.
    crn
        Whether replications of the same number share their random numbers.
    counts, total
        The replications told so far, by system and in all.
    survivors
        The systems still in contention. A procedure that eliminates some assigns the rest here.
    """

    def __init__(self, k: int, *, crn: bool = False, sign: float = 1.0, chance: Chance = FIXED_CHANCE) -> None:
        self.k = k
        self.crn = crn
        self.counts: Ints = np.zeros(k, dtype=np.int64)
        self.total = 0
        self.survivors: Ints = np.arange(k, dtype=np.int64)
        self.warnings: list[str] = []
        self._sign, self._chance = sign, chance
        # Sums are taken about each system's first value, so a mean of 1e9 leaves a spread of 1 its digits.
        self._origins: Floats = np.full(k, np.nan)
        self._sums = np.zeros(k)
        self._squares: Floats = np.zeros(k)
        self._all_started = False
        self._log: list[tuple[Ints, Ints, Floats]] = []
        # A driver lowers this where the procedure needs only sums. Values beyond it are summed and not kept.
        self._room = math.inf

    @cached_property
    def rng(self) -> np.random.Generator:
        """For a procedure that makes random choices of its own. The run's seed fixes it."""
        return self._chance()

    @property
    def means(self) -> Floats:
        """The mean of each system; NaN before its first replication."""
        return self._origins + self._sums / (self.counts if self._all_started else np.maximum(self.counts, 1))

    @property
    def variances(self) -> Floats:
        """The unbiased variance of each system; 0 before its second replication."""
        counts = self.counts if self._all_started else np.maximum(self.counts, 1)
        sizes = counts.astype(float)
        return np.maximum(self._squares - self._sums * self._sums / sizes, 0) / np.maximum(sizes - 1, 1)

    @property
    def leader(self) -> int:
        """The survivor with the largest mean; the first of them in a tie."""
        means = self.means[self.survivors]
        return int(self.survivors[(means if self._all_started else np.nan_to_num(means, nan=-np.inf)).argmax()])

    def values(self) -> list[Floats]:
        """Each system's replications, in the order of their numbers."""
        if self.total > self._room:
            raise InputError(
                f"Of {self.total:,} replications only the first {self._room:,} or so were kept, to bound the memory. "
                "A journal keeps them all."
            )
        return self._kept_values()

    def first(self, n: int, among: ArrayLike | None = None) -> Block:
        """The first `n` replications of every system, or of those `among`."""
        systems: Any = slice(None) if among is None else np.asarray(among, dtype=np.int64)
        values, counts = self._by_system()
        if n > counts[systems].min():
            raise InputError(f"first({n}) needs {n} replications of each system; ask for them first.")
        starts = (np.cumsum(counts) - counts)[systems]
        return Block(values[starts[:, None] + np.arange(n)])

    def orient(self, value: Any) -> Any:
        """Carry a value between the user's scale and this one, either way."""
        return self._sign * value

    def warn(self, text: str) -> None:
        """Attach a sentence of advice to the result."""
        self.warnings.append(text)

    def up_to(self, totals: ArrayLike, among: ArrayLike | None = None) -> Request:
        """Ask that each survivor, or each system `among`, have at least `totals` replications.

        Data already collected is handed over whole, so there may be more afterwards.
        """
        systems = self.survivors if among is None else np.asarray(among, dtype=np.int64)
        wanted = np.ceil(np.asarray(totals, dtype=float)) - self.counts[systems]
        # Counts may be negative: the driver reports the total that was required, then drops them.
        return _request(systems, wanted, float(np.maximum(wanted, 0).sum()), is_minimum=True)

    def more(self, counts: ArrayLike, among: ArrayLike | None = None, *, worst_case: float = 0.0) -> Request:
        """Ask for exactly `counts` further replications of each survivor, or of each system `among`.

        `worst_case` is the most that the whole run could come to, so that a hopeless one is not started.
        """
        systems = self.survivors if among is None else np.asarray(among, dtype=np.int64)
        if isinstance(counts, int) and 0 < counts < _LARGEST_COUNT:
            each = np.empty(len(systems), dtype=np.int64)
            each.fill(counts)
            return Request(systems, each, counts * len(systems), False, worst_case)
        wanted = np.asarray(counts)
        if wanted.shape != systems.shape:
            wanted = np.broadcast_to(wanted, systems.shape)
        asked = (~(wanted <= 0)).nonzero()[0]
        wanted = wanted[asked]
        request = _request(systems[asked], wanted, float(wanted.sum()), is_minimum=False)
        request.worst_case = worst_case
        return request

    def _add(self, systems: Ints, counts: Ints, values: Floats) -> None:
        """Take values on the user's scale, grouped by system. Every count is positive. For drivers only."""
        if not len(values):
            return
        values = values * self._sign
        self.total += len(values)
        if self.total <= self._room:
            self._log.append((systems, counts, values))
        one_each = len(values) == len(systems)
        starts: Any = slice(None) if one_each else counts.cumsum() - counts
        if not self._all_started:
            new = self.counts[systems] == 0
            self._origins[systems[new]] = values[starts][new]
            self._all_started = not np.isnan(self._origins).any()
        self.counts[systems] += counts
        if one_each:
            deviations: Floats = values - self._origins[systems]
            self._sums[systems] += deviations
            self._squares[systems] += deviations * deviations
        else:
            deviations = self._origins[systems].repeat(counts)
            np.subtract(values, deviations, out=deviations)
            self._sums[systems] += np.add.reduceat(deviations, starts)
            self._squares[systems] += np.add.reduceat(np.square(deviations, out=deviations), starts)

    def _copy(self) -> Self:
        twin = copy.copy(self)
        for name, value in vars(self).items():
            setattr(twin, name, copy.copy(value))
        return twin

    def _mark(self) -> tuple[Ints, Floats, Floats]:
        """The present moment, for `_since`."""
        return self.counts.copy(), self._sums.copy(), self._squares.copy()

    def _since(self, mark: tuple[Ints, Floats, Floats], systems: Ints) -> tuple[Floats, Floats]:
        """The means and variances of these systems over their replications since the mark."""
        n = self.counts[systems] - mark[0][systems]
        sums, squares = self._sums[systems] - mark[1][systems], self._squares[systems] - mark[2][systems]
        return self._origins[systems] + sums / n, np.maximum(squares - sums * sums / n, 0) / np.maximum(n - 1, 1)

    def _kept_values(self) -> list[Floats]:
        values, counts = self._by_system()
        return np.split(values, np.cumsum(counts)[:-1])

    def _by_system(self) -> tuple[Floats, Ints]:
        """The values that were kept, and how many belong to each system."""
        if not self._log:
            return np.empty(0), np.zeros(self.k, dtype=np.int64)
        *columns, told = zip(*self._log, strict=True)
        systems, counts = map(np.concatenate, columns)
        totals = np.bincount(systems, counts, self.k).astype(np.int64)
        if (np.diff(systems) >= 0).all():
            return np.concatenate(told), totals
        # Sorting the values themselves would take four times their memory, so they are moved a part at a time.
        order, ends, shifts = np.argsort(systems, kind="stable"), counts.cumsum(), np.empty_like(counts)
        shifts[order] = counts[order].cumsum() - ends[order]
        values, done, step = np.empty(ends[-1]), 0, math.ceil(len(told) * _MOVED_AT_ONCE / ends[-1])
        for first in range(0, len(told), step):
            part = np.concatenate(told[first : first + step])
            runs = slice(*ends.searchsorted([done, done + len(part)], "right"))
            values[shifts[runs].repeat(counts[runs]) + np.arange(done, done + len(part))] = part
            done += len(part)
        return values, totals


def _request(systems: Ints, wanted: Any, size: float, *, is_minimum: bool) -> Request:
    if size != size:
        raise InputError("A procedure asked for NaN replications.")
    if wanted.dtype != np.int64:
        wanted = np.minimum(np.ceil(wanted), _LARGEST_COUNT).astype(np.int64)
        size = max(size, float(np.maximum(wanted, 0).sum(dtype=float)))
    return Request(systems, wanted, size, is_minimum)
