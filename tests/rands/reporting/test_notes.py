import numpy as np
import pytest
from trials import consistent_with_at_least
from worked import FOUR_DESIGNS

import rands


def notes(rows, procedure=None, crn=False):
    procedure = procedure or rands.Rinott(100, n0=10)
    return " ".join(rands.analyze(dict(enumerate(rows)), procedure, goal="min", crn=crn).notes)


def test_the_four_designs_are_neither_spherical_nor_independent():
    rows = FOUR_DESIGNS.values()
    assert "far from spherical" in notes(rows, rands.NelsonMatejcik(2, n0=10, variant="sphericity"), crn=True)
    assert "correlated, but were treated as independent" in notes(rows)
    assert notes(rows, rands.NelsonMatejcik(2, n0=10), crn=True) == ""


def test_each_departure_is_named():
    rng = np.random.default_rng(1)
    assert "not normal" in notes(rng.exponential(size=(5, 25)))
    assert "not normal" in notes(rng.random((3, 30)) < 0.4)
    assert "Successive replications" in notes(rng.normal(size=(3, 30)).cumsum(axis=1))
    assert "correlated" in notes(rng.normal(size=(40, 12)) + 2 * rng.normal(size=12))
    assert 'No variation was seen in "0"' in notes([np.zeros(10), rng.normal(size=10)])


@pytest.mark.parametrize(
    ("k", "n"),
    [(2, 10), (5, 60), pytest.param(10, 10, marks=pytest.mark.slow), pytest.param(40, 20, marks=pytest.mark.slow)],
)
@pytest.mark.parametrize("crn", [False, True])
def test_clean_data_get_a_note_less_than_once_in_a_hundred(k, n, crn):
    rng = np.random.default_rng([k, n])
    procedure = rands.NelsonMatejcik(100, n0=10, variant="sphericity") if crn else None
    quiet = [not notes(rng.normal(size=(k, n)) + crn * 3 * rng.normal(size=n), procedure, crn) for _ in range(300)]
    assert consistent_with_at_least(quiet, 0.99)
