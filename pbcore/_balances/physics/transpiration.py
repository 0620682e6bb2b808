"""Thermal transpiration: at a low pressure, a heated gauge holds more than its chamber does."""

import math
from typing import ClassVar

import attrs

from pbcore._balances.physics.gas_coefficients import MOLAR_MASSES
from pbcore._kernel.numbers.functions import Number, magnitude, solve, sqrt

_TORR_MILLIMETRE = 101_325 / 760 * 1e-3
_A, _B, _C = 1.2e6, 1e3, 14.0
_VISCOSITIES = {"nitrogen": 17.83e-6, "air": 18.52e-6, "helium": 19.93e-6, "argon": 22.72e-6}
"""CoolProp's, at 300 K and a low pressure."""


@attrs.frozen
class Transpiration:
    """Gas at the temperature `cold`, in a tube of this `diameter` to a gauge at `hot`.

    The formula is Takaishi and Sensui's for nitrogen, and `factor` multiplies its correction.
    Another of the `GASES` does what nitrogen does at the same mean free path.

    A pressure is counted from `line`, the absolute pressure on a differential gauge's other side.

    >>> round(Transpiration("nitrogen", 4.6e-3, 296.15, 318.15).inside(1.0), 4)
    1.0286
    """

    GASES: ClassVar[tuple[str, ...]] = tuple(_VISCOSITIES)

    gas: str
    diameter: Number
    cold: Number
    hot: Number
    factor: Number = 1.0

    def inside(self, pressure: Number, line: Number = 0.0) -> Number:
        """The pressure in the gauge, for this one in the chamber."""
        return pressure + self._excess(line + pressure) - self._excess(line)

    def outside(self, pressure: Number, line: Number = 0.0) -> Number:
        """The pressure in the chamber, for this one in the gauge."""

        def miss(absolute: Number, wanted: Number, *tube: Number) -> Number:
            return Transpiration(self.gas, *tube).inside(absolute) - wanted

        wanted = pressure + self.inside(line)
        return solve(miss, wanted, wanted, self.diameter, self.cold, self.hot, self.factor) - line

    def _excess(self, absolute: Number) -> Number:
        bore = self.diameter * _free_path("nitrogen") / _free_path(self.gas)
        mean = (self.cold + self.hot) / 2
        # The floor keeps the root's slope finite at zero pressure.
        reduced = (magnitude(absolute) * bore / _TORR_MILLIMETRE + 1e-30) / mean
        viscous = _A * reduced**2 + _B * reduced + _C * sqrt(reduced)
        return absolute * self.factor * (sqrt(self.hot / self.cold) - 1) / (viscous + 1)


def _free_path(gas: str) -> float:
    """In proportion to it, at one pressure and temperature."""
    return _VISCOSITIES[gas] / math.sqrt(MOLAR_MASSES[gas])
