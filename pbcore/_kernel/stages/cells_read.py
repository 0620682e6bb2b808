"""The account of which cells of a table were read."""

from collections.abc import Mapping, Sequence

import attrs


@attrs.frozen(slots=False)
class CellsRead:
    """The cells that a job's `key` took from a table file.

    `sheet` is "" for a text file. `range` runs from the headings to the last reading, and
    `skipped_rows` are the rows within it that gave none. `columns` has each key's letters.
    """

    key: str
    file: str
    sheet: str
    range: str
    columns: Mapping[str, Sequence[str]]
    skipped_rows: Sequence[int]
