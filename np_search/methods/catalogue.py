"""The methods by their names on the command line."""

from np_search.methods.adaptive.adaptive import Adaptive
from np_search.methods.base import Method
from np_search.methods.continuous.approximation import SPSA, StochasticApproximation
from np_search.methods.continuous.response_surface import ResponseSurface
from np_search.methods.continuous.sample_path import SamplePath
from np_search.methods.distributions.cross_entropy import CrossEntropy
from np_search.methods.distributions.mras import MRAS
from np_search.methods.partitioning.inheritance import Inheritance
from np_search.methods.partitioning.nested_partitions import NestedPartitions
from np_search.methods.partitioning.pspo import PSPO
from np_search.methods.sampling.annealing import Annealing
from np_search.methods.sampling.bees import BEES
from np_search.methods.sampling.genetic import Genetic
from np_search.methods.sampling.particle_swarm import ParticleSwarm
from np_search.methods.sampling.random_search import RandomSearch

METHODS: dict[str, type[Method]] = {
    "default": Adaptive,
    "nested-partitions": NestedPartitions,
    "inheritance": Inheritance,
    "pspo": PSPO,
    "bees": BEES,
    "particle-swarm": ParticleSwarm,
    "genetic": Genetic,
    "annealing": Annealing,
    "random-search": RandomSearch,
    "stochastic-approximation": StochasticApproximation,
    "spsa": SPSA,
    "response-surface": ResponseSurface,
    "sample-path": SamplePath,
    "mras": MRAS,
    "cross-entropy": CrossEntropy,
}
