"""Readings on one sheet that must not be taken as one set, such as those found and those left."""

import numpy as np

from pbcore._kernel.mistakes import ReportedError, quoted
from pbcore._tables import words
from pbcore._tables.cell_kinds import Cell
from pbcore._tables.grid import WORDS
from pbcore._tables.headed import Headed
from pbcore._tables.rows import BodyRows, RowKind
from pbcore._tables.schema import READING
from pbcore._tables.subheadings import units_in
from pbcore._tables.table_codes import TWO_STATES

_NEARBY = 200
"""So many rows on each side of a label show whether the points come again."""


def refuse_second_table(table: Headed, rows: BodyRows) -> None:
    """Headings or a label with more readings below them, or a column that marks two states."""
    for index, kind in rows.others.items():
        if not rows.first < index < rows.last:
            continue
        row = table.grid.row(index)
        states = [cell for cell in row.values() if words.STATE.search(str(cell))]
        if states or kind == RowKind.HEADINGS:
            _refuse_from(table, rows, index, next(iter(states or row.values())))
        if kind == RowKind.LABEL:
            _doubt_label(table, rows, index)
    for column in table.grid.columns.keys() - table.read.keys():
        _refuse_two_states(table, rows, column)
    _refuse_series_of_two_states(table)


def _doubt_label(table: Headed, rows: BodyRows, index: int) -> None:
    """Unknown words before the same points again may tell of an adjustment, or another gauge."""
    row = table.grid.row(index)
    label = " ".join(map(words.text_of, row.values()))
    is_known = words.names_a_series(label) or words.RESULTS.fullmatch(label)
    if table.schema.compares and not is_known and _points_come_again(table, rows, index):
        _refuse_from(table, rows, index, label)


def _points_come_again(table: Headed, rows: BodyRows, index: int) -> bool:
    readings = [column for column in table.numeric if table.headings[column].key == READING]
    column = next(iter([*readings, *table.loads]), None)
    if column is None:
        return True
    cells = table.grid.columns[column]
    sides = (range(max(index - _NEARBY, 0), index), range(index, len(cells))[:_NEARBY])
    above, below = ({cells[i] for i in side if rows.readings[i]} for side in sides)
    if column in table.loads:
        return bool(above & below)
    earlier, later = (np.array([*map(words.rough_number, side)]) for side in (above, below))
    steps = later[:, np.newaxis] - earlier
    return not ((steps > 0).all() or (steps < 0).all())


def _refuse_from(table: Headed, rows: BodyRows, index: int, label: Cell) -> None:
    numbers = table.grid.rows
    above = int(np.flatnonzero(rows.readings[:index])[-1])
    below = index + int(rows.readings[index:].argmax())
    between = [i for i in range(index, below) if i in rows.others]
    heads = [i for i in between if rows.others[i] == RowKind.HEADINGS]
    if named := [i for i in heads if units_in(table.grid.row(i), table.headings) is None]:
        wide = {*table.grid.row(named[-1]), *table.read}
        second = f'range = "{table.area(named[0], rows.last, wide)}"'
    else:
        first_rows = range(numbers[rows.first], numbers[below])
        second = f"{table.ignoring(first_rows)}, if it has the same units,"
    cure = (
        f'give each a stage of its own, with range = "{table.area(table.top, above)}" for the '
        f"first and {second} for the rest"
    )
    if named and above == rows.first:
        cure += ". If the first holds only particulars, state them in the job, and read the rest"
    if not heads and not words.STATE.search(str(label)):
        cure += f". If all is one set of readings, write {table.ignoring(numbers[between])}"
    table.findings.refuse(table.row_place(index), f"{quoted(label)} begins a second table; {cure}")
    raise ReportedError


def _refuse_two_states(table: Headed, rows: BodyRows, column: int) -> None:
    """A mark such as "as left" holds for the rows below it, as far as the next."""
    cells = table.grid.columns[column]
    if not table.schema.compares or not (rows.readings & (cells.beginnings == WORDS)).any():
        return
    shapes = cells.shapes()
    if shapes.first(lambda cell: words.LEFT.search(str(cell)), rows.readings) is None:
        return
    says_found = rows.readings & shapes.where(lambda cell: words.FOUND.search(str(cell)))
    says_left = rows.readings & shapes.where(lambda cell: words.LEFT.search(str(cell)))
    marks = np.flatnonzero(says_found != says_left)
    if not says_left[marks].any() or (says_left[marks].all() and marks[0] == rows.first):
        return
    if not says_found[marks].any():
        table.findings.warn(
            table.row_place(int(marks[0])),
            f"is marked {quoted(cells[marks[0]])}, but is evaluated as one set with the rows above "
            'it; if they are two, give each a stage of its own, with "range" or "ignore_rows"',
            TWO_STATES,
        )
        return
    readings = np.flatnonzero(rows.readings)
    latest = np.maximum(np.searchsorted(marks, readings, side="right") - 1, 0)
    is_left, numbers = says_left[marks[latest]], table.grid.rows[readings]
    found, left = (quoted(cells[marks[says[marks]][0]]) for says in (says_found, says_left))
    by_key = ""
    if "state" in table.schema.words:
        by_key = '. Or head it "state", fill every row, and give each stage its "select"'
    table.findings.refuse(
        table.column_place(column),
        f"rows marked {found} and {left} are not one set; give each a stage of its own, with "
        f"{table.ignoring(numbers[is_left])} for {found} and "
        f"{table.ignoring(numbers[~is_left])} for {left}{by_key}",
    )


def _refuse_series_of_two_states(table: Headed) -> None:
    names = [heading.name for heading in table.read.values() if heading.series]
    left = [name for name in names if words.LEFT.search(name)]
    if left and len(left) < len(names):
        table.findings.refuse(
            table.row_place(table.top, left[0]),
            "was read after an adjustment, and other series before it; give each state a stage of "
            'its own, with its columns under "series" and the others under "ignore"',
        )
