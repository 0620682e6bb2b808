"""Matching a table's keys to their declarations, and reading options."""

import datetime
import functools
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from pbcore._jobs.files.dates import read_date
from pbcore._jobs.files.entries import Entry
from pbcore._jobs.files.literals import name_of, plain_name
from pbcore._kernel.findings import Findings
from pbcore._kernel.instruments.declarations import Declaration, Option, is_required
from pbcore._kernel.mistakes import Place, UnfitError, listed, nearest, quoted, unknown

_WANTED = {str: "text in quotes", bool: "true or false", int: "a whole number", list: "a list"}


def flatten(
    entries: Iterable[tuple[str, Entry]],
    known: Collection[str],
    findings: Findings,
    unchecked: Collection[str] = (),
    texts: Collection[str] = (),
) -> dict[str, Entry]:
    """The entries by dotted key. Unknown keys are refused, except under an `unchecked` prefix.

    Each of `texts` is either a text or a table of further keys.
    """
    found: dict[str, Entry] = {}
    pending = list(entries)[::-1]
    while pending:
        key, entry = pending.pop()
        with findings.at(entry.place):
            if key in found:
                raise UnfitError("given twice; remove one")
            is_table = key in texts and isinstance(entry.raw, Mapping)
            if key in known and not (is_table or _holds_only_keys(key, entry, known)):
                found[key] = entry
            elif key in _tables_of(tuple(known)):
                pending += [(f"{key}.{name}", child) for name, child in entry.items()][::-1]
            elif not key.startswith(tuple(unchecked)):
                raise UnfitError(_unknown_key(key, entry.place, known))
    return found


@functools.lru_cache(maxsize=64)
def _tables_of(known: tuple[str, ...]) -> set[str]:
    """All that stands before a dot in these keys, such as "air" in "air.density"."""
    return {name[: dot.start()] for name in known for dot in re.finditer(r"\.", name)}


def _holds_only_keys(key: str, entry: Entry, known: Collection[str]) -> bool:
    """As `temperature.resistance = ...` does, where "temperature" is a key too."""
    names = entry.raw if isinstance(entry.raw, Mapping) else ()
    return bool(names) and all(f"{key}.{name}" in known for name in names)


def _unknown_key(key: str, place: Place, known: Collection[str]) -> str:
    fault, last = f"unknown key {quoted(key)}", key.rpartition(".")[2]
    if split := re.search(r"[^.]*[0-9]\.[0-9][^.]*$", place.key if key[:1].isdigit() else ""):
        return f'{fault}; TOML splits a name at its dot, so put it in quotes: "{split[0]}"'
    if last == "barometer_head" and last not in known:
        return f'{fault}; it needs an instrument with mode = "absolute-by-barometer"'
    if last.casefold() in ("uncertainty", "unc") and "U" in known:
        return f"{fault}; write u for a standard uncertainty, or U and k for an expanded one"
    if last in ("u", "U", "k", "uncertainty") and not nearest(key, known):
        return (
            f"{fault}; an uncertainty goes inside its quantity, as in "
            '{ value = "...", U = "...", k = 2 }'
        )
    return unknown("key", key, known, "Allowed", "; the manual's reference has them all")


def missing(declaration: Declaration) -> str:
    choices = (
        f": {listed(declaration.choices)}"
        if isinstance(declaration, Option) and declaration.choices
        else ""
    )
    return f"missing; add it ({declaration.help}{choices})"


def read_options(
    entries: Mapping[str, Entry], options: Iterable[Option], place: Place, findings: Findings
) -> dict[str, Any]:
    """Each option's value: as given, else its default. A refused one is None."""
    values: dict[str, Any] = {}
    for option in options:
        entry = entries.get(option.name)
        values[option.name] = None if entry else option.default
        with findings.at(entry.place if entry else place / option.name):
            if entry:
                values[option.name] = read_option(entry.raw, option)
            elif is_required(option):
                raise UnfitError(missing(option))
    return values


def read_option(raw: Any, option: Option) -> Any:
    if option.type is datetime.date:
        return read_date(raw)
    if option.type is list and isinstance(raw, str):
        return [name for name in re.split(r"[\s+,]+", raw) if name]
    if option.type is list and isinstance(raw, int | float) and not isinstance(raw, bool):
        return [as_name(raw)]
    if option.type is list and isinstance(raw, list | tuple):
        return [as_name(item) for item in raw]
    if option.type is str and isinstance(raw, int | float):
        raw = as_name(raw, allow_bool=True)
    if not isinstance(raw, option.type) or (isinstance(raw, bool) and option.type is not bool):
        raise UnfitError(f"found {quoted(raw)}; {_WANTED[option.type]} is needed")
    if option.choices:
        return _choice(raw, option)
    return int(raw) if isinstance(raw, int) and option.type is int else raw


def _choice(raw: object, option: Option) -> str:
    meanings = {**option.synonyms, **{choice: choice for choice in option.choices}}
    word = str(raw).strip().casefold()
    # A full stop ends an abbreviation, and a variation selector may follow an arrow.
    for spelling in (word, word.rstrip(".\ufe0e\ufe0f"), plain_name(raw)):
        if spelling in meanings:
            return meanings[spelling]
    guess = nearest(word, option.choices)
    hint = f'did you mean "{guess}"? Choose' if guess else "choose"
    raise UnfitError(f"{quoted(raw)} is not allowed; {hint} from: {listed(option.choices)}")


def as_name(raw: Any, allow_bool: bool = False) -> str:
    """A name that TOML or a spreadsheet may have turned into a number."""
    if isinstance(raw, bool) and allow_bool:
        return str(raw).lower()
    if isinstance(raw, bool) or not isinstance(raw, str | int | float):
        raise UnfitError(f"found {quoted(raw)}; a name is needed")
    return raw.strip() if isinstance(raw, str) else name_of(raw)
