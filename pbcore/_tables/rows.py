"""Telling the rows of readings from the labels, footers and headings among them."""

import enum
import functools
import re
from collections.abc import Mapping

import numpy as np

from pbcore._kernel.mistakes import UnfitError, nearest
from pbcore._tables import footnotes, words
from pbcore._tables.cell_kinds import Cell
from pbcore._tables.grid import BLANK, DIGITS, WORDS
from pbcore._tables.headed import Headed
from pbcore._tables.schema import PIECE
from pbcore._tables.subheadings import units_in

_EXAMINED = 2000
"""Of the rows that are no whole readings, so many at each end get a closer look."""


class RowKind(enum.Enum):
    READING = enum.auto()
    """Or a faulty one, which the reader of its columns refuses."""
    LABEL = enum.auto()
    """Words, perhaps with the numbers that they name."""
    UNFILLED = enum.auto()
    """A line of the form that has its number, and no reading."""
    BESIDE = enum.auto()
    """It has cells only outside the table's columns."""
    HEADINGS = enum.auto()


class NoRowsError(UnfitError):
    """A table that has its headings, and waits for its readings."""

    def __init__(self, table: Headed) -> None:
        super().__init__(f'"{table.name}" has no rows below its header; add the readings')
        self.table = table


class BodyRows:
    """The rows below the headings. `readings` is true for those that are read."""

    def __init__(self, table: Headed) -> None:
        self._table, grid = table, table.grid
        self._anything = grid.filled(grid.columns)
        below = grid.filled(grid.columns.keys() - table.ignored)
        below |= self._anything if not table.required else False
        below[: table.start] = False
        below[np.isin(grid.rows, list(table.wanted.ignore_rows))] = False
        self.whole = below & self._whole()
        self._last_whole = _last(self.whole, len(below))
        odd = np.flatnonzero(below & ~self.whole).tolist()
        odd = sorted({*odd[:_EXAMINED], *odd[-_EXAMINED:]})
        self.others = {
            index: kind for index in odd if (kind := self._kind(index)) != RowKind.READING
        }
        self.readings = below
        self.readings[list(self.others)] = False
        last = _last(self.readings, -1)
        for index in [
            i for i, kind in self.others.items() if kind == RowKind.UNFILLED and i < last
        ]:
            del self.others[index]  # A reading was missed.
            self.readings[index] = True
        if last < 0:
            raise NoRowsError(table)
        self.first, self.last = int(self.readings.argmax()), last

    def _whole(self) -> np.ndarray:
        """Which rows have what a reading needs, in every column."""
        table = self._table
        whole = table.grid.filled(table.read)
        for column in table.read:
            cells = table.grid.columns[column]
            if column in table.numeric:
                fits = cells.beginnings == DIGITS
            elif column in table.loads:
                fits = cells.where(functools.partial(self._is_load, column))
            elif column in table.ticks:
                fits = cells.where(lambda cell: words.tick_of(cell) is not None)
            elif table.headings[column].key == PIECE:
                fits = cells.where(lambda cell: cell != "" and not _is_property(cell))
            else:
                fits = cells.beginnings != BLANK
            whole &= fits if column in table.required else fits | (cells.beginnings == BLANK)
        return whole

    def _is_load(self, column: int, cell: Cell) -> bool:
        return self._table.schema.share_of_pieces(self._table.loads[column], cell) > 0.5

    @functools.cached_property
    def numbering(self) -> set[int]:
        """The columns that are not read, and mostly number the readings."""
        beginnings = {
            column: cells.beginnings[self.whole]
            for column, cells in self._table.grid.columns.items()
            if self._table.headings[column].key is None
        }
        return {
            c for c, first in beginnings.items() if (first == DIGITS).sum() > (first == WORDS).sum()
        }

    def is_set_off(self, index: int) -> bool:
        """Whether a row stands below the last whole reading, and below an empty row after it."""
        rows, last = self._table.grid.rows, self._last_whole
        return index > last and bool(
            rows[index] - rows[last] > self._anything[last + 1 : index + 1].sum()
        )

    def _kind(self, index: int) -> RowKind:
        table = self._table
        row = table.grid.row(index)
        if table.grid.rows[index] in table.wanted.keep_rows:
            return RowKind.READING
        if self._has_headings(row):
            return RowKind.HEADINGS
        headed = {c: cell for c, cell in row.items() if table.headings[c].text or c in table.read}
        if not headed and not row.keys() & self.numbering:
            return RowKind.BESIDE
        if not row.keys() & table.read.keys():
            return self._without_readings(index, headed or row)
        return RowKind.LABEL if self._is_label(index, row) else RowKind.READING

    def _has_headings(self, row: Mapping[int, Cell]) -> bool:
        table = self._table
        under = [row[column] for column in table.numeric if column in row]
        if any(words.is_number(cell) or words.is_error(cell) for cell in under):
            return False
        meanings = {heading.meaning for heading in table.read.values() if not heading.piece}
        known = {h.meaning for h in map(table.vocabulary.heading, row.values()) if h.is_read}
        keys = {key for key, _, piece, _ in known if not piece}
        if len(keys) > 1 or (meanings and len(known & meanings) >= min(2, len(meanings))):
            return True
        if any(self._is_load(column, row[column]) for column in table.loads if column in row):
            return False
        under += [row[column] for column in table.loads if column in row]
        names = [cell for cell in under if words.is_name(cell)]
        is_label = any(words.PARTICULAR.fullmatch(n) or words.direction_of(n) for n in names)
        return (len(names) > 1 and not is_label) or units_in(row, table.headings) is not None

    def _without_readings(self, index: int, row: Mapping[int, Cell]) -> RowKind:
        """Where every column may be blank, as with ticks, a row without them is a reading."""
        table = self._table
        column, first = next(iter(row.items()))
        needs_cells = bool(table.required or table.wanted.series)
        if not words.is_prose(first):
            return RowKind.UNFILLED if needs_cells else RowKind.READING
        is_label = needs_cells or column in self.numbering or self.is_set_off(index)
        return RowKind.LABEL if is_label else RowKind.READING

    def _is_label(self, index: int, row: Mapping[int, Cell]) -> bool:
        table = self._table
        (column, first), *rest = row.items()
        rest = [(c, cell) for c, cell in rest if c in table.read]
        is_set_off = self.is_set_off(index)
        has_values = any(
            words.is_number(cell) or words.is_error(cell) or self._is_entry(c, cell)
            for c, cell in rest
        )
        is_aside = words.is_date(first) or footnotes.is_mark(first)
        if is_set_off and is_aside and column in (*table.numeric, *table.loads):
            return not has_values
        is_title = not has_values and isinstance(first, str) and _is_title(first)
        if not (is_title or words.is_prose(first) or (is_set_off and words.is_name(first))):
            return False
        is_plain = bool(is_title or words.PARTICULAR.fullmatch(first) or words.STATE.search(first))
        is_merged_across = not rest and (index, column + 1) in table.grid.spans
        is_plain = is_plain or (is_merged_across and not self._names_a_piece(column, first))
        lacks_cells = any(c not in row for c in table.required)
        if column in table.loads:
            return self._is_no_load(column, first, is_plain, lacks_cells and not has_values)
        if column in table.numeric or column in table.ticks or column in self.numbering:
            stands_out = lacks_cells or " " in first or is_set_off
            return is_plain or (is_set_off if has_values else stands_out)
        if table.headings[column].key == PIECE and _is_property(first):
            return index > self._last_whole or not has_values
        # Readings too begin with words in this column.
        if column in table.read and first in self._entries(column):
            return False
        if has_values:
            is_particular = column not in table.read or (is_plain and lacks_cells)
            return (is_set_off and is_particular) or first.endswith(":")
        return is_plain or is_set_off or (not rest and (" " in first or column not in table.read))

    def _is_entry(self, column: int, cell: Cell) -> bool:
        if column in self._table.ticks:
            return bool(words.tick_of(cell))
        return column in self._table.loads and self._is_load(column, cell)

    def _names_a_piece(self, column: int, text: str) -> bool:
        key = self._table.loads.get(column)
        return bool(key and self._table.schema.share_of_pieces(key, text))

    def _entries(self, column: int) -> set[Cell]:
        return set(self._table.cells(column, self.whole & (self.whole.cumsum() <= _EXAMINED)))

    def _is_no_load(self, column: int, text: str, is_plain: bool, is_alone: bool) -> bool:
        """A load with a mistyped name must not pass for a label."""
        schema, key = self._table.schema, self._table.loads[column]
        names = re.findall(r"[^\s+,]+", text)[:50]
        if self._is_load(column, text):
            return False
        if is_plain:
            return True
        if any(len(name) > 3 and nearest(name, schema.pieces[key], 0.75) for name in names):
            return False
        strangers = sum(name.isalpha() and not schema.share_of_pieces(key, name) for name in names)
        if schema.share_of_pieces(key, text):
            return strangers >= 3
        return words.is_prose(text) and (is_alone or strangers >= 2)


def _is_title(text: str) -> bool:
    """Whether these words, with no values beside them, head the rows below."""
    return bool(words.RESULTS.fullmatch(text) or words.direction_of(text))


def _is_property(cell: Cell) -> bool:
    return bool(words.PROPERTY.fullmatch(str(cell)))


def _last(marked: np.ndarray, otherwise: int) -> int:
    return len(marked) - 1 - int(marked[::-1].argmax()) if marked.any() else otherwise
