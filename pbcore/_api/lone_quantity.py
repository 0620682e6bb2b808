"""A script's quantity by itself, as an `InfluenceQuantity` and as an estimate."""

import functools
import operator
from collections.abc import Callable
from typing import Any

import attrs

from pbcore._api.full_registry import Registry
from pbcore._api.job import Job
from pbcore._api.objects import QuantityKeys, quantity_keys
from pbcore._kernel import script_warnings
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.instruments.declarations import Input
from pbcore._kernel.points.point import Numbers
from pbcore._kernel.quantities.identities import identity
from pbcore._kernel.quantities.links import NO_LINK
from pbcore._kernel.stages.stage import Stage
from pbcore._kernel.stages.task import Outputs, Task

_Operator = Callable[[Any, Any], Estimate]


class _Itself(Task):
    name = "itself"
    inputs = (Input("value", None, "The quantity"),)

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self.units = {"value": stage.units("value")[0]}

    def evaluate(self, numbers: Numbers) -> Outputs:
        return Outputs(results={"value": numbers.points[0]["value"]})


def _of_estimates(operation: Callable[[Any, Any], Any]) -> tuple[_Operator, _Operator]:
    """An operator and its reflection, in which a quantity stands for its estimate."""
    return (
        lambda this, other: operation(this.estimate, other),
        lambda this, other: operation(other, this.estimate),
    )


class ScriptQuantity(QuantityKeys):
    """The `InfluenceQuantity` that `quantity` gives. `value`, `unit` and `u` are in SI units."""

    @property
    def identity(self) -> str:
        return identity(self.input, sorted(row.identity for row in self.estimate.budget))

    @property
    def value(self) -> float:
        return self.estimate.value

    @property
    def unit(self) -> str:
        return self.estimate.unit

    @property
    def u(self) -> float:
        return self.estimate.u

    @functools.cached_property
    def estimate(self) -> Estimate:
        """The quantity by itself as an estimate, for arithmetic."""
        return _estimate_of(self)

    __add__, __radd__ = _of_estimates(operator.add)
    __sub__, __rsub__ = _of_estimates(operator.sub)
    __mul__, __rmul__ = _of_estimates(operator.mul)
    __truediv__, __rtruediv__ = _of_estimates(operator.truediv)

    def __pow__(self, power: float) -> Estimate:
        return self.estimate**power

    def __neg__(self) -> Estimate:
        return -self.estimate


def quantity(
    value: Any = None, *, unit: str = "", name: str = "", **uncertainty: Any
) -> ScriptQuantity:
    """A quantity with its uncertainty, such as `quantity("335.92 mm^2", U="30 ppm", k=2)`.

    Plain numbers are in `unit`: `quantity(335.92, u=0.005, unit="mm^2")`. The value may also be an
    `uncertainties` number, an estimate, or an array for a column. A quantity with a `name` is one
    input wherever it is passed, as under `[quantities]`. Without one, it is an input of its own
    under each key.

    >>> quantity(335.92, u=0.005, unit="mm^2") == {"value": "335.92 mm^2", "u": "0.005 mm^2"}
    True
    """
    keys = quantity_keys(value, unit=unit, name=name, **uncertainty)
    return ScriptQuantity(keys, keys.written_unit, name)


def _estimate_of(item: QuantityKeys) -> Estimate:
    """Two quantities without a name are two inputs, however alike."""
    job = Job(registry=Registry(installed=False)).register(_Itself)
    job.stage(stage := item.input or f"quantity {item.serial}", task="itself", value=item)
    result = job.run()
    script_warnings.pass_on(result.findings, stacklevel=5)  # As from an operator.
    estimate, link = result[stage].results["value"], result.chain[-1]
    # This stage is no measurement, and stays in the chain only to carry a sensor's papers.
    return attrs.evolve(estimate, link=NO_LINK, stages=(link.id,) if link.standards else link.uses)
