"""What all pressure balances share: weights on a piston, by EAL-G26 section 3."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import ClassVar

import numpy as np

from pbcore._balances import balance_keys
from pbcore._balances.balance_equation import UNNAMED_TERMS, EquationTerms, balance_equation
from pbcore._balances.fluids import fluid_density, review_fluid
from pbcore._balances.physics import piston
from pbcore._balances.physics.gases import gas_density
from pbcore._balances.pistons import Loading, PistonInstrument
from pbcore._kernel.codes import ASSUMED_CONDITION, COUNTED_TWICE, IMPLAUSIBLE_VALUE, NO_EFFECT
from pbcore._kernel.instruments.declarations import Declaration
from pbcore._kernel.instruments.instrument import Caution, Setup
from pbcore._kernel.mistakes import UnfitError
from pbcore._kernel.numbers.functions import Number, is_zero, nominal
from pbcore._kernel.points.values import Values

_MOST_STEPS = 30
_SETTLED = 1e-9
"""After a step of this part of the pressure, the next would be far smaller."""


class Balance(PistonInstrument):
    """A base for balances. A subclass names itself and its modes.

    It may add `forces` and a `factor_on_area`. Both then hold in the pressure, the cross-float and
    the choice of a load alike.
    """

    equation = (
        "p = g cos θ Σ m (1 − ρa/ρ) / [A0 (1 + λ p + λ₂ p²) (1 + α (t − tref))] + (ρf − ρa) g h\n"
        "with g gravity, θ the tilt, m and ρ the true mass and density of each piece, ρa and ρf "
        "the densities of the air and the fluid, A0 the effective area, λ and λ₂ the distortion "
        "coefficients, α the area's thermal expansion, t the temperature and h the head. In "
        "absolute mode ρa is zero and the residual pressure is added; in negative gauge mode the "
        "first term is negative."
    )
    equation_terms: ClassVar[EquationTerms] = EquationTerms()
    """What it adds to the equation. A certificate prints only the terms that are in use, unless
    the subclass states an `equation` of its own."""
    inputs: ClassVar[Sequence[Declaration]] = balance_keys.INPUTS
    readings: ClassVar[Sequence[Declaration]] = balance_keys.READINGS

    def equation_in_use(self, used: Collection[str], mode: str) -> str:
        """`used` has the keys that the stage gives a value or an uncertainty, and "marked"."""
        if self.equation != Balance.equation:
            return self.equation
        unnamed = (terms for hook, terms in UNNAMED_TERMS.items() if self._is_undescribed(hook))
        return balance_equation(used, mode, "marked" in used, sum(unnamed, self.equation_terms))

    def _is_undescribed(self, hook: str) -> bool:
        """Whether a subclass overrides this hook, and has no `equation_terms` to say so."""
        members = (vars(base) for base in type(self).__mro__)
        nearest = next(found for found in members if hook in found or "equation_terms" in found)
        return "equation_terms" not in nearest

    def weight(self, x: Values) -> Number:
        """The force of the load and the trim; for marked weights, the force per area."""
        gravity = self.vertical_gravity(x)  # First: a seed's trials follow the order of reading.
        mass = x.load.apparent_mass(self.air_density(x), x.trim)
        if x.has("tare_mass"):
            unweighed = self._unweighed(x, x.tare_mass, self.air_density(x))
            mass = mass + (unweighed / x.area if x.load.marked else unweighed)
        return gravity * mass

    def standard_readings(self, x: Values) -> Mapping[str, Number]:
        """The readings of this kind of balance for which a table of its pressures holds."""
        return {}

    def forces(self, x: Values, pressure: Callable[[], Number]) -> Number:
        """The other downward forces. `pressure()` gives the pressure on the piston."""
        return x.extra_force

    def factor_on_area(self, x: Values, pressure: Callable[[], Number]) -> Number:
        """A further factor on the effective area. `pressure()` gives the pressure on the piston."""
        return 1.0

    def fluid_density(self, x: Values, pressure: Number) -> Number:
        """The density of the medium when the balance measures `pressure`."""
        return fluid_density(x, pressure + self._ambient(x), x.temperature)

    def air_density(self, x: Values) -> Number:
        """The density of whatever surrounds the weights."""
        return 0.0 if x.mode == "absolute" else x.air_density

    def vertical_gravity(self, x: Values) -> Number:
        """The part of gravity that acts along the piston's axis."""
        return x.gravity if is_zero(x.tilt) else x.gravity * piston.tilt_factor(x.tilt)

    def pressure(self, x: Values) -> Number:
        across = self._solved(x)
        pressure = _plus(_times(across, self._sign(x) * x.factor), self._residual(x))
        if is_zero(x.head):
            return pressure
        density = self.fluid_density(x, pressure)
        return pressure + piston.head_pressure(density, self.air_density(x), x.gravity, x.head)

    def loading(self, x: Values, pressure: Number) -> Loading:
        across = _times(_plus(pressure, -self._residual(x)), self._sign(x))
        return self._loading(x, self.weight(x), lambda: across, across)

    def _loading(
        self, x: Values, weight: Number, estimate: Callable[[], Number], across: Number
    ) -> Loading:
        force = _plus(weight, self._other_forces(x, estimate))
        factor = _times(self._thermal(x), self.factor_on_area(x, estimate))
        return Loading(force, across, factor, self._tare(x), self._sign(x))

    def _solved(self, x: Values) -> Number:
        """The pressure across the piston at which `loading` is an equilibrium."""
        area, weight, estimates = 1.0 if x.load.marked else x.area, self.weight(x), []

        def estimate() -> Number:
            estimates.append(weight / area)
            return estimates[-1]

        across = _carried(self._loading(x, weight, estimate, 0.0), area, x)
        # A subclass that overrides `pressure` too has put its own effect there already.
        kind = type(self)
        loading_of = kind.loading if kind.pressure is Balance.pressure else Balance.loading
        if loading_of is Balance.loading and not estimates:  # Nothing else goes with the pressure.
            return across
        for _ in range(_MOST_STEPS):
            loading = loading_of(self, x, _plus(_times(across, self._sign(x)), self._residual(x)))
            step = _carried(loading, area, x) - loading.pressure
            across = across + step
            if not np.any(abs(nominal(step)) > _SETTLED * abs(nominal(across))):
                return across
        raise ArithmeticError("the balance's equation has no solution near these values")

    def check(self, setup: Setup) -> None:
        setup.require("gravity", "residual_pressure" if setup.mode == "absolute" else "air.density")
        if not (setup.under_test or setup.marked):
            setup.require("area")
        linear = [declaration.name for declaration in balance_keys.LINEAR_EXPANSIONS]
        if not any(map(setup.has, linear)):
            setup.require("expansion")
        elif setup.has("expansion"):
            setup.refuse("expansion", f"give either this or {' and '.join(linear)}, not both")
        else:
            setup.require(*linear)
        self._check_tare(setup)

    def _check_tare(self, setup: Setup) -> None:
        for key in filter(setup.has, ("tare_gravity", "tare_air_density")):
            if not setup.has("tare"):
                setup.warn(
                    key, "has no effect without tare; add that, or remove this", code=NO_EFFECT
                )

    def review(self, x: Values, pressure: Number) -> Iterator[Caution]:
        pieces = sum(amount for amount, _ in x.load.parts)
        yield Caution(pieces + x.trim <= 0, "the trim leaves no load; check its sign", fatal=True)
        yield Caution(
            x.trim > pieces,
            "the trim is more than the whole load; check its unit",
            code=IMPLAUSIBLE_VALUE,
        )
        change = piston.distortion_factor(abs(pressure), x.distortion, x.distortion2) - 1
        yield Caution(
            abs(change) > 0.01,
            "the distortion changes the area by over 1 %; check its unit",
            code=IMPLAUSIBLE_VALUE,
        )
        yield Caution(
            0 < abs(x.distortion) < 1e-17,
            "the distortion is a millionth of a usual one; check its unit",
            code=IMPLAUSIBLE_VALUE,
        )
        absolute = pressure + self._ambient(x)
        yield Caution(
            absolute <= 0, "this pressure lies below a vacuum; lighten the load", fatal=True
        )
        yield Caution(
            x.mode == "absolute" and not (is_zero(x.tare) or x.has("tare_air_density")),
            "the tare is taken to have been found in a vacuum; state tare_air_density, which is "
            '"0 kg/m^3" if it was',
            code=ASSUMED_CONDITION,
        )
        yield Caution(
            x.has("tare_mass") and not (is_zero(x.tare) or is_zero(x.tare_mass)),
            "tare and tare_mass are added together, though each stands for the whole unweighed "
            'part; keep one, and set the other as in tare_mass = { value = "0 kg", u = 0 }',
            code=COUNTED_TWICE,
        )
        yield from self.review_fluid(x, pressure)

    def review_fluid(self, x: Values, pressure: Number) -> Iterator[Caution]:
        if is_zero(x.head):
            return
        absolute = pressure + self._ambient(x)
        if x.has("fluid_density") and self.phase == "gas":
            densest = gas_density("argon", absolute, x.temperature)
            yield Caution(
                x.fluid_density > 10 * densest + 1,
                "no usual gas is this dense here; check the unit of fluid_density",
                code=IMPLAUSIBLE_VALUE,
            )
        elif x.has("fluid"):
            yield from review_fluid(x, absolute)

    def _other_forces(self, x: Values, pressure: Callable[[], Number]) -> Number:
        force = self.forces(x, pressure)
        if force is None:
            raise UnfitError(f'the model "{self.name}" returns nothing from forces; add a return')
        return force / x.area if x.load.marked and not is_zero(force) else force

    def _thermal(self, x: Values) -> Number:
        expansion = x.expansion if x.has("expansion") else x.piston_expansion + x.cylinder_expansion
        return piston.thermal_factor(expansion, x.temperature, x.reference_temperature)

    def _unweighed(self, x: Values, mass: Number, air_density: Number) -> Number:
        return x.load.unweighed(
            mass, air_density, x.tare_density if x.has("tare_density") else None
        )

    def _tare(self, x: Values) -> Number:
        """An unweighed part is a mass, so its pressure goes with gravity and with buoyancy."""
        tare = x.tare
        if is_zero(tare):
            return tare
        if x.has("tare_gravity"):
            tare = tare * x.gravity / x.tare_gravity
        if x.has("tare_air_density"):
            then, now = (
                self._unweighed(x, 1.0, air) for air in (x.tare_air_density, self.air_density(x))
            )
            tare = tare * now / then
        return tare

    def _residual(self, x: Values) -> Number:
        return x.residual_pressure if x.mode == "absolute" else 0.0

    def _ambient(self, x: Values) -> Number:
        return 0.0 if x.mode == "absolute" else x.air_pressure

    def _sign(self, x: Values) -> float:
        return -1.0 if x.mode == "negative-gauge" else 1.0


def _carried(loading: Loading, area: Number, x: Values) -> Number:
    force = loading.force if is_zero(loading.tare) else loading.force + loading.tare * area
    return piston.piston_pressure(force / loading.thermal, area, x.distortion, x.distortion2)


def _plus(number: Number, addend: Number) -> Number:
    """A sum that spares Monte Carlo a pass over its arrays when there is nothing to add."""
    return number if is_zero(addend) else number + addend


def _times(number: Number, factor: Number) -> Number:
    """The same for a product."""
    return number if is_zero(factor - 1) else number * factor
