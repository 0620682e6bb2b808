import json
import math

import jsonschema
import pytest
from helpers import ROOT, approx, job, pressure, refusal, rows, run_example, seeded
from hypothesis import given
from hypothesis import strategies as st

import pbcore
from pbcore.presentation import certified

AIR, SHOWN = 1.1, 1 - 1.2 / 8000
STANDARDS = {
    "basis": "true",
    "density": "8000 kg/m^3",
    "mass": {"u": "1 ppm"},
    "pieces": {"a": "1 kg", "b": "2 kg"},
}


def room():
    return job().conditions(gravity="9.8 m/s^2", air={"density": f"{AIR} kg/m^3"})


def cycles(piece, load, *milligrams, key="difference", **keys):
    return [{"piece": piece, "load": load, key: f"{each} mg", **keys} for each in milligrams]


def weighing(*points, standards=None, **keys):
    points = points or [*cycles("x", "a", 9, 10, 11), *cycles("0.5", "a b", 29, 30, 31)]
    built = room().weights("kept", **STANDARDS | (standards or {}))
    keys = {"density": "7800 kg/m^3"} | keys
    return built.stage("w", task="weighing", standards="kept", points=list(points), **keys)


def use(built, mode="gauge", **keys):
    piston = {"area": "100 mm^2", "reference_temperature": "20 degC", "expansion": "9e-6 1/K"}
    built.instrument("b", model="gas-balance", mode=mode, weights="@stages.w", **piston)
    keys = {"load": ["x", "0.5"], "temperature": "20 degC"} | keys
    return built.stage("use", task="pressure", instrument="b", **keys)


def codes(result):
    return {finding.code for finding in result.findings}


def test_true_and_conventional_mass_by_hand():
    result = weighing().run()
    mass = (1 - AIR / 8000 + 10e-6 * SHOWN) / (1 - AIR / 7800)
    found = result["w"].tables["pieces"][0]
    assert found["true_mass"].value == approx(mass, rel=1e-13)
    assert found["conventional_mass"].value == approx(mass * (1 - 1.2 / 7800) / SHOWN, rel=1e-13)
    assert found["true_mass"].u == approx(1e-6 * math.sqrt(1 + 1 / 3), rel=1e-4)
    assert not result.findings


@seeded(10)
@given(st.sampled_from(["ABA", "ABBA"]), st.floats(-5, 5), st.floats(-50, 50))
def test_a_steady_drift_of_the_comparator_cancels(order, drift, zero):
    turns = [(letter == "B") * difference for difference in (9, 10, 11) for letter in order]
    readings = [zero + drift * step + turn for step, turn in enumerate(turns)]
    found = weighing(*cycles("x", "a", *readings, key="reading"), order=order).run()["w"]
    expected = weighing().run()["w"].results["x"]
    assert found.results["x"].value == approx(expected.value, rel=1e-13)
    assert found.results["x"].u == approx(expected.u, rel=1e-6)


def test_a_volume_stands_in_place_of_the_density():
    points = [*cycles("x", "a", 9, 11, volume="370 cm^3"), *cycles("0.5", "b", 1, 2)]
    result = use(weighing(*points), load=["x"], trim="1 kg").run()
    in_air = 1 - AIR / 8000 + 10e-6 * SHOWN
    assert result["w"].results["x"].value == approx(in_air + AIR * 370e-6, rel=1e-13)
    assert pressure(result).value == approx((in_air + 1 - AIR / 7800) * 9.8e4, rel=1e-12)


def test_the_density_cancels_in_air_and_not_in_a_vacuum():
    density = {"value": "7800 kg/m^3", "u": "1 %"}
    in_air = pressure(use(weighing(density=density)).run())
    assert in_air.u / in_air.value == approx(math.sqrt(1 + 2 / 3 / 16) * 1e-6, rel=1e-3)
    vacuum = pressure(use(weighing(density=density), "absolute", residual_pressure="0 Pa").run())
    part = abs(rows(vacuum)["stages.w.density"].contribution) / vacuum.value
    assert part == approx(0.01 * AIR / 7800, rel=1e-3)


@pytest.mark.parametrize(("stated", "expected"), [(0.1, 1), (3, 3)])
def test_the_larger_of_the_scatter_and_the_stated_repeatability_counts(stated, expected):
    built = weighing(difference={"u": f"{stated} mg", "per_point": True})
    u = built.run()["w"].results["x"].u
    assert u == approx(1e-6 * math.sqrt(1 + expected**2 / 3), rel=1e-3)


def test_a_record_hands_on_the_set_with_its_papers_and_doubts(tmp_path):
    def built():
        points = [*cycles("x", "a", 9), *cycles("0.5", "b", 1, 2)]
        density = {"value": "7800 kg/m^3", "u": "1 %"}
        return weighing(*points, density=density, serial="W1", date="2026-01-05", due="2027-01-05")

    pbcore.save_record(built().run(), tmp_path / "w.json")
    schema = json.loads((ROOT / "pbcore/record.schema.json").read_text("utf-8"))
    jsonschema.validate(json.loads((tmp_path / "w.json").read_text("utf-8")), schema)
    direct, recorded = (
        use(source, date="2027-02-01").run()
        for source in (built(), room().records(tmp_path / "w.json"))
    )
    assert pressure(recorded).value == approx(pressure(direct).value, rel=1e-14)
    assert pressure(recorded).u == approx(pressure(direct).u, rel=1e-9)
    for result in (direct, recorded):
        doubts = {doubt.code for doubt in result["use"].open_doubts}
        assert doubts == {"single-reading", "standard-out-of-date"}
        sets = [each for each in result["use"].standards if each.kind == "weights"]
        assert [(each.papers.serial, each.direct) for each in sets] == [("W1", True), ("", False)]


def test_a_weighed_set_is_the_standard_of_the_next():
    keys = {"density": "7800 kg/m^3", "points": cycles("y", "x", -1, 1)}
    built = weighing().stage("next", task="weighing", standards="@stages.w", **keys)
    result = built.stage("c", task="compare", first="@stages.next.y", second="@stages.w.x").run()
    difference = result["c"].results["difference"]
    assert (difference.value, difference.u) == approx((0, 1e-6), rel=1e-4, abs=1e-15)


def test_other_standards_make_another_weighing():
    other = weighing(standards={"pieces": {"a": "1.000001 kg", "b": "2 kg"}})
    assert weighing().run().chain[0].id != other.run().chain[0].id


def test_monte_carlo_keeps_the_correlations():
    built = weighing(density={"value": "7800 kg/m^3", "u": "1 %"}, difference={"u": "2 mg"})
    built = use(built.set("stages.w.points", [*cycles("x", "a", 1), *cycles("0.5", "b", 1)]))
    found = pressure(built.evaluation(monte_carlo={"trials": 20_000, "seed": 1}).run())
    assert found.monte_carlo.u == approx(found.u, rel=0.03)


@pytest.mark.parametrize(
    ("built", "words"),
    [
        (weighing(*cycles("x", "c", 1, 2)), 'no piece "c" in weights.kept'),
        (weighing(*cycles("x", "a", 1, 2, 3, key="reading")), "ABBA"),
        (weighing(*cycles("x", "a", 1, 2, 3, key="reading"), order="ABBA"), "no whole cycle"),
        (weighing(order="ABA"), "not of differences"),
        (weighing(*cycles("x", "a", 1, 2, volume="126 mm^3")), "a density of"),
        (weighing(*cycles("x", "a", 1, density="7.9 g/cm^3"), *cycles("x", "a", 2)), "differs"),
        (weighing(*cycles("x", "a", -2e6)), "no mass"),
        (weighing(*cycles("1", "a", 1), *cycles("1.0", "a", 1)), "repeats the name"),
        (weighing().stage("p", task="pressure", instrument="@stages.w"), "is a weight set"),
        (use(room().stage("w", task="compare", first="1 Pa", second="2 Pa")), "no weight set"),
    ],
)
def test_mistakes_are_refused(built, words):
    assert words in refusal(built)


@pytest.mark.parametrize(
    ("built", "code"),
    [
        (weighing(*cycles("x", "a", 1), *cycles("x", "b", 2)), "weighings-disagree"),
        (weighing(*cycles("x", "a", 1e6, 1e6 + 1)), "large-difference"),
        (weighing(standards={"mass": {"u": 0}}), "missing-uncertainty"),
    ],
)
def test_slips_are_doubted(built, code):
    assert codes(built.run()) == {code}


def test_the_example_is_quiet(tmp_path):
    assert not run_example(tmp_path, "weighing").findings


def test_the_weighing_is_certified_and_its_standards_must_be_named():
    item = certified(use(weighing(serial="W1")).certificate(form="customer").run())
    assert (item.stage.name, item.serial, item.unnamed) == ("w", "W1", ["weights.kept"])


def test_an_error_that_the_readings_share_is_no_repeatability():
    points = cycles("x", "a", 0, 8.62, 0.02, key="reading")
    assert codes(weighing(*points, order="ABA", reading={"u": "0.1 mg"}).run()) == {
        "single-reading"
    }
    cured = weighing(*points, order="ABA", reading={"u": "1 mg", "per_point": True}).run()
    assert cured["w"].results["x"].u == approx(1e-6 * math.sqrt(1 + 1.5), rel=1e-3)
    assert not cured.findings


@pytest.mark.parametrize("stated", ["ABA", "ABBA"])
@pytest.mark.parametrize("taken", ["ABA", "ABBA", "ABAB"])
def test_readings_in_another_order_than_the_stated_one_are_doubted(taken, stated):
    noise = [0, 1, -1, 2, 0, -2, 1, 0, 3, -1, 0, 1]
    turns = [862 * (letter == "B") + 2 * step for step, letter in enumerate(taken * 4)]
    readings = [(turn + error) / 100 for turn, error in zip(turns, noise, strict=False)]
    result = weighing(*cycles("x", "a", *readings, key="reading"), order=stated).run()
    named = [f"order {taken}," in each.message for each in result.findings]
    assert named == [True] * (taken != stated)


@pytest.mark.parametrize("readings", [(0, 0.01, 0, 0.01), (0, 1.01, 2.02, 3.03), (0, 0, 0, 0)])
def test_a_last_digit_or_a_drift_is_not_taken_for_another_order(readings):
    result = weighing(*cycles("x", "a", *readings, key="reading"), order="ABBA").run()
    assert codes(result) == {"single-reading"}


@pytest.mark.parametrize(("load", "expected"), [("a", set()), ("b", {"shared-volume"})])
def test_one_volume_serves_only_pieces_of_one_mass(load, expected):
    points = [*cycles("x", "a", 9, 10), *cycles("y", load, 1, 2)]
    built = room().weights("kept", **STANDARDS)
    built.stage("w", task="weighing", standards="kept", points=points, volume="126.6 cm^3")
    assert codes(built.run()) == expected
