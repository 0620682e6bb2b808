"""The letters of columns, and ranges of cells."""

import functools
import re

import attrs

from pbcore._kernel import limits
from pbcore._kernel.mistakes import UnfitError, quoted

_AREA = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,8})?:([A-Z]{1,3})([1-9][0-9]{0,8})?")
_LAST_ROW = 10**9


def letters(column: int) -> str:
    """The name of a column, counted from 0."""
    earlier, last = divmod(column, 26)
    return (letters(earlier - 1) if earlier else "") + chr(ord("A") + last)


@functools.lru_cache(maxsize=1024)
def column_of(name: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(name[::-1])) - 1


@attrs.frozen
class Area:
    """A rectangle of cells, edges included. Rows count from 1, and columns from 0."""

    top: int = 1
    left: int = 0
    bottom: int = _LAST_ROW
    right: int = limits.CELLS

    @classmethod
    def parse(cls, text: object) -> "Area":
        """From "A3:D9". "A3:D" and "A:D" go on to the last row."""
        match = _AREA.fullmatch(re.sub(r"[\s$]", "", str(text)).upper())
        if match is None:
            raise UnfitError(f'{quoted(text)} is no range of cells; write it like "A3:D9"')
        top, bottom = sorted((int(match[2] or 1), int(match[4] or _LAST_ROW)))
        left, right = sorted((column_of(match[1]), column_of(match[3])))
        return cls(top, left, bottom, right)

    def turned(self) -> "Area":
        """With rows for columns, and columns for rows."""
        bottom = _LAST_ROW if self.right == limits.CELLS else self.right + 1
        return Area(self.left + 1, self.top - 1, bottom, min(self.bottom - 1, limits.CELLS))

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top}:{letters(self.right)}{self.bottom}"
