"""The budget of any function of some quantities."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from pbcore._api.full_registry import Registry
from pbcore._api.job import Job
from pbcore._api.objects import QuantityKeys, is_unnamed_error, with_own_serial
from pbcore._kernel import script_warnings
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.namesakes import warn_of_namesakes
from pbcore._kernel.codes import REDUNDANT_KEY
from pbcore._kernel.instruments.declarations import Input
from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.points.point import Numbers
from pbcore._kernel.stages.stage import Stage
from pbcore._kernel.stages.task import Outputs, Task
from pbcore._kernel.units.parsing import is_si, parse_unit, si_name

Units = str | Sequence[str] | Mapping[str, str]
_NO_CMC = "has no effect, as it holds only for the pressures of an instrument; remove it"


def propagate(
    model: Callable[..., Number],
    inputs: Mapping[str, Any],
    *,
    unit: Units = "1",
    correlations: Mapping[tuple[str, str], float] | None = None,
    **evaluation: Any,
) -> Any:
    """The result of any `model`, a function of the named `inputs` in SI units, with its budget.

    A model that returns a tuple or a dict gives such a one of estimates. `unit` is the result's SI
    unit, or one for each result. Other arguments are keys of `[evaluation]`.

    >>> sides = {"a": {"value": "2 m", "u": "3 mm"}, "b": "5 m"}
    >>> area = propagate(lambda a, b: a * b, sides, unit="m^2")
    >>> area.value, round(area.u, 6)
    (10.0, 0.015)
    """
    stated = (
        unit.values() if isinstance(unit, Mapping) else [unit] if isinstance(unit, str) else unit
    )
    for each in map(parse_unit, stated):
        if not is_si(each):
            raise ValueError(f'a model works in SI units; give unit="{si_name(each.dimension)}"')
    formula = _Formula(model, list(inputs), unit)
    result = _job(formula, inputs, correlations or {}).evaluation(**evaluation).run()
    script_warnings.pass_on(result.findings, stacklevel=2)
    given = [item for item in inputs.values() if isinstance(item, Estimate)]
    warn_of_namesakes(given, stacklevel=2)
    if "cmc" in evaluation:
        script_warnings.warn("cmc", _NO_CMC, REDUNDANT_KEY, stacklevel=2)
    return formula.shaped(result["model"].results)


class _Formula:
    """A script's function, as the model of a task. `returned` is what it last gave."""

    def __init__(self, model: Callable[..., Number], names: list[str], unit: Units) -> None:
        self.keys = {name: f"x{position}" for position, name in enumerate(names)}
        self._model, self._unit = model, unit
        self._returned: Any = None

    def results(self, numbers: Numbers) -> dict[str, Number]:
        point = numbers.points[0]
        self._returned = self._model(**{name: point[key] for name, key in self.keys.items()})
        return _by_name(self._returned)

    def units(self, stage: Stage) -> dict[str, str]:
        """Only a call tells what the results are."""
        results = self.results(stage.plain)
        if any(np.size(number) != 1 for number in results.values()):
            raise ValueError("the model returns an array; return a tuple or a dict of numbers")
        names = list(results)
        if isinstance(self._unit, str):
            return dict.fromkeys(names, self._unit)
        units = _by_name(self._unit)
        if not units.keys() <= set(names):
            raise ValueError(f"unit must follow the model's results: {', '.join(names)}")
        return dict.fromkeys(names, "1") | units

    def shaped(self, results: Mapping[str, Estimate]) -> Any:
        if isinstance(self._returned, Mapping):
            return {name: results[str(name)] for name in self._returned}
        if isinstance(self._returned, tuple | list):
            return tuple(results.values())
        return results["value"]


def _by_name(returned: Any) -> dict[str, Any]:
    if isinstance(returned, Mapping):
        return {str(name): number for name, number in returned.items()}
    if isinstance(returned, tuple | list):
        return {str(position): number for position, number in enumerate(returned)}
    return {"value": returned}


def _task(formula: _Formula) -> type[Task]:
    class Model(Task):
        name = "model"
        inputs = tuple(Input(key, None, name) for name, key in formula.keys.items())

        def __init__(self, stage: Stage) -> None:
            super().__init__(stage)
            self.units = formula.units(stage)

        def evaluate(self, numbers: Numbers) -> Outputs:
            return Outputs(results=formula.results(numbers))

    return Model


def _job(
    formula: _Formula, inputs: Mapping[str, Any], correlations: Mapping[tuple[str, str], float]
) -> Job:
    job = Job(registry=Registry(installed=False)).register(_task(formula))
    quantities = {name: with_own_serial(item) for name, item in inputs.items()}
    for first, second in correlations:
        if is_unnamed_error(inputs.get(second)) and inputs[second] is inputs.get(first):
            # Their stated correlation shows that two errors are meant, so no warning is due.
            quantities[second] = QuantityKeys(quantities[second], inputs[second].written_unit)
    job.quantities(**quantities)
    job.stage("model", task="model", **{k: f"@quantities.{n}" for n, k in formula.keys.items()})
    for pair, r in correlations.items():
        first, second = (getattr(inputs.get(name), "input", "") or name for name in pair)
        job.correlation(f"quantities.{first}", f"quantities.{second}", r)
    return job
