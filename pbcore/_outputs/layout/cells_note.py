"""The sheet and the cells that each table's numbers came from."""

from collections.abc import Iterator

from pbcore._kernel.mistakes import listed
from pbcore._kernel.stages.cells_read import CellsRead
from pbcore._kernel.stages.results import Result, StageResult
from pbcore._outputs.layout.blocks import Grid, Paragraph
from pbcore._outputs.layout.grids import text_grid


def cells_read_blocks(stage: StageResult) -> Iterator[Paragraph]:
    if lines := [f"Read from {_sheet(read)}: {_cells(read)}." for read in stage.cells_read]:
        yield Paragraph("\n".join(lines))


def cells_read_rows(result: Result) -> list[tuple[str, ...]]:
    """For each table that was read: its key, its file and sheet, its cells, and its columns."""
    tables = {read.key: read for stage in result.stages.values() for read in stage.cells_read}
    return [(key, _sheet(read), _cells(read), _columns(read)) for key, read in tables.items()]


def cells_read_grids(result: Result) -> Iterator[Grid]:
    if rows := cells_read_rows(result):
        yield text_grid("Cells that were read", ("for", "from", "cells", "columns"), rows)


def _sheet(read: CellsRead) -> str:
    return f'{read.file}, sheet "{read.sheet}"' if read.sheet else read.file


def _cells(read: CellsRead) -> str:
    skipped = listed(map(str, read.skipped_rows), 12)
    word = "rows" if len(read.skipped_rows) > 1 else "row"
    return f"{read.range}, without {word} {skipped}" if read.skipped_rows else read.range


def _columns(read: CellsRead) -> str:
    return "; ".join(f"{', '.join(letters)}: {key}" for key, letters in read.columns.items())
