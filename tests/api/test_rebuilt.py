"""What was set in a job, when a notebook builds its objects again or copies the job."""

import copy
import pickle

import pytest
from helpers import approx
from scripted import balance, use

from pbcore import quantity

READINGS = {"load": "a", "temperature": "20 degC", "residual_pressure": "0 Pa"}


def pressures(job):
    return job.run()["use"].points["pressure"]


def with_area(job, area, stage="use"):
    return job.stage(stage, task="pressure", instrument=balance(area), **READINGS)


def dropped(key):
    return pytest.warns(UserWarning, match=f"{key}: is stated anew")


def test_a_rebuilt_instrument_holds_over_what_was_set_in_the_old_one():
    tester = balance()
    job = use().stage("use", task="pressure", instrument=tester, **READINGS)
    job.set("instruments.tester.area.u", "1 ppm")
    job.stage("use", task="pressure", instrument=tester, **READINGS)
    assert pressures(job).u == approx([0.098])
    with dropped("instruments.tester.area.u"):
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
    with dropped("quantities.g.u"):
        assert pressures(job.conditions(gravity=gravity("4 ppm"))).u == approx([0.196])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("100 mm^2", "200 mm^2"),
        (1e-4, 2e-4),
        (quantity("100 mm^2", u="10 ppm"), quantity("200 mm^2", u="10 ppm")),
        (quantity("200 mm^2", u="10 ppm"), quantity("2 cm^2", u="10 ppm")),
    ],
)
def test_an_uncertainty_that_was_set_outlives_a_new_value(first, second):
    job = with_area(use(), first).set("instruments.tester.area.u", "20 ppm")
    column = pressures(with_area(job, second))
    assert (*column.value, *column.u) == approx((49_000, 0.98))


def test_a_value_that_was_set_outlives_a_new_uncertainty():
    job = with_area(use(), quantity("100 mm^2", u="10 ppm"))
    job.set("instruments.tester.area.value", "200 mm^2")
    column = pressures(with_area(job, quantity("100 mm^2", u="30 ppm")))
    assert (*column.value, *column.u) == approx((49_000, 1.47))


def test_a_new_bare_value_holds_over_a_value_that_was_set():
    job = with_area(use(), "100 mm^2").set("instruments.tester.area.value", "200 mm^2")
    with dropped("area.value") as caught:
        assert pressures(with_area(job, "400 mm^2")).value == approx([24_500])
    assert caught[0].filename == __file__


def test_a_new_named_quantity_holds_over_what_was_set_in_its_place():
    job = with_area(use(), quantity("100 mm^2", u="10 ppm", name="A"))
    job.set("instruments.tester.area", quantity("200 mm^2", u="2 ppm"))
    with dropped("area"):
        column = pressures(with_area(job, quantity("400 mm^2", u="30 ppm", name="A")))
    assert (*column.value, *column.u) == approx((24_500, 0.735))


def test_an_object_that_the_job_has_already_states_nothing_anew():
    job, area = with_area(use(), None, "next"), quantity("100 mm^2", u="30 ppm")
    with_area(job, area).set("instruments.tester.area.u", "2 ppm")
    assert pressures(with_area(job, area, "next")).u == approx([0.196])


def test_a_copy_leaves_its_original_alone():
    job = with_area(use(), "100 mm^2")
    twin = with_area(copy.copy(job).conditions(gravity="9.81 m/s^2"), "200 mm^2")
    assert (*pressures(job).value, *pressures(twin).value) == approx((98_000, 49_050))
