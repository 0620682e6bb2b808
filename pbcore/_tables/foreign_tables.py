"""How a plugin reads a kind of file as a table."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence

import attrs

from pbcore._kernel.quantities.holds_for import HoldsFor
from pbcore._kernel.quantities.papers import Papers


def _taking_a_code(warn: Callable[..., None]) -> Callable[..., None]:
    """A reader's test may pass a function of the message alone, such as a list's `append`."""
    try:
        inspect.signature(warn).bind("", code=None)
    except TypeError:
        return lambda message, code=None: warn(message)
    return warn


@attrs.frozen(slots=False)
class TableRequest:
    """A file that a job names as a table. `key` names it there, as "weights.steel.pieces" does.

    `sheet` is the job's choice, where a file may hold several tables. `columns` are the numbers
    that the table may give, each with its SI unit or with None for any. `basis` is the job's for
    a weight set, and else empty. `warn(message, code=...)` adds to the job's findings.
    """

    name: str
    content: bytes = attrs.field(repr=False)
    key: str
    sheet: str | int | None = None
    columns: Mapping[str, str | None] = attrs.field(factory=dict, kw_only=True)
    basis: str = attrs.field(default="", kw_only=True)
    warn: Callable[..., None] = attrs.field(
        default=lambda *_, **__: None, converter=_taking_a_code, kw_only=True, repr=False
    )


@attrs.frozen(slots=False)
class TableReader:
    """`rows(request)` gives the rows of a file whose name has this `ending`, headings first.

    A cell is text, a number or None, and is then read as a workbook's would be. A `ValueError`
    refuses the file with its message. If such files are certificates, `papers(request)` gives
    those of the standard, for where the job states none, and `holds_for(request)` gives the
    conditions of a table of corrections.
    """

    ending: str
    summary: str
    rows: Callable[[TableRequest], Iterable[Sequence[str | float | None]]]
    papers: Callable[[TableRequest], Papers] | None = attrs.field(default=None, kw_only=True)
    holds_for: Callable[[TableRequest], HoldsFor] | None = attrs.field(default=None, kw_only=True)

    @property
    def name(self) -> str:
        return self.ending.casefold()
