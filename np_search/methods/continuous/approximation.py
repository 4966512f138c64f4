"""Projected stochastic approximation."""

import itertools
from dataclasses import dataclass, field
from functools import partial
from typing import ClassVar

import numpy as np

from np_search.gradients.differences import FiniteDifferences, SimultaneousPerturbation
from np_search.gradients.estimator import Estimator, check_estimator
from np_search.methods.base import Method
from np_search.methods.continuous.moves import first_point, local_sides, note_bounds, slide, toward
from np_search.protocol import Search, Steps
from np_search.settings import Check, below_one, optional
from np_search.spaces.domain import Row
from np_search.spaces.numeric import Numeric
from rands.arguments import positive, whole
from rands.arrays import Floats

_ITERATIONS = 400
# As shares of the local sides.
_FIRST_MOVE, _LONGEST_MOVE, _FIRST_STEP = 0.1, 0.2, 0.05
# Spall's exponents for the gain and for the step of a difference.
_GAIN_DECAY, _STEP_DECAY = 0.602, 0.101


@dataclass(frozen=True)
class _Approximation(Method):
    _checks: ClassVar[dict[str, Check]] = {
        "estimator": check_estimator,
        "gain": optional(positive),
        "step": optional(positive),
        "replications": optional(partial(whole, least=2)),
        "averaging": below_one,
    }
    _prefers_crn: ClassVar[bool] = True
    _why_no_promise: ClassVar[str] = "stochastic approximation finds a local optimum, and only in the limit"

    def _iterate(
        self, search: Search, estimator: Estimator, gain: float | None, n: int | None, averaging: float
    ) -> Steps:
        space = self._ordered(search, real=True)
        row = usual = first_point(search, space)
        n = n or max(2, search.left // (_ITERATIONS * estimator._cost(len(row))))
        own_gain, sums, totals, moves = _OwnGain(), [0 * row], [0.0], list[float]()
        try:
            for k in itertools.count(1):
                # Sides taken at the iterate itself would trap it wherever noise had thrown it against a bound.
                usual = usual + min(0.1, 4 / k) * (row - usual)
                sides = local_sides(space, usual)
                samples, value = yield from estimator._estimate(search, row, n, _FIRST_STEP * sides / k**_STEP_DECAY)
                slope = samples.mean(axis=0)
                move = gain / k**_GAIN_DECAY * slope if gain else sides * own_gain.move(sides * slope)
                before, row = row, _project(search, space, row, row + move, 1.0 if gain else sides)
                moves.append(float(np.abs(space._to_unit(row) - space._to_unit(before)).max()))
                sums.append(sums[-1] + row)
                totals.append(totals[-1] + value)
                span = max(1, round(averaging * k))
                answer = toward(space, row, (sums[-1] - sums[-1 - span]) / span)
                search.record("step", answer, (totals[-1] - totals[-1 - span]) / span)
        finally:
            _judge(search, space, moves)


@dataclass(frozen=True)
class StochasticApproximation(_Approximation):
    """Step along an estimate of the gradient, project onto the space, and average the later iterates.

    It begins at the space's start or its centre, and needs real variables. A run whose steps are still large at its
    end is reported as `diverged`.

    Parameters
    ----------
    estimator
        Any that `gradient` takes.
    gain
        Iteration k steps by gain/k^0.602 times the gradient. By default the gain sets itself: steps are measured
        against the recent gradients, begin at a tenth of the space, and shrink as the gradient turns round, or as
        the iterates settle near a bound.
    replications
        The estimates averaged in an iteration. By default there are about 400 iterations.
    averaging
        The part of the iterates, counted from the last, whose mean is the answer; 0 for the last alone.
    """

    estimator: Estimator = field(default_factory=FiniteDifferences)
    gain: float | None = None
    replications: int | None = None
    averaging: float = 0.7

    def _steps(self, search: Search) -> Steps:
        return self._iterate(search, self.estimator, self.gain, self.replications, self.averaging)


@dataclass(frozen=True)
class SPSA(_Approximation):
    """`StochasticApproximation` with `SimultaneousPerturbation`: two simulations a gradient in any dimension.

    Parameters
    ----------
    step
        As for `SimultaneousPerturbation`.
    gain, replications, averaging
        As for `StochasticApproximation`.
    """

    step: float | None = None
    gain: float | None = None
    replications: int | None = None
    averaging: float = 0.7

    def _steps(self, search: Search) -> Steps:
        return self._iterate(search, SimultaneousPerturbation(self.step), self.gain, self.replications, self.averaging)


def _project(search: Search, space: Numeric, row: Row, target: Floats, units: Floats | float) -> Row:
    """Distance is measured in the units that the step was made in."""
    scale = np.where(units > 0, units, 1)
    return slide(search, space, row, target, lambda rows: np.square((rows - target) / scale).sum(axis=1))


class _OwnGain:
    """Kesten's rule on scaled gradients. A gradient never sets its own scale, which would bias skewed noise."""

    def __init__(self) -> None:
        self._last: Floats | None = None
        self._scale, self._count, self._turns = 0.0, 0, 0

    def move(self, slope: Floats) -> Floats:
        if not (size := float(np.linalg.norm(slope))):
            return slope
        length = _FIRST_MOVE / (1 + self._turns / 5) ** _GAIN_DECAY * size / (self._scale or size)
        self._turns += self._last is not None and float(slope @ self._last) < 0
        self._last, self._count = slope / size, self._count + 1
        self._scale += (size - self._scale) / min(self._count, 2 + self._count / 5)
        return min(length, _LONGEST_MOVE) * self._last


def _judge(search: Search, space: Numeric, moves: list[float]) -> None:
    if len(moves) >= 8 and (late := float(np.mean(moves[-(len(moves) // 4) :]))) > 1.5 * _FIRST_MOVE:
        search.diverged = True
        search.notes.append(f"The last steps still crossed {late:.0%} of the space. Lower gain, or leave it out.")
    elif len(moves) > 1 and not any(moves):
        search.notes.append("The search never left its first point: no gradient there led into the space.")
    else:
        note_bounds(search, space)
