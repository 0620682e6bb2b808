"""What the results of a piston's calibration hold for."""

from collections.abc import Mapping

import attrs
import numpy as np

from pbcore._balances.devices import Device
from pbcore._kernel.points.values import Values
from pbcore._kernel.quantities.holds_for import HoldsFor

_DISTORTIONS = ("distortion", "distortion2")
OF_THE_AREA = ("factor", *_DISTORTIONS)


def of_a_piston(device: Device, name: str, found: Mapping[str, object]) -> HoldsFor:
    """`found` has the inputs that the calibration gave the instrument."""
    low, high = found.get("range.low"), found.get("range.high")
    conditions = HoldsFor(
        mode=device.model_mode,
        medium=device.model.phase,
        pressures=(low, high) if isinstance(low, float) and isinstance(high, float) else None,
    )
    if name in _DISTORTIONS:
        return conditions
    temperature = device.quantities.get("reference_temperature")
    return attrs.evolve(
        conditions,
        temperature=temperature.value if temperature else None,
        kind="factor",
        found_with=tuple(
            key for key in (*_DISTORTIONS, "tare") if found.get(key) or found.get(f"{key}_mass")
        ),
    )


def of_a_mass(device: Device, x: Values) -> HoldsFor:
    """The pressure of an unweighed part goes with gravity and with buoyancy."""
    gravity = float(np.mean(x.gravity)) if x.has("gravity") else None
    if device.mode == "absolute":
        return HoldsFor(gravity=gravity, air_density=0.0, kind="offset")
    air_density = float(np.mean(x.air_density)) if x.has("air.density") else None
    return HoldsFor(gravity=gravity, air_density=air_density, kind="offset")
