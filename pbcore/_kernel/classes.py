"""attrs' `frozen` and `define`, with the same behaviour and a quicker start.

attrs writes and compiles four methods for each class as it is imported, which would take a third
of the time of a budget. Here `__eq__`, `__hash__` and `__repr__` need no compiling, and attrs does
the rest of its work on a class only when that class is first used.
"""

import functools
import operator
import reprlib
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import attrs

__all__ = ["define", "frozen"]

_IN_PLACE: dict[str, Any] = {"slots": False, "auto_detect": False, "eq": False, "repr": False}
"""Without slots, attrs completes the class itself and makes no copy of it."""
_BUILDING = threading.RLock()


def _on_need(
    cls: Any = None, /, *, frozen: bool, eq: bool = True, repr: bool = True, kw_only: bool = False
) -> Any:
    if cls is None:
        return functools.partial(_on_need, frozen=frozen, eq=eq, repr=repr, kw_only=kw_only)

    required = [name for name in cls.__annotations__ if name not in vars(cls)]

    def build() -> None:
        for name in required:  # attrs would take it for a default.
            delattr(cls, name)
        attrs.define(cls, frozen=frozen, kw_only=kw_only, **_IN_PLACE)
        _list_fields(cls, [field.name for field in attrs.fields(cls) if not field.inherited])
        if eq:
            cls.__eq__, cls.__hash__ = _equality(cls), _hash(cls) if frozen else None

    _list_fields(cls, required)
    pending = ["__init__", "__attrs_attrs__"]
    pending += ["__eq__", "__hash__"] if eq else []
    pending += ["__setattr__"] if frozen else []
    for name in pending:
        setattr(cls, name, _Pending(cls, name, build))
    if repr and "__repr__" not in vars(cls):
        cls.__repr__ = _repr
    return cls


class _Pending:
    """Stands for a member of a class, and has the class built when that is first asked for."""

    def __init__(self, cls: type, name: str, build: Callable[[], None]) -> None:
        self._members, self._name, self._build = vars(cls), name, build

    def __get__(self, instance: Any, owner: type) -> Any:
        with _BUILDING:
            if self._members[self._name] is self:
                self._build()
        member = self._members[self._name]
        return member.__get__(instance, owner) if callable(member) else member


class _Field:
    """Lists a field on its class, as a slot would, for `dir`, `help` and mocks."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, instance: Any, owner: type) -> Any:
        if instance is None:
            return self
        raise AttributeError(f"{owner.__name__!r} object has no attribute {self._name!r}")


def _list_fields(cls: type, names: list[str]) -> None:
    for name in names:
        setattr(cls, name, _Field(name))


def _equality(cls: Any) -> Callable[[Any, Any], Any]:
    values = operator.attrgetter(*(field.name for field in attrs.fields(cls) if field.eq))

    def equal(self: Any, other: Any) -> Any:
        return values(self) == values(other) if type(other) is type(self) else NotImplemented

    return equal


def _hash(cls: Any) -> Callable[[Any], int]:
    hashed = (field.name for field in attrs.fields(cls) if field.eq and field.hash is not False)
    values = operator.attrgetter(*hashed)
    return lambda self: hash(values(self))


@reprlib.recursive_repr()
def _repr(self: Any) -> str:
    shown = (field.name for field in attrs.fields(type(self)) if field.repr)
    fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in shown)
    return f"{type(self).__name__}({fields})"


if TYPE_CHECKING:
    from attrs import define, frozen
else:
    define = functools.partial(_on_need, frozen=False)
    frozen = functools.partial(_on_need, frozen=True)
