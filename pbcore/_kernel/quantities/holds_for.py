"""What a result holds for. It travels with the number, so that no route can drop it."""

import re
from collections.abc import Iterable
from typing import Any

import attrs

from pbcore._kernel.units.vocabulary import ZERO_CELSIUS

_CELSIUS = re.compile(r"(-?[0-9]+(?:\.[0-9]+)?) °C")
_SAME_TEMPERATURE = 5e-4


@attrs.frozen(kw_only=True)
class HoldsFor:
    """The conditions of a result, in SI units. What is left out does not matter, or is unknown."""

    temperature: float | None = None
    """Its reference temperature."""
    gravity: float | None = None
    air_density: float | None = None
    mode: str = ""
    medium: str = ""
    """"gas" or "liquid"."""
    pressures: tuple[float, float] | None = None
    """The lowest and the highest pressure, in its `mode`."""
    direction: str = ""
    """"up" or "down"."""
    kind: str = ""
    """An "offset" adds to a pressure. A pressure is proportional to a "factor". A
    "coefficient" of a fitted curve needs those that it was `found_with` from the same fit."""
    found_with: tuple[str, ...] = ()
    """The other inputs of its instrument, such as "distortion", without which it is wrong."""
    words: str = ""
    """Reference conditions that the other fields cannot give. Two results must agree in them."""
    cure: str = ""
    """What to do for a use beyond its `pressures`, for the message."""

    @classmethod
    def of(cls, stated: "str | HoldsFor") -> "HoldsFor":
        """A task or an older record may give words, such as "20 °C"."""
        if isinstance(stated, HoldsFor):
            return stated
        if celsius := _CELSIUS.fullmatch(stated):
            return cls(temperature=float(celsius[1]) + ZERO_CELSIUS)
        return cls(words=stated)

    @classmethod
    def common(cls, conditions: Iterable["HoldsFor"]) -> "HoldsFor":
        """What holds for a number that is made of several, such as their mean."""
        stated = [each for each in dict.fromkeys(conditions) if each != ANY]
        if len(stated) < 2:
            return stated[0] if stated else ANY
        agreed: dict[str, Any] = {}
        for name in attrs.fields_dict(cls):
            values = {each.stated[name] for each in stated if name in each.stated}
            agreed |= {name: values.pop()} if len(values) == 1 else {}
        for name in ("gravity", "air_density"):
            if numbers := [each.stated[name] for each in stated if name in each.stated]:
                agreed[name] = sum(numbers) / len(numbers)
        if ends := [end for each in stated for end in each.pressures or ()]:
            agreed["pressures"] = min(ends), max(ends)
        if len(references := dict.fromkeys(filter(None, (each.reference for each in stated)))) > 1:
            agreed |= {"temperature": None, "words": " and ".join(references)}
        return cls(**agreed)

    @classmethod
    def derived(cls, conditions: Iterable["HoldsFor"], unit: str) -> "HoldsFor":
        """The same for any function of them. A sum of pressures may have another mode."""
        common = cls.common(conditions)
        return attrs.evolve(common, mode="", kind="") if unit == "Pa" and common.mode else common

    @property
    def stated(self) -> dict[str, Any]:
        """The fields that say something, by name."""
        fields = attrs.asdict(self, recurse=False)
        return {name: value for name, value in fields.items() if value or value == 0}

    @property
    def reference(self) -> str:
        """Its reference conditions in words, such as "20 °C"."""
        if self.words or self.temperature is None:
            return self.words
        return temperature_text(self.temperature)

    def completed_by(self, other: "HoldsFor") -> "HoldsFor":
        return attrs.evolve(other, **self.stated)

    def is_for_temperature(self, kelvins: float) -> bool:
        """Whether it has this reference temperature, or says nothing of one."""
        if self.temperature is None:
            return not self.words
        return abs(self.temperature - kelvins) <= _SAME_TEMPERATURE


ANY = HoldsFor()
"""Of a number that states no conditions."""


def temperature_text(kelvins: float) -> str:
    return f"{round(kelvins - ZERO_CELSIUS, 3):g} °C"
