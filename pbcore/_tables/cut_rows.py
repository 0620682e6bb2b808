"""The readings that continue a table beyond the job's `range`. They count as ignored rows."""

import contextlib
import itertools
from collections.abc import Callable, Collection, Iterable

import attrs
import numpy as np

from pbcore._kernel.findings import Findings
from pbcore._kernel.mistakes import InputError, ReportedError, UnfitError
from pbcore._tables import words
from pbcore._tables.addresses import Area, column_of
from pbcore._tables.grid import CellGrid
from pbcore._tables.headers import Vocabulary
from pbcore._tables.layout import Layout, lay_out
from pbcore._tables.summaries import may_be_summary
from pbcore._tables.table_file import TableFile


def with_cut_rows(
    layout: Layout, wanted: TableFile, vocabulary: Vocabulary, read: Callable[[Area], CellGrid]
) -> Layout:
    """`read` gives the cells of an area of the sheet, turned if the table is transposed."""
    if wanted.range is None:
        return layout

    def turned(area: Area) -> Area:
        return area.turned() if wanted.transposed else area

    area, schema = turned(wanted.range), vocabulary.schema
    numeric = {
        column_of(letter)
        for key, column in layout.columns.items()
        if key.partition(":")[0] in schema.numbers
        for letter in column.letters
    }
    # What lies outside the range may be in any state, and must not make the job fail.
    with contextlib.suppress(InputError, ReportedError, UnfitError):
        grid = read(turned(Area(top=area.top if wanted.heading else 1)))
        below = np.flatnonzero(grid.rows > area.bottom).tolist()
        above = np.flatnonzero(grid.rows < area.top).tolist()[::-1]
        cut = [row for side in (below, above) for row in _continuing(grid, side, numeric, area)]
        if cut:
            whole = turned(
                attrs.evolve(area, top=min(area.top, *cut), bottom=max(area.bottom, *cut))
            )
            wider = attrs.evolve(wanted, range=whole, ignore_rows={*wanted.ignore_rows, *cut})
            ignored = lay_out("", read(whole), wider, vocabulary, Findings()).ignored
            return attrs.evolve(layout, ignored=ignored)
    return layout


def _continuing(
    grid: CellGrid, indices: Iterable[int], numeric: Collection[int], area: Area
) -> list[int]:
    """The numbers of these rows, up to the first that is a heading, a label or a summary.

    A summary whose label is within the columns of the `area` is told apart later, as any other.
    """

    def is_of_the_table(index: int) -> bool:
        row = grid.row(index)
        has_label = any(words.is_name(row.get(column, "")) for column in numeric)
        beside = (cell for column, cell in row.items() if not area.left <= column <= area.right)
        return not (has_label or any(map(may_be_summary, beside)))

    return [
        int(grid.rows[index])
        for index in itertools.takewhile(is_of_the_table, indices)
        if any(words.is_number(grid.row(index).get(column, "")) for column in numeric)
    ]
