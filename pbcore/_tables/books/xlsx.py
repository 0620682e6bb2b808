"""Office Open XML workbooks: xlsx and xlsm."""

import contextlib
import datetime
import functools
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element
from xml.parsers.expat import ExpatError

from pbcore._kernel import limits
from pbcore._kernel.mistakes import UnfitError
from pbcore._tables.addresses import Area, column_of
from pbcore._tables.books.book import LEAST_CHARACTERS, LEAST_POINTS, Found, Tab
from pbcore._tables.books.markup import attributes, elements, whole_number
from pbcore._tables.books.package import Package
from pbcore._tables.books.styles import PLAIN, Font, Runs, Style, excel_styles
from pbcore._tables.cell_kinds import DAMAGED, UNCALCULATED, Cell, error_cell
from pbcore._tables.marks import Mark, Sign

_TRUE, _FALSE = ("1", "true"), ("0", "false")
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
        self._is_uncalculated = settings.get("calcCompleted") in _FALSE
        styles = self._read_styles(settings.get("date1904") in _TRUE)
        self._styles = {str(number): style for number, style in styles.items()}
        self._strings: list[str | Runs] = []
        with contextlib.suppress(ExpatError):  # A cell that needs a later string is damaged.
            self._strings.extend(map(_text, self._elements(package.part("sharedStrings"), "si")))
        self.tabs = [
            Tab(
                sheet.get("name", ""),
                sheet.get("state", "").lower().endswith("hidden"),
                functools.partial(self._contents, sheet.get("id", "")),
                package.is_chart(sheet.get("id", "")),
            )
            for sheet in sheets
        ]

    def _read_styles(self, from_1904: bool) -> dict[int, Style]:
        fonts, codes = {}, {}
        for element in self._elements(self._package.part("styles"), "fonts", "numFmts", "cellXfs"):
            if element.tag == "fonts":
                fonts = dict(enumerate(map(_font, element)))
            elif element.tag == "numFmts":
                codes = {
                    _number(each, "numFmtId", -1): each.get("formatCode", "") for each in element
                }
            else:
                styles = [(_number(xf, "fontId"), _number(xf, "numFmtId")) for xf in element]
                return excel_styles(styles, fonts, codes, from_1904)
        return {}

    def _elements(self, part: str | None, *names: str) -> Iterator[Element]:
        return elements(self._package.archive, part, *names)

    def _contents(self, relation: str) -> Iterator[Found]:
        part, row = self._package.sheet(relation), 0
        struck_columns: set[int] = set()
        unsure_zeros: list[tuple[int, int, Style]] = []
        has_results = False
        for element in self._needed_elements(part):
            if element.tag != "row":
                yield from self._outside_rows(element, struck_columns)
                continue
            row, column = _number(element, "r", row + 1), -1
            is_struck = self._is_struck(element.get("s"))
            for written in element:
                address = written.get("r", "")
                name = address.rstrip("0123456789")
                row = int(address[len(name) :] or row)
                column = column_of(name.upper()) if name else column + 1
                if not len(written) or (value := self._value(written)) == "":
                    continue
                number = written.get("s") or "0"
                style = self._styles.get(number, PLAIN)
                if number == "0" and (is_struck or column in struck_columns):
                    style = Style(Font(is_struck=True), style.number_format)
                if isinstance(value, float) and written.find("f") is not None:
                    has_results = has_results or value != 0
                    if not value and self._has_placeholders:
                        unsure_zeros.append((row, column, style))
                        continue
                    yield from [] if value else [Mark.on_cell(row, column, Sign.FORMULA_ZERO)]
                if style is PLAIN and not isinstance(value, list):
                    yield row, column, value
                else:
                    yield from style.show(row, column, value)
            if _is_hidden(element, "ht", LEAST_POINTS):
                yield Mark.hidden_rows(row, row)
        yield from _placeholders(unsure_zeros, has_results)
        yield from self._comments(part)

    def _comments(self, part: str) -> Iterator[Mark]:
        with contextlib.suppress(ExpatError, UnfitError):
            for element in self._elements(self._package.comments(part), "comment"):
                cell = element.get("ref")
                yield Mark(Area.parse(f"{cell}:{cell}"), Sign.COMMENTED)

    def _needed_elements(self, part: str) -> Iterator[Element]:
        """A fault after the cells and the merged areas does no harm."""
        has_cells, merged = False, 0
        try:
            for element in self._elements(part, "col", "row", "sheetData", "mergeCell"):
                has_cells = has_cells or element.tag == "sheetData"
                merged += element.tag == "mergeCell"
                yield element
        except ExpatError:
            if not has_cells or merged < self._package.archive.read(part).count(b"mergeCell "):
                raise

    def _outside_rows(self, element: Element, struck_columns: set[int]) -> Iterator[Found]:
        if element.tag == "mergeCell":
            with contextlib.suppress(UnfitError):  # Such as one cell alone.
                yield Area.parse(element.get("ref"))
        elif element.tag == "col":
            left, right = _number(element, "min") - 1, _number(element, "max") - 1
            if _is_hidden(element, "width", LEAST_CHARACTERS):
                yield Mark.hidden_columns(left, right)
            if self._is_struck(element.get("style")):
                struck_columns.update(range(left, min(right, left + limits.COLUMNS) + 1))

    def _is_struck(self, style: str | None) -> bool:
        """Scripts give a style to a row or a column, and none to its cells."""
        return self._styles.get(style or "", PLAIN).font.is_struck

    def _value(self, element: Element) -> Cell | Runs:
        if len(element) == 1 and element[0].tag == "v" and (value := element[0].text):
            return self._of_kind(value.strip(), element.get("t") or "n")  # As most cells are.
        if (inline := element.find("is")) is not None:
            return _text(inline)
        kind, stored = element.get("t") or "n", element.findtext("v")
        value = (stored or "").strip()
        if (formula := element.findtext("f")) is not None:
            if formula.lstrip("=") == '""':
                return ""
            is_empty_text = kind == "str" and stored is not None
            if self._is_uncalculated or not (value or is_empty_text):
                return UNCALCULATED
        return self._of_kind(value, kind)

    def _of_kind(self, value: str, kind: str) -> Cell | Runs:
        if kind == "e":
            return error_cell(value or "#N/A")
        if not value:
            return ""
        if kind == "s":
            number = whole_number(value, len(self._strings))
            return self._strings[number] if number < len(self._strings) else DAMAGED
        if kind == "b":
            return value in _TRUE
        try:
            if kind == "d":
                return datetime.datetime.fromisoformat(value)
            return float(value) if kind == "n" else value
        except ValueError:
            return value


def _placeholders(zeros: list[tuple[int, int, Style]], has_results: bool) -> Iterator[Found]:
    """A script that stored other formulas' results may have meant these zeros too."""
    for row, column, style in zeros:
        yield from style.show(row, column, 0.0 if has_results else UNCALCULATED)
        yield Mark.on_cell(row, column, Sign.UNSURE_ZERO)


def _number(element: Element, name: str, otherwise: int = 0) -> int:
    return whole_number(element.get(name), otherwise)


def _is_hidden(element: Element, size: str, least: float) -> bool:
    try:
        is_too_small = float(element.get(size, least)) < least
    except ValueError:
        is_too_small = False
    return is_too_small or element.get("hidden") in _TRUE


def _font(element: Element) -> Font:
    settings = {child.tag: child.get("val", "true") for child in element}
    position = settings.get("vertAlign")
    return Font(settings.get("strike") in _TRUE, position == "superscript", position == "subscript")


def _text(element: Element) -> str | Runs:
    """A string's runs, without the guides to their pronunciation."""
    runs: Runs = []
    for child in element:
        if child.tag in ("t", "r"):
            text = "".join(each.text or "" for each in child.iter("t"))
            font = next(map(_font, child.iter("rPr")), None)
            runs.append((_ESCAPE.sub(lambda found: chr(int(found[1], 16)), text), font))
    return runs if any(font for _, font in runs) else "".join(text for text, _ in runs).strip()
