"""OpenDocument spreadsheets."""

import datetime
import functools
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from pbcore._jobs.tables.addresses import Area
from pbcore._jobs.tables.books.book import Found, Tab
from pbcore._jobs.tables.books.markup import attributes, elements, local
from pbcore._jobs.tables.cell_kinds import UNCALCULATED, Cell, InUnit, Percent, error_cell
from pbcore._jobs.tables.grid import check_size
from pbcore._jobs.tables.words import is_error, is_unit, rough_number
from pbcore._kernel import limits
from pbcore._kernel.classes import frozen


@frozen
class _Run:
    """One element may stand for a million equal cells. Each spans `height` rows and `width`."""

    columns: range
    cell: Cell
    height: int
    width: int


def ods_tabs(archive: zipfile.ZipFile) -> list[Tab]:
    tabs, hiding_styles = [], set()
    rows: list[tuple[range, list[_Run]]] = []
    next_row = 1
    for element in elements(archive, "content.xml", "style", "table-row", "table"):
        own = attributes(element)
        if element.tag == "table-row":
            count = int(own.get("number-rows-repeated", 1))
            if runs := list(_runs(element)):
                rows.append((range(next_row, next_row + count), runs))
            next_row += count
        elif element.tag == "table":
            hidden = own.get("style-name", "") in hiding_styles or own.get("display") == "false"
            tabs.append(Tab(own.get("name", ""), hidden, functools.partial(_contents, rows)))
            rows, next_row = [], 1
        elif any(attributes(child).get("display") == "false" for child in element):
            hiding_styles.add(own.get("name"))
    return tabs


def _runs(row: Element) -> Iterator[_Run]:
    column = 0
    for element in row:
        own = attributes(element)
        count = int(own.get("number-columns-repeated", 1))
        if (cell := _cell(element, own)) != "":
            spans = (int(own.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
            yield _Run(range(column, column + count), cell, *spans)
        column += count


def _contents(rows: list[tuple[range, list[_Run]]]) -> Iterator[Found]:
    cells = sum(len(numbers) * len(run.columns) for numbers, runs in rows for run in runs)
    if cells > limits.CELLS:
        check_size(cells, 1)
    for numbers, runs in rows:
        for row in numbers:
            for run in runs:
                for column in run.columns:
                    yield row, column, run.cell
                    if run.height > 1 or run.width > 1:
                        yield Area(row, column, row + run.height - 1, column + run.width - 1)


def _cell(element: Element, own: dict[str, str]) -> Cell:
    paragraphs = [_text(child) for child in element if child.tag == "p"]
    text = "\n".join(paragraphs).strip()
    # LibreOffice adds a second value-type, which alone tells of an error.
    kinds = {value for name, value in element.items() if local(name) == "value-type"}
    if "error" in kinds or ("formula" in own and is_error(text)):
        return error_cell(text or "#N/A")
    if "formula" in own and not paragraphs and "string" not in kinds:
        if own["formula"].endswith('=""'):
            return ""
        if not kinds or own.get("value") in ("0", "0.0"):
            return UNCALCULATED
    if "value" in own and "string" not in kinds:
        number = float(own["value"])
        return Percent(number) if "percentage" in kinds else _as_shown(number, text)
    if "boolean-value" in own:
        return own["boolean-value"].lower() == "true"
    if "date-value" in own:
        moment = datetime.datetime.fromisoformat(own["date-value"])
        return moment if moment.time() != datetime.time() else moment.date()
    return own.get("string-value", "").strip() or text or own.get("time-value", "")


def _as_shown(number: float, text: str) -> float:
    """With the unit that the cell shows after it, unless its format scales the number too."""
    shown = re.fullmatch(r"±?\s*([-−]?[\d.,\s]*\d)\s*([^\d\s.,].*)", text)
    if shown is None or not is_unit(shown[2]):
        return number
    ungrouped = re.sub(r"\D", "", shown[1])
    readings = (abs(rough_number(shown[1])), float(ungrouped))
    is_same = any(abs(reading - abs(number)) <= 0.5 for reading in readings)
    return InUnit.of(number, shown[2]) if is_same else number


def _text(element: Element) -> str:
    if element.tag in ("s", "tab", "line-break"):
        return " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
