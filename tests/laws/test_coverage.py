"""Each regime of the coverage study must show, at 95 % confidence, that it covers over 93 %.

To tell 93 % from 95 % with a risk of 5 % either way takes (2 × 1.645 s / 2)² trials, where s is
the standard deviation of one trial's figure in points. That is 1510 for a plain count, and 68 for
the s = 5 that `study.py` brings most regimes down to. A regime gets at least that many, unless it
has passed at a quarter or at half of them.
"""

import math

import attrs
import numpy as np
import pytest
from helpers import approx
from regimes import MISSTATED, REGIMES
from scipy import stats
from study import Study, unseen_deviations

LEAST = 93.0
Z = 2.0
"""In place of 1.645, since three looks at the figure give chance three tries."""
USUAL_TRIALS = 120
TRIALS = {
    "`auto`, λ = 1 ppm/MPa, 1 ppm": 60,
    "`auto`, λ stated, 10 ppm": 400,
    "Method A, calibrated loads": 60,
    "Method A, other loads of known pieces": 320,
    "Method A, pieces left open": 280,
    "Method A, a piece never loaded": 480,
    "Method B, 3 series that differ": 200,
    "Method A, 3 series that differ": 200,
    "Drift from 3 calibrations": 800,
    "Drift from 3, 10 ppm a year": 1200,
    "Gauge, readings that scatter": 480,
    "Gauge chain, 5 Pa": 60,
    "Gauge chain, 100 Pa": 60,
    "Gauge chain, 30 Pa, a bow, `quadratic`": 60,
    "A log of five readings": 800,
}
"""They follow from the s that `benchmarks/covers.py` prints, and from the limit to be cleared."""
FALL_SHORT = {
    "Method A, pieces left open": 88.0,
    "Method B, 3 series that differ": 90.0,
    "Method A, 3 series that differ": 90.0,
}
"""The manual says that these cover less than they state. They are held to a lower limit."""


def studies(name):
    trials = TRIALS.get(name, USUAL_TRIALS)
    return (Study.of(REGIMES[name], trials // part) for part in (4, 2, 1))


def clears(limit, study):
    return bool(np.all(study.coverage - Z * study.standard_error > limit))


@pytest.mark.parametrize("name", REGIMES)
def test_the_intervals_cover_the_truth(name):
    assert any(clears(FALL_SHORT.get(name, LEAST), study) for study in studies(name))


def test_intervals_that_are_too_narrow_fail():
    """At 93 %, Student's t for 16 degrees of freedom is 1.941, and at 95.45 % it is 2.169."""
    for study in studies("Method B, linear, 10 ppm"):
        assert not clears(LEAST, attrs.evolve(study, widths=study.widths * 1.941 / 2.169))


@pytest.mark.parametrize("name", REGIMES)
def test_what_is_left_undrawn_moves_each_result_alike_and_no_u(name):
    deviations, change_of_u = unseen_deviations(REGIMES[name], seed=1)
    assert deviations == approx(unseen_deviations(REGIMES[name], 0)[0], rel=0.01)
    assert change_of_u < 0.001


@attrs.frozen
class Interval:
    value: float
    U: float


@pytest.mark.parametrize("coverage", [93, 95])
@pytest.mark.parametrize("draw_all", [False, True])
def test_the_study_finds_the_coverage_of_student_s_interval(coverage, draw_all):
    """The mean of five normal readings, for which that coverage is exact."""
    k = stats.t.ppf(0.5 + coverage / 200, 4)

    def regime(random):
        readings = random.vector(np.eye(5), np.ones((5, 1)))
        return [(Interval(readings.mean(), k * readings.std(ddof=1) / math.sqrt(5)), 0.0)], []

    found = Study.of(regime, 3000, draw_all=draw_all)
    assert found.coverage[0] == approx(coverage, abs=3 * found.standard_error[0])
    assert found.standard_error[0] < 0.5


@pytest.mark.parametrize("name", [name for name in MISSTATED if "taken as" in name])
def test_a_wrong_scatter_is_often_pointed_out(name):
    assert Study.of(MISSTATED[name], 40, draw_all=True).part_with("wrong-scatter") > 0.25
