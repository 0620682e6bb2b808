"""The keys of an FPG8601."""

import attrs

from pbcore.plugin import (
    AREA,
    DISTORTION,
    EXPANSION,
    REFERENCE_TEMPERATURE,
    TEMPERATURE,
    TILT,
    Input,
    Option,
)

_NEAR_ONE = (0.99, 1.01)
_COUNTS = (-5e7, 5e7)
_CALIBRATION_COUNTS = Input(
    "calibration_counts", "1", "The counts that it gave", range=(1e4, 5e7), required=False
)

INPUTS = (
    Option("resolution", "One count is 1 mg (low) or 0.1 mg (high)", choices=("low", "high")),
    Option(
        "uncertainties",
        "With `typical`, inputs that state none take the maker's",
        choices=("stated", "typical"),
        default="stated",
    ),
    Option("fluid", "The test and lubrication gas", choices=("nitrogen", "air")),
    AREA,
    DISTORTION,
    REFERENCE_TEMPERATURE,
    attrs.evolve(EXPANSION, required=True),
    TILT,
    Input("calibration_mass", "kg", "True mass that sets the load cell's span", range=(0.05, 5)),
    Input("calibration_mass_density", "kg/m^3", "Its density", range=(2000, 23_000)),
    _CALIBRATION_COUNTS,
    Input(
        "buoyancy_coefficient",
        "1/Pa",
        "Counts for a change of lubrication pressure, Kb",
        shown="count/Pa",
        range=(-10, 10),
    ),
    Input(
        "drag_coefficient",
        "1/Pa",
        "Counts for a change of pressure across the gap, Kd",
        shown="count/Pa",
        range=(-10, 10),
    ),
    Input("piston_volume", "m^3", "External volume of the piston", range=(0, 1e-3)),
    Input(
        "lubrication_density_error",
        "kg/m^3",
        "Added to the lubrication gas's density",
        range=(-0.1, 0.1),
        default=0.0,
    ),
    Input(
        "medium_density_factor",
        "1",
        "Multiplies the density of the gas in the head",
        range=(0.9, 1.1),
        default=1.0,
    ),
    Input(
        "linearity",
        "1",
        "A factor for the load cell's relative precision",
        range=_NEAR_ONE,
        default=1.0,
    ),
    Input("stability", "1", "A factor for the system's stability", range=_NEAR_ONE, default=1.0),
)

_CONDITIONS = (
    Input(
        "lubrication_pressure",
        "Pa",
        "Pressure of the lubrication gas",
        range=(10e3, 300e3),
        absolute=True,
    ),
    Input(
        "reference_pressure",
        "Pa",
        "Pressure in the reference chamber",
        range=(-1, 120e3),
        absolute=True,
    ),
    Input("gas_temperature", "K", "Temperature of the gas", range=TEMPERATURE.range),
)

READINGS = (
    Input("counts", "1", "The load cell's reading", range=_COUNTS),
    TEMPERATURE,
    *_CONDITIONS,
    *(
        attrs.evolve(key, name=f"zero.{key.name}", help=f"{key.help}, at zeroing")
        for key in _CONDITIONS
    ),
    Input(
        "zero.counts",
        "1",
        "The reading at zeroing, if the counts are not tared",
        range=_COUNTS,
        default=0.0,
    ),
    attrs.evolve(
        _CALIBRATION_COUNTS,
        name="span.counts",
        help="The counts of that day's internal calibration, in place of `calibration_counts`",
    ),
    *(
        attrs.evolve(
            key, name=f"span.{key.name}", help=f"{key.help}, at that calibration", required=False
        )
        for key in _CONDITIONS
        if key.name != "reference_pressure"
    ),
    Input(
        "precision",
        "1",
        "Added to the counts, for the load cell's absolute precision",
        range=(-100, 100),
        default=0.0,
    ),
    Input(
        "rounding",
        "1",
        "Added to the counts, for their resolution",
        range=(-100, 100),
        default=0.0,
        rounds="counts",
    ),
    Input(
        "transpiration.temperature",
        "K",
        "Temperature of a heated gauge under test",
        range=(250, 500),
        required=False,
    ),
    Input(
        "transpiration.diameter",
        "m",
        "Bore of the tube in which the temperature changes",
        range=(1e-4, 0.1),
        required=False,
    ),
    Input(
        "transpiration.factor",
        "1",
        "Multiplies that correction, to carry its uncertainty",
        range=(0, 2),
        default=1.0,
    ),
)
