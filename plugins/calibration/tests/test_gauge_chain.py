"""A calibrated gauge or transducer as the instrument of a later stage."""

import json
import math

import GTC
import numpy as np
import pytest
from gauge_jobs import calibration, rows, with_errors
from helpers import ROOT, approx, job, pressure, refusal, seeded
from hypothesis import given
from hypothesis import strategies as st

import pbcore
from pbcore.testing import check_job

STEPS = np.array([0, 2500, 5000, 7500, 10_000.0])
CYCLES = np.tile([*STEPS, *STEPS[::-1]], 2)


def use(built, reading, **keys):
    return built.stage("use", task="pressure", instrument="@stages.g", reading=reading, **keys)


def gauge(**keys):
    return calibration(with_errors(CYCLES, 30 + 1e-6 * CYCLES**2), u="0.1 %", **keys)


def transducer(**keys):
    points = rows(CYCLES, 4.1 + 1.6e-3 * CYCLES - 1e-8 * CYCLES**2, "mA")
    return calibration(points, u="0.1 %", resolution="1 uA", **{"fit": "quadratic"} | keys)


def rectangular(width):
    return GTC.ureal(0, width / math.sqrt(12))


def agree(estimate, twin):
    assert estimate.value == approx(twin.x, abs=1e-6 * twin.u)
    assert estimate.u == approx(twin.u)


@seeded(15)
@given(st.integers(0, 10**6), st.booleans())
def test_a_random_gauge_and_its_use_agree_with_gtc(seed, subtracts):
    random = np.random.default_rng(seed)
    step, relative, known = random.uniform([0.5, 1e-4, 0.1], [5, 1e-3, 6]).tolist()
    straight = np.linspace(*random.normal(0, 10, 2), 5)
    read = random.normal(0, 2, (2, 2, 5)) + straight  # Cycle, direction, point.
    errors = np.concatenate([[*up, *down[::-1]] for up, down in read])
    keys = {"resolution": f"{step} Pa", "repeatability": f"{known} Pa"}
    zero = "subtract" if subtracts else "keep"
    built = calibration(with_errors(CYCLES, errors), u=f"{relative * 100} %", zero=zero, **keys)
    shown = float(random.uniform(200, 9800))
    result = use(built, f"{shown} Pa").run()

    read = read - subtracts * read[:, :1, :1]
    repeatability = np.maximum(np.ptp(read, axis=0).max(axis=0), known)
    hysteresis = abs(read[:, 1] - read[:, 0]).mean(axis=0)
    zero_error, scale = abs(read[:, 1, 0] - read[:, 0, 0]).max(), GTC.ureal(0, relative)
    means = read.mean(axis=(0, 1))
    twins = [
        mean - scale * p + sum(map(rectangular, (b, h, zero_error, step)))
        for mean, p, b, h in zip(
            *map(np.ndarray.tolist, (means, STEPS, repeatability, hysteresis)), strict=True
        )
    ]
    for estimate, twin in zip(result["g"].points["error"], twins, strict=True):
        agree(estimate, twin)
    left, way = divmod(float(np.interp(shown, STEPS + means, range(5))), 1)
    error = (1 - way) * twins[int(left)] + way * twins[int(left) + 1]
    scatter = math.sqrt(max(read.var(axis=0, ddof=1).mean(), step**2 / 12))
    between = rectangular(hysteresis.max()) * math.sqrt(2 * way * (1 - way))
    agree(pressure(result), shown - error + GTC.ureal(0, scatter) + between)


@seeded(15)
@given(st.integers(0, 10**6))
def test_a_random_transducer_and_its_use_agree_with_gtc(seed):
    """With no repeats, the use is GTC's own inverse prediction."""
    random = np.random.default_rng(seed)
    pressures = np.linspace(0, 1e4, 8)
    gain = float(random.choice([-1, 1]) * random.uniform(1e-4, 1e-3))
    volts = 11 + gain * (pressures + random.normal(0, 5, 8))
    shown = float(11 + gain * random.uniform(500, 9500))
    built = calibration(rows(pressures, volts, "V"), u="0.1 %", resolution="1e-9 V")
    result = use(built, f"{shown} V").run()

    fit, scale = GTC.type_a.line_fit(pressures.tolist(), volts.tolist()), GTC.ureal(1, 1e-3)
    agree(result["g"].results["offset"], fit.a_b.a)
    agree(result["g"].results["sensitivity"], fit.a_b.b / scale)
    agree(pressure(result), fit.x_from_y([shown]) * scale)


@pytest.mark.parametrize(
    ("make", "reading"), [(gauge, "5055 Pa"), (transducer, "11.85 mA")], ids=["gauge", "transducer"]
)
def test_a_record_and_monte_carlo_give_the_same_as_one_job(tmp_path, make, reading):
    import jsonschema

    built = use(make(serial="A7"), reading)
    direct = pressure(built.run())
    assert direct.value == approx(5000)
    assert direct.u == approx(5, rel=0.01)
    check_job(built)
    record = tmp_path / "g.json"
    pbcore.save_record(make(serial="A7").run(), record)
    schema = json.loads((ROOT / "pbcore" / "record.schema.json").read_text(encoding="utf-8"))
    jsonschema.validate(json.loads(record.read_text(encoding="utf-8")), schema)
    for chain in (built, use(job().records(record), reading)):
        result = chain.evaluation(monte_carlo={"trials": 20_000, "seed": 1}).run()
        found = pressure(result)
        assert (found.value, found.u) == approx((direct.value, direct.u), rel=1e-12)
        assert found.monte_carlo.u == approx(direct.u, rel=0.02)
        assert result["use"].standards[0].papers.serial == "A7"


def test_two_readings_share_the_calibration_and_not_their_rounding():
    points = [{"reading": "2536.25 Pa"}, {"reading": "5055 Pa"}]
    built = gauge().stage("use", task="pressure", instrument="@stages.g", points=points)
    low, high = built.run()["use"].points["pressure"]
    assert (high - low).u == approx(math.sqrt(2.5**2 + 4 / 12))


def test_repeats_that_show_the_same_digits_do_not_lessen_the_rounding():
    points = with_errors([5055] * 8, [0] * 8)
    keys = {"reference": {"instrument": "@stages.g"}, "resolution": "1e-3 Pa", "points": points}
    error = gauge().stage("next", task="gauge", **keys).run()["next"].points[0]["error"]
    assert error.u == approx(math.sqrt(25 + 2 / 12))


def test_a_line_through_a_bent_transducer_carries_its_misfit():
    found = pressure(use(transducer(fit="linear"), "11.85 mA").run())
    assert 50 < abs(found.value - 5000) < found.U


@pytest.mark.parametrize(("reading", "warns"), [("29 Pa", False), ("10 400 Pa", True)])
def test_use_outside_the_range_gets_a_warning(reading, warns):
    assert (
        any("outside its calibrated range" in own for own in use(gauge(), reading).check()) == warns
    )


def test_a_subtracted_zero_is_asked_for_again():
    assert any("subtracted the zero" in own for own in use(gauge(zero="subtract"), "1 Pa").check())
    result = use(transducer(zero="subtract"), "11.95 mA", zero="4.2 mA").run()
    assert (pressure(result).value, result.warnings) == (approx(5000), [])
    assert "zero: has no effect" in use(gauge(), "99 Pa", zero="1 Pa").check()[0]


def test_a_calibration_as_found_is_used_with_a_warning():
    assert "as found" in use(gauge(state="as-found"), "99 Pa").check()[0]


def test_a_head_takes_the_fluid_of_an_instrument_based_on_it():
    built = gauge().conditions(gravity="9.8 m/s^2", air={"density": "1.2 kg/m^3"})
    built.instrument("filled", based_on="@stages.g", fluid_density="1001.2 kg/m^3")
    built.stage("use", task="pressure", instrument="filled", reading="5055 Pa", head="0.1 m")
    assert pressure(built.run()).value == approx(5980)


def test_a_head_without_a_fluid_is_refused_with_the_cure():
    assert "based_on" in refusal(use(gauge(), "5055 Pa", head="0.1 m"))


def test_a_long_table_of_readings_gives_what_single_ones_do():
    points = [{"reading": f"{shown} Pa"} for shown in np.linspace(30, 10_130, 250)]
    built = calibration(with_errors(CYCLES, 30 + 1e-6 * CYCLES**2 + np.arange(20) % 7))
    long = built.stage("long", task="pressure", instrument="@stages.g", points=points)
    result = use(long, points[100]["reading"]).run()
    column = result["long"].points["pressure"]
    assert (column.value[100], column.u[100]) == approx(
        (pressure(result).value, pressure(result).u)
    )


def test_a_reading_of_another_kind_is_refused():
    assert "readings were in A" in refusal(use(transducer(), "5000 Pa"))


def test_the_model_cannot_be_declared_by_hand():
    built = job().instrument("i", model="calibrated-gauge", mode="gauge")
    assert "only a gauge stage" in refusal(
        built.stage("s", task="pressure", instrument="i", reading="1 Pa")
    )
