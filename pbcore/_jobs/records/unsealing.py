"""The JSON of a record, checked for damage and brought up to today's format."""

import contextlib
import json
from collections.abc import Iterator
from typing import Any

from pbcore._jobs.records.fields import typed
from pbcore._jobs.records.format import FORMAT, KIND, checksum
from pbcore._jobs.records.migration import migrate
from pbcore._kernel.findings import Findings
from pbcore._kernel.mistakes import UnfitError
from pbcore._tables.reader import File, decode


def unsealed(file: File) -> dict[str, Any]:
    """Call it, and read what it gives, within `as_damage`."""
    data = typed(json.loads(decode(file, Findings())), dict)
    if data.get("kind") != KIND:
        raise UnfitError(
            f'"{file.name}" is not a record; write one with "pbcore run JOB --save FILE", not '
            "with --json"
        )
    if typed(data["format"], int) > FORMAT:
        raise UnfitError(
            f'"{file.name}" has record format {data["format"]}, newer than this pbcore reads '
            f"({FORMAT}); upgrade pbcore"
        )
    if data["sha256"] != checksum(data):
        raise ValueError("its content does not match its checksum")
    migrate(data)
    return data


@contextlib.contextmanager
def as_damage(file: File) -> Iterator[None]:
    try:
        yield
    except UnfitError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise UnfitError(
            f'the record "{file.name}" is damaged ({reason[:120]}); restore it from a backup, or '
            "run its job again with --save"
        ) from None
