"""Rows such as a mean or a maximum, which would pass for one more reading."""

import itertools
from collections.abc import Callable

import numpy as np

from pbcore._kernel import limits
from pbcore._kernel.mistakes import quoted
from pbcore._tables import words
from pbcore._tables.cell_kinds import Cell
from pbcore._tables.grid import WORDS
from pbcore._tables.headed import Headed
from pbcore._tables.remarks import doubt_words
from pbcore._tables.rows import BodyRows, RowKind
from pbcore._tables.schema import REMARKS

_SHORT_TABLE = 5000


def refuse_summaries(table: Headed, rows: BodyRows) -> None:
    """Refuse each row of readings that is labelled as a summary, in whatever column."""
    labels = summary_labels(table, rows)
    numbers = [int(table.grid.rows[index]) for index in sorted(labels)]
    for index in sorted(labels)[: limits.LISTED_MISTAKES]:
        table.findings.refuse(
            table.row_place(index),
            f"{quoted(labels[index])} looks like a summary, not a reading; leave it out with "
            f"{table.ignoring(numbers[: 5 * limits.LISTED_MISTAKES])}. If it is a reading, write "
            f"{table.keeping([table.grid.rows[index]])}",
        )


def summary_labels(table: Headed, rows: BodyRows) -> dict[int, Cell]:
    """By its row's index, the label of each summary among the readings."""
    open_rows = rows.readings & ~np.isin(table.grid.rows, list(table.wanted.keep_rows))
    labels: dict[int, Cell] = {}
    for column, cells in table.grid.columns.items():
        worded = open_rows & (cells.beginnings == WORDS)
        if not worded.any():
            continue
        indices = np.flatnonzero(worded & cells.shapes().where(may_be_summary))
        for index in indices[:_SHORT_TABLE].tolist():
            if _is_summary(table, rows, index, column):
                labels.setdefault(index, cells[index])
        if column in rows.numbering:
            _doubt_labels(
                table, rows, column, [i for i in np.flatnonzero(worded).tolist() if i not in labels]
            )
    return labels | _labelled_above(table, rows, open_rows)


def may_be_summary(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 60 and bool(words.SUMMARY.fullmatch(cell))


def _is_summary(table: Headed, rows: BodyRows, index: int, column: int) -> bool:
    heading, cells = table.headings[column], table.grid.columns[column]
    label = cells[index]
    if column in table.loads:
        return table.schema.share_of_pieces(table.loads[column], label) <= 0.5
    if column in table.numeric:
        return not words.is_number(label)
    is_bare = words.STATISTIC.fullmatch(label) or words.EXTREME.fullmatch(label)
    if not is_bare and _has_load(table, index):  # As with a note "max load".
        return False
    if column in table.ticks or column in rows.numbering:
        return True
    is_of_words = 2 * (cells.beginnings[rows.readings] == WORDS).sum() > rows.readings.sum()
    is_note = not is_bare and column > min(table.read)
    if not (is_of_words or is_note or heading.key in (REMARKS, "point", "piece")):
        return True
    # Here "max" may be a remark on the highest point, an operator, or the name of a point in a log.
    neighbours = [cells[i] for i in (index - 1, index + 1) if 0 <= i < len(cells)]
    if heading.key != REMARKS and label in neighbours:
        return False
    is_initials = len(label) == 2 and label.isupper()
    if words.STATISTIC.fullmatch(label) and not is_initials:
        return True
    if len(cells) > _SHORT_TABLE:
        return False
    others = rows.whole & ~cells.where(label.__eq__)
    if words.EXTREME.fullmatch(label):
        return _follows(table, index, others, lambda number, numbers: number in numbers)
    return _follows(table, index, others, _is_mean_or_sum)


def _has_load(table: Headed, index: int) -> bool:
    cells = ((key, table.grid.columns[column][index]) for column, key in table.loads.items())
    return any(table.schema.share_of_pieces(key, cell) == 1 for key, cell in cells)


def _follows(
    table: Headed, index: int, others: np.ndarray, test: Callable[[float, np.ndarray], bool]
) -> bool:
    """Whether each number of a row passes a test against those of other rows."""
    if not 1 < others.sum() <= _SHORT_TABLE or table.loads or table.ticks:
        return False
    passed = []
    for column in table.numeric:
        number = words.rough_number(table.grid.columns[column][index])
        numbers = np.array([words.rough_number(cell) for cell in table.cells(column, others)])
        if not (np.isnan(number) or np.isnan(numbers).any()):
            passed.append(test(number, numbers))
    return bool(passed) and all(passed)


def _is_mean_or_sum(number: float, numbers: np.ndarray) -> bool:
    """As far as a figure that was rounded can tell."""
    return any(
        abs(number - figure) <= 0.002 * abs(figure) for figure in (numbers.mean(), numbers.sum())
    )


def _doubt_labels(table: Headed, rows: BodyRows, column: int, indices: list[int]) -> None:
    """Words in place of a row's number may name a summary in any language, or a particular."""
    for index in indices[: limits.LISTED_MISTAKES]:
        label, number = str(table.grid.columns[column][index]), table.grid.rows[index]
        cures = (
            f"{table.ignoring([number])} leaves it out, and {table.keeping([number])} confirms it"
        )
        message = f"{quoted(label)} stands in place of this row's number"
        later = table.grid.columns[column].beginnings[index:][rows.readings[index:]]
        above = rows.whole & (table.grid.rows < number)
        is_at_foot = (later == WORDS).all() and index > rows.first
        is_after_gap = not rows.readings[index - 1] or table.grid.rows[index - 1] < number - 1
        is_particular = label.endswith(":") or (is_after_gap and words.PARTICULAR.fullmatch(label))
        if is_at_foot and (is_particular or _follows(table, index, above, _is_mean_or_sum)):
            table.findings.refuse(table.row_place(index), f"{message}; {cures} as a reading")
        elif column not in table.ignored:
            doubt_words(table, {int(number): quoted(label)})


def _labelled_above(table: Headed, rows: BodyRows, open_rows: np.ndarray) -> dict[int, Cell]:
    """Summaries whose label has a row of its own."""
    labels: dict[int, Cell] = {}
    starts = [index for index, kind in rows.others.items() if kind != RowKind.BESIDE]
    for index, end in itertools.pairwise([*starts, rows.last + 1]):
        row = list(table.grid.row(index).values())
        if len(row) == 1 and index > rows.first and words.RESULTS.fullmatch(str(row[0])):
            below = index + np.flatnonzero(open_rows[index:end])[:_SHORT_TABLE]
            labels |= dict.fromkeys(below.tolist(), row[0])
    return labels
