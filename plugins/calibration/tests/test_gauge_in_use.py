"""A simulated gauge is used elsewhere: the truth comes back, or there is a doubt."""

import numpy as np
import pytest
from gauge_jobs import calibration, rows, with_errors
from helpers import approx, job, pressure, seeded
from hypothesis import given
from hypothesis import strategies as st

import pbcore
from pbcore.testing import check_job

TOP = 10_000
STEPS = np.linspace(0, TOP, 5)
KNOWN = {"repeatability": "1 Pa", "zero_error": "1 Pa"}


def use(built, reading, instrument="@stages.g", **keys):
    return built.stage("use", task="pressure", instrument=instrument, reading=reading, **keys)


def doubts(result):
    return [finding.code for finding in result["use"].open_doubts]


@seeded(40)
@given(
    at=st.floats(0, TOP),
    rising=st.booleans(),
    loop=st.sampled_from([0, 30]),
    bow=st.sampled_from([0, -60, 100]),
    unit=st.sampled_from(["Pa", "mV"]),
    both_ways=st.booleans(),
    zero=st.sampled_from([None, 0, 25]),
    height=st.sampled_from([0, 0.2]),
    by_record=st.booleans(),
)
def test_the_truth_comes_back(
    tmp_path_factory, at, rising, loop, bow, unit, both_ways, zero, height, by_record
):
    def shown(p, is_rising, offset=0):
        hump = 4 * p / TOP * (1 - p / TOP)
        return 7 + offset + 1.003 * p + (bow + (-loop if is_rising else loop) / 2) * hump

    visits = [(p, True) for p in STEPS] + [(p, False) for p in STEPS[::-1] if both_ways]
    points = rows([p for p, _ in visits], [shown(*visit) for visit in visits], unit)
    keys = KNOWN | ({} if both_ways else {"hysteresis": f"{loop} Pa"})
    keys |= {} if zero is None else {"zero": "subtract"}
    built = calibration(points, u="50 ppm", resolution=f"1 {unit}", **keys)
    if by_record:
        pbcore.save_record(built.run(), record := tmp_path_factory.mktemp("records") / "g.json")
        built = job().records(record)
    built = built.instrument("wet", based_on="@stages.g", fluid_density="900 kg/m^3")
    built = built.conditions(gravity="9.8 m/s^2", air={"density": "1.2 kg/m^3"})
    keys = {} if zero is None else {"zero": f"{shown(0, True, zero)} {unit}"}
    reading = f"{shown(at, rising, zero or 0)!r} {unit}"
    result = use(built, reading, "wet", head=f"{height} m", **keys).run()
    found = pressure(result)
    assert abs(found.value - (at + 898.8 * 9.8 * height)) <= found.U
    assert not doubts(result)


def test_a_bend_counts_only_between_the_points():
    built = calibration(with_errors(STEPS, 1e-6 * STEPS**2), u=0, hysteresis="0 Pa", **KNOWN)

    def bend(reading):
        budget = pressure(use(built, f"{reading} Pa").run()).budget
        return sum(row.contribution for row in budget if row.input.endswith("bend_in_use"))

    assert bend(5025) == approx(0, abs=1e-6)
    assert bend(3765.6) == approx(1e-6 * 1250**2 / 3**0.5, rel=0.02)
    check_job(use(built, "3000 Pa"))


def test_points_that_go_by_decades_hold_only_down_to_the_lowest():
    decades = [10, 30, 100, 1000, 10_000]
    built = calibration(with_errors(decades, [0] * 5), u="0.1 %", hysteresis="0 Pa", **KNOWN)
    assert doubts(use(built, "1 Pa").run()) == ["outside-calibrated-range"]
    assert doubts(use(built, "9.9 Pa").run()) == []


def linear(**keys):
    return calibration(
        with_errors(STEPS, STEPS / 100), u="0.1 %", hysteresis="0 Pa", **KNOWN | keys
    )


@pytest.mark.parametrize(("found_in", "used_in"), [("gauge", "absolute"), ("absolute", "gauge")])
def test_another_mode_is_a_doubt(found_in, used_in):
    built = linear(mode=found_in).instrument("other", based_on="@stages.g", mode=used_in)
    result = use(built, "5000 Pa", "other").run()
    assert doubts(result) == ["other-conditions"]
    assert "area" not in result.warnings[0]


def test_its_results_say_what_they_hold_for():
    stage = linear(fit="linear", mode="absolute").run()["g"]
    error, slope = stage.points[1]["error"].holds_for, stage.results["sensitivity"].holds_for
    assert (error.kind, error.mode, error.direction) == ("offset", "absolute", "up")
    assert (slope.kind, slope.pressures) == ("factor", (0, TOP))


def test_a_head_between_two_lines_of_one_fluid_has_no_air_in_it():
    built = linear().instrument("wet", based_on="@stages.g", fluid_density="900 kg/m^3")
    built = use(built, "5050 Pa", "wet", head="1 m", line_pressure="10 bar")
    assert pressure(built.conditions(gravity="9.8 m/s^2").run()).value == approx(5000)
