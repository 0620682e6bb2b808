"""The command while it is still importing its libraries, before any of it has run."""

import gc
import os
import signal
import sys
from types import FrameType

INTERRUPTED = "Interrupted; no file was left half written."


def guard() -> None:
    """A script that imports pbcore keeps its own settings, and its own handling of Ctrl-C."""
    if not _IS_THE_COMMAND:
        return
    gc.disable()  # Imports leave little garbage, so the search for it is wasted.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _leave)
    # Or NumPy's idle threads spin for much of a short job before they sleep.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")


def release() -> None:
    """From here on Ctrl-C raises KeyboardInterrupt, so that the command can tidy up."""
    if _IS_THE_COMMAND:
        gc.freeze()  # What is loaded stays, and need not be searched again, even at exit.
        gc.enable()
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _is_the_command() -> bool:
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":
        program = sys.orig_argv[-len(sys.argv)].removeprefix("-m")
    return program.replace("\\", "/").rpartition("/")[2] in ("pbcore", "pbcore.exe")


def _leave(number: int, frame: FrameType | None) -> None:
    """Not by an exception, which a library's import would report as a broken installation."""
    try:
        os.write(2, f"{INTERRUPTED}\n".encode())
    finally:
        os._exit(1)


_IS_THE_COMMAND = _is_the_command()  # Asked once, since "python -m" changes sys.argv as it starts.
