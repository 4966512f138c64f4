"""The procedure for people who do not want to choose one."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np
from scipy import special

from rands.arguments import flag
from rands.arrays import Floats, Ints
from rands.procedures.base import Assumes, Shipped
from rands.procedures.sequential.closing_in import close_in
from rands.procedures.sequential.envelope import Envelope
from rands.protocol.guarantee import Guarantee, percent
from rands.protocol.procedure import Decision, Steps
from rands.protocol.sample import Sample

# Made by `python -m rands.laboratory.calibration`, for the rule below and the steps of `close_in`.
LEVEL = 0.13


@dataclass(frozen=True)
class Auto(Shipped):
    """Choose within `delta` of the best, with about half the replications of `KN`.

    It replicates whichever rivals most threaten the leader, until the leader's mean plus `delta` beats
    every rival's in a t test. The critical value allows for the estimated variances, the repeated looks
    and the number of close rivals; its level is set by simulation.

    Assumes normal outputs. Guarantee (calibrated): the choice was within `delta` of the best at least
    `pcs` of the time on every normal problem tried, the hardest known included; no theorem covers it.
    Cost: a few dozen steps. With `proven`, under common random numbers, or for `pcs` above 0.99
    (0.95 if `n0` is below 10), it runs `Envelope`, and the guarantee is proven.

    Parameters
    ----------
    delta, pcs, n0
        As for `Rinott`.
    proven
        Keep to theorems.

    Examples
    --------
    >>> import rands
    >>> result = rands.select(lambda mean, rng: rng.normal(mean), [3, 1, 2], Auto(0.1), goal="min", seed=1)
    >>> result.best, result.guarantee.kind
    (1, 'calibrated')
    """

    delta: float
    pcs: float = 0.95
    n0: int = 20
    proven: bool = False

    _needs_every_value: ClassVar[bool] = False
    _allows_peeking: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("proven", flag)

    @property
    def _assumes(self) -> Assumes:
        return Assumes.NORMALITY | Assumes.NO_HIDDEN_CORRELATION

    def steps(self, sample: Sample) -> Steps:
        # Further out in the tail the calibration has no margin left, so there the theorem takes over.
        if self.proven or sample.crn or self.pcs > (0.99 if self.n0 >= 10 else 0.95):
            return Envelope(self.delta, self.pcs, self.n0).steps(sample)
        return self._calibrated_steps(sample, LEVEL)

    def _calibrated_steps(self, sample: Sample, level: float) -> Steps:
        yield sample.up_to(self.n0)
        critical = float(special.ndtri(max(self.pcs, 0.5))) + level
        best = yield from close_in(sample, self.delta, partial(_margins, critical, self.delta))
        statement = (
            "In simulations of independent normal systems, the hardest known cases included, the choice was "
            f"within {self.delta:g} of the best at least {percent(self.pcs)} of the time; no theorem covers it."
        )
        return Decision(best, Guarantee("calibrated", self.pcs, statement))


def _margins(
    critical: float, delta: float, counts: Ints, variances: Floats, gaps: Floats, leader: int
) -> tuple[Floats, Floats]:
    """The shape of the rule is a design; `critical` carries the calibration."""
    with np.errstate(all="ignore"):
        errors = np.minimum(variances / counts / delta / delta, 1e100)
        own, df = float(errors[leader]), counts - 1.0
        crowd = _crowd(gaps / delta, errors + own)
        luck = 0.45 * math.sqrt(math.log1p(crowd) * own)
        z_squared = (critical + 0.9 * crowd / (crowd + 1.3)) ** 2 + _looks(errors, counts)
        spreads = errors * _t_squared(z_squared, df)
        joint = np.sqrt(spreads + spreads[leader])
        # Among very many rivals, the leader must at least shed the luck of being the largest of them.
        largest = special.ndtri((crowd + 0.625) / (crowd + 1.25))
        floor = math.sqrt(own * _t_squared(largest**2, df[leader])) + (critical + 0.15) * np.sqrt(spreads / z_squared)
        return delta * np.maximum(joint + luck, floor), (spreads[leader] + luck * joint) / spreads


def _crowd(gaps: Floats, errors: Floats) -> float:
    """How many rivals could yet prove close: the more there are, the luckier the leader probably is.

    `gaps` to the leader, and their squared standard errors, are in units of delta.
    """
    behind, errors = np.clip(gaps - 1, 0, 1e100), errors + 1e-100
    return float(np.exp(-behind * behind / (errors * (2 + errors))).sum()) - 1


def _looks(errors: Floats, counts: Ints) -> Floats:
    """An imprecise mean, or one of very few replications, has many looks ahead of it, each a chance to err."""
    return 2.5 * np.log1p(2 * errors) + 40 / (counts * counts)


def _t_squared(z_squared: Any, df: Any) -> Any:
    """About the square of the t value whose tail is that of z."""
    return df * np.expm1(np.minimum(z_squared / (df - 0.5), 40))
