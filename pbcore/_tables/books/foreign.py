"""The rows that a plugin has read, as the one sheet of a workbook."""

import numbers
from collections.abc import Iterator

from pbcore._kernel.mistakes import UnfitError
from pbcore._tables.books.book import Found, Tab
from pbcore._tables.cell_kinds import Cell
from pbcore._tables.foreign_tables import TableReader, TableRequest


def foreign_tab(reader: TableReader, request: TableRequest) -> Tab:
    try:
        rows = [list(row) for row in reader.rows(request)]
    except ValueError as error:
        raise UnfitError(str(error)) from None
    except (UnfitError, MemoryError):
        raise
    except Exception as error:  # A damaged file can fail in any way.
        raise UnfitError(
            f"the plugin that reads {reader.ending} files failed ({type(error).__name__}: "
            f"{error}); check the file, or save the table as CSV"
        ) from error

    def contents() -> Iterator[Found]:
        for number, row in enumerate(rows, 1):
            cells = enumerate(map(_cell, row))
            yield from ((number, column, cell) for column, cell in cells if cell != "")

    return Tab("" if request.sheet is None else str(request.sheet), False, contents)


def _cell(cell: object) -> Cell:
    if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
        return float(cell)
    return "" if cell is None else str(cell).strip()
