"""What equipment or a named quantity states anew, when a script builds it again."""

import contextlib
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from pbcore._api.objects import Equipment, QuantityKeys
from pbcore._api.translation import Translation
from pbcore._jobs.files.dotted_keys import is_within
from pbcore._jobs.reading.inputs.references import TO_QUANTITY, is_reference
from pbcore._jobs.reading.inputs.spreads import FORMS
from pbcore._kernel.mistakes import UnfitError

_OF_ITS_SIZE = (*FORMS, "k", "components")
"""The keys that together say how uncertain a quantity is."""


def restated_keys(keys: Collection[str], earlier: Any, later: Any) -> set[str]:
    """The keys that an object in `later` states otherwise than all its namesakes in `earlier`."""
    restated: set[str] = set()
    rebuilt = dict(_named_objects(later))
    originals = list(_named_objects(earlier)) if rebuilt else []
    for owner, item in rebuilt.items():
        own_keys = [key for key in keys if is_within(key, owner)]
        namesakes = [original for name, original in originals if name == owner]
        if not (own_keys and namesakes):
            continue
        befores, after = list(map(_statements, namesakes)), _statements(item)
        for key in own_keys:
            if all(_about(key, before) != _about(key, after) for before in befores):
                restated.add(key)
    return restated


def _named_objects(item: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(item, Equipment):
        yield f"{item.section}.{item.name}", item
        item = item.keys
    elif isinstance(item, QuantityKeys) and item.input:
        yield f"quantities.{item.input}", item
    if isinstance(item, Mapping | list):
        for part in item.values() if isinstance(item, Mapping) else item:
            yield from () if isinstance(part, str | float) else _named_objects(part)


def _statements(item: Any) -> dict[str, Any]:
    """All that an object states, by dotted key."""
    translation = Translation()
    with contextlib.suppress(UnfitError):  # The job reports it when it runs.
        translation.plain(item)
    return dict(_by_dotted_key(translation.named))


def _by_dotted_key(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, part in tree.items():
        if isinstance(part, Mapping):
            yield from _by_dotted_key(part, f"{prefix}{key}.")
        else:
            yield prefix + key, part


def _about(key: str, statements: Mapping[str, Any]) -> dict[str, Any]:
    """What is stated of a key, and of a named quantity that stands there."""
    parent, _, last = key.rpartition(".")
    places = [f"{parent}.{name}" for name in _OF_ITS_SIZE] if last in _OF_ITS_SIZE else [key]
    if isinstance(there := statements.get(key), str) and there.startswith(TO_QUANTITY):
        places.append(there.removeprefix("@"))
    return {
        stated_key: stated
        for stated_key, stated in statements.items()
        if any(is_within(stated_key, place) for place in places) or _covers(stated_key, stated, key)
    }


def _covers(stated_key: str, stated: Any, key: str) -> bool:
    """Whether what stands at `own` speaks for a key under it. A bare value has no uncertainty."""
    is_bare = isinstance(stated, str | int | float) and not is_reference(stated)
    return is_within(key, stated_key) and (not is_bare or key == f"{stated_key}.value")
