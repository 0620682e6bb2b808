"""Excel 97 to 2003 workbooks."""

import functools
import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd
import xlrd.compdoc

from pbcore._jobs.tables.addresses import Area
from pbcore._jobs.tables.books.book import ERRORS, Found, NumberFormats, Tab
from pbcore._jobs.tables.cell_kinds import UNCALCULATED, Cell, error_cell

_FORMULA, _SHEET = 0x06, 0x85
_EMPTY_TEXT = b"\x03\0\0\0\0\0\xff\xff"
_CALCULATE_ON_LOAD = 0x02
_EMPTY_TEXT_TOKENS = (b"\x17\0\0", b"\x17\0\x01")


class XlsBook:
    def __init__(self, content: bytes) -> None:
        self._book: Any = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
        self._formats = NumberFormats(
            [style.format_key for style in self._book.xf_list],
            {key: own.format_str for key, own in self._book.format_map.items() if own.format_str},
            bool(self._book.datemode),
        )
        hidden, formulas = _sheets_and_formulas(content)
        self._uncalculated = _uncalculated(formulas)
        self.tabs = [
            Tab(name, hidden[index], functools.partial(self._contents, index))
            for index, name in enumerate(self._book.sheet_names())
        ]

    def _contents(self, index: int) -> Iterator[Found]:
        sheet = self._book.sheet_by_index(index)
        self._book.unload_sheet(index)
        for row in filter(sheet.row_len, range(sheet.nrows)):
            for column, kind in enumerate(sheet.row_types(row)):
                if (index, row, column) in self._uncalculated:
                    yield row + 1, column, UNCALCULATED
                elif kind and (cell := self._cell(sheet.cell(row, column))) != "":
                    yield row + 1, column, cell
        for top, below, left, beyond in sheet.merged_cells:
            yield Area(top + 1, left, below, beyond - 1)

    def _cell(self, cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(ERRORS.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if isinstance(cell.value, str):
            return cell.value.strip()
        return self._formats.cell(cell.value, cell.xf_index)


def _uncalculated(formulas: list[tuple[int, bytes]]) -> set[tuple[int, int, int]]:
    """The formulas of a workbook that a script wrote, by sheet, row and column.

    The format has no mark for them, and xlrd does not tell a formula from a value. But a script
    stores a blank or a 0 for every formula, so one formula with a real value clears them all.
    """
    uncalculated = set()
    for sheet, body in formulas:
        row, column, _, value, flags = struct.unpack_from("<HHH8sH", body)
        is_blank = value[0] == _EMPTY_TEXT[0] and value.endswith(_EMPTY_TEXT[-2:])
        if not is_blank and any(value):
            return set()
        may_be_blank = any(token in body[22:] for token in _EMPTY_TEXT_TOKENS)
        if not may_be_blank if is_blank else flags & _CALCULATE_ON_LOAD:
            uncalculated.add((sheet, row, column))
    return uncalculated


def _sheets_and_formulas(content: bytes) -> tuple[list[bool], list[tuple[int, bytes]]]:
    """Whether each sheet is hidden, and each formula's record with the index of its sheet."""
    hidden, formulas = [], []
    document = xlrd.compdoc.CompDoc(content, io.StringIO(), ignore_workbook_corruption=True)
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book") or b""
    starts: dict[int, int] = {}
    sheet = position = 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        body = stream[position + 4 : position + 4 + size]
        sheet = starts.get(position, sheet)
        if kind == _SHEET and not body[5]:  # A worksheet, and no chart.
            starts[struct.unpack_from("<I", body)[0]] = len(starts)
            hidden.append(bool(body[4] & 3))
        elif kind == _FORMULA:
            formulas.append((sheet, body))
        position += 4 + size
    return hidden, formulas
