"""Zeroing a differential pair at its line pressure."""

import attrs
import numpy as np

from pbcore import StageResult
from pbcore.maths import Number, total
from pbcore.plugin import Calibration, HoldsFor, Numbers, Outputs, Point, Role, Stage, Task
from pbcore.presentation import Advice, amount
from pbcore_composite._codes import LARGE_ZERO
from pbcore_composite._differential import Differential, line_pressure, line_tolerance
from pbcore_composite._scatter import IN_USE, REPEATABILITY, ZeroScatter

_LARGEST_ZERO = 1e-3
"""As a part of the line pressure."""
_SMALL = 100.0
"""In Pa. A zero below this is plausible at any line pressure."""


class ZeroingTask(Task):
    """Zeroes a differential pair, from equilibria with both sides joined at the line pressure."""

    name = "zeroing"
    roles = (Role(),)
    inputs = (REPEATABILITY,)
    titles = {IN_USE: "Scatter of the equilibrium in use"}  # noqa: RUF012
    units = {"zero": "Pa", "difference": "Pa"}  # noqa: RUF012
    holds_for = {"zero": HoldsFor(kind="offset")}  # noqa: RUF012
    fits_points = True

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self._pair = stage.side()
        if not isinstance(self._pair.model, Differential):
            raise stage.refusal(
                f'"{self._pair.name}" is no pair; name an instrument with model = "differential"',
                "instrument",
            )
        differences = stage.each(self._difference)
        lines = stage.each(lambda point: line_pressure(self._pair.values(point)))
        self._line = float(lines.mean())
        for part in self._pair.parts:
            stage.review(part, stage.each(part.pressure))
        self._review(differences, lines)
        stage.repeats([range(len(lines))], lines)
        self._scatter = ZeroScatter(stage, self._difference, self._line)
        self.calibration = Calibration(
            "",
            {"zero": "zero", "line_pressure": self._line},
            self._scatter.terms,
            renews_papers=False,
        )

    def _difference(self, point: Point) -> Number:
        """What the pair gives without an earlier zero. Its own terms apply when it is used."""
        given = self._pair.model.pressure(self._pair.values(point).replace(zero=0.0))
        return given - self._pair.without_stage_terms(point, 0.0)

    def _review(self, differences: np.ndarray, lines: np.ndarray) -> None:
        if np.ptp(lines) > line_tolerance(self._line):
            raise self.stage.refusal(
                "these equilibria are at different line pressures; make a stage for each", "points"
            )
        largest = max(_LARGEST_ZERO * abs(self._line), _SMALL)
        if large := np.flatnonzero(abs(differences) > largest).tolist():
            self.stage.warn(
                "the sides differ by over 0.1 % of the line pressure, though they are joined; "
                "check the loads and the readings",
                points=large,
                code=LARGE_ZERO,
            )

    def evaluate(self, numbers: Numbers) -> Outputs:
        view = Point.averaged if self._scatter.counts_stated_errors else Point.shared
        mean = total(self._difference(view(p)) for p in numbers.points) / len(numbers.points)
        return Outputs(
            points=[{"difference": self._difference(point)} for point in numbers.points],
            results={"zero": mean + numbers[self._scatter.of_zero]},
        )

    def describe(self, result: StageResult) -> StageResult:
        line = amount(self._line, "Pa", result.unit, digits=5)
        notes = [f"The zero holds for a line pressure of {line}."]
        if self._scatter.in_use:
            size = amount(self._scatter.in_use, "Pa", result.unit)
            notes.append(f"Each later equilibrium carries a standard uncertainty of {size}.")
            if self._scatter.of_stage_terms:
                notes.append(
                    Advice("That covers this stage's per_point terms. State them only here.")
                )
        return attrs.evolve(
            result,
            points=attrs.evolve(result.points, title="Equilibria"),
            figures={"line_pressure": self._line},
            notes=notes,
        )
