"""The task that finds any declared inputs of any model."""

from collections.abc import Sequence

import attrs
import numpy as np

from pbcore import StageResult
from pbcore.maths import Number
from pbcore.plugin import (
    Calibration,
    HoldsFor,
    Numbers,
    Outputs,
    PistonInstrument,
    Point,
    Role,
    Stage,
    Task,
)
from pbcore.presentation import amount
from pbcore_calibration._areas import offsets
from pbcore_calibration._areas.scatter import SCATTER
from pbcore_calibration._areas.series import SERIES
from pbcore_calibration._characterise.codes import IMPLAUSIBLE_FIT
from pbcore_calibration._characterise.misfit import MISFIT, offer_misfit
from pbcore_calibration._characterise.model_fit import ModelFit
from pbcore_calibration._characterise.report import FITTED, Report
from pbcore_calibration._characterise.unknowns import FIND, read_unknowns
from pbcore_calibration._common import grouping
from pbcore_calibration._common.equilibria import (
    DIFFERENCE,
    DIFFERENCE_ZERO,
    HEAD_OF_REFERENCE,
    check_zero,
    pressure_at_test,
)
from pbcore_calibration._common.interface import warn_of_two_fluids

_TARES = {"tare", "tare_mass"}
_PAST_ZERO = 1e-3
"""As a part of the highest pressure."""


@attrs.frozen(eq=False)
class _Found:
    """The feed of a value that the fit found."""

    value: float
    varies = False

    def number(self, point: Point) -> float:
        return self.value


class CharacteriseTask(Task):
    """Finds any inputs of any instrument, from a comparison with a reference."""

    name = "characterise"
    roles = (Role("reference", vents=True), Role("test", under_test=True))
    inputs = (
        FIND,
        attrs.evolve(
            SCATTER,
            help="The scatter is constant in ppm, in Pa, or has a part of each. By default "
            "`relative` for a piston whose tare is not to be found, and else `absolute`",
        ),
        HEAD_OF_REFERENCE,
        DIFFERENCE,
        DIFFERENCE_ZERO,
        grouping.NOMINAL,
        SERIES,
        grouping.EXCLUDE,
    )
    titles = offsets.TITLES | {MISFIT: "Misfit of the model"}
    fits_points = True

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self._reference, self._test = reference, test = stage.side("reference"), stage.side("test")
        grouping.check_modes(stage, reference, test)
        check_zero(stage)
        warn_of_two_fluids(stage, reference, test)
        self._unknowns = read_unknowns(stage, test)
        keys = [unknown.key for unknown in self._unknowns]
        self._attributes = [key.replace(".", "_") for key in keys]
        pressures, self._wanted = stage.each(self._pressure), stage.each(self._for_the_model)
        stage.review(reference, pressures)
        is_relative = isinstance(test.model, PistonInstrument) and not _TARES & {*keys}
        scatter = stage.option(SCATTER.name) or ("relative" if is_relative else "absolute")
        self._fit = fit = ModelFit(stage, self._unknowns, self._miss, self._wanted, scatter)
        found = dict(zip(self._attributes, map(_Found, fit.values), strict=True))
        stage.review(attrs.evolve(test, feeds={**test.feeds, **found}), pressures)
        self._warn_of_implausible_values()
        self._misfit = misfit = offer_misfit(stage, fit, self._wanted)
        differences = -stage.each(lambda point: self._miss(point, fit.values))
        self._report = Report(stage, self._unknowns, fit, pressures, differences, misfit)
        self.units = {"pressure": "Pa", FITTED: "Pa"} | {u.key: u.unit for u in self._unknowns}
        self._hand_on(keys, [MISFIT] if misfit else [])

    def _pressure(self, point: Point) -> Number:
        return pressure_at_test(self._reference, point)

    def _for_the_model(self, point: Point) -> Number:
        return self._test.without_stage_terms(point, self._pressure(point))

    def _of_the_model(self, point: Point, values: Sequence[Number]) -> Number:
        replaced = dict(zip(self._attributes, values, strict=True))
        return self._test.model.pressure(self._test.values(point).replace(**replaced))

    def _miss(self, point: Point, values: Sequence[Number]) -> Number:
        return self._for_the_model(point) - self._of_the_model(point, values)

    def _warn_of_implausible_values(self) -> None:
        for unknown, value in zip(self._unknowns, self._fit.values, strict=True):
            low, high = unknown.plausible
            if not low <= value <= high:
                self.stage.warn(
                    f"the fit gives {unknown.key} = {amount(value, unknown.unit)}, which is not "
                    "plausible; check the readings and their units, or find fewer inputs",
                    FIND.name,
                    code=IMPLAUSIBLE_FIT,
                )

    def _range(self) -> tuple[float, float]:
        """A range that ends at a vented line reaches just past it, as readings of zero scatter."""
        used = self._wanted[self._fit.used]
        margin = _PAST_ZERO * abs(used).max()
        if "absolute" not in self._test.device.model_mode and abs(used).min() < margin:
            used = np.append(used, [-margin, margin])
        return float(used.min()), float(used.max())

    def _hand_on(self, keys: Sequence[str], terms: Sequence[str]) -> None:
        """The instrument with its range, and what each of its new inputs holds for."""
        device, (low, high) = self._test.device, self._range()
        inputs: dict[str, str | float] = {"range.low": low, "range.high": high}
        temperature = device.quantities.get("reference_temperature")
        conditions = HoldsFor(
            temperature=temperature.value if temperature else None,
            mode=device.model_mode,
            medium=device.model.phase,
            pressures=(low, high),
        )
        holds_for = {
            key: attrs.evolve(conditions, found_with=tuple(k for k in keys if k != key))
            for key in keys
        }
        if "tare" in keys and any(key.name == "tare_gravity" for key in device.model.inputs):
            stated = device.quantities.get("tare_gravity")
            here = float(self.stage.each(lambda point: point["gravity"]).mean())
            inputs["tare_gravity"] = gravity = (stated and stated.value) or here
            holds_for["tare"] = attrs.evolve(holds_for["tare"], gravity=gravity)
        self.holds_for = holds_for
        self.calibration = Calibration("test", inputs | {key: key for key in keys}, terms)

    def evaluate(self, numbers: Numbers) -> Outputs:
        fit = self._fit
        values = fit.parameters(numbers)
        firsts = (numbers.points[level[0]].shared() for level in fit.levels)
        return Outputs(
            points=[{"pressure": self._pressure(point)} for point in numbers.points],
            results={u.key: value for u, value in zip(self._unknowns, values, strict=True)},
            tables={FITTED: [{FITTED: self._fitted(numbers, point, values)} for point in firsts]},
        )

    def _fitted(self, numbers: Numbers, point: Point, values: Sequence[Number]) -> Number:
        """The pressure that the new instrument gives for this row's readings."""
        pressure = self._of_the_model(point, values) + self._test.ambient(point)
        if misfit := self._misfit:
            return pressure + misfit.at(point.pick(self._wanted)) * numbers[misfit.error]
        return pressure

    def describe(self, result: StageResult) -> StageResult:
        return self._report.describe(result)
