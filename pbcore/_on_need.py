"""Public names whose modules load only when first used, so that an import costs little."""

import importlib
import sys
from collections.abc import Callable
from typing import Any


def getter(public: str, *private: str) -> Callable[[str], Any]:
    """The `__getattr__` of a public module, which finds the rest of its `__all__` in others.

    A name that is there on need must mean the same in each of them that has it.
    """

    def get(name: str) -> Any:
        if not name.startswith("__") and name in sys.modules[public].__all__:
            for module in map(importlib.import_module, private):
                if hasattr(module, name):
                    setattr(sys.modules[public], name, getattr(module, name))
                    return getattr(module, name)
        raise AttributeError(f"module {public!r} has no attribute {name!r}")

    return get


def lister(public: str) -> Callable[[], list[str]]:
    """The `__dir__` of such a module, for `help` and for an editor's completion."""
    return lambda: sorted({*vars(sys.modules[public]), *sys.modules[public].__all__})
