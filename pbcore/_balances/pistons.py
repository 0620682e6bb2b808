"""An instrument with an effective area."""

from typing import Protocol, runtime_checkable

import attrs

from pbcore._kernel.instruments.instrument import Instrument
from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.points.values import Values


@attrs.frozen(slots=False)
class Loading:
    """A piston in equilibrium: force + tare · A = pressure · A · thermal, with A its area.

    `pressure` is that across the piston. `sign` is −1 where it is the negative of the measured one.
    `thermal` holds every factor on the area but that of its distortion.
    """

    force: Number
    pressure: Number
    thermal: Number
    tare: Number = 0.0
    sign: float = 1.0


@runtime_checkable
class PistonInstrument(Instrument, Protocol):
    """An instrument with an effective area, which a cross-float can find."""

    def loading(self, x: Values, pressure: Number) -> Loading:
        """The equilibrium with `pressure` at the reference level. It may not use the area."""
