"""A cross-float's results keep the gravity and the fluid for which they hold."""

import pytest
from helpers import approx, job, pressure

LAB, SITE, CUSTOMER, STANDARD = 9.81, 9.8122, 9.7912, 9.80665
LOADS = ["a", "a b", "a b c", "a b c d", "a b c d e"]
USUAL = {"reference_temperature": "20 degC", "expansion": "2e-5 1/K"}


def lab(**reference):
    work = job().conditions(gravity=f"{LAB} m/s^2", air={"density": "1.2 kg/m^3"})
    terms = {"certificate": {"u": "10 ppm"}}
    return work.instrument("r", model="reference-gauge", mode="gauge", terms=terms, **reference)


def marked(work, made_for=STANDARD, instrument=(), **keys):
    """Each piece gives 50 ppm more than its mark of 2 MPa, at the gravity that it was made for."""
    marks = dict.fromkeys("abcde", "2 MPa")
    work.weights(
        "m", basis="pressure", gravity=f"{made_for} m/s^2", density="8000 kg/m^3", pieces=marks
    )
    work.instrument("b", model="oil-balance", weights="m", **USUAL, **dict(instrument))
    points = [
        {"test.load": load, "reference.reading": f"{count * 2.0001e6 * LAB / made_for!r} Pa"}
        for count, load in list(enumerate(LOADS, start=1)) * 3
    ]
    test = {"instrument": "b", "temperature": "20 degC"}
    sides = {"reference": {"instrument": "r"}, "test": test}
    return work.stage("c", task="cross-float", method="pressure", points=points, **sides, **keys)


@pytest.mark.parametrize("made_for", [STANDARD, SITE])
@pytest.mark.parametrize(
    "customer", [{}, {"gravity": f"{CUSTOMER} m/s^2", "temperature": "25 degC"}]
)
def test_both_tables_hold_for_one_gravity_and_a_later_use_for_its_own(made_for, customer):
    work = marked(lab(), made_for, customer=customer, tolerance="0.015 % of reading")
    elsewhere = {"gravity": "9.78 m/s^2", "temperature": "20 degC", "load": "b d"}
    result = work.stage("use", task="pressure", instrument="@stages.c", **elsewhere).run()
    piece = 2.0001e6 * (CUSTOMER / made_for / (1 + 5 * 2e-5) if customer else 1)
    tables = result["c"].tables
    assert tables["pieces"]["acts_as"].value == approx([piece] * 5, rel=1e-10)
    assert tables["pressures"]["reference"][2] == approx(3 * piece, rel=1e-10)
    assert result["c"].conformity.verdict == ("fail" if customer else "pass")
    assert f"g = {CUSTOMER if customer else made_for} m/s²" in " ".join(result["c"].notes)
    assert pressure(result).value == approx(2 * 2.0001e6 * 9.78 / made_for, rel=1e-10)
    assert result.warnings == []


def test_pieces_that_are_marked_for_air_act_as_more_in_a_vacuum():
    work = marked(lab()).set("instruments.b.model", "gas-balance")
    work.set("instruments.b.mode", "absolute").set("instruments.r.mode", "absolute")
    tables = work.set("stages.c.test.residual_pressure", "0 Pa").run()["c"].tables
    assert tables["pieces"]["acts_as"].value == approx([2.0001e6] * 5, rel=1e-10)


@pytest.mark.parametrize(
    ("fluid", "head", "is_doubted"),
    [
        ({"fluid": "water"}, "300 mm", True),
        ({"fluid_density": "860 kg/m^3"}, "-300 mm", True),
        ({"fluid_polynomial": {"coefficients": [860, 1], "pressure_unit": "MPa"}}, "1 m", True),
        ({"fluid_density": "915 kg/m^3"}, "3 m", False),
        ({"fluid": "water"}, "1 mm", False),
        ({}, "300 mm", False),
    ],
)
def test_two_liquids_with_a_head_need_a_separator(fluid, head, is_doubted):
    result = marked(lab(fluid="sebacate"), instrument=fluid, head=head).run()
    assert ("two-fluids" in [finding.code for finding in result.findings]) == is_doubted


def test_method_a_s_pressures_say_what_they_hold_for():
    tables = marked(lab(), customer={"gravity": f"{CUSTOMER} m/s^2"}).run()["c"].tables
    for found in (tables["pieces"]["acts_as"][0], tables["pressures"]["difference"][0]):
        assert (found.holds_for.gravity, found.holds_for.temperature) == approx((CUSTOMER, 293.15))


def test_a_fitted_area_keeps_its_range_and_its_distortion():
    points = [{"pressure": f"{p} MPa", "area": f"{40 + 4e-5 * p} mm^2"} for p in (2, 4, 6, 8)]
    area = job().stage("f", task="area-fit", fit="linear", points=points).run()["f"].results["area"]
    assert (area.holds_for.pressures, area.holds_for.found_with) == ((2e6, 8e6), ("distortion",))
