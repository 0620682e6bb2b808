"""What the job says about reading a table."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import attrs

from pbcore._jobs.tables.addresses import Area
from pbcore._kernel.classes import frozen


@frozen
class TableFile:
    """A table as a job names it. `columns` maps the lab's headings, or letters, to keys."""

    folder: Path
    file: object
    sheet: str | int | None = None
    range: Area | None = None
    heading: bool = True
    columns: Mapping[str, str] = attrs.Factory(dict)
    series: Mapping[str, str] = attrs.Factory(dict)
    ignore: Sequence[str] = ()
    ignore_rows: Collection[int] = ()
    keep_rows: Collection[int] = ()
    fill_down: Sequence[str] = ()
    encoding: str | None = None
    decimal: str | None = None
    may_be_blank: bool = False
