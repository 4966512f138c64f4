"""Each entry of the table of derivatives against a known expectation, and each estimator on the M/M/1 queue."""

import functools
import math
import operator

import numpy as np
import pytest
from scipy import special, stats

import np_search
import rands
from np_search import (
    IPA,
    FiniteDifferences,
    LikelihoodRatio,
    SimultaneousPerturbation,
    SmoothedPA,
    WeakDerivatives,
    gradient,
)

DIRECT = {"ipa": IPA(), "lr": LikelihoodRatio(), "wd": WeakDerivatives()}
# A draw with the parameter t, the value of t, E[X²] as a function of t, and the methods that do not apply.
TABLE = {
    "bernoulli chance": (lambda t, rng: 1 + 2 * rng.binomial(1, t), 0.3, lambda t: 1 + 8 * t, "ipa"),
    "bernoulli value": (lambda t, rng: t if rng.random() < 0.3 else 5, 2, lambda t: 0.3 * t**2 + 17.5, ""),
    "geometric": (lambda t, rng: rng.geometric(t), 0.6, lambda t: (2 - t) / t**2, "ipa"),
    "binomial": (lambda t, rng: rng.binomial(5, p=t), 0.3, lambda t: 5 * t * (1 - t) + 25 * t**2, "ipa"),
    "poisson": (lambda t, rng: rng.poisson(t), 2.5, lambda t: t + t**2, "ipa"),
    "normal mean": (lambda t, rng: rng.normal(t, 2), 3, lambda t: t**2 + 4, ""),
    "normal deviation": (lambda t, rng: rng.normal(0.5, scale=t), 2, lambda t: 0.25 + t**2, ""),
    "uniform top": (lambda t, rng: rng.uniform(0, t), 2, lambda t: t**2 / 3, "lr"),
    "uniform centre": (lambda t, rng: rng.uniform(t - 2, t + 2), 3, lambda t: t**2 + 4 / 3, "lr"),
    "uniform half-width": (lambda t, rng: rng.uniform(0.2 - t, 0.2 + t), 2, lambda t: 0.04 + t**2 / 3, "lr"),
    "exponential": (lambda t, rng: rng.exponential(t), 2, lambda t: 2 * t**2, ""),
    "weibull scale": (lambda t, rng: np_search.weibull(rng, 3, t), 2, lambda t: t**2 * math.gamma(5 / 3), ""),
    "weibull shape": (lambda t, rng: rng.weibull(t), 1, lambda t: math.gamma(1 + 2 / t), "wd"),
    "gamma scale": (lambda t, rng: rng.gamma(3, t), 2, lambda t: 12 * t**2, ""),
    "gamma shape": (lambda t, rng: rng.gamma(t, 2), 3, lambda t: 4 * t * (t + 1), "ipa wd"),
}


def agrees(found, truth, precision):
    """Fails a right estimator once in 2,000 times; `precision` keeps a wide error from excusing a wrong one."""
    assert np.all(found.standard_error <= precision * np.abs(truth))
    assert np.all(np.abs(found.estimate - truth) <= 3.5 * found.standard_error + 1e-8)


@pytest.mark.parametrize("method", DIRECT)
@pytest.mark.parametrize("entry", TABLE)
def test_the_table(entry, method):
    draw, t, square, refused = TABLE[entry]

    def estimate():
        n = 6000 if method == "lr" or "shape" in entry else 1500
        return gradient(lambda x, rng: draw(x[0], rng) ** 2, [t], DIRECT[method], replications=n, seed=1)

    if method in refused:
        with pytest.raises(rands.InputError, match=r"does not apply to the parameter \w+ of rng.\w+: .*\. Use "):
            estimate()
    else:
        agrees(estimate(), (square(t + 1e-6) - square(t - 1e-6)) / 2e-6, 0.25 if entry == "weibull shape" else 0.13)


@pytest.mark.parametrize(
    ("estimator", "simulations"),
    [
        (FiniteDifferences(), 2),
        (FiniteDifferences(1e-4, central=False), 2),
        (SimultaneousPerturbation(), 2),
        (IPA(), 1),
        (LikelihoodRatio(), 1),
        (LikelihoodRatio(baseline=False), 1),
        (WeakDerivatives(), 3),
        (WeakDerivatives(every=True), 1 + 2 * 4),
    ],
    ids=repr,
)
def test_the_mm1_queue(estimator, simulations):
    found = gradient(np_search.mm1(1, 0.04, customers=4).simulate, [0.6], estimator, replications=2000, seed=1)
    agrees(found, 1 / (1 - 0.6) ** 2 - 0.04 / 0.6**2, 0.1)
    assert found.simulations == 2000 * simulations


@pytest.mark.parametrize("estimator", [*DIRECT.values(), FiniteDifferences(1e-5), SimultaneousPerturbation()], ids=repr)
def test_several_named_parameters_arrays_and_spawned_streams(estimator):
    def model(x, rng):
        one, other = rng.spawn(2)
        return (
            np.sum(one.normal([x["a"], x["a"] * x["b"]], 1, (2, 2)))
            + other.exponential(np.exp(x["b"]))
            + np.log(x["a"])
        )

    agrees(gradient(model, {"a": 2, "b": 1}, estimator, replications=1500, seed=1), [4.5, 4 + math.e], 0.1)


def test_the_likelihood_ratios_variance_grows_with_run_length_while_ipas_falls():
    def variances(estimator):
        models = (np_search.mm1(customers=n).simulate for n in (10, 160))
        return [gradient(model, [0.3], estimator, replications=300, seed=1).standard_error[0] ** 2 for model in models]

    (short, long), (ipa_short, ipa_long) = variances(LikelihoodRatio(baseline=False)), variances(IPA())
    assert 10 < long / short < 22
    assert ipa_long / ipa_short < 0.2


def late(x, rng, smoothed=False):
    """Whether the fifth customer of a stationary M/M/1 queue stays longer than 2."""
    stay = rng.exponential(x[0] / (1 - x[0]))
    for _ in range(3):
        stay = max(stay - rng.exponential(), 0) + rng.exponential(x[0])
    wait = max(stay - rng.exponential(), 0)
    return np.exp(-max(2 - wait, 0) / x[0]) if smoothed else wait + rng.exponential(x[0]) > 2


@pytest.mark.parametrize(
    "estimator",
    [
        SmoothedPA(lambda x, rng: late(x, rng, True)),
        LikelihoodRatio(),
        pytest.param(WeakDerivatives(every=True), marks=pytest.mark.slow),
    ],
    ids=lambda e: type(e).__name__,
)
def test_the_chance_of_a_long_stay(estimator):
    # The stay is exponential with rate 1/θ − 1, so the chance is exp(−2(1/θ − 1)).
    agrees(gradient(late, [0.5], estimator, replications=2000, seed=1), 8 * math.exp(-2), 0.12)


def test_plain_ipa_misses_the_jump():
    found = gradient(lambda x, rng: late(x, rng) + x[0], [0.5], IPA(), replications=100, seed=1)
    assert (found.estimate, found.standard_error) == (1, 0)
    with pytest.raises(rands.InputError, match="IPA gives 0 on every path"):
        gradient(late, [0.5], IPA(), seed=1)


def test_common_random_numbers_shrink_the_error_of_a_difference():
    common, apart = (
        gradient(np_search.mm1().simulate, [0.4], replications=100, crn=crn, seed=1) for crn in (True, False)
    )
    assert apart.standard_error > 10 * common.standard_error


def test_differences_have_their_textbook_bias():
    def cube(x, rng):
        return x[0] ** 3

    found = [
        gradient(cube, [2], FiniteDifferences(0.5, central), replications=2).estimate[0] for central in (True, False)
    ]
    assert found == [12 + 0.5**2, 12 + 6 * 0.5 + 0.5**2]


def test_derivatives_pass_through_arithmetic():
    def model(x, rng):
        return abs(-x[0]) ** x[1] + 2 ** x[0] / np.sqrt(x[1]) - np.sin(x[0]) * np.tanh(1 - x[1]) + np.maximum(x[0], 1)

    exact = gradient(model, [1.5, 2.5], IPA(), replications=2).estimate
    assert exact == pytest.approx(gradient(model, [1.5, 2.5], FiniteDifferences(1e-6), replications=2).estimate)


@pytest.mark.parametrize(
    ("model", "estimator", "named"),
    [
        (lambda x, rng: math.exp(x[0]), IPA(), "np.exp"),
        (lambda x, rng: special.gamma(float(x[0])), LikelihoodRatio(), "lose its derivative"),
        (lambda x, rng: rng.beta(x[0], 2), IPA(), "rng.beta depends on the point"),
        (lambda x, rng: rng.random() < x[0], LikelihoodRatio(), r"rng.binomial\(1, p\)"),
        (lambda x, rng: rng.random() < x[0], WeakDerivatives(), "compared with something random"),
        (rands.vectorized(lambda x, rng: x[:, 0]), IPA(), "cannot be vectorized"),
        (lambda x, rng: int((a := x[0] + rng.normal()) > 0.5) - int(1 - a > 0.5), LikelihoodRatio(), "compared with"),
        (lambda x, rng: functools.cache(abs)(x[0]), IPA(), "caches"),
        (late, SmoothedPA(late), "gives 0 on every path"),
        (min, IPA, "estimator must"),
    ],
)
def test_refusals(model, estimator, named):
    with pytest.raises(rands.InputError, match=named):
        gradient(model, [0.5], estimator)


def test_a_check_of_the_point_itself_is_no_reason_to_refuse():
    found = gradient(lambda x, rng: rng.poisson(x[0]) if x[0] > 0 else 0, [2], WeakDerivatives(), replications=5)
    assert found.estimate == [1]


@pytest.mark.parametrize(
    ("model", "estimator", "named"),
    [
        (lambda x, rng: rng.exponential(x[0]) + (rng.random() < x[1]), IPA(), "changed with coordinate 1."),
        (lambda x, rng: rng.normal(np.sin(x[0] * x[1])), FiniteDifferences(), "bias of the step"),
    ],
)
def test_a_standard_error_of_zero_gets_a_note(model, estimator, named):
    assert named in str(gradient(model, [1, 0.5], estimator, replications=50, seed=1))


@pytest.mark.parametrize(
    "model",
    [
        lambda x, rng: operator.iadd(rng.normal(size=3), x[0]).sum(),
        lambda x, rng: np.arcsinh(x[0]),
        lambda x, rng: special.gammaln(x[0]),
        lambda x, rng: x[0] * stats.expon.rvs(random_state=rng),
    ],
)
def test_code_that_cannot_carry_a_derivative_is_refused_with_the_reason(model):
    with pytest.raises(rands.InputError, match="FiniteDifferences"):
        gradient(model, [1.0], IPA(), seed=1)


def test_logarithms_in_other_bases():
    found = gradient(lambda x, rng: np.log2(x[0]) + np.log10(x[1]), [2, 5], IPA(), replications=2)
    assert found.estimate == pytest.approx([0.7213475, 0.0868589])
