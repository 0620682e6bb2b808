"""The controlled-clearance balance and its closure. The readings are simulated."""

import math

import GTC
import numpy as np
import pytest
from helpers import approx, job, pressure, refusal, run_example, seeded, write_example
from hypothesis import given
from hypothesis import strategies as st

from pbcore.plugin import Balance

FORCE = 9.8 * (1 - 1.2 / 8000)
PISTON = {"weights": "w", "reference_temperature": "20 degC", "expansion": "9e-6 1/K"}
JACKET = {"jacket_coefficient": "3.4 ppm/MPa", "closure_pressure": "40 MPa", "closure_slope": 0.6}


def lab(**keys):
    pieces = {"a": "50 kg", "b": "25 kg", "c": "25 kg"}
    return (
        job()
        .conditions(gravity="9.8 m/s^2", air={"density": "1.2 kg/m^3"})
        .weights("w", basis="true", density="8000 kg/m^3", pieces=pieces)
        .instrument("cc", model="controlled-clearance", **PISTON, **JACKET, **keys)
    )


def by_hand(mass, jacket):
    """Without distortion the equation is a quadratic."""
    a, b = 3.4e-12 * 0.6, 1 + 3.4e-12 * (40e6 - jacket)
    undistorted = mass * FORCE / 4.9e-6
    return 2 * undistorted / (b + math.sqrt(b * b + 4 * a * undistorted))


def use(task="pressure", jacket=80e6, **keys):
    readings = {"temperature": "20 degC", "jacket_pressure": f"{jacket} Pa"}
    return lab(area="4.9 mm^2").stage("use", task=task, instrument="cc", **readings, **keys).run()


@seeded(examples=15)
@given(st.integers(0, 150))
def test_the_pressure_solves_the_equation(megapascals):
    result = use(jacket=megapascals * 1e6, load="a b c")
    assert pressure(result).value == approx(by_hand(100, megapascals * 1e6), rel=1e-11)
    assert result.warnings == []


def test_the_load_for_a_target():
    (point,) = use("load", target=f"{by_hand(75.5, 80e6)} Pa", trim_resolution="1 mg")["use"].points
    assert point["trim"] == approx(0.5, abs=1e-6)


def test_a_cross_float_finds_the_pistons_area():
    built = lab().instrument(
        "gauge", model="reference-gauge", mode="gauge", terms={"all": {"u": "1 Pa"}}
    )
    loads = {"a": 50, "a b": 75, "a b c": 100}
    points = [
        {"test": {"load": load}, "reference": {"reading": f"{by_hand(mass, 80e6)} Pa"}}
        for load, mass in loads.items()
    ]
    test = {"instrument": "cc", "temperature": "20 degC", "jacket_pressure": "80 MPa"}
    reference = {"instrument": "gauge"}
    built.stage(
        "float", task="cross-float", fit="constant", reference=reference, test=test, points=points
    )
    assert built.run()["float"].results["area"].value == approx(4.9e-6, rel=1e-10)


def test_a_jacket_pressure_that_closes_the_gap_is_a_doubt():
    assert [finding.code for finding in use(jacket=120e6, load="a").findings] == ["gap-closed"]


def test_the_certificate_has_its_equation():
    assert "(1 + d (pz0 + S p − pj))]" in use(load="a")["use"].instruments[0].equation


def test_a_hook_that_is_not_described_still_shows_in_the_equation():
    class Pressed(Balance):
        name = "pressed"

        def forces(self, x, pressure):
            return 1.0

        def factor_on_area(self, x, pressure):
            return 1.1

    formula = Pressed().equation_in_use((), "gauge").splitlines()[0]
    assert formula == "p = [g Σ m (1 − ρa/ρ) + Fm] / [A0 (1 + α (t − tref)) fm]"


def closure(pressures, jackets, gaps, **keys):
    points = {
        "pressure [MPa]": list(pressures),
        "jacket_pressure [MPa]": list(jackets),
        "fall_rate [m/s]": [(gap * 1e-4) ** 3 for gap in gaps],
    }
    return job().stage("fall", task="closure", points=points, **keys)


def simulated(loads, generator, scatter=0.3, scatter_of_loads=0.0):
    pressures = np.repeat(loads, 4)
    closing = 40 + 0.6 * pressures
    jackets = closing * np.tile([0.2, 0.4, 0.6, 0.8], len(loads))
    closing = closing + np.repeat(generator.normal(0, scatter_of_loads, len(loads)), 4)
    return pressures, jackets, closing - jackets + generator.normal(0, scatter, len(pressures))


def test_two_loads_agree_with_gtc():
    pressures, jackets, gaps = simulated([50, 150], np.random.default_rng(1))
    fits = [GTC.type_a.line_fit(jackets[rows], gaps[rows]) for rows in (slice(4), slice(4, 8))]
    pooled = sum(fit.ssr for fit in fits) / 4
    roots = [-fit.intercept / fit.slope for fit in fits]
    low, high = (
        GTC.ureal(root.x, root.u * math.sqrt(pooled / (fit.ssr / 2)))
        for root, fit in zip(roots, fits, strict=True)
    )
    results = closure(pressures, jackets, gaps).run()["fall"].results
    expected = {
        "closure_slope": (high - low) / 100,
        "closure_pressure": (1.5 * low - high / 2) * 1e6,
    }
    for name, number in expected.items():
        found = results[name]
        assert (found.value, found.u, found.dof) == approx((number.x, number.u, 4), rel=1e-9)


def test_an_error_of_the_jackets_gauge_passes_through():
    rows = simulated([50, 100, 150], np.random.default_rng(1), scatter=0)
    found = closure(*rows, jacket_pressure={"u": "1 %"}).run()["fall"].results
    assert (found["closure_pressure"].value, found["closure_pressure"].u) == approx((40e6, 0.4e6))
    assert (found["closure_slope"].value, found["closure_slope"].u) == approx((0.6, 0.006))


@pytest.mark.parametrize("scatter_of_loads", [0, 3])
def test_the_interval_covers(scatter_of_loads):
    generator, loads = np.random.default_rng(2), [50, 80, 110, 140, 170]
    jobs = (closure(*simulated(loads, generator, 0.3, scatter_of_loads)) for _ in range(100))
    slopes = [built.run()["fall"].results["closure_slope"] for built in jobs]
    assert sum(abs(slope.value - 0.6) <= slope.U for slope in slopes) >= 90


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (([50] * 3, [10, 20, 30], [3, 2, 1]), "two or more loads"),
        (([50] * 3 + [90] * 2, [10, 20, 30, 10, 20], [3, 2, 1, 3, 2]), "three or more jacket"),
        (([50] * 3 + [90] * 3, [10, 20, 30] * 2, [3, 2, 1, 1, 2, 3]), "more slowly"),
    ],
)
def test_rows_that_give_no_closure_are_refused(rows, words):
    assert words in refusal(closure(*rows).run)


def test_the_example_is_quiet(tmp_path):
    assert not run_example(tmp_path, "clearance").findings


@pytest.mark.parametrize(
    ("key", "value", "code"),
    [
        ("instruments.primary.closure_slope", {"value": 0.5, "u": 0.01}, "other-conditions"),
        (
            "instruments.primary.closure_pressure",
            {"value": "30 MPa", "u": "1 MPa"},
            "other-conditions",
        ),
        # 350 kg on 4.9 mm² make 700 MPa, and the fall rates end at 200 MPa.
        ("weights.set.pieces.b", "300 kg", "outside-calibrated-range"),
        ("instruments.primary.distortion.value", "0.72 ppm/MPa", "positive-distortion"),
    ],
)
def test_a_doubtful_use_of_the_balance_is_named(tmp_path, key, value, code):
    result = job(write_example(tmp_path, "clearance")).set(key, value).run()
    assert {doubt.code for doubt in result["use"].open_doubts} == {code}


@pytest.mark.parametrize("row", [0, 5, 10, 15])
@pytest.mark.parametrize("factor", [10, 0.1])
def test_a_fall_rate_that_is_ten_times_off_is_named(row, factor):
    pressures, jackets, gaps = simulated([50, 100, 150, 200], np.random.default_rng(1))
    gaps[row] *= factor ** (1 / 3)
    (doubt,) = closure(pressures, jackets, gaps).run()["fall"].open_doubts
    assert (doubt.code, list(doubt.place.rows)) == (
        "outlying-fall-rate",
        [row + 2],
    )  # After the heading.


@pytest.mark.parametrize(("gap", "rows"), [(20, []), (20.2, []), (23, [[5, 6, 7]])])
def test_of_three_fall_rates_any_may_be_the_outlier(gap, rows):
    """The other two give 20. (20.2/20)³ is 3 % more, and (23/20)³ is 52 % more."""
    gaps = [30, 20, 10, 30, gap, 10, 30, 20, 10]
    result = closure(np.repeat([50, 100, 150], 3), [10, 20, 30] * 3, gaps).run()
    assert [list(doubt.place.rows) for doubt in result["fall"].open_doubts] == rows
