"""A fit of areas that were worked out elsewhere."""

import attrs

from pbcore import StageResult, Table
from pbcore.plugin import (
    AREA,
    DISTORTION,
    NO_EFFECT,
    Column,
    HoldsFor,
    Input,
    Numbers,
    Outputs,
    Point,
    Stage,
    Task,
)
from pbcore_calibration._areas.area_curve import FIT, UNITS, AreaCurve, Observation
from pbcore_calibration._areas.area_report import describe_curve, residual_columns
from pbcore_calibration._areas.offsets import TITLES
from pbcore_calibration._areas.scatter import SCATTER
from pbcore_calibration._areas.series import SERIES
from pbcore_calibration._common.grouping import EXCLUDE, NOMINAL


class AreaFitTask(Task):
    """Fits effective area against pressure, from areas already computed."""

    name = "area-fit"
    inputs = (
        FIT,
        SCATTER,
        Input("pressure", "Pa", "The pressure at each point", range=(1e-3, 2e9)),
        attrs.evolve(AREA, help="The effective area at each point", required=True),
        attrs.evolve(
            DISTORTION, help="A distortion coefficient known in advance, for a constant fit"
        ),
        NOMINAL,
        attrs.evolve(SERIES, help="The series that a row belongs to, if they may differ"),
        EXCLUDE,
    )
    titles = TITLES
    units = UNITS
    fits_points = True

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self._curve = AreaCurve(stage, _observation)
        pressures = self._curve.pressures[self._curve.used]
        fitted = HoldsFor(pressures=(float(pressures.min()), float(pressures.max())))
        partners = ("distortion", "distortion2")[: self._curve.terms - 1]
        of_area = attrs.evolve(fitted, kind="factor", found_with=partners)
        self.holds_for = {"area": of_area, **dict.fromkeys(partners, fitted)}
        if self._curve.terms > 1 and stage.states("distortion"):
            stage.warn(
                'has no effect, as the fit finds its own; write fit = "constant"',
                "distortion",
                code=NO_EFFECT,
            )

    def evaluate(self, numbers: Numbers) -> Outputs:
        observations = [_observation(self._curve.view(point)) for point in numbers.points]
        parameters = self._curve.parameters(numbers, observations)
        points = [{"area": point["area"]} for point in numbers.points]
        return attrs.evolve(self._curve.outputs(parameters, observations[0].known), points=points)

    def describe(self, result: StageResult) -> StageResult:
        curve, stated = self._curve, result.points.column("area")
        columns = [
            Column("pressure", curve.pressures, "Pa"),
            stated if stated.values.u.any() else Column("area", curve.areas, "m^2"),
            *residual_columns(curve),
        ]
        return attrs.evolve(
            describe_curve(curve, result), points=Table("Points", columns), readings=Table()
        )


def _observation(point: Point) -> Observation:
    return Observation(point["pressure"], point["area"], (point["distortion"], 0.0))
