"""The names of the pieces in the text of a load."""

import re
from collections.abc import Mapping, Sequence

from pbcore._kernel import limits
from pbcore._kernel.mistakes import UnfitError
from pbcore._tables.words import numeric_form

_DECIMAL_COMMA = re.compile(r"(?<![^\s+,])([0-9]+),([0-9]+)(?![^\s+,])")
_WORD = re.compile(r"[^\s+,]+|[+,]")


def split_load(text: str, pieces: Mapping[str, str]) -> list[str]:
    """The names in a load. Spaces, + and commas part them, and a name may hold those too.

    `pieces` has each name by its `numeric_form`.
    """
    text = _DECIMAL_COMMA.sub(lambda found: _one_piece_or_two(found, pieces), text)
    words = _WORD.findall(text)
    plain = [word for word in words if word not in "+,"]
    if all(numeric_form(word) in pieces for word in plain):
        return plain
    long_names = {tuple(_WORD.findall(name)): name for name in pieces.values()}
    long_names = {key: name for key, name in long_names.items() if len(key) > 1}
    if not long_names or len(words) > 8 * limits.PIECES:
        return plain
    phrases = [" ".join(phrase.split()) for phrase in re.split("[+,]", text) if phrase.strip()]
    if all(numeric_form(phrase) in pieces for phrase in phrases):
        return phrases
    ways = _ways_to_read(words, pieces, long_names)
    if len(ways) > 1:
        one, other = (" + ".join(way) for way in ways[:2])
        raise UnfitError(f'could be "{one}" or "{other}"; put a + between the pieces')
    if ways:
        return ways[0]
    return [p for p in phrases if not _ways_to_read(p.split(), pieces, long_names)]


def _ways_to_read(
    words: Sequence[str], pieces: Mapping[str, str], long_names: Mapping[tuple[str, ...], str]
) -> list[list[str]]:
    """Up to two ways in which the words make names of pieces."""
    lengths = sorted({len(key) for key in long_names}, reverse=True)
    ways_from: dict[int, list[list[str]]] = {len(words): [[]]}
    for start in reversed(range(len(words))):
        word, ways = words[start], []
        for length in lengths:
            if start + length <= len(words) and (
                name := long_names.get(tuple(words[start : start + length]))
            ):
                ways += [[name, *rest] for rest in ways_from[start + length]]
        if word in "+,":
            ways += ways_from[start + 1]
        elif numeric_form(word) in pieces:
            ways += [[word, *rest] for rest in ways_from[start + 1]]
        ways_from[start] = ways[:2]
    return ways_from[0]


def _one_piece_or_two(found: re.Match[str], pieces: Mapping[str, str]) -> str:
    """A spreadsheet with decimal commas writes the piece 2.5 as "2,5", and the piece 1 as "1,0"."""
    one = f"{found[1]}.{found[2]}"
    if numeric_form(one) not in pieces:
        is_start = any(name.startswith(f"{one} ") for name in pieces)  # As in "0.5 kg".
        return one if is_start else found[0]
    if all(numeric_form(name) in pieces for name in found.groups()):
        raise UnfitError(
            f'"{found[0]}" could be one piece or two; write "{one}" or "{found[1]} + {found[2]}"'
        )
    return one
