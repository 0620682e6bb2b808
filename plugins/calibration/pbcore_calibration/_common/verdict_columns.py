"""What was judged and its limits, to enough digits that each verdict can be followed."""

from collections.abc import Iterator

import attrs
import numpy as np

from pbcore.plugin import Column

_LAST_DIGIT = 0.11
"""A number that is rounded like some U has a last digit of less than this part of it."""
ARITHMETIC = 1e-9
"""An error that lies on its limit may pass it by this part, through the conversion of units."""


@attrs.frozen
class Judged:
    """At each point: the error that was judged, its tolerance, its U and its guard band.

    `hysteresis` is NaN where it was not judged.
    """

    errors: np.ndarray
    limits: np.ndarray
    U: np.ndarray
    bands: np.ndarray
    hysteresis: np.ndarray

    def columns(self, each_reading: bool, is_four_way: bool) -> Iterator[Column]:
        """A mean error and U stand in the table already, but only to two digits of U."""
        sides = np.array([-1, 0, 1] if is_four_way else [-1])
        excess = abs(self.errors)[:, None] - self.limits[:, None] - sides * self.bands[:, None]
        gaps, tie = abs(excess), ARITHMETIC * self.limits
        is_close = gaps < _LAST_DIGIT * (self.U + self.bands)[:, None]
        is_close &= gaps > tie[:, None]
        loops = self.hysteresis - self.limits
        too_wide = loops[loops > tie]
        beyond = excess[excess > tie[:, None]]
        like = float(min([self.U.min(), *beyond / _LAST_DIGIT, *too_wide / _LAST_DIGIT]))
        if each_reading:
            yield Column("worst_error", self.errors, "Pa", like=like)
        elif is_close.any():
            yield Column("judged_error", self.errors, "Pa", heading="error as judged", like=like)
        if len(too_wide):
            yield Column("hysteresis", self.hysteresis, "Pa", like=like)
        yield Column("tolerance", self.limits, "Pa", like=like)
        if is_close.any() and self.bands.any():
            yield Column("passes_up_to", self.limits - self.bands, "Pa", like=like)
            if is_four_way:
                yield Column("fails_beyond", self.limits + self.bands, "Pa", like=like)
