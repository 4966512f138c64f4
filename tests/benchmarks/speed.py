"""Speed as a ratio against a peer, both timed in turn in this process.

pip install --no-deps PyPRS==1.0.0 sim-tools==1.3.0 winning==1.6.0 && pip install plotly scikit-learn
python tests/benchmarks/speed.py [GROUP ...]
"""

import statistics
import subprocess
import sys
import time

import numpy as np

import rands
from rands.constants import rinott


def seconds(call, seed):
    start = time.perf_counter()
    call(seed)
    return time.perf_counter() - start


def race(title, ours, theirs, rounds):
    """Alternate the two, so that a change in the machine's load falls on both."""
    ours(0), theirs(0)
    times = [(seconds(ours, seed), seconds(theirs, seed)) for seed in range(1, rounds + 1)]
    mine, peer = (1e3 * statistics.median(column) for column in zip(*times, strict=True))
    print(f"{title:<58}{mine:9.2f} ms {peer:9.1f} ms {peer / mine:7.2f} times as fast", flush=True)


def constants():
    from PyPRS.Utilities.rinott import rinott as peer

    for k, n0, pcs in (2, 10, 0.9), (4, 10, 0.95), (10, 5, 0.95), (10, 20, 0.95), (100, 50, 0.99):

        def uncached(_, k=k, n0=n0, pcs=pcs):
            rinott._root.cache_clear()
            rands.rinott_h(k, n0, pcs)

        race(f"rinott_h{k, n0, pcs} against PyPRS", uncached, lambda _, a=(k, pcs, n0 - 1): peer(*a), 41)


def procedures():
    """Slippage with sigma 1, delta 0.25, n0 20 and pcs 0.95; OCBA looks every 10 replications."""
    from sim_tools.ovs.fixed_budget import OCBA
    from sim_tools.ovs.indifference_zone import KN
    from sim_tools.ovs.toy_models import custom_gaussian_model

    def plain(mean, rng):
        return rng.normal(mean)

    def means(k):
        return [0.0] * (k - 1) + [0.25]

    def ours(procedure, k, model=plain):
        return lambda seed: rands.select(model, means(k), procedure, goal="max", seed=seed)

    def theirs(kind, k, *settings):
        return lambda _: kind(custom_gaussian_model(means(k), [1.0] * k), k, *settings, obj="max").solve()

    kn, peer_kn = rands.KN(0.25), theirs(KN, 100, 0.25, 0.05, 20)
    race("KN, k = 100, against sim-tools", ours(kn, 100), peer_kn, 9)
    race("KN, k = 100, vectorized, against sim-tools", ours(kn, 100, rands.vectorized(plain)), peer_kn, 9)
    for k, budget, rounds in (10, 2000, 41), (1000, 50_000, 3):
        title = f"OCBA, k = {k}, budget {budget}, against sim-tools"
        race(title, ours(rands.OCBA(budget, step=10), k), theirs(OCBA, k, budget, 10, 20), rounds)
        race("  with the default step", ours(rands.OCBA(budget), k), theirs(OCBA, k, budget, 10, 20), rounds)


def posterior():
    import winning

    rng = np.random.default_rng(1)
    data = dict(enumerate(rng.normal(rng.normal(0, 0.25, (1000, 1)), 1, (1000, 20))))
    abilities = np.array([values.mean() for values in data.values()]) * np.sqrt(20)
    race(
        "posterior, k = 1000, against winning (normal case)",
        lambda _: rands.posterior(data, goal="min").probability_best,
        lambda _: winning.race_probabilities(abilities),
        21,
    )


def start_up():
    def importing(module):
        return lambda _: subprocess.run([sys.executable, "-c", f"import {module}"], check=True)

    race(
        "loading rands.select, against import scipy.special",
        importing("rands; rands.select"),
        importing("scipy.special"),
        9,
    )


def recommendation():
    """No peer does this, so the baseline is one `compare` of KN on the same sort of problem."""
    rng = np.random.default_rng(1)
    for crn, delta in (False, 0.25), (True, 0.25), (False, 0.02):
        pilot = dict(enumerate(rng.normal(rng.normal(0, 0.5, (10, 1)), 1, (10, 10)) + crn * rng.normal(size=10)))
        race(
            f"recommend, k = 10, crn {crn}, delta {delta}, against compare",
            lambda seed, a=pilot, d=delta, c=crn: rands.recommend(a, goal="min", delta=d, crn=c, seed=seed),
            lambda seed: rands.compare(rands.KN(0.25), rands.Configuration.random(10, 0.25), 200, seed, workers=1),
            1,
        )


def chain():
    """The lumped tree has 496 states and stands for 1.5e18 regions; the baseline lists a tree of 5,461."""
    import theory
    from np_search import Grid
    from theory.chains.extremes import extreme_first_singleton
    from theory.chains.tree import Tree

    race(
        "tree_chain, depth 30, 4 parts, against depth 6 in full",
        lambda _: theory.tree_chain(0.75, 30, 4).to_frame(),
        lambda _: extreme_first_singleton(Tree(Grid([(0, 4**6 - 1)]), 4, [(0,)]), 0.75),
        3,
    )


if __name__ == "__main__":
    groups = constants, procedures, posterior, start_up, recommendation, chain
    for group in groups:
        if group.__name__ in sys.argv or len(sys.argv) == 1:
            group()
