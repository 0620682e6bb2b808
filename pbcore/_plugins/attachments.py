"""Records that travel inside certificates, whose formats only plugins know."""

from collections.abc import Callable, Iterable
from pathlib import PurePath

import attrs

from pbcore._kernel import limits
from pbcore._kernel.mistakes import UnfitError
from pbcore._tables.reader import File

RECORD_NAME = "pbcore-record.json"
"""The name under which a certificate carries its record."""
DRAFT = "draft"
"""The particular that marks the record of a certificate that is not yet issued."""
WITHHELD = "withheld."
"""Begins the name of an input that a record has only for its correlation with another."""
_MARKS = {b"%PDF-": "reports", b"<": "dcc"}


@attrs.frozen(slots=False)
class RecordReader:
    """`record(content)` gives the record inside a file whose name has this `ending`.

    It gives None if the file carries none. A `ValueError` refuses the file with its message.
    """

    ending: str
    summary: str
    record: Callable[[bytes], bytes | None]

    @property
    def name(self) -> str:
        return self.ending.casefold()


def unwrapped(file: File, readers: Iterable[RecordReader]) -> File:
    """The file, with the content of the record that it is or that it carries."""
    ending = PurePath(file.name).suffix.casefold()
    reader = next((candidate for candidate in readers if candidate.name == ending), None)
    start = file.content[:100].lstrip(b"\xef\xbb\xbf \t\r\n")
    if start.startswith(b"{"):  # A record may be saved under any name.
        return file
    if reader is None:
        _refuse_unread_certificate(file, start)
        return file
    try:
        content = reader.record(file.content)
    except ValueError as error:
        raise UnfitError(f'"{file.name}": {error}') from None
    except Exception as error:  # A damaged file can fail in any way.
        raise UnfitError(
            f'"{file.name}" cannot be read ({type(error).__name__}: {error}); ask for it again'
        ) from error
    if content is None:
        raise UnfitError(
            f'"{file.name}" carries no record; ask its lab for one made with attach_record = true '
            "under [certificate], or type its figures into the job",
            code="no-record",
        )
    if len(content) > limits.RECORD_BYTES:
        raise UnfitError(
            f'the record in "{file.name}" is over the limit of {limits.RECORD_BYTES // 2**20} MiB; '
            "ask its lab for a certificate with fewer points"
        )
    return attrs.evolve(file, content=content)


def _refuse_unread_certificate(file: File, start: bytes) -> None:
    for mark, plugin in _MARKS.items():
        if start.startswith(mark):
            raise UnfitError(
                f'"{file.name}" is no record, and no plugin reads one from it; for a certificate, '
                f'keep its ending, and from a clone of pbcore: pip install "./plugins/{plugin}"'
            )
