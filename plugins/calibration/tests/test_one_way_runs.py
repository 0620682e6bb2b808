"""Runs that only rise, or only fall, have no series in the other direction."""

import numpy as np
import pytest
from gauge_jobs import calibration, with_errors
from helpers import approx


@pytest.mark.parametrize("steps", [[2e4, 4e4, 6e4], [6e4, 4e4, 2e4], [0, 2e4, 4e4, 6e4]])
@pytest.mark.parametrize("repeats", [1, 2])
def test_a_return_to_the_start_begins_the_next_run(steps, repeats):
    pressures = np.repeat(steps * 3, repeats)
    errors = np.repeat([10, 50, 30], len(steps) * repeats)
    stage = calibration(with_errors(pressures, errors)).run()["g"]
    assert list(stage.points["error"].value) == approx([30] * len(steps))
    assert list(stage.tables["series"]["repeatability"]) == approx([40] * len(steps))


@pytest.mark.parametrize("columns", [{}, {"direction": ["up"] * 6}])
def test_each_run_counts_from_its_zero(columns):
    points = with_errors([0, 2e4, 4e4] * 2, [10, 15, 20, 50, 55, 60], **columns)
    stage = calibration(points, zero="subtract").run()["g"]
    assert list(stage.points["error"].value) == approx([0, 5, 10], abs=1e-6)
    assert list(stage.tables["series"]["repeatability"]) == approx([0, 0, 0], abs=1e-6)
