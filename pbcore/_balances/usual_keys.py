"""Keys that several instruments or tasks share. The core reads weights, loads and fluids."""

from pbcore._kernel.instruments.declarations import Input, Option
from pbcore._kernel.units.vocabulary import ZERO_CELSIUS

ROOM = (ZERO_CELSIUS - 20, ZERO_CELSIUS + 70)
"""The plausible temperatures of an instrument."""

GRAVITY = Input("gravity", "m/s^2", "Local gravity", range=(9.7, 9.9), required=False)
HEAD = Input(
    "head",
    "m",
    "Height of the reference level above the point where the pressure is wanted",
    range=(-100, 100),
    default=0.0,
)
BAROMETER_HEAD = Input(
    "barometer_head",
    "m",
    "Height of the barometer above the point where the pressure is wanted",
    range=(-100, 100),
    default=0.0,
)
TEMPERATURE = Input("temperature", "K", "Temperature of the piston and cylinder", range=ROOM)
FLUID = Option("fluid", "The pressure medium, by name", required=False)
FLUID_DENSITY = Input(
    "fluid_density",
    "kg/m^3",
    "Density of the pressure medium, in place of `fluid`",
    range=(0, 2500),
    required=False,
)

WEIGHTS = Option("weights", "The weight set")
STANDARDS = Option("standards", "The weight set that serves as the standard")
"""A task with this key names that set's pieces at each point, under its own key `load`."""
BASE_LOAD = Option("base_load", "Pieces that always float", type=list, required=False)
LOAD = Option("load", "The pieces on the piston", type=list, column=True)
TRIM = Input(
    "trim", "kg", "Extra mass, on the set's basis and density", range=(-10, 100), default=0.0
)

AREA = Input(
    "area",
    "m^2",
    "Effective area at zero pressure and the reference temperature",
    range=(1e-8, 0.05),
    required=False,
)
DISTORTION = Input(
    "distortion", "1/Pa", "Pressure distortion coefficient λ", range=(-2e-9, 2e-9), default=0.0
)
DISTORTION2 = Input(
    "distortion2",
    "1/Pa^2",
    "Second-order distortion coefficient λ₂",
    range=(-1e-14, 1e-14),
    default=0.0,
)
REFERENCE_TEMPERATURE = Input(
    "reference_temperature", "K", "Temperature at which the area holds", range=ROOM
)
EXPANSION = Input(
    "expansion",
    "1/K",
    "Thermal expansion of the area",
    range=(1e-8, 1e-4),
    or_zero=True,
    required=False,
)
TILT = Input(
    "tilt",
    "rad",
    "Angle between the piston's axis and the vertical",
    range=(-0.1, 0.1),
    default=0.0,
)
