"""Gathering the cells of each key: from one column, from several, or from ticks."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from pbcore._kernel import limits
from pbcore._kernel.mistakes import UnfitError, listed, quoted
from pbcore._tables import words
from pbcore._tables.addresses import letters
from pbcore._tables.cell_kinds import Broken, Cell
from pbcore._tables.cell_units import units_of_cells
from pbcore._tables.column_advice import like_series, series_example
from pbcore._tables.grid import Cells
from pbcore._tables.headed import Headed
from pbcore._tables.heading_units import could_measure
from pbcore._tables.schema import READING, REMARKS
from pbcore._tables.table_codes import WHOSE_UNCERTAINTY


@attrs.frozen
class SheetColumn:
    """The cells of one key, a reading to each. A load of several cells is a tuple of them."""

    cells: Cells
    letters: Sequence[str]
    """Of the sheet's columns that it comes from."""
    name: str = ""
    """By which a job would map it."""
    unit: str | None = None
    coverage: float | None = None
    """The k that its heading states."""
    parts: Sequence[tuple[str, str | None]] = ()
    """Where its cells differ in them, as those of series do: the name and the unit of each."""
    is_ticks: bool = False

    def unit_at(self, index: int) -> str | None:
        return self.parts[index][1] if self.parts else self.unit

    def taken(self, indices: Sequence[int]) -> "SheetColumn":
        """These cells, in this order."""
        parts = [self.parts[index] for index in indices] if self.parts else ()
        return attrs.evolve(self, cells=Cells.of([self.cells[i] for i in indices]), parts=parts)


def gather_columns(
    table: Headed, readings: np.ndarray, sources: Mapping[int, int]
) -> dict[str, SheetColumn]:
    """`sources` has the column of units for each column that has one."""
    places: dict[str, list[int]] = {}
    for column, heading in table.headings.items():
        if heading.key is not None:
            with table.findings.at(table.column_place(column)):
                places.setdefault(_key(table, column), []).append(column)
    columns = {}
    for key, at in places.items():
        with table.findings.at(table.column_place(at[-1])):
            columns[key] = _column(table, readings, key, at)
            if at[0] in table.numeric:
                beside = table.cells(sources[at[0]], readings) if at[0] in sources else None
                units = units_of_cells(table, at[0], columns[key].cells, beside)
                parts = [(columns[key].name, unit) for unit in units]
                columns[key] = attrs.evolve(columns[key], parts=parts)
    return columns


def _key(table: Headed, column: int) -> str:
    heading = table.headings[column]
    if heading.series:  # As in a form with no rows, or in the rows that are ignored.
        return f"{heading.key}{heading.spread}:{heading.series}"
    if heading.spread:
        return f"{heading.key or _owner(table, column)} {heading.spread}"
    if heading.key or not heading.piece:
        return heading.key or ""
    named = {other.key for other in table.read.values() if not other.piece}
    loads = list(table.vocabulary.loads_with(heading))
    if len(unnamed := [key for key in loads if key not in named]) == 1:
        return unnamed[0]
    role = loads[0].removesuffix("load")
    raise UnfitError(
        f"this piece could be in {' or in '.join(loads)}; say which, as in "
        f'columns = {{ "{heading.text}" = "{role}{heading.piece}" }}'
    )


def _owner(table: Headed, column: int) -> str:
    """The key to which a plain U, u or k belongs."""
    heading, schema = table.headings[column], table.schema
    if heading.spread == "k":
        expanded = [c for c, h in table.read.items() if h.spread == "U" and h.coverage is None]
        expanded = expanded or [c for c, h in table.read.items() if h.spread == "U"]
        if expanded:
            nearest = max((c for c in expanded if c < column), default=expanded[0])
            return table.headings[nearest].key or _owner(table, nearest)
    is_relative = could_measure(heading.unit, "1")
    owners = {
        c: other.key
        for c, other in table.read.items()
        if other.key and other.key in schema.uncertain and not other.spread
        if is_relative or _alike(heading.unit, other.unit or schema.numbers[other.key])
    }
    if schema.main:
        is_main = is_relative or could_measure(heading.unit, schema.numbers[schema.main])
        return schema.main if is_main else next(iter(owners.values()), schema.main)
    keys = list(dict.fromkeys(owners.values()))
    if len(keys) == 1:
        return keys[0]
    before = [c for c, other in table.read.items() if c < column and not other.spread]
    example = f'columns = {{ "{heading.text}" = "KEY {heading.spread}" }}'
    if not before or before[-1] not in owners:
        whose = f"KEY is one of {listed(keys)}" if keys else "KEY has a column of its kind"
        raise UnfitError(f"whose uncertainty is this? Write {example}, where {whose}")
    owner = owners[before[-1]]
    if heading.spread != "k" and sum(h.spread in ("U", "u") for h in table.read.values()) < len(
        keys
    ):
        table.findings.warn(
            table.column_place(column),
            f'is taken as the uncertainty of "{owner}", the column before it; to confirm or '
            f"change this, write {example}",
            WHOSE_UNCERTAINTY,
        )
    return owner


def _alike(unit: str | None, other: str | None) -> bool:
    return could_measure(unit, other if words.is_unit(other or "?") else None)


def _column(table: Headed, readings: np.ndarray, key: str, at: list[int]) -> SheetColumn:
    first = table.headings[at[0]]
    column = SheetColumn(
        _cells(table, readings, at[0]),
        list(map(letters, at)),
        first.name or letters(at[0]),
        first.unit,
        first.coverage,
        is_ticks=all(table.headings[each].piece for each in at),
    )
    if len(at) == 1 and not first.piece:
        return column
    if key == REMARKS:
        texts = zip(*(map(words.text_of, table.cells(c, readings)) for c in at), strict=True)
        return attrs.evolve(column, cells=Cells.of(["; ".join(filter(None, t)) for t in texts]))
    if key in table.schema.pieces and _is_one_load(table, at):
        names = zip(*(_pieces(table, readings, c) for c in at), strict=True)
        known: dict[tuple[Cell, ...], tuple[Cell, ...]] = {}
        loads = (tuple(name for name in row if name != "") for row in names)
        return attrs.evolve(column, cells=Cells.of([known.setdefault(x, x) for x in loads]))
    raise UnfitError(_rivalry(table, key, at))


def _is_one_load(table: Headed, at: list[int]) -> bool:
    """Ticks of different pieces, and the columns under one merged heading."""
    ticked = [table.headings[c].piece for c in at if c in table.ticks]
    named = [c for c in at if c not in table.ticks]
    headings = range(table.top, table.start)
    return len(set(ticked)) == len(ticked) and all(
        not table.headings[c].text or any((index, c) in table.grid.spans for index in headings)
        for c in named[1:]
    )


def _rivalry(table: Headed, key: str, at: list[int]) -> str:
    start = f'a second column for "{key}" ({listed(map(letters, at))}); '
    meanings = [heading.meaning for heading in table.read.values()]
    if len(meanings) > 2 and all(meanings.count(meaning) > 1 for meaning in meanings):
        return start + (
            'if these are series of one run, list each under "series" with its "direction" and its '
            '"columns" by letter. If two tables stand side by side, give each a stage and a "range"'
        )
    if key == READING and like_series(table, at[0]):
        return start + (
            "list every series in the order measured, each as up or down, as in "
            f"{series_example(table, at)}. Readings from before and after an adjustment need a "
            'stage each, with the other\'s letter under "ignore"'
        )
    return start + (
        f'map one by its letter, as in columns = {{ {letters(at[-1])} = "KEY" }}, or list it '
        'under "ignore". If each is of one series, list those under "series", with their "columns"'
    )


def _cells(table: Headed, readings: np.ndarray, column: int) -> Cells:
    return unmerged(table, readings, column).kept(readings)


def unmerged(table: Headed, readings: np.ndarray, column: int) -> Cells:
    """A column's cells, with those that a merged cell reaches into from the left."""
    grid, heading = table.grid, table.headings[column]
    covered = {i: cell for (i, c), cell in grid.spans.items() if c == column and readings[i]}
    if not covered:
        return grid.columns[column]
    cells = list(grid.columns[column])
    for index, cell in covered.items():
        origin = table.headings[max((c for c in grid.row(index) if c < column), default=column)]
        quantities = [(each.key or "").rpartition(".")[2] for each in (origin, heading)]
        if quantities[0] == quantities[1] and origin.spread == heading.spread:
            cells[index] = cell
        elif words.is_number(cell) and heading.is_read:
            complaint = f'the cell is merged with that of "{origin.text}"; give each its own'
            cells[index] = Broken(str(cell), complaint)
    return Cells.of(cells)


def _pieces(table: Headed, readings: np.ndarray, column: int) -> list[Cell]:
    """What one column adds to each load."""
    heading = table.headings[column]
    if not heading.piece:
        return ["" if words.is_nothing(cell) else cell for cell in table.cells(column, readings)]
    cells = _cells(table, readings, column)
    indices = np.flatnonzero(readings)[cells.where(lambda cell: words.tick_of(cell) is None)]
    for index in indices[: limits.LISTED_MISTAKES].tolist():
        table.findings.refuse(
            table.row_place(index, heading.text),
            f"{quoted(words.text_of(table.grid.shown(index)[column]))} is no tick; write x or 1 if "
            "the piece is loaded, and nothing or 0 if it is not",
        )
    return [heading.piece if is_on else "" for is_on in cells.where(words.tick_of).tolist()]
