"""From counts to pressure, by Bair and Delajoud."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from pbcore import physics
from pbcore.maths import Number, is_zero
from pbcore.plugin import (
    MISSING_UNCERTAINTY,
    OUTSIDE_CALIBRATED_RANGE,
    Caution,
    Loading,
    PistonInstrument,
    Setup,
    Values,
)
from pbcore_fpg8601 import _codes as codes
from pbcore_fpg8601._keys import INPUTS, READINGS
from pbcore_fpg8601._typical import LABELS, typical
from pbcore_fpg8601._wording import TITLES, equation

_COUNT_MASSES = {"low": 1e-6, "high": 1e-7}
_TRANSPIRATION = ("transpiration.temperature", "transpiration.diameter")
_SPAN_CHANGE = 1e-3
_SPAN_CONDITIONS = ("span.lubrication_pressure", "span.gas_temperature")


class Fpg8601(PistonInstrument):
    """The FPG8601, whose load cell measures the force on a piston, from 0 to 15 kPa."""

    name = "fpg8601"
    modes = ("gauge", "absolute", "absolute-differential")
    inputs = INPUTS
    readings = READINGS
    labels = LABELS
    titles = TITLES

    def equation_in_use(self, used: Collection[str], mode: str) -> str:
        return equation(used, mode)

    def pressure(self, x: Values) -> Number:
        across = physics.piston_pressure(_force(x) / _thermal(x), x.area, x.distortion)
        pressure = across + _residual(x)
        if not is_zero(x.head):
            # The reference sensor's error is of no account in a density.
            low = x.exact.reference_pressure
            inside = _density(x, low + across)
            outside = _density(x, low) if x.mode == "gauge" else 0.0
            pressure = (
                pressure
                + physics.head_pressure(inside, outside, x.gravity, x.head)
                * x.medium_density_factor
            )
        if not x.has("transpiration.temperature"):
            return pressure
        return _tube(x).inside(pressure, _line(x))

    def loading(self, x: Values, pressure: Number) -> Loading:
        if x.has("transpiration.temperature"):
            pressure = _tube(x).outside(pressure, _line(x))
        return Loading(_force(x), pressure - _residual(x), _thermal(x))

    def details(self, x: Values) -> Mapping[str, tuple[Number, str]]:
        names = ("dN1", "dN2", "dN3")
        return {
            name: (counts, "counts")
            for name, counts in zip(names, _corrections(x, _span(x)), strict=True)
        }

    def typical(self, options: Mapping[str, Any]) -> Mapping[str, Mapping[str, Any]]:
        return typical(options["resolution"]) if options["uncertainties"] == "typical" else {}

    def check(self, setup: Setup) -> None:
        setup.require("gravity", *(() if setup.under_test else ["area"]))
        if not setup.has("span.counts"):
            setup.require("calibration_counts")
        elif setup.is_uncertain("calibration_counts") and not setup.is_uncertain("span.counts"):
            setup.warn(
                "span.counts",
                "takes the place of calibration_counts, so U lacks the uncertainty stated there; "
                "state it here too, as in span.counts = { value = 7700077, u = 5 }",
                code=MISSING_UNCERTAINTY,
            )
        if any(map(setup.has, _SPAN_CONDITIONS)):
            setup.require(*_SPAN_CONDITIONS)
        if any(map(setup.has, _TRANSPIRATION)):
            _check_transpiration(setup)
        if setup.option("uncertainties") == "stated" and not any(
            map(setup.is_uncertain, ("precision", "counts", "terms"))
        ):
            setup.warn(
                "uncertainties",
                'nothing covers the load cell (B10, B15); write uncertainties = "typical", or '
                "state your own",
                code=MISSING_UNCERTAINTY,
            )

    def review(self, x: Values, pressure: Number) -> Iterator[Caution]:
        yield from _span_cautions(x)
        yield Caution(
            (x.reference_pressure < 40e3) == (x.mode == "gauge"),
            f"this reference_pressure does not fit {x.mode} mode; it is the atmosphere's in gauge "
            "mode, else a vacuum",
            code=codes.REFERENCE_PRESSURE_OF_OTHER_MODE,
        )
        across = abs(pressure - _residual(x))
        yield Caution(
            _is_off_room(x.temperature) | _is_off_room(x.gas_temperature),
            "outside 20 to 26 °C, for which the maker's uncertainties hold",
            code=codes.OUTSIDE_MAKERS_TEMPERATURES,
        )
        yield Caution(
            abs(x.gas_temperature - x.zero_gas_temperature) > 1 + 1e-9,
            "the temperature has drifted by over 1 °C since zeroing; zero again",
            code=codes.DRIFT_SINCE_ZEROING,
        )
        yield Caution(
            across > 15e3,
            "above 15 kPa, the top of the FPG8601's range",
            code=OUTSIDE_CALIBRATED_RANGE,
        )
        yield Caution(
            abs(pressure) < 5,
            "below 5 Pa, where NIST found some FPG8601s outside their stated uncertainty",
            code=codes.BELOW_5_PA,
        )


def _check_transpiration(setup: Setup) -> None:
    setup.require(*_TRANSPIRATION)
    if setup.mode == "gauge" or setup.under_test:
        setup.refuse(
            _TRANSPIRATION[0],
            "transpiration applies to a gauge read in absolute mode or in absolute-differential "
            "mode; remove it",
        )
    elif not setup.is_uncertain("transpiration.factor"):
        setup.warn(
            "transpiration.factor",
            "the formula for transpiration is not exact; state the uncertainty of its correction, "
            'as in transpiration.factor = { u = "10 %" }',
            code=MISSING_UNCERTAINTY,
        )


def _span_cautions(x: Values) -> Iterator[Caution]:
    key = "span.counts" if x.has("span.counts") else "calibration_counts"
    count = x.calibration_mass / _calibration_counts(x)
    ratio = count / _COUNT_MASSES[x.resolution]
    is_unfit = (ratio <= 0.5) | (ratio >= 2)
    yield Caution(
        is_unfit,
        f"a count is {1e6 * np.ravel(count)[np.argmax(is_unfit)]:.2g} mg, which is not "
        f"{x.resolution} resolution; check resolution and {key}",
        fatal=True,
    )
    if x.has("span.counts") and x.has("calibration_counts"):
        yield Caution(
            abs(x.span_counts / x.exact.calibration_counts - 1) > _SPAN_CHANGE,
            "span.counts is over 0.1 % from the instrument's calibration_counts; check both",
            code=codes.SPAN_CHANGED,
        )


def _is_off_room(temperature: Number) -> Number:
    return abs(temperature - physics.ZERO_CELSIUS - 23) > 3 + 1e-9


def _density(x: Values, pressure: Number) -> Number:
    return x.fluid.density(pressure, x.gas_temperature)


def _calibration_counts(x: Values) -> Number:
    return x.span_counts if x.has("span.counts") else x.calibration_counts


def _span(x: Values) -> Number:
    """Kcal: the force of one count. The mass was buoyed up by the gas of its own time."""
    if x.has("span.lubrication_pressure"):
        gas_density = x.fluid.density(x.span_lubrication_pressure, x.span_gas_temperature)
    else:
        gas_density = _density(x, x.lubrication_pressure)
    lubrication_density = gas_density + x.lubrication_density_error
    buoyancy = physics.buoyancy_factor(x.calibration_mass_density, lubrication_density)
    return x.gravity * buoyancy * x.calibration_mass / _calibration_counts(x)


def _corrections(x: Values, span: Number) -> tuple[Number, Number, Number]:
    """δN1, δN2 and δN3. The same sensors read at zeroing and afterwards, so their errors cancel."""
    read = x.exact
    lubrication = read.lubrication_pressure - read.zero_lubrication_pressure
    reference = read.reference_pressure - read.zero_reference_pressure
    at_zero = x.fluid.density(read.zero_reference_pressure, read.zero_gas_temperature)
    displaced = x.piston_volume * (_density(read, read.reference_pressure) - at_zero)
    return (
        -x.buoyancy_coefficient * lubrication,
        x.drag_coefficient * (lubrication - reference),
        displaced * x.gravity / span,
    )


def _tube(x: Values) -> physics.Transpiration:
    return physics.Transpiration(
        x.fluid.name,
        x.transpiration_diameter,
        x.gas_temperature,
        x.transpiration_temperature,
        x.transpiration_factor,
    )


def _line(x: Values) -> Number:
    return 0.0 if x.mode == "absolute" else x.reference_pressure


def _force(x: Values) -> Number:
    span = _span(x)
    counts = (x.counts - x.zero_counts) * x.linearity * x.stability + x.precision + x.rounding
    return span * (counts + sum(_corrections(x, span))) * physics.tilt_factor(x.tilt)


def _thermal(x: Values) -> Number:
    return physics.thermal_factor(x.expansion, x.temperature, x.reference_temperature)


def _residual(x: Values) -> Number:
    return x.reference_pressure if x.mode == "absolute" else 0.0
