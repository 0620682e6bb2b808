"""Pressure media."""

import functools
import math
import re
import unicodedata
from collections.abc import Callable, Iterator

import attrs

from pbcore._balances.physics import gases
from pbcore._kernel.codes import OUTSIDE_FORMULA
from pbcore._kernel.instruments.instrument import Caution
from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.points.values import Values


@attrs.frozen(slots=False)
class Fluid:
    """A named pressure medium. `density(absolute pressure, temperature)` is a model function."""

    name: str
    phase: str
    """"gas" or "liquid"."""
    density: Callable[[Number, Number], Number]
    highest_pressure: float = attrs.field(default=math.inf, kw_only=True)
    temperatures: tuple[float, float] = attrs.field(default=(0.0, math.inf), kw_only=True)
    other_names: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    """These serve where no fluid has the name as its own."""

    @property
    def compresses(self) -> bool:
        """Whether its density follows the pressure."""
        return bool(self.density(1e5, 293.15) != self.density(1e6, 293.15))

    def answers_to(self, name: str) -> bool:
        """Whether this is one of its names, whatever the case, spaces, hyphens and brackets."""
        return _letters(name) in map(_letters, (self.name, *self.other_names))


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


_GAS_NAMES = {"nitrogen": ("N2", "GN2"), "air": ("dry air",), "helium": ("He",), "argon": ("Ar",)}
GASES = tuple(
    Fluid(
        name,
        "gas",
        functools.partial(gases.gas_density, name),
        highest_pressure=gases.HIGHEST_PRESSURE,
        temperatures=gases.TEMPERATURES,
        other_names=other_names,
    )
    for name, other_names in _GAS_NAMES.items()
)


def fluid_density(x: Values, absolute_pressure: Number, temperature: Number) -> Number:
    """The instrument's `fluid_density` if it states one, else that of its `fluid`."""
    if x.has("fluid_density"):
        return x.fluid_density
    return x.fluid.density(absolute_pressure, temperature)


def review_fluid(x: Values, absolute_pressure: Number) -> Iterator[Caution]:
    """Warn where the named `fluid` is used beyond what its density holds for."""
    coldest, hottest = x.fluid.temperatures
    yield Caution(
        (absolute_pressure > x.fluid.highest_pressure)
        | (x.temperature < coldest)
        | (x.temperature > hottest),
        f"the density of {x.fluid.name} is extrapolated here; state fluid_density to be "
        "sure of the head",
        code=OUTSIDE_FORMULA,
    )
