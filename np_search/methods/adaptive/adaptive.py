"""The default method."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from np_search.methods.adaptive.climber import Climber
from np_search.methods.adaptive.cloud import Cloud
from np_search.methods.adaptive.evolution import evolve
from np_search.methods.adaptive.quadratic import MOST_CROSSED_AXES
from np_search.methods.adaptive.survey import MOST_STARTS, Survey, survey
from np_search.methods.adaptive.sweep import sweep
from np_search.methods.base import Method
from np_search.methods.continuous.approximation import SPSA
from np_search.protocol import Asking, Search, Steps
from np_search.spaces.domain import Row
from np_search.spaces.numeric import Numeric
from rands.arrays import Flags, Ints

# Shares of what is left of the budget.
_FOR_CATEGORIES, _FOR_FEW_CATEGORIES = 0.5, 0.15
_FOR_SPSA = 0.7
_FOR_THE_HEATS = 0.4
_MOST_OPENINGS = 200
_ITERATIONS = 30
_ITERATIONS_A_HEAT = 6
_FIRST_SWEEP, _BETWEEN_SWEEPS = 3, 7


@dataclass(frozen=True)
class Adaptive(Method):
    """Survey the space, climb the most promising hills by local quadratic models, and keep to the best.

    Spaces without ordered variables are searched by evolution instead. Nothing here has the units of the output:
    each part compares the differences that it sees with the noise that it measures.
    """

    _prefers_crn: ClassVar[bool] = True

    def __repr__(self) -> str:
        return "the default"

    def _steps(self, search: Search) -> Steps:
        space = search.space
        if not isinstance(space, Numeric) or not (axes := _ordered_axes(space)).any() or search.left < 20:
            yield from evolve(search, search.left)
            return
        if axes.sum() > MOST_CROSSED_AXES and not space._whole.any():
            found = yield from _approach(search, axes)
        elif (axes == (space._low < space._high)).all():
            found = yield from survey(search, space, axes)
        else:
            found = yield from _among_categories(search, space, axes)
        clouds = [Cloud(space, axes, row, radii, search.rng) for row, radii in found.starts]
        climber = yield from _heats(search, [Climber(search, cloud, found.blocks, found.is_faint) for cloud in clouds])
        search.rivals = lambda: _rivals(climber, clouds, found.starts[0][0])
        yield from _climb(search, space, np.flatnonzero(axes), climber)


def _climb(search: Search, space: Numeric, axes: Ints, climber: Climber) -> Steps:
    iterations = _ITERATIONS + 2 * len(axes)
    # In one or two dimensions the survey has seen what a sweep would.
    next_sweep = _FIRST_SWEEP if len(axes) > 2 else None
    for done in range(iterations):
        if done == next_sweep and (yield from sweep(search, space, axes, climber.cloud)):
            climber.just_left, next_sweep = None, done + _BETWEEN_SWEEPS
            search.record("sweep", climber.cloud.row, climber.value)
        # Early iterations travel and late ones measure, so the batches grow.
        weights = iterations + 2 * np.arange(done, iterations)
        if search.left < climber.smallest_batch:
            return
        size = max(climber.usual_batch, int(search.left * weights[0] / weights.sum()))
        yield from climber.climb(size if search.left - size >= climber.usual_batch else search.left)
        search.record("climb", climber.cloud.row, climber.value)


def _among_categories(search: Search, space: Numeric, axes: Flags) -> Asking[Survey]:
    """A category may only have lacked the right values of the ordered variables, so several get a climber."""
    if math.prod(np.maximum(space._sides[~axes], 1).tolist()) > MOST_STARTS:
        ranked = yield from evolve(search, int(_FOR_CATEGORIES * search.left))
    else:
        size = max(4, int(_FOR_FEW_CATEGORIES * search.left))
        rows = space._opening(min(size, _MOST_OPENINGS), search.rng)
        means = (yield from search.observe(rows, size // len(rows))).mean(axis=1)
        ranked = rows[np.argsort(-means, kind="stable")]
        search.record("survey", ranked[0], means.max())
    fittest = np.sort(np.unique(ranked[:, ~axes], axis=0, return_index=True)[1])[:MOST_STARTS]
    return Survey([(row, np.full(axes.sum(), 0.1)) for row in ranked[fittest]], [])


def _approach(search: Search, axes: Flags) -> Asking[Survey]:
    """In many dimensions SPSA nears the summit sooner than models can; a climber then sorts out uneven scales."""
    end = search.spent + _FOR_SPSA * search.left
    with closing(SPSA()._steps(search)) as steps:
        asked = next(steps)
        while search.spent < end or search.best is None:
            asked = steps.send((yield asked))
    # What SPSA made of its own ending no longer applies.
    search.notes, search.diverged = [], False
    return Survey([(search.best, np.full(axes.sum(), 0.05))], [])


def _ordered_axes(space: Numeric) -> Flags:
    """A variable with two values has no curvature, and is searched as a category."""
    return ~space._nominal & (space._high - space._low > space._whole)


def _heats(search: Search, climbers: list[Climber]) -> Asking[Climber]:
    """Let each climb a little, compare where they stand, and keep the better half, until one is left."""
    budget = _FOR_THE_HEATS * search.left
    climbers = climbers[: max(1, int(budget / (_ITERATIONS_A_HEAT * climbers[0].usual_batch)))]
    rounds = math.ceil(math.log2(len(climbers)))
    while len(climbers) > 1:
        each = budget / rounds / len(climbers)
        iterations = max(1, min(2 * _ITERATIONS_A_HEAT, int(0.75 * each / climbers[0].usual_batch)))
        for _ in range(iterations):
            for climber in climbers:
                yield from climber.climb(int(0.75 * each / iterations))
            climbers = [
                one
                for i, one in enumerate(climbers)
                if not any(one.cloud.overlaps(other.cloud) for other in climbers[:i])
            ]
            if len(climbers) == 1:
                return climbers[0]
        means = (yield from search.observe(np.array([one.cloud.row for one in climbers]), max(2, int(each / 4)))).mean(
            axis=1
        )
        climbers = [climbers[i] for i in np.argsort(-means, kind="stable")[: (len(climbers) + 1) // 2]]
        search.record("heat", climbers[0].cloud.row, means.max())
    return climbers[0]


def _rivals(winner: Climber, clouds: list[Cloud], peak: Row) -> Iterator[Row]:
    """What a quadratic model can miss: a point that simply did well, a sharp peak, or a hill dropped too soon."""
    yield from winner.evidence.best_seen()[:2]
    yield peak
    yield from (cloud.row for cloud in clouds)
