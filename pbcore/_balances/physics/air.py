"""The density of moist air."""

from pbcore._balances.physics.buoyancy import CONVENTIONAL_AIR_DENSITY
from pbcore._kernel.numbers.functions import Number, exp
from pbcore._kernel.units.vocabulary import ZERO_CELSIUS

STANDARD_ATMOSPHERE = 101_325.0
USUAL_TEMPERATURE = ZERO_CELSIUS + 20
CIPM_UNCERTAINTY = 22e-6
SHORT_UNCERTAINTY = 2e-4
CIPM_PRESSURES = (60e3, 110e3)
CIPM_TEMPERATURES = (ZERO_CELSIUS + 15, ZERO_CELSIUS + 27)

_GAS_CONSTANT = 8.314472  # The value that the formula was built with.
_DRY_AIR = 28.96546e-3
_WATER = 18.01528e-3


def cipm_air_density(pressure: Number, temperature: Number, humidity: Number) -> Number:
    """Air density by CIPM-2007, with 400 µmol/mol of CO₂; `humidity` is a fraction.

    Picard, Davis, Gläser and Fujii, *Revised formula for the density of moist air (CIPM-2007)*.
    It is meant for 600 to 1100 hPa and 15 to 27 °C.

    >>> round(cipm_air_density(101325, 293.15, 0.5), 6)
    1.199314
    """
    p, T, t = pressure, temperature, temperature - ZERO_CELSIUS
    saturation = exp(1.2378847e-5 * T**2 - 1.9121316e-2 * T + 33.93711047 - 6.3431645e3 / T)
    enhancement = 1.00062 + 3.14e-8 * p + 5.6e-7 * t**2
    vapour = humidity * enhancement * saturation / p
    second_virial = (
        (1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t**2)
        + (5.707e-6 - 2.051e-8 * t) * vapour
        + (1.9898e-4 - 2.376e-6 * t) * vapour**2
    )
    compressibility = 1 - p / T * second_virial + (p / T) ** 2 * (1.83e-11 - 0.765e-8 * vapour**2)
    molar_mass = _DRY_AIR - vapour * (_DRY_AIR - _WATER)
    return p * molar_mass / (compressibility * _GAS_CONSTANT * T)


def short_air_density(pressure: Number, temperature: Number, humidity: Number) -> Number:
    """Air density by equation 12 of Agarwal and Jacques; `humidity` is a fraction.

    >>> round(short_air_density(100727, 295.15, 0.312), 4)
    1.1856
    """
    moisture = 0.9024 * humidity * exp(0.0612 * (temperature - ZERO_CELSIUS))
    return (0.0034848 * pressure - moisture) / temperature


def implied_pressure(density: Number, temperature: Number) -> Number:
    """The pressure of air of this density, to about 1 %: conventional air scaled as an ideal gas.

    >>> round(implied_pressure(0.96, 293.15))
    81060
    """
    return (
        STANDARD_ATMOSPHERE
        * (density / CONVENTIONAL_AIR_DENSITY)
        * (temperature / USUAL_TEMPERATURE)
    )
