"""Oil-operated pressure balances."""

from pbcore.plugin import Code, Example, Fluid, Instrument, Task, hookimpl
from pbcore_oil._balance import OilBalance
from pbcore_oil._closure import ClosureTask
from pbcore_oil._codes import CODES
from pbcore_oil._controlled_clearance import ControlledClearance
from pbcore_oil._examples import EXAMPLES
from pbcore_oil._liquids import LIQUIDS

PBCORE_API = 1


@hookimpl
def pbcore_instruments() -> list[Instrument]:
    return [OilBalance(), ControlledClearance()]


@hookimpl
def pbcore_tasks() -> list[type[Task]]:
    return [ClosureTask]


@hookimpl
def pbcore_codes() -> list[Code]:
    return list(CODES)


@hookimpl
def pbcore_fluids() -> list[Fluid]:
    return LIQUIDS


@hookimpl
def pbcore_examples() -> list[Example]:
    return EXAMPLES
