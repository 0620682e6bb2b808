"""The FPG8601 force-balanced piston gauge."""

from pbcore.plugin import Code, Example, Instrument, hookimpl
from pbcore_fpg8601._codes import CODES
from pbcore_fpg8601._examples import EXAMPLES
from pbcore_fpg8601._model import Fpg8601

PBCORE_API = 1


@hookimpl
def pbcore_instruments() -> list[Instrument]:
    return [Fpg8601()]


@hookimpl
def pbcore_examples() -> list[Example]:
    return EXAMPLES


@hookimpl
def pbcore_codes() -> list[Code]:
    return CODES
