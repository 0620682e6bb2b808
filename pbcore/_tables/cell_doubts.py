"""The doubts that marks, brackets and footnotes cast on the rows that are read."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from pbcore._kernel.mistakes import listed, quoted
from pbcore._tables import cell_codes, words
from pbcore._tables.addresses import Area, letters
from pbcore._tables.headed import Headed
from pbcore._tables.marks import Mark, Sign
from pbcore._tables.unfilled_rows import doubt_unfilled_rows

_DOUBTS = {
    Sign.HIDDEN: (cell_codes.HIDDEN_CELLS, "read, though {}"),
    Sign.STRUCK: (cell_codes.STRUCK_CELLS, "read, though {}"),
    Sign.PARTLY_STRUCK: (cell_codes.STRUCK_CELLS, "{}"),
    Sign.COMMENTED: (cell_codes.COMMENTED_CELLS, "read, though {}; see what that says"),
    Sign.UNSURE_ZERO: (
        cell_codes.UNCALCULATED_ZERO,
        "{}. Recalculate the workbook (in LibreOffice, with Recalculate Hard) and save it",
    ),
}


def doubt_cells(table: Headed, readings: np.ndarray, of_units: Collection[int]) -> None:
    """`of_units` are the columns that give other columns their units."""
    _doubt_rewritten(table, readings)
    marked: dict[Sign, dict[int, list[int]]] = {}
    for sign, index, column in _marked_cells(table, readings, sorted({*table.read, *of_units})):
        marked.setdefault(sign, {}).setdefault(index, []).append(column)
    doubt_unfilled_rows(table, readings, marked.pop(Sign.FORMULA_ZERO, {}))
    for sign, by_index in marked.items():
        code, text = _DOUBTS[sign]
        if set.intersection(*map(set, by_index.values())) and len(by_index) == readings.sum() > 1:
            text += '. If a whole column is not meant to be read, list it under "ignore"'
        table.doubts.add(code, text, _signs(table, sign, by_index))


def _doubt_rewritten(table: Headed, readings: np.ndarray) -> None:
    negatives: dict[int, str] = {}
    footnotes: dict[int, str] = {}
    for (index, _), change in table.rewritten.items():
        if readings[index] and change.is_doubtful:
            signs, row = negatives if change.is_negative else footnotes, int(table.grid.rows[index])
            sign = f"{quoted(change.written)} is read as {change.cell}"
            signs[row] = f"{signs[row]} and {sign}" if row in signs else sign
    table.doubts.add(cell_codes.NUMBER_IN_BRACKETS, "{}", negatives)
    table.doubts.add(cell_codes.FOOTNOTE_MARK, "{}; see what the footnote says", footnotes)


def _marked_cells(
    table: Headed, readings: np.ndarray, read: list[int]
) -> Iterator[tuple[Sign, int, int]]:
    """The sign, the index and the column of each cell that is read, and has a mark.

    A row's number is not read, but who strikes it through or comments on it means the row.
    """
    grid = table.grid
    labels = [c for c, h in table.headings.items() if h.key is None and c not in table.ignored]
    for mark in dict.fromkeys(grid.marks):
        area = _reach(table, mark)
        means_row = mark.sign in (Sign.STRUCK, Sign.COMMENTED) and area == mark.area
        watched = [*read, *labels] if means_row else read
        if columns := [column for column in watched if area.left <= column <= area.right]:
            top, below = grid.rows.searchsorted((area.top, area.bottom + 1)).tolist()
            for index in filter(readings.__getitem__, range(top, below)):
                for column in columns:
                    cell = grid.columns[column][index]
                    is_unticked = column in table.ticks and not words.tick_of(cell)
                    if area.right == Area().right or not (words.is_nothing(cell) or is_unticked):
                        yield mark.sign, index, column


def _reach(table: Headed, mark: Mark) -> Area:
    """A heading that is struck through stands for its whole column."""
    rows = table.grid.rows
    is_heading = table.start and rows[table.top] <= mark.area.top <= rows[table.start - 1]
    if is_heading and mark.sign == Sign.STRUCK:
        return Area(left=mark.area.left, right=mark.area.right)
    return mark.area


def _signs(table: Headed, sign: Sign, marked: Mapping[int, list[int]]) -> dict[int, str]:
    signs = {}
    for index, columns in marked.items():
        names = sorted(set(columns))
        filled = {column for column in table.read if table.grid.columns[column][index] != ""}
        is_whole = sign in (Sign.HIDDEN, Sign.STRUCK) and filled <= set(names)
        where = f"column{'s' * (len(names) > 1)} {listed(map(letters, names))}"
        verb = "are" if len(names) > 1 else "is"
        signs[int(table.grid.rows[index])] = (
            sign.value if is_whole else f"{where} {verb} {sign.value}"
        )
    return signs
