"""Uncertainties that a calibration must not lose, by hand."""

import math

import numpy as np
import pytest
from helpers import approx, job, pressure, rows
from simulation import AIR, GRAVITY, STEEL, Balance, cross_float, equilibria, new_job, series

import pbcore
from pbcore.testing import check_job

TEST = Balance(40e-6, 0.0)
STACKED = ["a", "a b", "a b c", "a b c d", "a b c d e"]


def with_gauge(built, certificate="10 ppm", **flags):
    terms = {"certificate": {"u": certificate, **flags}}
    return built.instrument("r", model="reference-gauge", mode="gauge", terms=terms)


def against_gauge(built, truth=TEST, **keys):
    points = [{"reference.reading": f"{p} Pa", "test": truth.load(p)} for p in series().tolist()]
    sides = {
        "reference": {"instrument": "r"},
        "test": {"instrument": "b", "temperature": "20 degC"},
    }
    return built.stage("c", task="cross-float", points=points, **{"fit": "constant"} | sides | keys)


def method_a(readings, loads=STACKED, model="oil-balance", instrument=(), **keys):
    marks = dict.fromkeys("abcde", "20 bar")
    built = with_gauge(new_job()).weights(
        "m", basis="pressure", gravity=f"{GRAVITY} m/s^2", density="7900 kg/m^3", pieces=marks
    )
    usual = {"reference_temperature": "20 degC", "expansion": "9e-6 1/K"}
    built.instrument("b", model=model, weights="m", **usual, **dict(instrument))
    points = [
        {"test.load": load, "reference.reading": f"{reading} Pa"}
        for load, reading in zip(loads * 3, readings, strict=True)
    ]
    sides = {
        "reference": {"instrument": "r"},
        "test": {"instrument": "b", "temperature": "20 degC"},
    }
    keys = {"method": "pressure", "customer": {"gravity": f"{GRAVITY} m/s^2"}} | sides | keys
    return built.stage("c", task="cross-float", points=points, **keys)


def three_series(means, step):
    return [mean + error for error in (-step, 0, step) for mean in means]


def in_use(built, load, instrument="@stages.c", **keys):
    keys |= {"instrument": instrument, "load": load, "temperature": "20 degC"}
    return built.stage("use", task="pressure", **keys)


MARKS = [2e6, 4e6, 6e6, 8e6, 10e6]


@pytest.mark.parametrize(
    ("stated", "step", "own"),
    [
        ({"u": "500 Pa", "per_point": True}, 3, 500 / math.sqrt(3)),
        ({"u": "50 Pa", "per_point": True}, 300, 300 / math.sqrt(3)),
        ({"resolution": "1 kPa"}, 0, 1000 / math.sqrt(12)),
        ({"resolution": "1 kPa"}, 300, math.hypot(1000 / math.sqrt(12), 300 / math.sqrt(3))),
        ({"resolution": "1 kPa"}, 3000, 3000 / math.sqrt(3)),
    ],
)
@pytest.mark.parametrize("key", ["reference.reading", "reference.terms"])
def test_what_a_mean_of_three_keeps_of_its_readings_own_errors(stated, step, own, key):
    keys = {key: {"display": stated} if key.endswith("terms") else stated}
    stage = method_a(three_series(MARKS, step), **keys).run()["c"]
    assert stage.tables["pressures"]["difference"].u[4] == approx(math.hypot(100, own), rel=1e-5)


def test_one_value_for_all_rows_has_one_rounding_error():
    side = {"instrument": "b", "temperature": {"value": "20 degC", "resolution": "1 K"}}
    built = against_gauge(with_gauge(TEST.declare(new_job(), "b")), test=side)
    row = rows(built.run()["c"].results["area"])["stages.c.test.temperature"]
    assert row.contribution == approx(40e-6 * 9e-6 / math.sqrt(12), rel=1e-4)


def test_equal_cells_share_their_rounding():
    points = [{"area": {"value": "10 mm^2", "resolution": "0.001 mm^2"}}] * 4
    result = job().stage("f", task="area-fit", pressure="1 MPa", points=points).run()
    assert result["f"].results["area"].u == approx(1e-9 / math.sqrt(12))


def test_the_stages_terms_for_the_test_count_and_move_the_area():
    terms = {"test.terms": {"spin": {"value": "20 ppm", "u": "50 ppm"}}}
    area = (
        against_gauge(with_gauge(TEST.declare(new_job(), "b")), **terms).run()["c"].results["area"]
    )
    assert area.value == approx(40e-6 * (1 + 20e-6), rel=1e-9)
    assert area.u / area.value == approx(math.hypot(50e-6, 10e-6), rel=1e-4)


@pytest.mark.parametrize(
    ("certificate", "flags", "keys", "warns"),
    [
        ("10 ppm", {}, {}, False),
        ("10 ppm", {"per_point": True}, {}, True),
        ("500 Pa", {}, {"method": "delta-p"}, True),
    ],
)
def test_a_calibration_better_than_its_reference_is_pointed_out(certificate, flags, keys, warns):
    built = against_gauge(with_gauge(TEST.declare(new_job(), "b"), certificate, **flags), **keys)
    assert any("better than its reference" in warning for warning in built.check()) == warns


@pytest.mark.parametrize("density", [STEEL, 14_900])
def test_a_tare_is_a_mass_in_a_vacuum_and_under_another_gravity(density):
    true_mass = 0.5 * (1 - AIR / STEEL) / (1 - AIR / density)
    truth = Balance(40e-6, 0.0, unweighed=0.5)
    built = against_gauge(
        with_gauge(truth.declare(new_job("30 ppm"), "b")), truth, method="delta-p"
    )
    keys = {} if density == STEEL else {"tare_density": f"{density} kg/m^3"}
    built.instrument("evacuated", based_on="@stages.c", mode="absolute", **keys)
    elsewhere = {"gravity": pbcore.quantity("9.79 m/s^2", u="40 ppm"), "residual_pressure": "0 Pa"}
    found = pressure(in_use(built, "w0", "evacuated", **elsewhere).run())
    assert found.value == approx((5 + true_mass) * 9.79 / 40e-6, rel=1e-9)
    assert found.u / found.value == approx(math.hypot(10e-6, 30e-6, 40e-6), rel=1e-6)


def test_a_tare_stated_as_a_pressure_follows_gravity_and_buoyancy():
    tare = {"tare": "100 kPa", "tare_gravity": "9.81 m/s^2", "area": "40 mm^2"}
    built = TEST.declare(new_job("30 ppm"), "b", **tare)
    built.instrument("evacuated", based_on="b", mode="absolute")
    result = in_use(built, "w0", "evacuated", residual_pressure="0 Pa").run()
    assert pressure(result).value == approx(5 * 9.81 / 40e-6 + 1e5 / (1 - 1.2 / STEEL), rel=1e-12)
    assert pressure(result).u / pressure(result).value == approx(30e-6)
    assert "air of 1.2 kg/m³" in result.warnings[0]


def test_a_mark_in_absolute_units_holds_in_a_vacuum():
    built = new_job().weights(
        "m", basis="pressure", gravity="9.81 m/s^2", density="8000 kg/m^3", pieces={"a": "1 bara"}
    )
    keys = {"reference_temperature": "20 degC", "expansion": "9e-6 1/K", "mode": "absolute"}
    built.instrument("b", model="gas-balance", weights="m", **keys)
    result = in_use(built, "a", "b", residual_pressure="0 Pa").run()
    assert pressure(result).value == approx(1e5, rel=1e-12)


def test_method_a_gives_each_piece_its_own_value_also_through_a_record(tmp_path):
    built = method_a(three_series([2e6, 4e6, 6e6 + 600, 8e6 + 600, 10e6 + 600], 3))
    pbcore.save_record(built.run(), tmp_path / "c.json")
    for each in (built, new_job().records(tmp_path / "c.json")):
        found = pressure(in_use(each, "c").run())
        # The series differ by 3 Pa at every load, which cancels in the difference of two loads.
        assert (found.value, found.u) == approx((2e6 + 600, 20.006), rel=1e-6)
    check_job(built)


def test_method_a_does_not_vouch_for_pieces_that_it_cannot_tell_apart():
    built = method_a(three_series([2e6, 6e6 + 800, 10e6 + 400], 3), ["a", "a b c", "a b c d e"])
    result = in_use(built, "b").run()
    assert result["c"].tables["pieces"]["determined"] == ["yes", "no", "no", "no", "no"]
    assert pressure(result).value == approx(2e6 + 400, rel=1e-9)
    assert rows(pressure(result))["stages.c.uncalibrated_pieces"].share > 0.99


def test_a_distortion_that_the_pieces_would_hide_is_an_uncertainty_of_other_loads():
    built = method_a(three_series([p * (1 - 3e-12 * p) for p in MARKS], 1))
    calibrated = built.stage(
        "all", task="pressure", instrument="@stages.c", load=STACKED[-1], temperature="20 degC"
    )
    result = in_use(calibrated, "e").run()
    assert pressure(result, stage="all").u == approx(100, rel=1e-3)
    row = rows(pressure(result))["stages.c.unstated_distortion"]
    assert row.contribution == approx(3e-12 * (10e6**2 - 8e6**2 - 2e6**2), rel=1e-3)


def test_a_balls_table_holds_for_its_reference_flow():
    flow = {"flow_coefficient": "100 ppm/(L/min)", "reference_flow": "10 L/min"}
    readings = three_series([mark * 1.0003 for mark in MARKS], 1)
    built = method_a(readings, STACKED, "floating-ball", flow, **{"test.supply_flow": "13 L/min"})
    np.testing.assert_allclose(built.run()["c"].tables["pressures"]["reference"], MARKS, rtol=1e-9)


@pytest.mark.parametrize("method", ["area", "delta-p"])
@pytest.mark.parametrize(("scatter", "power"), [("relative", 0), ("absolute", 1)])
def test_a_weighted_fit_is_numpys(method, scatter, power):
    standard = Balance(49e-6, 0.0)
    built = TEST.declare(standard.declare(new_job(), "a", area="49 mm^2"), "b")
    points = equilibria(standard, TEST, series(), 5e-6, seed=3)
    stage = cross_float(built, "c", "a", "b", points, method=method, scatter=scatter).run()["c"]
    x = stage.points["pressure"].value / 1e6
    areas = 40 * series() / 1e6 / x
    design = np.stack([x**0, x, *([-1 / x] if method == "delta-p" else [])], axis=1)
    design, areas = design * x[:, None] ** power, areas * x**power
    found, (squares,), *_ = np.linalg.lstsq(design, areas, rcond=None)
    variance = squares / (18 - len(found)) * np.linalg.inv(design.T @ design)[0, 0]
    area = stage.results["area"]
    assert area.value * 1e6 == approx(found[0], rel=1e-11)
    assert area.u * 1e6 == approx(math.sqrt(variance), rel=1e-5)


def test_a_constant_fit_of_an_area_that_changes_gets_a_warning():
    built = against_gauge(with_gauge(TEST.declare(new_job(), "b")), Balance(40e-6, 3e-12))
    assert any('write fit = "linear"' in warning for warning in built.check())


def test_areas_at_two_reference_temperatures_get_a_warning():
    built = against_gauge(with_gauge(TEST.declare(new_job(), "b")))
    TEST.declare(built, "warm", reference_temperature="23 degC")
    points = [{"reference.reading": f"{p} Pa", "test": TEST.load(p)} for p in series().tolist()]
    cross_float(built, "d", "r", "warm", points)
    built.stage("both", task="compare", first="@stages.c.area", second="@stages.d.area")
    TEST.declare(built, "copy", area="@stages.d.area")
    warnings = " ".join(built.check())
    assert "different reference conditions (20 °C; 23 °C)" in warnings
    assert "copy.reference_temperature: is 20 °C, but the area was calibrated for 23 °C" in warnings


def test_a_piece_outside_the_only_calibrated_load_gets_a_warning():
    built = in_use(method_a(three_series([4e6], 3), ["a b"]), "a e")
    assert any("says nothing of the pieces e," in warning for warning in built.check())


def test_a_value_of_the_tests_own_term_is_not_left_out_in_silence():
    built = with_gauge(TEST.declare(new_job(), "b", terms={"spin": "100 ppm"}))
    assert any("adds it again" in warning for warning in against_gauge(built).check())


def test_results_that_differ_only_by_the_arithmetic_agree():
    stage = job().stage("c", task="compare", first="1 m", second="1.0000000000000002 m").run()["c"]
    assert stage.figures["en"] == 0
