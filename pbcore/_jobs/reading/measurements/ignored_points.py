"""What can be made out of the readings that a stage's table ignores."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from pbcore._jobs.reading.equipment.loads import read_load
from pbcore._jobs.reading.measurements.stage_loads import VENTED
from pbcore._jobs.reading.table_files import SheetColumns
from pbcore._jobs.stages.row_places import IgnoredRow
from pbcore._jobs.tables.schema import READING, REMARKS
from pbcore._jobs.tables.table_reader import Sheet
from pbcore._jobs.tables.words import is_nothing, remark_of
from pbcore._kernel.findings import Findings
from pbcore._kernel.instruments.declarations import Declaration, Input, Role
from pbcore._kernel.instruments.device import Device
from pbcore._kernel.mistakes import InputError, ReportedError, UnfitError


def ignored_points(
    sheet: Sheet, declarations: Mapping[str, Declaration], devices: Mapping[Role, Device]
) -> list[IgnoredRow]:
    numbers, columns = sheet.ignored.numbers, sheet.ignored.columns
    if not numbers:
        return []
    series = [(key.partition(":")[2], own.cells) for key, own in columns.items() if ":" in key]
    # Where each series has its own reference, the first one says which point the row is.
    firsts = {key.partition(":")[0]: own for key, own in reversed([*columns.items()])}
    columns = {key: own for key, own in firsts.items() if key != READING} | dict(columns)
    sheet = attrs.evolve(sheet, ignored=attrs.evolve(sheet.ignored, columns=columns))
    values = {
        key: _numbers(sheet, key, declaration, range(len(numbers)))
        for key, declaration in declarations.items()
        if key in columns and isinstance(declaration, Input)
    }
    for role, device in devices.items():
        if (key := role.key("load")) in columns and device.floating:
            values[key] = [_total(cell, device) for cell in columns[key].cells]
    return [
        IgnoredRow(
            number,
            {key: column[index] for key, column in values.items()},
            readings=max(1, len({name for name, cells in series if not is_nothing(cells[index])})),
            remark=remark_of(columns[REMARKS].cells[index]) if REMARKS in columns else "",
        )
        for index, number in enumerate(numbers)
    ]


def _numbers(sheet: Sheet, key: str, declaration: Input, indices: Sequence[int]) -> list[float]:
    """In SI units. A cell that cannot be read may be why its row is ignored, and gives NaN."""
    rows = [sheet.ignored.numbers[index] for index in indices]
    part = attrs.evolve(sheet, rows=rows, columns={key: sheet.ignored.columns[key].taken(indices)})
    try:
        return list(SheetColumns(key, part, Findings()).in_si(key, declaration)[0])
    except (InputError, ReportedError, UnfitError):
        if len(indices) == 1:
            return [math.nan]
    halves = indices[: len(indices) // 2], indices[len(indices) // 2 :]
    return [number for half in halves for number in _numbers(sheet, key, declaration, half)]


def _total(cell: Any, device: Device) -> float:
    """The sum of a load's pieces."""
    assert device.floating is not None
    try:
        names = {*device.base_load, *read_load(cell, device.floating)}
    except UnfitError:
        return 0.0 if str(cell).strip().casefold() == VENTED else math.nan
    return math.fsum(device.floating.pieces[name].mass.value or 0.0 for name in names)
