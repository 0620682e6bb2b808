"""Words on the rows that are read. No list could tell which of them rule a row out."""

import collections
import functools
import re

import numpy as np

from pbcore._jobs.tables import words
from pbcore._jobs.tables.cell_kinds import Cell
from pbcore._jobs.tables.column_advice import is_bookkeeping
from pbcore._jobs.tables.grid import BLANK, Cells
from pbcore._jobs.tables.headed import Headed
from pbcore._jobs.tables.headers import folded
from pbcore._jobs.tables.schema import REMARKS
from pbcore._jobs.tables.table_codes import REMARK_ON_ROW
from pbcore._kernel.mistakes import quoted

_WORD = re.compile(r"[^\W\d_]+")
_HAS_WORD = re.compile(r"[^\W\d_]{2}")
_COUNTER = re.compile(r"[a-z]|[ivx]{1,5}")
_MOMENTS = ("date", "time", "timestamp")


def doubt_remarks(table: Headed, readings: np.ndarray) -> None:
    """Those in a column of remarks, and those in a column that should only number the rows."""
    found: dict[int, list[str]] = {}
    shown = functools.cache(lambda cell: quoted(words.text_of(cell)))
    for column, heading in table.headings.items():
        cells, name = table.grid.columns[column], folded(heading.name)
        filled = readings & (cells.beginnings != BLANK)
        is_passed_over = heading.key is None and column not in table.ignored
        if heading.key == REMARKS and filled.any():
            filled &= ~cells.where(words.is_nothing)
        elif is_passed_over and is_bookkeeping(heading) and name != "operator":
            filled &= _says_more(cells.shapes(), readings, name in _MOMENTS)
        else:
            continue
        for index in np.flatnonzero(filled).tolist():
            found.setdefault(int(table.grid.rows[index]), []).append(shown(cells[index]))
    doubt_words(table, {row: " and ".join(texts) for row, texts in found.items()})


def doubt_words(table: Headed, quotations: dict[int, str]) -> None:
    """By the number of each row, the words that stand in it."""
    table.doubts.add(REMARK_ON_ROW, "used, though marked {}", quotations)


def _says_more(cells: Cells, readings: np.ndarray, are_moments: bool) -> np.ndarray:
    """Which cells do more than count. "Run 2" counts, where "Run" is the column's usual word."""
    stem = functools.cache(_length_of if are_moments else _stem_of)
    if not any(readings[index] for index, _ in cells.texts(_HAS_WORD.search)):
        return np.zeros(len(cells), dtype=bool)
    counts = collections.Counter(cells.kept(readings))
    stems: collections.Counter[object] = collections.Counter()
    for cell, count in counts.items():
        if _is_numbered(cell) or len(counts) == 1:  # The same words on all rows set none apart.
            stems[stem(cell)] += count
    usual = [each for each, _ in stems.most_common(1)]
    return cells.where(lambda cell: stem(cell) and stem(cell) not in usual)


def _is_numbered(cell: Cell) -> bool:
    text = str(cell).casefold()
    return any(map(str.isdigit, text)) or any(map(_COUNTER.fullmatch, _WORD.findall(text)))


def _stem_of(cell: Cell) -> tuple[str, ...]:
    """Its words, but for those that count or that name a series."""
    if not isinstance(cell, str) or words.is_number(cell):
        return ()
    found = _WORD.findall(cell.casefold())
    return tuple(w for w in found if not (_COUNTER.fullmatch(w) or words.names_a_series(w)))


def _length_of(cell: Cell) -> int:
    """The names of days and months change down a column, but not their number."""
    return sum(len(word) > 2 for word in _WORD.findall(cell)) if isinstance(cell, str) else 0
