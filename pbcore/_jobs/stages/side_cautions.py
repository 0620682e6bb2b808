"""What there is to say against an instrument's use at the rows of a stage."""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from pbcore._kernel.codes import BELOW_A_VACUUM, NO_EFFECT, OUTSIDE_CALIBRATED_RANGE
from pbcore._kernel.influences.air_and_gravity import ImpliedPressure
from pbcore._kernel.instruments.instrument import Caution
from pbcore._kernel.instruments.side import Side
from pbcore._kernel.points.feeds import Reading
from pbcore._kernel.points.point import Point
from pbcore._kernel.quantities.quantity import Quantity

_HIGHEST_ATMOSPHERE = 110e3
_WEATHER = 1.05
"""A pressure that is implied by the air's density is not wrong by more than this factor."""
_ZERO_ERROR = 1e-3
"""The part of a stage's highest pressure by which a reading of a vacuum may lie below it."""


def cautions_of(side: Side, whole: Point, pressures: np.ndarray) -> Iterator[Caution]:
    """`whole` has all rows at once, and each caution says `where` with a flag for each."""
    x, own_pressures = side.values(whole), pressures - side.ambient(whole)
    cautions = list(side.model.review(x, own_pressures))
    if not side.role.under_test:
        cautions += _of_ranges(side, whole, own_pressures)
        cautions += _of_vacuum(side, whole, own_pressures)
    for caution in cautions:
        where = np.broadcast_to(caution.where, len(side.vented))
        yield attrs.evolve(caution, where=where & ~side.vented)
    if side.vented.any() and x.has("trim"):
        message = f"{side.role.key('trim')} has no effect on a vented line; check it, or the load"
        yield Caution(side.vented & (x.trim != 0), message, code=NO_EFFECT)


def _of_ranges(side: Side, whole: Point, pressures: np.ndarray) -> Iterator[Caution]:
    """The range of its calibration, and those for which its terms are stated."""
    x, slack = side.values(whole), 0.01 * abs(pressures)
    low = x.range_low if x.has("range.low") else -math.inf
    high = x.range_high if x.has("range.high") else math.inf
    yield Caution(
        (pressures < low - slack) | (pressures > high + slack),
        f'"{side.name}" is used outside its calibrated range, {low:.6g} to {high:.6g} Pa',
        code=OUTSIDE_CALIBRATED_RANGE,
    )
    area = side.device.quantities.get("area")
    if area and (ends := area.holds_for.pressures) and not _has_own_range(side, area):
        yield Caution(
            (pressures < ends[0] - slack) | (pressures > ends[1] + slack),
            f'the area of "{side.name}" holds from {ends[0]:.6g} to {ends[1]:.6g} Pa, and is used '
            f"outside that; {area.holds_for.cure or 'find it for these pressures'}",
            code=OUTSIDE_CALIBRATED_RANGE,
        )
    for error in (error for term in side.terms for error in term.errors if error.curve):
        yield Caution(error.misses(pressures), error.missed_range, fatal=True)


def _has_own_range(side: Side, area: Quantity) -> bool:
    """The calibration of a whole instrument gives it a range, which the lab may then change."""
    return side.device.calibration in area.stages and "range.high" in side.device.quantities


def _of_vacuum(side: Side, whole: Point, pressures: np.ndarray) -> Iterator[Caution]:
    """A difference of two pressures may have any sign."""
    mode, barometer = side.device.model_mode, side.feeds["air_pressure"]
    if side.parts or mode not in ("absolute", "gauge", "negative-gauge"):
        return
    ambient = barometer.values if isinstance(barometer, Reading) else _HIGHEST_ATMOSPHERE
    if isinstance(barometer, ImpliedPressure) and barometer.density and mode != "absolute":
        ambient = _WEATHER * barometer.number(whole) if pressures.min() < 0 else ambient
    vacuum = 0.0 if mode == "absolute" else -ambient
    yield Caution(
        pressures < vacuum - _ZERO_ERROR * np.max(abs(pressures)),
        f"this pressure lies below a vacuum; check its sign and its unit, and that {mode} is the "
        f'mode of "{side.name}"',
        code=BELOW_A_VACUUM,
    )
