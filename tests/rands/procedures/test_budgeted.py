import itertools

import numpy as np
import pytest
from scipy import stats

import rands
from rands.constants.student import log_excess


def with_moments(means, deviations, n):
    pattern = stats.zscore(np.arange(n), ddof=1)
    return {i: mean + deviation * pattern for i, (mean, deviation) in enumerate(zip(means, deviations, strict=True))}


def next_totals(procedure, means, deviations, n):
    return rands.analyze(with_moments(means, deviations, n), procedure, goal="max").required


def test_ocba_reaches_its_ratios():
    totals = next_totals(rands.OCBA(10**5, n0=5, step=10**5), [3, 2, 1], [1, 2, 3], 5)
    rivals = np.array([2**2 / 1, 3**2 / 4])
    shares = np.append(np.sqrt((rivals**2 / [4, 9]).sum()), rivals)
    np.testing.assert_allclose(totals, 1e5 * shares / shares.sum(), atol=1)


def test_ocba_m_reaches_its_ratios():
    means, deviations = np.array([5, 4, 1, 0]), np.array([1, 1, 2, 3])
    shares = (deviations / (means - (2 * 4 + 1 * 1) / 3)) ** 2
    totals = next_totals(rands.OCBAm(10**5, m=2, n0=5, step=10**5), means, deviations, 5)
    np.testing.assert_allclose(totals, 1e5 * shares / shares.sum(), atol=1)


def test_chick_inoue_reaches_its_ratios():
    means, variances, n = np.array([1, 0.6, 0]), np.array([1, 4, 2]), 8
    spread = (variances[1:] + variances[0]) / n
    df = spread**2 / ((variances[1:] / n) ** 2 + (variances[0] / n) ** 2) * (n - 1)
    z = (1 - means[1:]) / np.sqrt(spread)
    gamma = (df + z**2) / (df - 1) * stats.t.pdf(z, df) / np.sqrt(spread)
    shares = np.sqrt(variances * np.append(gamma.sum(), gamma))
    totals = next_totals(rands.ChickInoue(1000, n0=n, step=1000), means, np.sqrt(variances), n)
    np.testing.assert_allclose(totals, 1000 * shares / shares.sum(), atol=1)


@pytest.mark.parametrize("seed", range(6))
def test_the_knowledge_gradient_picks_the_largest_expected_gain(seed):
    rng, n = np.random.default_rng(seed), 5
    means, deviations = rng.normal(0, 0.3, 4), rng.uniform(0.5, 2, 4)
    gains = [
        stats.t(n - 1, means[i], deviations[i] / np.sqrt(n * (n + 1))).expect(
            lambda x, i=i: max(x, np.delete(means, i).max())
        )
        for i in range(4)
    ]
    assert next_totals(rands.KnowledgeGradient(100, n0=n), means, deviations, n).argmax() == np.argmax(gains)


@pytest.mark.parametrize("df", [2.0, 9.0, 1e3, 1e7])
def test_the_far_tail_of_the_expected_excess_joins_the_exact_form(df):
    near, far = log_excess(np.array([30, 30 + 1e-9]), np.full(2, df))
    assert far == pytest.approx(near, abs=0.005)


def test_top_two_thompson_gives_the_best_the_share_beta():
    procedure = rands.TopTwoThompson(1500, n0=5, beta=0.3)
    result = rands.select(lambda mean, rng: rng.normal(mean), [0, 0.5, 1, 2], procedure, goal="max", seed=1)
    assert result.counts[3] / 1500 == pytest.approx(0.3, abs=0.04)
    assert result.counts[2] > result.counts[1] > result.counts[0]


def test_sequential_halving_follows_its_schedule():
    result = rands.select(lambda mean, rng: mean, range(5), rands.SequentialHalving(180), goal="max")
    assert result.counts.tolist() == [12, 12, 32, 62, 62]


@pytest.mark.slow
def test_every_adaptive_allocation_loses_less_than_equal_allocation():
    kinds = rands.OCBA, rands.ChickInoue, rands.KnowledgeGradient, rands.TopTwoThompson
    procedures = [rands.EqualAllocation(160), rands.SequentialHalving(160), *(kind(160, n0=5) for kind in kinds)]
    means = [-2] * 17 + [0.5, 0.5, 1]
    losses = rands.compare(procedures, rands.Configuration(means, goal="max"), 200, seed=1, workers=1).opportunity_cost
    assert (losses[1:] < 0.7 * losses[0]).all()


def test_blind_alignment_counts_subsets():
    picks = list(itertools.combinations(range(9), 4))
    expected = np.mean([sum(i < 3 for i in pick) >= 2 for pick in picks])
    assert rands.alignment_probability(9, good=3, selected=4, aligned=2) == pytest.approx(expected)
    assert rands.alignment_probability([0] * 9, 3, 4, 2, standard_error=1, goal="max") == pytest.approx(
        expected, abs=1e-6
    )


def test_alignment_under_noise():
    assert rands.alignment_probability([0, 1], 1, 1, standard_error=1, goal="min") == pytest.approx(
        stats.norm.cdf(0.5**0.5), abs=1e-6
    )
    picked = np.random.default_rng(1).normal(np.arange(30), 10, (50_000, 30)).argsort(axis=1)[:, :6]
    expected = ((picked < 5).sum(axis=1) >= 3).mean()
    assert rands.alignment_probability(range(30), 5, 6, 3, standard_error=10, goal="min") == pytest.approx(
        expected, abs=0.007
    )
