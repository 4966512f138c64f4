"""The default method on problems with known answers, and the time that each method takes for itself.

python tests/benchmarks/searching.py quality|scaling
"""

import sys
import time
from functools import partial

import numpy as np

import np_search
import rands
from np_search.methods.catalogue import METHODS
from rands.laboratory.workers import run_all, worker_count
from rands.reporting.wording import markdown_table


def outcome(problem, budget, crn, seed):
    found = np_search.search(problem.simulate, problem.space, goal=problem.goal, budget=budget, crn=crn, seed=seed)
    value = problem.true_value(found.best)
    return value, found.interval[0] <= value <= found.interval[1]


def quality():
    rows = []
    for name, budget in ("two_hills", 5_000), ("two_hills", 20_000), ("inventory", 1_000):
        problem = getattr(np_search, name)()
        for crn in False, None:
            tasks = [partial(outcome, problem, budget, crn, seed) for seed in range(1, 101)]
            values, covered = np.array(run_all(tasks, worker_count(None))).T
            close = np.abs(values - problem.true_value(problem.optima[0])) <= 0.5
            mean = f"{values.mean():.3f} ± {values.std(ddof=1) / 10:.3f}"
            rows.append(
                [name, f"{budget:,}", "no" if crn is False else "yes", mean, f"{close.sum()}", f"{covered.sum():.0f}"]
            )
    header = ["problem", "budget", "common numbers", "true value", "runs within 0.5", "intervals that hold"]
    print(markdown_table(header, rows))


def scaling():
    bowl = rands.vectorized(lambda x, rng: ((x - 0.3) ** 2).sum(axis=1) + rng.normal(size=len(x)))
    endless = {"pspo": {"patience": 10**9}, "nested-partitions": {"points": 30}}
    rows = []
    for name in sys.argv[2:] or [name for name in METHODS if name != "inheritance"]:
        costs = []
        for budget in 1_000, 10**5, 10**6:
            start = time.process_time()
            method = METHODS[name](**endless.get(name, {}))
            found = np_search.search(bowl, np_search.Box([(0, 1)] * 3), method, goal="min", budget=budget, seed=1)
            costs.append((time.process_time() - start) / found.replications)
        rows.append([name, f"{costs[1] * 1e6:.1f}", f"{costs[2] * 1e6:.1f}", f"{costs[2] / costs[1]:.2f}"])
    print(markdown_table(["method", "µs an evaluation at 1e5", "at 1e6", "ratio"], rows))


if __name__ == "__main__":
    {"quality": quality, "scaling": scaling}[sys.argv[1]]()
