"""The piston equation: pe · A0 (1 + λ pe + λ₂ pe²) (1 + α (t − t_ref)) = F (EAL-G26 section 3)."""

import numpy as np

from pbcore._kernel.numbers.functions import Number, cos, is_zero, nominal, polynomial, solve, sqrt
from pbcore._kernel.numbers.gradient import Gradient
from pbcore._kernel.numbers.uncertain import spread_of


def thermal_factor(expansion: Number, temperature: Number, reference_temperature: Number) -> Number:
    """The area at `temperature` over the area at the reference temperature."""
    return 1 + expansion * (temperature - reference_temperature)


def distortion_factor(pressure: Number, distortion: Number, distortion2: Number = 0.0) -> Number:
    """The area under `pressure` over the area at zero pressure."""
    return polynomial([1.0, distortion, distortion2], pressure)


def piston_pressure(
    force: Number, area: Number, distortion: Number = 0.0, distortion2: Number = 0.0
) -> Number:
    """The pressure that carries `force` on a piston whose area at zero pressure is `area`.

    The area is taken at the pressure itself, not at a nominal one.

    >>> round(piston_pressure(1010.0, 1e-4, distortion=1e-9), 3)
    10000000.0
    """
    undistorted = force / area
    if is_zero(distortion) and is_zero(distortion2):
        return undistorted
    guess, coefficients = nominal(undistorted), (nominal(distortion), nominal(distortion2))
    for _ in range(2):  # This comes so close that one step of Newton's is usually enough.
        guess = nominal(undistorted) / distortion_factor(guess, *coefficients)
    return solve(_imbalance, guess, undistorted, distortion, distortion2)


def _imbalance(
    pressure: Number, undistorted: Number, distortion: Number, distortion2: Number
) -> Number:
    return pressure * distortion_factor(pressure, distortion, distortion2) - undistorted


def tilt_factor(tilt: Number) -> Number:
    """cos θ, whose uncertainty does not vanish when the piston is nominally upright.

    At θ = 0 the first-order term is zero, and the second-order term is u²(θ)/√2. So the slope is
    kept at u(θ)/√2 or steeper. Monte Carlo samples the plain cosine.
    """
    angle = nominal(tilt)
    if angle is tilt:
        return cos(tilt)
    least_slope = (tilt.spread if isinstance(tilt, Gradient) else spread_of(tilt)) / sqrt(2.0)
    shortfall = np.copysign(np.maximum(least_slope - np.abs(np.sin(angle)), 0.0), angle)
    return cos(tilt) - (tilt - angle) * shortfall


def head_pressure(
    fluid_density: Number, air_density: Number, gravity: Number, head: Number
) -> Number:
    """What a column of fluid adds at a point that lies `head` below the reference level."""
    return (fluid_density - air_density) * gravity * head
