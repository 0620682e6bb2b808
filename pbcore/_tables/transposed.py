"""A table whose headings run down its first column. It is turned, and then read as any other."""

import attrs
import numpy as np

from pbcore._kernel import limits
from pbcore._kernel.mistakes import UnfitError, quoted
from pbcore._tables import words
from pbcore._tables.addresses import letters
from pbcore._tables.grid import CellGrid, Cells, check_size
from pbcore._tables.headed import Headed
from pbcore._tables.headers import Vocabulary
from pbcore._tables.heading_rows import find_headings
from pbcore._tables.table_file import TableFile


class _TurnedGrid(CellGrid):
    def address(self, index: int, column: int) -> str:
        """As the sheet shows it."""
        return f"{letters(self.rows[index] - 1)}{column + 1}"


def turned(grid: CellGrid) -> CellGrid:
    """The sheet's column C becomes row 3, and its row 2 becomes column B."""
    indices = np.flatnonzero(grid.filled(grid.columns)).tolist()
    check_size(len(grid.columns), len(indices))
    lines = {int(grid.rows[index]) - 1: grid.shown(index) for index in indices}
    return _TurnedGrid(
        np.array(list(grid.columns), dtype=np.int32) + 1,
        {place: Cells.of([line.get(c, "") for c in grid.columns]) for place, line in lines.items()},
        separator=grid.separator,
        marks=[attrs.evolve(mark, area=mark.area.turned()) for mark in grid.marks],
        above=grid.above and turned(grid.above),
    )


def refuse_unturned(name: str, grid: CellGrid, wanted: TableFile, vocabulary: Vocabulary) -> None:
    """A lone heading has no readings below it, but known headings have some to their right."""
    is_open = wanted.heading and wanted.transposed is None
    found = find_headings(grid, vocabulary) if is_open else None
    if found is None or found.score > 1.5:
        return
    column = min(c for c, heading in found.headings.items() if heading.is_read)
    indices = np.flatnonzero(grid.filled([column]))[: limits.HEADING_ROWS].tolist()
    below = [grid.columns[column][index] for index in indices if index > found.last]
    schema = vocabulary.schema
    if any(
        words.is_number(c) or any(schema.share_of_pieces(k, c) for k in schema.pieces)
        for c in below
    ):
        return
    for row in map(grid.row, indices):
        values = [
            c for c in row.values() if words.is_number(c) and not vocabulary.heading(c).is_read
        ]
        if vocabulary.heading(row[column]).is_read and len(values) > 1:
            raise UnfitError(
                f'"{name}" has its readings to the right of {quoted(row[column])}, and none below '
                "it; if its headings run down the first column, write transposed = true"
            )


def refuse_uneven_lines(table: Headed, last: int) -> None:
    """A cell that is cut in two, or a blank between spaces, shifts the rest of one line."""
    separator = table.grid.separator if table.wanted.transposed else ""
    if separator.startswith(" "):
        needed, cure = (
            list(table.read),
            'write "-" for a blank, and put cells with a space in quotes',
        )
    elif separator == "," and not table.wanted.decimal:
        needed, cure = table.required, "put cells that hold a comma in quotes"
    else:
        return
    row = table.grid.row(last)
    if short := [column for column in needed if column not in row]:
        raise UnfitError(
            f'"{table.name}" has no cell {table.grid.address(last, short[0])}, though other lines '
            f"reach so far, so the cells of one may have shifted; {cure}. If none has, name the "
            'whole readings with "range"'
        )
