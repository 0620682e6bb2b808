"""What belongs to one instrument and always floats in it, such as its piston or its bell."""

from collections.abc import Mapping

from pbcore._balances.devices import Device
from pbcore._balances.usual_keys import WEIGHTS
from pbcore._balances.weights import Piece, WeightSet
from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.equipment.loads import read_load
from pbcore._jobs.reading.equipment.piece_names import check_name
from pbcore._jobs.reading.equipment.weight_sets import read_piece
from pbcore._jobs.reading.inputs.usage import Use
from pbcore._jobs.reading.keys import read_option
from pbcore._jobs.reading.lab import Lab
from pbcore._jobs.reading.order import declared_name
from pbcore._kernel.findings import Findings
from pbcore._kernel.mistakes import Place, UnfitError


def read_own_parts(
    entry: Entry | None, base: Device, weights: WeightSet | None, use: Use, lab: Lab
) -> dict[str, Piece]:
    """Those of the instrument that it is based on, with its own in their place."""
    parts = dict(base.own_parts)
    if weights is None:
        return parts
    if parts and base.weights and base.weights.basis != weights.basis:
        written = dict(entry.items()) if entry else {}
        for name in parts.keys() - written.keys():
            lab.findings.refuse(
                parts[name].mass.place,
                f"is on the {base.weights.basis} basis, and weights.{weights.name} on the "
                f"{weights.basis} basis; state it again for the instrument with that set",
            )
    for name, written_part in entry.items() if entry else ():
        with lab.findings.at(written_part.place):
            part = read_piece(written_part, weights.basis, use, lab.quantities)
            lab.quantities.declare(part.mass)
            mass = part.mass.in_place_of(parts[name].mass) if name in parts else part.mass
            parts[name] = Piece(mass, part.density, part.mass.stated, is_part=True)
    for name, part in parts.items():
        with lab.findings.at(part.mass.place):
            _check_part(name, part, weights)
    return parts


def _check_part(name: str, part: Piece, weights: WeightSet) -> None:
    try:
        check_name(name, weights.pieces)
    except UnfitError:
        raise UnfitError(
            f'weights.{weights.name} has a piece "{name}" too; remove it there if it is this '
            "part, or rename one"
        ) from None
    if part.density is None and weights.density is None:
        raise UnfitError(
            f'has no density, and weights.{weights.name} has none; add density = "..."'
        )


def base_loads_on(weights: WeightSet, lab: Lab) -> set[str]:
    """The pieces of a set that are the base load of any of the job's instruments.

    These are taken as written, since an instrument's turn to be read may come after the stage's.
    """
    entries, names = lab.shelf.sections["instruments"], set[str]()
    for entry in entries.values():
        with Findings().at(Place()):  # Whoever reads that instrument reports its mistakes.
            keys = _with_inherited(entry, entries)
            own_set = read_option(keys.get("weights", weights.name), WEIGHTS)
            if declared_name(own_set, lab.shelf.sections["weights"]) == weights.name:
                names.update(read_load(keys.get("base_load", []), weights))
    return names


def _with_inherited(entry: Entry, entries: Mapping[str, Entry]) -> dict[str, object]:
    keys: dict[str, object] = {}
    for _ in entries:
        stated = {key: child.raw for key, child in entry.items()}
        keys = stated | keys
        base = declared_name(str(stated.get("based_on")), entries)
        if "based_on" not in stated or base not in entries:
            break
        entry = entries[base]
    return keys
