"""Balanced explorative and exploitative search."""

import itertools
from dataclasses import dataclass
from typing import ClassVar

from np_search.methods.archive import Archive, Ranking
from np_search.methods.base import Method
from np_search.methods.sampling.proposals import propose
from np_search.protocol import Search, Steps
from np_search.settings import Check, below_one, count
from rands.arguments import non_negative


@dataclass(frozen=True)
class BEES(Method):
    """Sample the whole space until that pays, then next to the best point until that stops paying.

    The answer after n iterations is the best mean among the points with at least n^`gamma` replications. The
    defaults are the paper's. On a real variable, a step is a fiftieth of its range.

    Parameters
    ----------
    deterministic
        For a model without noise: one evaluation a point, no resampling, and a review every `global_steps`
        iterations of either kind.
    replications
        Those made each time a point is sampled (m).
    resample
        The chance that an iteration samples the best point again (α).
    local_steps, global_steps
        The iterations between two reviews of the kind of search (k_l, k_g).
    global_reviews
        The most reviews in a row that the search stays global (g).
    threshold
        The smallest improvement that counts, in the units of the output (δ).
    distance
        An improvement found within this many steps of the last best point is local in nature (d).
    radius
        The steps that a local neighbourhood reaches along each axis.
    gamma
        The exponent of the estimator.

    References
    ----------
    Prudius and Andradóttir, Simulation optimization using balanced explorative and exploitative search.
    """

    deterministic: bool = False
    replications: int = 10
    resample: float = 0.3
    local_steps: int = 25
    global_steps: int = 20
    global_reviews: int = 5
    threshold: float = 0.01
    distance: float = 5.0
    radius: int = 1
    gamma: float = 0.5

    _checks: ClassVar[dict[str, Check]] = {
        **dict.fromkeys(["local_steps", "global_steps", "global_reviews"], count),
        **dict.fromkeys(["threshold", "distance"], non_negative),
        **dict.fromkeys(["resample", "gamma"], below_one),
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        stochastic = "replications", "resample", "local_steps", "global_reviews", "gamma"
        self._refuse_unused(self.deterministic, "when deterministic", *stochastic)

    def _steps(self, search: Search) -> Steps:
        archive, proven, noisy = Archive(search), Ranking(), not self.deterministic
        search.rivals, row = archive.leading, search.space._opening(1, search.rng)[0]
        is_local, reviews, due, move = False, 0, 1 + self.global_steps, "global"
        for iteration in itertools.count(1):
            (entry,), _ = yield from archive.observe(row[None], self.replications if noisy else 1)
            proven.add(entry)
            best = archive.best
            answer = (proven.top(iteration**self.gamma) if noisy else None) or best
            search.record(move, answer.row, answer.mean)
            if iteration == 1:
                reviewed_at, reviewed, after_local = best.row, best.mean, best.mean
            elif iteration == due:
                gain, reviews = best.mean - reviewed, 0 if is_local else reviews + 1
                if is_local:
                    is_local = gain > self.threshold
                    after_local = after_local if is_local else best.mean
                elif gain <= self.threshold:
                    is_local = best.mean - after_local >= self.threshold
                else:
                    is_local = search.space._distance(best.row, reviewed_at) <= self.distance
                is_local = is_local or (noisy and reviews >= self.global_reviews)
                reviewed_at, reviewed = best.row, best.mean
                due += self.local_steps if is_local and noisy else self.global_steps
            if noisy and search.rng.random() < self.resample:
                row, move = best.row, "resample"
            else:
                row, move = propose(search, best.row, is_local, self.radius), "local" if is_local else "global"
