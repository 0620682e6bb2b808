"""The repeatability envelope is the lowest line, however many levels there are."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from pbcore_calibration._common.envelope import envelope
from pbcore_calibration._common.grouping import repeatability_notes


@pytest.mark.parametrize(
    ("spreads", "line"),
    [([3, 2, 1, 1], (3, 0)), ([1, 2, 6, 8], (0, 2)), ([1, 3, 4, 4.5], (1, 1)), ([0] * 4, (0, 0))],
)
def test_the_line_is_level_or_through_the_origin_or_through_two_spreads(spreads, line):
    assert envelope(np.array([1.0, 2, 3, 4]), np.array(spreads, dtype=float)) == approx(line)


@pytest.mark.parametrize("levels", [1, 2, 3, 5, 11, 40, 1000])
@pytest.mark.parametrize("seed", range(4))
def test_no_covering_line_is_lower(levels, seed):
    random = np.random.default_rng(seed)
    pressures = random.uniform(0, 10, levels)
    spreads = (1 + seed * np.sqrt(pressures)) * random.uniform(0.5, 1, levels)
    lowest = linprog([1, pressures.mean()], -np.c_[np.ones(levels), pressures], -spreads)
    assert envelope(pressures, spreads) == approx(tuple(lowest.x), abs=1e-6)


def test_rounding_noise_is_not_shown_as_a_constant_part():
    figures = {"repeatability_constant": 8.9e-16, "repeatability_relative": 4.4e-6}
    assert repeatability_notes(figures, "MPa")[0].endswith(": 0 Pa + 4.4 ppm · p.")
