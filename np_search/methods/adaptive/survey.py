"""Finding the hills: an even cover of the space, smoothed as much as the noise demands."""

import math
from typing import NamedTuple

import numpy as np

from np_search.methods.adaptive.evidence import Block
from np_search.protocol import Asking, Search
from np_search.spaces.domain import Row, Rows
from np_search.spaces.numeric import Numeric
from rands.arrays import Flags, Floats, Ints

_SHARE_A_ROUND, _MOST_ROUNDS, _MOST_POINTS = 0.1, 4, 1024
_MOST_PEAKS, MOST_STARTS = 16, 6
# Beyond this, an even cover is too thin to tell one hill from another.
_MOST_AXES = 4
# The share of the variance of a value that its neighbours explain: the survey ends at the first.
_CLEAR, _FAINT = 0.4, 0.1


class Survey(NamedTuple):
    """Points to climb from, best first, each with the radii to begin at, as shares of each side; and the data."""

    starts: list[tuple[Row, Floats]]
    blocks: list[Block]
    is_faint: bool = False


def survey(search: Search, space: Numeric, axes: Flags) -> Asking[Survey]:
    from scipy.spatial import KDTree

    d, blocks = int(axes.sum()), list[Block]()
    size = max(4, int(_SHARE_A_ROUND * search.left * min(1, 3 / d)))
    n = max(math.ceil(size / _MOST_POINTS), 2 if search.crn and size >= 200 else 1)
    for _ in range(1 if d > _MOST_AXES else _MOST_ROUNDS if space._start is None else 2):
        rows = _cover(space, size // n, search.rng)
        if space._start is not None and not blocks:
            rows[0] = space._start
        blocks.append(Block(rows, (yield from search.observe(rows, n)).mean(axis=1), n))
        rows, values = np.vstack([block.rows for block in blocks]), np.concatenate([block.values for block in blocks])
        positions = space._to_unit(rows)[:, axes]
        near = KDTree(positions).query(positions, min(len(rows), max(4 * d + 6, len(rows) // 32, 20)))[1]
        k, explained, smooth = _smoothed(_tamed(blocks), near)
        search.record("survey", rows[smooth.argmax()], values[near[smooth.argmax(), :k]].mean())
        if explained > _CLEAR:
            break
    radius = min(0.2, 0.4 * (max(k, 2 * d + 2) / len(rows)) ** (1 / d))
    peaks = _peaks(smooth, near[:, : max(k, 4 * d + 6)], positions, radius, 0.4 if explained > _CLEAR else 0.2)
    tops = list(rows[peaks[: 1 if d > _MOST_AXES else _MOST_PEAKS]])
    if explained <= _CLEAR and len(tops) > 2:
        tops = yield from _raced(search, rows[peaks], smooth[peaks], k * n / 2, int(_SHARE_A_ROUND * search.left))
    starts = [(row, np.full(d, radius)) for row in tops[:MOST_STARTS]]
    if d > 2 or space._start is not None:
        good = rows[np.argsort(-smooth, kind="stable")[: max(2, len(rows) // 5)]]
        starts = yield from _with_other_openings(search, space, axes, starts, good, max(2, size // 8))
    return Survey(starts, blocks, explained < _FAINT)


def _cover(space: Numeric, count: int, rng: np.random.Generator) -> Rows:
    from scipy.stats import qmc

    if len(space._root) > qmc.Sobol.MAXDIM:
        return space._opening(count, rng)
    rows = space._from_unit(qmc.Sobol(len(space._root), rng=rng).random_base2((count - 1).bit_length())[:count])
    if (lost := ~space._allowed(rows)).any():
        rows[lost] = space._opening(int(lost.sum()) + 1, rng)[1:]
    return rows


def _tamed(blocks: list[Block]) -> Floats:
    """Each round about its own median, with very bad values cut off: they would blur everything near them."""
    values = np.concatenate([block.values - np.median(block.values) for block in blocks])
    top = np.quantile(values, 0.95)
    return np.maximum(values, -2 * top) if top > 0 else values


def _smoothed(values: Floats, near: Ints) -> tuple[int, float, Floats]:
    """Average over the number of neighbours that best predicts each value from the others.

    Gives that number, the share of the variance that it explains, and the averages.
    """
    others = np.where(near == np.arange(len(near))[:, None], near[:, :1], near)[:, 1:]
    predictions = values[others].cumsum(axis=1) / np.arange(1, near.shape[1])
    errors = np.square(predictions - values[:, None]).mean(axis=0)
    k = int(errors.argmin()) + 1
    explained = 1 - errors[k - 1] / values.var() if values.var() > 0 else 0.0
    if explained < _FAINT:
        # Predicting the plain matters little then; the width to keep is the one at which a hill stands out most.
        sizes = np.arange(2, near.shape[1] + 1)
        scores = (values[:, None] + predictions * (sizes - 1) - values.mean() * sizes).max(axis=0) / np.sqrt(sizes)
        k = int((scores - np.sqrt(2 * np.log(len(values) / sizes + 1)) * values.std()).argmax()) + 1
    # Where few neighbours predict best there is little noise, and a point's own value says the most.
    own = max(1 / (k + 1), explained if explained > 0.5 else 0)
    return k, float(explained), own * values + (1 - own) * predictions[:, k - 1]


def _peaks(smooth: Floats, near: Ints, positions: Floats, radius: float, height: float) -> list[int]:
    """The points that are the best of their neighbourhood and well above the common level, best first."""
    is_peak = (smooth >= smooth[near].max(axis=1)) & (
        smooth >= (1 - height) * np.median(smooth) + height * smooth.max()
    )
    peaks = [int(smooth.argmax())]
    for i in sorted(np.flatnonzero(is_peak).tolist(), key=lambda i: -smooth[i]):
        if len(peaks) < _MOST_PEAKS and np.linalg.norm(positions[peaks] - positions[i], axis=1).min() > 2 * radius:
            peaks.append(i)
    return peaks


def _with_other_openings(
    search: Search, space: Numeric, axes: Flags, starts: list[tuple[Row, Floats]], good: Rows, n: int
) -> Asking[list[tuple[Row, Floats]]]:
    """In many dimensions the middle of the good points often beats them all, and so may the user's own start."""
    (top, radii), middle = starts[0], space._snap(good.mean(axis=0))
    tried = [top, middle] if space._allowed(middle[None])[0] else [top]
    values = yield from search.observe(np.array(tried if space._start is None else [*tried, space._start]), n)
    best = int(values[: len(tried)].mean(axis=1).argmax())
    starts = [(tried[best], radii), *starts[1:]]
    if space._start is None:
        return starts
    leads = values[-1] - values[best]
    doubt = leads.std(ddof=1) / n**0.5
    # A good start near a bound tells the scale of its variable, where the bounds were only a guess.
    place = space._to_unit(space._start)[axes]
    own = space._start, np.clip(0.7 * np.minimum(place, 1 - place), radii / 20, radii)
    if leads.mean() > doubt:
        return [own]
    if leads.mean() > -doubt:
        return [own, *starts]
    return [starts[0], own] if leads.mean() > -3 * doubt else starts


def _raced(search: Search, rows: Rows, priors: Floats, weight: float, budget: int) -> Asking[list[Row]]:
    """Faint peaks are mostly luck. Halve them on further replications, down to two."""
    sums, each = weight * priors, budget // (len(rows) - 1).bit_length()
    while len(rows) > 2 and each >= len(rows):
        sums = sums + (yield from search.observe(rows, each // len(rows))).sum(axis=1)
        better = np.argsort(-sums, kind="stable")[: (len(rows) + 1) // 2]
        rows, sums = rows[better], sums[better]
    return list(rows)
