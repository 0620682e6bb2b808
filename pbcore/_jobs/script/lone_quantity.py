"""A script's quantity by itself, as an estimate. Importing this makes that known to it."""

import attrs

from pbcore._jobs.plugins.registry import Registry
from pbcore._jobs.script.job import Job
from pbcore._jobs.script.objects import QuantityKeys, estimate_of
from pbcore._jobs.stages.stage import Stage
from pbcore._jobs.stages.task import Outputs, Task
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.instruments.declarations import Input
from pbcore._kernel.points.point import Numbers


class _Itself(Task):
    name = "itself"
    inputs = (Input("value", None, "The quantity"),)

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self.units = {"value": stage.units("value")[0]}

    def evaluate(self, numbers: Numbers) -> Outputs:
        return Outputs(results={"value": numbers.points[0]["value"]})


@estimate_of.register
def _estimate_of_quantity(item: QuantityKeys) -> Estimate:
    """Two quantities without a name are two inputs, however alike."""
    job = Job(registry=Registry(installed=False)).register(_Itself)
    job.stage(stage := item.input or f"quantity {item.serial}", task="itself", value=item)
    result = job.run()
    estimate, link = result[stage].results["value"], result.chain[-1]
    # This stage is no measurement, and stays in the chain only to carry a sensor's papers.
    return attrs.evolve(estimate, link="", stages=(link.id,) if link.standards else link.uses)
