"""The oil balance: surface tension, the piston's buoyancy, and an oil that compresses."""

from collections.abc import Callable, Iterator

from pbcore.maths import Number, is_zero
from pbcore.plugin import (
    FLUID_DENSITY,
    NO_EFFECT,
    Balance,
    Caution,
    EquationTerms,
    Input,
    Medium,
    Setup,
    Values,
)


class OilBalance(Balance):
    """A liquid-operated balance, by EAL-G26 3.8 and EUROMET 220 equation 2."""

    name = "oil-balance"
    phase = "liquid"
    mode_note = "An oil balance is open to the air."
    equation_terms = EquationTerms(
        forces={"buoyancy_volume": "− g v (ρf − ρa)", "surface_tension": "+ σ c"},
        symbols={
            "v": "the piston's buoyancy volume",
            "σ": "the surface tension",
            "c": "the piston's circumference",
        },
    )
    inputs = (
        *(declaration for declaration in Balance.inputs if declaration is not FLUID_DENSITY),
        Input(
            "fluid_density",
            "kg/m^3",
            "Density of the oil at ambient pressure, in place of `fluid`",
            range=(500, 2500),
            required=False,
        ),
        *Medium.inputs,
        Input("surface_tension", "N/m", "Surface tension of the oil", range=(0, 0.1), default=0.0),
        Input(
            "circumference",
            "m",
            "Circumference where the piston leaves the oil",
            range=(0, 1),
            required=False,
        ),
        Input(
            "buoyancy_volume",
            "m^3",
            "Volume of the piston that the oil buoys up",
            range=(-1e-3, 1e-3),
            default=0.0,
        ),
    )

    def forces(self, x: Values, pressure: Callable[[], Number]) -> Number:
        force = super().forces(x, pressure)
        if not is_zero(x.surface_tension):
            force = force + x.surface_tension * x.circumference
        if not is_zero(x.buoyancy_volume):
            excess_density = self.fluid_density(x, pressure()) - x.air_density
            force = force - self.vertical_gravity(x) * x.buoyancy_volume * excess_density
        return force

    def fluid_density(self, x: Values, pressure: Number) -> Number:
        return Medium.density(x, pressure, x.air_pressure)

    def check(self, setup: Setup) -> None:
        super().check(setup)
        if setup.has("surface_tension"):
            setup.require("circumference")
        elif setup.has("circumference"):
            setup.warn(
                "circumference", "has no effect without surface_tension; add that", code=NO_EFFECT
            )
        Medium.check(setup)

    def review_fluid(self, x: Values, pressure: Number) -> Iterator[Caution]:
        if not (is_zero(x.head) and is_zero(x.buoyancy_volume)):
            yield from Medium.review(x, pressure, x.air_pressure)
