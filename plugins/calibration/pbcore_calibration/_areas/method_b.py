"""Method B and the Δp method: the effective area of the test (EAL-G26 5.1.4 and 6.3)."""

import attrs
import numpy as np

from pbcore import StageResult, Table, physics
from pbcore.maths import Number, is_zero, total
from pbcore.plugin import Calibration, Column, HoldsFor, Numbers, Outputs, Point
from pbcore.presentation import Advice
from pbcore_calibration._areas.area_curve import UNITS, AreaCurve, Observation
from pbcore_calibration._areas.area_report import describe_curve, residual_columns
from pbcore_calibration._areas.offsets import BETWEEN_SERIES
from pbcore_calibration._areas.series import series_of
from pbcore_calibration._areas.shape import SHAPES
from pbcore_calibration._common import grouping
from pbcore_calibration._common.equilibria import Equilibria, alone_and_viewed
from pbcore_calibration._common.reference_check import warn_if_better


class MethodB:
    def __init__(self, equilibria: Equilibria) -> None:
        self._equilibria, stage = equilibria, equilibria.stage
        self._finds_tare = stage.option("method") == "delta-p"
        if equilibria.test.marked:
            raise stage.refusal(
                'weights marked in pressure give no area; write method = "pressure"', "method"
            )
        self.units, self.holds_for = UNITS, dict[str, HoldsFor]()
        self._finds_mass = self._finds_tare and equilibria.declares("tare_mass")
        self._kilogram = float(stage.each(self._weight_of_kilogram).mean())
        curve = self._curve = AreaCurve(
            stage,
            lambda point: self._observe(point)[1],
            self._finds_tare,
            may_distort=equilibria.declares("distortion"),
            of_cross_float=True,
        )
        sign = equilibria.loading(stage.plain.points[0])[1].sign
        self._differences = sign * curve.pressures * (curve.areas / curve.fitted - 1)
        self.levels, self.series = curve.levels, series_of(stage, curve.levels, curve.pressures)
        self.excess = 1 - curve.areas / curve.fitted
        """In each row, the part by which the test's pressure exceeds what the fit expects."""
        steady = self._differences.copy()  # The rotation has a term of its own.
        steady[curve.used] -= sign * curve.pressures[curve.used] * curve.offsets.of_rotation
        self._repeatability = grouping.offer_repeatability(
            stage, equilibria.pressures, steady, curve.levels
        )
        self.calibration = Calibration("test", self._findings())

    def _findings(self) -> dict[str, str | float]:
        equilibria, terms = self._equilibria, self._curve.terms
        found: dict[str, str | float] = {
            "area": "area",
            **equilibria.calibrated_range(self._curve.used),
        }
        if terms > 1:
            found |= {
                "distortion": "distortion",
                "distortion2": "distortion2" if terms > 2 else 0.0,
            }
        if self._finds_mass:
            found |= {"tare": 0.0, "tare_mass": "tare_mass"}
        elif self._finds_tare:
            gravity = equilibria.stage.each(lambda point: point["gravity"]).mean()
            found |= {"tare": "tare"} | (
                {"tare_gravity": float(gravity)} if equilibria.declares("tare_gravity") else {}
            )
        return found | ({"factor": 1.0} if equilibria.declares("factor") else {})

    def least_relative_u(self) -> float:
        """That of the reference where it is best, which the area's is hardly below."""
        equilibria, firsts = self._equilibria, [level[0] for level in self.levels]
        u = equilibria.stage.uncertainties_of(equilibria.reference, firsts)
        return float(np.min(u / abs(equilibria.pressures[firsts])))

    def area_with(self, term: str) -> HoldsFor:
        """An area that needs this term, beside the other results of its fit."""
        distortions = ("distortion", "distortion2")[: self._curve.terms - 1]
        return HoldsFor(found_with=(*distortions, *["tare"] * self._finds_tare, term))

    def _weight_of_kilogram(self, point: Point) -> Number:
        """The force that each kilogram of an unweighed part adds at this equilibrium."""
        if not self._finds_mass:
            return 1.0
        x, model = self._equilibria.test.values(point), self._equilibria.model
        heavier, lighter = (model.loading(x.replace(tare_mass=mass), 0.0) for mass in (1.0, 0.0))
        return heavier.force - lighter.force

    def _observe(self, point: Point) -> tuple[Number, Observation]:
        pressure, x = self._equilibria.pressure(point), self._equilibria.test.values(point)
        weighed = x.replace(tare_mass=0.0) if self._finds_mass else x
        loading = self._equilibria.loading_at(point, pressure, weighed)
        carried = loading.pressure * loading.thermal
        if not (self._finds_tare or is_zero(loading.tare)):
            carried = carried - loading.tare
        known = (
            x.distortion if x.has("distortion") else 0.0,
            x.distortion2 if x.has("distortion2") else 0.0,
        )
        area, unweighed = loading.force / carried, self._weight_of_kilogram(point) / self._kilogram
        return pressure, Observation(loading.pressure, area, known, loading.thermal, unweighed)

    def evaluate(self, numbers: Numbers) -> Outputs:
        whole, shared = alone_and_viewed(numbers, self._observe, self._curve.view)
        parameters = self._curve.parameters(numbers, [observation for _, observation in shared])
        points = [
            {"pressure": pressure, "area": self._curve.area(observation, parameters)}
            for pressure, observation in whole
        ]
        outputs = self._curve.outputs(parameters, shared[0][1].known)
        results = dict(outputs.results)
        if self._finds_mass:
            today = total(observation.unweighed for _, observation in shared) / len(shared)
            results["tare"] = results["tare"] * today
            results["tare_mass"] = parameters[-1] / self._kilogram
        return attrs.evolve(outputs, points=points, results=results)

    def describe(self, result: StageResult) -> StageResult:
        curve, pressures = self._curve, self._equilibria.pressures
        fitted = result.tables["areas"]["area"]
        across = grouping.means(curve.pressures, curve.levels)
        warn_if_better(curve.stage, curve.levels, across * fitted.u / fitted.value)
        result = describe_curve(curve, result)
        like = max(float(np.std(self._differences[curve.used])), 1e-9 * abs(pressures).max())
        difference = Column("difference", self._differences, "Pa", like=like, small=True)
        points = result.points.extended(
            *residual_columns(curve),
            Column("measured", pressures + self._differences, "Pa", like=like),
            attrs.evolve(difference, heading="measured − reference"),
        )
        tables = {
            "differences": self._mean_differences(like),
            "shares": self._shares(result.tables["areas"]),
        }
        repeatability = grouping.repeatability_notes(self._repeatability, result.unit)
        return attrs.evolve(
            result,
            points=attrs.evolve(points, title="Equilibria"),
            readings=result.readings.extended(*self._masses()),
            tables={**result.tables, **tables},
            figures={**result.figures, **self._repeatability},
            notes=[self._summary(), *result.notes, *self._tare_notes(), *repeatability],
        )

    def _mean_differences(self, like: float) -> Table:
        """The table of EAL-G26 6.3.4."""
        levels = self._curve.levels
        means, deviations = (
            f(self._differences, levels) for f in (grouping.means, grouping.deviations)
        )
        columns = [
            Column("pressure", grouping.means(self._equilibria.pressures, levels), "Pa", digits=6),
            Column("mean", means, "Pa", like=like, small=True),
            Column("deviation", deviations, "Pa", heading="s", like=like, small=True),
        ]
        return Table("Measured minus reference pressure", columns)

    def _summary(self) -> str:
        curve, equilibria = self._curve, self._equilibria
        x = equilibria.test.values(equilibria.stage.plain.points[0])
        method = "the Δp method" if self._finds_tare else "Method B"
        temperature = "the reference temperature"
        if x.has("reference_temperature"):
            temperature = f"{x.reference_temperature - physics.ZERO_CELSIUS:.4g} °C"
        return (
            f"By {method} of EAL-G26, with a {SHAPES[curve.terms - 1]} fit of {len(curve.used)} "
            f"equilibria. The area holds for zero pressure and {temperature}."
        )

    def _tare_notes(self) -> list[str]:
        x = self._equilibria.test.values(self._curve.stage.plain.points[0])
        if not self._finds_mass or x.has("tare_density"):
            return []
        return [
            "The tare mass is a conventional mass. Between air and vacuum the part is taken to be "
            "as dense as the weights.",
            Advice("If it is not, state the instrument's tare_density."),
        ]

    def _masses(self) -> list[Column]:
        """The mass on the test's piston, on its set's basis (EAL-G26 6.3.3 e)."""
        test = self._equilibria.test
        if not (pieces := test.pieces):
            return []
        trims = self._equilibria.stage.each(lambda point: test.values(point).trim)
        masses = np.array([sum(pieces[name] for name in load) for load in test.loads])
        return [Column("test.mass", masses + trims, "kg")]

    def _shares(self, areas: Table) -> Table:
        """As in EUROMET 220 sheet 7, whose "standard" is the reference's effective area."""
        reference = self._equilibria.reference
        standard = reference.rows_of("area", "distortion", "distortion2") or reference.rows_of(
            "terms", "reading"
        )
        stage = self._equilibria.stage
        scatter = {f"stages.{stage.name}.{name}" for name in ("residuals", BETWEEN_SERIES)}
        rows = sorted({0, (len(areas) - 1) // 2, len(areas) - 1})
        shares = []
        for area in (areas["area"][row] for row in rows):
            type_a = sum(row.share for row in area.budget if row.input in scatter)
            of_standard = (area.part(standard) / area.u) ** 2 if area.u else 0.0
            shares.append(
                (
                    area.u / area.value,
                    of_standard,
                    1 - of_standard - type_a if area.u else 0.0,
                    type_a,
                )
            )
        relative, *parts = np.array(shares).T
        headings = {"standard": "standard", "other_type_b": "other type B", "type_a": "type A"}
        columns = [
            Column(name, part, "1", heading=heading, shown="%", like=0.01)
            for (name, heading), part in zip(headings.items(), parts, strict=True)
        ]
        first = [
            Column("pressure", areas["pressure"][rows], "Pa", digits=6),
            Column("relative_u", relative, "1", heading="u(A)/A", shown="ppm", digits=3),
        ]
        return Table("Shares of the area's variance, by source", [*first, *columns])
