"""Readings that disagree with their repeats far more than the gauge's other readings do."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from pbcore_calibration._gauges.series import Series

_FAR = 10
"""Times the usual range. A range of few repeats is a rough measure, so only a wide miss counts."""
_LEAST_REPEATS = 2
"""At the other points, to show what is usual."""


@attrs.frozen
class RepeatedErrors:
    """`errors` are by observation and `resolutions` by point, both in pascals."""

    series: Series
    errors: np.ndarray
    resolutions: np.ndarray

    def outliers(self) -> Iterator[list[int]]:
        """Each is one observation, or the only two of a point, of which either may be wrong."""
        levels = self.series.levels
        repeated = [point for point, level in enumerate(levels) if len(level) > 1]
        ranges = np.array([np.ptp(self.errors[level]) for level in levels])
        for point in repeated:
            if ranges[point] <= _FAR * self.resolutions[point]:
                continue
            others = [other for other in repeated if other != point]
            if sum(len(levels[other]) - 1 for other in others) >= _LEAST_REPEATS:
                usual = ranges[others].max() * self._growth(point, others)
                yield from self._at(point, usual, self._shows_hysteresis(others))

    def _at(self, point: int, usual: float, knows_hysteresis: bool) -> Iterator[list[int]]:
        level, rising = self.series.levels[point], self.series.rising
        ordered = sorted(level, key=self.errors.__getitem__)
        for suspect, *rest in (ordered, ordered[::-1]):
            gap = abs(self.errors[suspect] - self.errors[rest[0]])
            limit = _FAR * max(usual, self.resolutions[point], np.ptp(self.errors[rest]))
            is_comparable = knows_hysteresis or any(
                rising[other] == rising[suspect] for other in rest
            )
            if gap > limit and is_comparable:
                yield [suspect] if len(rest) > 1 else sorted(level)
                return

    def _growth(self, point: int, others: Sequence[int]) -> float:
        """The scatter may grow in proportion to the pressure, beyond that of the other points."""
        sizes = abs(self.series.nominals)
        highest = sizes[list(others)].max()
        return float(max(1.0, sizes[point] / highest)) if highest else 1.0

    def _shows_hysteresis(self, points: Sequence[int]) -> bool:
        """At either end of the range a gauge has next to none."""
        levels, rising = self.series.levels, self.series.rising
        inner = [levels[point] for point in points if 0 < point < len(levels) - 1]
        return any(len({rising[index] for index in level}) == 2 for level in inner)
