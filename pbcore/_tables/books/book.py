"""What the formats of workbooks have in common."""

from collections.abc import Callable, Iterator

import attrs

from pbcore._tables.addresses import Area
from pbcore._tables.cell_kinds import Cell
from pbcore._tables.marks import Mark

Found = tuple[int, int, Cell] | Area | Mark
"""A filled cell with its row (from 1) and its column (from 0), a merged area, or a mark."""

ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}
"""By their codes in xls and xlsb."""

LEAST_POINTS, LEAST_CHARACTERS = 2, 0.3
"""A row that is lower, or a column that is narrower, shows nothing."""


@attrs.frozen
class Tab:
    """A sheet of a workbook. `contents` reads it row by row, and no further than is asked."""

    name: str
    hidden: bool
    contents: Callable[[], Iterator[Found]]
    is_chart: bool = False
