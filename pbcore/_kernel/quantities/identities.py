"""When two inputs are one: in two stages, in two jobs, or in a job and a record."""

import hashlib
import json
import re
from collections.abc import Container, Iterable, Mapping
from typing import Any

import attrs

_DIGITS = 20
IDENTITY = re.compile(rf"(?<![0-9a-f])[0-9a-f]{{{_DIGITS}}}(?![0-9a-f])")
"""Finds identities inside longer names, such as that of one point's error."""
_ENCODER = json.JSONEncoder(sort_keys=True, default=str)
_AS_WRITTEN = (str, int, type(None))


def identity(*declaration: Any) -> str:
    """A name that depends on a declaration alone, and so is the same in every process.

    Records hold these names: what goes into one may never change.
    """
    return _hashed(_rounded(declaration))


def _hashed(rounded: Any) -> str:
    return hashlib.sha256(_ENCODER.encode(rounded).encode()).hexdigest()[:_DIGITS]


def _rounded(item: Any) -> Any:
    """Drop the last digits, in which "1 g" and "0.001 kg" may differ."""
    if isinstance(item, _AS_WRITTEN):
        return item
    if isinstance(item, float):
        return f"{item + 0.0:.12e}"
    if isinstance(item, list | tuple):
        return [part if type(part) is str else _rounded(part) for part in item]
    if isinstance(item, Mapping):
        return {str(key): _rounded(value) for key, value in item.items()}
    return item


def renamed(text: str, names: Mapping[str, str]) -> str:
    """The text with each identity in it replaced as `names` says."""
    return IDENTITY.sub(lambda found: names.get(found[0], found[0]), text)


def _plain_words(text: str) -> str:
    return " ".join(text.casefold().split())


@attrs.frozen
class Owner:
    """Whose an input is. A stage has no serial, but `uses` things that do, each by its name."""

    serial: str = attrs.field(default="", converter=_plain_words)
    lab: str = attrs.field(default="", converter=_plain_words)
    uses: Mapping[str, str] = attrs.Factory(dict)

    def differs_from(self, other: "Owner") -> bool:
        if self.serial and other.serial:
            return self.serial != other.serial
        if any(other.uses.get(name, serial) != serial for name, serial in self.uses.items()):
            return True
        return bool(self.lab and other.lab and self.lab != other.lab)

    def completed_by(self, other: "Owner") -> "Owner":
        return Owner(
            self.serial or other.serial, self.lab or other.lab, {**other.uses, **self.uses}
        )


@attrs.frozen
class Origin:
    """`alike` is the identity that a declaration has if its tables count as what was read."""

    alike: str
    owner: Owner = attrs.Factory(Owner)


@attrs.define
class Identities:
    """Every identity that a job has met. Those declared alike are one, unless their owners differ.

    An identity is the hash of the declaration, with a table counting as its bytes. Neither the
    owner nor `alike` is part of it, so that a record still joins a job that has gained a serial.
    """

    origins: dict[str, Origin] = attrs.Factory(dict)
    namesakes: dict[str, list[str]] = attrs.Factory(dict)

    def make(self, *declaration: Any, owner: Owner, as_read: Iterable[Any] = ()) -> str:
        """The identity of a declaration. `as_read` is the same with its tables' contents."""
        rounded = _rounded(declaration)
        exact, alike = _hashed(rounded), self._as_alike(_rounded(tuple(as_read)) or rounded)
        return self._admit(exact, Origin(exact if alike == rounded else _hashed(alike), owner))

    def owner_of(self, known_id: str) -> Owner:
        return self.origins[known_id].owner if known_id in self.origins else Owner()

    def adopt(self, strangers: Iterable[str], origins: Mapping[str, Origin]) -> dict[str, str]:
        """Take in another job's identities, and return the new names of those that need one."""
        names = {
            new_id: self._admit(new_id, origins.get(new_id) or Origin(new_id))
            for new_id in strangers
        }
        return {old_name: name for old_name, name in names.items() if name != old_name}

    def take_over(self, other: "Identities") -> bool:
        """Take in all of another's, unless one is declared like one of these by another owner."""
        if not self.namesakes.keys().isdisjoint(other.namesakes):
            return not self.adopt(other.origins, other.origins)
        self.origins |= other.origins
        self.namesakes |= {key: [*names] for key, names in other.namesakes.items()}
        return True

    def only(self, kept: Container[str]) -> "Identities":
        """The same, had it met none but these."""
        namesakes = {
            key: left
            for key, names in self.namesakes.items()
            if (left := [name for name in names if name in kept])
        }
        return Identities({n: origin for n, origin in self.origins.items() if n in kept}, namesakes)

    def _admit(self, proposed: str, origin: Origin) -> str:
        owner, keys = origin.owner, dict.fromkeys([proposed, origin.alike])
        namesakes = [other for key in keys for other in self.namesakes.get(key, ())]
        fitting = [other for other in namesakes if not self.owner_of(other).differs_from(owner)]
        if fitting:
            chosen = min(fitting, key=lambda other: self.owner_of(other).serial != owner.serial)
            known = self.origins[chosen]
            # A record of format 1 does not say what was read.
            alike = origin.alike if known.alike == chosen else known.alike
            self.origins[chosen] = Origin(alike, known.owner.completed_by(owner))
        else:
            chosen = (
                identity(proposed, attrs.asdict(owner)) if proposed in self.origins else proposed
            )
            self.origins[chosen] = origin
        for key in (*keys, chosen):
            if chosen not in self.namesakes.setdefault(key, []):
                self.namesakes[key].append(chosen)
        return chosen

    def _as_alike(self, rounded: Any) -> Any:
        if isinstance(rounded, str):
            return IDENTITY.sub(self._alike, rounded) if len(rounded) >= _DIGITS else rounded
        if isinstance(rounded, dict):
            return {key: self._as_alike(value) for key, value in rounded.items()}
        if not isinstance(rounded, list):
            return rounded
        parts = list(map(self._as_alike, rounded))
        if all(isinstance(part, str) and IDENTITY.match(part) for part in rounded):
            parts.sort()  # A list of sources is sorted by their identities.
        return parts

    def _alike(self, found: re.Match[str]) -> str:
        found_id = found[0]
        return self.origins[found_id].alike if found_id in self.origins else found_id
