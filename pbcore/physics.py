"""The physics that several instruments share. Everything is in SI units, on any kind of number."""

from pbcore._balances.physics.air import cipm_air_density, short_air_density
from pbcore._balances.physics.buoyancy import CONVENTIONAL_AIR_DENSITY, buoyancy_factor, true_mass
from pbcore._balances.physics.gases import gas_density
from pbcore._balances.physics.gravity import site_gravity
from pbcore._balances.physics.piston import (
    distortion_factor,
    head_pressure,
    piston_pressure,
    thermal_factor,
    tilt_factor,
)
from pbcore._balances.physics.transpiration import Transpiration
from pbcore._kernel.units.vocabulary import STANDARD_GRAVITY, ZERO_CELSIUS

__all__ = [
    "CONVENTIONAL_AIR_DENSITY",
    "STANDARD_GRAVITY",
    "ZERO_CELSIUS",
    "Transpiration",
    "buoyancy_factor",
    "cipm_air_density",
    "distortion_factor",
    "gas_density",
    "head_pressure",
    "piston_pressure",
    "short_air_density",
    "site_gravity",
    "thermal_factor",
    "tilt_factor",
    "true_mass",
]
