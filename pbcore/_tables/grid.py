"""A sheet as a grid of cells. Every reader of a file format makes one, and knows no headings."""

import bisect
import collections
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import attrs
import numpy as np

from pbcore._kernel import limits
from pbcore._kernel.mistakes import UnfitError
from pbcore._tables.addresses import letters
from pbcore._tables.cell_kinds import Broken, Cell
from pbcore._tables.marks import Mark

BLANK, DIGITS, WORDS = range(3)
"""How a cell begins. It tells the ordinary rows of a long log without a look at each."""

BLOCK_ROWS = 4096
_CELL_END = "\0"  # No text file holds one.
_BEGINNINGS = np.full(256, WORDS, dtype=np.uint8)
_BEGINNINGS[0] = BLANK
_BEGINNINGS[list(b"0123456789")] = DIGITS
_IS_LEAD = np.isin(np.arange(256), list(b"+-.,"))
_ONES = str.maketrans("0123456789", "1" * 10)


Block = str | Sequence[Cell]


def packed(texts: Iterable[str]) -> str:
    """Cells of text as one block, which takes no more memory than they do in the file."""
    return _CELL_END.join(texts)


class Cells:
    """One column, kept in blocks so that a long log is never unpacked all at once."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self._blocks = list(blocks)
        sizes = (b.count(_CELL_END) + 1 if isinstance(b, str) else len(b) for b in self._blocks)
        self._starts = [0, *itertools.accumulate(sizes)]
        self._open: tuple[int, Sequence[Cell]] = (-1, ())

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> "Cells":
        return cls(cells[start : start + BLOCK_ROWS] for start in range(0, len(cells), BLOCK_ROWS))

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[Cell]:
        return itertools.chain.from_iterable(self.blocks())

    def __getitem__(self, index: int) -> Cell:
        which = bisect.bisect_right(self._starts, index) - 1
        if self._open[0] != which:
            self._open = (which, _unpacked(self._blocks[which]))
        return self._open[1][index - self._starts[which]]

    def blocks(self) -> Iterator[Sequence[Cell]]:
        return map(_unpacked, self._blocks)

    def holds(self, text: str) -> bool:
        """Whether any cell has this text in it."""
        return any(
            text in block if isinstance(block, str) else any(text in c for c in _texts(block))
            for block in self._blocks
        )

    def texts(self, test: Callable[[str], object]) -> Iterator[tuple[int, str]]:
        """The texts that pass a test, by index. It must pass any text that holds one of them."""
        for start, block in zip(self._starts, self._blocks, strict=False):
            if test(block if isinstance(block, str) else packed(_texts(block))):
                cells = enumerate(_unpacked(block), start)
                yield from ((i, cell) for i, cell in cells if isinstance(cell, str) and test(cell))

    def shapes(self) -> "Cells":
        """The cells with 1 for each digit of their text, so that a log's are nearly all equal."""
        return Cells(b.translate(_ONES) if isinstance(b, str) else b for b in self._blocks)

    def shape_counts(self) -> collections.Counter[Cell]:
        """How many cells have each shape. A block of a log has often but one."""
        counts: collections.Counter[Cell] = collections.Counter()
        for block, (start, stop) in zip(
            self._blocks, itertools.pairwise(self._starts), strict=True
        ):
            shapes = block.translate(_ONES) if isinstance(block, str) else block
            first = shapes.partition(_CELL_END)[0] if isinstance(shapes, str) else ""
            is_even = shapes == packed([first] * (stop - start))
            counts.update({first: stop - start} if is_even else _unpacked(shapes))
        return counts

    def kept(self, wanted: np.ndarray) -> "Cells":
        """The cells for which `wanted` is true."""
        blocks: list[Block] = []
        for block, (start, stop) in zip(
            self._blocks, itertools.pairwise(self._starts), strict=True
        ):
            if wanted[start:stop].all():
                blocks.append(block)
            elif cells := list(itertools.compress(_unpacked(block), wanted[start:stop].tolist())):
                blocks.append(packed(cells) if isinstance(block, str) else cells)
        return Cells(blocks)

    def where(self, test: Callable[[Cell], object]) -> np.ndarray:
        """For each cell, whether it passes a test. Equal cells of a block are tested once."""
        passed = np.zeros(len(self), dtype=bool)
        for start, block in zip(self._starts, self.blocks(), strict=False):
            distinct = set(block)
            if passing := set(filter(test, distinct)):
                each = passing == distinct or [cell in passing for cell in block]
                passed[start : start + len(block)] = each
        return passed

    def first(self, test: Callable[[Cell], object], among: np.ndarray) -> int | None:
        """The index of the first cell that passes a test, of those for which `among` is true."""
        for start, block in zip(self._starts, self.blocks(), strict=False):
            indices = np.flatnonzero(among[start : start + len(block)]).tolist()
            if passing := set(filter(test, {block[index] for index in indices})):
                return start + next(index for index in indices if block[index] in passing)
        return None

    @functools.cached_property
    def beginnings(self) -> np.ndarray:
        """BLANK, DIGITS or WORDS for each cell."""
        return np.concatenate([np.empty(0, np.uint8), *map(_beginnings, self._blocks)])


def _unpacked(block: Block) -> Sequence[Cell]:
    return block.split(_CELL_END) if isinstance(block, str) else block


def _texts(cells: Sequence[Cell]) -> Iterator[str]:
    return (cell for cell in cells if isinstance(cell, str))


def _beginnings(block: Block) -> np.ndarray:
    if not isinstance(block, str):
        block = packed(
            cell[:2].replace(_CELL_END, "?")
            if isinstance(cell, str)
            else "#"
            if isinstance(cell, Broken | bool)
            else "0"
            for cell in block
        )
    codes = np.frombuffer(f"\0{block}\0\0".encode(errors="replace"), dtype=np.uint8)
    firsts = np.flatnonzero(codes[:-2] == 0) + 1
    beginnings = _BEGINNINGS[codes[firsts]]
    beginnings[_IS_LEAD[codes[firsts]] & (_BEGINNINGS[codes[firsts + 1]] == DIGITS)] = DIGITS
    return beginnings


@attrs.frozen(eq=False)
class CellGrid:
    """The columns that hold anything, by their place from 0. Empty rows may be left out.

    A row is reached by its index; `rows` has the number that a spreadsheet shows for each.
    """

    rows: np.ndarray
    columns: Mapping[int, Cells]
    spans: Mapping[tuple[int, int], Cell] = attrs.Factory(dict)
    """By index and column, what a cell that is merged across shows to the right of its first."""
    separator: str = ""
    """Of a text file. "\\n" stands for a single column."""
    lengths: np.ndarray | None = None
    """How many cells each row of a text file has, blank ones included."""
    beyond: Cells | None = None
    """The column of a text file just outside the job's range, into which a cell may spill."""
    marks: Sequence[Mark] = ()
    above: "CellGrid | None" = None
    """The rows above the job's range, if its cumulative loads may go on from them."""

    def row(self, index: int) -> dict[int, Cell]:
        """The filled cells of a row, from left to right."""
        cells = ((column, cells[index]) for column, cells in self.columns.items())
        return {column: cell for column, cell in cells if cell != ""}

    def shown(self, index: int) -> dict[int, Cell]:
        """A row as the eye sees it, with a merged cell in each column that it covers."""
        filled = self.row(index)
        cells = ((c, filled.get(c, self.spans.get((index, c), ""))) for c in self.columns)
        return {column: cell for column, cell in cells if cell != ""}

    def filled(self, columns: Iterable[int]) -> np.ndarray:
        """For each row, whether it has anything in these columns."""
        filled = np.zeros(len(self.rows), dtype=bool)
        for column in columns:
            filled |= self.columns[column].beginnings != BLANK
        return filled

    def texts(self, column: int, test: Callable[[str], object]) -> Iterator[tuple[int, str]]:
        """As `Cells.texts`, with the merged cells that reach into the column."""
        yield from self.columns[column].texts(test)
        for (index, covered), cell in self.spans.items():
            if covered == column and isinstance(cell, str) and test(cell):
                yield index, cell

    def with_cells(self, changes: Mapping[tuple[int, int], Cell]) -> "CellGrid":
        """The grid with other cells at these indices and columns."""
        changed = {column: list(self.columns[column]) for column in {c for _, c in changes}}
        for (index, column), cell in changes.items():
            changed[column][index] = "" if (index, column) in self.spans else cell
        return attrs.evolve(
            self,
            columns={**self.columns, **{c: Cells.of(cells) for c, cells in changed.items()}},
            spans={place: changes.get(place, cell) for place, cell in self.spans.items()},
        )

    def up_to(self, right: int) -> "CellGrid":
        """A text file's grid without the columns to the right of this one."""
        return attrs.evolve(
            self,
            columns={column: cells for column, cells in self.columns.items() if column <= right},
            lengths=None if self.lengths is None else np.minimum(self.lengths, right + 1),
            beyond=self.columns.get(right + 1),
        )

    def address(self, index: int, column: int) -> str:
        return f"{letters(column)}{self.rows[index]}"


def check_size(rows: int, columns: int) -> None:
    if rows > limits.ROWS + limits.HEADING_ROWS or rows * columns > limits.CELLS:
        raise UnfitError(
            f"the table is over the limit of {limits.ROWS} rows and {limits.CELLS} cells; split it"
        )
    if columns > limits.COLUMNS:
        raise UnfitError(
            f"the table is over the limit of {limits.COLUMNS} columns; name the cells to read, "
            'as in range = "A1:F20"'
        )
