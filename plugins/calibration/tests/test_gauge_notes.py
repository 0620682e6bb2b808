"""What a gauge's calibration says to its customer."""

import math

import pytest
from gauge_jobs import calibration, with_errors
from helpers import approx

from pbcore.presentation import Advice

PRESSURES = [0, 500, 1000, 1000, 500, 0, 0, 500, 1000]
ERRORS = [0, 2, 4, 4, 14, 1, 0, 5, 4]


def said(points=None, **keys):
    stage = calibration(points or with_errors(PRESSURES, ERRORS), u="0.1 %", **keys).run()["g"]
    return " ".join(note for note in stage.notes if not isinstance(note, Advice))


def test_it_gives_the_figures_of_the_gauge():
    assert said() == (
        "Resolution: 1 Pa. Hysteresis: up to 12 Pa. Repeatability: up to 3.0 Pa. "
        "Zero error: up to 1.0 Pa."
    )


def test_a_figure_that_was_not_measured_is_not_called_zero():
    text = said(with_errors([0, 500, 1000], [0, 1, 2]), repeatability="5 Pa")
    assert "Hysteresis: not determined. Repeatability: 5.0 Pa, from an earlier study." in text


def test_it_gives_the_medium_the_mounting_and_the_level():
    keys = {"medium": "dry air", "mounting": "upright", "reference_level": "the port"}
    assert "medium: dry air. Mounting: upright. Reference level: the port." in said(**keys)
    assert not calibration(with_errors(PRESSURES, ERRORS), u="0.1 %", **keys).run().warnings


def test_it_names_no_row():
    points = with_errors(PRESSURES, ERRORS, remarks=[""] * 7 + ["stuck", ""])
    stage = calibration(points, exclude=[8]).run()["g"]
    assert not any("row" in note for note in stage.notes)
    assert stage.tables["left_out"][0] == {"pressure": 500, "count": 1, "remarks": "stuck"}


@pytest.mark.parametrize("by_point", [False, True])
def test_each_series_is_given_on_request(by_point):
    points = with_errors(PRESSURES, ERRORS, direction=["up"] * 3 + ["down"] * 3 + ["up"] * 3)
    order = sorted(range(9), key=PRESSURES.__getitem__) if by_point else range(9)
    result = calibration([points[index] for index in order], each_series=True).run()
    _, *columns = result["g"].tables["each_series"].columns
    assert [column.heading.split()[-1] for column in columns] == ["rising", "falling", "rising"]
    assert [list(column.values) for column in columns] == [[0, 2, 4], [1, 14, 4], [0, 5, 4]]


def test_a_reading_that_is_left_out_leaves_a_gap_in_its_series():
    result = calibration(with_errors(PRESSURES, ERRORS), each_series=True, exclude=[2]).run()
    table = result["g"].tables["each_series"]
    assert math.isnan(table["series_1"][1])
    assert table["series_3"] == approx([0, 5, 4])
