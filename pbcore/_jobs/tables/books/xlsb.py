"""Excel's binary workbooks. The records are those of Microsoft's [MS-XLSB]."""

import functools
import struct
from collections.abc import Iterator

from pbcore._jobs.tables.addresses import Area
from pbcore._jobs.tables.books.book import ERRORS, Found, NumberFormats, Tab
from pbcore._jobs.tables.books.package import Package
from pbcore._jobs.tables.cell_kinds import UNCALCULATED, Cell, error_cell

_ROW, _BLANK, _SHORT_NUMBER, _ERROR, _BOOL, _REAL, _TEXT, _SHARED_TEXT = range(8)
_TEXT_FORMULA, _REAL_FORMULA, _BOOL_FORMULA, _ERROR_FORMULA = range(8, 12)
_NEXT_CELLS = range(12, 19)  # Those from _BLANK to _SHARED_TEXT, without their column.
_STRING, _FORMAT, _STYLE, _RICH_TEXT = 19, 44, 47, 62
_PROPERTIES, _SHEET, _CALCULATION, _MERGED, _CELL_STYLES = 153, 156, 157, 176, 617


class XlsbBook:
    def __init__(self, package: Package) -> None:
        self._package = package
        self._has_placeholders = from_1904 = False
        self.tabs: list[Tab] = []
        for kind, body in self._records(package.workbook):
            if kind == _PROPERTIES:
                from_1904 = bool(body[0] & 1)
            elif kind == _CALCULATION and len(body) > 24:
                self._has_placeholders = bool(body[24] & 1)
            elif kind == _SHEET and body[8:12] != b"\xff\xff\xff\xff":
                relation = _text(body, 8)
                name = _text(body, 12 + 2 * len(relation))
                self.tabs.append(
                    Tab(name, bool(body[0]), functools.partial(self._contents, relation))
                )
        self._formats = self._read_formats(from_1904)
        strings = self._records(package.part("sharedStrings"))
        self._strings = [_text(body, 1).strip() for kind, body in strings if kind == _STRING]

    def _read_formats(self, from_1904: bool) -> NumberFormats:
        styles: list[int] = []
        codes = {}
        for kind, body in self._records(self._package.part("styles")):
            if kind == _FORMAT:
                codes[struct.unpack_from("<H", body)[0]] = _text(body, 2)
            elif kind == _CELL_STYLES:  # The styles before these are named ones.
                styles = []
            elif kind == _STYLE:
                styles.append(struct.unpack_from("<H", body, 2)[0])
        return NumberFormats(styles, codes, from_1904)

    def _records(self, part: str | None) -> Iterator[tuple[int, bytes]]:
        content, position = self._package.archive.read(part) if part else b"", 0
        while position < len(content):
            kind, position = _varying_integer(content, position)
            size, position = _varying_integer(content, position)
            yield kind, content[position : position + size]
            position += size

    def _contents(self, relation: str) -> Iterator[Found]:
        if (part := self._package.part(relation)) is None:
            raise ValueError("a sheet is missing")
        row, column = 1, -1
        for kind, body in self._records(part):
            if kind in _NEXT_CELLS:
                kind, body = kind - _NEXT_CELLS[0] + _BLANK, struct.pack("<I", column + 1) + body
            if kind == _ROW:
                row, column = struct.unpack_from("<I", body)[0] + 1, -1
            elif kind == _MERGED:
                top, bottom, left, right = struct.unpack_from("<4I", body)
                yield Area(top + 1, left, bottom + 1, right)
            elif kind <= _ERROR_FORMULA or kind == _RICH_TEXT:
                column, style = struct.unpack_from("<II", body)
                if kind != _BLANK and (cell := self._cell(kind, body[8:], style & 0xFFFFFF)) != "":
                    yield row, column, cell

    def _cell(self, kind: int, value: bytes, style: int) -> Cell:
        if kind in (_ERROR, _ERROR_FORMULA):
            return error_cell(ERRORS.get(value[0], "#N/A"))
        if kind in (_BOOL, _BOOL_FORMULA):
            return bool(value[0])
        if kind in (_TEXT, _TEXT_FORMULA, _RICH_TEXT):
            return _text(value, int(kind == _RICH_TEXT)).strip()
        if kind == _SHARED_TEXT:
            return self._strings[struct.unpack_from("<I", value)[0]]
        if kind == _SHORT_NUMBER:
            return self._formats.cell(_short_number(struct.unpack_from("<i", value)[0]), style)
        (number,) = struct.unpack_from("<d", value)
        if kind == _REAL_FORMULA and self._has_placeholders and not number:
            return UNCALCULATED
        return self._formats.cell(number, style)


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
