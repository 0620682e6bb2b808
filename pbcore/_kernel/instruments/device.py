"""One instrument of a lab: a model with its checked inputs."""

import itertools
from collections.abc import Mapping
from typing import Any

import attrs

from pbcore._kernel.classes import frozen
from pbcore._kernel.instruments.declarations import Declaration, Role
from pbcore._kernel.instruments.instrument import Instrument
from pbcore._kernel.instruments.usual_keys import RANGE
from pbcore._kernel.instruments.weights import MARKED, Piece, WeightSet
from pbcore._kernel.mistakes import Place
from pbcore._kernel.quantities.papers import Papers
from pbcore._kernel.quantities.quantity import Quantity

BY_BAROMETER = "absolute-by-barometer"


@frozen
class Device:
    """`id` follows the declaration. `calibration` is the identity of the stage that calibrated it.

    `broken` names the keys that were given but refused, so that they are not also called missing.
    `corrections` are what a calibration adds to the pieces of its weight set. `parts` are the
    instruments that it is built from, by their roles. `own_parts`, such as its piston, always
    float.
    """

    name: str
    id: str
    model: Instrument
    mode: str
    options: Mapping[str, Any]
    quantities: Mapping[str, Quantity]
    terms: Mapping[str, Quantity]
    weights: WeightSet | None
    place: Place
    calibration: str = ""
    broken: frozenset[str] = frozenset()
    papers: Papers = attrs.Factory(Papers)
    corrections: Mapping[str, Quantity] = attrs.Factory(dict)
    parts: Mapping[str, "Device"] = attrs.Factory(dict)
    own_parts: Mapping[str, Piece] = attrs.Factory(dict)

    @property
    def model_mode(self) -> str:
        """The mode as its model sees it: under a barometer, a balance still works in gauge mode."""
        return model_mode(self.mode, self.model)

    @property
    def has_barometer(self) -> bool:
        return self.mode != self.model_mode

    @property
    def floating(self) -> WeightSet | None:
        """Its weight set, together with its own parts."""
        if self.weights is None or not self.own_parts:
            return self.weights
        return attrs.evolve(self.weights, pieces={**self.own_parts, **self.weights.pieces})

    @property
    def base_load(self) -> list[str]:
        """What always floats."""
        return [*self.own_parts, *(self.options.get("base_load") or ())]

    @property
    def marked(self) -> bool:
        return self.weights is not None and self.weights.basis == MARKED

    def listed(self, key: str) -> dict[str, Quantity]:
        """The items of an input that a calibration gave as a list. Empty for any other."""
        keys = (item_key(key, index) for index in itertools.count())
        present = itertools.takewhile(self.quantities.__contains__, keys)
        return {own: self.quantities[own] for own in present}


def item_key(key: str, index: int) -> str:
    """Where an instrument keeps one item of an input that is a list."""
    return f"{key}.{index}"


def input_of(key: str) -> str:
    """The input to which one of an instrument's quantities belongs."""
    name, _, index = key.rpartition(".")
    return name if index.isdigit() else key


def instrument_keys(model: Instrument) -> dict[str, Declaration]:
    """The model's own inputs and those of every instrument, by name."""
    return {declaration.name: declaration for declaration in (*model.inputs, *RANGE)}


def modes_of(model: Instrument) -> tuple[str, ...]:
    """Its own modes. Any balance with a gauge mode also gives absolute pressure by barometer."""
    if takes_mode_of_parts(model):
        return "gauge", "absolute", "negative-gauge", "absolute-differential"
    is_added = hasattr(model, "loading") and "gauge" in model.modes
    return tuple(dict.fromkeys([*model.modes, *[BY_BAROMETER] * is_added]))


def takes_mode_of_parts(model: Instrument) -> bool:
    """Whether it is a composite that declares no modes."""
    declares = any("modes" in vars(own) for own in type(model).__mro__ if own is not Instrument)
    return bool(roles_of(model)) and not declares


def model_mode(mode: str, model: Instrument) -> str:
    return "gauge" if mode == BY_BAROMETER and mode not in model.modes else mode


def roles_of(model: Instrument) -> tuple[Role, ...]:
    """The instruments that a model is built from. Most have none, and need not say so."""
    return tuple(getattr(model, "roles", ()))


def parts_in(role: Role, device: Device) -> dict[str, tuple[Role, Device]]:
    """By their own names, the parts of an instrument in a role, each in its dotted role.

    What a task supplies, such as the load, is that of the first part. Where it lets a line be
    vented, each part may be.
    """
    return {
        own.name: (
            attrs.evolve(
                own,
                name=role.key(own.name),
                supplied=() if index else role.supplied,
                vents=own.vents or role.vents,
            ),
            device.parts[own.name],
        )
        for index, own in enumerate(roles_of(device.model))
        if own.name in device.parts
    }


def with_parts(role: Role, device: Device) -> dict[Role, Device]:
    """An instrument in its role, then all that it is built from, each under its dotted role."""
    found = {role: device}
    for part in parts_in(role, device).values():
        found |= with_parts(*part)
    return found
