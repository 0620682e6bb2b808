"""A medium whose density the user describes: by its compressibility, or by a polynomial."""

import math
from collections.abc import Iterator, Sequence

from pbcore._balances.fluids import fluid_density, review_fluid
from pbcore._balances.physics.piston import thermal_factor
from pbcore._balances.usual_keys import ROOM
from pbcore._kernel.codes import COUNTED_TWICE, NO_EFFECT, OUTSIDE_FORMULA
from pbcore._kernel.instruments.declarations import Declaration, Input, Option
from pbcore._kernel.instruments.instrument import Caution, Setup
from pbcore._kernel.numbers.functions import Number, is_zero, polynomial
from pbcore._kernel.points.values import Values
from pbcore._kernel.units.parsing import parse_unit

_COEFFICIENTS = "fluid_polynomial.coefficients"
_UNIT = "fluid_polynomial.pressure_unit"
_OF_POLYNOMIAL = (_UNIT, "fluid_polynomial.up_to", "fluid_polynomial.factor")
_IN_PLACE_OF_POLYNOMIAL = (
    "fluid",
    "fluid_density",
    "fluid_compressibility",
    "fluid_compressibility2",
)
_PRESSURE_UNITS = ("Pa", "kPa", "MPa", "GPa", "bar", "kbar", "psi")
_LIQUID_DENSITIES = (500, 2500)
_INCOMPRESSIBLE_UP_TO = 20e6
_QUADRATIC_UP_TO = 200e6


class Medium:
    """For a model that declares `fluid`, `fluid_density` and these `inputs`.

    Its functions take the model's pressure, and the `ambient` one that makes that absolute.
    """

    inputs: Sequence[Declaration] = (
        Input(
            "fluid_compressibility",
            "1/Pa",
            "Relative rise of the liquid's density with pressure",
            range=(0, 5e-9),
            default=0.0,
        ),
        Input(
            "fluid_compressibility2",
            "1/Pa^2",
            "The same, with pressure squared",
            range=(-1e-16, 1e-16),
            default=0.0,
        ),
        Option(
            _COEFFICIENTS,
            "The liquid's density in kg/m³ as a polynomial in pressure, from the constant term up",
            type=list,
            required=False,
            added=True,
        ),
        Option(
            _UNIT,
            "The unit of pressure in that polynomial",
            choices=_PRESSURE_UNITS,
            synonyms={unit.casefold(): unit for unit in _PRESSURE_UNITS},
            required=False,
            added=True,
        ),
        Input(
            "fluid_polynomial.up_to",
            "Pa",
            "The highest pressure for which the polynomial holds",
            range=(1e3, 5e9),
            required=False,
            exact=True,
        ),
        Input(
            "fluid_polynomial.factor",
            "1",
            "A factor on the polynomial, which carries its uncertainty",
            range=(0.9, 1.1),
            default=1.0,
        ),
        Input(
            "fluid_expansion",
            "1/K",
            "Relative fall of the liquid's density with temperature",
            range=(0, 5e-3),
            default=0.0,
        ),
        Input(
            "fluid_temperature",
            "K",
            "Temperature at which the liquid's density holds",
            range=ROOM,
            default=293.15,
        ),
    )

    @staticmethod
    def density(x: Values, pressure: Number, ambient: Number) -> Number:
        """The density at `pressure` and `x.temperature`."""
        if x.has(_COEFFICIENTS):
            coefficients = [float(text) for text in x.fluid_polynomial_coefficients]
            in_its_unit = pressure / parse_unit(x.fluid_polynomial_pressure_unit).factor
            density = x.fluid_polynomial_factor * polynomial(coefficients, in_its_unit)
        else:
            compression = [1.0, x.fluid_compressibility, x.fluid_compressibility2]
            density = fluid_density(x, pressure + ambient, x.temperature)
            density = density * polynomial(compression, pressure)
        if is_zero(x.fluid_expansion):
            return density
        return density * thermal_factor(-x.fluid_expansion, x.temperature, x.fluid_temperature)

    @staticmethod
    def check(setup: Setup) -> None:
        """Report keys that are missing or that do not go together."""
        if setup.has("fluid_temperature") and not setup.has("fluid_expansion"):
            setup.warn(
                "fluid_temperature",
                "has no effect without fluid_expansion; add that",
                code=NO_EFFECT,
            )
        if setup.has(_COEFFICIENTS):
            _check_polynomial(setup)
        elif any(map(setup.has, _OF_POLYNOMIAL)):
            setup.require(_COEFFICIENTS)

    @staticmethod
    def review(x: Values, pressure: Number, ambient: Number) -> Iterator[Caution]:
        """Warnings, for a model that has used the density."""
        if x.has(_COEFFICIENTS):
            yield from _review_polynomial(x, pressure, Medium.density(x, pressure, ambient))
        elif x.has("fluid") and x.fluid.compresses:
            yield from review_fluid(x, pressure + ambient)
            stated = x.fluid_compressibility, x.fluid_compressibility2, x.fluid_expansion
            yield Caution(
                not all(map(is_zero, stated)),
                f"the density of {x.fluid.name} follows the pressure and the temperature already; "
                "remove the compressibility and fluid_expansion",
                code=COUNTED_TWICE,
            )
        elif is_zero(x.fluid_compressibility):
            is_liquid = Medium.density(x, pressure, ambient) >= _LIQUID_DENSITIES[0]
            yield Caution(
                is_liquid & (pressure > _INCOMPRESSIBLE_UP_TO),
                "the oil's density is taken as constant, but oils are several per cent denser at "
                "100 MPa; state fluid_compressibility for the head and the piston's buoyancy",
                code=OUTSIDE_FORMULA,
            )
        else:
            yield Caution(
                pressure > _QUADRATIC_UP_TO,
                "a line or a parabola hardly follows an oil's density above 200 MPa; state "
                "fluid_polynomial in their place",
                code=OUTSIDE_FORMULA,
            )


def _check_polynomial(setup: Setup) -> None:
    setup.require(_UNIT)
    for key in filter(setup.has, _IN_PLACE_OF_POLYNOMIAL):
        setup.refuse(key, "fluid_polynomial gives the density at every pressure; keep only one")
    coefficients = setup.option(_COEFFICIENTS)
    if coefficients is None:  # It has been refused already.
        return
    low, high = _LIQUID_DENSITIES
    if not (coefficients and all(map(_is_number, coefficients))):
        setup.refuse(_COEFFICIENTS, "a list of plain numbers is needed, such as [900, 0.5, -1e-3]")
    elif not low <= float(coefficients[0]) <= high:
        setup.refuse(
            _COEFFICIENTS,
            f"the first is the density at zero pressure, from {low} to {high} kg/m³; begin with "
            "the constant term, and give all in kg/m³",
        )


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


def _review_polynomial(x: Values, pressure: Number, density: Number) -> Iterator[Caution]:
    low, high = _LIQUID_DENSITIES
    yield Caution(
        (density < low) | (density > high),
        "fluid_polynomial gives no liquid's density here; check its coefficients and its "
        "pressure_unit",
        fatal=True,
    )
    yield Caution(
        Medium.density(x, 1.01 * abs(pressure), 0.0) < Medium.density(x, abs(pressure), 0.0),
        "fluid_polynomial falls with pressure here, as no liquid does; check its coefficients and "
        "the range for which it was fitted",
        code=OUTSIDE_FORMULA,
    )
    if x.has("fluid_polynomial.up_to"):
        yield Caution(
            pressure > 1.01 * x.fluid_polynomial_up_to,
            "fluid_polynomial is extrapolated here; state one that holds for this pressure",
            code=OUTSIDE_FORMULA,
        )
