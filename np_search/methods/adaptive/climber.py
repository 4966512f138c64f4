"""Climbing one hill under noise, by quadratic models of a cloud of points round the current one.

A wide cloud sees through noise, and a narrow one is truer to the hill. The two errors balance when the model's fall
across the cloud is a multiple of noise/∛n, so the cloud is sized to that along each direction. The constants here
were set by measurement, on the training problems that docs/figures.md names.
"""

import math

import numpy as np

from np_search.methods.adaptive.cloud import Cloud
from np_search.methods.adaptive.evidence import Block, Evidence
from np_search.methods.adaptive.quadratic import Quadratic, fit
from np_search.protocol import Search, Steps
from np_search.spaces.domain import Row
from rands.arrays import Floats

# The multiple: it starts at the first, and falls while the hill proves lopsided.
_FALL, _LEAST_FALL, _MOST_FALL = 3.0, 1.0, 5.0
# The most that the logarithm of a width changes in an iteration.
_NARROWING, _WIDENING = 0.45, 0.15
_MOST_POINTS = 200
# In many dimensions the centre beats nearly all its cloud on any hill.
_YOUTH, _FEW_AXES = 5, 4


class Climber:
    """`is_faint` says that the survey could barely see the hills for noise."""

    def __init__(self, search: Search, cloud: Cloud, surveyed: list[Block], is_faint: bool) -> None:
        self._search, self.cloud, self.evidence = search, cloud, Evidence(cloud, surveyed)
        self._stations: list[tuple[Floats, float, int]] = []
        # A cloud sized for the data so far would outgrow a faint hill, so it counts on data still to come.
        self._foresight = 0.5 if is_faint else 0.0
        self.just_left: tuple[Row, Floats] | None = None
        self._heading, self._fall, self._age = np.zeros(cloud.d), _FALL, 0
        self._pairs = 1 if cloud.d == 1 else 2
        self.smallest_batch = 2 * self._pairs + 1
        self.usual_batch = self.smallest_batch * max(3, 1 + math.ceil(cloud.d / 2)) + 3

    @property
    def value(self) -> float:
        """The mean at the last centre simulated, and at the earlier ones that lie well within the cloud."""
        centres, means, counts = map(np.array, zip(*self._stations, strict=True))
        is_near = np.square(self.cloud.coordinates(centres)).mean(axis=1) < 0.25
        is_near[-1] = True
        return float(np.average(means[is_near], weights=counts[is_near]))

    def climb(self, size: int) -> Steps:
        """One iteration of at most `size` replications, or of `smallest_batch`.

        They come in blocks of the centre and mirrored pairs, and after a long step the point just left.
        """
        cloud, left, self.just_left, self._age = self.cloud, self.just_left, None, self._age + 1
        centres = [cloud.row] if left is None or size < 2 * self.smallest_batch + 2 else [cloud.row, left[0]]
        n, width = math.ceil(size / _MOST_POINTS), 2 * self._pairs + len(centres)
        count = max(1, size // (n * width))
        twice = math.ceil(count / 8) if count > 1 else 0
        drawn = cloud.draw((count - twice) * self._pairs).reshape(count - twice, 2 * self._pairs, -1)
        rows = np.concatenate([np.tile(centres, (len(drawn), 1, 1)), drawn], axis=1)
        rows = np.concatenate([rows, rows[:twice]])
        outputs = yield from self._search.observe(rows.reshape(count * width, -1), n, np.arange(count).repeat(width))
        values = outputs.mean(axis=1).reshape(count, width)
        self.evidence.add(rows, values, n, twice)
        here = values[:, 0]
        if left and len(centres) > 1 and _is_clear(values[:, 1] - here):
            (cloud.row, cloud.centre), here, self._heading = left, values[:, 1], 0 * self._heading
            cloud.stretch(0.6)
        self._stations.append((cloud.centre, float(here.mean()), count * n))
        self._advance(here[:, None] - values[:, len(centres) :])

    def _advance(self, falls: Floats) -> None:
        cloud, before = self.cloud, (self.cloud.row, self.cloud.centre)
        z, values, weights, blocks = self.evidence.nearby()
        if (model := fit(z, values, weights, blocks)) is None:
            cloud.stretch(1.5)
        elif self._age <= _YOUTH and cloud.d <= _FEW_AXES and _is_a_spike(falls, model):
            cloud.stretch(0.5)
        else:
            step = cloud.move(model)
            if np.linalg.norm(step) > 0.3 * cloud.d**0.5 and not np.array_equal(before[0], cloud.row):
                self.just_left = before
            self._fall = float(
                np.clip(self._fall * math.exp(0.06 - 0.2 * min(model.lopsidedness, 3.3)), _LEAST_FALL, _MOST_FALL)
            )
            self._reshape(model, step, self._wanted_fall(model, weights.sum() + self._foresight * self._search.left))

    def _wanted_fall(self, model: Quadratic, n: float) -> float:
        d, whole, noise = self.cloud.d, self.evidence.whole_noise, min(model.misfit, 1.5 * self.evidence.noise)
        # Noise that common random numbers cancel shrinks with the cloud, so narrowing it costs less.
        discount = math.sqrt(min(1, max(0.1, noise / whole))) if self._search.crn and whole else 1
        balanced = discount * self._fall * noise / n ** (1 / 3) / d**0.5
        # A cloud narrower than the doubt about the summit would wander off its own data.
        steady = 4 * max(noise, whole / 4) / n**0.5 / d**0.25
        return max(balanced, steady, 1e-9 * model.misfit)

    def _reshape(self, model: Quadratic, step: Floats, wanted: float) -> None:
        """A cloud that is travelling does not narrow, and it lengthens along a steady heading."""
        d, stride = self.cloud.d, min(1.0, 1.3 * float(np.linalg.norm(step)) / self.cloud.reach)
        # A slope that the step could not climb, against a wall or a constraint, counts as a fall too.
        bend, rest = model.curvature / wanted, (model.slope - model.curvature @ step) / wanted
        squares, directions = np.linalg.eigh(bend @ bend + (1 - stride) * np.outer(rest, rest))
        # A fall too small for the data to show is not taken for flat ground.
        squares = np.maximum(squares, 0) + min(1, 2 * model.error / wanted) ** 2 + 1e-9
        changes = np.clip(-np.log(squares) / 8, -_NARROWING * (1 - stride) ** 2, _WIDENING)
        self._heading = heading = 0.6 * self._heading + 0.4 * step
        along = np.eye(d) + np.outer(heading, heading) / (heading @ heading + d**0.5) / 2
        self.cloud.stretch((directions * np.exp(changes)) @ directions.T @ along)


def _is_clear(gains: Floats) -> bool:
    return len(gains) > 1 and bool(gains.mean() > 1.5 * gains.std(ddof=1) / len(gains) ** 0.5)


def _is_a_spike(falls: Floats, model: Quadratic) -> bool:
    """Whether the centre beats nearly all the cloud, and not as a quadratic would: a step would lose it."""
    beaten = (falls < 0).mean() + (falls == 0).mean() / 2
    return len(falls) > 1 and bool(beaten < 0.15 and 0 < 0.4 * falls.mean() < model.misfit)
