"""The effective area as a function of pressure (EAL-G26 6.3.3 and appendix A)."""

import functools
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from pbcore import physics
from pbcore.maths import Number, polynomial
from pbcore.plugin import Feed, Numbers, Option, Outputs, Point, Stage
from pbcore_calibration._areas import codes
from pbcore_calibration._areas.offsets import Offsets, SeriesErrors, find_offsets
from pbcore_calibration._areas.rotation import turning_of
from pbcore_calibration._areas.scatter import Scatter
from pbcore_calibration._areas.series import named_series, series_of
from pbcore_calibration._areas.shape import SHAPES, Shape
from pbcore_calibration._common import grouping
from pbcore_calibration._common.least_squares import Fit, UncertainFit, dot

FIT = Option("fit", "How the area depends on pressure", choices=(*SHAPES, "auto"), default="auto")
UNITS = {
    "pressure": "Pa",
    "area": "m^2",
    "distortion": "1/Pa",
    "distortion2": "1/Pa^2",
    "tare": "Pa",
    "tare_mass": "kg",
}

_BEYOND_DOUBT = 0.001


@attrs.frozen
class Observation:
    """The area at one equilibrium. `known` holds the distortion coefficients as stated.

    `unweighed` is the force of an unweighed part here, over its mean for all the equilibria.
    """

    pressure: Number
    area: Number
    known: tuple[Number, Number]
    thermal: Number = 1.0
    unweighed: Number = 1.0


class AreaCurve:
    """With `finds_tare`, force is fitted against pressure; the constant is an unweighed part.

    Unless it `may_distort`, the instrument has no place for a distortion coefficient. Only the rows
    `of_cross_float` have a direction of rotation, and are in series without a column that says so.
    """

    def __init__(
        self,
        stage: Stage,
        observe: Callable[[Point], Observation],
        finds_tare: bool = False,
        may_distort: bool = True,
        of_cross_float: bool = False,
    ) -> None:
        self.stage, self._finds_tare = stage, finds_tare
        self._observed = observed = observe(stage.whole)  # All the rows at once, as arrays.
        self._stated = [float(self._column(known)[0]) for known in observed.known]
        self.pressures = self._column(observed.pressure)
        self.used = grouping.used_points(stage)
        self.levels = grouping.group_levels(stage, self.pressures, self.used)
        self._rows: dict[int, np.ndarray] = {}
        usual = "absolute" if finds_tare else "relative"
        self._scatter = Scatter(stage, self.pressures[self.used], finds_tare, usual)
        self.series, self._turning = named_series(stage, self.used), None
        if of_cross_float:
            self.series = series_of(stage, self.levels, self.pressures)
            self._turning = turning_of(stage, self.levels)
        self._shape = Shape(stage, self.levels, int(finds_tare), any(self._stated), may_distort)
        self.offsets = Offsets.none(len(self.used))
        per_point = self._settle(observe)
        if self.offsets.both.any():  # Without them the scatter is less, and shows more.
            per_point = self._settle(observe)
        parameters = self.fit.parameters.tolist()
        self._series_errors = SeriesErrors(stage, self.offsets)
        unit, spent = "N" if finds_tare else "m^2", int(self._scatter.kind == "both")
        self._within = self.offsets.within(self.fit)
        self._uncertain = UncertainFit(stage, self.fit, unit, per_point, spent, self._within)
        self.view = self._uncertain.view
        self._doubt = self._declare_doubt() if stage.option("fit") == "auto" else None
        self.areas = self._column(self.area(observed, parameters))
        self.fitted = self._column(self._curve(observed.pressure, parameters, observed.known))
        self.notes = [*grouping.exclusion_notes(stage), *self._shape.notes, *self.offsets.notes()]
        if self.terms == 1 and any(self._stated):
            self.notes.append(
                "The stated distortion is used to reduce each area to zero pressure (EAL-G26 "
                "6.3.3 f)."
            )
        self._review(per_point)

    def _settle(self, observe: Callable[[Point], Observation]) -> np.ndarray:
        """Choose the shape and the weights, fit, and find the offsets in the residuals.

        Gives each observation's u from its own errors.
        """
        self.terms = self._shape.choose(self._best_fit)
        self._weights = self._scatter.weights(functools.partial(self._fit_within, self.terms))
        self.fit = self._fit_with(self.terms, self._weights)
        parameters = self.fit.parameters.tolist()
        if parameters[0] <= 0:
            raise self.stage.refusal(
                "the fit gives no positive area; check the loads and the units"
            )
        per_point = self.stage.own_uncertainties(
            lambda point: self._miss(observe(point), parameters)
        )
        per_point = per_point[self.used] * self._weights
        pressures = None if self._scatter.kind == "relative" else self.pressures[self.used]
        stated = float(np.sqrt(np.mean(per_point**2)))
        self.offsets = find_offsets(self.fit, self.series, self._turning, stated, pressures)
        return np.asarray(per_point)

    def _column(self, number: Number) -> np.ndarray:
        """A plain value for each row, even where all have the same."""
        return np.broadcast_to(number, len(self.stage.rows)).astype(float)

    def _review(self, per_point: np.ndarray) -> None:
        grouping.warn_of_few(self.stage, self.levels, 6, "5.3.2")
        grouping.warn_of_outliers(self.stage, self._within, self.used)
        self._warn_of_offset()
        self._shape.warn_of_slope(self.terms, self._best_fit)
        if not self._within.outliers(grouping.ALARMING):
            self._scatter.warn_if_contradicted(functools.partial(self._fit_within, self.terms))
        if np.sqrt(np.mean(per_point**2)) > 2 * self.fit.scatter:
            self.stage.warn(
                "the points' own uncertainties are over twice the scatter of the fit, and count in "
                "its place; if they are really one error for all points, state that, without "
                "per_point",
                code=codes.OVERSTATED_POINT_ERRORS,
            )

    def _row(self, observation: Observation, terms: int) -> tuple[list[Number], Number]:
        pressure, area = observation.pressure, observation.area
        powers = (
            [physics.distortion_factor(pressure, *observation.known)]
            if terms == 1
            else [1.0, pressure]
        )
        powers += [pressure * pressure] if terms > 2 else []
        if not self._finds_tare:
            return powers, area
        unweighed = observation.unweighed / observation.thermal
        return [*(power * pressure for power in powers), -unweighed], area * pressure

    def _miss(self, observation: Observation, parameters: Sequence[float]) -> Number:
        row, observed = self._row(observation, self.terms)
        return observed - dot(parameters, row)

    def _fit_with(self, terms: int, weights: np.ndarray) -> Fit:
        if terms not in self._rows:
            row, observed = self._row(self._observed, terms)
            self._rows[terms] = np.column_stack([*map(self._column, [*row, observed])])[self.used]
        weighted = self._rows[terms] * weights[:, None]
        return Fit(weighted[:, :-1], weighted[:, -1])

    def _fit_within(self, terms: int, weights: np.ndarray) -> Fit:
        return self.offsets.within(self._fit_with(terms, weights))

    def _best_fit(self, terms: int) -> Fit:
        fit_with = functools.partial(self._fit_within, terms)
        return fit_with(self._scatter.weights(fit_with))

    def _declare_doubt(self) -> tuple[Feed, np.ndarray] | None:
        """A term that only just passed the test may be chance: half its effect is an uncertainty.

        Gives an error, and the change of the parameters that this is a part of.
        """
        last, parameters = self.terms - 1, self.fit.parameters
        was_tested = self.terms == 3 or (self.terms == 2 and any(self._stated))
        if not was_tested or self._within.significance(last)[1] < _BEYOND_DOUBT:
            return None
        otherwise = parameters[0] * self._stated[0] if self.terms == 2 else 0.0
        covariances = self.fit.transform @ self.fit.transform[last]
        change = (parameters[last] - otherwise) * covariances / covariances[last]
        return self.stage.error("choice_of_fit", 0.5, "1"), change

    def _warn_of_offset(self) -> None:
        """An error in the tare or the head bends the areas as 1/p (the note to EAL-G26 A2)."""
        if self._finds_tare or not self._shape.can_fit(3):
            return
        pressures, areas = self.pressures[self.used], self.areas[self.used]
        design = np.stack([pressures**0, pressures, 1 / pressures], axis=1)
        bent = self.offsets.within(Fit(design * self._weights[:, None], areas * self._weights))
        if (
            bent.significance(2)[1] < grouping.ALARMING
            and bent.scatter <= 1.1 * self._fit_within(3, self._weights).scatter
        ):
            self.stage.warn(
                "the areas curve as they would with a pressure offset of "
                f"{bent.parameters[2] / bent.parameters[0]:+.3g} Pa; "
                "check the head and the tare (the mass of the piston) before trusting this fit, "
                'or use method = "delta-p"',
                code=codes.PRESSURE_OFFSET,
            )

    def _curve(
        self, pressure: Number, parameters: Sequence[Number], known: tuple[Number, Number]
    ) -> Number:
        if self.terms == 1:
            return parameters[0] * physics.distortion_factor(pressure, *known)
        return polynomial(parameters[: self.terms], pressure)

    def area(self, observation: Observation, parameters: Sequence[Number]) -> Number:
        """The observed area, with the force of the unweighed part if one was fitted."""
        if not self._finds_tare:
            return observation.area
        force = parameters[-1] * observation.unweighed
        return observation.area + force / (observation.thermal * observation.pressure)

    def parameters(self, numbers: Numbers, observations: Sequence[Observation]) -> list[Number]:
        """`observations` are those of the points in this curve's `view`."""
        design, observed = [], []
        for index, weight in zip(self.used, self._weights.tolist(), strict=True):
            row, value = self._row(observations[index], self.terms)
            design.append(row if weight == 1 else [weight * entry for entry in row])
            observed.append(value if weight == 1 else weight * value)
        observed = self._series_errors.added_to(numbers, observed)
        parameters = self._uncertain.parameters(numbers, design, observed)
        if self._doubt is None:
            return parameters
        error, changes = numbers[self._doubt[0]], self._doubt[1].tolist()
        return [value + error * change for value, change in zip(parameters, changes, strict=True)]

    def outputs(self, parameters: Sequence[Number], known: tuple[Number, Number]) -> Outputs:
        area, *others = parameters
        names = [*("distortion", "distortion2")[: self.terms - 1], *["tare"] * self._finds_tare]
        curve = [
            {"area": self._curve(pressure, parameters, known)}
            for pressure in grouping.means(self.pressures, self.levels).tolist()
        ]
        results = {"area": area} | {
            name: other / area for name, other in zip(names, others, strict=True)
        }
        return Outputs(results=results, tables={"areas": curve})
