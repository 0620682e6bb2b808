"""The names of a set's pieces."""

from collections.abc import Iterable

from pbcore._kernel.mistakes import UnfitError
from pbcore._tables.words import numeric_form

UNREAD = object()
"""Stands for a piece of a faulty table, whose name still serves to check the loads."""


def check_name(name: str, earlier: Iterable[str]) -> None:
    if not name.strip():
        raise UnfitError("this piece has no name; give it one")
    for other in earlier:
        if numeric_form(other) == numeric_form(name):
            raise UnfitError(
                f'"{name}" repeats the name "{other}"; give each piece a name of its own'
            )
