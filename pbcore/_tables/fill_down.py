"""Columns in which a value is written once for several rows."""

import attrs
import numpy as np

from pbcore._kernel.mistakes import UnfitError, listed
from pbcore._tables.addresses import letters
from pbcore._tables.cell_kinds import Cell
from pbcore._tables.grid import Cells
from pbcore._tables.headed import Headed
from pbcore._tables.headers import folded


def filled_down(table: Headed, readings: np.ndarray) -> Headed:
    """The table with each blank reading of the job's `fill_down` columns filled from above."""
    columns = dict(table.grid.columns)
    for name in table.wanted.fill_down:
        for column in _named(table, name):
            cells = list(columns[column])
            latest: Cell = ""
            for index in range(table.start, len(cells)):
                is_left_out = int(table.grid.rows[index]) in table.wanted.ignore_rows
                if readings[index] and cells[index] == "":
                    cells[index] = latest
                elif readings[index] or (is_left_out and cells[index] != ""):
                    latest = cells[index]
            columns[column] = Cells.of(cells)
    return attrs.evolve(table, grid=attrs.evolve(table.grid, columns=columns))


def _named(table: Headed, name: str) -> list[int]:
    """The columns of this heading, or else of this key, or else of this letter."""
    headings = table.headings.items()
    named = (
        [c for c, heading in headings if folded(name) in map(folded, (heading.name, heading.text))]
        or [c for c, heading in headings if name == heading.key and not heading.spread]
        or [c for c, _ in headings if name == letters(c)]
    )
    if not named:
        texts = [heading.text for _, heading in headings if heading.text]
        raise UnfitError(
            f'"{table.name}" has no column "{name}" to fill down; it has {listed(texts)}'
        )
    return named
