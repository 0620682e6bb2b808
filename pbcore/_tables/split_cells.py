"""Rows of a text file whose cells have shifted, because a separator stood inside one."""

import re
from collections.abc import Mapping

import numpy as np

from pbcore._kernel.mistakes import ReportedError, quoted
from pbcore._tables import words
from pbcore._tables.aligned import AlignedGrid
from pbcore._tables.grid import BLANK, DIGITS, Cells
from pbcore._tables.headed import REMARK_NAMES, Headed
from pbcore._tables.headers import ColumnHeading, folded
from pbcore._tables.schema import REMARKS
from pbcore._tables.table_codes import SHIFTED_CELLS

_COMMA_CURE = "put cells that hold a comma in quotes, or separate the columns with semicolons"
_SPACE_CURE = 'put cells that hold a space in quotes, write "-" for none, or separate with tabs'
_CUT_NUMBER = {
    ",": re.compile(r"[-+−]?\d+,\d+(?:[eE][-+]?\d+)?(?: ?[^\d\s.,].*)?"),
    " ": re.compile(r"[-+−]?[1-9]\d{0,2} \d{3}(?:[.,]\d+)?"),
}


def check_split_cells(table: Headed, readings: np.ndarray) -> None:
    lengths, separator = table.grid.lengths, table.grid.separator
    if lengths is None:
        return
    last_read = max(table.read) + 1
    width = int(lengths[table.top : table.start].max(initial=last_read))
    if not table.wanted.heading:
        width = max(int(np.bincount(lengths[readings]).argmax()), last_read)
    named = [
        c for c, heading in table.headings.items() if heading.key is not None or c in table.ignored
    ]
    width = max(width, max(named) + 1)
    if separator.startswith(" "):  # Nothing marks a blank cell, so each row must have them all.
        _refuse_first(table, readings & ((lengths > width) | (lengths < last_read)), width)
        if not isinstance(table.grid, AlignedGrid):
            _doubt_blanks(table, readings)
    if separator == " ":
        _refuse_spill(table, readings & ~np.isin(table.grid.rows, list(table.wanted.keep_rows)))
    if separator == ",":
        _refuse_overhang(table, readings & (lengths > width), width)
        if not table.wanted.decimal:
            _refuse_spill(table, readings)
    short = np.flatnonzero(readings & (lengths < last_read))
    if len(short):
        signs = dict.fromkeys(table.grid.rows[short].tolist(), "ends before the last column")
        table.doubts.add(
            SHIFTED_CELLS, "{}, which is read as blank; check that no cell is lost", signs
        )


def _doubt_blanks(table: Headed, readings: np.ndarray) -> None:
    """Where a row lacks a number at its end, any of its cells may be the blank one."""
    grid = table.grid
    later = [cells for column, cells in grid.columns.items() if column > max(table.read)]
    for cells in [*later, *filter(None, [grid.beyond])]:
        numbers, blanks = (readings & (cells.beginnings == kind) for kind in (DIGITS, BLANK))
        if numbers.sum() > (readings & ~numbers & ~blanks).sum():
            signs = dict.fromkeys(grid.rows[blanks].tolist(), "has fewer numbers than other rows")
            text = '{}. Between spaces a blank cell shifts those after it, so write "-" for one'
            table.doubts.add(SHIFTED_CELLS, text, signs)


def _refuse_first(table: Headed, faulty: np.ndarray, width: int) -> None:
    if faulty.any() and table.grid.lengths is not None:
        index = int(faulty.argmax())
        cure = _COMMA_CURE if table.grid.separator == "," else _SPACE_CURE
        message = f"has {table.grid.lengths[index]} cells under {width} headings; {cure}"
        table.findings.refuse(table.row_place(index), message)
        raise ReportedError


def _refuse_overhang(table: Headed, longer: np.ndarray, width: int) -> None:
    """A row is longer than the headings, and a cell has been pushed into its end."""
    columns = table.grid.columns
    if width in columns:
        _refuse_first(table, longer & (columns[width].beginnings != BLANK), width)
    if width - 1 in columns and width - 1 not in table.read:
        _refuse_first(table, longer & (columns[width - 1].beginnings == DIGITS), width)


def _refuse_spill(table: Headed, readings: np.ndarray) -> None:
    """A separator inside a cell cuts it in two, and pushes a number into a column of words."""
    for column, cells in _columns_of_words(table).items():
        numbers = readings & (cells.beginnings == DIGITS)
        others = readings & ~numbers
        heading = table.headings.get(column, ColumnHeading())
        if heading.text and heading.key != REMARKS and numbers.sum() > others.sum():
            continue
        indices = [i for i in np.flatnonzero(numbers)[:1000].tolist() if _may_be_half(cells[i])]
        cuts = {i: cut for i in indices if (cut := _cut(table, i, column, cells[i]))}
        # A column with a number in every row, some of which no cut explains, is meant for them.
        if cuts and (others.any() or len(cuts) == len(indices)):
            _tell_of_cuts(table, readings, column, cells, cuts)


def _columns_of_words(table: Headed) -> dict[int, Cells]:
    """Those that are not read, with the one outside the range unless its heading is for numbers."""
    columns = {
        column: table.grid.columns[column]
        for column, heading in table.headings.items()
        if heading.text and not heading.is_read and column - 1 in table.headings
    }
    beyond, area = table.grid.beyond, table.wanted.range
    if beyond is not None and area is not None:
        text = beyond[table.top] if table.wanted.heading else ""
        if not text or folded(text) in REMARK_NAMES:
            columns[area.right + 1] = beyond
    return columns


def _may_be_half(cell: str) -> bool:
    return words.is_number(cell) or words.is_bare_number(cell.partition(" ")[0])


def _cut(table: Headed, index: int, before: int, spilt: str) -> str:
    """Two cells of a row that may have been typed as one."""
    row, separator = table.grid.row(index) | {before: spilt}, table.grid.separator
    for column in reversed([column for column in table.read if column < before]):
        second = row.get(column + 1, "")
        halves = f"{row.get(column, '')}{separator}{second}"
        if column in table.numeric and _CUT_NUMBER[separator].fullmatch(halves):
            return halves
        key = table.loads.get(column) if separator == " " else None
        if key and table.schema.share_of_pieces(key, second) == 1:
            return halves
    return ""


def _tell_of_cuts(
    table: Headed, readings: np.ndarray, column: int, cells: Cells, cuts: Mapping[int, str]
) -> None:
    """A remark may well begin with a number, so it is refused only where decimals are missing."""
    decimals = [c for c in table.numeric if c < column and table.cells(c, readings).holds(".")]
    likely = [
        index
        for index in cuts
        if words.is_number(cells[index])
        or any(table.grid.columns[c][index].lstrip("-+−").isdigit() for c in decimals)
    ]
    index = (likely or list(cuts))[0]
    number = table.grid.rows[index]
    if table.grid.separator == ",":
        cause, confirmation = "one number that its decimal comma", 'state decimal = "."'
    else:
        cause, confirmation = "one cell that a space", f"write {table.keeping([number])}"
    message = (
        f"has {quoted(cells[index])} in {table.grid.address(index, column)}, so "
        f"{quoted(cuts[index])} may be {cause} has cut in two; if so, leave the row out with "
        f"{table.ignoring([number])}, or put that cell in quotes. If not, {confirmation}"
    )
    if not likely:
        table.findings.warn(table.row_place(index), message, SHIFTED_CELLS)
        return
    table.findings.refuse(table.row_place(index), message)
    raise ReportedError
