"""Mistakes in users' input, and the places where they stand."""

import re
from collections.abc import Iterable

import attrs

_SHORT_LIST = 14


@attrs.frozen
class Place:
    """A key in a job file, or a cell in a table. `row` names in words the `rows` that are meant."""

    file: str = ""
    key: str = ""
    row: str = ""
    rows: tuple[int, ...] = attrs.field(default=(), eq=False, repr=False)

    def __truediv__(self, name: str) -> "Place":
        return Place(self.file, f"{self.key}.{name}" if self.key else name, self.row, self.rows)

    def __str__(self) -> str:
        separator = ", " if self.row else ": "
        return separator.join(part for part in (self.file, self.row, self.key) if part)


@attrs.frozen
class Problem:
    """One mistake: where it is, and what to do about it. Some have a `code` for programs."""

    place: Place
    message: str
    code: str = ""

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if str(self.place) else self.message


class InputError(Exception):
    """Bad input. `problems` lists every mistake that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)


def refusal(where: str, message: str) -> InputError:
    """The error to raise when a file, a template or a particular will not do."""
    return InputError(Problem(Place(where), message))


class UnfitError(ValueError):
    """A mistake found by code that does not know its place."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code

    def at(self, place: Place) -> Problem:
        return Problem(place, str(self), self.code)


class WaitingError(Exception):
    """A stage cannot be worked out yet, as its table is a blank form. That is no mistake."""


class ReportedError(Exception):
    """Work cannot go on because of a mistake that is already listed."""


def quoted(found: object) -> str:
    """What was found, short enough for a message."""
    if isinstance(found, dict | list):
        return "a table" if isinstance(found, dict) else "a list"
    text = str(found).lower() if isinstance(found, bool) else str(found)
    text = text if len(text) <= 60 else text[:57] + "..."
    return f'"{text}"' if isinstance(found, str) else text


def listed(names: Iterable[str], most: int = _SHORT_LIST) -> str:
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return (", ".join(names[:most]) + rest) or "none"


def nearest(name: str, known: Iterable[str], cutoff: float = 0.0) -> str | None:
    """The one known name of which `name` is a misspelling or an abbreviation.

    A name that merely looks alike means something else, and a user who took it would get a wrong
    number. So each word must be there, and each number and mark must be the same.

    >>> nearest("air.temprature", ["air.temperature"]), nearest("temperature", ["air.temperature"])
    ('air.temperature', None)
    """
    words = _words(name)
    candidates = {other: _words(other) for other in known}
    same = [other for other, spelling in candidates.items() if _run_on(spelling) == _run_on(words)]
    alike = [
        other
        for other, spelling in candidates.items()
        if _is_slip(words, spelling) and _likeness(name, other) >= cutoff
    ]
    found = same or alike
    return found[0] if len(found) == 1 else None


def unknown(
    what: str, name: object, known: Iterable[str], lead: str = "Known", rest: str = ""
) -> str:
    """The message for a name that does not exist: the cure if there is one, else a short list.

    `rest` says where to find the names that a long list leaves out.
    """
    known, fault = list(known), f"unknown {what} {quoted(name)}"
    if guess := nearest(str(name), known):
        return f'{fault}; did you mean "{guess}"?'
    owned = [other.rpartition(".") for other in known]
    whose = [
        f'the {owner}\'s is "{owner}.{last}"'
        for owner, _, last in owned
        if owner and nearest(str(name), [last])
    ]
    if whose:
        return f"{fault}; say whose it is: {listed(whose, 4)}"
    if len(known) <= _SHORT_LIST:
        return f"{fault}. {lead}: {listed(known)}"
    known.sort(key=lambda other: -_likeness(str(name), other))
    return f"{fault}. {lead}: {listed(known, _SHORT_LIST // 2)}{rest}"


def _likeness(first: str, second: str) -> float:
    import difflib

    return difflib.SequenceMatcher(None, first[:100].casefold(), second[:100].casefold()).ratio()


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+|[^\s._-]", name[:200].casefold())


def _run_on(words: list[str]) -> str:
    """Without the spaces between words, but 1.5 is still not 15."""
    return "".join(word if word.isalpha() else f" {word} " for word in words)


def _is_slip(typed: list[str], meant: list[str]) -> bool:
    if len(typed) != len(meant):
        return False
    # Beside a number, a short word is a unit or a mark: 10 psig is not 10 psi.
    shortest = 5 if any(word.isdigit() for word in typed) else 3
    return all(
        one == other
        or ((one + other).isalpha() and len(one) >= shortest and _is_misspelt(one, other))
        for one, other in zip(typed, meant, strict=True)
    )


def _is_misspelt(typed: str, meant: str) -> bool:
    """Cut short, with letters swapped, or with one letter wrong; two in a long word."""
    if meant.startswith(typed):
        return True
    if sorted(typed) == sorted(meant):
        return sum(a != b for a, b in zip(typed, meant, strict=True)) == 2
    if typed[0] != meant[0] or len(meant) < 4:
        return False
    import difflib

    changes = difflib.SequenceMatcher(None, typed, meant).get_opcodes()
    wrong = sum(max(i2 - i1, j2 - j1) for kind, i1, i2, j1, j2 in changes if kind != "equal")
    return wrong <= (2 if len(meant) >= 8 else 1)
