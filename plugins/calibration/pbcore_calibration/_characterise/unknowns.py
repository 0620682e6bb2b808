"""The inputs that a stage is to find, and the values from which the search starts."""

import math
from collections.abc import Sequence

import attrs

from pbcore.plugin import REFERENCE_TEMPERATURE, CorrectionTable, Input, Option, Side, Stage

FIND = Option("find", "The inputs of the test's model to fit, by their keys", type=list)


@attrs.frozen
class Unknown:
    """`unit` is its SI unit, and `plausible` the range that the model declares for it."""

    key: str
    unit: str
    start: float
    plausible: tuple[float, float]


def read_unknowns(stage: Stage, test: Side) -> list[Unknown]:
    keys = stage.option(FIND.name)
    inputs = [each for each in test.model.inputs if isinstance(each, Input)]
    findable = {each.name: each for each in inputs if _can_be_found(each, test)}
    choice = f"It can find {', '.join(findable)}" if findable else "It has none to find"
    if not keys:
        raise stage.refusal(f"names no input of the test. {choice}", FIND.name)
    for key in keys:
        if key not in findable:
            raise stage.refusal(f'"{key}" {_why_not(key, test)}. {choice}', FIND.name)
        if keys.count(key) > 1:
            raise stage.refusal(f'names "{key}" twice; name it once', FIND.name)
    return [_unknown(stage, test, findable[key]) for key in keys]


def names_of(unknowns: Sequence[Unknown]) -> str:
    """As in "area, tare and factor"."""
    *others, last = (unknown.key for unknown in unknowns)
    return f"{', '.join(others)} and {last}" if others else last


def _can_be_found(declaration: Input, test: Side) -> bool:
    if isinstance(declaration, CorrectionTable):
        return False
    is_in_mode = not declaration.modes or test.device.model_mode in declaration.modes
    is_a_setting = declaration.exact or declaration.name == REFERENCE_TEMPERATURE.name
    return is_in_mode and not (is_a_setting or test.device.listed(declaration.name))


def _why_not(key: str, test: Side) -> str:
    model = f'the model "{test.model.name}"'
    if any(reading.name == key for reading in test.model.readings):
        return f"is a reading of {model}, which each stage gives anew"
    if any(declaration.name == key for declaration in test.model.inputs):
        return f"is not one measured quantity of {model} in {test.mode} mode"
    return f"is no input of {model}"


def _unknown(stage: Stage, test: Side, declaration: Input) -> Unknown:
    key, stated = declaration.name, test.device.quantities.get(declaration.name)
    start = declaration.default if stated is None or stated.value is None else stated.value
    if start is None:
        start = _middle(*declaration.range)
    unit = declaration.unit or (stated.unit if stated else None)
    if start is None or unit is None:
        raise stage.refusal(
            f'the fit needs a value of {key} to start from; give "{test.name}" a rough one',
            FIND.name,
        )
    return Unknown(key, unit, start, declaration.range)


def _middle(low: float, high: float) -> float | None:
    """A start for an input that has only a plausible range."""
    if low <= 0 <= high:
        return 0.0
    return math.copysign(math.sqrt(low * high), low) if math.isfinite(low * high) else None
