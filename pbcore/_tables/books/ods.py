"""OpenDocument spreadsheets."""

import bisect
import contextlib
import datetime
import operator
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element
from xml.parsers.expat import ExpatError

from pbcore._kernel import limits
from pbcore._tables.addresses import Area
from pbcore._tables.books import ods_styles
from pbcore._tables.books.book import Found, Tab
from pbcore._tables.books.markup import attributes, elements, local, whole_number
from pbcore._tables.books.ods_styles import OdsStyles
from pbcore._tables.books.styles import Font, Runs, Style
from pbcore._tables.cell_kinds import (
    UNCALCULATED,
    Cell,
    InUnit,
    Percent,
    ScaledOrGrouped,
    error_cell,
)
from pbcore._tables.grid import check_size
from pbcore._tables.marks import Mark, Sign
from pbcore._tables.words import is_error, is_unit, rough_number

_LINES = ("table-row", "table-column")
_GROUPS = ("table-row-group", "table-column-group")
_OF_BLANKS = {"style-name", "number-columns-repeated"}
_SHOWN = re.compile(r"[±+(]?\s*[-−]?([\d.,\s]*\d)([eE][-+]?\d+)?\s*([^\d\s.,].*?)\)?")


class _Repeated(NamedTuple):
    """One element may stand for a million equal cells. Each spans `height` rows and `width`."""

    columns: range
    value: Cell | Runs
    style: Style
    is_formula: bool
    has_comment: bool
    height: int
    width: int


def ods_tabs(archive: zipfile.ZipFile) -> list[Tab]:
    styles, tabs = OdsStyles(), []
    if "styles.xml" in archive.namelist():
        with contextlib.suppress(ExpatError):  # The pages' styles come last, and are not needed.
            for element in elements(archive, "styles.xml", *ods_styles.TAGS, "styles"):
                if element.tag == "styles":
                    break
                styles.add(element)
    sheet = _Sheet(styles)
    for element in elements(archive, "content.xml", *ods_styles.TAGS, *_LINES, *_GROUPS, "table"):
        if element.tag in ods_styles.TAGS:
            styles.add(element)
        elif element.tag == "table":
            settings = attributes(element)
            tabs.append(Tab(settings.get("name", ""), sheet.hides(settings), sheet.contents))
            sheet = _Sheet(styles)
        else:
            sheet.add(element)
    return tabs


class _Sheet:
    def __init__(self, styles: OdsStyles) -> None:
        self._styles = styles
        self._rows: list[tuple[range, list[_Repeated]]] = []
        self._marks: list[Mark] = []
        self._column_styles: list[tuple[int, str]] = []
        self._next = {"row": 1, "column": 0}
        self._starts: dict[Element, int] = {}

    def add(self, element: Element) -> None:
        """A row or a column, or a group of them, which comes after its members."""
        settings, way = attributes(element), element.tag.split("-")[1]
        start = self._next[way]
        if element.tag in _GROUPS:
            start = min((self._starts.get(each, start) for each in element.iter()), default=start)
        else:
            self._next[way] += whole_number(settings.get(f"number-{way}s-repeated"), 1)
        self._starts[element], stop = start, self._next[way]
        if self.hides(settings):
            hidden = Mark.hidden_rows if way == "row" else Mark.hidden_columns
            self._marks.append(hidden(start, stop - 1))
        style = settings.get("default-cell-style-name", "")
        if element.tag == "table-column":
            self._column_styles.append((start, style))
        elif element.tag == "table-row" and (cells := list(self._cells(element, style))):
            self._rows.append((range(start, stop), cells))

    def hides(self, settings: dict[str, str]) -> bool:
        return (
            settings.get("display") == "false"
            or settings.get("visibility") in ("collapse", "filter")
            or self._styles.hides(settings.get("style-name", ""))
        )

    def contents(self) -> Iterator[Found]:
        count = sum(len(rows) * len(each.columns) for rows, cells in self._rows for each in cells)
        if count > limits.CELLS:
            check_size(count, 1)
        for rows, cells in self._rows:
            for row, cell, column in ((r, c, n) for r in rows for c in cells for n in c.columns):
                yield from cell.style.show(row, column, cell.value)
                if cell.is_formula and cell.value == 0:
                    yield Mark.on_cell(row, column, Sign.FORMULA_ZERO)
                if cell.has_comment:
                    yield Mark.on_cell(row, column, Sign.COMMENTED)
                if cell.height > 1 or cell.width > 1:
                    yield Area(row, column, row + cell.height - 1, column + cell.width - 1)
        yield from self._marks

    def _cells(self, row: Element, row_style: str) -> Iterator[_Repeated]:
        stop = 0
        for element in row:
            settings = attributes(element)
            start, stop = stop, stop + whole_number(settings.get("number-columns-repeated"), 1)
            if not (len(element) or settings.keys() - _OF_BLANKS):
                continue
            height = whole_number(settings.get("number-rows-spanned"), 1)
            width = whole_number(settings.get("number-columns-spanned"), 1)
            is_formula, has_comment = "formula" in settings, element.find("annotation") is not None
            named = settings.get("style-name") or row_style
            for columns, column_style in self._by_style(start, stop):
                style = self._styles.of_cell(named or column_style)
                if (value := self._value(element, settings, style)) == "":
                    break
                yield _Repeated(columns, value, style, is_formula, has_comment, height, width)

    def _by_style(self, start: int, stop: int) -> Iterator[tuple[range, str]]:
        """Equal cells side by side may still take different styles from their columns."""
        styles = self._column_styles
        while start < stop:
            after = bisect.bisect_right(styles, start, key=operator.itemgetter(0))
            end = min(styles[after][0], stop) if after < len(styles) else stop
            yield range(start, end), styles[after - 1][1] if after else ""
            start = end

    def _value(self, element: Element, settings: dict[str, str], style: Style) -> Cell | Runs:
        paragraphs = element.findall("p")
        runs: Runs = []
        if len(paragraphs) == 1 and not len(paragraphs[0]):
            text = (paragraphs[0].text or "").strip()
        else:
            runs += (run for p in paragraphs for run in (*self._runs(p, style.font), ("\n", None)))
            text = "".join(part for part, _ in runs).strip()
        # LibreOffice adds a second value-type, which alone tells of an error.
        kinds = {value for name, value in element.items() if local(name) == "value-type"}
        if "error" in kinds or ("formula" in settings and is_error(text)):
            return error_cell(text or "#N/A")
        if "formula" in settings and not paragraphs and "string" not in kinds:
            if settings["formula"].endswith('=""'):
                return ""
            if not kinds or settings.get("value") in ("0", "0.0"):
                return UNCALCULATED
        if (stored := _stored(settings, kinds)) is not None:
            may_show_unit = not (style.number_format or text[-1:].isdecimal())
            return (
                _as_shown(stored, text) if may_show_unit and isinstance(stored, float) else stored
            )
        if any(font not in (None, style.font) for _, font in runs):
            return runs
        return settings.get("string-value", "").strip() or text or settings.get("time-value", "")

    def _runs(self, element: Element, font: Font) -> Iterator[tuple[str, Font]]:
        if element.tag == "span":
            font = self._styles.font(attributes(element).get("style-name", ""), font)
        yield " " if element.tag in ("s", "tab", "line-break") else element.text or "", font
        for child in element:
            yield from self._runs(child, font)
            yield child.tail or "", font


def _stored(settings: dict[str, str], kinds: set[str]) -> Cell | None:
    """A cell's number, truth or date. If it is faulty, the text that the cell shows must do."""
    try:
        if "value" in settings and "string" not in kinds:
            number = float(settings["value"])
            return Percent(number) if "percentage" in kinds else number
        if "date-value" in settings:
            moment = datetime.datetime.fromisoformat(settings["date-value"])
            return moment if moment.time() != datetime.time() else moment.date()
    except ValueError:
        return None
    return settings["boolean-value"].lower() == "true" if "boolean-value" in settings else None


def _as_shown(number: float, text: str) -> float:
    """With the unit that a cell shows, where a script has written no style to say so."""
    shown = _SHOWN.fullmatch(text)
    if shown is None or not is_unit(shown[3]):
        return number
    decimal = rough_number(shown[1] + (shown[2] or ""))
    step = 10.0 ** (int((shown[2] or "e0")[1:4]) - len(re.sub(r".*[.,]|^[\d\s]*$", "", shown[1])))
    for scale in (1, 1000, 1000**2):
        if abs(decimal - abs(number) / scale) <= 0.51 * step:
            digits = re.sub(r"\D", "", shown[1])
            may_group = digits[0] != "0" and abs(float(digits) - abs(number)) <= 0.5
            return (ScaledOrGrouped if may_group else InUnit).of(number, shown[3], scale)
    return InUnit.of(number, text)
