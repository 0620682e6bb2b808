"""Quantities and instruments from the JSON of a record, trusting none of it."""

import datetime
from collections.abc import Mapping
from typing import Any

import attrs

from pbcore._balances.devices import Device, modes_of
from pbcore._balances.weights import BASES, Piece, WeightSet
from pbcore._jobs.records.fields import (
    decode_corrections,
    decode_curve,
    decode_holds_for,
    decode_papers,
    decode_standard,
    number,
    typed,
)
from pbcore._kernel.instruments.declarations import Input, Option, is_required
from pbcore._kernel.instruments.device import input_of, instrument_keys, roles_of
from pbcore._kernel.mistakes import Place, UnfitError
from pbcore._kernel.quantities.links import Link
from pbcore._kernel.quantities.quantity import Component, Quantity, margin_between
from pbcore._kernel.quantities.sources import Source
from pbcore._kernel.units.parsing import parse_unit
from pbcore._plugins.registry import BaseRegistry


@attrs.frozen
class Decoder:
    file: str
    sources: Mapping[str, Source]

    def quantity(self, data: Mapping[str, Any], key: str) -> Quantity:
        relative = data.get("relative", {})
        curves = {source: decode_curve(curve) for source, curve in data.get("curves", {}).items()}
        errors = tuple(
            Component(
                self.sources[source],
                number(absolute),
                number(relative.get(source, 0)),
                curve=curves.get(source),
            )
            for source, absolute in data["dependence"].items()
        )
        unit = parse_unit(typed(data["shown"], str))
        if unit.dimension != parse_unit(typed(data["unit"], str)).dimension:
            raise ValueError(f"the units of {key} disagree")
        link, fraction = (
            Link.read(typed(data.get("link", ""), str), self.file),
            number(data.get("fraction", 0)),
        )
        value, holds_for = number(data["value"]), decode_holds_for(data.get("holds_for", ""))
        place = Place(self.file, key)
        sensors = tuple(map(decode_standard, data.get("sensors", ())))
        return Quantity(
            value,
            unit,
            errors,
            place,
            link,
            fraction,
            holds_for=holds_for,
            sensors=sensors,
            rests_on=tuple(typed(stage, str) for stage in data.get("rests_on", ())),
            corrections=decode_corrections(data["corrections"]) if "corrections" in data else None,
            margin=margin_between(number(data.get("U", 0)), number(data.get("U_reported", 0))),
        )

    def quantities(self, data: Mapping[str, Any], prefix: str) -> dict[str, Quantity]:
        return {name: self.quantity(item, f"{prefix}.{name}") for name, item in data.items()}

    def device(self, data: Mapping[str, Any], calibration: str, registry: BaseRegistry) -> Device:
        name, model = typed(data["name"], str), registry.instrument(typed(data["model"], str))
        place = Place(self.file, f"instruments.{name}")
        inputs, terms = (
            self.quantities(data["inputs"], place.key),
            self.quantities(data["terms"], f"{place.key}.terms"),
        )
        declarations = instrument_keys(model)
        options: dict[str, Any] = {
            key: d.default for key, d in declarations.items() if isinstance(d, Option)
        }
        options |= typed(data["options"], dict)
        misfits = _misfits(declarations, inputs, options)
        roles = {role.name for role in roles_of(model)}
        misfits += sorted(roles.symmetric_difference(data.get("parts", {})))
        if (
            misfits
            or data["mode"] not in modes_of(model)
            or ("weights" in declarations) != bool(data["weights"])
        ):
            raise UnfitError(
                f'the instrument in "{self.file}" does not fit the installed model "{model.name}" '
                f"({', '.join(misfits) or 'its mode or weights'}); install the plugin version "
                "that the record lists"
            )
        weights = (
            self.weights(data["weights"], options.get("base_load") or [])
            if data["weights"]
            else None
        )
        return Device(
            name,
            typed(data["id"], str),
            model,
            data["mode"],
            options,
            inputs,
            terms,
            place,
            calibration,
            weights=weights,
            papers=decode_papers(data["papers"]),
            parts={
                role: self.device(part, part["calibration"], registry)
                for role, part in data.get("parts", {}).items()
            },
            corrections=self.quantities(data["corrections"], f"{place.key}.corrections"),
            own_parts={
                part_name: self._piece(part, f"{place.key}.parts.{part_name}", is_part=True)
                for part_name, part in data["own_parts"].items()
            },
        )

    def _piece(self, data: Mapping[str, Any], key: str, is_part: bool = False) -> Piece:
        mass = self.quantity(data["mass"], f"{key}.mass")
        density = (
            None if data["density"] is None else self.quantity(data["density"], f"{key}.density")
        )
        return Piece(mass, density, is_part=is_part)

    def weights(self, data: Mapping[str, Any], base_load: list[str]) -> WeightSet:
        place = Place(self.file, f"weights.{typed(data['name'], str)}")

        def optional(item: Mapping[str, Any], key: str) -> Quantity | None:
            return None if item[key] is None else self.quantity(item[key], f"{place.key}.{key}")

        pieces = {name: self._piece(piece, place.key) for name, piece in data["pieces"].items()}
        total = optional(data, "total") if "total" in data else None
        if (
            data["basis"] not in BASES
            or not (pieces or total)
            or not pieces.keys() >= set(base_load)
        ):
            raise ValueError("the weight set is incomplete")
        density, gravity = optional(data, "density"), optional(data, "gravity")
        return WeightSet(
            data["name"],
            typed(data["id"], str),
            data["basis"],
            pieces,
            density,
            gravity,
            place,
            decode_papers(data["papers"]),
            Piece(total) if total else None,
        )


def _misfits(
    declarations: Mapping[str, Input | Option],
    inputs: Mapping[str, Quantity],
    options: Mapping[str, Any],
) -> list[str]:
    """The keys that the record and the installed model disagree about."""
    given = {*inputs, *(key for key, value in options.items() if value is not None)}
    return [
        *(key for key in inputs if not isinstance(declarations.get(input_of(key)), Input)),
        *(key for key, d in declarations.items() if is_required(d) and key not in given),
        *(key for key, value in options.items() if not _fits(value, declarations.get(key))),
    ]


def _fits(value: object, declaration: Input | Option | None) -> bool:
    if not isinstance(declaration, Option):
        return False
    kind = str if declaration.type is datetime.date else declaration.type
    return value is None or (
        isinstance(value, kind) and (not declaration.choices or value in declaration.choices)
    )
