"""A distribution over a space: jointly normal on some axes, and independent and discrete on the rest."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from np_search.protocol import Search
from np_search.spaces.coordinates import Coordinates
from np_search.spaces.domain import Row, Rows
from np_search.spaces.numeric import Numeric
from np_search.spaces.subsets import Subsets
from rands.arrays import Flags, Floats
from rands.errors import InputError

MODELS = "normal", "discrete"
_MOST_VALUES = 1000
_FIRST_DEVIATION = 0.4


@dataclass(frozen=True)
class Distribution:
    """A draw holds a share of the side on each `normal` axis, and on each other axis the position of a value.

    `chances` has a row for each of those other axes. A draw beyond a bound is moved onto it, so that an optimum there
    can be reached. Infeasible ones are rejected, which changes a density only by a constant.
    """

    space: Coordinates
    normal: Flags
    mean: Floats
    covariance: Floats
    chances: Floats

    @classmethod
    def first(cls, search: Search, model: str | None, method: str) -> Self:
        space = search.space
        if not isinstance(space, Numeric | Subsets):
            raise InputError(f"{method} needs a Grid, Box, Mixed or Subsets. The default method takes any space.")
        low, high = np.array(space._root, dtype=float).T
        ordered, whole = (~space._nominal, space._whole) if isinstance(space, Numeric) else (low > high, low <= high)
        if model == "normal" and not ordered.all():
            raise InputError("The normal model needs variables with an order; leave model out.")
        if model == "discrete" and not (whole & (high - low < _MOST_VALUES)).all():
            raise InputError(f"The discrete model needs variables of at most {_MOST_VALUES:,} values; leave model out.")
        normal = ordered & (high - low > whole * (model is None)) & (model != "discrete")
        sizes = (high - low + 1)[~normal]
        chances = (np.arange(sizes.max(initial=1)) < sizes[:, None]) / sizes[:, None]
        if isinstance(space, Subsets):
            taken = space._draw(space._root, 200, search.rng).mean()
            chances = np.where(sizes[:, None] > 1, [1 - taken, taken][: chances.shape[1]], chances)
        mean = np.full(normal.sum(), 0.5)
        if isinstance(space, Numeric) and space._start is not None:
            mean = space._to_unit(space._start)[normal]
        return cls(space, normal, mean, _FIRST_DEVIATION**2 * np.eye(len(mean)), chances)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        draws = np.empty((count, len(self.normal)))
        draws[:, self.normal] = np.clip(self.mean + rng.standard_normal((count, len(self.mean))) @ self._root().T, 0, 1)
        lots = rng.random((count, len(self.chances), 1))
        draws[:, ~self.normal] = (self.chances.cumsum(axis=1)[:, :-1] <= lots).sum(axis=2)
        return draws

    def log_density(self, draws: Floats) -> Floats:
        root = self._root()
        z = np.linalg.solve(root, (draws[:, self.normal] - self.mean).T)
        chances = self.chances[np.arange(len(self.chances)), draws[:, ~self.normal].astype(np.int64)]
        return np.log(np.maximum(chances, 1e-300)).sum(axis=1) - (z * z).sum(axis=0) / 2 - np.log(np.diag(root)).sum()

    def refitted(self, draws: Floats, log_weights: Floats, smoothing: float) -> Self:
        """Move this part of the way to the weighted maximum-likelihood fit, which is the nearest in cross-entropy."""
        weights = special.softmax(log_weights)
        mean = weights @ draws[:, self.normal]
        deviations, shift = draws[:, self.normal] - mean, mean - self.mean
        # The moments of the mixture of old and new: a mean that is still moving keeps the spread from collapsing.
        covariance = (deviations.T * weights) @ deviations + (1 - smoothing) * np.outer(shift, shift)
        chances = np.tensordot(weights, draws[:, ~self.normal, None] == np.arange(self.chances.shape[1]), 1)
        fitted = {"mean": mean, "covariance": covariance, "chances": chances}
        return replace(
            self, **{name: smoothing * new + (1 - smoothing) * getattr(self, name) for name, new in fitted.items()}
        )

    def rows(self, draws: Floats) -> Rows:
        rows = draws + np.array(self.space._root, dtype=float)[:, 0]
        if isinstance(self.space, Numeric):
            rows = np.where(self.normal, self.space._from_unit(draws), rows)
        return rows.astype(self.space._dtype)

    def draws_of(self, rows: Rows) -> Floats:
        draws = rows - np.array(self.space._root, dtype=float)[:, 0]
        return np.where(self.normal, self.space._to_unit(rows), draws) if isinstance(self.space, Numeric) else draws

    def mode(self) -> Row | None:
        """None if it is infeasible."""
        draw = np.empty((1, len(self.normal)))
        draw[:, self.normal], draw[:, ~self.normal] = self.mean, self.chances.argmax(axis=1)
        rows = self.rows(draw)
        return rows[0] if self.space._holds(self.space._root, rows)[0] else None

    @property
    def has_settled(self) -> bool:
        return bool((np.diag(self.covariance) < 0.15**2).all() and (self.chances.max(axis=1) > 0.5).all())

    def _root(self) -> Floats:
        jitter = 1e-12 * np.trace(self.covariance) + 1e-28
        return np.linalg.cholesky(self.covariance + jitter * np.eye(len(self.mean)))


def populate(search: Search, size: int, now: Distribution, first: Distribution, mixing: float) -> tuple[Floats, Rows]:
    """Feasible draws from `now`, mixed with some from `first`; uniform points fill in where those are too rare."""
    space, draws = search.space, np.empty((0, len(now.normal)))
    for _ in range(30):
        if len(draws) < size:
            tried = np.where(
                search.rng.random((size, 1)) < mixing, first.draw(size, search.rng), now.draw(size, search.rng)
            )
            draws = np.vstack([draws, tried[space._holds(space._root, now.rows(tried))]])
    draws = draws[:size]
    rows = now.rows(draws)
    if missing := size - len(rows):
        rows = np.vstack([rows, space._opening(missing, search.rng)])
        draws = np.vstack([draws, now.draws_of(rows[-missing:])])
    return draws, rows
