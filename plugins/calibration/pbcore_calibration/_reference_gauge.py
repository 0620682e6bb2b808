"""A reference that is not a balance (EAL-G26 4.4.1)."""

from collections.abc import Collection, Iterator

import attrs

from pbcore import physics
from pbcore.maths import Number, is_zero
from pbcore.plugin import (
    FLUID,
    FLUID_DENSITY,
    MISSING_UNCERTAINTY,
    TEMPERATURE,
    Caution,
    CorrectionTable,
    Input,
    Instrument,
    Medium,
    Setup,
    Values,
)
from pbcore_calibration._gauges import codes, heating


class ReferenceGauge(Instrument):
    """A manometer or transducer, given by its readings and its certificate's uncertainty."""

    name = "reference-gauge"
    modes = ("gauge", "absolute")
    inputs = (
        CorrectionTable(
            "corrections", "Pa", "Its certificate's table of corrections and U", required=False
        ),
        FLUID,
        FLUID_DENSITY,
        *Medium.inputs,
        *heating.INPUTS,
    )
    readings = (
        Input("reading", "Pa", "The pressure that it shows", range=(-2e5, 2e9)),
        Input(
            "correction",
            "Pa",
            "The certificate's correction to that reading",
            range=(-1e8, 1e8),
            default=0.0,
        ),
        attrs.evolve(TEMPERATURE, help="Temperature of the fluid, for the head", default=293.15),
        *heating.READINGS,
    )

    def equation_in_use(self, used: Collection[str], mode: str) -> str:
        shown = "reading" + " + correction" * bool({"correction", "corrections"} & {*used})
        return equation_of(shown, used, mode)

    def pressure(self, x: Values) -> Number:
        pressure = x.reading + x.correction
        if x.has("corrections"):
            pressure = pressure + x.corrections
        if x.has(heating.HOT):
            pressure = heating.in_chamber(x, pressure, x.fluid.name, x.gas_temperature)
        return at_head(x, pressure)

    def check(self, setup: Setup) -> None:
        Medium.check(setup)
        if heating.is_heated(setup):
            _check_heated(setup)
        if setup.has("corrections") and setup.has("correction"):
            setup.warn(
                "correction",
                "is added on top of the table of corrections; if it is from the same certificate, "
                "remove it",
                code=codes.CORRECTED_TWICE,
            )
        is_stated = any(map(setup.is_uncertain, ("terms", "reading", "correction")))
        if not (is_stated or setup.has("corrections")):
            setup.refuse(
                "terms",
                "missing; add the certificate's uncertainty, as in terms.certificate = { U = \"5 "
                'Pa + 20 ppm", k = 2 }, or its table, as in corrections = "FILE"',
            )

    def review(self, x: Values, pressure: Number) -> Iterator[Caution]:
        return review_head(x, pressure)


def _check_heated(setup: Setup) -> None:
    heating.check(setup)
    setup.require("gas_temperature")
    if not setup.has("fluid"):
        setup.refuse("fluid", f"missing; add the name of the gas, since {heating.GASES}")
    if not setup.is_uncertain(heating.FACTOR):
        setup.warn(heating.FACTOR, heating.NOT_EXACT, code=MISSING_UNCERTAINTY)


def equation_of(shown: str, used: Collection[str], mode: str, *meanings: str) -> str:
    """For a gauge whose sensor is at the pressure `shown`."""
    legend = list(meanings)
    if "transpiration_temperature" in used:
        shown = f"({shown}) / R"
        legend.append("R: the ratio of the pressures by thermal transpiration.")
    if "head" in used:
        shown += " + ρf g h" if mode == "absolute" else " + (ρf − ρa) g h"
        legend += ["ρa: the density of the air."] * (mode != "absolute")
        legend.append("ρf: the density of the fluid. g: the local gravity. h: the head.")
    return f"p = {shown}\n{' '.join(legend)}".strip()


def at_head(x: Values, pressure: Number) -> Number:
    """The pressure at `x.head` below a gauge that is at `pressure`."""
    if is_zero(x.head):
        return pressure
    ambient = _ambient(x)
    if x.has("line_pressure") and x.mode != "absolute":  # The same fluid is on its low side.
        low_side = Medium.density(x, 0.0, ambient)
    else:
        low_side = 0.0 if x.mode == "absolute" else x.air_density
    density = Medium.density(x, pressure, ambient)
    return pressure + physics.head_pressure(density, low_side, x.gravity, x.head)


def review_head(x: Values, pressure: Number) -> Iterator[Caution]:
    """The warnings about the fluid, where a head needs its density."""
    if not is_zero(x.head):
        yield from Medium.review(x, pressure, _ambient(x))


def _ambient(x: Values) -> Number:
    if x.mode == "absolute":
        return 0.0
    return x.line_pressure if x.has("line_pressure") else x.air_pressure
