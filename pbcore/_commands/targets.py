"""A command's output files: checked before the work, and accounted for after it."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from pbcore._commands import console
from pbcore._kernel.findings import Findings
from pbcore._kernel.mistakes import InputError, Place
from pbcore._tables.whole_files import check_target, real_path, try_target


class UnwritableError(Exception):
    """The arguments are right, but the system will not let the files be written."""


def check_targets(paths: Sequence[Path], inputs: Iterable[Path], findings: Findings) -> None:
    """Raise with every fault of the targets, and with those already in `findings`."""
    inputs, taken, unwritable = list(inputs), set(), []
    for path in paths:
        try:
            with findings.at(Place(str(path))):
                check_target(path, inputs)
                try_target(path)
        except OSError as error:
            unwritable.append(console.cannot_write(error))
        if (name := os.path.normcase(real_path(path))) in taken:
            findings.refuse(
                Place(str(path)),
                "two outputs would have this name; name them apart, with {job} for several jobs",
            )
        taken.add(name)
    if unwritable and not findings.problems:
        raise UnwritableError("\n".join([*unwritable, "Nothing was calculated or written."]))
    for message in unwritable:
        findings.refuse(Place(), message)
    findings.raise_if_any()


def write_all(writers: Mapping[Path, Callable[[], None]]) -> int:
    """One failure does not stop the other files. Gives the exit status."""
    written: list[Path] = []
    status = 0
    try:
        for path, write in writers.items():
            try:
                write()
                written.append(path)
            except InputError as error:
                console.complain(str(error))
                status = status or console.BAD_INPUT
            except OSError as error:
                console.complain(console.cannot_write(error))
                status = console.FAILURE
    finally:
        if unwritten := [path for path in writers if path not in written]:
            if written:
                console.complain(f"Written: {_names(written)}.")
            console.complain(f"Not written, and left as before: {_names(unwritten)}.")
    return status


def _names(paths: Iterable[Path]) -> str:
    return ", ".join(map(str, paths))
