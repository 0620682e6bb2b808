"""A heated gauge: its keys, and the chamber's pressure when it is in use."""

import attrs

from pbcore.maths import Number
from pbcore.physics import Transpiration
from pbcore.plugin import TEMPERATURE, Input, Setup, Values

HOT, DIAMETER, FACTOR = (f"transpiration.{key}" for key in ("temperature", "diameter", "factor"))
INPUTS = (
    Input(HOT, "K", "Temperature of the sensor, if it is heated", range=(250, 500), required=False),
    Input(
        DIAMETER,
        "m",
        "Bore of the tube in which the temperature changes",
        range=(1e-4, 0.1),
        required=False,
    ),
    Input(
        FACTOR,
        "1",
        "Multiplies the correction for transpiration, to carry its uncertainty",
        range=(0, 2),
        default=1.0,
    ),
)
READINGS = (
    attrs.evolve(
        TEMPERATURE,
        name="gas_temperature",
        help="For a heated gauge, the temperature of the gas in the chamber",
        required=False,
    ),
    Input(
        "line_pressure",
        "Pa",
        "Of a differential gauge, the absolute pressure on its low side",
        range=(-1, 1e8),
        required=False,
        absolute=True,
    ),
)
NOT_EXACT = (
    "the formula for transpiration is not exact; state the uncertainty of its correction, as in "
    f'{FACTOR} = {{ u = "10 %" }}'
)
NEEDS_LINE = (
    "missing; a heated differential gauge transpires on both sides, so add the absolute pressure "
    "on its low side"
)
NO_LINE = "an absolute gauge has no low side; remove it"
GASES = f"transpiration is known for {', '.join(Transpiration.GASES)}"
_OTHER_NAMES = {
    "n2": "nitrogen",
    "gn2": "nitrogen",
    "dry air": "air",
    "he": "helium",
    "ar": "argon",
}


def gas_named(word: str | None) -> str | None:
    """The gas for which transpiration is known, if this word names one."""
    name = (word or "").strip().casefold().replace("₂", "2")
    return name if name in Transpiration.GASES else _OTHER_NAMES.get(name)


def in_chamber(x: Values, pressure: Number, gas: str | None, cold: Number) -> Number:
    """The pressure outside a heated gauge that has `pressure` in its sensor."""
    tube = Transpiration(
        gas_named(gas) or "",
        x.transpiration_diameter,
        cold,
        x.transpiration_temperature,
        x.transpiration_factor,
    )
    return tube.outside(pressure, x.line_pressure if x.has("line_pressure") else 0.0)


def is_heated(setup: Setup) -> bool:
    return setup.has(HOT) or setup.has(DIAMETER)


def check(setup: Setup) -> None:
    """What any heated gauge needs in use."""
    setup.require(HOT, DIAMETER)
    if setup.mode == "absolute" and setup.has("line_pressure"):
        setup.refuse("line_pressure", NO_LINE)
    if setup.mode != "absolute" and not setup.has("line_pressure"):
        setup.refuse("line_pressure", NEEDS_LINE)
    if setup.has("fluid") and not gas_named(setup.option("fluid")):
        setup.refuse("fluid", f"{GASES}; use one of those")
