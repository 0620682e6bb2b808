"""The readings among a job's `ignore_rows`. A certificate must say that they were left out."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from pbcore._kernel.findings import Findings
from pbcore._tables import words
from pbcore._tables.columns import SheetColumn, gather_columns
from pbcore._tables.fill_down import filled_down
from pbcore._tables.headed import Headed
from pbcore._tables.row_doubts import RowDoubts
from pbcore._tables.rows import BodyRows
from pbcore._tables.summaries import summary_labels


@attrs.frozen
class IgnoredRows:
    """Their numbers, and their cells by key. Nothing has checked these cells."""

    numbers: Sequence[int] = ()
    columns: Mapping[str, SheetColumn] = attrs.Factory(dict)


def ignored_rows(table: Headed, last: int, sources: Mapping[int, int]) -> IgnoredRows:
    """Titles, headings and summaries are no readings.

    `last` is the index of the last row that is read, and `sources` has the columns of units.
    """
    grid, ignored = table.grid, list(table.wanted.ignore_rows)
    if not ignored:
        return IgnoredRows()
    wanted = attrs.evolve(table.wanted, ignore_rows=())
    unheard = RowDoubts(table.name, wanted)
    table = attrs.evolve(table, wanted=wanted, findings=Findings(), doubts=unheard)
    rows = BodyRows(table)
    chosen = rows.readings & np.isin(grid.rows, ignored) & grid.filled(table.read)
    chosen[list(summary_labels(table, rows))] = False
    for column in rows.numbering:  # At the foot, words in place of a number name something else.
        chosen[last:] &= ~grid.columns[column].where(words.is_name)[last:]
    if not chosen.any():
        return IgnoredRows()
    columns = gather_columns(filled_down(table, rows.readings), chosen, sources)
    return IgnoredRows(grid.rows[chosen].tolist(), columns)
