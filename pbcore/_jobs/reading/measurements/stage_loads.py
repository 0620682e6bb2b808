"""An instrument's load at each point of a stage: pieces by name, or a total mass."""

from typing import Any

import numpy as np

from pbcore._balances.devices import Device
from pbcore._balances.usual_keys import LOAD
from pbcore._balances.weights import LoadFeed, WeightSet
from pbcore._jobs.reading.equipment.loads import check_amount, read_load, with_totals
from pbcore._jobs.reading.keys import read_option
from pbcore._jobs.reading.measurements.stage_entries import StageEntries
from pbcore._kernel.codes import MISSING_UNCERTAINTY, NOT_CORRECTED
from pbcore._kernel.instruments.declarations import Role
from pbcore._kernel.mistakes import ReportedError, UnfitError, listed, quoted
from pbcore._kernel.points.feeds import Reading
from pbcore._kernel.points.point import Feed
from pbcore._kernel.units.parsing import parse_unit
from pbcore._tables.table_codes import SIGNED_LOAD
from pbcore._tables.words import is_unit

VENTED = "vented"


def load_names(role: Role, device: Device) -> list[str]:
    """The names that a load may have."""
    return [*(device.floating.pieces if device.floating else ()), *[VENTED] * role.vents]


def read_loads(
    role: Role, device: Device, weights: WeightSet, readings: StageEntries, total: Feed | None
) -> tuple[LoadFeed, np.ndarray]:
    """The loads, and for each point whether its line is vented."""
    if total is None:
        return _named_loads(role.key("load"), role, device, weights, readings)
    return _total_loads(total, role, device, weights, readings)


def _named_loads(
    key: str, role: Role, device: Device, weights: WeightSet, readings: StageEntries
) -> tuple[LoadFeed, np.ndarray]:
    base = device.base_load

    column = readings.points.column(key)
    if column and column.is_ticks and key in readings.found:
        with readings.lab.findings.all_or_nothing(), readings.lab.findings.at(readings.place(key)):
            base = [*base, *read_load(readings.found[key].raw, weights)]

    def read(raw: Any) -> list[str]:
        """An empty list stands for a vented line."""
        if (
            role.vents
            and VENTED not in weights.pieces
            and [n.casefold() for n in read_option(raw, LOAD)] == [VENTED]
        ):
            _check_vented(device)
            return []
        if column and column.unit and not column.is_ticks and is_unit(column.unit):
            check_amount(raw, weights, key, column.name, parse_unit(column.unit))
        if not (load := list(dict.fromkeys([*base, *read_load(raw, weights)]))):
            raise UnfitError("nothing floats; name the pieces, or give the instrument a base_load")
        return load

    loads, choice = readings.choices(key, LOAD, read)
    is_listed = column is None and key in readings.points.keys
    for index, raw in enumerate(readings.points.cells(key) if is_listed else ()):
        if index and isinstance(raw, str) and raw.startswith("+") and raw not in weights.pieces:
            message = f"{quoted(raw)} is read as the whole load; name all its pieces, with no sign"
            readings.lab.findings.warn(readings.points.place(key, index), message, SIGNED_LOAD)
            break
    corrections = {} if role.under_test else device.corrections
    vented = np.array([not load for load in loads])[choice]
    return LoadFeed(weights, loads, choice, corrections), vented


def _check_vented(device: Device) -> None:
    if device.mode == "absolute":
        raise UnfitError("a vented line is not at zero in absolute mode; give a load")


def _total_loads(
    total: Feed, role: Role, device: Device, weights: WeightSet, readings: StageEntries
) -> tuple[LoadFeed, np.ndarray]:
    """Loads from a total mass. A total of zero stands for a vented line."""
    if readings.has(role.key("load")):
        raise UnfitError('stands in place of "load", and both are given; keep one')
    if not isinstance(total, Reading):
        raise UnfitError('states an uncertainty but no value; add value = "...", or a column')
    if total.values is None:
        raise ReportedError
    if device.corrections and not role.under_test:
        raise UnfitError('this instrument was calibrated piece by piece; name them under "load"')
    if weights.density is None:
        raise UnfitError(f'needs the density of the set; add "density" to weights.{weights.name}')
    masses = np.broadcast_to(total.values, len(readings.points.rows.numbers))
    if not masses.all():
        if not role.vents:
            raise UnfitError("is zero, so nothing floats; give all that floats, with the piston")
        _check_vented(device)
    is_stated = weights.total or total.quantity.errors or total.cells
    if not is_stated and any(piece.mass.errors for piece in weights.pieces.values()):
        readings.lab.findings.warn(
            readings.place(role.key("mass")),
            "is taken as exact, as the uncertainties of single pieces do not reach a total; give "
            f'weights.{weights.name} an uncertainty such as mass = {{ u = "10 ppm" }}',
            MISSING_UNCERTAINTY,
        )
    if device.own_parts:
        readings.lab.findings.warn(
            readings.place(role.key("mass")),
            f"is all that floats, so it must include {listed(device.own_parts)}, whose own mass "
            'and density are not used; to use them, name the weights under "load"',
            NOT_CORRECTED,
        )
    with_pieces, loads, choice = with_totals(weights, masses, total.quantity.written_unit)
    return LoadFeed(with_pieces, loads, choice, {}, total), masses == 0
