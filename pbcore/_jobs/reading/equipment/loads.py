"""What floats at each point: the pieces that a load names, or a total mass."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from pbcore._jobs.files.literals import plain_name
from pbcore._jobs.reading.keys import read_option
from pbcore._jobs.tables.schema import NO_UNIT
from pbcore._jobs.tables.words import numeric_form, text_of
from pbcore._kernel import limits
from pbcore._kernel.instruments.usual_keys import LOAD
from pbcore._kernel.instruments.weights import Piece, WeightSet
from pbcore._kernel.mistakes import UnfitError, listed, nearest, quoted
from pbcore._kernel.quantities.quantity import Component, Quantity
from pbcore._kernel.quantities.sources import Source
from pbcore._kernel.units.parsing import parse_unit
from pbcore._kernel.units.vocabulary import Unit

_DECIMAL_COMMA = re.compile(r"(?<![^\s+,])([0-9]+),([0-9]+)(?![^\s+,])")
_NOMINAL = 0.1
"""So far may a piece be from the amount that it is named for."""
_WORD = re.compile(r"[^\s+,]+|[+,]")


def read_load(raw: Any, weights: WeightSet) -> list[str]:
    """The pieces that a load names."""
    if _is_list_of_pieces(raw, weights):
        return list(raw)
    by_form = {numeric_form(name): name for name in weights.pieces}
    names = []
    for typed in [raw] if isinstance(raw, str) else read_option(raw, LOAD):
        item = typed if numeric_form(typed) in by_form else plain_name(typed)  # As in load = 1e3.
        is_one = not isinstance(raw, str) and numeric_form(item) in by_form
        for written in [item] if is_one else _split(item, by_form):
            name = by_form.get(numeric_form(written))
            if name is None:
                raise UnfitError(_no_such_piece(written, weights))
            if name in names:
                raise UnfitError(f'names the piece "{name}" twice; a piece can be loaded once')
            names.append(name)
    return names


def _is_list_of_pieces(raw: Any, weights: WeightSet) -> bool:
    """Whether it names each once and exactly, which leaves nothing to interpret."""
    if not isinstance(raw, list | tuple) or not all(type(name) is str for name in raw):
        return False
    return len(weights.pieces.keys() & raw) == len(raw)


def check_amount(raw: Any, weights: WeightSet, key: str, heading: str, unit: Unit) -> None:
    """Under a heading with a unit, a number names a piece only if the piece is that much."""
    text = text_of(raw[0] if isinstance(raw, tuple) and len(raw) == 1 else raw)
    if not re.fullmatch(r"[0-9]+([.,][0-9]+)?", text):
        return
    number = text.replace(",", ".")
    by_form = {numeric_form(name): piece.mass for name, piece in weights.pieces.items()}
    if mass := by_form.get(numeric_form(number)):
        if not mass.value or mass.unit.dimension != unit.dimension:
            return
        if math.isclose(mass.value, float(number) * unit.factor, rel_tol=_NOMINAL):
            return
    cures = []
    if unit.dimension == parse_unit("kg").dimension:
        total = f"{key.removesuffix('load')}mass"
        cures.append(f'If it is all that floats, write columns = {{ "{heading}" = "{total}" }}')
    if all(numeric_form(name) in by_form for name in text.split(",")):
        cures.append(f'If it names pieces, write columns = {{ "{heading}" = "{key} [{NO_UNIT}]" }}')
    raise UnfitError(
        ". ".join([f"no piece of weights.{weights.name} is named for {text} {unit.text}", *cures])
        + ("" if cures else f"; it has {listed(weights.pieces, 40)}")
    )


def _no_such_piece(written: str, weights: WeightSet) -> str:
    guess = nearest(written, weights.pieces, cutoff=0.75)
    hint = f'; did you mean "{guess}"? It has' if guess else "; it has"
    return (
        f"no piece {quoted(written)} in weights.{weights.name}{hint} {listed(weights.pieces, 40)}"
    )


def _split(text: str, pieces: Mapping[str, str]) -> list[str]:
    """The names in a load. Spaces, + and commas part them, and a name may hold those too."""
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


def with_totals(
    weights: WeightSet, masses: np.ndarray, unit: Unit
) -> tuple[WeightSet, list[list[str]], np.ndarray]:
    """The set with a piece for each distinct total, those loads, and which each point has."""
    totals, choice = np.unique(masses, return_inverse=True)
    if len(totals) > limits.TOTAL_MASSES:
        raise UnfitError(
            f"a stage may have {limits.TOTAL_MASSES} different totals at most; give a steady "
            'one, and the rest as "trim"'
        )
    names = {total: f"total {total / unit.factor:.15g} {unit.text}" for total in totals.tolist()}
    pieces = {name: _total_piece(weights, total, unit) for total, name in names.items() if total}
    loads = [[name] if total else [] for total, name in names.items()]
    return attrs.evolve(weights, pieces={**weights.pieces, **pieces}), loads, choice


def _total_piece(weights: WeightSet, value: float, unit: Unit) -> Piece:
    stated = weights.total or Piece(Quantity(None, unit))
    spreads: dict[Source, float] = {}
    for error in stated.mass.errors:
        spreads[error.source] = math.hypot(spreads.get(error.source, 0.0), error.at(value))
    errors = tuple(Component(source, u) for source, u in spreads.items())
    return attrs.evolve(stated, mass=Quantity(value, unit, errors, stated.mass.place))
