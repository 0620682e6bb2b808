"""Weighing, areas from dimensions, networks, and the impact of a changed standard."""

from pbcore.plugin import Code, Command, Example, Task, hookimpl
from pbcore_network._adjustment import codes as adjustment_codes
from pbcore_network._adjustment.adjust import AdjustTask
from pbcore_network._dimensions import codes as dimension_codes
from pbcore_network._dimensions.dimensional_area import DimensionalAreaTask
from pbcore_network._examples import EXAMPLES
from pbcore_network._impact.command import IMPACT
from pbcore_network._weighing import codes as weighing_codes
from pbcore_network._weighing.weighing import WeighingTask

PBCORE_API = 1


@hookimpl
def pbcore_tasks() -> list[type[Task]]:
    return [DimensionalAreaTask, AdjustTask, WeighingTask]


@hookimpl
def pbcore_commands() -> list[Command]:
    return [IMPACT]


@hookimpl
def pbcore_codes() -> list[Code]:
    return [*dimension_codes.CODES, *adjustment_codes.CODES, *weighing_codes.CODES]


@hookimpl
def pbcore_examples() -> list[Example]:
    return EXAMPLES
