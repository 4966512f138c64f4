"""Every search method, and a small problem in every kind of space."""

import numpy as np

import np_search
import rands

ANY_SPACE = {
    "default": None,
    "nested": np_search.NestedPartitions(points=6),
    "inheritance": np_search.Inheritance(population=16, replications=2),
    "bees": np_search.BEES(replications=2),
    "genetic": np_search.Genetic(replications=2),
    "annealing": np_search.Annealing(0.3, replications=2),
    "random": np_search.RandomSearch("local", replications=2),
}
ORDERED = {"pspo": np_search.PSPO(particles=5, sweeps=6), "swarm": np_search.ParticleSwarm(replications=2)}
ORDERED |= {"mras": np_search.MRAS(), "cross-entropy": np_search.CrossEntropy()}
REAL = {
    "approximation": np_search.StochasticApproximation(),
    "spsa": np_search.SPSA(),
    "surface": np_search.ResponseSurface(),
    "sample-path": np_search.SamplePath(optimizer="Nelder-Mead"),
}
METHODS = ANY_SPACE | ORDERED | REAL


class Words:
    """Words of five letters from a, b and c. A region is a prefix, so the root is the empty string."""

    root = ""

    def split(self, region):
        return [region + letter for letter in "abc"] if len(region) < 5 else []

    def sample(self, region, rng):
        return region + "".join(rng.choice(list("abc"), 5 - len(region)))

    def contains(self, region, point):
        return point.startswith(region)


class WordsWithNeighbours(Words):
    def neighbour(self, point, rng):
        place = rng.integers(5)
        return point[:place] + "abc"[rng.integers(3)] + point[place + 1 :]


# A space, the true cost at a point, and the least cost.
SPACES = {
    "grid": (np_search.Grid([(0, 15)] * 2, lambda x: x[0] >= x[1]), lambda x: abs(x[0] - 11) + abs(x[1] - 4), 0),
    "box": (np_search.Box([(-2, 2)] * 2, lambda x: x[0] + x[1] <= 1), lambda x: 4 * np.hypot(x[0] + 1, x[1] - 1), 0),
    "mixed": (
        np_search.Mixed({"servers": range(2, 22, 2), "rate": (0.0, 2.0), "rule": ["fifo", "lifo", None]}),
        lambda x: abs(x["servers"] - 14) / 2 + 3 * abs(x["rate"] - 0.5) + 3 * (x["rule"] is not None),
        0,
    ),
    "permutations": (
        np_search.Permutations([3, 1, 4, 0, 2], lambda x: x[0] != 4),
        lambda x: sum(abs(item - place) for place, item in enumerate(x)),
        0,
    ),
    "subsets": (np_search.Subsets(range(9), size=3, feasible=lambda x: 0 not in x), sum, 6),
    "own": (WordsWithNeighbours(), lambda word: 2 * sum(a != b for a, b in zip(word, "cabba", strict=True)), 0),
}
INDEPENDENT = [name for name in METHODS if name != "sample-path"]
BOWL = np_search.Box([(-2, 3), (-2, 3)])
bowl = rands.vectorized(lambda x, rng: ((x - 1) ** 2).sum(axis=1) + 0.3 * rng.standard_normal(len(x)))
