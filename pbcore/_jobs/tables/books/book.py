"""What the formats of workbooks have in common."""

import datetime
import re
from collections.abc import Callable, Iterator, Mapping

from pbcore._jobs.tables.addresses import Area
from pbcore._jobs.tables.cell_kinds import Cell, InUnit, Percent
from pbcore._jobs.tables.words import is_unit
from pbcore._kernel.classes import frozen

Found = tuple[int, int, Cell] | Area
"""A filled cell with its row (from 1) and its column (from 0), or else an area that is merged."""

ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}
"""By their codes in xls and xlsb."""

_DATE_FORMATS = (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59))
_BUILT_IN = {9: "0%", 10: "0.00%"} | dict.fromkeys(_DATE_FORMATS, "d")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', re.IGNORECASE)


@frozen
class Tab:
    """A sheet of a workbook. `contents` reads it row by row, and no further than is asked."""

    name: str
    hidden: bool
    contents: Callable[[], Iterator[Found]]


class NumberFormats:
    """What Excel's numbers mean, by the style of their cell."""

    def __init__(self, styles: list[int], codes: Mapping[int, str], from_1904: bool) -> None:
        """`styles` has each style's format number, and `codes` the workbook's own formats."""
        known = {**_BUILT_IN, **codes}
        bare = [_LITERAL.sub("", known.get(number, "")).lower() for number in styles]
        self._dates = {style for style, code in enumerate(bare) if re.search("[dmyhs]", code)}
        self._percents = {style for style, code in enumerate(bare) if "%" in code}
        units = {number: _unit_shown(code) for number, code in codes.items()}
        self._units = {style: units[n] for style, n in enumerate(styles) if units.get(n)}
        self._epoch = datetime.datetime(*((1904, 1, 1) if from_1904 else (1899, 12, 30)))

    def cell(self, number: float, style: int) -> Cell:
        if style in self._percents:
            return Percent(number)
        if style in self._units and style not in self._dates:
            return InUnit.of(number, self._units[style])
        if style not in self._dates or not 0 <= number < 2_900_000:
            return number
        moment = self._epoch + datetime.timedelta(milliseconds=round(number * 86_400_000))
        if number < 1:
            return moment.time()
        return moment if number % 1 else moment.date()


def _unit_shown(code: str) -> str:
    """The unit that a format such as 0.0" mg" puts after a number, unless it scales that."""
    positive = code.partition(";")[0]
    if re.search(r"\[[<>=]", code) or re.search(r"[0#?],(?![0#?])", _LITERAL.sub("", positive)):
        return ""
    literals = [text for text in _LITERAL.findall(positive) if text[0] in '"\\']
    text = "".join(literal[1:].removesuffix('"') for literal in literals).strip(" ±")
    return text if text and is_unit(text) else ""
