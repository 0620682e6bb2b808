"""A grid whose headings are settled: by the file, and by what the job says of it."""

import functools
from collections.abc import Iterable, Mapping

import attrs
import numpy as np

from pbcore._jobs.tables.addresses import Area, column_of, letters
from pbcore._jobs.tables.cell_kinds import Cell
from pbcore._jobs.tables.grid import BLANK, Cells, Grid
from pbcore._jobs.tables.headers import Heading, Vocabulary, folded, same_unit, split_coverage
from pbcore._jobs.tables.heading_rows import HeadingRows, find_by_letters, find_headings
from pbcore._jobs.tables.row_doubts import RowDoubts
from pbcore._jobs.tables.schema import NO_UNIT, REMARKS, Schema
from pbcore._jobs.tables.subheadings import names_series, units_in
from pbcore._jobs.tables.table_file import TableFile
from pbcore._jobs.tables.words import is_unit, text_of
from pbcore._jobs.tables.written_cells import Rewritten, rewritten_cells
from pbcore._kernel.classes import frozen
from pbcore._kernel.findings import Findings
from pbcore._kernel.mistakes import Place, UnfitError, listed, quoted

REMARK_NAMES = {"remark", "remarks", "comment", "comments", "note", "notes"}
_SUBHEADING_ROWS = 3


@frozen(eq=False)
class Headed:
    """`top` is the index of the first row of headings, and `start` of the first row below them."""

    name: str
    grid: Grid
    wanted: TableFile
    vocabulary: Vocabulary
    findings: Findings
    top: int
    start: int
    headings: Mapping[int, Heading]
    ignored: frozenset[int]
    doubts: RowDoubts
    rewritten: Mapping[tuple[int, int], Rewritten] = attrs.Factory(dict)

    @property
    def schema(self) -> Schema:
        return self.vocabulary.schema

    @functools.cached_property
    def read(self) -> dict[int, Heading]:
        """The columns that fill a key."""
        return {column: heading for column, heading in self.headings.items() if heading.is_read}

    @functools.cached_property
    def numeric(self) -> list[int]:
        return [
            column
            for column, heading in self.read.items()
            if heading.spread or heading.key in self.schema.numbers
        ]

    @functools.cached_property
    def loads(self) -> dict[int, str]:
        """The columns that name pieces, each with its key."""
        return {
            column: heading.key
            for column, heading in self.read.items()
            if heading.key and heading.key in self.schema.pieces and not heading.piece
        }

    @functools.cached_property
    def ticks(self) -> list[int]:
        return [column for column, heading in self.read.items() if heading.piece]

    @functools.cached_property
    def required(self) -> list[int]:
        """The columns that every reading fills."""
        keys = [heading.key for heading in self.read.values() if not heading.spread]
        return [
            column
            for column, heading in self.read.items()
            if not (heading.piece or heading.series or heading.key in self.schema.optional)
            and (heading.spread or keys.count(heading.key) == 1)
        ]

    def row_place(self, index: int, key: str = "") -> Place:
        return Place(self.name, key, f"row {self.grid.rows[index]}")

    def column_place(self, column: int) -> Place:
        text = self.headings[column].text
        if not text:
            return Place(self.name, "", f"column {letters(column)}")
        return self.row_place(self.top, text)

    def area(self, top: int, bottom: int, columns: Iterable[int] = ()) -> Area:
        """The cells between two indices, across the table or across some columns."""
        columns = list(columns) or [c for c, each in self.headings.items() if each.text or each.key]
        return Area(
            int(self.grid.rows[top]), min(columns), int(self.grid.rows[bottom]), max(columns)
        )

    def cells(self, column: int, rows: np.ndarray) -> Cells:
        return self.grid.columns[column].kept(rows)


def settle_headings(
    name: str, grid: Grid, wanted: TableFile, vocabulary: Vocabulary, findings: Findings
) -> Headed:
    found = find_headings(grid, vocabulary) if wanted.heading else HeadingRows(0, -1, {}, 0)
    by_letter = [c for c in map(lettered, [*wanted.columns, *wanted.series]) if c is not None]
    found = found or find_by_letters(grid, vocabulary, by_letter)
    if found is None:
        raise UnfitError(_no_headings(name, grid, vocabulary.schema))
    headings = {column: found.headings.get(column, Heading()) for column in grid.columns}
    _apply_letters(headings, wanted, vocabulary)
    headings = {column: _in_full(heading) for column, heading in headings.items()}
    ignored = _ignored(headings, wanted)
    for column, heading in headings.items():
        if column in ignored:
            headings[column] = Heading(heading.text, heading.name, heading.unit)
        elif heading.key is None and folded(heading.name) in REMARK_NAMES:
            headings[column] = attrs.evolve(heading, key=REMARKS)
        elif _is_left_empty(heading, grid.columns[column], found.last + 1):
            headings[column] = Heading(heading.text, heading.name, heading.unit)
            findings.warn(Place(name, heading.text), "this column is empty, and is not used")
    top, start, doubts = found.first, found.last + 1, RowDoubts(name, wanted)
    table = Headed(name, grid, wanted, vocabulary, findings, top, start, headings, ignored, doubts)
    if not table.read:
        raise UnfitError(f'"{name}" has no column left to read; check "columns" and "ignore"')
    rewritten = rewritten_cells(grid, start, headings, vocabulary.schema)
    grid = grid.with_cells({place: change.cell for place, change in rewritten.items()})
    return _with_subheadings(attrs.evolve(table, grid=grid, rewritten=rewritten))


def _in_full(heading: Heading) -> Heading:
    """`Room` above `temperature` is as unknown as `Room temperature` in one cell."""
    if not heading.above or heading.series:
        return heading
    return Heading(
        f"{heading.above} {heading.text}", f"{heading.above} {heading.name}", heading.unit
    )


def _is_left_empty(heading: Heading, cells: Cells, start: int) -> bool:
    """A form may have a column for an uncertainty or a total that this run does without."""
    is_extra = heading.spread or (heading.key or "").rpartition(".")[2] == "mass"
    return bool(is_extra) and bool((cells.beginnings[start:] == BLANK).all())


def _no_headings(name: str, grid: Grid, schema: Schema) -> str:
    filled = np.flatnonzero(grid.filled(grid.columns))
    first = list(grid.row(int(filled[0])).values()) if len(filled) else []
    return (
        f'"{name}" has no row of known headings; it begins with '
        f"{listed(quoted(text_of(cell)) for cell in first)}. Map its headings to keys such as "
        f'{listed(schema.keys, 6)}, as in columns = {{ "your heading" = "{schema.keys[0]}" }}. '
        f'If it has none, write heading = false and columns = {{ A = "{schema.keys[0]}" }}'
    )


def lettered(name: str) -> int | None:
    """The column that a name such as "C" stands for."""
    is_letters = name.isascii() and name.isalpha() and name.isupper() and len(name) <= 3
    return column_of(name) if is_letters else None


def _by_letter(name: str, headings: Mapping[int, Heading]) -> int | None:
    """A letter names a column, unless a heading has that name."""
    column = lettered(name)
    is_heading = any(folded(name) in (folded(h.name), folded(h.text)) for h in headings.values())
    return column if column in headings and not is_heading else None


def _apply_letters(headings: dict[int, Heading], wanted: TableFile, vocabulary: Vocabulary) -> None:
    texts = [heading.text for heading in headings.values()]
    has_known = any(heading.is_read for heading in headings.values())
    for name, target in wanted.columns.items():
        column = _by_letter(name, headings)
        if column is None and not wanted.heading:
            if vocabulary.target(target).key not in vocabulary.schema.optional:
                raise UnfitError(f'column {name} is empty; check the letters under "columns"')
        # One mapping may serve many files, so a name such as T takes no column from its heading.
        elif column is not None:
            own = headings[column]
            if not (has_known and own.text) or own.above or texts.count(own.text) > 1:
                headings[column] = vocabulary.mapped(own, target)
    for name in wanted.series:
        if (column := _by_letter(name, headings)) is not None:
            headings[column] = vocabulary.as_series(headings[column], name)


def _ignored(headings: Mapping[int, Heading], wanted: TableFile) -> frozenset[int]:
    names = {folded(name) or name for name in wanted.ignore}
    texts = [heading.text for heading in headings.values()]
    by_letter = {_by_letter(name, headings) for name in wanted.ignore}
    return frozenset(
        column
        for column, heading in headings.items()
        if names & {folded(heading.name), folded(heading.text), heading.text}
        or (column in by_letter and (not heading.is_read or texts.count(heading.text) > 1))
    )


def _with_subheadings(table: Headed) -> Headed:
    """Take in the rows below the headings that give units, a coverage factor or names of series."""
    grid = table.grid
    below = table.start + np.flatnonzero(grid.filled(grid.columns)[table.start :])
    series = [column for column, heading in table.headings.items() if heading.series]
    units: dict[int, str] = {}
    for index in below[:_SUBHEADING_ROWS].tolist():
        above = grid.shown(table.start - 1) if table.start else {}
        # A cell that is merged down repeats the one above it.
        row = {c: cell for c, cell in grid.shown(index).items() if cell != above.get(c)}
        own = units_in(row, table.headings)
        if table.required and set(row.values()) == {"-"} and row.keys() >= set(table.required):
            own = {}  # A row of units in which each column has none.
        if own is None and table.required and names_series(row, series):
            own = {c: unit for c in series if (unit := table.vocabulary.heading(row[c]).unit)}
        if own is None or own.keys() & units.keys():
            break
        units |= own
        table = attrs.evolve(table, start=index + 1, headings=_with_coverage(table, index, row))
    return _with_units(table, units)


def _with_coverage(table: Headed, index: int, row: Mapping[int, Cell]) -> dict[int, Heading]:
    headings = dict(table.headings)
    for column, cell in row.items():
        heading, coverage = headings[column], split_coverage(text_of(cell))[1]
        if coverage is None or column in table.ignored:
            continue
        if heading.coverage not in (None, coverage):
            message = f"differs from the k = {heading.coverage:g} of the heading; keep one"
            table.findings.refuse(table.row_place(index, heading.name), message)
        if heading.key is None:  # "Uncertainty" is known only with its k.
            heading = table.vocabulary.heading(f"{heading.text} (k={coverage:g})")
        headings[column] = attrs.evolve(heading, coverage=coverage)
    return headings


def _with_units(table: Headed, row: Mapping[int, str]) -> Headed:
    """Give each column the one unit that its heading, a row of units and the job agree on."""
    headings = dict(table.headings)
    for column, heading in table.headings.items():
        own, in_row, stated = heading.unit, row.get(column), heading.stated_unit
        if stated == NO_UNIT:
            headings[column] = attrs.evolve(heading, unit=None)
            continue
        if (stated or in_row) and not is_unit(own or "?"):  # As in "Druck (Soll)".
            own = None
        if heading.is_read and own and in_row and not same_unit(own, in_row):
            message = f'the heading says "{own}" and this row "{in_row}"; keep one unit'
            table.findings.refuse(table.row_place(table.start - 1, heading.name), message)
        own = in_row or own
        if stated and own and is_unit(own) and not same_unit(own, stated):
            message = f'the file says "{own}" and the job "{stated}"; keep one unit'
            table.findings.refuse(table.column_place(column), message)
        headings[column] = attrs.evolve(heading, unit=stated or own)
    return attrs.evolve(table, headings=headings)
