"""The command's start, while it is still importing its libraries."""

import gc
import os
import signal
from types import FrameType

from pbcore._commands.streams import INTERRUPTED


def launch() -> int:
    gc.disable()  # Imports leave little garbage, so the search for it is wasted.
    if is_usual := signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _leave)
    # Or NumPy's idle threads spin for much of a short job before they sleep.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    from pbcore._commands.main import main

    gc.freeze()  # What is loaded stays, and need not be searched again, even at exit.
    gc.enable()
    if is_usual:  # From here on Ctrl-C raises KeyboardInterrupt, so that the command can tidy up.
        signal.signal(signal.SIGINT, signal.default_int_handler)
    return main()


def _leave(number: int, frame: FrameType | None) -> None:
    """Not by an exception, which a library's import would report as a broken installation."""
    try:
        os.write(2, f"{INTERRUPTED}\n".encode())
    finally:
        os._exit(1)
