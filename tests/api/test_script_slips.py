"""Slips of a script that would give a wrong number, or an error that explains nothing."""

import csv
import json
import math
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import approx
from scripted import VACUUM, balance

import pbcore
from pbcore import quantity


def pressure(**keys):
    """98 kPa on an exact area. One kelvin changes it by 0.98 Pa."""
    return balance(area=1e-4).pressure(**{"load": "a", "temperature": 293.15, **VACUUM, **keys})


def measured(**figures):
    rows = [pbcore.BudgetRow("mass", "mass 17", contribution=5.2, share=1.0)]
    usual = {"value": 1e5, "unit": "Pa", "u": 5.2, "dof": 50.0, "k": 2.0, "U": 11.0}
    return SimpleNamespace(**usual | figures, budget=rows)


@pytest.mark.parametrize(("unit", "U", "in_si"), [("Pa", 11, 11), ("kPa", 25, 25_000)])
def test_a_foreign_budget_keeps_its_own_expanded_uncertainty(tmp_path, unit, U, in_si):
    budget = measured(unit=unit, U=U)
    assert json.loads(pbcore.to_json(budget))["stages"]["budget"]["results"]["value"]["U"] == in_si
    pbcore.write_report(budget, tmp_path / "b.txt")
    assert f"± {U}) {unit}" in (tmp_path / "b.txt").read_text(encoding="utf-8")
    pbcore.write_csv(budget, tmp_path / "b.csv")
    (row,) = csv.DictReader((tmp_path / "b.csv").read_text(encoding="utf-8-sig").splitlines())
    assert {float(row[heading]) for heading in row if "U" in heading} == {in_si}
    assert approx([U]) == pbcore.Estimates.of([budget]).to(unit).U


@pytest.mark.parametrize("U", [-10, math.nan])
def test_a_foreign_budget_needs_an_expanded_uncertainty(U):
    with pytest.raises(pbcore.InputError, match="a finite number of at least 0"):
        pbcore.to_json(measured(U=U))


def test_results_with_different_quantities_of_one_name_are_told_of():
    first, second = (
        pressure(temperature=quantity(celsius, u=1, unit="degC", name="th")) for celsius in (20, 21)
    )
    with pytest.warns(UserWarning, match=r"quantities\.th: two different") as caught:
        difference = first - second
    assert caught[0].filename == __file__
    assert difference.u == approx(0.98 * math.sqrt(2), 1e-4)
    assert (difference + first).u == approx(0.98 * math.sqrt(5), 1e-4)  # It is said once.
    with pytest.warns(UserWarning, match=r"quantities\.th: two different"):
        pbcore.propagate(lambda a, b: a - b, {"a": first, "b": second}, unit="Pa")


def test_different_quantities_of_one_name_are_told_of_in_arithmetic():
    def named(value):
        return quantity(value, u="10 Pa", name="n")

    assert (named("1 kPa") - named("1 kPa")).u == 0
    with pytest.warns(UserWarning, match=r"quantities\.n: two different"):
        assert (pressure() + named("1 kPa") - named("2 kPa")).u == approx(10 * math.sqrt(2))


def test_a_named_uncertainty_is_one_error_for_any_value():
    sensor = quantity(u="1 K", name="th")
    first, second = (
        pressure(temperature={"value": f"{celsius} degC", "sensor": sensor}) for celsius in (20, 21)
    )
    assert first.u == approx(0.98)
    assert (first - second).u == approx(0.98 * (1 - 1 / 1.00001**2), 1e-6)


def test_readings_without_a_name_are_two_errors_without_a_word():
    first, second = (pressure(temperature=quantity(20, u=1, unit="degC")) for _ in range(2))
    assert (first - second).u == approx(0.98 * math.sqrt(2))


def test_one_unnamed_quantity_under_two_keys_of_a_call_is_told_of():
    term, celsius = quantity(u="1 Pa"), quantity(20, u=1, unit="degC")
    with pytest.warns(UserWarning, match="is the same object as"):
        assert pressure(terms={"x": term, "y": term}).u == approx(math.sqrt(2))
    with pytest.warns(UserWarning, match="is the same object as"):
        found = pbcore.propagate(lambda a, b: a - b, {"a": celsius, "b": celsius}, unit="K")
    assert found.u == approx(math.sqrt(2))
    air = {"air_temperature": celsius, "air_pressure": 1e5, "air_humidity": "40 %"}
    with pytest.warns(UserWarning) as caught:
        pressure(temperature=celsius, **air)
    assert any("is the same object as" in str(warning.message) for warning in caught)


def test_a_ufloat_is_not_taken_back_in_another_unit():
    shown = pressure(temperature=quantity(20, u=1, unit="degC")).to("kPa")
    celsius = quantity(20, u=1, unit="degC").estimate.to("degC")
    for number, unit in [
        (shown.ufloat, "kPa"),
        (shown.ufloat + 5, "kPa"),
        (celsius.ufloat, "degC"),
    ]:
        with pytest.raises(pbcore.InputError, match="the ufloat of a result is in"):
            _ = quantity(number, unit=unit).estimate
    for number, unit in [(shown.ufloat, "Pa"), (shown.ufloat / 1000, "kPa")]:
        again = quantity(number, unit=unit)
        assert (again.value, again.u) == approx((98_000, 0.98))
    assert quantity(celsius.ufloat - 273.15, unit="degC").value == approx(293.15)


def test_a_column_of_ufloats_is_not_taken_back_in_another_unit():
    column = pbcore.Estimates.of([quantity(0.1, u=0.01, unit="kg").estimate]).to("g")
    with pytest.raises(pbcore.InputError, match="the ufloat of a result is in kg"):
        pressure(trim=quantity(column.ufloat, unit="g"))
    assert pressure(trim=quantity(column.ufloat, unit="kg")).value == approx([107_800])


@pytest.mark.parametrize("name", ["value", "u", "dof", "k", "U", "U_reported"])
def test_a_script_may_change_the_arrays_of_a_column(name):
    column = pressure(temperature=quantity([20, 20], u=1, unit="degC", dof=9))
    figures = getattr(column, name)
    figures /= 1000
    assert getattr(column, name) == approx(1000 * figures)
    assert (column.value[0], column.U[0]) == approx((98_000, column[0].U))


def test_a_labs_own_quantity_may_not_have_no_degrees_of_freedom():
    row = SimpleNamespace(input="t", identity="t 1", value=20.0, unit="degC", u=1.0, dof=0)
    with pytest.raises(pbcore.InputError, match="a number of at least 1 is needed"):
        pressure(temperature=row)


def test_a_column_or_a_budget_in_the_wrong_place_gets_a_clear_error(tmp_path):
    column = pressure(temperature=np.array([293.15, 294.15]))
    for term in (column, quantity(column), quantity([1, 2], u=1, unit="Pa")):
        with pytest.raises(pbcore.InputError, match=r"terms\.x: a term is one quantity"):
            pressure(terms={"x": term})
    with pytest.raises(pbcore.InputError, match="one item of a column"):
        pbcore.write_report(column, tmp_path / "b.txt")
    with pytest.raises(pbcore.InputError, match="a record needs the result of a whole job"):
        pbcore.save_record(measured(), tmp_path / "r.json")


def test_a_relative_uncertainty_of_zero_is_told_of_in_arithmetic():
    with pytest.warns(UserWarning, match="a relative uncertainty of a zero value") as caught:
        assert (pressure() + quantity("0 Pa", u="10 ppm")).u == 0
    assert caught[0].filename == __file__
