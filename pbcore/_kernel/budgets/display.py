"""How results print, show in a notebook and go to pandas."""

import importlib
from typing import Any


def printing() -> Any:
    """The one call from the kernel to a layer above it. It is made only to show a result."""
    return importlib.import_module("pbcore._outputs.printing")


class Displayed:
    __slots__ = ()

    def __str__(self) -> str:
        return str(printing().as_text(self))

    def _repr_html_(self) -> str | None:
        return str(printing().as_html(self))
