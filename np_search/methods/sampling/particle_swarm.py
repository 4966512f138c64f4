"""Particle swarm optimization."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from np_search.methods.base import Method
from np_search.methods.swarm import Swarm
from np_search.protocol import Search, Steps


@dataclass(frozen=True)
class ParticleSwarm(Method):
    """Particles fly toward their own best points and the swarm's. A baseline: it never doubts a lucky value.

    Inertia falls from 0.9 to 0.4 over the budget, and both accelerations are 2. It needs ordered variables.

    Parameters
    ----------
    particles
        The size of the swarm.
    replications
        Those behind each evaluation.
    """

    particles: int = 20
    replications: int = 5

    _trusts_its_answer: ClassVar[bool] = False

    def _steps(self, search: Search) -> Steps:
        space, budget = self._ordered(search), search.left
        swarm = Swarm(space, space._opening(self.particles, search.rng), search.rng, space._root)
        search.rivals = lambda: swarm.bests[np.argsort(-swarm.values, kind="stable")]
        # Values from different sweeps are compared, so common random numbers must last through them all.
        after = np.zeros(self.particles, dtype=np.int64) if search.crn else None
        while True:
            swarm.tell((yield from search.observe(swarm.rows, self.replications, after=after)).mean(axis=1))
            search.record("sweep", swarm.bests[swarm.values.argmax()], swarm.values.max())
            swarm.fly(search.spent / budget)
