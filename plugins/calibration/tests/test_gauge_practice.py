"""Gauges as technicians read them, and as labs use them. All readings are simulated."""

import datetime

import pytest
from gauge_jobs import calibration, rows, with_errors
from helpers import approx, job, write

KNOWN = dict.fromkeys(("repeatability", "hysteresis", "zero_error"), "1 Pa")


def codes(built):
    return [finding.code for finding in built.run().findings]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("cycles", [1, 2])
def test_each_side_of_a_compound_gauge_sets_out_from_its_own_zero(sign, cycles):
    pressures = [sign * p for p in (0, 1e4, 2e4, 1e4, 0, 0, -4e3, -8e3, -4e3, 0)] * cycles
    errors = [10, 10, 10, 18, 14, 30, 30, 30, 22, 26] * cycles
    stage = calibration(with_errors(pressures, errors), zero="subtract").run()["g"]
    assert stage.points["error"].value[::sign][[0, 1, 3, 4]] == approx([0, -4, 4, 0], abs=1e-6)


def test_so_it_does_where_the_sides_stand_below_each_other_in_a_sheet(tmp_path):
    lines = (
        "0,10,14",
        "1000,1010,1018",
        "2000,2010,2010",
        "0,30,26",
        "-400,-370,-378",
        "-800,-770,-770",
    )
    table = write(tmp_path / "g.csv", "\n".join(["reference.reading [Pa],M1 [Pa],M2 [Pa]", *lines]))
    points = {"file": str(table), "series": {"M1": "up", "M2": "down"}}
    errors = calibration(points, zero="subtract").run()["g"].points["error"].value
    assert errors == approx([0, -4, 0, 4, 0], abs=1e-6)


def test_a_series_that_passes_through_zero_keeps_the_zero_of_its_cycle():
    pressures = [0, 1e4, 2e4, 1e4, 0, -4e3, -8e3, -4e3, 0]
    points = with_errors(pressures, [10, 10, 10, 10, 30, 30, 30, 30, 30])
    assert calibration(points, zero="subtract").run()["g"].points["error"].value[0] == approx(20)


CLASS_1 = {"span": {"high": "1 MPa"}, "accuracy_class": "1", "resolution": "2 kPa"}
SET_ON_MARKS = [0, 208e3, 508e3, 1e6, 492e3, 192e3, 0]


def test_a_pointer_that_is_set_on_its_marks_shows_its_hysteresis():
    points = rows(SET_ON_MARKS, [0, 2e5, 5e5, 1e6, 5e5, 2e5, 0])
    result = calibration(points, repeatability="2 kPa", **CLASS_1).run()
    assert result["g"].tables["series"]["hysteresis"][1:3] == approx([16e3, 16e3])
    assert (result["g"].conformity.verdict, result.warnings) == ("fail", [])


def test_where_nothing_pairs_the_rows_the_cure_is_a_nominal_column():
    built = calibration(rows(SET_ON_MARKS, SET_ON_MARKS), repeatability="2 kPa", **CLASS_1)
    (warning,) = built.run().warnings
    assert 'add a column "nominal"' in warning


def test_a_pointer_on_its_stop_does_not_join_two_steps():
    pressures = [0, 2e4, 5e5, 1e6, 5e5, 2e4, 0]
    points = rows(pressures, [0, 0, 5e5, 1e6, 5e5, 0, 0])
    assert len(calibration(points, **CLASS_1).run()["g"].points) == 4


@pytest.mark.parametrize(
    ("loop", "u", "code"),
    [
        (2, 1, "small-repeatability"),
        (5, 1, "repeatability-not-shown"),
        (5, 9, "small-repeatability"),
    ],
)
def test_one_cycle_is_doubted_only_where_the_repeatability_may_matter(loop, u, code):
    points = with_errors([0, 5e3, 1e4, 5e3, 0], [0, 0, 0, loop, 0])
    assert codes(calibration(points, u=f"{u} Pa")) == [code]


@pytest.mark.parametrize(
    ("fluid", "medium", "is_doubted"),
    [
        ("sebacate", "dry nitrogen", True),
        ("sebacate", "Water", True),
        ("nitrogen", "oil", True),
        ("pure-water", "oil", True),
        ("sebacate", "hydraulic oil", False),
        ("pure-water", "distilled water", False),
        ("nitrogen", "oil-free air", False),
        ("sebacate", "as received", False),
    ],
)
def test_a_head_in_two_fluids_is_doubted(fluid, medium, is_doubted):
    built = job().conditions(gravity="9.8 m/s^2", air={"density": "1.2 kg/m^3"})
    terms = {"certificate": {"u": "10 Pa"}}
    built.instrument("r", model="reference-gauge", mode="gauge", fluid=fluid, terms=terms)
    points = with_errors([1e6, 2e6], [0, 0])
    calibration(points, built=built, medium=medium, head="300 mm", **KNOWN)
    assert codes(built) == ["two-fluids"] * is_doubted


@pytest.mark.parametrize(
    ("year", "keys", "is_doubted"),
    [
        (2025, {}, True),
        (2018, {}, False),
        (2025, {"due": datetime.date(2026, 1, 1)}, False),
        (2025, {"terms": {"stability": {"u": "5 Pa"}}}, False),
        (2025, {"terms": {"ageing": {"u": "5 Pa", "per_occasion": True}}}, False),
    ],
)
def test_a_use_many_years_later_needs_something_that_allows_for_them(year, keys, is_doubted):
    points = with_errors([1e5, 2e5, 3e5], [1, 2, 3])
    built = calibration(points, date=datetime.date(2015, 3, 1), **KNOWN)
    built.set("instruments.r.terms.stability", {"u": "1 Pa"})  # The standard's is not the gauge's.
    built.instrument("i", based_on="@stages.g", **keys)
    built.stage(
        "u", task="pressure", instrument="i", reading="2 bar", date=datetime.date(year, 3, 1)
    )
    assert codes(built) == ["old-calibration"] * is_doubted
