"""What floats at each point: the pieces that a load names, or a total mass."""

import math
import re
from typing import Any

import attrs
import numpy as np

from pbcore._balances.usual_keys import LOAD
from pbcore._balances.weights import Piece, WeightSet
from pbcore._jobs.files.literals import plain_name
from pbcore._jobs.reading.keys import read_option
from pbcore._kernel import limits
from pbcore._kernel.mistakes import UnfitError, listed, nearest, quoted
from pbcore._kernel.quantities.quantity import Component, Quantity
from pbcore._kernel.quantities.sources import Source
from pbcore._kernel.units.parsing import parse_unit
from pbcore._kernel.units.vocabulary import Unit
from pbcore._tables.load_texts import split_load
from pbcore._tables.schema import NO_UNIT
from pbcore._tables.words import numeric_form, text_of

_NOMINAL = 0.1
"""So far may a piece be from the amount that it is named for."""


def read_load(raw: Any, weights: WeightSet) -> list[str]:
    """The pieces that a load names."""
    if _is_list_of_pieces(raw, weights):
        return list(raw)
    by_form = {numeric_form(name): name for name in weights.pieces}
    names = []
    for typed in [raw] if isinstance(raw, str) else read_option(raw, LOAD):
        item = typed if numeric_form(typed) in by_form else plain_name(typed)  # As in load = 1e3.
        is_one = not isinstance(raw, str) and numeric_form(item) in by_form
        for written in [item] if is_one else split_load(item, by_form):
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
        if not mass.value or mass.written_unit.dimension != unit.dimension:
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
    if written[:1] in "-−–" and written[1:] in weights.pieces:
        return (
            f"{quoted(written)} takes a piece off; if each load of a table changes that of the row "
            'before, write cumulative = true beside "file"'
        )
    guess = nearest(written, weights.pieces, cutoff=0.75)
    hint = f'; did you mean "{guess}"? It has' if guess else "; it has"
    return (
        f"no piece {quoted(written)} in weights.{weights.name}{hint} {listed(weights.pieces, 40)}"
    )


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
