"""Refusing a model that mixes the items of an array, as `np.mean([a, b])` does.

Such a model is right on single numbers, and silently wrong on a long table or on trials.
"""

import contextlib
from collections.abc import Mapping

import numpy as np

from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.points.arithmetic import PLAIN, Arithmetic, Parts
from pbcore._kernel.quantities.links import Path
from pbcore._kernel.stages.task import Task, outputs_by_path

_MIXES = (
    "a model of this stage mixes its {}, as np.mean, np.sum or np.max of a list would; write it "
    "with arithmetic, such as (a + b) / 2, or with pbcore.maths.total"
)


class _TwoTrials(Arithmetic):
    """The first has no errors. In the second each error is `size` times its u."""

    has_errors = True

    def __init__(self, size: float) -> None:
        self._errors = np.array([0.0, size])

    def combine(self, value: Number, parts: Parts) -> Number:
        return value + self._errors * sum(u for _, u in parts)


def check_trials(task: Task, estimates: Mapping[Path, Estimate]) -> None:
    """The first of two trials may not depend on the second."""
    widest: dict[str, float] = {}
    for estimate in estimates.values():
        widest[estimate.unit] = max(estimate.u, widest.get(estimate.unit, 0.0))

    def differ(first: Mapping[Path, float], second: Mapping[Path, float]) -> bool:
        return any(_differ(first[p], second[p], widest[e.unit]) for p, e in estimates.items())

    with contextlib.suppress(ArithmeticError):  # The trials themselves will tell of that.
        above = _first_trial(task, 0.1)
        values = {path: estimate.value for path, estimate in estimates.items()}
        # Against the values alone, mere rounding could look like a fault.
        if differ(above, values) and differ(above, _first_trial(task, -0.1)):
            raise task.stage.refusal(_MIXES.format("Monte Carlo trials"))


def check_rows(task: Task, name: str, values: np.ndarray, u: np.ndarray) -> None:
    """A row of a long table must give what it gives alone."""
    for row in (0, len(values) // 2, len(values) - 1):
        alone = task.evaluate(task.stage.numbers_in(PLAIN, [row])).points[0][name]
        if _differ(values[row], float(alone), u[row]):
            raise task.stage.refusal(_MIXES.format("points"))


def _first_trial(task: Task, size: float) -> dict[Path, float]:
    with np.errstate(all="ignore"):
        outputs = task.evaluate(task.stage.numbers_in(_TwoTrials(size), task.stage.indices))
    return {path: float(np.ravel(number)[0]) for path, number in outputs_by_path(outputs)}


def _differ(first: float, second: float, u: float) -> bool:
    return abs(first - second) > 1e-4 * u + 1e-10 * abs(first)
