"""Dadson's model: viscous flow along the gap between a piston and its bore.

The forces on the piston's end and flank, and the drag, add up to A (p₁ − p₂) = −π ∫ r R dp.
So the area is the mean of π r R over the fall in pressure. Radii are straight between stations.
"""

import itertools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from pbcore.maths import Number, running_totals, sqrt, total

_WIDENING = 1.1
"""Between two stations the gap changes by this factor at most, which keeps Gauss's rule exact
to far below 0.001 ppm."""
_GAUSS = ((0.5 - math.sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + math.sqrt(0.15), 5 / 18))
"""The nodes and weights of his three-point rule, from 0 to 1."""


@attrs.frozen
class Station:
    position: float
    piston: Number
    bore: Number

    @property
    def gap(self) -> Number:
        return self.bore - self.piston


@attrs.frozen
class Flow:
    """A liquid's area does not depend on the pressures, so by default they fall from 1 to 0."""

    is_gas: bool = False
    inlet: Number = 1.0
    outlet: Number = 0.0

    def pressures(self, stations: Sequence[Station]) -> list[Number]:
        resistances = [_resistance(*pair) for pair in itertools.pairwise(stations)]
        downstream = running_totals(reversed(resistances))
        whole = downstream.pop()
        inside = [self._pressure(part / whole) for part in reversed(downstream)]
        return [self.inlet, *inside, self.outlet]

    def area(self, stations: Sequence[Station]) -> Number:
        ends = itertools.pairwise(zip(stations, self.pressures(stations), strict=True))
        forces = (
            (high - low) * self._mean_area(start, end, high, low)
            for (start, high), (end, low) in ends
        )
        return total(forces) / (self.inlet - self.outlet)

    def _pressure(self, downstream: Number) -> Number:
        """Where this part of the gap's resistance is still to come."""
        if self.is_gas:
            return sqrt(self.outlet**2 + (self.inlet**2 - self.outlet**2) * downstream)
        return self.outlet + (self.inlet - self.outlet) * downstream

    def _mean_area(self, start: Station, end: Station, high: Number, low: Number) -> Number:
        """The mean of π r R between two stations, over the fall in pressure there.

        Each number here is used several times, so `total` settles it first.
        """
        products, ratio = [], total([low / high]) if self.is_gas else 1.0
        for fall, weight in _GAUSS:
            # The part of the fall in p² that this part of the fall in p is. A liquid's are equal.
            passed = total([fall**2 + 2 * fall * (1 - fall) / (1 + ratio)])
            along = total([_way_along(start.gap, end.gap, passed)])
            piston = start.piston + along * (end.piston - start.piston)
            bore = start.bore + along * (end.bore - start.bore)
            products.append(weight * piston * bore)
        return math.pi * total(products)


def _resistance(start: Station, end: Station) -> Number:
    """∫ h⁻³ dx."""
    length = end.position - start.position
    return length * (start.gap + end.gap) / (2 * (start.gap * end.gap) ** 2)


def _way_along(first: Number, last: Number, passed: Number) -> Number:
    """The part of the length of a straight gap that holds the part `passed` of its resistance."""
    gap = 1 / sqrt((1 - passed) / first**2 + passed / last**2)
    return passed * (gap / last) ** 2 * (first + last) / (first + gap)


def refined(positions: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """The positions, with more of them where the gap changes fast."""
    found = [positions[:1]]
    for ends, (first, last) in zip(*map(itertools.pairwise, (positions, gaps)), strict=True):
        steps = math.ceil(abs(math.log(last / first)) / math.log(_WIDENING))
        if steps > 1:
            along = (np.geomspace(first, last, steps + 1)[1:-1] - first) / (last - first)
            found.append(ends[0] + along * (ends[1] - ends[0]))
        found.append(np.array(ends[1:]))
    return np.concatenate(found)
