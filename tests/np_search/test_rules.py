"""The rules that every search obeys."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from searches import BOWL, INDEPENDENT, METHODS, bowl

import np_search
import rands
from np_search import Box, search

every_method = pytest.mark.parametrize("name", METHODS)
seeds = st.integers(0, 2**32)


@every_method
@settings(max_examples=5)
@given(seed=seeds, budget=st.integers(1, 700), crn=st.sampled_from([None, True, False]))
def test_the_budget_is_never_exceeded_and_every_call_is_counted(name, seed, budget, crn):
    calls, crn = [], crn if name in INDEPENDENT else None
    try:
        found = search(
            lambda x, rng: calls.append(x) or rng.normal(x[0]),
            BOWL,
            METHODS[name],
            goal="min",
            budget=budget,
            seed=seed,
            crn=crn,
        )
    except rands.InputError as error:
        assert ("budget must" in str(error), calls, budget < 200) == (True, [], True)  # noqa: PT017
    else:
        assert len(calls) == found.replications <= budget
        assert np.array_equal(found.points, calls)


@pytest.mark.parametrize("name", [name for name in INDEPENDENT if name not in ("bees", "annealing")])
@settings(max_examples=2)
@given(seed=seeds, scale=st.sampled_from([2.0**-150, 2.0**150]))
def test_negating_and_rescaling_change_nothing(name, seed, scale):
    scaled = rands.vectorized(lambda x, rng: -scale * bowl(x, rng))
    runs = [
        search(model, BOWL, METHODS[name], goal=goal, budget=600, seed=seed, crn=False)
        for model, goal in [(bowl, "min"), (scaled, "max")]
    ]
    assert runs[1].best == pytest.approx(runs[0].best, abs=1e-4)
    assert runs[1].estimate == pytest.approx(-scale * runs[0].estimate, rel=1e-2)


@pytest.mark.parametrize("name", [name for name in INDEPENDENT if name != "pspo"])
def test_means_of_1e9_keep_their_digits(name):
    shifted = rands.vectorized(lambda x, rng: 1e9 + bowl(x, rng))
    plain, far = (search(m, BOWL, METHODS[name], goal="min", budget=600, seed=3, crn=False) for m in (bowl, shifted))
    assert far.best == pytest.approx(plain.best, abs=0.01)


@every_method
@pytest.mark.parametrize(
    ("model", "space"),
    [
        pytest.param(lambda x, rng: 0.1, BOWL, id="all equal"),
        pytest.param(lambda x, rng: x[0], BOWL, id="no noise, best on a bound"),
        pytest.param(lambda x, rng: rng.random() < 0.02, BOWL, id="rare ones"),
        pytest.param(lambda x, rng: rng.normal(), Box([(2, 2), (3, 3)]), id="one point"),
        pytest.param(lambda x, rng: rng.normal(x[1]), Box([(2, 2), (0, 1e-9)]), id="one tiny side"),
        pytest.param(lambda x, rng: rng.normal(sum(x)), Box([(0, 1)] * 25), id="25 dimensions"),
    ],
)
def test_degenerate_problems_end_with_an_answer(name, model, space):
    found = search(model, space, METHODS[name], goal="min", budget=500, seed=2)
    assert all(low <= x <= high for x, (low, high) in zip(found.best, space.bounds, strict=True))
    assert "nan" not in str(found)


@every_method
def test_a_failed_replication_names_the_point_and_keeps_the_rest(name):
    calls = []

    def model(x, rng):
        calls.append(x)
        return np.nan if len(calls) == 150 else rng.random()

    with pytest.raises(rands.SimulationError, match="gave nan") as caught:
        search(model, BOWL, METHODS[name], goal="min", budget=2000, seed=1)
    error = caught.value
    assert (error.system, error.result.replications, error.result.finished) == (calls[-1], 149, False)
    assert error.result.guarantee.kind == "none"


@pytest.mark.parametrize("name", INDEPENDENT)
def test_no_stream_is_used_twice_without_common_random_numbers(name):
    found = search(lambda x, rng: rng.random(), BOWL, METHODS[name], goal="min", budget=600, seed=1, crn=False)
    assert len(set(found.values)) == found.replications


@every_method
def test_the_closing_replications_are_fresh_under_common_random_numbers(name):
    found = search(lambda x, rng: rng.random(), BOWL, METHODS[name], goal="min", budget=600, seed=1, crn=True)
    assert not set(found.values[-20:]) & set(found.values[:-20])


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: np_search.BEES(resample=1), "resample must"),
        (lambda: np_search.BEES(deterministic=True, gamma=0.2), "gamma has no effect when deterministic"),
        (lambda: np_search.Annealing(0), "temperature must"),
        (lambda: np_search.RandomSearch("near"), "'local' or 'global'"),
        (lambda: np_search.PSPO(sizing=0.05), "sizing must"),
        (lambda: np_search.Inheritance(11), "inherit must"),
        (lambda: np_search.Inheritance(selector=rands.Bayesian(1, prior=rands.Prior(0, 1))), "prior has no effect"),
        (lambda: np_search.Closing(share=10), "share must"),
        (lambda: search(bowl, BOWL, np_search.BEES, goal="min", budget=99), "with its settings"),
        (lambda: search(bowl, BOWL, goal="min", budget=99, closing=rands.KN(1)), "Closing.procedure="),
        (lambda: search(bowl, BOWL, goal="min", budget=9, closing=np_search.Closing()), "share must"),
        (lambda: search(bowl, BOWL, np_search.BEES(), goal="min"), "give a budget"),
    ],
)
def test_refusals(call, named):
    with pytest.raises(rands.InputError, match=named):
        call()
