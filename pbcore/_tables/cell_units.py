"""Units that single cells have: from a column of units, or from their number format."""

import functools
import itertools
from collections.abc import Iterable

import numpy as np

from pbcore._kernel.mistakes import listed
from pbcore._kernel.units.parsing import parse_unit
from pbcore._tables import words
from pbcore._tables.cell_kinds import Cell, InUnit
from pbcore._tables.headed import Headed
from pbcore._tables.heading_units import bare_unit, could_measure
from pbcore._tables.schema import NO_UNIT


def unit_columns(table: Headed, readings: np.ndarray) -> dict[int, int]:
    """For each column of numbers that has one, the column `unit` that serves it."""
    sources: dict[int, int] = {}
    previous = -1
    for source, heading in table.headings.items():
        if heading.key or source in table.ignored or not words.UNIT.fullmatch(heading.name):
            continue
        written = {cell for cell in table.cells(source, readings) if not words.is_nothing(cell)}
        units = {unit for cell in written if (unit := bare_unit(cell))}
        fitting = [c for c in table.numeric if any(fits_column(table, c, unit) for unit in units)]
        before = [column for column in reversed(fitting) if previous < column < source]
        if served := before or [column for column in fitting if column > source]:
            nearest, *others = served
            _refuse_contradiction(table, nearest, source, units)
            unitless = [column for column in others if not table.headings[column].unit]
            sources |= dict.fromkeys([nearest, *unitless], source)
        previous = source
    return sources


def fits_column(table: Headed, column: int, unit: str) -> bool:
    heading = table.headings[column]
    if heading.spread == "k":
        return False
    if heading.unit and words.is_unit(heading.unit):
        return could_measure(unit, heading.unit)
    return could_measure(unit, table.schema.numbers.get(heading.key or ""))


def _refuse_contradiction(table: Headed, column: int, source: int, units: set[str]) -> None:
    """A heading may give the usual unit, but not one that no row has."""
    heading, name = table.headings[column], table.headings[source].text
    sizes = {parse_unit(unit).factor for unit in units if words.is_unit(unit)}
    if (
        heading.unit
        and words.is_unit(heading.unit)
        and parse_unit(heading.unit).factor not in sizes
    ):
        key = f"{heading.key} {heading.spread}".strip()
        table.findings.refuse(
            table.column_place(column),
            f'is in "{heading.unit}", but the column "{name}" says {listed(sorted(units))}. If '
            f'that is right, write columns = {{ "{heading.name}" = "{key} [{NO_UNIT}]" }}; if it '
            f'is not, write ignore = ["{name}"]',
        )


def units_of_cells(
    table: Headed, column: int, cells: Iterable[Cell], beside: Iterable[Cell] | None
) -> list[str | None]:
    """The unit of each cell, or nothing if all have the heading's. `beside` is a column `unit`."""
    common = table.headings[column].unit
    units: Iterable[str | None] = itertools.repeat(common)
    if beside is not None:
        unit_of = functools.cache(lambda cell: bare_unit(cell) or words.text_of(cell))
        units = (common if words.is_nothing(cell) else unit_of(cell) for cell in beside)
    elif table.grid.separator or InUnit not in map(type, cells):  # A text file has no formats.
        return []
    return [
        c.unit if isinstance(c, InUnit) else unit for c, unit in zip(cells, units, strict=False)
    ]
