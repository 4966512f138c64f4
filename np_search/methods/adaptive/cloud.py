"""The cloud of points round a climber: where it is, its shape, and how it keeps within the space."""

import numpy as np

from np_search.methods.adaptive.quadratic import MOST_CROSSED_AXES, Quadratic
from np_search.spaces.domain import Row, Rows
from np_search.spaces.numeric import Numeric
from rands.arrays import Flags, Floats

# Standard deviations, as shares of a side; that of an integer, in steps.
_WIDEST, _NARROWEST, _NARROWEST_INTEGER = 0.3, 1e-9, 0.5
# A real variable goes this part of the way to its bound at a time: models are often singular there.
_APPROACH = 0.8
_EDGE = 3**0.5


class Cloud:
    """Positions are shares of each side, on the ordered `axes`. A point is at `centre + shape @ z`, with z uniform.

    `row` is the point nearest to the centre, and always feasible.
    """

    def __init__(self, space: Numeric, axes: Flags, row: Row, radii: Floats, rng: np.random.Generator) -> None:
        self._space, self._axes, self._rng, self.d = space, axes, rng, int(axes.sum())
        self.row, self.centre, self._whole = row, self.positions(row[None])[0], space._whole[axes]
        self._bounds = self.positions(np.array([space._low, space._high]))
        steps = _NARROWEST_INTEGER * min(1, 2 / self.d**0.25)
        self._floor = np.where(self._whole, steps / space._sides[axes], _NARROWEST)
        self.reach = 1 + self.d**0.5
        self.shape = np.diag(radii)
        self.stretch(1.0)

    def positions(self, rows: Rows) -> Floats:
        return self._space._to_unit(rows)[:, self._axes]

    def coordinates(self, positions: Floats) -> Floats:
        return np.linalg.solve(self.shape, (positions - self.centre).T).T

    def overlaps(self, other: "Cloud") -> bool:
        apart = np.linalg.solve(self.shape + other.shape, self.centre - other.centre)
        return bool(apart @ apart < 0.5 and (self.row == other.row)[~self._axes].all())

    def stretch(self, by: Floats | float) -> None:
        shape = np.dot(self.shape, by)
        self._spread_as(shape @ shape.T if self.d <= MOST_CROSSED_AXES else np.diag((shape * shape).sum(axis=1)))

    def _spread_as(self, spread: Floats) -> None:
        """It stays symmetric, no wider than the space, and wide enough to reach the neighbours of an integer."""
        if self._whole.all():
            floors = np.outer(self._floor, self._floor)
            sizes, directions = np.linalg.eigh(spread / floors)
            spread = (directions * np.maximum(sizes, 1)) @ directions.T * floors
        spread += np.diag(np.maximum(self._floor**2 - np.diag(spread), 0))
        sizes, directions = np.linalg.eigh(spread)
        sizes = np.minimum(sizes, _WIDEST**2)
        self.shape = (directions * np.sqrt(np.maximum(sizes, 1e-14 * sizes.max()))) @ directions.T

    def jump(self, row: Row, axis: int, radius: float) -> None:
        """Go to a point far along one axis, and be no wider than `radius` along it."""
        self.row, self.centre, spread = row, self.positions(row[None])[0], self.shape @ self.shape.T
        own = min(spread[axis, axis], radius**2)
        spread[axis], spread[:, axis] = 0, 0
        spread[axis, axis] = own
        self._spread_as(spread)

    def draw(self, pairs: int) -> Rows:
        """Mirrored pairs, one after the other. An infeasible point is drawn again, each time a little nearer."""
        z = self._rng.uniform(-_EDGE, _EDGE, (pairs, 1, self.d)) * [[1], [-1]]
        rows = self._rows(self.centre + z.reshape(-1, self.d) @ self.shape)
        lost = np.flatnonzero(~self._space._allowed(rows))
        for attempt in range(30):
            if len(lost):
                nearer = self._rng.uniform(-_EDGE, _EDGE, (len(lost), self.d)) * 0.9**attempt
                rows[lost] = self._rows(self.centre + nearer @ self.shape)
                lost = lost[~self._space._allowed(rows[lost])]
        rows[lost] = self.row
        return rows

    def move(self, model: Quadratic) -> Floats:
        """Go to the model's best point within reach, and give the step in z.

        The error of the slope is added to the curvature, so a slope that is only noise moves the centre little.
        """
        target = self._best_within_walls(model)
        if not self._space._allowed(self._rows(target[None]))[0]:
            target = self._feasible_near(target, model)
        step = self.coordinates(target[None])[0]
        self.row, self.centre = self._rows(target[None])[0], target
        return step

    def _best_within_walls(self, model: Quadratic) -> Floats:
        from scipy.optimize import lsq_linear

        bends, directions = np.linalg.eigh(model.curvature / model.error)
        bends, slopes = np.maximum(bends, 0) + 1, directions.T @ model.slope / model.error
        inverse, (low, high), damping = np.linalg.inv(self.shape), self._walls() - self.centre, 0.0
        while True:
            roots = np.sqrt(bends + damping)
            move = self.shape @ directions @ (slopes / roots**2)
            if ((move < low) | (move > high)).any():
                limits = low - 1e-15, high + 1e-15
                move = lsq_linear(roots[:, None] * directions.T @ inverse, slopes / roots, limits, "bvls").x
            if np.linalg.norm(inverse @ move) <= self.reach:
                return self.centre + np.clip(move, low, high)
            damping = max(1.5 * damping, bends.min() / 2, float(np.linalg.norm(slopes)) / self.reach / 30)

    def _feasible_near(self, target: Floats, model: Quadratic) -> Floats:
        """The best by the model of many points on the way, which lets the centre slide along a constraint."""
        rng, count = self._rng, 200 + 30 * self.d
        scatter = rng.normal(size=(count, self.d)) @ self.shape * 10 ** rng.uniform(-1.5, 0, (count, 1))
        tried = self.centre + rng.random((count, 1)) * (target - self.centre) + scatter
        tried = np.vstack([self.centre, np.clip(tried, *self._walls())])
        z, rows = self.coordinates(tried), self._rows(tried)
        order = np.argsort(model.error * (z * z).sum(axis=1) / 2 - model(z), kind="stable")
        return next((tried[i] for i in order if self._space._allowed(rows[i : i + 1])[0]), self.centre)

    def _walls(self) -> Floats:
        return self.centre + np.where(self._whole, 1, _APPROACH) * (self._bounds - self.centre)

    def _rows(self, positions: Floats) -> Rows:
        shares = np.zeros((len(positions), len(self._axes)))
        shares[:, self._axes] = np.clip(positions, *self._walls())
        rows = np.where(self._axes, self._space._from_unit(shares), self.row)
        # Rounding on the way to shares and back could carry a point on a constraint's edge over it.
        return np.where((positions == self.centre).all(axis=1)[:, None], self.row, rows)
