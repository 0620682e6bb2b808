"""The pressure under the test's piston at each equilibrium."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import attrs
import numpy as np

from pbcore.maths import Number, is_zero
from pbcore.plugin import (
    HEAD,
    Input,
    Loading,
    Numbers,
    PistonInstrument,
    Point,
    Side,
    Stage,
    Values,
)

HEAD_OF_REFERENCE = attrs.evolve(HEAD, help="Height of the reference's level above the test's")
DIFFERENCE = Input(
    "difference", "Pa", "Test minus reference, from a transducer", range=(-1e6, 1e6), default=0.0
)
DIFFERENCE_ZERO = attrs.evolve(
    DIFFERENCE, name="difference_zero", help="Its reading with the by-pass open, to subtract"
)

_T = TypeVar("_T")


def pressure_at_test(reference: Side, point: Point) -> Number:
    """The reference's pressure, with the stage's head and its `difference`."""
    pressure = reference.pressure(point)
    difference = point[DIFFERENCE.name] - point[DIFFERENCE_ZERO.name]
    return pressure if is_zero(difference) else pressure + difference


def check_zero(stage: Stage) -> None:
    if stage.states(DIFFERENCE_ZERO.name) and not stage.states(DIFFERENCE.name):
        raise stage.refusal(
            "missing, though its zero is given; add the reading with the by-pass closed",
            DIFFERENCE.name,
        )


class Equilibria:
    def __init__(self, stage: Stage, reference: Side, test: Side, model: PistonInstrument) -> None:
        self.stage, self.reference, self.test, self.model = stage, reference, test, model
        check_zero(stage)
        self.pressures = stage.each(self.pressure)
        stage.review(reference, self.pressures)
        stage.review(test, self.pressures)
        ratios = stage.each(
            lambda point: (loading := self.loading(point)[1]).pressure * loading.force
        )
        if wrong := np.flatnonzero(~(ratios > 0)).tolist():
            raise stage.refusal(
                "no pressure is left to carry the test's load; check the loads, the head and "
                "the modes",
                points=wrong,
            )

    def pressure(self, point: Point) -> Number:
        return pressure_at_test(self.reference, point)

    def loading(self, point: Point) -> tuple[Number, Loading]:
        pressure = self.pressure(point)
        return pressure, self.loading_at(point, pressure, self.test.values(point))

    def loading_at(self, point: Point, pressure: Number, x: Values) -> Loading:
        """The stage's own terms for the test, such as its spin, carry a part of the pressure."""
        return self.model.loading(x, self.test.without_stage_terms(point, pressure))

    def calibrated_range(self, used: Sequence[int]) -> dict[str, float]:
        pressures = self.pressures[list(used)]
        return {"range.low": float(pressures.min()), "range.high": float(pressures.max())}

    def declares(self, key: str) -> bool:
        return any(declaration.name == key for declaration in self.model.inputs)


def alone_and_viewed(
    numbers: Numbers, function: Callable[[Point], _T], *views: Callable[[Point], Point]
) -> list[list[_T]]:
    """The function at each point by itself, and then in each view of the points."""
    alone = [function(point) for point in numbers.points]
    viewed = [
        [
            function(view(point)) if point.has_own_errors else kept
            for point, kept in zip(numbers.points, alone, strict=True)
        ]
        for view in views
    ]
    return [alone, *viewed]
