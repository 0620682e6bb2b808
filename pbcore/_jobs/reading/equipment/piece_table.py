"""The pieces of a weight certificate's table."""

import functools
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.equipment.piece_names import UNREAD
from pbcore._jobs.reading.keys import as_name
from pbcore._jobs.reading.table_files import SheetColumns, open_table
from pbcore._kernel import limits
from pbcore._kernel.findings import Findings
from pbcore._kernel.instruments.declarations import Input
from pbcore._kernel.mistakes import Place, UnfitError
from pbcore._kernel.stages.cells_read import CellsRead
from pbcore._tables.reader import Reader
from pbcore._tables.schema import Schema
from pbcore._tables.words import broken_cell, is_error


def certificate_pieces(
    entry: Entry, mass: Input, basis: str, reader: Reader, findings: Findings
) -> tuple[list[tuple[str, Entry]], CellsRead]:
    """The rows of a weight certificate, as if each were written in the job."""
    schema = Schema(
        numbers=dict.fromkeys(("mass", "nominal", "correction"), mass.unit) | {"density": "kg/m^3"},
        words=["piece"],
        optional=["density"],
        uncertain=["mass", "correction", "density"],
        main="mass",
        basis=basis,
        reads_on=True,
    )
    entry, names = _without_names(entry)
    before = findings.failures
    columns = open_table(entry, schema, reader, findings)
    sheet, has_unknown_column = columns.sheet, findings.failures > before
    if "piece" not in sheet.columns:
        raise UnfitError(
            f'"{sheet.name}" has no column "piece" for the names; add it, or map yours with '
            '"columns"'
        )
    if len(sheet.rows) > limits.PIECES:
        raise UnfitError(f"a set may have {limits.PIECES} pieces at most; split it")
    quantities: dict[str, Sequence[Any]] = {}
    if not has_unknown_column or _has_masses(sheet.columns):  # Else that column may hold them.
        with findings.at(entry.place):
            _check_columns(sheet.name, list(sheet.columns))
            quantities["mass"] = _mass_tables(columns, mass, entry.place, findings)
    with findings.at(Place(sheet.name, "density")):
        quantities["density"] = _densities(columns, findings)
    is_sound = findings.failures == before
    pieces = []
    if names and len(names) != len(sheet.rows):
        raise UnfitError(
            f'"{sheet.name}" has {len(sheet.rows)} pieces, and "names" has {len(names)}; give a '
            "name for each, in the file's order"
        )
    for index, cell in enumerate(names or sheet.columns["piece"].cells):
        with findings.at(columns.place("piece", index)):
            if is_error(cell):
                raise UnfitError(broken_cell(cell))
            name = _piece_name(as_name(cell))
            raw = {key: column[index] for key, column in quantities.items() if column[index]}
            place = attrs.evolve(columns.place("", index), key=(entry.place / name).key)
            pieces.append((name, Entry(raw if is_sound else UNREAD, place, entry.folder)))
    return pieces, columns.cells_read


def _without_names(entry: Entry) -> tuple[Entry, list[str]]:
    """The table, and apart from it the names that the job gives to its pieces."""
    if not isinstance(entry.raw, Mapping) or "names" not in entry.raw:
        return entry, []
    rest = dict(entry.raw)
    names = rest.pop("names")
    if not isinstance(names, list | tuple) or not names:
        raise UnfitError('"names" must be a list, such as names = ["piston", "w1"]')
    return attrs.evolve(entry, raw=rest), [as_name(name) for name in names]


def _piece_name(cell: str) -> str:
    """Undo what a spreadsheet does to a name that is a number."""
    return re.sub(r"^([0-9]+)\.0+$", r"\1", re.sub("^([0-9]+),([0-9]+)$", r"\1.\2", cell))


def _has_masses(keys: Collection[str]) -> bool:
    return "mass" in keys or {"nominal", "correction"} <= set(keys)


def _check_columns(name: str, keys: list[str]) -> None:
    if not _has_masses(keys):
        raise UnfitError(f'"{name}" needs a column "mass", or both "nominal" and "correction"')
    if "mass" in keys and "correction" in keys:
        raise UnfitError(
            f'"{name}" has both "mass" and "correction"; rename "mass" to "nominal" if it is '
            "that, or ignore one"
        )


def _mass_tables(
    columns: SheetColumns, mass: Input, place: Place, findings: Findings
) -> list[dict[str, Any]]:
    with findings.all_or_nothing():
        with findings.at(place):
            spreads, of_correction = columns.spreads("mass"), columns.spreads("correction")
        with findings.at(place):
            values = _masses(columns, mass, findings)
    if spreads and of_correction:
        raise UnfitError(f'"{columns.sheet.name}" has two uncertainties of the mass; ignore one')
    spreads = spreads or of_correction or [{}] * len(values)
    return [{"value": value} | spread for value, spread in zip(values, spreads, strict=True)]


def _densities(columns: SheetColumns, findings: Findings) -> list[Any]:
    """A blank density leaves the piece with the set's, and a blank uncertainty makes it exact."""
    count = len(columns.sheet.rows)
    has_values = "density" in columns.sheet.columns
    values = columns.as_text("density", optional=True) if has_values else [None] * count
    spreads = columns.spreads("density", optional=True) or [{}] * count
    densities = []
    for index, (value, spread) in enumerate(zip(values, spreads, strict=True)):
        if spread and not value:
            findings.refuse(
                columns.place("density", index), "has an uncertainty but no value; fill it in"
            )
        densities.append({"value": value} | spread if spread else value)
    return densities


def _masses(columns: SheetColumns, mass: Input, findings: Findings) -> list[str]:
    keys = ["mass"] if "mass" in columns.sheet.columns else ["nominal", "correction"]
    values, units = columns.in_si(keys[0], mass)
    if len(keys) > 1:
        correction = Input("correction", mass.unit, "")
        corrections = columns.deviations(
            "correction", correction, functools.partial(_whole, values)
        )
        for index in (abs(corrections) > 0.1 * values).nonzero()[0][:1]:
            findings.refuse(
                columns.place("correction", index),
                "is over a tenth of the nominal value; check its unit",
            )
        values = values + corrections
    return [f"{value / units[0].factor:.15e} {units[0].text}" for value in values]


def _whole(nominals: np.ndarray, basis: str) -> np.ndarray:
    if basis == "span":
        raise UnfitError("a weight has no full scale; give its correction as a mass, or in ppm")
    return nominals
