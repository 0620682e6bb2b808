"""The trend over dated calibrations (EAL-G26 B3.2.12)."""

import datetime
import functools
import math

import attrs
import numpy as np

from pbcore import StageResult, Table
from pbcore.plugin import (
    Axis,
    Column,
    Curve,
    HoldsFor,
    Input,
    Numbers,
    Option,
    Outputs,
    Plot,
    Stage,
    Task,
)
from pbcore.presentation import amount
from pbcore_calibration._common.least_squares import Fit, UncertainFit
from pbcore_calibration._comparisons import drifting

_YEAR = datetime.timedelta(days=365.25).total_seconds()


class DriftTask(Task):
    """The trend of dated calibrations: its rate, its value at a date, and a stability term."""

    name = "drift"
    inputs = (
        Option("date", "The date of each calibration", type=datetime.date, column=True),
        Input("value", None, 'Its result, such as "@stages.NAME.area", or a quantity'),
        Option(
            "at", "The date for which the value and the stability are wanted", type=datetime.date
        ),
        drifting.KIND,
        Option("weighted", "Give each calibration the weight 1/u²", type=bool, default=False),
    )

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self._times = np.array(
            [(date - stage.option("at")).total_seconds() for date in stage.option("date")]
        )
        if len(self._times) < 3 or not np.ptp(self._times):
            raise stage.refusal(
                "a trend through these has no degrees of freedom; give three calibrations, on at "
                "least two dates",
                "points",
            )
        self._unit, self._shown = stage.units("value")
        self.units = {
            "value": self._unit,
            "rate": f"({self._unit})/s" if self._unit != "1" else "1/s",
        }
        self._values = stage.each(lambda point: point["value"])
        self._scales = self._row_scales()
        design = np.stack([self._scales, self._scales * self._times], axis=1)
        self._fit = Fit(design, self._scales * self._values)
        self._line = UncertainFit(stage, self._fit, self._unit)
        conditions = HoldsFor.common(cell.conditions for cell in stage.cells("value"))
        self.holds_for = {"value": conditions}
        self._offer_stability(conditions)
        if self._times.max() < -np.ptp(self._times):
            stage.warn(
                "lies further beyond the last calibration than the whole history is long; "
                "calibrate again, or choose an earlier date",
                "at",
                code=drifting.LONG_EXTRAPOLATION,
            )

    def _row_scales(self) -> np.ndarray:
        """The roots of the weights. The weights' mean is 1, so the scatter keeps its unit."""
        if not self.stage.option("weighted"):
            return np.ones(len(self._times))
        variances = np.diag(self.stage.covariance(lambda point: point["value"]))
        if exact := np.flatnonzero(variances <= 0).tolist():
            raise self.stage.refusal(
                "has no uncertainty, so it cannot be weighted; state one, or remove weighted",
                "value",
                exact,
            )
        return np.asarray((variances * np.mean(1 / variances)) ** -0.5)

    def _offer_stability(self, conditions: HoldsFor) -> None:
        """An offset is a term only if it is a pressure, or a part of one such as "12 ppm"."""
        value, (u, dof) = abs(float(self._fit.parameters[0])), self._change_since_last()
        self._is_factor = drifting.is_factor(self.stage, conditions, value, u)
        self._stability = u / value if self._is_factor else u
        offer = functools.partial(self.stage.offer_term, "stability", dof=dof, per_occasion=True)
        if self._is_factor or (self._unit == "1" and not self._shown.endswith("V/V")):
            offer(0.0, self._stability)
        elif self._unit == "Pa":
            offer(self._stability, 0.0)

    def _stability_text(self, shown: str) -> str:
        if self._is_factor:
            return amount(self._stability, "1", shown="ppm")
        text = f"{amount(self._stability, self._unit, shown=shown)}, as an offset"
        return text if "stability" in self.stage.terms else f"{text}. Only one in Pa is a term"

    def _change_since_last(self) -> tuple[float, float]:
        """The u of the change from the last calibration to `at`, and its degrees of freedom.

        That calibration lay off the trend, and so will the instrument; the rate is uncertain too.
        The trend's own change is a known offset, not a random one, so the two parts add as such.
        """
        fit, wait = self._fit, abs(float(self._times.max()))
        of_rate = wait * float(np.linalg.norm(fit.transform[1]))
        of_last = 1 / float(self._scales[self._times == self._times.max()].min())
        scatter = fit.scatter * math.sqrt(1 + of_last**2 + of_rate**2)
        u = abs(float(fit.parameters[1])) * wait / math.sqrt(3) + scatter
        return u, fit.dof * u / scatter if scatter else math.inf

    def evaluate(self, numbers: Numbers) -> Outputs:
        rows = zip(self._scales.tolist(), numbers.points, strict=True)
        values = [scale * point["value"] for scale, point in rows]
        value, rate = self._line.parameters(numbers, self._fit.design.tolist(), values)
        return Outputs(results={"value": value, "rate": rate})

    def describe(self, result: StageResult) -> StageResult:
        stage, years, shown = (
            self.stage,
            self._times / _YEAR,
            self._shown if self._unit != "K" else "K",
        )
        t, chance = self._fit.significance(1)
        notes = [
            f"The value is for {stage.option('at')}. Against the scatter the trend is "
            f"{'' if chance < 0.05 else 'not '}significant at 95 % (t = {abs(t):.1f}).",
            "Long-term stability of the last calibration until then: u = "
            f"{self._stability_text(shown)}.",
        ]
        if stage.option("weighted"):
            notes.append("Each calibration has the weight 1/u².")
        residuals = self._fit.residuals / self._scales
        columns = [
            Column("date", [str(date) for date in stage.option("date")]),
            Column("value", self._values, self._unit, shown=shown, like=self._fit.scatter or None),
            Column("residual", residuals, self._unit, shown=shown, digits=2),
        ]
        ends, value = (
            np.array([min(years.min(), 0.0), max(years.max(), 0.0)]),
            result.results["value"],
        )
        curves = [
            Curve("Trend", ends, value.value + result.results["rate"].value * _YEAR * ends, "line"),
            Curve("Calibrations", years, self._values),
            Curve("Value ± U", np.zeros(1), np.array([value.value]), spread=np.array([value.U])),
        ]
        return attrs.evolve(
            result,
            points=Table("Calibrations", columns),
            figures={"stability": self._stability},
            shown={"value": shown, "rate": f"({shown})/year" if shown != "1" else "1/year"},
            notes=notes,
            plots=[
                Plot(
                    "Drift",
                    Axis(f"Years from {stage.option('at')}", "1"),
                    Axis("Value", self._unit, shown),
                    curves,
                )
            ],
            readings=Table(),
        )
