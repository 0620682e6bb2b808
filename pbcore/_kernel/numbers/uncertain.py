"""The only module that touches `uncertainties`, whose next major version changes its API."""

import heapq
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

from uncertainties import UFloat, Variable

_NOTHING = Variable(0.0, 0.0)
_TURNS = itertools.count()


def is_uncertain(number: Any) -> bool:
    return isinstance(number, UFloat)


class _Meant(Variable):  # type: ignore[misc]
    """A variable that pbcore gave to a script. What it stands for lives as long as it does."""

    __slots__ = ("meaning",)
    __hash__ = object.__hash__


def unit_error(tag: str, meaning: object) -> Any:
    """A variable of value 0 and standard uncertainty 1. `meaning_of` gives its meaning back."""
    variable = _Meant(0.0, 1.0, tag=tag)
    variable.meaning = meaning
    return variable


def meaning_of(variable: Any) -> Any:
    return variable.meaning if type(variable) is _Meant else None


class _ErrorOfInput(Variable):  # type: ignore[misc]
    """The error of a model's input, as opposed to a variable that a script holds."""

    __slots__ = ()
    __hash__ = object.__hash__  # By identity, as its base's is, but without a call into Python.


class _Step(Variable):  # type: ignore[misc]
    """It stands for a number inside a model. Those of later `turn` may depend on it.

    It keeps the `last_sweep` that began with it, since many results may share that.
    """

    __slots__ = ("last_sweep", "slopes", "turn")
    __hash__ = object.__hash__


class _Label(Variable):  # type: ignore[misc]
    """An exact variable that carries an object through a script's arithmetic."""

    __slots__ = ("label",)
    __hash__ = object.__hash__


def labelled(number: Any, label: object) -> Any:
    """The same number. `labels_of` finds the label in whatever is calculated from it."""
    carrier = _Label(0.0, 0.0)
    carrier.label = label
    return settle(number + carrier)


def labels_of(number: Any) -> list[Any]:
    return [label for label, _ in slopes_by_label(number)]


def slopes_by_label(number: Any) -> list[tuple[Any, float]]:
    """Each label, with the derivative by the number that was given it."""
    pairs = number.derivatives.items()
    return [(variable.label, slope) for variable, slope in pairs if type(variable) is _Label]


def input_error(source: str) -> Any:
    """A variable of value 0 and u = 1 for a model to run on, tagged with its source's identity."""
    return _ErrorOfInput(0.0, 1.0, tag=source)


def with_errors(value: Any, errors: Sequence[tuple[Any, float]]) -> Any:
    """The value plus each `input_error` times its size, in one step for a load of many pieces."""
    slopes: dict[Any, float] = {}
    for error, size in reversed(errors):  # In the order that their sum would give.
        slopes[error] = slopes.get(error, 0.0) + size
    if is_uncertain(value):
        return settle(value + UFloat(0.0, slopes))
    return UFloat(value, slopes)


def value_of(number: Any) -> float:
    return float(number.nominal_value)


def spread_of(number: Any) -> float:
    return float(number.std_dev)


def slopes_of(number: Any) -> dict[str, float]:
    """The derivative by each source's unit error, which is that source's signed contribution."""
    if not is_uncertain(number):
        return {}
    slopes, steps = {}, {}
    for variable, slope in number.derivatives.items():
        if type(variable) is _ErrorOfInput:
            if slope:
                slopes[variable.tag] = float(slope)
        elif type(variable) is _Step:
            steps[variable] = slope
        elif variable.std_dev:
            raise ValueError(
                "the model uses an uncertain number that is none of its inputs; make it an input, "
                "so that it has a row in the budget"
            )
    return _with_steps(slopes, steps) if steps else slopes


def as_step(number: Any) -> Any:
    """A model's number as one variable, so that what follows does not carry all its derivatives."""
    if not is_uncertain(number):
        return number
    if not all(type(variable) in (_ErrorOfInput, _Step) for variable in number.derivatives):
        return number  # A script reads the derivatives of its own numbers itself.
    step = _Step(number.nominal_value, math.nan)
    step.slopes, step.turn, step.last_sweep = number.derivatives, next(_TURNS), ({}, {})
    return step


def _with_steps(direct: dict[str, float], steps: dict[Any, float]) -> dict[str, float]:
    """The slopes by each source: the `direct` ones, and those by way of the steps."""
    latest = max(steps, key=lambda step: step.turn)
    if latest.last_sweep[0] != steps:
        latest.last_sweep = steps, _swept(steps)
    slopes: dict[str, float] = latest.last_sweep[1].copy()
    for source, slope in direct.items():
        slopes[source] = slopes.get(source, 0.0) + slope
        if not slopes[source]:
            del slopes[source]
    return slopes


def _swept(steps: dict[Any, float]) -> dict[str, float]:
    """The chain rule from the last step back to the first, which passes each step once."""
    slopes, waiting = dict(steps), sorted((-step.turn, step) for step in steps)
    while waiting:
        _, step = heapq.heappop(waiting)
        by_step = slopes.pop(step)
        for variable, slope in step.slopes.items():
            if type(variable) is _Step and variable not in slopes:
                heapq.heappush(waiting, (-variable.turn, variable))
            slopes[variable] = slopes.get(variable, 0.0) + by_step * slope
    return {variable.tag: float(slope) for variable, slope in slopes.items() if slope}


def derivatives(number: Any) -> list[tuple[Any, float]]:
    """Each variable that a script's number depends on, with the derivative by it."""
    pairs = number.derivatives.items()
    return [(variable, float(slope)) for variable, slope in pairs if slope and variable.std_dev]


def tag_of(variable: Any) -> str:
    return str(variable.tag or "")


def linear(value: float, parts: Iterable[tuple[float, Any]]) -> Any:
    """The value plus each slope times its number. It is an uncertain number even with no parts."""
    return settle(sum((slope * number for slope, number in parts), value + 0 * _NOTHING))


def settle(number: Any) -> Any:
    """Work out the derivatives now. Left lazy, each reuse of a number walks its whole history."""
    if is_uncertain(number):
        number.derivatives  # noqa: B018
    return number
