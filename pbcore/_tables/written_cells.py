"""Numbers as people write them: with the mark of a footnote, or in brackets for a negative."""

import re
from collections.abc import Mapping

import attrs

from pbcore._tables import footnotes, words
from pbcore._tables.cell_kinds import RichText
from pbcore._tables.grid import CellGrid
from pbcore._tables.headers import ColumnHeading
from pbcore._tables.heading_units import bare_unit
from pbcore._tables.schema import DIRECTION, Schema

_IN_BRACKETS = re.compile(r"[(（] *([.,]?\d[^()（）]*?) *[)）]([^()]*)")
_TYPED_MARK = re.compile(r"(?<=\d)(?: \(?\d\)| ?\[\d\])$")
"""Not that of 5.02(1), which is a number with its uncertainty."""


@attrs.frozen
class Rewritten:
    """A cell that is read as `cell`. It was a negative in brackets, or had a footnote's mark."""

    written: str
    cell: str
    is_negative: bool = False
    is_doubtful: bool = True


def rewritten_cells(
    grid: CellGrid, start: int, headings: Mapping[int, ColumnHeading], schema: Schema
) -> dict[tuple[int, int], Rewritten]:
    """By index and column, the cells below the headings that are not read as they stand."""
    found = {}
    for column, heading in headings.items():
        for index, text in grid.texts(column, _may_be_marked) if heading.is_read else ():
            change = _rewritten(text, heading, schema) if index >= start else None
            is_subheading = change and change.is_negative and _is_subheading(grid, index, start)
            if change and not is_subheading:
                found[index, column] = change
    return found


def _may_be_marked(text: str) -> bool:
    return not text.isascii() or ")" in text or "]" in text or "*" in text


def _rewritten(text: str, heading: ColumnHeading, schema: Schema) -> Rewritten | None:
    if heading.spread or heading.key in schema.numbers:
        return _number(text, may_be_negative=not heading.spread)
    bare = footnotes.without_footnotes(text)
    if bare != text and bare and (heading.piece or heading.key == DIRECTION):
        return Rewritten(text, bare)
    # A name may have a raised part, and is then spelt as if it were level.
    name = text.flat if isinstance(text, RichText) else text
    if bare != text and heading.key and heading.key in schema.pieces:
        is_load, is_bare_load = (schema.share_of_pieces(heading.key, n) == 1 for n in (name, bare))
        if is_bare_load and (name != text or not is_load):
            return Rewritten(text, name if is_load else bare)
    return Rewritten(text, name, is_doubtful=False) if name != text else None


def _number(text: str, may_be_negative: bool) -> Rewritten | None:
    bare = re.sub(" +", " ", footnotes.without_footnotes(text))
    bare = _TYPED_MARK.sub("", bare)
    if (brackets := _IN_BRACKETS.fullmatch(bare)) and may_be_negative:
        number = f"{brackets[1]} {brackets[2].strip()}".strip()
        if words.is_number(number) and not re.match("1 ?/", number):
            return Rewritten(text, f"-{number}", is_negative=True)
    is_value = words.is_number(bare) or words.is_nothing(bare) or bare_unit(bare)
    is_sum = re.match(r"[-+−.,]?[0-9]", text) and not words.is_prose(bare)
    has_mark = bare.split() != text.split()
    return Rewritten(text, bare) if bare and has_mark and (is_value or is_sum) else None


def _is_subheading(grid: CellGrid, index: int, start: int) -> bool:
    """A row of units may have "(1)" among them, and a form numbers its columns (1), (2), (3)."""
    if index > start + 2:
        return False
    cells = [words.text_of(cell) for cell in grid.row(index).values()]
    counts_up = len(cells) > 1 and cells == [f"({n + 1})" for n in range(len(cells))]
    return counts_up or ("(1)" in cells and any(bare_unit(c) for c in cells if c != "(1)"))
