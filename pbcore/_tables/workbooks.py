"""The sheets of a workbook as grids. Its content tells its format, whatever its ending."""

import array
import bisect
import itertools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from xml.parsers.expat import ExpatError

import attrs
import numpy as np

from pbcore._kernel import limits
from pbcore._kernel.mistakes import UnfitError, quoted
from pbcore._tables.addresses import Area
from pbcore._tables.books.book import Found, Tab
from pbcore._tables.cell_kinds import Broken, Cell
from pbcore._tables.grid import CellGrid, Cells, check_size
from pbcore._tables.marks import Mark
from pbcore._tables.reader import File

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TELLING = ("BadZipFile", "XLRDError")
"""Errors whose words tell a user something. Their modules load only on need."""


def is_workbook(file: File) -> bool:
    return file.content.startswith((_ZIP, _OLD_EXCEL))


def read_tabs(file: File) -> list[Tab]:
    with _refusing_damage():
        if file.content.startswith(_OLD_EXCEL):
            from pbcore._tables.books.xls import XlsBook

            return XlsBook(file.content).tabs
        from pbcore._tables.books.zipped import zipped_tabs

        return zipped_tabs(file.content)


def read_grid(tab: Tab, area: Area) -> CellGrid:
    with _refusing_damage():
        return _grid(tab.contents(), area)


def first_rows(tab: Tab, area: Area) -> CellGrid:
    """As much of a sheet as shows whether it has headings."""
    rows: set[int] = set()
    columns: set[int] = set()

    def contents() -> Iterator[Found]:
        for found in tab.contents():
            if not isinstance(found, tuple) or found[0] < area.top or found[1] < area.left:
                continue
            rows.add(found[0])
            if len(rows) > limits.HEADING_ROWS:
                return
            if found[1] in columns or len(columns) < limits.COLUMNS:
                columns.add(found[1])
                yield found

    with _refusing_damage():
        return _grid(contents(), area)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (UnfitError, MemoryError):
        raise
    except Exception as error:  # A damaged file can fail in any way, in any of the parsers.
        says_why = isinstance(error, ValueError | ExpatError) or type(error).__name__ in _TELLING
        cause = str(error) if says_why and str(error) else "a part of it is damaged or missing"
        raise UnfitError(
            f"cannot read the workbook ({cause}); save it again as xlsx, without a password"
        ) from None


@attrs.frozen
class _Filled:
    """The filled cells of a column, in the order of their rows."""

    rows: "array.array[int]" = attrs.Factory(lambda: array.array("q"))
    cells: list[Cell] = attrs.Factory(list)

    def add(self, row: int, cell: Cell) -> None:
        position = len(self.rows)
        if position and row < self.rows[-1]:
            position = bisect.bisect_right(self.rows, row)
        self.rows.insert(position, row)
        self.cells.insert(position, cell)

    def at(self, row: int) -> Cell:
        position = bisect.bisect_left(self.rows, row)
        return self.cells[position] if row in self.rows[position : position + 1] else ""

    def within(self, area: Area) -> "_Filled":
        start = bisect.bisect_left(self.rows, area.top)
        stop = bisect.bisect_right(self.rows, area.bottom)
        return _Filled(self.rows[start:stop], self.cells[start:stop])


def _grid(contents: Iterable[Found], area: Area) -> CellGrid:
    filled: dict[int, _Filled] = {}
    merged: list[Area] = []
    marks: list[Mark] = []
    for found in contents:
        if isinstance(found, Area):
            merged.append(found)
        elif isinstance(found, Mark):
            marks.append(found)
        elif found[0] <= area.bottom and found[1] <= area.right:
            if found[1] not in filled:
                filled[found[1]] = _Filled()
            filled[found[1]].add(found[0], found[2])
    # A merged cell reaches into the area even from outside it.
    shown = {span: filled[span.left].at(span.top) for span in merged if span.left in filled}
    shown = {span: cell for span, cell in shown.items() if cell != ""}
    inside = {column: filled.pop(column).within(area) for column in sorted(filled)}
    reaching = {s.left for s in shown if s.top < area.top <= s.bottom}
    inside = {
        c: filled
        for c, filled in inside.items()
        if c >= area.left and (filled.rows or c in reaching)
    }
    rows = np.unique(
        np.concatenate([np.empty(0, int), *(filled.rows for filled in inside.values())])
    )
    check_size(len(rows), len(inside))
    columns = {}
    for column in list(inside):
        own = inside.pop(column)
        cells = np.full(len(rows), "", dtype=object)
        cells[np.searchsorted(rows, own.rows)] = own.cells
        columns[column] = cells.tolist()
    spans = _spread(shown, rows, columns)
    # A mark on a merged cell is on all of it.
    whole = {Area(span.top, span.left, span.top, span.left): span for span in shown}
    marks = [Mark(whole[mark.area], mark.sign) if mark.area in whole else mark for mark in marks]
    return CellGrid(rows, {c: Cells.of(cells) for c, cells in columns.items()}, spans, marks=marks)


def _spread(
    merged: dict[Area, Cell], rows: np.ndarray, columns: dict[int, list[Cell]]
) -> dict[tuple[int, int], Cell]:
    """Give a merged cell's value to each of its rows. Return the cells that it covers sideways."""
    spans: dict[tuple[int, int], Cell] = {}
    room = len(rows) * len(columns)
    for area, cell in merged.items():
        indices = range(*np.searchsorted(rows, (area.top, area.bottom + 1)))
        covered = [column for column in columns if area.left <= column <= area.right]
        if (room := room - len(indices) * len(covered)) < 0:
            raise ValueError("its merged cells overlap")
        for index, column in itertools.product(indices, covered):
            under = columns[column][index]
            if under not in ("", cell):
                columns[column][index] = Broken(
                    str(under),
                    f"the cell holds {quoted(under)}, but is hidden under the merged cells {area}, "
                    f"which show {quoted(cell)}; unmerge them",
                )
            elif column == area.left:
                columns[column][index] = cell
            else:
                columns[column][index], spans[index, column] = "", cell
    return spans
