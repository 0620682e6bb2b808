"""A heated reference in a gauge stage. It is on the same chamber as the gauge under test."""

from typing import Any

import attrs

from pbcore.plugin import OTHER_CONDITIONS, Point, Side, Stage
from pbcore_calibration._gauges import heating


@attrs.frozen
class _Gas:
    """A feed that gives the name of a gas."""

    name: str
    varies = False

    def number(self, point: Point) -> Any:
        return self.name


def in_gas_of_stage(stage: Stage, reference: Side) -> Side:
    """The reference, with the stage's `medium` and `gas_temperature` where it states none."""
    x, feeds = reference.values(stage.whole), dict(reference.feeds)
    if not (any(key.name == heating.HOT for key in reference.model.inputs) and x.has(heating.HOT)):
        return reference
    if stage.has("gas_temperature") and not x.has("gas_temperature"):
        feeds["gas_temperature"] = stage.feeds["gas_temperature"]
    medium = stage.option("medium")
    gas, taken = heating.gas_named(medium), x.fluid.name if x.has("fluid") else x.calibrated_gas
    if gas and not x.has("fluid"):
        feeds["calibrated_gas"] = _Gas(gas)
    elif medium and gas != heating.gas_named(taken):
        cure = "give both the same gas" if gas else f"{heating.GASES}, so name one of those"
        stage.warn(
            f'is {medium}, but the heated reference "{reference.name}" is corrected for '
            f"transpiration in {taken}; {cure}",
            "medium",
            code=OTHER_CONDITIONS,
        )
    return attrs.evolve(reference, feeds=feeds)
