"""The quantities and the weight sets that a script makes and passes."""

import numbers
import os
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from pbcore._jobs.reading.inputs.spreads import FORMS, InOwnUnit, states_uncertainty
from pbcore._jobs.reading.inputs.usage import ObjectSerial
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.numbers.uncertain import is_uncertain
from pbcore._kernel.units.parsing import parse_unit


class QuantityKeys(dict[str, Any]):
    """A script's quantity, as the keys that a job would have."""

    def __init__(self, keys: Mapping[str, Any], written_unit: str = "", name: str = "") -> None:
        super().__init__(keys)
        self.written_unit, self.input = written_unit, name
        self.serial = os.urandom(8).hex()
        """Tells this object from another that is declared alike."""
        self.first_use: tuple[str, str] | None = None
        """The instrument and the key to which it was first passed."""

    def with_keys(self, keys: Mapping[str, Any]) -> "QuantityKeys":
        changed = type(self)(keys, self.written_unit, self.input)
        changed.serial = self.serial
        return changed


def quantity_keys(
    value: Any = None, *, unit: str = "", name: str = "", **uncertainty: Any
) -> QuantityKeys:
    keys = uncertainty if value is None else {"value": value, **uncertainty}
    if not unit:
        return QuantityKeys(keys, name=name)
    if isinstance(value, Estimate):
        keys["value"] = value.to(unit)
    return QuantityKeys(_in_unit(keys, parse_unit(unit).text), unit, name)


def _in_unit(keys: Mapping[str, Any], unit: str) -> dict[str, Any]:
    """The keys with each plain number written out, as a job file would have it."""

    def written(item: Any) -> Any:
        return with_unit(float(item), unit) if is_number(item) else item

    found = {key: written(item) if key in ("value", *FORMS) else item for key, item in keys.items()}
    if keys.get("value") is not None:
        found |= {form: InOwnUnit(found[form]) for form in FORMS if is_number(keys.get(form))}
    if isinstance(keys.get("readings"), list | tuple | np.ndarray):
        found["readings"] = [written(reading) for reading in keys["readings"]]
    if isinstance(components := keys.get("components"), Mapping):
        found["components"] = {
            name: _in_unit(part, unit) if isinstance(part, Mapping) else part
            for name, part in components.items()
        }
    return found


def with_own_serial(item: Any) -> Any:
    """So that two objects declared alike are two errors, and one object is one, in any call."""
    if not is_unnamed_error(item) or "serial" in item:
        return item
    return item.with_keys({**item, "serial": ObjectSerial(item.serial)})


def is_unnamed_error(item: Any) -> bool:
    """Whether it is a `quantity` with an uncertainty, but with no name."""
    is_object = isinstance(item, QuantityKeys) and bool(item.serial)
    return is_object and not item.input and states_uncertainty(item)


def two_errors(first_key: str) -> str:
    return (
        f"is the same object as {first_key}, but has no name, so their errors are independent. If "
        'it is one error, write quantity(..., name="..."); if it is two, make two quantities'
    )


def has_array_of_uncertainties(item: Any) -> bool:
    return isinstance(item, QuantityKeys) and any(is_array(item[f]) for f in FORMS if f in item)


def with_unit(number: object, unit: str) -> str:
    return f"{number} {unit}".removesuffix(" 1")


def is_number(item: Any) -> bool:
    return isinstance(item, numbers.Real) and not isinstance(item, bool)


def is_array(item: Any) -> bool:
    if item is None or isinstance(item, str | float):  # NumPy would make an array to find out.
        return False
    return isinstance(item, list | tuple | range) or np.ndim(getattr(item, "values", item)) > 0


def is_influence(item: Any) -> bool:
    """Whether it is of a lab's own class that meets `InfluenceQuantity`."""
    is_plain = item is None or isinstance(item, str | int | float | list | Mapping)
    return not is_plain and all(hasattr(item, name) for name in ("input", "identity", "u"))


def values_of(column: Any) -> Any:
    return column.get("value") if isinstance(column, QuantityKeys) else column


def in_si(item: Any, unit: str | None) -> Any:
    """A quantity whose numbers name no unit, with the SI unit of the key that it is for."""
    if unit is None:
        return item
    if isinstance(item, Mapping):
        if getattr(item, "written_unit", "") or "model" in item:
            return item
        found = quantity_keys(**item, unit=unit, name=getattr(item, "input", ""))
        found.serial = getattr(item, "serial", "")
        return found
    return (
        quantity_keys(item, unit=unit)
        if is_number(item) or is_uncertain(item) or is_array(item)
        else item
    )


@attrs.frozen(eq=False)
class Equipment:
    """A weight set or an instrument that a script made. It joins any job that it is passed to."""

    section: str = attrs.field(repr=False)
    name: str
    keys: Mapping[str, Any] = attrs.field(repr=False)
    contributions: tuple[Any, ...] = attrs.field(default=(), repr=False)
    """Models that it needs, and that are not installed."""


def weight_set(name: str, /, **keys: Any) -> Equipment:
    """A weight set with the keys of `[weights.NAME]`. Plain numbers are in SI units."""
    units = {"mass": "Pa" if keys.get("basis") == "pressure" else "kg", "density": "kg/m^3"}
    units["volume"] = "m^3"

    def piece(stated: Any) -> Any:
        if isinstance(stated, Mapping) and not units.keys().isdisjoint(stated):
            return {key: in_si(item, units.get(key)) for key, item in stated.items()}
        return in_si(stated, units["mass"])

    keys = {key: in_si(item, {**units, "gravity": "m/s^2"}.get(key)) for key, item in keys.items()}
    pieces = keys.get("pieces")
    if isinstance(pieces, Mapping) and "file" not in pieces:
        keys["pieces"] = {label: piece(stated) for label, stated in pieces.items()}
    return Equipment("weights", name, keys)
