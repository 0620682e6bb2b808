"""The two laws, for what a script passes: no uncertainty and no cell is lost without a word."""

import copy
import math
import pickle
from types import SimpleNamespace

import pandas as pd
import pytest
from helpers import approx, refusal
from scripted import VACUUM, balance, use

import pbcore
from pbcore import quantity

AT_20 = {"load": "a", "temperature": 293.15, **VACUUM}
READINGS = {"load": "a", "temperature": "20 degC", "residual_pressure": "0 Pa"}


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


def test_a_rebuilt_instrument_holds_over_what_was_set_in_the_old_one():
    tester = balance()
    job = use().stage("use", task="pressure", instrument=tester, **READINGS)
    job.set("instruments.tester.area.u", "1 ppm")
    job.stage("use", task="pressure", instrument=tester, **READINGS)
    assert pressures(job).u == approx([0.098])
    job.stage("use", task="pressure", instrument=balance(quantity(1e-4, u=1e-8)), **READINGS)
    assert pressures(job).u == approx([9.8])


@pytest.mark.parametrize(
    "twin", [copy.copy, copy.deepcopy, lambda j: pickle.loads(pickle.dumps(j))]
)
def test_what_was_set_outlives_an_equal_instrument(twin):
    job = use(load="a", temperature="20 degC").set("weights.steel.pieces.a.u", "1 g")
    job.set("instruments.tester.area", "200 mm^2").set("instruments.tester.area.u", "0 ppm")
    column = pressures(twin(job).stage("next", task="pressure", instrument=balance(), **READINGS))
    assert (*column.value, *column.u) == approx((49_000, 49))


def test_a_rebuilt_instrument_leaves_what_was_set_in_its_other_keys():
    job = use(load="a", temperature="20 degC").set("weights.steel.pieces.a.u", "1 g")
    job.set("instruments.tester.terms.stability", {"u": "168 Pa"})
    column = pressures(job.stage("use", task="pressure", instrument=balance(area=2e-4), **READINGS))
    assert (*column.value, *column.u) == approx((49_000, 175))


def test_a_rebuilt_quantity_holds_only_if_it_differs():
    def gravity(u):
        return quantity("9.8 m/s^2", U=u, k=2, name="g")

    job = use(load="a", temperature="20 degC").set("instruments.tester.area.u", "0 ppm")
    job.conditions(gravity=gravity("2 ppm")).set("quantities.g.u", "10 ppm")
    assert pressures(job.conditions(gravity=gravity("2 ppm"))).u == approx([0.98])
    assert pressures(job.conditions(gravity=gravity("4 ppm"))).u == approx([0.196])


def test_of_a_key_and_a_table_the_one_set_later_holds():
    job = use(load="a", temperature="20 degC").set("stages.use.trim", "10 g")
    assert pressures(job.set("stages.use.points", {"trim [g]": [100]})).value == approx([107_800])
    assert pressures(job.set("stages.use.trim", "10 g")).value == approx([98_980])


def test_an_uncertainty_without_a_unit_is_shown_in_that_of_its_value():
    assert 'such as "0.001 mm^2"' in refusal(use().set("instruments.tester.area.u", 0.001))
