"""Loads that are written as changes to the row before, such as "+b" or "+c -a"."""

import contextlib
import re
from collections.abc import Mapping

import attrs
import numpy as np

from pbcore._kernel.mistakes import ReportedError, UnfitError, listed, quoted
from pbcore._tables.cell_kinds import Cell, InUnit
from pbcore._tables.grid import CellGrid, Cells
from pbcore._tables.headed import Headed
from pbcore._tables.load_texts import split_load
from pbcore._tables.table_codes import SIGNED_LOAD
from pbcore._tables.words import is_bare_number, is_nothing, numeric_form, text_of

_SIGNS = "+-−–"
_SIGN_LAST = re.compile(r"([^-+−–]+)\+")
_TERM = re.compile(r"(\+|(?<![^\s,])[-−–])")


def with_whole_loads(table: Headed, readings: np.ndarray) -> Headed:
    """The table with each change of a load replaced by all the pieces that are then on."""
    if table.wanted.cumulative is None:
        _doubt_signs(table, readings)
    if not table.wanted.cumulative:
        return table
    if not table.loads:
        raise UnfitError(
            f'"cumulative" is for loads that name their pieces, and "{table.name}" has none; give '
            "each row its whole mass or all its ticks, and remove the key"
        )
    columns = dict(table.grid.columns)
    firsts: dict[object, list[int]] = {}
    for column, heading in table.read.items():
        if column in table.loads:  # The cells under a merged heading make one load.
            firsts.setdefault((heading.key, heading.series), []).append(column)
    for first, *others in firsts.values():
        columns[first] = Cells.of(_accumulated(table, readings, [first, *others]))
        columns |= dict.fromkeys(others, Cells.of([""] * len(readings)))
    return attrs.evolve(table, grid=attrs.evolve(table.grid, columns=columns))


def _doubt_signs(table: Headed, readings: np.ndarray) -> None:
    totals = [f"{key.removesuffix('load')}mass" for key in table.schema.pieces]
    for column, heading in table.read.items():
        cells, names = table.grid.columns[column], table.schema.pieces.get(heading.key or "", ())
        is_total = heading.key in totals and not heading.spread
        if not (column in table.loads or is_total):
            continue
        if not table.grid.separator and InUnit in map(type, cells):
            cells = Cells.of([_as_shown(cell) for cell in cells])
        signed = [i for i, cell in cells.texts(_has_signed) if readings[i] and _is_signed(cell)]
        # The first row has none before it, and a logger may put a plus before every mass.
        if signed[:1] == [readings.argmax()]:
            signed = [] if is_total else signed[1:]
        if (index := next((i for i in signed if cells[i] not in names), None)) is None:
            continue
        cure = "give each row its whole mass" if is_total else "write cumulative = true"
        table.findings.warn(
            table.row_place(index, heading.text),
            f"{quoted(cells[index])} is read as the whole load. If it changes the load of the row "
            f'before, {cure}; if not, set "cumulative" to false',
            SIGNED_LOAD,
        )


def _has_signed(block: str) -> bool:
    begins = any(block.startswith(sign) or f"\0{sign}" in block for sign in _SIGNS)
    return begins or block.endswith("+") or "+\0" in block


def _as_shown(cell: Cell) -> Cell:
    return f"+{text_of(cell)}" if isinstance(cell, InUnit) and cell.has_plus else cell


def _is_signed(cell: Cell) -> bool:
    if not isinstance(cell, str) or is_nothing(cell):
        return False
    return cell.startswith(tuple(_SIGNS)) or bool(_SIGN_LAST.fullmatch(cell))


def _load_text(grid: CellGrid, index: int, columns: list[int]) -> str:
    parts = (grid.columns[column][index] for column in columns if column in grid.columns)
    return " ".join(text_of(_as_shown(part)) for part in parts if not is_nothing(part))


def _accumulated(table: Headed, readings: np.ndarray, columns: list[int]) -> list[Cell]:
    """A row that the job ignores still moved its pieces, so the next one may repeat its change."""
    pieces = {numeric_form(name): name for name in table.schema.pieces[table.loads[columns[0]]]}
    ignored = np.isin(table.grid.rows, list(table.wanted.ignore_rows))
    cells = list(table.grid.columns[columns[0]])
    indices = (table.start + np.flatnonzero((readings | ignored)[table.start :])).tolist()
    texts = {index: text for index in indices if (text := _load_text(table.grid, index, columns))}
    load = _load_before(table, min(texts), columns, pieces) if texts else []
    repeatable: set[str] = set()
    for index, text in texts.items():
        written = cells[index]
        try:
            if load and not _is_signed(text) and _has_lost_its_sign(table, written):
                raise UnfitError(
                    f"a workbook stores +{text} as the number {text}, so this may be a change or a "
                    "whole load; format the column as text, and type the cell again"
                )
            before, load = load, _changed(load, text, pieces, repeatable)
        except UnfitError as error:
            if ignored[index] and not (_is_signed(text) or is_bare_number(written)):
                continue  # A label.
            table.findings.refuse(table.row_place(index, table.loads[columns[0]]), str(error))
            raise ReportedError from None
        repeatable = repeatable | ({*before} ^ {*load}) if ignored[index] else set()
        cells[index] = (" + ".join(load) or ()) if _is_signed(text) or columns[1:] else written
    return cells


def _load_before(
    table: Headed, first: int, columns: list[int], pieces: Mapping[str, str]
) -> list[str]:
    """What the rows above the job's range leave on, if its first load can be a change to that."""
    above, text = table.grid.above, _load_text(table.grid, first, columns)
    if above is None or not _is_signed(text) or text in pieces:
        return []
    load: list[str] = []
    for index in range(len(above.rows)):
        earlier = _load_text(above, index, columns)
        for start in (load, []) if earlier else ():  # A table may begin anew with "+a".
            with contextlib.suppress(UnfitError):  # A heading or a label.
                load = _changed(start, earlier, pieces, set())
                break
    try:
        _changed(load, text, pieces, set())
    except UnfitError:
        return []
    if load and table.wanted.heading:
        sign = f"{quoted(text)} is read as a change to {' + '.join(load)}"
        table.doubts.add(
            SIGNED_LOAD,
            "{}, which the rows above the range leave on; if the piston was emptied, write the "
            "load without a sign",
            {int(table.grid.rows[first]): sign},
        )
    return load


def _has_lost_its_sign(table: Headed, cell: Cell) -> bool:
    return not table.grid.separator and isinstance(cell, int | float)


def _changed(
    load: list[str], text: str, pieces: Mapping[str, str], repeatable: set[str]
) -> list[str]:
    if not _is_signed(text) or text in pieces:
        return [] if text.casefold() == "vented" else _names(text, pieces)
    if sign_last := _SIGN_LAST.fullmatch(text):
        text = f"+{sign_last[1]}"
    changed, (_, *terms) = list(load), _TERM.split(text)
    for sign, term in zip(terms[::2], terms[1::2], strict=True):
        for name in _names(term, pieces):
            if (name in changed) != (sign == "+"):
                changed = [*changed, name] if sign == "+" else [n for n in changed if n != name]
            elif name not in repeatable:
                raise UnfitError(
                    f'{quoted(text)} {"adds" if sign == "+" else "takes off"} "{name}", but the '
                    f"load before is {' + '.join(load) or 'none'}; check this row and those above"
                )
    return changed


def _names(text: str, pieces: Mapping[str, str]) -> list[str]:
    names = split_load(text, pieces)
    for name in names:
        if numeric_form(name) not in pieces:
            raise UnfitError(
                f"no piece {quoted(name)} in the set; it has {listed(pieces.values(), 40)}. A "
                'change is written like "+c -a", with a space before each minus'
            )
    return [pieces[numeric_form(name)] for name in names]
