"""References such as "@quantities.NAME" and "@stages.NAME.RESULT"."""

from collections.abc import Iterable, Mapping
from typing import Any

from pbcore._jobs.files.dotted_keys import first_name
from pbcore._jobs.files.entries import Entry
from pbcore._kernel.mistakes import UnfitError, quoted, unknown

TO_STAGE, TO_QUANTITY = "@stages.", "@quantities."


def is_reference(raw: object) -> bool:
    return isinstance(raw, str) and raw.lstrip().startswith("@")


def references_in(raw: Any, named: Mapping[str, Entry]) -> list[str]:
    """Every reference in a declaration, and in the named quantities that it refers to."""
    found: dict[str, None] = {}
    pending = _references(raw)[::-1]
    while pending:
        if (reference := pending.pop()) not in found:
            found[reference] = None
            if entry := named.get(reference.removeprefix(TO_QUANTITY)):
                pending += _references(entry.raw)[::-1]
    return list(found)


def _references(raw: Any) -> list[str]:
    if isinstance(raw, str):
        return [raw.strip()] if is_reference(raw) else []
    if isinstance(raw, Mapping):
        raw = list(raw.values())
    if not isinstance(raw, list | tuple):
        return []
    candidates = [item for item in raw if not isinstance(item, str) or "@" in item]
    return [reference for item in candidates for reference in _references(item)]


def followed(entry: Entry, named: Mapping[str, Entry], met: set[str]) -> Entry:
    """The declaration, or the reference to a stage, at the end of a run of names.

    Each name on the way is added to `met`.
    """
    for _ in range(len(named) + 1):
        if not is_reference(entry.raw) or entry.raw.strip().startswith(TO_STAGE):
            return entry
        section, _, name = entry.raw.strip().partition(".")
        if f"{section}." != TO_QUANTITY:
            raise UnfitError(
                f'{quoted(entry.raw)} is no reference; write "@quantities.NAME" or '
                '"@stages.NAME.RESULT"'
            )
        if name not in named:
            raise UnfitError(unknown("quantity", name, named, "[quantities] has"))
        met.add(name)
        entry = named[name]
    raise UnfitError("these named quantities refer to each other in a loop; give one a value")


def stage_name(reference: str, names: Iterable[str]) -> str:
    """The stage that a reference begins with. A name may have dots, as a record's stages do."""
    return first_name(reference.removeprefix(TO_STAGE), names)
