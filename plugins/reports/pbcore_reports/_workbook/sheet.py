"""Writing a worksheet row by row. Text is always text, and numbers keep all their digits."""

import math
from typing import Any

import attrs

from pbcore.presentation import last_place, printable

MOST_ROWS = 1_048_576


@attrs.frozen
class Rounded:
    """A number that is shown to the last place of `like`'s significant `digits`."""

    number: float
    like: float
    digits: int = 2


class Worksheet:
    def __init__(self, book: Any, name: str, formats: dict[str, Any]) -> None:
        self._book, self._formats = book, formats
        self._sheet = book.add_worksheet(name)
        self._sheet.set_column(0, 0, 52)
        self._sheet.set_column(1, 40, 16)
        self._row = 0

    def write(self, *cells: Any, bold: bool = False) -> None:
        for column, cell in enumerate(cells):
            number = cell.number if isinstance(cell, Rounded) else cell
            if isinstance(cell, str):
                self._sheet.write_string(
                    self._row, column, printable(cell), self._format("bold") if bold else None
                )
            elif number is not None and math.isfinite(number):
                self._sheet.write_number(self._row, column, number, self._format(_pattern(cell)))
        self._row += 1

    def section(self, title: str, *headings: str) -> None:
        self.write()
        if title:
            self.write(title, bold=True)
        if headings:
            self.write(*headings, bold=True)

    def _format(self, pattern: str) -> Any:
        if pattern not in self._formats:
            self._formats[pattern] = self._book.add_format(
                {"bold": True} if pattern == "bold" else {"num_format": pattern}
            )
        return self._formats[pattern]


def _pattern(cell: Any) -> str:
    if not isinstance(cell, Rounded) or not cell.like or not math.isfinite(cell.like):
        return "General"
    place = last_place(cell.like, cell.digits)
    if -9 <= place <= 0 or not cell.number:
        return ("0." + "0" * min(-place, 9)).rstrip(".")
    decimals = min(max(math.floor(math.log10(abs(cell.number))) - place, 0), 14)
    return ("0." + "0" * decimals).rstrip(".") + "E+00"
