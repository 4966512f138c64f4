"""Sequential halving."""

from dataclasses import dataclass

import numpy as np

from rands.procedures.base import Assumes
from rands.procedures.budgeted.base import Budgeted
from rands.protocol.procedure import Steps
from rands.protocol.sample import Block, Sample


@dataclass(frozen=True)
class SequentialHalving(Budgeted):
    """Split `budget` evenly over ⌈log₂ k⌉ rounds, and after each keep the half that did better in it.

    Assumes nothing, and ignores the variances; common random numbers are allowed. Guarantee: none.
    Cost: at most `budget`, in ⌈log₂ k⌉ sittings.

    References
    ----------
    Karnin, Koren and Somekh (2013), International Conference on Machine Learning, 1238-1246.
    """

    @property
    def _assumes(self) -> Assumes:
        return Assumes.PAIRING

    def steps(self, sample: Sample) -> Steps:
        rounds, done = (sample.k - 1).bit_length(), 0
        self._afford(sample.k * rounds, f"one replication of each system in each of {rounds} rounds")
        for _ in range(rounds):
            each = self.budget // (len(sample.survivors) * rounds)
            yield sample.more(each)
            fresh = Block(sample.first(done + each, sample.survivors).values[:, done:])
            better = np.argsort(-fresh.means, kind="stable")[: (len(sample.survivors) + 1) // 2]
            sample.survivors, done = sample.survivors[np.sort(better)], done + each
        return self._decision(sample)
