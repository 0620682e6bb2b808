"""Printing, on consoles with or without Unicode."""

import codecs
import errno
import re
import sys
import textwrap
import time
import unicodedata
from collections.abc import Iterable
from typing import TextIO

from pbcore._commands import streams
from pbcore._outputs.layout.blocks import Block, printable

BAD_INPUT, FAILURE = 2, 1

_STAND_INS = {
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "−": "-",
    "─": "-",
    "·": "*",
    "×": "x",
    "°": "deg",
    "µ": "u",
    "∞": "inf",
    "²": "^2",
    "³": "^3",
    "√": "sqrt",
    "λ": "lambda",
    "α": "alpha",
    "ρ": "rho",
    "θ": "theta",
    "σ": "sigma",
    "δ": "d",
    "Δ": "D",
    "Ω": "ohm",
    "Σ": "sum",
    "…": "...",
}
_QUIET_SECONDS = 1.0
_NARROWEST = 30
_INDENT = "  "


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_ascii, error.object[error.start : error.end])), error.end


def _ascii(character: str) -> str:
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _STAND_INS.get(character) or bare or "?"


def prepare() -> None:
    codecs.register_error("pbcore", _stand_in)
    streams.prepare("pbcore")


def _as_printed(text: str, stream: TextIO) -> str:
    encoding = stream.encoding or "utf-8"
    return printable(text).encode(encoding, "pbcore").decode(encoding)


def show(blocks: Iterable[Block]) -> None:
    """Stand-ins go in before the layout, so that the columns stay in line."""
    from pbcore._outputs.text import blocks_text

    width = max(streams.output_width(), 60)
    sys.stdout.write(blocks_text(blocks, width, lambda text: _as_printed(text, sys.stdout)))


def complain(text: str) -> None:
    lines = _as_printed(text, sys.stderr).split("\n")
    if width := streams.error_width():
        lines = [_wrapped(line, max(width, _NARROWEST)) for line in lines]
    streams.tell("\n".join(lines) + "\n")


def _wrapped(line: str, width: int) -> str:
    """A short quotation stays on one line, so that it can be copied into the job."""

    def tied(quotation: re.Match[str]) -> str:
        is_short = len(quotation[0]) < width // 2
        return quotation[0].replace(" ", "\0") if is_short else quotation[0]

    wrapper = textwrap.TextWrapper(
        width, subsequent_indent=_INDENT, break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill(re.sub('"[^"]*"', tied, line)).replace("\0", " ")


def cannot_write(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        cure = "make room, there and in the temporary folder"
    elif not error.filename:
        cure = "send it to a file or to the screen"
    elif error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY):
        cure = "close it in Excel or any other program, or check that you may write there"
    else:
        cure = "choose another name or folder"
    return f"cannot write {error.filename or 'the output'}: {error.strerror or error}; {cure}"


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        complain(f"warning: {warning}")


class TrialCounter:
    """Tells how far Monte Carlo has come, once a run has gone on for a while."""

    def __init__(self) -> None:
        self._next = time.monotonic() + _QUIET_SECONDS
        self._open_line = False

    def __call__(self, done: int, total: int | None) -> None:
        if (now := time.monotonic()) >= self._next:
            self._open_line = sys.stderr.isatty()
            self._next = now + (0.2 if self._open_line else 5.0)
            goal = f"of {total} trials ({100 * done // total} %)" if total else "trials, adaptive"
            end = "\r" if self._open_line else "\n"
            streams.tell(f"Monte Carlo: {done} {goal}{end}")

    def close(self) -> None:
        if self._open_line:
            streams.tell(" " * 60 + "\r")
