"""What equipment or a named quantity states anew, when a script builds it again."""

import contextlib
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from pbcore._jobs.files.dotted_keys import is_within
from pbcore._jobs.script.changes import OF_A_QUANTITY
from pbcore._jobs.script.objects import Equipment, QuantityKeys
from pbcore._jobs.script.translation import Translation
from pbcore._kernel.mistakes import UnfitError


def restated_keys(keys: Collection[str], earlier: Any, later: Any) -> set[str]:
    """The keys that an object in `later` states otherwise than its namesake in `earlier` did."""
    restated: set[str] = set()
    rebuilt = dict(_named_objects(later))
    originals = dict(_named_objects(earlier)) if rebuilt else {}
    for owner in rebuilt.keys() & originals.keys():
        if own_keys := [key for key in keys if is_within(key, owner)]:
            before, after = _statements(originals[owner]), _statements(rebuilt[owner])
            restated |= {key for key in own_keys if _about(key, before) != _about(key, after)}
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
    """The statements that bear on a key. Those of a quantity count as a whole."""
    parent, _, last = key.rpartition(".")
    whole = parent if last in OF_A_QUANTITY else key
    return {
        own: stated
        for own, stated in statements.items()
        if is_within(own, whole) or is_within(whole, own)
    }
