"""Air buoyancy, and the bases on which certificates state a mass."""

from pbcore._kernel.numbers.functions import Number

CONVENTIONAL_AIR_DENSITY = 1.2
BASIS_DENSITIES = {"conventional": 8000.0, "brass": 8400.0}


def buoyancy_factor(density: Number, air_density: Number) -> Number:
    """The part of a body's weight that is left in air: 1 − ρa/ρ."""
    return 1 - air_density / density


def true_mass(mass: Number, density: Number, basis: str) -> Number:
    """The true mass of a piece whose `mass` is stated as "true", "conventional" or "brass".

    >>> true_mass(1.0, 8000.0, "conventional")
    1.0
    """
    if basis == "true":
        return mass
    standard = buoyancy_factor(BASIS_DENSITIES[basis], CONVENTIONAL_AIR_DENSITY)
    return mass * standard / buoyancy_factor(density, CONVENTIONAL_AIR_DENSITY)
