"""Instruments that are built from others: a differential pair, and a separator."""

from pathlib import Path

from pbcore.plugin import Code, Example, Instrument, Task, hookimpl
from pbcore_composite._codes import CODES
from pbcore_composite._differential import Differential
from pbcore_composite._separator import Separator
from pbcore_composite._zeroing import ZeroingTask

PBCORE_API = 1

_EXAMPLES = Path(__file__).parent / "examples"


@hookimpl
def pbcore_instruments() -> list[Instrument]:
    return [Differential(), Separator()]


@hookimpl
def pbcore_tasks() -> list[type[Task]]:
    return [ZeroingTask]


@hookimpl
def pbcore_codes() -> list[Code]:
    return CODES


@hookimpl
def pbcore_examples() -> list[Example]:
    return [
        Example(_EXAMPLES / "differential.toml", "Two balances, zeroed at their line pressure"),
        Example(_EXAMPLES / "separator.toml", "A gas balance that sets a pressure in oil"),
    ]
