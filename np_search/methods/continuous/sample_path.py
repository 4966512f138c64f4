"""Sample-path optimization."""

from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from np_search.methods.base import Method
from np_search.methods.continuous.inversion import Objective, inverted
from np_search.methods.continuous.moves import first_point, note_bounds, toward
from np_search.protocol import Asking, Search, Steps
from np_search.settings import Check, count, optional
from np_search.spaces.domain import Row
from np_search.spaces.numeric import Numeric
from rands.arguments import one_of
from rands.errors import InputError

_OPTIMIZERS = "COBYQA", "Nelder-Mead", "Powell", "L-BFGS-B"


@dataclass(frozen=True)
class SamplePath(Method):
    """Fix the random streams, and give the mean over them to `scipy.optimize.minimize` as a deterministic function.

    It finds a local optimum of that sample, from the space's start or its centre, and needs real variables.

    Parameters
    ----------
    replications
        The streams. By default the budget sets them: a rough solution on a few is the start for one on many.
    optimizer
        ``"COBYQA"``, ``"Nelder-Mead"``, ``"Powell"`` or, for sample paths that are smooth, ``"L-BFGS-B"``.
    """

    replications: int | None = None
    optimizer: str = "COBYQA"

    _checks: ClassVar[dict[str, Check]] = {
        "replications": optional(count),
        "optimizer": partial(one_of, choices=_OPTIMIZERS),
    }
    _prefers_crn: ClassVar[bool] = True
    _why_no_promise: ClassVar[str] = "the answer is a local optimum of one sample"

    def _steps(self, search: Search) -> Steps:
        if not search.crn:
            raise InputError("SamplePath runs every point on the same streams, so crn cannot be False.")
        space = self._ordered(search, real=True)
        row, evaluations = first_point(search, space), 8 + 8 * len(space._root)
        try:
            if self.replications is None:
                rough = max(1, search.left // (8 * evaluations))
                row = yield from self._solve(search, space, row, rough, 0.2, min(2 * evaluations, search.left // 2))
            n = self.replications or max(1, search.left // evaluations)
            yield from self._solve(search, space, row, n, 0.2 if self.replications else 0.05, search.left + 1)
        finally:
            note_bounds(search, space)

    def _solve(self, search: Search, space: Numeric, row: Row, n: int, radius: float, most: int) -> Asking[Row]:
        """The best of at most `most` points, on the first `n` streams."""
        start, best, first, unit = space._to_unit(row), -np.inf, None, 1.0
        with closing(inverted(partial(self._minimize, start, radius))) as optimizer:
            try:
                shares = next(optimizer)
                for _ in range(most):
                    tried = toward(space, row, wanted := space._from_unit(shares))
                    outputs = yield from search.observe(tried[None], n, after=np.zeros(1, dtype=np.int64))
                    value = float(outputs.mean())
                    if first is None:
                        first, unit = value, float(outputs.std()) or abs(value) or 1.0
                    if value > best:
                        row, best = tried, value
                    search.record("evaluate", row, best)
                    # An infeasible point counts as the feasible one on the way to it, and worse for the distance.
                    excess = float(np.linalg.norm(space._to_unit(wanted) - space._to_unit(tried)))
                    shares = optimizer.send((first - value) / unit + excess)
            except StopIteration as end:
                if not end.value.success:
                    search.notes.append(f"{self.optimizer} did not converge: {str(end.value.message).rstrip('.')}.")
        return row

    def _minimize(self, start: Any, radius: float, objective: Objective) -> Any:
        from scipy.optimize import minimize

        corners = start + np.diag(np.where(start + radius > 1, -radius, radius))
        options: dict[str, Any] = {
            "COBYQA": {"initial_tr_radius": radius, "final_tr_radius": 1e-5},
            "Nelder-Mead": {"initial_simplex": np.vstack([start, corners])},
        }
        bounds = [(0, 1)] * len(start)
        return minimize(objective, start, method=self.optimizer, bounds=bounds, options=options.get(self.optimizer))
