"""A mistake in a plugin is told as what it is, at its author's line."""

import math
from pathlib import Path

import pytest
from helpers import approx, refusal

import pbcore
from pbcore._plugins.faults import fault_of_plugin
from pbcore.plugin import Input, Instrument, Outputs, Task
from pbcore.testing import check_job

KIND = "also gives it arrays"


def use(function, unit="Pa", reading="4 Pa"):
    class Model(Instrument):
        """A lab's model."""

        name = "model"
        readings = (Input("reading", unit, "What it shows"),)

        def pressure(self, x):
            return function(x.reading)

    points = [{"reading": {"value": reading, "u": "1 %"}}] * 2
    built = pbcore.Job().register(Model).instrument("it", model="model")
    return built.stage("use", task="pressure", instrument="it", points=points)


def told(built):
    with pytest.raises((TypeError, ValueError)) as caught:
        built.run()
    return fault_of_plugin(caught.value)


def test_an_ordinary_mistake_is_not_blamed_on_the_kind_of_number():
    message = told(use(lambda reading: reading + len(3)))
    assert Path(__file__).name in message
    assert "reading + len(3)" in message
    assert "TypeError: object of type 'int' has no len()" in message
    assert KIND not in message
    assert "pbcore/_" not in message


@pytest.mark.parametrize("function", [math.sqrt, lambda reading: reading if reading > 0 else 0])
def test_a_model_for_single_numbers_is_told_so(function):
    assert KIND in told(use(function))


def test_so_is_a_mistake_in_a_task():
    class Slip(Task):
        """A lab's task."""

        name = "slip"

        def evaluate(self, numbers):
            return Outputs(result={})

    message = told(pbcore.Job().register(Slip).stage("use", task="slip"))
    assert "unexpected keyword argument 'result'" in message
    assert "uncertain numbers" not in message


def test_the_kit_names_the_line():
    with pytest.raises(AssertionError, match=r"reading \+ len\(3\)"):
        check_job(use(lambda reading: reading + len(3)))


def test_a_division_by_zero_names_the_line():
    assert f"{Path(__file__).name}, line " in refusal(use(lambda reading: 1 / 0).run)


@pytest.mark.parametrize(
    ("unit", "reading", "in_si"),
    [
        ("m^3/mol", "22 cm^3/mol", 22e-6),
        ("J/(mol K)", "8.3 J/mol/K", 8.3),
        ("kg/mol", "28 g/mol", 0.028),
        ("F", "12 pF", 12e-12),
        ("F/Pa", "3 pF/kPa", 3e-15),
        ("S", "2 siemens", 2),
        ("W/(m K)", "25 mW/(m K)", 0.025),
        ("cd/m^2", "5 cd/cm^2", 5e4),
    ],
)
def test_any_si_unit_serves(unit, reading, in_si):
    (first, _) = use(lambda reading: reading, unit, reading).run()["use"].points["pressure"]
    assert (first.value, first.u) == approx((in_si, in_si / 100))
