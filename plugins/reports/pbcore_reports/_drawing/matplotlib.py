"""Importing matplotlib whatever backend the environment names. Reports need none."""

import contextlib
import importlib
import os
import sys
import threading

_LOCK = threading.Lock()


def load_matplotlib() -> None:
    """Jupyter's MPLBACKEND reaches programs that lack that backend, and fails their import."""
    with _LOCK:
        if "matplotlib" in sys.modules:
            return
        backend = os.environ.pop("MPLBACKEND", None)
        try:
            matplotlib = importlib.import_module("matplotlib")
        finally:
            if backend is not None:
                os.environ["MPLBACKEND"] = backend
        if backend:
            with contextlib.suppress(
                ValueError
            ):  # The user's own plots still get it, if it exists.
                matplotlib.rcParams["backend"] = backend
