"""Office Open XML workbooks: xlsx and xlsm."""

import datetime
import functools
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from pbcore._jobs.tables.addresses import Area, column_of
from pbcore._jobs.tables.books.book import Found, NumberFormats, Tab
from pbcore._jobs.tables.books.markup import attributes, elements
from pbcore._jobs.tables.books.package import Package
from pbcore._jobs.tables.cell_kinds import UNCALCULATED, Cell, error_cell

_TRUE = ("1", "true")
_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")


class XlsxBook:
    def __init__(self, package: Package) -> None:
        self._package = package
        sheets, settings = [], dict[str, str]()
        for element in self._elements(package.workbook, "sheet", "workbookPr", "calcPr"):
            if element.tag == "sheet":
                sheets.append(attributes(element))
            else:
                settings |= attributes(element)
        # A script stores 0 for each formula, and leaves the sums to whoever opens the workbook.
        self._has_placeholders = settings.get("fullCalcOnLoad") in _TRUE
        self._formats = self._read_formats(settings.get("date1904") in _TRUE)
        self._strings = [
            _text(element) for element in self._elements(package.part("sharedStrings"), "si")
        ]
        self.tabs = [
            Tab(
                sheet["name"],
                sheet.get("state", "visible") != "visible",
                functools.partial(self._contents, sheet["id"]),
            )
            for sheet in sheets
        ]

    def _read_formats(self, from_1904: bool) -> NumberFormats:
        styles, codes = [], {}
        for element in self._elements(self._package.part("styles"), "numFmts", "cellXfs"):
            numbers = [int(own.get("numFmtId", 0)) for own in element]
            if element.tag == "cellXfs":
                styles = numbers
            else:
                codes = {
                    n: own.get("formatCode", "") for n, own in zip(numbers, element, strict=True)
                }
        return NumberFormats(styles, codes, from_1904)

    def _elements(self, part: str | None, *names: str) -> Iterator[Element]:
        return elements(self._package.archive, part, *names)

    def _contents(self, relation: str) -> Iterator[Found]:
        if (part := self._package.part(relation)) is None:
            raise ValueError("a sheet is missing")
        row = 0
        for element in self._elements(part, "row", "mergeCell"):
            if ":" in element.get("ref", ""):
                yield Area.parse(element.get("ref"))
            elif element.tag == "row":
                row, column = int(element.get("r", row + 1)), -1
                for written in element:
                    address = written.get("r", "")
                    name = address.rstrip("0123456789")
                    row = int(address[len(name) :] or row)
                    column = column_of(name.upper()) if name else column + 1
                    if len(written) and (cell := self._cell(written)) != "":
                        yield row, column, cell

    def _cell(self, element: Element) -> Cell:
        parts = {child.tag: child for child in element}
        kind = element.get("t", "n")
        value = (parts["v"].text or "").strip() if "v" in parts else ""
        if "is" in parts:
            return _text(parts["is"])
        if "f" in parts:
            if (parts["f"].text or "").lstrip("=") == '""':
                return ""
            is_empty_text = kind == "str" and "v" in parts
            if not (value or is_empty_text) or (self._has_placeholders and value in ("0", "0.0")):
                return UNCALCULATED
        if kind == "e":
            return error_cell(value or "#N/A")
        return value and self._value(value, kind, int(element.get("s", 0)))

    def _value(self, value: str, kind: str, style: int) -> Cell:
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return value in _TRUE
        try:
            if kind == "d":
                return datetime.datetime.fromisoformat(value)
            return self._formats.cell(float(value), style) if kind == "n" else value
        except ValueError:
            return value


def _text(element: Element) -> str:
    """A string's runs, without the guides to their pronunciation."""
    runs = (run for child in element if child.tag != "rPh" for run in child.iter())
    text = "".join(run.text or "" for run in runs if run.tag == "t")
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text).strip()
