"""What the cells of a column show of its decimal mark."""

import contextlib
import itertools
import re
from collections.abc import Iterable
from typing import Any

from pbcore._kernel.mistakes import UnfitError
from pbcore._kernel.units.numerals import Numeral, split_numeral
from pbcore._tables.grid import BLOCK_ROWS

PLUS_MINUS = re.compile(r"^(?:±|\+/?-)\s*")


def both_ways(numeral: Numeral) -> str:
    point, comma = (f"{numeral.read(mark):g}" for mark in ".,")
    return (
        f'it is {point} with decimal = ".", and {comma} with decimal = ","; write the right one '
        'beside "file"'
    )


def numerals_in(cells: Iterable[Any]) -> Iterable[Numeral]:
    remaining = iter(cells)
    while block := set(itertools.islice(remaining, BLOCK_ROWS)):
        for cell in block:
            if isinstance(cell, str) and ("." in cell or "," in cell):
                with contextlib.suppress(UnfitError):
                    yield split_numeral(PLUS_MINUS.sub("", cell))[0]


def marks_shown(cells: Iterable[Any]) -> set[str]:
    """The decimal marks of those cells that can be read in one way only."""
    return {
        numeral.mark for numeral in numerals_in(cells) if numeral.mark and not numeral.either_way
    }
