"""A balance whose gap is narrowed by a pressure on the outside of its cylinder."""

from collections.abc import Callable, Iterator

import attrs

from pbcore.maths import Number
from pbcore.plugin import DISTORTION, Caution, EquationTerms, Input, Values
from pbcore_oil._balance import OilBalance
from pbcore_oil._codes import GAP_CLOSED, POSITIVE_DISTORTION

JACKET_PRESSURE = Input(
    "jacket_pressure", "Pa", "The pressure on the outside of the cylinder", range=(0, 2e9)
)


class ControlledClearance(OilBalance):
    """An oil balance with a jacket pressure, by the model of Heydemann and Welch."""

    name = "controlled-clearance"
    equation_terms = OilBalance.equation_terms + EquationTerms(
        area_factors={"jacket_coefficient": "(1 + d (pz0 + S p − pj))"},
        symbols={
            "d": "the jacket coefficient",
            "pz0": "the jacket pressure that would close the gap with no load",
            "S": "the rise of that pressure with p",
            "pj": "the jacket pressure",
        },
    )
    inputs = (
        *(
            attrs.evolve(DISTORTION, help="λ of the piston alone, which is negative")
            if declaration is DISTORTION
            else declaration
            for declaration in OilBalance.inputs
        ),
        Input(
            "jacket_coefficient",
            "1/Pa",
            "The relative fall of the area with the jacket pressure",
            range=(1e-14, 1e-9),
            or_zero=True,
        ),
        Input(
            "closure_pressure",
            "Pa",
            "The jacket pressure that would close the gap with no load",
            range=(-1e9, 2e9),
        ),
        Input(
            "closure_slope",
            "1",
            "The rise of that jacket pressure with the measured pressure",
            range=(-5, 5),
        ),
    )
    readings = (*OilBalance.readings, JACKET_PRESSURE)

    def factor_on_area(self, x: Values, pressure: Callable[[], Number]) -> Number:
        return 1 + x.jacket_coefficient * _margin(x, pressure())

    def review(self, x: Values, pressure: Number) -> Iterator[Caution]:
        yield from super().review(x, pressure)
        yield Caution(
            _margin(x, pressure) <= 0,
            "this jacket pressure would close the gap; check it, closure_pressure and "
            "closure_slope",
            code=GAP_CLOSED,
        )
        yield Caution(
            x.distortion > 0,
            "the distortion is positive, but here it is that of the piston alone, which is "
            "negative; check its sign",
            code=POSITIVE_DISTORTION,
        )


def _margin(x: Values, pressure: Number) -> Number:
    """How far the jacket pressure lies below the one that would close the gap."""
    return x.closure_pressure + x.closure_slope * pressure - x.jacket_pressure
