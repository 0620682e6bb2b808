"""Instruments, quantities and tables as a script or a notebook makes them."""

import csv
import decimal
import math
import pickle
import subprocess
import sys

import attrs
import numpy as np
import pandas as pd
import pytest
from helpers import approx, cli, job, pressure, refusal, rows, write_example
from scripted import VACUUM, balance, use
from uncertainties import ufloat

import pbcore
from pbcore import quantity


def test_an_instrument_gives_a_pressure_without_a_stage():
    result = balance().pressure(load="a", temperature=293.15, **VACUUM)
    assert (result.value, result.u) == (approx(98_000, 1e-12), approx(0.98))


def test_arrays_give_a_column_with_a_shared_error():
    kelvins = quantity(np.array([293.15, 303.15]), u=1, unit="K")
    cold, warm = balance().pressure(load="a", temperature=kelvins, **VACUUM)
    assert warm.value == approx(98_000 / 1.0001, 1e-12)
    assert cold.u == approx(0.98 * math.sqrt(2))
    assert (warm - cold).u < 1e-3


def test_separate_calls_share_the_instruments_errors():
    tester = balance(ufloat(1e-4, 1e-9))
    one, two = (tester.pressure(load=load, temperature=293.15, **VACUUM) for load in "ab")
    assert (two.u, (two - 2 * one).u) == (approx(1.96), approx(0, abs=1e-9))


@attrs.frozen
class FromDatabase:
    input: str = "area of piston 17"
    identity: str = "row 17"
    value: float = 1e-4
    unit: str = "m^2"
    u: float = 2e-9


def test_a_labs_own_class_is_a_quantity():
    assert isinstance(FromDatabase(), pbcore.InfluenceQuantity)
    assert isinstance(quantity("1 m", u="1 mm"), pbcore.InfluenceQuantity)
    one, two = (
        balance(FromDatabase()).pressure(load=load, temperature=293.15, **VACUUM) for load in "ab"
    )
    assert rows(one)["area of piston 17"].contribution == approx(1.96)
    assert (two / one).u == approx(0, abs=1e-12)


COLUMNS = {"load": ["a", "a + b"], "temperature [degC]": np.array([20.0, 30.0])}


@pytest.mark.parametrize("points", [COLUMNS, pd.DataFrame(COLUMNS)], ids=["dict", "DataFrame"])
def test_columns_in_and_out(points):
    frame = use(points=points).run()["use"].points.to_pandas()
    assert list(frame["pressure"]) == approx([98_000, 294_000 / 1.0001], 1e-12)
    assert list(frame["pressure.u"]) == approx([0.98, 2.94 / 1.0001])
    assert list(frame["pressure.U"]) == approx([1.96, 5.88], 1e-3)
    assert frame["pressure"].dtype == float
    assert frame.attrs["units"]["pressure"] == "Pa"


def test_a_frames_stray_column_is_not_lost():
    assert "trimm" in refusal(use(points=pd.DataFrame(COLUMNS | {"trimm [g]": [1, 2]})))


@pytest.mark.parametrize("count", [2, 3000])
def test_results_pickle(count):
    points = {"temperature [K]": np.linspace(293.15, 303.15, count)}
    result = use(load="a", points=points).run()
    copy = pickle.loads(pickle.dumps(result))
    assert pbcore.to_json(copy) == pbcore.to_json(result)
    assert (pressure(copy, -1) - pressure(result, -1)).u == 0


def test_a_cell_can_be_run_again():
    started = use()
    for load in "ab":
        started.conditions(gravity="9.8 m/s^2").stage(
            "use",
            task="pressure",
            instrument=balance(),
            load=load,
            temperature="20 degC",
            residual_pressure="0 Pa",
        )
    assert pressure(started.run()).value == approx(196_000, 1e-12)


def test_setting_a_value_keeps_its_uncertainty():
    result = use().set("stages.use.temperature.value", "30 degC").run()
    assert pressure(result).value == approx(98_000 / 1.0001, 1e-12)
    assert rows(pressure(result))["stages.use.temperature"].u == 1
    assert not result.warnings


def test_setting_a_whole_key_says_what_is_lost():
    result = use().set("stages.use.temperature", "30 degC").run()
    assert pressure(result).u == approx(0.98 / 1.0001)
    assert "stages.use.temperature.value" in result.warnings[0]


def test_setting_a_key_replaces_its_column():
    result = use(points=COLUMNS).set("stages.use.temperature", "20 degC").run()
    assert list(result["use"].points["pressure"].value) == approx([98_000, 294_000], 1e-12)


def test_setting_a_key_of_an_instrument_that_was_passed():
    result = use().set("instruments.tester.area.value", "200 mm^2").run()
    assert pressure(result).value == approx(49_000, 1e-12)


def test_setting_a_key_of_a_file(tmp_path):
    file = write_example(tmp_path, "nrc")
    before = pressure(job(file).run()).value
    after = pressure(job(file).set("conditions.gravity.value", "9.8 m/s^2").run()).value
    assert after / before == approx(9.8 / 9.80616, 1e-7)


def test_a_mistyped_key_is_refused():
    assert "has: use" in refusal(use().set("stages.usr.temperature", "20 degC"))
    assert "temperature" in refusal(use().set("stages.use.temperatur", "20 degC"))


def test_a_table_and_its_csv_in_the_benchs_unit(tmp_path):
    result = use(points=COLUMNS, unit="bar").run()
    assert "0.980" in str(result["use"].points)
    pbcore.write_csv(result, tmp_path / "points.csv", bench_units=True)
    first = next(csv.DictReader((tmp_path / "points.csv").read_text().splitlines()))
    assert float(first["pressure [bar]"]) == approx(0.98, 1e-12)
    assert float(first["pressure.u [bar]"]) == approx(0.98e-5)


def test_the_command_writes_the_benchs_unit(tmp_path):
    file, points = write_example(tmp_path, "nrc"), tmp_path / "points.csv"
    assert cli("run", file, "--bench-units").status == 2
    assert cli("run", file, "--unit", "psi", "--csv", points, "--bench-units").status == 0
    assert "pressure.U [psi]" in points.read_text()


def test_one_object_is_one_error_in_every_call():
    def ratio(first, second):
        one = balance().pressure(load="a", temperature=first, **VACUUM)
        return balance().pressure(load="b", temperature=second, **VACUUM) / one

    first, second = (quantity(20, u=1, unit="degC") for _ in range(2))
    assert ratio(first, first).u == approx(0, abs=1e-12)
    assert ratio(first, second).u == approx(2e-5 * math.sqrt(2))


def test_two_objects_are_two_errors_in_propagate():
    first, second = quantity(1, u=0.1), quantity(1, u=0.1)
    a, again, b = (pbcore.propagate(lambda x: x, {"x": x}) for x in (first, first, second))
    assert ((a - again).u, (a - b).u) == (0, approx(0.1 * math.sqrt(2)))


@pytest.mark.parametrize(("unit", "factor"), [("ppm", 1e-6), ("%", 0.01), ("mm", 1e-3)])
def test_a_plain_uncertainty_is_in_the_unit_of_the_value(unit, factor):
    assert quantity(50, u=2, unit=unit).u == approx(2 * factor)


def test_a_blank_row_does_not_shift_the_others():
    kelvins = np.array([293.15, np.nan, 295])
    message = refusal(lambda: balance().pressure(load="a", temperature=kelvins, **VACUUM))
    assert "position 1" in message


def test_a_reference_has_no_value_to_set():
    started = use().conditions(gravity=quantity(9.8, u=0.001, unit="m/s^2", name="g"))
    assert "@quantities.g" in refusal(started.set("conditions.gravity.value", "9.81 m/s^2"))
    started.conditions(gravity=quantity(9.8, u=0.00098, unit="m/s^2", name="g"))
    result = pressure(started.set("quantities.g.value", "9.81 m/s^2").run())
    assert (result.value, rows(result)["quantities.g"].contribution) == approx((98_100, 9.8))


def test_the_air_and_the_coverage_are_replaced_whole():
    weather = {"pressure": "1000 hPa", "temperature": "20 degC", "humidity": "50 %"}
    for again in (lambda j: j.conditions(air=weather), lambda j: j.set("conditions.air", weather)):
        started = use().conditions(air={"density": "1.2 kg/m^3"}).evaluation(k=3)
        assert pressure(again(started).evaluation(coverage="95 %").run()).k == approx(1.96, 1e-4)


def test_a_job_and_an_instrument_pickle():
    copy = pickle.loads(pickle.dumps(use()))
    assert pressure(copy.run()).value == approx(98_000, 1e-12)


def test_a_database_may_give_decimals_but_must_give_u():
    def run(area):
        return balance(area).pressure(load="a", temperature=293.15, **VACUUM)

    assert run(FromDatabase(value=decimal.Decimal("0.0001"))).u == approx(1.96)
    assert "u = 0" in refusal(lambda: run(FromDatabase(u=None)))


def test_a_quantity_has_its_u_in_a_new_process():
    script = "import pbcore; print(pbcore.quantity('2 m', u='1 %').u)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "0.02"


def test_a_quantity_takes_part_in_arithmetic():
    force, area = pbcore.quantity("10 N", u="0.03 N"), pbcore.quantity("2 m^2", u="0.008 m^2")
    for found in (force / area, force.estimate / area, force / area.estimate, area**-1 * force):
        assert (found.value, found.u, found.unit) == (approx(5), approx(5 * 0.005), "Pa")
    assert (force.estimate * area / area - force).u == approx(0, abs=1e-12)
    assert (2 * force + -force).u == approx(0.03)
