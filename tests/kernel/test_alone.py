"""The kernel runs a chain with no job, no file and no piston."""

import math
import subprocess
import sys
from types import SimpleNamespace

import pytest

from pbcore._kernel.budgets.settings import Settings
from pbcore._kernel.findings import Findings
from pbcore._kernel.instruments.declarations import Role
from pbcore._kernel.instruments.device import BaseDevice
from pbcore._kernel.instruments.instrument import Instrument
from pbcore._kernel.instruments.side import BaseSide
from pbcore._kernel.mistakes import Place
from pbcore._kernel.points.feeds import Reading
from pbcore._kernel.points.point import Context
from pbcore._kernel.quantities.influence_quantity import InfluenceQuantity
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.quantity import Quantity
from pbcore._kernel.stages.first_order import evaluate
from pbcore._kernel.stages.handing_over import handover_of
from pbcore._kernel.stages.row_places import Rows
from pbcore._kernel.stages.stage import Stage
from pbcore._kernel.stages.task import Outputs, Task


class Transducer(Instrument):
    name = "transducer"

    def pressure(self, x):
        return x.gain * x.voltage


class FindGain(Task):
    units = {"gain": "Pa/V"}  # noqa: RUF012

    def evaluate(self, numbers):
        (point,) = numbers.points
        return Outputs(results={"gain": point["pressure"] / point["voltage"]})


class Measure(Task):
    units = {"pressure": "Pa"}  # noqa: RUF012

    def evaluate(self, numbers):
        return Outputs(results={"pressure": self.stage.side().pressure(numbers.points[0])})


def stated(name, value, u, unit):
    return Quantity.of(SimpleNamespace(input=name, identity=name, value=value, u=u, unit=unit))


def feeds(**quantities):
    return {key: Reading(quantity) for key, quantity in quantities.items()}


def run(task, name, ledger, inputs, sides):
    context = Context(name, inputs, ledger, occasions=[name])
    stage = Stage(name, context, Place(key=name), Rows("", "", [1]), sides, {}, Findings(), {})
    return evaluate(task(stage), ledger, Settings())


def test_a_voltmeters_error_cancels_between_two_stages():
    ledger, voltage = Ledger(), stated("voltmeter", 5, 0.01, "V")
    inputs = feeds(pressure=stated("standard", 100, 0.003, "kPa"), voltage=voltage)
    gain = handover_of(run(FindGain, "calibration", ledger, inputs, {})).results["gain"]
    assert isinstance(gain, InfluenceQuantity)
    assert gain.u == pytest.approx(20_000 * math.hypot(0.002, 30e-6))

    device = BaseDevice("transducer", "1", Transducer(), "gauge", {}, {"gain": gain}, {}, Place())
    side = BaseSide(device, Role(), feeds(gain=gain, voltage=voltage), terms=())
    (pressure,) = run(Measure, "use", ledger, {}, {"": side}).estimates.values()
    assert (pressure.value, pressure.u) == pytest.approx((100_000, 3))
    assert pressure.budget[0].input == "standard"


def test_that_chain_loads_no_other_layer():
    script = (
        f"import runpy, sys; runpy.run_path({__file__!r})"
        "['test_a_voltmeters_error_cancels_between_two_stages'](); print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    layers = {name.split(".")[1] for name in done.stdout.split() if name.startswith("pbcore.")}
    assert layers == {"_kernel", "_on_need", "_version"}
