"""What a result holds for, stated with the result itself."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from pbcore.plugin import HoldsFor
from pbcore_dcc._writing.elements import dcc, in_words, name, own_type, words
from pbcore_dcc._writing.quantities import quantity, real


def holds_for(conditions: HoldsFor) -> Element | None:
    """The influence conditions of one quantity, if it has any."""
    if not (quantities := list(_quantities(conditions))):
        return None
    parts = name("What it holds for"), dcc("data", quantities)
    return dcc(
        "influenceConditions", dcc("influenceCondition", parts, refType=own_type("holds_for"))
    )


def _quantities(conditions: HoldsFor) -> Iterator[Element]:
    low, high = conditions.pressures or (None, None)
    numbers = {
        "reference_temperature": (conditions.temperature, "K"),
        "gravity": (conditions.gravity, "m/s^2"),
        "air_density": (conditions.air_density, "kg/m^3"),
        "lowest_pressure": (low, "Pa"),
        "highest_pressure": (high, "Pa"),
    }
    for key, (value, unit) in numbers.items():
        if value is not None:
            yield quantity(in_words(key), real(value, unit), kind=own_type(key))
    texts = {
        "mode": conditions.mode,
        "medium": conditions.medium,
        "direction": conditions.direction,
        "reference_conditions": conditions.words,
        "only_together_with": ", ".join(conditions.found_with),
    }
    for key, text in texts.items():
        if text:
            yield quantity(in_words(key), words("noQuantity", text), kind=own_type(key))
