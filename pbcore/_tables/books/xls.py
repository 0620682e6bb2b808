"""Excel 97 to 2003 workbooks."""

import functools
import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd
import xlrd.compdoc

from pbcore._tables.addresses import Area
from pbcore._tables.books.book import ERRORS, LEAST_CHARACTERS, LEAST_POINTS, Found, Tab
from pbcore._tables.books.styles import PLAIN, Font, Runs, excel_styles, runs_from
from pbcore._tables.books.xls_records import XlsRecords
from pbcore._tables.cell_kinds import UNCALCULATED, Cell, error_cell
from pbcore._tables.marks import Mark, Sign

_EMPTY_TEXT = b"\x03\0\0\0\0\0\xff\xff"
_CALCULATE_ON_LOAD = 0x02
_EMPTY_TEXT_TOKENS = (b"\x17\0\0", b"\x17\0\x01")


class XlsBook:
    def __init__(self, content: bytes) -> None:
        document = xlrd.compdoc.CompDoc(content, io.StringIO(), ignore_workbook_corruption=True)
        stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
        if not stream:
            raise ValueError("it has a password, or is no workbook")
        records = XlsRecords(stream)
        book = self._book = xlrd.open_workbook(
            file_contents=bytes(records.mended),
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        self._fonts = {
            number: Font(bool(font.struck_out), font.escapement == 1, font.escapement == 2)
            for number, font in enumerate(book.font_list)
        }
        self._styles = excel_styles(
            [(style.font_index, style.format_key) for style in book.xf_list],
            self._fonts,
            {key: each.format_str for key, each in book.format_map.items() if each.format_str},
            bool(book.datemode),
        )
        self._formulas = {
            (sheet, *struct.unpack_from("<HH", body)) for sheet, body in records.formulas
        }
        self._uncalculated = _uncalculated(records.formulas)
        self._comments = records.comments
        worksheets = enumerate(book.sheet_names())
        self.tabs: list[Tab] = []
        for hidden, is_worksheet in records.tabs:
            index, name = next(worksheets) if is_worksheet else (None, "")
            contents = functools.partial(self._contents, index)
            self.tabs.append(Tab(name, hidden, contents, is_chart=not is_worksheet))

    def _contents(self, index: int | None) -> Iterator[Found]:
        if index is None:
            return
        sheet = self._book.sheet_by_index(index)
        self._book.unload_sheet(index)
        runs = sheet.rich_text_runlist_map
        for row in filter(sheet.row_len, range(sheet.nrows)):
            cells = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
            for column, (kind, stored) in enumerate(cells):
                if (index, row, column) in self._uncalculated:
                    yield row + 1, column, UNCALCULATED
                elif kind and (value := self._value(kind, stored, runs.get((row, column)))) != "":
                    style = self._styles.get(sheet.cell_xf_index(row, column), PLAIN)
                    yield from style.show(row + 1, column, value)
                    if value == 0 and (index, row, column) in self._formulas:
                        yield Mark.on_cell(row + 1, column, Sign.FORMULA_ZERO)
        yield from _hidden_or_merged(sheet)
        for worksheet, row, column in self._comments:
            if worksheet == index:
                yield Mark.on_cell(row + 1, column, Sign.COMMENTED)

    def _value(self, kind: int, value: Any, starts: list[tuple[int, int]] | None) -> Cell | Runs:
        if kind == xlrd.XL_CELL_ERROR:
            return error_cell(ERRORS.get(value, "#N/A"))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(value)
        if not isinstance(value, str):
            return value
        return runs_from(value, starts, self._fonts) if starts else value.strip()


def _hidden_or_merged(sheet: Any) -> Iterator[Found]:
    for top, below, left, beyond in sheet.merged_cells:
        yield Area(top + 1, left, below, beyond - 1)
    for row, line in sheet.rowinfo_map.items():
        if line.hidden or (line.height < 20 * LEAST_POINTS and line.height_mismatch):
            yield Mark.hidden_rows(row + 1, row + 1)
    for column, line in sheet.colinfo_map.items():
        if line.hidden or line.width < 256 * LEAST_CHARACTERS:
            yield Mark.hidden_columns(column, column)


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
