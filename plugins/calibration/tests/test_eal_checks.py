"""What EAL-G26 4.4, 4.5 and 5.3.1 ask of a cross-float."""

import math

import pytest
from helpers import approx, job, refusal

LOADS = ["a", "a b", "a c", "a b c", "a d", "a b d"]
MASSES = [1, 2, 3, 4, 5, 6]
COMMON = {"model": "gas-balance", "mode": "gauge", "reference_temperature": "20 degC"}


def cross_float(ppm=(1, -1, 5, 3), ways=None, **keys):
    """In each series the test makes `ppm` more pressure, so the reference needs that trim."""
    work = job().conditions(gravity="9.8 m/s^2", air={"density": "1.2 kg/m^3"})
    pieces = {"a": "1 kg", "b": "1 kg", "c": "2 kg", "d": "4 kg"}
    for name in ("reference", "test"):
        mass = {"mass": {"u": "3 ppm"}} if name == "test" else {}
        work.weights(name, basis="true", density="8000 kg/m^3", pieces=pieces, **mass)
        area = {"value": "100 mm^2", "u": "10 ppm"}
        work.instrument(name, weights=name, area=area, expansion="9e-6 1/K", **COMMON)
    points = [
        {"reference.load": load, "test.load": load, "reference.trim": f"{excess * mass} mg"}
        | ({"rotation": ways[series]} if ways else {})
        for series, excess in enumerate(ppm)
        for load, mass in zip(LOADS, MASSES, strict=True)
    ]
    sides = {role: {"instrument": role, "temperature": "20 degC"} for role in ("reference", "test")}
    return work.stage("cal", task="cross-float", points=points, **sides, **keys)


def test_the_fall_and_the_spin_are_printed():
    result = cross_float(fall_distance="1.5 mm", fall_time="2 min", spin_time="250 s").run()
    assert result["cal"].figures["fall_rate"] == approx(1.5e-3 / 120)
    assert {"Fall rate: 0.750 mm/min.", "Free rotation time: 4.17 min."} <= {*result["cal"].notes}
    assert result.warnings == []


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"spin_time": "2 min"}, "4.5.1 d asks for at least 3 min"),
        ({"spin_time": "4 min", "min_spin_time": "5 min"}, "at least 5 min"),
        ({"fall_time": "170 s"}, "4.5.1 e asks for at least 3 min"),
        ({"fall_rate": "2 mm/min", "max_fall_rate": "1 mm/min"}, "look for a leak"),
        ({"max_fall_rate": "1 mm/min"}, "has no effect"),
    ],
)
def test_limits(keys, words):
    (warning,) = cross_float(**keys).run().warnings
    assert words in warning


def test_a_distance_needs_its_time():
    assert "goes with fall_time" in refusal(cross_float(fall_distance="1 mm"))


@pytest.mark.parametrize("method", ["area", "delta-p", "pressure"])
def test_the_effect_of_the_direction_is_measured(method):
    work = cross_float(ways=["ccw", "ccw", "CW", "clockwise"], method=method)
    work.stage("use", task="pressure", instrument="@stages.cal", load="a", temperature="20 degC")
    result = work.run()
    figures, later = result["cal"].figures, result["use"].points[0]["pressure"]
    # Two means of two series are compared, and the series of one direction have s = √2 ppm.
    assert figures["rotation_effect"] == approx(4e-6, rel=1e-3)
    assert figures["rotation_effect_u"] == approx(1e-6 * math.sqrt(2), rel=1e-3)
    (row,) = (row for row in later.budget if row.input.endswith("rotation"))
    assert row.contribution == approx(2e-6 * later.value, rel=1e-3)


def test_method_a_s_table_has_the_effect_of_the_direction_and_a_later_use_has_it_once():
    def uncertainties(**keys):
        work = cross_float(method="pressure", **keys)
        work.stage(
            "use", task="pressure", instrument="@stages.cal", load="a", temperature="20 degC"
        )
        result = work.run()
        table, later = result["cal"].tables["pressures"], result["use"].points[0]["pressure"]
        return table["difference"][0].u / later.value, later.u / later.value

    expected = [math.hypot(u, 30e-6 / math.sqrt(3)) for u in uncertainties()]
    assert uncertainties(rotation="cw", rotation_effect="30 ppm") == approx(expected, rel=1e-3)


def test_the_direction_and_its_effect_may_be_stated():
    notes = " ".join(cross_float(rotation="cw", rotation_effect="-2 ppm").run()["cal"].notes)
    assert "Direction of rotation: clockwise." in notes
    assert "2.0 ppm, as stated" in notes


@pytest.mark.parametrize(
    ("keys", "is_prompted"),
    [
        ({"mode": "absolute"}, True),
        ({"mode": "absolute", "terms": {"mode_change": {"u": "2 ppm"}}}, False),
        ({"mode": "absolute", "terms": {"mode_change": {"u": 0}}}, False),
        ({"mode": "negative-gauge"}, False),
    ],
)
def test_a_change_of_mode_prompts_for_its_uncertainty(keys, is_prompted):
    warnings = cross_float().instrument("later", based_on="@stages.cal", **keys).run().warnings
    assert any("EAL-G26 4.4.2" in warning for warning in warnings) == is_prompted


@pytest.mark.parametrize(
    ("expected", "clauses"), [(30, []), (25, ["5.3.1 a"]), (19, ["4.4.3 b", "5.3.1 a"])]
)
def test_the_reference_and_the_masses_are_held_to_the_expected_uncertainty(expected, clauses):
    """The reference's U is 20 ppm, and that of the test's masses 6 ppm."""
    result = cross_float(expected_uncertainty=f"{expected} ppm").run()
    assert result["cal"].figures["reference_over_expected"] == approx(20 / expected, rel=1e-3)
    assert result["cal"].figures["masses_over_expected"] == approx(6 / expected)
    assert len(result.warnings) == len(clauses)
    assert all(clause in line for clause, line in zip(clauses, result.warnings, strict=True))


def test_masses_without_an_uncertainty_do_not_pass_in_silence():
    result = cross_float(expected_uncertainty="50 ppm").set("weights.test.mass", None).run()
    assert "cannot be checked" in result.warnings[0]
    assert "masses_over_expected" not in result["cal"].figures


@pytest.mark.parametrize("text", ["good", "0 ppm", "50 ppm up to 200 kPa", "5 kg"])
def test_an_expected_uncertainty_must_cover_the_pressures(text):
    assert "cal.expected_uncertainty: " in refusal(cross_float(expected_uncertainty=text))
