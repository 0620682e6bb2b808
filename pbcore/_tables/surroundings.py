"""The rows that are not read: a number in one is refused or told of, and never just dropped."""

from collections.abc import Collection, Mapping

import numpy as np

from pbcore._kernel import limits
from pbcore._kernel.mistakes import Place, ReportedError, listed, quoted
from pbcore._tables import words
from pbcore._tables.cell_kinds import Cell
from pbcore._tables.headed import Headed
from pbcore._tables.rows import BodyRows, RowKind
from pbcore._tables.subheadings import units_in
from pbcore._tables.table_codes import CELLS_NOT_READ
from pbcore._tables.title_doubts import doubt_titles

_FAR = 100
"""A last row with so many empty ones above it has strayed."""


def check_surroundings(table: Headed, rows: BodyRows, directions: Collection[int]) -> None:
    """`directions` are the rows whose labels are read."""
    _refuse_far_row(table, rows)
    above = np.flatnonzero(table.grid.filled(table.grid.columns)[: table.top]).tolist()
    above = [index for index in above if table.grid.rows[index] not in table.wanted.ignore_rows]
    _refuse_table_above(table, rows, above)
    passed = [
        table.grid.address(index, column)
        for index in above
        for column, cell in table.grid.row(index).items()
        if _is_value(cell)
    ]
    passed += [
        table.grid.address(index, column)
        for index in range(table.top, table.start)
        for column, cell in table.grid.row(index).items()
        if _is_value(cell) and column not in (*table.read, *table.ignored)
    ]
    passed += _above_headings(table, above)
    for index, kind in rows.others.items():
        row = {c: cell for c, cell in table.grid.row(index).items() if c not in table.ignored}
        _refuse_unnamed(table, rows, index, row)
        if index in directions:
            row = {c: cell for c, cell in row.items() if not words.direction_of(str(cell))}
        is_among_readings = kind != RowKind.BESIDE and not rows.is_set_off(index)
        passed += [
            table.grid.address(index, column)
            for column, cell in row.items()
            if _is_value(cell)
            or _is_load(table, cell)
            or (column in table.read and (is_among_readings or not words.is_prose(cell)))
        ]
    doubt_titles(table, _texts(table, [*above, *rows.others]), rows.first)
    if passed:
        table.findings.warn(
            Place(table.name),
            f"not read, as labels or particulars: {listed(passed, 12)}. If the calculation needs "
            'one, state it in the job; "range" or "ignore_rows" silences this',
            CELLS_NOT_READ,
        )


def _texts(table: Headed, indices: list[int]) -> dict[int, str]:
    """The words of these rows, and of the headings that stand over nothing, as a note does."""
    grid = table.grid
    texts = {index: " ".join(map(words.text_of, grid.row(index).values())) for index in indices}
    for index in range(table.top, table.start):
        alone = [
            words.text_of(cell)
            for column, cell in grid.row(index).items()
            if table.headings[column].key is None and column not in table.ignored
            if not grid.columns[column].beginnings[table.start :].any()
            if not str(cell).endswith(("]", ")"))  # A column that this run left empty.
        ]
        texts[index] = " ".join(alone)
    return texts


def _above_headings(table: Headed, above: list[int]) -> list[str]:
    """Words that stand on a column of numbers, and not at the left as a title would."""
    grid = table.grid
    if not above or grid.rows[above[-1]] != grid.rows[table.top] - 1:
        return []
    row = grid.row(above[-1])
    if min(row) <= min(table.read):
        return []
    return [
        grid.address(above[-1], column)
        for column, cell in row.items()
        if column in table.numeric and words.is_name(cell)
        if not words.OF_INSTRUMENT.fullmatch(cell) and cell.casefold() != table.schema.basis
    ]


def _is_value(cell: Cell) -> bool:
    return words.is_number(cell) or words.is_error(cell)


def _cure(table: Headed, rows: BodyRows, last: int) -> str:
    return f'to read the table alone, write range = "{table.area(table.top, last)}"'


def _refuse_far_row(table: Headed, rows: BodyRows) -> None:
    numbers = table.grid.rows[rows.readings][-2:].tolist()
    if numbers[-1] - numbers[0] > _FAR and numbers[-1] not in table.wanted.keep_rows:
        before = int(np.searchsorted(table.grid.rows, numbers[0]))
        table.findings.refuse(
            table.row_place(rows.last),
            f"a stray cell stands far below the table; {_cure(table, rows, before)}. If it is a "
            f"reading, write {table.keeping(numbers[-1:])}",
        )
        raise ReportedError


def _refuse_unnamed(table: Headed, rows: BodyRows, index: int, row: Mapping[int, Cell]) -> None:
    """A number below the headings needs words to its left, unless it only numbers its row."""
    if rows.others[index] == RowKind.HEADINGS and index < rows.first:
        units = units_in(row, table.headings) or {}
        if any(unit != table.headings[column].unit for column, unit in units.items()):
            message = "has units that are not those of the headings; keep one row of units"
            table.findings.refuse(table.row_place(index), message)
    for column, cell in row.items():
        if isinstance(cell, str) and not words.is_number(cell):
            return
        if words.is_number(cell) and column not in rows.numbering:
            table.findings.refuse(
                table.row_place(index),
                f"{quoted(words.text_of(cell))} in {table.grid.address(index, column)} belongs to "
                f"no reading; {_cure(table, rows, rows.last)}, or leave the row out with "
                f"{table.ignoring([table.grid.rows[index]])}",
            )
            if len(table.findings.problems) >= limits.LISTED_MISTAKES:
                raise ReportedError
            return


def _refuse_table_above(table: Headed, rows: BodyRows, above: list[int]) -> None:
    """Readings above the headings, which would pass for a title."""
    meanings = {heading.meaning for heading in table.read.values()}
    earlier: dict[int, Cell] = {}
    for index in above:
        row = table.grid.row(index)
        headings = {column: table.vocabulary.heading(cell) for column, cell in earlier.items()}
        keyed = [
            column
            for column, heading in headings.items()
            if heading.meaning in meanings and not heading.piece
        ]
        is_under_heading = not any(map(words.is_number, earlier.values())) and any(
            words.is_number(row.get(column)) or _is_load(table, row.get(column, ""))
            for column in keyed
        )
        # One row of numbers under a title or other words is a block of particulars.
        is_under_words = bool(earlier) and not any(map(words.is_number, earlier.values()))
        is_in_line = len(row) > 1 and all(
            words.is_number(row.get(c)) or _is_load(table, row.get(c, "")) for c in table.read
        )
        is_reading = _is_like_reading(table, row) and (
            _is_like_reading(table, earlier) or (is_in_line and not is_under_words)
        )
        if is_reading or (is_under_heading and (len(keyed) > 1 or len(keyed) == len(earlier))):
            table.findings.refuse(
                table.row_place(index),
                f"has readings, but the headings that fit best are in row "
                f"{table.grid.rows[table.top]}; give each table a stage and a range of its own, "
                f'such as range = "{table.area(table.top, rows.last)}" for the lower one',
            )
            raise ReportedError
        if not (keyed and units_in(row, headings)):
            earlier = row


def _is_like_reading(table: Headed, row: Mapping[int, Cell]) -> bool:
    """Whether a row begins with no label, and has as many values as a reading needs."""
    values = [words.is_number(cell) or _is_load(table, cell) for cell in row.values()]
    needed = len([c for c in table.required if c in table.numeric or c in table.loads])
    first = next(iter(row.values()), "")
    has_label = not any(values[:1]) and not words.direction_of(str(first))
    is_particular = any(map(words.is_prose, list(row.values())[1:2]))
    return not (has_label or is_particular) and sum(values) >= max(min(needed, 2), 1)


def _is_load(table: Headed, cell: Cell) -> bool:
    return any(table.schema.share_of_pieces(key, cell) == 1 for key in table.schema.pieces)
