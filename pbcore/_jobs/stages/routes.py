"""The routes by which an input reaches a result, to tell one that cancels from a small one."""

from collections.abc import Collection
from typing import Any

import attrs
import numpy as np

from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.numbers.gradient import Gradient
from pbcore._kernel.points.arithmetic import Arithmetic, Parts
from pbcore._kernel.quantities.links import Path
from pbcore._kernel.quantities.sources import Source
from pbcore._kernel.stages.first_order import Evaluated
from pbcore._kernel.stages.task import outputs_by_path


@attrs.frozen(eq=False)
class Routes:
    """`gross` has, for each output, what each input would contribute if no two routes cancelled.

    An input that is not there does not reach that output. `read_exact` holds the inputs that a
    model read without their errors, and `in_scatter` those that a task left to its scatter.
    """

    gross: dict[Path, dict[str, float]]
    read_exact: set[str]
    in_scatter: set[str]


def trace(evaluated: Evaluated, inputs: Collection[str]) -> Routes:
    """Evaluate the stage once more, following only these inputs."""
    stage, arithmetic = evaluated.task.stage, _Tracer(inputs)
    indices = [slice(None)] if evaluated.columns else stage.indices
    try:
        with np.errstate(all="ignore"):
            outputs = dict(
                outputs_by_path(evaluated.task.evaluate(stage.numbers_in(arithmetic, indices)))
            )
    except (TypeError, AttributeError):  # A lab's task may do more than this arithmetic knows.
        return Routes({}, arithmetic.entered | arithmetic.exact.entered, arithmetic.in_scatter)
    gross = {
        path: {name: _largest(slope) for name, slope in number.slopes.items()}
        for path, number in outputs.items()
        if isinstance(number, Gradient)
    }
    return Routes(gross, arithmetic.exact.entered, arithmetic.in_scatter)


def _largest(slope: Number) -> float:
    return float(slope.max() if isinstance(slope, np.ndarray) else slope)


class _Gross(Gradient):
    """Its derivatives add up in magnitude."""

    __slots__ = ()

    @staticmethod
    def _taken(slope: Any) -> Any:
        return abs(slope)


class _Listener(Arithmetic):
    """Plain values, with a note of the inputs that were read."""

    has_errors = True

    def __init__(self) -> None:
        self.entered: set[str] = set()

    def combine(self, value: Number, parts: Parts) -> Number:
        self.entered.update(source.input for source, _ in parts)
        return value


class _Tracer(_Listener):
    def __init__(self, inputs: Collection[str]) -> None:
        super().__init__()
        self.in_scatter: set[str] = set()
        self._inputs, self._exact = inputs, _Listener()

    @property
    def exact(self) -> _Listener:
        return self._exact

    def note_in_scatter(self, source: Source) -> None:
        self.in_scatter.add(source.input)

    def combine(self, value: Number, parts: Parts) -> Number:
        slopes: dict[str, Any] = {}
        for source, u in parts:
            if source.input in self._inputs:
                slopes[source.input] = slopes.get(source.input, 0.0) + abs(u)
        self.entered.update(slopes)
        return value + _Gross(0.0, slopes) if slopes else value
