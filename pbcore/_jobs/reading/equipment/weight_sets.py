"""Reading a weight set."""

import functools
import math
from collections.abc import Iterable, Mapping

from pbcore._balances.physics.buoyancy import CONVENTIONAL_AIR_DENSITY, true_mass
from pbcore._balances.usual_keys import GRAVITY
from pbcore._balances.weights import BASES, MARKED, Piece, WeightSet
from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.equipment.mass_errors import with_errors
from pbcore._jobs.reading.equipment.paper_reader import PAPER_KEYS, papers_with_table
from pbcore._jobs.reading.equipment.piece_names import UNREAD, check_name
from pbcore._jobs.reading.inputs.quantity_reader import QuantityReader
from pbcore._jobs.reading.inputs.usage import Use
from pbcore._jobs.reading.keys import flatten, read_options
from pbcore._kernel import limits
from pbcore._kernel.codes import NO_EFFECT
from pbcore._kernel.findings import Findings
from pbcore._kernel.instruments.declarations import Input, Option
from pbcore._kernel.mistakes import ReportedError, UnfitError
from pbcore._kernel.quantities.quantity import Component, Quantity
from pbcore._kernel.quantities.sources import Usage
from pbcore._kernel.stages.cells_read import CellsRead
from pbcore._kernel.units.parsing import parse_unit
from pbcore._tables.reader import Reader

_BASIS = Option("basis", "The basis on which the certificate states the masses", choices=BASES)
_DENSITY = Input("density", "kg/m^3", "Density of the pieces that state none", range=(500, 23_000))
_VOLUME = Input("volume", "m^3", "Volume of a piece", range=(1e-12, 1))
PIECE_KEYS = ("mass", "density", "volume")
_MASS = Input("mass", "kg", "Mass of a piece", range=(1e-7, 2000), or_zero=True)
_MARK = Input("mass", "Pa", "Pressure marked on a piece", range=(1e-3, 2e9), or_zero=True)
_KEYS = ("basis", "density", "mass", "correlation", "gravity", "pieces", *PAPER_KEYS)
_UNREAD = Piece(Quantity(0.0, parse_unit("kg")))


def read_weights(name: str, entry: Entry, quantities: QuantityReader, reader: Reader) -> WeightSet:
    """The set. A piece with a mistake keeps its name, so that loads can still be checked."""
    findings, place = quantities.findings, entry.place
    found = flatten(entry.items(), _KEYS, findings)
    (basis,) = read_options(found, [_BASIS], place, findings).values()
    papers = papers_with_table(found, found.get("pieces"), reader, findings)
    use = Use(serial=papers.serial)
    identity = functools.partial(
        quantities.ledger.identities.make, owner=quantities.maker.owner(use)
    )
    mass = mass_declaration(basis)
    shared: dict[str, Quantity] = {}
    for declaration in (_DENSITY, GRAVITY):
        if declaration.name in found:
            with findings.at(found[declaration.name].place):
                shared[declaration.name] = quantities.read_whole(
                    found[declaration.name], declaration, use
                )
    if basis == MARKED and "gravity" not in found:
        findings.refuse(
            place / "gravity", "missing; add the gravity that the marked weights were made for"
        )
    if basis not in (MARKED, None) and "gravity" in found:
        findings.warn(
            place / "gravity",
            "has no effect: it is for weights marked in pressure. Local gravity goes under "
            "[conditions]",
            NO_EFFECT,
        )
    if "pieces" not in found and not {"density", "mass"} <= found.keys():
        raise UnfitError(
            'has no pieces; add them, as in pieces.a = "1 kg", or name a table file. A set for '
            'total masses needs only "density", and an uncertainty under "mass"'
        )
    entries, cells_read = _piece_entries(found.get("pieces"), mass, basis or "", reader, findings)
    pieces = _read_pieces(entries, basis, use, quantities)
    if not pieces and "pieces" in found:
        raise UnfitError("has no pieces that can be read; add them, or mend their table")
    if "density" not in found and any(
        piece.density is None and piece is not _UNREAD for piece in pieces.values()
    ):
        findings.refuse(
            place / "density", "missing; add it, or give every piece a density of its own"
        )
    total = None
    with findings.at(place):
        pieces, total = with_errors(pieces, found, mass, use, quantities, place)
    for piece in [*pieces.values(), *([total] if total and not pieces else [])]:
        quantities.declare(piece.mass)
    set_id = identity(
        basis,
        *map(essence, shared.values()),
        {name: [essence(piece.mass), essence(piece.density)] for name, piece in pieces.items()},
    )
    if cells_read:
        reader.weight_cells[name, set_id] = cells_read
    return WeightSet(
        name,
        set_id,
        basis or "",
        pieces,
        shared.get("density"),
        shared.get("gravity"),
        place,
        papers,
        total,
    )


def mass_declaration(basis: str | None) -> Input:
    return _MARK if basis == MARKED else _MASS if basis else Input("mass", None, "")


def essence(quantity: Quantity | None) -> object:
    """All that makes a quantity the same one in another job."""
    return quantity and (
        quantity.value,
        quantity.fraction,
        sorted(error.source.id for error in quantity.errors),
    )


def _read_pieces(
    entries: Iterable[tuple[str, Entry]], basis: str | None, use: Use, quantities: QuantityReader
) -> dict[str, Piece]:
    findings = quantities.findings
    pieces: dict[str, Piece] = {}
    for name, written in entries:
        if len(pieces) >= limits.PIECES:
            raise UnfitError(f"a set may have {limits.PIECES} pieces at most; split it")
        with findings.at(written.place):
            check_name(name, pieces)
            pieces[name] = _UNREAD
            if written.raw is not UNREAD:
                pieces[name] = read_piece(written, basis, use, quantities)
    return pieces


def _piece_entries(
    entry: Entry | None, mass: Input, basis: str, reader: Reader, findings: Findings
) -> tuple[Iterable[tuple[str, Entry]], CellsRead | None]:
    if entry is None:
        return (), None
    if isinstance(entry.raw, Mapping) and "file" not in entry.raw:
        return entry.items(), None
    from pbcore._jobs.reading.equipment.piece_table import certificate_pieces

    with findings.at(entry.place):
        return certificate_pieces(entry, mass, basis, reader, findings)
    raise ReportedError


def read_piece(entry: Entry, basis: str | None, use: Use, quantities: QuantityReader) -> Piece:
    findings, mass = quantities.findings, mass_declaration(basis)
    is_table = isinstance(entry.raw, Mapping) and not entry.raw.keys().isdisjoint(PIECE_KEYS)
    with findings.all_or_nothing():
        found = flatten(entry.items(), PIECE_KEYS, findings) if is_table else {"mass": entry}
        stated: dict[str, Quantity] = {}
        for declaration in (_DENSITY, _VOLUME):
            if given := found.get(declaration.name):
                with findings.at(given.place):
                    stated[declaration.name] = quantities.read_whole(given, declaration, use)
        if "mass" not in found:
            raise UnfitError('has no mass; add mass = "..."')
        of_piece = quantities.with_value(
            quantities.read_undeclared(found["mass"], mass, use), mass, found["mass"].place
        )
    if "volume" not in stated or basis is None:
        return Piece(of_piece, stated.get("density"))
    if "density" in stated or basis == MARKED:
        raise UnfitError("state only its density; a volume serves in place of that, beside a mass")
    return Piece(of_piece, _density_of(of_piece.value or 0.0, basis, stated["volume"]))


def _density_of(mass: float, basis: str, volume: Quantity) -> Quantity:
    """It has the errors of the volume, to first order. Those of the mass are far too small."""
    size = volume.value or math.nan
    per_volume = true_mass(mass, math.inf, basis) / size
    density = per_volume + (0.0 if basis == "true" else CONVENTIONAL_AIR_DENSITY)
    if not _DENSITY.range[0] <= density <= _DENSITY.range[1]:
        raise UnfitError(f"its volume gives a density of {density:.3g} kg/m^3; check its unit")
    errors = tuple(
        Component(
            error.source,
            -error.at(size) * per_volume / size,
            usage=Usage(size, abs(error.at(size)), volume.unit, volume.written_unit.text),
        )
        for error in volume.errors
    )
    return Quantity(density, parse_unit("kg/m^3"), errors, volume.place, rests_on=volume.rests_on)
