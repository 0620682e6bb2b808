"""Excel's binary workbooks. The records are those of Microsoft's [MS-XLSB]."""

import functools
import struct
from collections.abc import Iterator

from pbcore._tables.addresses import Area
from pbcore._tables.books.book import ERRORS, LEAST_CHARACTERS, LEAST_POINTS, Found, Tab
from pbcore._tables.books.package import Package
from pbcore._tables.books.styles import PLAIN, Font, Runs, excel_styles, runs_from
from pbcore._tables.cell_kinds import DAMAGED, UNCALCULATED, Cell, error_cell
from pbcore._tables.marks import Mark, Sign

_ROW, _BLANK, _SHORT_NUMBER, _ERROR, _BOOL, _REAL, _TEXT, _SHARED_TEXT = range(8)
_FORMULAS = _TEXT_FORMULA, _REAL_FORMULA, _BOOL_FORMULA, _ERROR_FORMULA = range(8, 12)
_NEXT_CELLS = range(12, 19)  # Those from _BLANK to _SHARED_TEXT, without their column.
_STRING, _FONT, _FORMAT, _STYLE, _COLUMNS, _RICH_TEXT = 19, 43, 44, 47, 60, 62
_PROPERTIES, _SHEET, _CALCULATION, _MERGED, _CELL_STYLES = 153, 156, 157, 176, 617
_COMMENT = 635
_CALCULATE_ON_LOAD, _SOME_UNCALCULATED = 0x01, 0x10
_STRUCK, _HIDDEN_ROW, _HEIGHT_IS_SET = 0x08, 0x10, 0x20


class XlsbBook:
    def __init__(self, package: Package) -> None:
        self._package = package
        self._calculation, from_1904 = 0, False
        self.tabs: list[Tab] = []
        for kind, body in self._records(package.workbook):
            if kind == _PROPERTIES and body:
                from_1904 = bool(body[0] & 1)
            elif kind == _CALCULATION and len(body) > 24:
                self._calculation = body[24]
            elif kind == _SHEET and body[8:12] != b"\xff\xff\xff\xff":
                relation = _text(body, 8)
                name = _text(body, 12 + 2 * len(relation))
                contents = functools.partial(self._contents, relation)
                self.tabs.append(Tab(name, bool(body[0]), contents, package.is_chart(relation)))
        self._fonts: dict[int, Font] = {}
        self._read_styles(from_1904)
        strings = self._records(package.part("sharedStrings"))
        self._strings = [self._rich_text(body) for kind, body in strings if kind == _STRING]

    def _read_styles(self, from_1904: bool) -> None:
        styles: list[tuple[int, int]] = []
        codes = {}
        for kind, body in self._records(self._package.part("styles")):
            if kind == _FONT:
                flags, _, position = struct.unpack_from("<3H", body, 2)
                font = Font(bool(flags & _STRUCK), position == 1, position == 2)
                self._fonts[len(self._fonts)] = font
            elif kind == _FORMAT:
                codes[struct.unpack_from("<H", body)[0]] = _text(body, 2)
            elif kind == _CELL_STYLES:  # The styles before these are named ones.
                styles = []
            elif kind == _STYLE:
                code, number = struct.unpack_from("<2H", body, 2)
                styles.append((number, code))
        self._styles = excel_styles(styles, self._fonts, codes, from_1904)

    def _records(self, part: str | None) -> Iterator[tuple[int, bytes]]:
        content, position = self._package.archive.read(part) if part else b"", 0
        while position < len(content):
            kind, position = _varying_integer(content, position)
            size, position = _varying_integer(content, position)
            yield kind, content[position : position + size]
            position += size

    def _contents(self, relation: str) -> Iterator[Found]:
        row, column = 1, -1
        for kind, body in self._records(self._package.sheet(relation)):
            if kind in _NEXT_CELLS:
                kind, body = kind - _NEXT_CELLS[0] + _BLANK, struct.pack("<I", column + 1) + body
            if kind == _ROW:
                row, column = struct.unpack_from("<I", body)[0] + 1, -1
            if kind in (_ROW, _COLUMNS, _MERGED):
                yield from _hidden_or_merged(kind, body)
            elif kind <= _ERROR_FORMULA or kind == _RICH_TEXT:
                column, style = struct.unpack_from("<II", body)
                value = "" if kind == _BLANK else self._value(kind, body[8:])
                yield from self._styles.get(style & 0xFFFFFF, PLAIN).show(row, column, value)
                if kind == _REAL_FORMULA and value == 0:
                    yield Mark.on_cell(row, column, Sign.FORMULA_ZERO)
        for kind, body in self._records(self._package.comments(self._package.sheet(relation))):
            if kind == _COMMENT and len(body) >= 20:
                top, _, left, _ = struct.unpack_from("<4I", body, 4)
                yield Mark.on_cell(top + 1, left, Sign.COMMENTED)

    def _value(self, kind: int, value: bytes) -> Cell | Runs:
        if kind in _FORMULAS and self._calculation & _SOME_UNCALCULATED:
            return UNCALCULATED
        if kind in (_ERROR, _ERROR_FORMULA):
            return error_cell(ERRORS.get(value[0], "#N/A"))
        if kind in (_BOOL, _BOOL_FORMULA):
            return bool(value[0])
        if kind in (_TEXT, _TEXT_FORMULA, _RICH_TEXT):
            return self._rich_text(value) if kind == _RICH_TEXT else _text(value, 0).strip()
        if kind == _SHARED_TEXT:
            (place,) = struct.unpack_from("<I", value)
            return self._strings[place] if place < len(self._strings) else DAMAGED
        if kind == _SHORT_NUMBER:
            return _short_number(struct.unpack_from("<i", value)[0])
        (number,) = struct.unpack_from("<d", value)
        may_hold_place = kind == _REAL_FORMULA and self._calculation & _CALCULATE_ON_LOAD
        return UNCALCULATED if may_hold_place and not number else number

    def _rich_text(self, body: bytes) -> str | Runs:
        text = _text(body, 1)
        if not body[0] & 1:
            return text.strip()
        start = 9 + 2 * struct.unpack_from("<I", body, 1)[0]
        stop = start + 4 * struct.unpack_from("<I", body, start - 4)[0]
        return runs_from(text, list(struct.iter_unpack("<HH", body[start:stop])), self._fonts)


def _hidden_or_merged(kind: int, body: bytes) -> Iterator[Found]:
    if kind == _MERGED:
        top, bottom, left, right = struct.unpack_from("<4I", body)
        yield Area(top + 1, left, bottom + 1, right)
    elif kind == _COLUMNS and len(body) > 16:
        left, right, width, _, flags = struct.unpack_from("<4IB", body)
        if flags & 1 or width < 256 * LEAST_CHARACTERS:
            yield Mark.hidden_columns(left, right)
    elif kind == _ROW and len(body) > 11:
        row, _, height, _, flags = struct.unpack_from("<IIHBB", body)
        if flags & _HIDDEN_ROW or (flags & _HEIGHT_IS_SET and height < 20 * LEAST_POINTS):
            yield Mark.hidden_rows(row + 1, row + 1)


def _varying_integer(content: bytes, position: int) -> tuple[int, int]:
    """A number in seven bits a byte, and the position after it."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte = content[position]
        number, position = number | (byte & 0x7F) << shift, position + 1
        if byte < 0x80:
            break
    return number, position


def _text(body: bytes, start: int) -> str:
    (length,) = struct.unpack_from("<I", body, start)
    return body[start + 4 : start + 4 + 2 * length].decode("utf-16-le", errors="replace")


def _short_number(packed: int) -> float:
    """Excel's number in four bytes: an integer or the top of a double, perhaps in hundredths."""
    if packed & 2:
        number = float(packed >> 2)
    else:
        (number,) = struct.unpack("<d", struct.pack("<ii", 0, packed & ~3))
    return number / 100 if packed & 1 else number
