"""Columns that spaces keep in line. There the places of the cells show which are blank."""

import itertools
import re

import numpy as np

from pbcore._tables.addresses import Area
from pbcore._tables.delimited import SPACED_CELL, grid_of
from pbcore._tables.grid import CellGrid
from pbcore._tables.words import is_number

_SAMPLE = 50
_WIDE_GAP = 3


class AlignedGrid(CellGrid):
    """Each cell stands under its heading, so none has shifted."""


def aligned(text: str, grid: CellGrid, area: Area, heading: int) -> CellGrid:
    """The grid with blanks where its lines show them, if every line keeps to the headings.

    `heading` is the index of the row that has them.
    """
    assert grid.lengths is not None
    pattern, lines = SPACED_CELL[grid.separator], text.split("\n")
    headings = list(pattern.finditer(_as_shown(lines[grid.rows[heading] - 1])))
    width = min(len(headings), area.right + 1)
    below = grid.filled(grid.columns) & (np.arange(len(grid.rows)) > heading)
    short, whole = (
        grid.rows[below & chosen] for chosen in (grid.lengths < width, grid.lengths == width)
    )
    if not len(short):
        return grid
    is_changed = False
    for number in [*whole[:_SAMPLE].tolist(), *short.tolist()]:
        cells = list(pattern.finditer(_as_shown(lines[number - 1])))
        places = _places(cells, headings)
        if places is None and any(is_number(cell[0]) for cell in cells[:2]):  # And is no title.
            return grid
        if places and places[-1] >= len(cells):
            texts = dict(zip(places, (cell[0] for cell in cells), strict=True))
            lines[number - 1] = "  ".join(texts.get(n, '""') for n in range(places[-1] + 1))
            is_changed = True
    grid = grid_of("\n".join(lines), grid.separator, area) if is_changed else grid
    assert grid.lengths is not None
    lengths = np.where(below, np.maximum(grid.lengths, width), grid.lengths)
    return AlignedGrid(grid.rows, grid.columns, separator=grid.separator, lengths=lengths)


def _as_shown(line: str) -> str:
    return re.sub("^# ", "  ", line).expandtabs()


def _places(cells: list[re.Match[str]], headings: list[re.Match[str]]) -> list[int] | None:
    """The one heading under which each cell stands. None if one has none, or shares it."""
    places = []
    for cell in cells:
        over = [
            n for n, h in enumerate(headings) if h.start() < cell.end() and cell.start() < h.end()
        ]
        if len(over) != 1:
            return None
        places += over
    ends = [0, *(cell.end() for cell in cells)]
    for (before, place), end, cell in zip(
        itertools.pairwise([-1, *places]), ends, cells, strict=False
    ):
        if place <= before or (place > before + 1 and cell.start() - end < _WIDE_GAP):
            return None
    return places
