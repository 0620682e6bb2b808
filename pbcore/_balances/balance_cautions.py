"""What there is to say against an instrument's use at the rows of a stage."""

from collections.abc import Iterator

import numpy as np

from pbcore._balances.air_and_gravity import ImpliedPressure
from pbcore._balances.devices import Device
from pbcore._kernel.codes import BELOW_A_VACUUM, OUTSIDE_CALIBRATED_RANGE
from pbcore._kernel.instruments.instrument import Caution
from pbcore._kernel.points.feeds import Reading
from pbcore._kernel.points.point import Feed, Point
from pbcore._kernel.quantities.quantity import Quantity

_HIGHEST_ATMOSPHERE = 110e3
_WEATHER = 1.05
"""A pressure that is implied by the air's density is not wrong by more than this factor."""
_ZERO_ERROR = 1e-3
"""The part of a stage's highest pressure by which a reading of a vacuum may lie below it."""


def of_found_inputs(device: Device, pressures: np.ndarray) -> Iterator[Caution]:
    """An input that a stage found holds for the pressures of that stage."""
    slack = 0.01 * abs(pressures)
    for key, found in device.defining_inputs.items():
        if (ends := found.holds_for.pressures) and not _has_own_range(device, found):
            yield Caution(
                (pressures < ends[0] - slack) | (pressures > ends[1] + slack),
                f'the {key} of "{device.name}" holds from {ends[0]:.6g} to {ends[1]:.6g} Pa, and '
                f"is used outside that; {found.holds_for.cure or 'find it for these pressures'}",
                code=OUTSIDE_CALIBRATED_RANGE,
            )


def _has_own_range(device: Device, found: Quantity) -> bool:
    """The calibration of a whole instrument gives it a range, or a model that checks its own."""
    return device.calibration in found.stages


def of_vacuum(
    device: Device, barometer: Feed, whole: Point, pressures: np.ndarray
) -> Iterator[Caution]:
    """A difference of two pressures may have any sign."""
    mode = device.model_mode
    if device.parts or mode not in ("absolute", "gauge", "negative-gauge"):
        return
    ambient = barometer.values if isinstance(barometer, Reading) else _HIGHEST_ATMOSPHERE
    if isinstance(barometer, ImpliedPressure) and barometer.density and mode != "absolute":
        ambient = _WEATHER * barometer.number(whole) if pressures.min() < 0 else ambient
    vacuum = 0.0 if mode == "absolute" else -ambient
    yield Caution(
        pressures < vacuum - _ZERO_ERROR * np.max(abs(pressures)),
        f"this pressure lies below a vacuum; check its sign and its unit, and that {mode} is the "
        f'mode of "{device.name}"',
        code=BELOW_A_VACUUM,
    )
