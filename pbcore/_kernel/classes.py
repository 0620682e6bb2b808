"""attrs' `frozen` and `define`, with the same behaviour and a quicker start.

attrs writes and compiles `__eq__`, `__hash__` and `__repr__` for every class as it is imported,
which took a fifth of the time of a budget. Here the classes share them; attrs does all the rest.
"""

import functools
import operator
import reprlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import attrs

__all__ = ["define", "frozen"]

Fields = list["attrs.Attribute[Any]"]


def _build(cls: type | None = None, /, **options: Any) -> Any:
    if cls is None:
        return functools.partial(_build, **options)
    lean: dict[str, Any] = options | {"eq": False, "repr": False}
    built: Any = attrs.define(cls, **lean)
    if options.get("repr", True) and "__repr__" not in vars(built):
        built.__repr__ = _repr
    if options.get("eq", True) and "__eq__" not in vars(built):
        compared = [field for field in attrs.fields(built) if field.eq]
        built.__eq__ = _equality(compared)
        built.__hash__ = _hash(compared) if options["frozen"] else None
    return built


def _equality(compared: Fields) -> Callable[[Any, Any], Any]:
    values = operator.attrgetter(*(field.name for field in compared))

    def equal(self: Any, other: Any) -> Any:
        return values(self) == values(other) if type(other) is type(self) else NotImplemented

    return equal


def _hash(compared: Fields) -> Callable[[Any], int]:
    values = operator.attrgetter(*(field.name for field in compared if field.hash is not False))
    return lambda self: hash(values(self))


@reprlib.recursive_repr()
def _repr(self: Any) -> str:
    shown = (field.name for field in attrs.fields(type(self)) if field.repr)
    fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in shown)
    return f"{type(self).__name__}({fields})"


if TYPE_CHECKING:
    from attrs import define, frozen
else:
    define = functools.partial(_build, frozen=False)
    frozen = functools.partial(_build, frozen=True, slots=False)
