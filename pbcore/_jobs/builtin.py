"""What the core itself contributes, through the same hooks as any plugin."""

from pbcore._balances.air_and_gravity import CipmAir, ShortAir, SiteGravity
from pbcore._balances.fluids import GASES, Fluid
from pbcore._jobs.stages import certificate_codes
from pbcore._jobs.tasks.load import LoadTask
from pbcore._jobs.tasks.pressure import PressureTask
from pbcore._kernel import codes
from pbcore._kernel.codes import Code
from pbcore._kernel.influences.influence_model import InfluenceModel
from pbcore._kernel.stages.task import Task
from pbcore._plugins.hooks import hookimpl
from pbcore._tables import cell_codes, table_codes


@hookimpl
def pbcore_tasks() -> list[type[Task]]:
    return [PressureTask, LoadTask]


@hookimpl
def pbcore_codes() -> list[Code]:
    modules = (codes, table_codes, cell_codes, certificate_codes)
    return [
        member for module in modules for member in vars(module).values() if isinstance(member, Code)
    ]


@hookimpl
def pbcore_fluids() -> tuple[Fluid, ...]:
    return GASES


@hookimpl
def pbcore_influences() -> list[InfluenceModel]:
    return [SiteGravity(), CipmAir(), ShortAir()]
