"""The keys of every pressure balance, and its readings."""

from collections.abc import Sequence

import attrs

from pbcore._balances import usual_keys
from pbcore._kernel.instruments.declarations import Declaration, Input

LINEAR_EXPANSIONS = tuple(
    attrs.evolve(
        usual_keys.EXPANSION,
        name=f"{part}_expansion",
        help=f"Linear thermal expansion of the {part}",
    )
    for part in ("piston", "cylinder")
)
INPUTS: Sequence[Declaration] = (
    usual_keys.WEIGHTS,
    usual_keys.BASE_LOAD,
    usual_keys.AREA,
    usual_keys.DISTORTION,
    usual_keys.DISTORTION2,
    usual_keys.REFERENCE_TEMPERATURE,
    usual_keys.EXPANSION,
    *LINEAR_EXPANSIONS,
    usual_keys.FLUID,
    usual_keys.FLUID_DENSITY,
    usual_keys.TILT,
    Input("extra_force", "N", "Any further downward force", range=(-100, 100), default=0.0),
    Input(
        "tare",
        "Pa",
        "Pressure that an unweighed part generates",
        range=(-1e8, 1e8),
        default=0.0,
    ),
    attrs.evolve(
        usual_keys.GRAVITY,
        name="tare_gravity",
        help="Gravity at which `tare` was found",
        exact=True,
    ),
    Input(
        "tare_air_density",
        "kg/m^3",
        "Density of the air in which `tare` was found; 0 for a vacuum",
        range=(0.5, 1.5),
        or_zero=True,
        required=False,
        exact=True,
    ),
    Input(
        "tare_mass",
        "kg",
        "Conventional mass of an unweighed part, as the Δp method finds it",
        range=(-1000, 1000),
        required=False,
    ),
    Input(
        "tare_density",
        "kg/m^3",
        "Density of the unweighed part, if not the weight set's",
        range=(500, 23_000),
        required=False,
    ),
    Input(
        "factor",
        "1",
        "Generated over nominal pressure, from Method A",
        range=(0.9, 1.1),
        default=1.0,
    ),
)
READINGS: Sequence[Declaration] = (
    usual_keys.LOAD,
    usual_keys.TRIM,
    usual_keys.TEMPERATURE,
    Input(
        "residual_pressure",
        "Pa",
        "Pressure around the weights",
        modes=("absolute",),
        range=(-1, 5000),
        required=False,
        absolute=True,
    ),
)
