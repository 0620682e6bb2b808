"""The two laws, for what a script passes: no uncertainty and no cell is lost without a word."""

import math
from types import SimpleNamespace

import pandas as pd
import pytest
from helpers import approx, refusal
from scripted import VACUUM, balance, use

import pbcore
from pbcore import quantity

AT_20 = {"load": "a", "temperature": 293.15, **VACUUM}


def pressures(job):
    return job.run()["use"].points["pressure"]


def row(identity, value=20.0):
    return SimpleNamespace(input="thermometer", identity=identity, value=value, unit="degC", u=1.0)


@pytest.mark.parametrize("latitude", ["10 deg", quantity([10, 20], unit="deg")])
@pytest.mark.parametrize("order", [1, -1])
def test_one_call_may_not_give_gravity_in_both_ways(latitude, order):
    keys = [*AT_20.items(), ("site_latitude", latitude), ("site_altitude", 0)]
    with pytest.raises(pbcore.InputError, match="gravity: give either this or site"):
        balance().pressure(**dict(keys[::order]))


@pytest.mark.parametrize("name", ["", "room"])
def test_a_lone_pressure_tells_of_a_condition_that_it_does_not_use(name):
    unused = quantity(20, u=1, unit="degC", name=name)
    with pytest.warns(UserWarning, match=r"air\.temperature: its uncertainty is not used"):
        balance().pressure(air_temperature=unused, **AT_20)


def test_quantities_stay_separate_errors_after_their_objects_are_gone():
    total = sum(quantity(1, u=0.1, unit="Pa").estimate for _ in range(16))
    assert total.u == approx(0.4)


def test_a_term_is_one_error_if_it_is_one_object():
    tester, term = balance(area=1e-4), quantity(u="5 Pa")

    def at(load, term):
        return tester.pressure(**AT_20 | {"load": load}, terms={"drift": term})

    assert (at("b", term) - at("a", term)).u == pytest.approx(0, abs=1e-9)
    assert (at("a", term) - at("a", quantity(u="5 Pa"))).u == approx(5 * math.sqrt(2))


def test_terms_whose_names_are_alike_stay_apart():
    terms = {"zero.1": quantity(100, u=30, unit="Pa"), "zero_1": quantity(7, u=40, unit="Pa")}
    result = balance(area=1e-4).pressure(terms=terms, **AT_20)
    assert (result.value, result.u) == approx((98_107, 50))


def test_a_term_for_each_occasion_does_not_cancel_between_calls_of_two_dates():
    tester, terms = balance(area=1e-4), {"stability": quantity(u="5 Pa", per_occasion=True)}
    early, late = (tester.pressure(terms=terms, date=f"{y}-01-01", **AT_20) for y in (2020, 2025))
    assert (late - early).u == approx(5 * math.sqrt(2))


def test_a_key_in_two_spellings_is_told_of():
    keys = {"air": {"density": quantity(1.1, u=0.1)}, "air_density": 1.2}
    with pytest.warns(UserWarning, match=r"air\.density: is given twice") as caught:
        balance().pressure(**keys, **AT_20)
    assert caught[0].filename == __file__


def test_a_formatted_pressure_shows_the_cmc():
    result = balance().pressure(cmc="50.4 Pa", **AT_20)
    assert (f"{result:Pa}", f"{result:.1f}") == ("(98000 ± 51) Pa", "(98000.0 ± 50.4) Pa")


def test_propagate_gives_its_warnings():
    with pytest.warns(UserWarning, match="cmc: has no effect"):
        pbcore.propagate(lambda p: p, {"p": quantity("1 Pa", u="1 %")}, unit="Pa", cmc="5 Pa")
    with pytest.warns(UserWarning, match="a relative uncertainty of a zero value"):
        pbcore.propagate(lambda p: p, {"p": quantity("0 Pa", u="1 %")}, unit="Pa")


@pytest.mark.parametrize("blank", [None, "", " ", math.nan, pd.NA])
def test_a_labs_own_quantity_needs_an_identity(blank):
    with pytest.raises(pbcore.InputError) as caught:
        pbcore.propagate(lambda t: t, {"t": row(blank)}, unit="K")
    (problem,) = caught.value.problems
    assert problem.message.startswith("thermometer has no identity")


def test_a_labs_own_quantities_serve_as_cells():
    cells = [20.0, row("one"), row("one"), row("another")]
    column = pressures(use(load="a", points={"temperature [degC]": cells}))
    assert column[0].u == approx(0.98)
    assert (column[1] - column[2]).u == pytest.approx(0, abs=1e-9)
    assert (column[1] - column[3]).u == approx(0.98 * math.sqrt(2))


@pytest.mark.parametrize("drop", [True, False])
def test_every_level_of_an_index_is_read(drop):
    frame = pd.DataFrame({"load": ["a"], "trim [g]": [100], "temperature [degC]": [20]})
    column = pressures(use(points=frame.set_index(["load", "trim [g]"], drop=drop)))
    assert column.value == approx([107_800], 1e-12)


@pytest.mark.parametrize(
    ("headings", "cell", "words"),
    [
        (["trim [g]", "trim [g]"], 5, '2 columns are headed "trim [g]"'),
        (["trim [g]", "trim [mg]"], quantity("5 mg", u="1 mg"), '2 columns are headed "trim"'),
        (pd.MultiIndex.from_tuples([("trim", "g"), ("head", "m")]), 5, "headings have 2 levels"),
    ],
)
def test_a_frame_whose_columns_are_in_doubt_is_refused(headings, cell, words):
    frame = pd.DataFrame([[100, cell]], columns=headings)
    assert words in refusal(use(load="a", temperature="20 degC", points=frame))


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        (["trim [g]", "", ""], [100, None, None]),
        (["trim [g]", "trim [g]"], [100, 100]),
        (["trim [g]", "trim [g]"], [math.nan, 100]),
        (["trim [g]", "trim [g]"], [100, pd.NA]),
    ],
)
def test_a_repeated_heading_does_no_harm_if_no_cell_is_in_doubt(headings, cells):
    frame = pd.DataFrame([cells], columns=headings)
    assert pressures(use(load="a", temperature="20 degC", points=frame)).value == approx([107_800])


@pytest.mark.parametrize("key", ["temperature", "temperature.value"])
@pytest.mark.parametrize(
    "points",
    [
        {"temperature [degC]": [22], "temperature u [K]": [3]},
        [{"temperature": quantity("22 degC", u="3 K")}],
    ],
)
def test_setting_a_key_tells_of_the_points_own_uncertainties(points, key):
    (warning,) = use(load="a", points=points).set(f"stages.use.{key}", "20 degC").run().warnings
    assert "their own uncertainties are not used" in warning


def test_of_a_key_and_a_table_the_one_set_later_holds():
    job = use(load="a", temperature="20 degC").set("stages.use.trim", "10 g")
    assert pressures(job.set("stages.use.points", {"trim [g]": [100]})).value == approx([107_800])
    assert pressures(job.set("stages.use.trim", "10 g")).value == approx([98_980])


def test_an_uncertainty_without_a_unit_is_shown_in_that_of_its_value():
    assert 'such as "0.001 mm^2"' in refusal(use().set("instruments.tester.area.u", 0.001))


def test_a_condition_in_two_spellings_is_told_of():
    with pytest.warns(UserWarning, match=r"air\.density: is given twice"):
        use().conditions(air={"density": "1.2 kg/m^3"}, **{"air.density": "1.1 kg/m^3"})


def test_full_scale_in_a_call_is_that_of_the_instrument():
    scale = {"low": "0 bar", "high": "20 bar"}
    gauge = pbcore.instrument("g", "reference-gauge", mode="gauge", range=scale)
    terms = {"zero": quantity(u="0.001 % FS")}
    low, high = (gauge.pressure(reading=p, terms=terms) for p in ("5 bar", "10 bar"))
    assert (low.u, high.u, (high - low).u) == approx((20, 20, 0))
    reading = quantity("10 bar", u="0.00075 % FS")
    assert gauge.pressure(reading=reading, terms=terms).u == approx(25)


def test_a_per_point_term_does_not_cancel_in_an_array_of_equal_readings():
    terms = {"noise": quantity(u="5 Pa", per_point=True)}
    column = balance().pressure(load="a", temperature=[293.15, 293.15], terms=terms, **VACUUM)
    assert (column[1] - column[0]).u == approx(5 * math.sqrt(2))


def test_series_in_different_orders_are_told_of():
    points = {"load": pd.Series(["a", "b"]), "trim [g]": pd.Series([100, 0], index=[1, 0])}
    with pytest.warns(UserWarning, match="pass a DataFrame"):
        pressures(use(temperature="20 degC", points=points))
    column = pressures(use(temperature="20 degC", points=pd.DataFrame(points)))
    assert column.value == approx([98_000, 205_800])


def test_a_level_that_is_no_reading_can_be_dropped_or_ignored():
    frame = pd.DataFrame({"id": [7], "trim [g]": [100]}).set_index("id")
    for points in (frame.reset_index("id", drop=True), {"file": frame, "ignore": ["id"]}):
        column = pressures(use(load="a", temperature="20 degC", points=points))
        assert column.value == approx([107_800])
