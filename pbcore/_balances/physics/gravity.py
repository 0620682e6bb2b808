"""Gravity where nobody has measured it."""

from pbcore._kernel.numbers.functions import Number, sin

SITE_UNCERTAINTY = 100e-6


def site_gravity(latitude: Number, altitude: Number) -> Number:
    """Gravity by equation 11 of Agarwal and Jacques, good to about 100 ppm.

    >>> site_gravity(0.0, 0.0)
    9.7803184
    """
    shape = 1 + 5.3024e-3 * sin(latitude) ** 2 - 5.9e-6 * sin(2 * latitude) ** 2
    return 9.7803184 * shape - 3.086e-6 * altitude
