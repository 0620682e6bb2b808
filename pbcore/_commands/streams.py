"""Standard output and error, which may be closed, unbuffered or on a full disk."""

import contextlib
import errno
import io
import os
import sys
from typing import TextIO

_USUAL_WIDTH = 80
INTERRUPTED = "Interrupted; no file was left half written."


class _Closed(io.StringIO):
    def write(self, text: str) -> int:
        raise OSError(errno.EBADF, "it is closed")


def prepare(errors: str) -> None:
    """`errors` names the handler for characters that the console lacks."""
    sys.stdout, sys.stderr = sys.stdout or _Closed(), sys.stderr or _Closed()
    if isinstance(getattr(sys.stdout, "buffer", None), io.FileIO):
        # Unbuffered text ignores a write that the disk took only a part of.
        raw = io.FileIO(sys.stdout.fileno(), "w", closefd=False)
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(raw), sys.stdout.encoding)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=errors)


def tell(text: str) -> None:
    """Write to standard error. If that fails there is nowhere to say so, and the work goes on."""
    try:
        sys.stderr.write(text)
        sys.stderr.flush()
    except OSError:
        _abandon(sys.stderr)


def settle() -> None:
    """Drop what standard output could not take, or the flush at exit fails again."""
    try:
        sys.stdout.flush()
    except OSError:
        _abandon(sys.stdout)


def output_width() -> int:
    return _width(sys.stdout) or _USUAL_WIDTH


def error_width() -> int | None:
    """None for a file or a pipe, where each message stays on one line to be searched for."""
    return _width(sys.stderr)


def _width(stream: TextIO) -> int | None:
    with contextlib.suppress(ValueError):
        if (columns := int(os.environ.get("COLUMNS", ""))) > 0:
            return columns
    if not stream.isatty():
        return None
    with contextlib.suppress(OSError):
        return os.get_terminal_size(stream.fileno()).columns or _USUAL_WIDTH
    return _USUAL_WIDTH


def _abandon(stream: TextIO) -> None:
    with contextlib.suppress(OSError):
        descriptor = stream.fileno()
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
