"""The grid of a text file: CSV, TSV, or columns set apart by spaces."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from pbcore._kernel import limits
from pbcore._kernel.mistakes import UnfitError
from pbcore._tables.addresses import Area
from pbcore._tables.grid import BLOCK_ROWS, CellGrid, Cells, check_size, packed

# On a tie, as with one column, a comma stays inside its cell, and so does a space.
_MARKS = ("\t", ";", "|", ",")
# A unit in brackets belongs to its heading, but a negative in brackets is a cell by itself.
_UNIT = r"(?!(?<=[\d)])\s+\([\d.,]+\)|\s\s+\([\d.,]+\))\s+[\[(][^\])]*[\])]"
SPACED_CELL = {
    "  ": re.compile(rf'"([^"]*)"|(\S+(?: \S+|{_UNIT})*)'),
    " ": re.compile(rf'"([^"]*)"|(\S+(?:{_UNIT})*)'),
}
_STRETCH = 2**17

_Batch = tuple[np.ndarray, Iterable[Sequence[str]]]
"""Some rows: the number of cells in each, and their columns."""


def read_text(text: str, area: Area, fitness: Callable[[CellGrid], float]) -> CellGrid:
    """The grid under the separator whose first rows have the highest `fitness`."""
    if declared := re.match(r'"?sep=(.)"?[^\S\n]*\n', text):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = _find_separator(text, area, fitness)
    check_size(text.count("\n"), 1)
    if separator not in SPACED_CELL and text.count(separator) > limits.CELLS:
        check_size(limits.CELLS + 1, 1)
    try:
        return grid_of(text, separator, area)
    except _PaddedQuoteError:  # Spaces after a closing quote do no harm.
        text = re.sub(f'" +(?={re.escape(separator)}|\n|$)', '"', text)
        return grid_of(text, separator, area)


def grid_of(text: str, separator: str, area: Area) -> CellGrid:
    return _grid(_batches(text, separator, area), separator, area)


class _PaddedQuoteError(UnfitError):
    """Something follows a closing quote mark."""


def _find_separator(text: str, area: Area, fitness: Callable[[CellGrid], float]) -> str:
    lines = itertools.islice(_lines(text), area.top + 2 * limits.HEADING_ROWS)
    start = "".join(line if len(line) < _STRETCH else f"{line[:_STRETCH]}\n" for line in lines)

    def score(separator: str) -> float:
        sample = _without_marked_lines(start) if separator in SPACED_CELL else start
        try:
            return fitness(_grid(_batches(sample, separator, area, strict=False), separator, area))
        except UnfitError:
            return 0.0

    absent = [mark for mark in _MARKS if mark not in start]
    scores = {mark: 0.0 if mark in absent else score(mark) for mark in _MARKS}
    if max(scores.values()) < 2:  # A title may hold two keys' names, with a space between them.
        scores |= {mark: score(mark) for mark in absent[:1]}  # One column, which never scores 2.
        scores |= {spaces: score(spaces) for spaces in SPACED_CELL if spaces in start}
    if not any(scores.values()):
        return max(_MARKS, key=start.count)
    return max(scores, key=scores.__getitem__)


def _without_marked_lines(text: str) -> str:
    """Headings with a mark between them are not set apart by the spaces inside them."""

    def is_marked(line: str) -> bool:
        bare = re.sub(r"\[[^\][]*\]|\([^()]*\)|\"[^\"]*\"", "_", line.strip())
        return bool(re.search(r"[^\W\d][\t;|,]|[\t;|,][^\W\d]", bare))

    return "\n".join("" if is_marked(line) else line for line in text.split("\n"))


def _stretches(text: str) -> Iterator[str]:
    """Whole lines, a few at a time. A stream of all the text would take four times its size."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _STRETCH) + 1 or len(text)
        yield text[start:stop]
        start = stop


def _lines(text: str) -> Iterator[str]:
    streams = (io.StringIO(stretch, newline="\n") for stretch in _stretches(text))
    return itertools.chain.from_iterable(streams)


def _rows(text: str, separator: str, strict: bool = True) -> Iterator[list[str]]:
    if pattern := SPACED_CELL.get(separator):
        return (
            [quoted or bare for quoted, bare in pattern.findall(line.removeprefix("# "))]
            for line in _lines(text)
        )
    return csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _batches(text: str, separator: str, area: Area, strict: bool = True) -> Iterator[_Batch]:
    if '"' in text or separator in SPACED_CELL or area != Area():
        rows = _rows(text, separator, strict)
        return (_transposed(batch, area) for batch in _blocks_of_rows(rows, area))
    return (_split(stretch.removesuffix("\n"), separator) for stretch in _stretches(text))


def _split(stretch: str, separator: str) -> _Batch:
    """Lines without quote marks. If they are equally long, as in a log, no row need be built."""
    height, width = stretch.count("\n") + 1, stretch.partition("\n")[0].count(separator) + 1
    # Each line's end becomes a cell, and these stand at even steps if the lines are equally long.
    cells = stretch.replace("\n", f"{separator}\n{separator}").split(separator)
    step = width + 1
    is_even = len(cells) == height * step - 1 and cells[width::step].count("\n") == height - 1
    if not is_even or width > limits.COLUMNS:
        return _transposed([line.split(separator) for line in stretch.split("\n")], Area())
    return np.full(height, width, dtype=np.int32), (cells[n::step] for n in range(width))


def _transposed(rows: list[list[str]], area: Area) -> _Batch:
    lengths = np.fromiter(map(len, rows), dtype=np.int32, count=len(rows))
    width = area.right + 1
    if lengths.max() > limits.COLUMNS:
        width = min(width, max(map(_reach, rows)))
        check_size(1, max(sum(map(bool, row[area.left : width])) for row in rows))
        check_size(len(rows) * width // limits.COLUMNS, limits.COLUMNS)
    return lengths, itertools.islice(itertools.zip_longest(*rows, fillvalue=""), width)


def _blocks_of_rows(rows: Iterator[list[str]], area: Area) -> Iterator[list[list[str]]]:
    rows, done = itertools.islice(rows, area.bottom), 0
    while True:
        batch: list[list[str]] = []
        try:
            batch.extend(itertools.islice(rows, BLOCK_ROWS))
        except (csv.Error, ValueError) as error:
            kind = _PaddedQuoteError if "expected after" in str(error) else UnfitError
            raise kind(
                f"cannot read row {done + len(batch) + 1} ({error}); look for a stray quote mark"
            ) from None
        if not batch:
            return
        if inside := batch[max(area.top - 1 - done, 0) :]:
            yield inside
        done += len(batch)


def _grid(batches: Iterable[_Batch], separator: str, area: Area) -> CellGrid:
    blocks: dict[int, list[str]] = {}
    blanks: list[str] = []
    lengths = [np.empty(0, dtype=np.int32)]
    for own_lengths, columns in batches:
        lengths.append(own_lengths)
        blank = packed([""] * len(own_lengths))
        inside = itertools.islice(enumerate(columns), area.left, None)
        filled = {column: block for column, cells in inside if (block := _trimmed(cells)) != blank}
        for column in filled.keys() - blocks.keys():
            blocks[column] = blanks.copy()
        for column, earlier in blocks.items():
            earlier.append(filled.get(column, blank))
        blanks.append(blank)
        check_size(sum(map(len, lengths)), len(blocks))
    each_length = np.concatenate(lengths)
    return CellGrid(
        np.arange(area.top, area.top + len(each_length), dtype=np.int32),
        {column: Cells(blocks[column]) for column in sorted(blocks)},
        separator=separator if each_length.max(initial=0) > 1 else "\n",
        lengths=np.minimum(each_length, area.right + 1),
    )


def _trimmed(cells: Sequence[str]) -> str:
    block = packed(cells)
    has_spaces = " " in block or "\t" in block or not block.isascii()
    return packed(map(str.strip, cells)) if has_spaces else block


def _reach(row: list[str]) -> int:
    """The length of a row without the blank cells at its end."""
    return len(packed(row).rstrip("\0").split("\0"))
