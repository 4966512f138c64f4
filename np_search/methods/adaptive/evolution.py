"""Evolution under noise, for any space."""

import math

import numpy as np

from np_search.methods.genetics import offspring
from np_search.protocol import Asking, Search
from np_search.spaces.domain import Rows

_FOR_THE_FINAL = 0.15
_MUTATION = 0.5
# A generation holds this times the root of the budget, and one in so many of it breed.
_SIZE, _ONE_IN = 0.6, 4
# The correlation between two looks below which each takes more replications.
_UNRELIABLE = 0.1


def evolve(search: Search, budget: int) -> Asking[Rows]:
    """Gives the points tried: the latest generation first, and the best of each first.

    A generation is simulated, and its better half again. The best of those survive and breed. When the two looks
    disagree, later ones take more replications; when they agree exactly, the second is dropped.
    """
    space, rng, end = search.space, search.rng, search.spent + budget
    size = max(2, min(budget // 3, 300, max(8, round(_SIZE * math.sqrt(budget)))))
    rows, n, agreement, is_noisy = _distinct(space._opening(min(size, budget), rng)), 1, 0.3, True
    tried: list[Rows] = []
    while True:
        scores = (yield from search.observe(rows, n)).mean(axis=1)
        tried.append(rows[order := np.argsort(-scores, kind="stable")])
        order = order[: max(min(2, len(rows)), len(rows) // 2)]
        rows, scores = rows[order], scores[order]
        if is_noisy and n * len(rows) <= end - search.spent:
            again = (yield from search.observe(rows, n)).mean(axis=1)
            is_noisy = np.ptp(scores) == 0 or np.ptp(again - scores) > 1e-6 * np.ptp(scores) or len(search.history) < 3
            if np.ptp(scores) > 0 and np.ptp(again) > 0:
                agreement += 0.3 * (np.corrcoef(scores / np.ptp(scores), again / np.ptp(again))[0, 1] - agreement)
            scores = (scores + again) / 2
        order = np.argsort(-scores, kind="stable")
        ranked, parents = rows[order], rows[order[: max(2, size // _ONE_IN)]]
        search.record("generation", ranked[0], scores.max())
        search.rivals = ranked.__iter__
        left = end - search.spent - _FOR_THE_FINAL * budget * is_noisy
        if left < 1.5 * size * n or (len(rows) == 1 and len(search.history) > 3):
            break
        if is_noisy and agreement < _UNRELIABLE and left > 12 * size * n:
            n, agreement = math.ceil(1.3 * n), 2 * _UNRELIABLE
        pairs = rng.integers(len(parents), size=(2, 2, 2 * size)).min(axis=0)
        children = offspring(space, parents, pairs, _MUTATION, rng, space._root)
        rows = _distinct(np.vstack([parents, children]))[:size]
    return np.vstack([(yield from _final(search, ranked, end)) if is_noisy else ranked, *reversed(tried)])


def _final(search: Search, rows: Rows, end: int) -> Asking[Rows]:
    """Sequential halving on all the replications so far."""
    rows, sums, alive, n = rows.copy(), np.zeros(len(rows)), len(rows), 0
    while alive > 1 and (each := (end - search.spent) // (alive * (alive - 1).bit_length())):
        sums[:alive] += (yield from search.observe(rows[:alive], each)).sum(axis=1)
        order = np.argsort(-sums[:alive], kind="stable")
        rows[:alive], sums[:alive], alive, n = rows[order], sums[order], (alive + 1) // 2, n + each
        search.record("final", rows[0], sums[0] / n)
        search.rivals = rows.__iter__
    return rows


def _distinct(rows: Rows) -> Rows:
    return np.array(list({row.tobytes(): row for row in rows}.values()))
