"""From a grid of cells to a column for each key. No filled cell is lost on the way."""

import array
from collections.abc import Mapping, Sequence

import numpy as np

from pbcore._jobs.tables.addresses import Area
from pbcore._jobs.tables.cell_doubts import doubt_cells
from pbcore._jobs.tables.cell_formats import as_formatted
from pbcore._jobs.tables.cell_units import unit_columns
from pbcore._jobs.tables.columns import Column, gather_columns
from pbcore._jobs.tables.cumulative import with_whole_loads
from pbcore._jobs.tables.direction_labels import direction_column, direction_labels
from pbcore._jobs.tables.fill_down import filled_down
from pbcore._jobs.tables.grid import Grid
from pbcore._jobs.tables.headed import Headed, settle_headings
from pbcore._jobs.tables.headers import Vocabulary
from pbcore._jobs.tables.ignored_rows import IgnoredRows, ignored_rows
from pbcore._jobs.tables.row_doubts import RowDoubts
from pbcore._jobs.tables.rows import Rows
from pbcore._jobs.tables.schema import DIRECTION
from pbcore._jobs.tables.second_tables import refuse_second_table
from pbcore._jobs.tables.series import unfold_series
from pbcore._jobs.tables.spare_columns import check_spare_columns
from pbcore._jobs.tables.split_cells import check_split_cells
from pbcore._jobs.tables.summaries import refuse_summaries
from pbcore._jobs.tables.surroundings import check_surroundings
from pbcore._jobs.tables.table_file import TableFile
from pbcore._jobs.tables.transposed import refuse_uneven_lines, refuse_unturned
from pbcore._kernel import limits
from pbcore._kernel.classes import frozen
from pbcore._kernel.findings import Findings
from pbcore._kernel.mistakes import UnfitError


@frozen
class Layout:
    """`rows` has the number of each reading's row, as a spreadsheet shows it."""

    rows: Sequence[int]
    columns: Mapping[str, Column]
    area: Area
    """From the headings to the last reading."""
    skipped: Sequence[int]
    """The rows within it that hold something, and are neither headings nor readings."""
    doubts: RowDoubts
    ignored: IgnoredRows


def lay_out(
    name: str, grid: Grid, wanted: TableFile, vocabulary: Vocabulary, findings: Findings
) -> Layout:
    with findings.all_or_nothing():
        refuse_unturned(name, grid, wanted, vocabulary)
        table = settle_headings(name, grid, wanted, vocabulary, findings)
        _refuse_far_corner(table)
        rows = Rows(table)
        refuse_second_table(table, rows)
        check_split_cells(table, rows.readings)
        refuse_uneven_lines(table, rows.last)
        refuse_summaries(table, rows)
        directions = direction_labels(table, rows)
        check_surroundings(table, rows, directions)
        table = filled_down(with_whole_loads(table, rows.readings), rows.readings)
        sources = unit_columns(table, rows.readings)
        doubt_cells(table, rows.readings, sources.values())
        table = as_formatted(table, rows.readings, sources)
        if not table.schema.reads_on:
            check_spare_columns(table, rows.readings, sources.values())
        if wanted.series:
            numbers, columns = unfold_series(table, rows.readings, sources)
        else:
            numbers, columns = (
                grid.rows[rows.readings],
                gather_columns(table, rows.readings, sources),
            )
    if table.schema.reads_on:
        check_spare_columns(table, rows.readings, sources.values())
    if directions:
        columns[DIRECTION] = direction_column(table, rows, directions)
    skipped = grid.filled(table.read) & ~rows.readings
    skipped[: max(table.start, 0 if wanted.heading else rows.first)] = skipped[rows.last :] = False
    skipped[list(directions)] = False
    used = [column for column, heading in table.headings.items() if heading.key is not None]
    used += [*sources.values(), *(min(grid.row(index)) for index in directions)]
    area = table.area(table.top if wanted.heading else rows.first, rows.last, used)
    ignored = ignored_rows(table, rows.last, sources)
    return Layout(
        _frugal(numbers), columns, area, grid.rows[skipped].tolist(), table.doubts, ignored
    )


def _refuse_far_corner(table: Headed) -> None:
    grid = table.grid
    height, width = int(grid.rows[-1]), max(grid.columns) + 1
    if width > limits.COLUMNS and height * width > limits.CELLS and not table.wanted.range:
        raise UnfitError(
            f'"{table.name}" has stray cells as far as row {height} and column {width}; name the '
            'cells to read, as in range = "A1:F20"'
        )


def _frugal(numbers: np.ndarray) -> Sequence[int]:
    if (np.diff(numbers) == 1).all():
        return range(int(numbers[0]), int(numbers[-1]) + 1)
    return array.array("q", numbers.astype(np.int64).tobytes())
