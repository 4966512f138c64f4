"""Repeated selections on normal systems whose truth is known."""

import numpy as np
import pytest
from scipy import stats

import rands


def normal_systems(means, deviations=1.0, loadings=0.0):
    """A vectorized model of systems 0..k-1. `loadings` is each one's share of a common shock, under crn."""
    means = np.asarray(means, dtype=float)
    k = len(means)
    deviations, loadings = np.broadcast_to(deviations, k), np.broadcast_to(loadings, k)

    @rands.vectorized
    def independent(systems, rng):
        return rng.normal(means[systems], deviations[systems])

    @rands.vectorized
    def correlated(systems, rng):
        shocks, i = rng.normal(size=(len(systems), k + 1)), systems[0]
        return means[i] + deviations[i] * (loadings[i] * shocks[:, k] + np.sqrt(1 - loadings[i] ** 2) * shocks[:, i])

    return correlated if loadings.any() else independent


def slippage(k, delta):
    """The last system leads by exactly delta."""
    return np.append(np.zeros(k - 1), delta)


def results(procedure, means, trials, deviations=1.0, loadings=0.0):
    model, crn = normal_systems(means, deviations, loadings), bool(np.any(loadings))
    return [rands.select(model, range(len(means)), procedure, goal="max", crn=crn, seed=s) for s in range(trials)]


def consistent_with_at_least(successes, probability):
    """False once in a thousand times when the true rate is exactly `probability`."""
    return stats.binom.cdf(sum(successes), len(successes), probability) > 0.001


def with_slow(cases, *slow):
    """The cases as parameters, with these among them left to `pytest -m slow`."""
    assert set(slow) <= set(cases)
    return [pytest.param(case, marks=[pytest.mark.slow] * (case in slow)) for case in cases]
