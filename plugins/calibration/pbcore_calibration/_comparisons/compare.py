"""The difference between two results."""

import math

import attrs

from pbcore import Estimate, Estimates, StageResult
from pbcore.plugin import Column, Input, Numbers, Outputs, Stage, Task

_ROUNDING = 1e-13
"""Results that differ by less than this part are equal but for the arithmetic."""
_BY_CMC = "U and En count each result with the U that it is reported with, which a CMC has raised."


class CompareTask(Task):
    """The difference between two results and its En, with their covariance."""

    name = "compare"
    inputs = (
        Input("first", None, 'A result, such as "@stages.NAME.area", or a quantity'),
        Input("second", None, "What is subtracted from it"),
    )

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        unit, other = stage.units("first")[0], stage.units("second")[0]
        if unit != other:
            raise stage.refusal(
                f"is in {other}, and first in {unit}; compare two of a kind", "second"
            )
        self.units = {"difference": unit}
        self._noise = _ROUNDING * float(abs(stage.each(lambda point: point["first"])).max())

    def evaluate(self, numbers: Numbers) -> Outputs:
        rows = [{"difference": point["first"] - point["second"]} for point in numbers.points]
        return Outputs(points=rows) if len(rows) > 1 else Outputs(results=rows[0])

    def describe(self, result: StageResult) -> StageResult:
        pairs = zip(self.stage.cells("first"), self.stage.cells("second"), strict=True)
        margins = [math.hypot(first.margin, second.margin) for first, second in pairs]
        if result.results:
            return self._of_one_pair(result, margins[0])
        differences = list(map(_as_reported, result.points["difference"], margins))
        columns = [
            attrs.evolve(result.points.column("difference"), values=Estimates.of(differences)),
            Column(
                "en",
                [self._en(each.value, each.U_reported) for each in differences],
                "1",
                heading="En",
                like=0.1,
            ),
        ]
        points = attrs.evolve(result.points, columns=columns)
        return attrs.evolve(result, points=points, notes=[_BY_CMC] * any(margins))

    def _of_one_pair(self, result: StageResult, margin: float) -> StageResult:
        difference = _as_reported(result.results["difference"], margin)
        en = self._en(difference.value, difference.U_reported)
        verdict = "agree" if abs(en) <= 1 else "do not agree"
        figures = {"en": en}
        notes = [
            f"En = {en:.2f}: the two {verdict} within the expanded uncertainty of their difference."
        ]
        if margin:
            figures["en_calculated"] = calculated = self._en(difference.value, difference.U)
            notes.append(f"{_BY_CMC} By the calculated U alone, En = {calculated:.2f}.")
        return attrs.evolve(
            result, results={"difference": difference}, figures=figures, notes=notes
        )

    def _en(self, difference: float, expanded: float) -> float:
        if abs(difference) <= self._noise:
            return 0.0
        return difference / expanded if expanded else math.copysign(math.inf, difference)


def _as_reported(difference: Estimate, margin: float) -> Estimate:
    """What a CMC adds to a result's U is shared with no other result."""
    return attrs.evolve(difference, cmc=math.hypot(difference.U, margin)) if margin else difference
