"""The unit and the scale that a cell's format shows, as far as they suit its column."""

import functools
import math
import re
from collections.abc import Collection

import attrs
import numpy as np

from pbcore._kernel.units.parsing import parse_unit, share_of
from pbcore._tables import words
from pbcore._tables.addresses import letters
from pbcore._tables.cell_codes import FORMAT_NOT_USED
from pbcore._tables.cell_kinds import Cell, InUnit, ScaledOrGrouped
from pbcore._tables.cell_units import fits_column
from pbcore._tables.headed import Headed
from pbcore._tables.heading_units import split_unit

_PREFIXES = {"k": 1000, "K": 1000, "M": 1000**2}


@attrs.frozen
class _Use:
    """What is used of a format, and the `doubt` that the rest of it leaves."""

    unit: str = ""
    scale: int = 1
    doubt: str = ""


def as_formatted(table: Headed, readings: np.ndarray, with_units: Collection[int]) -> Headed:
    """The table with each number as it is shown. One that is still `InUnit` is in that unit.

    The columns `with_units` take their units from another column.
    """
    grid, use_of = table.grid, functools.cache(functools.partial(_use, table))
    changes: dict[tuple[int, int], Cell] = {}
    doubts: dict[int, str] = {}
    for column in () if grid.separator else table.numeric:
        spans = [(index, cell) for (index, c), cell in grid.spans.items() if c == column]
        for index, cell in (*enumerate(grid.columns[column]), *spans):
            if isinstance(cell, InUnit) and readings[index]:
                use = use_of(column, cell.unit, _scale(table, column, cell), column in with_units)
                number = cell / use.scale
                changes[index, column] = InUnit.of(number, use.unit) if use.unit else number
                if use.doubt and cell:
                    doubts[int(grid.rows[index])] = use.doubt
    table.doubts.add(FORMAT_NOT_USED, "{}", doubts)
    return attrs.evolve(table, grid=grid.with_cells(changes))


def _scale(table: Headed, column: int, cell: InUnit) -> int:
    if isinstance(cell, ScaledOrGrouped):
        is_scaled = _is_multiple(cell.unit, cell.scale, table.headings[column].unit or "")
        return cell.scale if is_scaled else 1
    return cell.scale


def _use(table: Headed, column: int, shown: str, scale: int, has_units: bool) -> _Use:
    heading = table.headings[column]
    common = heading.unit or ""
    if share_of(shown):
        return _Use(shown, scale)
    if shown and words.is_unit(shown) and not shown.isdigit() and fits_column(table, column, shown):
        if has_units:
            return _Use(shown, scale) if scale > 1 else _Use()
        return _Use() if _is_multiple(shown, scale, common) else _Use(shown, scale)
    is_unit_from_job = heading.stated_unit and not words.is_unit(split_unit(heading.text)[1] or "?")
    if not shown and (scale == 1 or not is_unit_from_job):
        return _Use(scale=scale)
    repeats_unit = scale == 1 and common and re.match(rf"{re.escape(common)}(?![\w/])", shown)
    if repeats_unit or _PREFIXES.get(shown) == scale:
        return _Use()
    extras = [f"divides by {scale}"] * (scale > 1) + [f'adds "{shown}"'] * bool(shown)
    return _Use(
        doubt=f"the format in column {letters(column)} {' and '.join(extras)}, but the number is "
        f"read as it is stored{f', in {common}' if common else ''}"
    )


def _is_multiple(shown: str, scale: int, common: str) -> bool:
    """Whether the number that is stored is in the column's unit, as 500000 Pa shown as 500 kPa."""
    if scale == 1 or not common or not words.is_unit(common):
        return shown == common and scale == 1
    return math.isclose(parse_unit(shown).factor, scale * parse_unit(common).factor)
