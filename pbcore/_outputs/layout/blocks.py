"""The pieces of a document. Their text is final, and is plain text in every format."""

import re
from collections.abc import Callable, Sequence

import attrs

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    """The text without control characters, which a terminal would obey."""
    return _CONTROLS.sub("\ufffd", text.replace("\r\n", "\n"))


@attrs.frozen(slots=False)
class Heading:
    text: str
    level: int = 2


@attrs.frozen(slots=False)
class Paragraph:
    text: str
    strong: bool = False


@attrs.frozen(slots=False)
class GridColumn:
    """A `detail` may move to a second line where room is short.

    Where the cells name inputs in words, `keys` has the key of each.
    """

    heading: str
    unit: str
    cells: Sequence[str]
    numeric: bool = True
    detail: bool = False
    keys: Sequence[str] = ()


@attrs.frozen(slots=False)
class Grid:
    title: str
    columns: Sequence[GridColumn]
    note: str = ""

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


Block = Heading | Paragraph | Grid


def respelled(block: Block, spell: Callable[[str], str]) -> Block:
    """The block with `spell` applied to all its text."""
    if not isinstance(block, Grid):
        return attrs.evolve(block, text=spell(block.text))
    columns = [
        attrs.evolve(
            column,
            heading=spell(column.heading),
            unit=spell(column.unit),
            cells=list(map(spell, column.cells)),
        )
        for column in block.columns
    ]
    return Grid(spell(block.title), columns, spell(block.note))


def cell_text(cell: object) -> str:
    return " ".join(cell) if isinstance(cell, list) else "" if cell is None else str(cell)
