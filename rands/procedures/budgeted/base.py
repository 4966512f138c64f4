"""What the fixed-budget procedures share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from rands.arguments import refuse
from rands.bayes.posterior import Posterior
from rands.procedures.base import Assumes, Shipped
from rands.protocol.guarantee import no_guarantee
from rands.protocol.procedure import Decision, Steps
from rands.protocol.sample import Request, Sample


@dataclass(frozen=True)
class Budgeted(Shipped):
    """A procedure that ends when `budget` replications, the first stage included, have been spent."""

    budget: int

    _economy: ClassVar[str] = "Lower the procedure's budget"

    def _posterior(self, sample: Sample) -> Posterior | None:
        """None where the procedure compares by its own rule, or where common random numbers are unpaired."""
        is_unpaired = sample.crn and sample.counts.min() < sample.counts.max()
        return None if is_unpaired or Assumes.PAIRING in self._assumes else Posterior(sample, None)

    def _afford(self, least: int, what: str) -> None:
        if self.budget < least:
            refuse("budget", self.budget, f"at least {least:,}, which is {what}")

    def _decision(self, sample: Sample) -> Decision:
        return Decision(sample.leader, no_guarantee("the budget was fixed, and not the probability"))

    def _spend(self, sample: Sample, n0: int, step: int | None, allocate: Callable[[Sample, int], Request]) -> Steps:
        """A first stage, then `allocate` until the budget is gone. Steps of None add a twentieth each."""
        self._afford(sample.k * n0, f"n0 = {n0} replications of each of {sample.k:,} systems")
        yield sample.up_to(n0)
        while (left := self.budget - sample.total) > 0:
            yield allocate(sample, min(left, step or max(10, sample.total // 20)))
        return self._decision(sample)
