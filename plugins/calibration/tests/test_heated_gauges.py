"""Thermal transpiration in a gauge under test, in a calibrated one and in a reference."""

import math

import pytest
from CoolProp.CoolProp import PropsSI
from gauge_jobs import calibration, in_sensor, rows
from helpers import approx, job, pressure, refusal, seeded
from hypothesis import given
from hypothesis import strategies as st

import pbcore
from pbcore.physics import Transpiration
from pbcore.testing import check_job

CHAMBER = [1, 2, 5, 10, 30, 100]
HEATED = {"temperature": "45 degC", "diameter": "4.6 mm", "factor": {"u": "10 %"}}
KNOWN = dict.fromkeys(("resolution", "repeatability", "hysteresis", "zero_error"), "0.1 mPa")


def heated(line=0, **keys):
    """A simulated gauge that reads 0.2 % high."""
    readings = [1.002 * (in_sensor(line + p) - in_sensor(line)) for p in CHAMBER]
    usual = {"transpiration": HEATED, "gas_temperature": "23 degC", "medium": "N2", **KNOWN}
    usual |= {"line_pressure": f"{line} Pa"} if line else {"mode": "absolute"}
    return calibration(rows(CHAMBER, readings), u="100 ppm", **usual | keys)


def use(built, reading, instrument="@stages.g", **keys):
    keys |= {"instrument": instrument, "reading": f"{reading!r} Pa"}
    return built.stage("use", task="pressure", **keys)


def codes(result):
    return [finding.code for finding in result.findings]


@seeded()
@given(st.floats(0, 1e4), st.floats(0, 100), st.sampled_from(Transpiration.GASES))
def test_the_way_out_undoes_the_way_in(chamber, line, gas):
    tube = Transpiration(gas, 4.6e-3, 296.15, 318.15, 1.1)
    assert tube.outside(tube.inside(chamber, line), line) == approx(chamber, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("gas", Transpiration.GASES)
def test_a_gas_follows_nitrogen_at_the_same_free_path(gas):
    def path(name):
        return PropsSI("V", "P", 100, "T", 300, name) / math.sqrt(PropsSI("M", name))

    expected = in_sensor(5, bore=4.6 * path("nitrogen") / path(gas))
    assert Transpiration(gas, 4.6e-3, 296.15, 318.15).inside(5) - 5 == approx(expected - 5, 1e-3)


@pytest.mark.parametrize("line", [0, 0.3, 50])
def test_its_errors_are_against_the_pressure_in_its_sensor(line):
    result = heated(line).run()
    inside = [in_sensor(line + p) - in_sensor(line) for p in CHAMBER]
    assert result["g"].points["error"].value == approx([0.002 * p for p in inside])
    assert any("heated to 45 °C" in note and "4.6 mm" in note for note in result["g"].notes)
    assert not result.warnings


@seeded(10)
@given(st.floats(1.5, 90), st.floats(288, 303), st.sampled_from([0, 0.1, 20]), st.booleans())
def test_it_gives_the_chamber_in_another_room(tmp_path_factory, chamber, cold, line, by_record):
    built, keys = heated(line and 0.3), {"gas_temperature": f"{cold!r} K"}
    if by_record:
        record = tmp_path_factory.mktemp("records") / "g.json"
        pbcore.save_record(built.run(), record)
        built = job().records(record)
    keys |= {"line_pressure": f"{line} Pa"} if line else {}
    shown = 1.002 * (in_sensor(line + chamber, cold) - in_sensor(line, cold))
    result = use(built, shown, **keys).run()
    assert pressure(result).value == approx(chamber)
    assert not result.warnings


def test_the_error_of_the_formula_cancels_only_in_the_same_gas():
    def used_in(gas):
        built = heated().instrument("cdg", based_on="@stages.g", fluid=gas)
        return pressure(use(built, 1.002 * in_sensor(10), "cdg", gas_temperature="23 degC").run())

    same, other = used_in("nitrogen"), used_in("He")
    assert same.u == approx(1e-3, rel=0.01)  # The reference's 100 ppm.
    assert in_sensor(other.value, bore=4.6 / 2.957) == approx(in_sensor(10), rel=1e-5)
    assert other.u == approx(0.1 * (10 - other.value), rel=0.02)


def test_a_room_that_is_not_stated_is_a_doubt():
    result = use(heated(), 1.002 * in_sensor(2)).run()
    assert pressure(result).value == approx(2)
    assert codes(result) == ["other-conditions"]


def standard(**keys):
    keys = {"mode": "absolute", "fluid": "nitrogen", "transpiration": HEATED} | keys
    terms = {"certificate": {"u": "1 ppm"}}
    given_keys = {key: value for key, value in keys.items() if value}
    return job().instrument("r", model="reference-gauge", terms=terms, **given_keys)


def test_a_heated_reference_gives_the_chamber():
    built = use(standard(), in_sensor(2, 299.15), "r", gas_temperature="26 degC")
    found = pressure(built.run())
    assert found.value == approx(2)
    assert found.u == approx(0.1 * (in_sensor(2, 299.15) - 2), rel=0.03)
    check_job(built)


def test_two_gauges_that_are_heated_alike_agree():
    room = {"reference": {"instrument": "r", "gas_temperature": "23 degC"}}
    keys = {"task": "gauge", "points": rows(CHAMBER, CHAMBER), "transpiration": HEATED}
    result = standard().stage("g", **keys, **room, **KNOWN).run()
    assert result["g"].points["error"].value == approx([0] * len(CHAMBER), abs=1e-9)


def test_the_chain_keeps_the_laws():
    check_job(use(heated(0.3), 7.0, gas_temperature="20 degC", line_pressure="1 Pa"))


def test_the_formula_is_not_taken_as_exact():
    exact = {"temperature": "45 degC", "diameter": "4.6 mm"}
    reference = use(standard(transpiration=exact), 2.0, "r", gas_temperature="23 degC")
    for built in (heated(transpiration=exact), reference):
        assert codes(built.run()) == ["missing-uncertainty"]


def test_keys_of_a_heated_gauge_on_another_have_no_effect():
    (warning,) = heated(transpiration=None).run().warnings
    assert "gas_temperature: has no effect" in warning


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: heated(medium=None), "medium: must name the gas"),
        (lambda: heated(medium="xenon"), "nitrogen, air, helium, argon"),
        (lambda: heated(gas_temperature=None), "gas_temperature: missing"),
        (lambda: heated(transpiration={"diameter": "4 mm"}), "transpiration.temperature: missing"),
        (lambda: heated(mode="gauge"), "line_pressure: missing"),
        (lambda: heated(line_pressure="1 Pa"), "no low side"),
        (lambda: use(heated(0.3), 5.0), "line_pressure: missing"),
        (lambda: use(standard(), 5.0, "r"), "gas_temperature: missing"),
        (lambda: use(standard(fluid=None), 5.0, "r", gas_temperature="20 degC"), "name of the gas"),
    ],
)
def test_refusals(build, words):
    assert words in refusal(build())


def test_a_gauge_cannot_be_called_heated_after_its_calibration():
    built = heated(transpiration=None).instrument("cdg", based_on="@stages.g", transpiration=HEATED)
    assert "move the keys of transpiration" in refusal(use(built, 5.0, "cdg"))


def against_it(reference="@stages.g", built=None, **keys):
    """An unheated gauge without errors, in helium at 15 °C, against the heated one."""
    shown = [1.002 * in_sensor(p, 288.15, 4.6 / 2.96) for p in (2, 5, 10)]
    keys = {"medium": "He", "gas_temperature": "15 degC", **KNOWN} | keys
    points, reference = rows(shown, [2, 5, 10]), {"instrument": reference}
    return (built or heated()).stage("u", task="gauge", reference=reference, points=points, **keys)


def test_a_heated_reference_takes_the_gas_of_the_stage_and_its_temperature():
    result = against_it().run()
    assert result["u"].points["error"].value == approx([0, 0, 0], abs=3e-4)
    assert not result.warnings
    check_job(against_it())


def test_a_heated_reference_in_another_gas_than_the_stage_s_is_doubted():
    in_argon = heated().instrument("a", based_on="@stages.g", fluid="argon")
    assert codes(against_it("a", in_argon).run()) == ["other-conditions"]
    assert codes(against_it(medium="xenon").run()) == ["other-conditions"]


def test_the_certificate_of_a_differential_gauge_has_its_line_pressure():
    assert any("line pressure of 20 Pa absolute" in note for note in heated(20).run()["g"].notes)
