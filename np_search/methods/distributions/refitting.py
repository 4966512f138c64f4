"""What MRAS and the cross-entropy method share."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Literal

import numpy as np

from np_search.methods.base import Method
from np_search.methods.distributions.distribution import MODELS, Distribution
from np_search.protocol import Asking, Search
from np_search.settings import Check, optional, several
from np_search.spaces.domain import Rows
from rands.arguments import number, one_of, probability
from rands.arrays import Floats

_SLOW_GROWTH, _FAST_GROWTH, _NOISY = 1.05, 1.5, 0.5
_UNSETTLED = "The distribution had not settled on one region when the budget ended. Give a larger one."


@dataclass(frozen=True)
class Refitting(Method):
    deterministic: bool = False
    model: Literal["normal", "discrete"] | None = None
    population: int | None = None
    replications: int = 2
    elite: float = 0.2
    smoothing: float = 0.5

    _checks: ClassVar[dict[str, Check]] = {
        "model": optional(partial(one_of, choices=MODELS)),
        "population": optional(several),
        "replications": several,
        "elite": probability,
        "smoothing": partial(number, allowed="above 0 and at most 1", accepts=lambda x: 0 < x <= 1),
    }
    _prefers_crn: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._refuse_unused(self.deterministic, "when deterministic", "replications")

    def _first_size(self, search: Search) -> int:
        return self.population or max(10, min(search.left // 40, 20 + 20 * len(search.space._root)))

    def _first_replications(self) -> int:
        return 1 if self.deterministic else self.replications

    def _observe(self, search: Search, rows: Rows, n: float) -> Asking[tuple[Floats, float]]:
        """The points' means, and the replications for the next iteration. The last spends what is left."""
        each = round(n) if self.deterministic or search.left > 2.2 * n * len(rows) else max(1, search.left // len(rows))
        outputs = yield from search.observe(rows, each)
        means = outputs.mean(axis=1)
        if self.deterministic or each < 2:
            return means, n
        better = outputs[means >= np.median(means)]
        errors = (better - outputs.mean(axis=0) if search.crn else better).var(axis=1, ddof=1).mean() / each
        return means, n * (_FAST_GROWTH if errors > _NOISY * better.mean(axis=1).var() else _SLOW_GROWTH)

    def _record(self, search: Search, fitted: Distribution, rows: Rows, values: Floats) -> None:
        """Without noise the answer is the best point so far; with it, the distribution's mode."""
        order = np.argsort(-values, kind="stable")
        best, value, mode = rows[order[0]], values[order[0]], fitted.mode()
        if not self.deterministic:
            best, value = best if mode is None else mode, values.mean()
        elif search.history and (before := search.sign * (search.history[-1].estimate or 0.0)) >= value:
            best, value = search.leaders[-1], before
        search.rivals = rows[order].__iter__
        search.notes[:] = [] if fitted.has_settled else [_UNSETTLED]
        search.record("refit", best, value)
