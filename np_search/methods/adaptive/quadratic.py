"""A quadratic fitted to noisy values, with each kind of term shrunk as far as the data warrant."""

from typing import NamedTuple

import numpy as np

from rands.arrays import Floats, Ints

MOST_CROSSED_AXES = 15
_PASSES = 6


class Quadratic(NamedTuple):
    """slope·z − z·curvature·z / 2.

    `misfit` is the deviation of one replication from it, and `error` that of a slope. `lopsidedness` is the evidence
    that cubic terms are missing, as a standard normal score.
    """

    slope: Floats
    curvature: Floats
    misfit: float
    error: float
    lopsidedness: float

    def __call__(self, z: Floats) -> Floats:
        return z @ self.slope - ((z @ self.curvature) * z).sum(axis=1) / 2


def fit(z: Floats, values: Floats, weights: Floats, blocks: Ints) -> Quadratic | None:
    """Each block has a level of its own, which takes out what its points share. None if nothing varies."""
    d = z.shape[1]
    i, j = np.triu_indices(d if d <= MOST_CROSSED_AXES else 0, 1)
    squares = z * z / 2
    # A common curvature has a term of its own, so that few data shrink the rest toward a round hill, not a flat one.
    columns = np.column_stack([z, -squares.sum(axis=1), -squares, -z[:, i] * z[:, j], z**3, values])
    kinds = np.repeat(np.arange(4), [d, 1, d, len(i)])
    starts = np.flatnonzero(np.diff(blocks, prepend=-1))
    sizes = np.diff(starts, append=len(blocks))
    columns -= columns[starts].repeat(sizes, axis=0)
    levels = np.add.reduceat(columns * weights[:, None], starts) / np.add.reduceat(weights, starts)[:, None]
    columns = (columns - levels.repeat(sizes, axis=0)) * np.sqrt(weights)[:, None]
    if (unit := float(np.abs(columns[:, -1]).max())) == 0 or len(z) - len(starts) < 2:
        return None
    rows = weights.sum() ** 2 / (weights**2).sum() * (1 - len(starts) / len(z))
    x, cubes, y = columns[:, : len(kinds)], columns[:, len(kinds) : -1], columns[:, -1] / unit
    terms, variance, error = _shrunken(x, y, kinds, rows)
    lopsided = _lopsidedness(x[:, :d], cubes, y - x @ terms, starts)
    curvature = np.diag(terms[d] + terms[d + 1 : 2 * d + 1])
    curvature[i, j] = curvature[j, i] = terms[2 * d + 1 :]
    return Quadratic(unit * terms[:d], unit * curvature, unit * variance**0.5, unit * error, lopsided)


def _shrunken(x: Floats, y: Floats, kinds: Ints, rows: float) -> tuple[Floats, float, float]:
    """Ridge regression, with the noise and the prior variance of each kind set by MacKay's fixed point."""
    gram, moments, total = x.T @ x, x.T @ y, float(y @ y)
    sizes = np.maximum(np.diag(gram), 1e-12)
    variance, priors = total / rows / 2, np.full(4, total / sizes.sum())
    for _ in range(_PASSES):
        ridge = np.maximum(variance / priors[kinds], 1e-10 * sizes)
        inverse = np.linalg.inv(gram + np.diag(ridge))
        terms, used = inverse @ moments, 1 - np.diag(inverse) * ridge
        variance = max(float(np.square(y - x @ terms).sum()), 1e-20 * total) / max(rows - used.sum(), 1)
        # The one pseudo-term of the size of the noise keeps a kind from vanishing for good.
        least = variance / np.maximum(np.bincount(kinds, sizes, 4) / np.maximum(np.bincount(kinds, None, 4), 1), 1e-12)
        priors = (np.bincount(kinds, terms * terms, 4) + least) / (np.bincount(kinds, used, 4) + 1)
    return terms, variance, float(np.sqrt(least[0]))


def _lopsidedness(linear: Floats, cubes: Floats, residuals: Floats, starts: Ints) -> float:
    """A score test on each axis. Its variance is taken block by block, since the noise need not be even."""
    cubes = cubes - linear * (cubes * linear).sum(axis=0) / np.maximum((linear * linear).sum(axis=0), 1e-300)
    scores = np.add.reduceat(cubes * residuals[:, None], starts)
    squares = scores.sum(axis=0) ** 2 / np.maximum((scores * scores).sum(axis=0), 1e-300)
    return float((squares - 1).sum() / np.sqrt(2 * len(squares)))
