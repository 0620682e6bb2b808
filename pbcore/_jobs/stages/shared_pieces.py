"""A piece cannot float on two pistons at once."""

import itertools

import numpy as np

from pbcore._jobs.stages.stage import Stage
from pbcore._kernel.codes import SHARED_ERROR
from pbcore._kernel.instruments.side import Side
from pbcore._kernel.instruments.weights import LoadFeed
from pbcore._kernel.mistakes import listed


def warn_of_shared_pieces(stage: Stage) -> None:
    """Named on both sides, a piece's error cancels, as that of two real pieces would not."""
    loaded = [side for side in stage.all_sides if isinstance(side.feeds.get("load"), LoadFeed)]
    for first, second in itertools.combinations(loaded, 2):
        if not (common := _common_pieces(first, second)):
            continue
        loads = zip(first.loads, second.loads, strict=True)
        twice = [common.intersection(one, other) for one, other in loads]
        if rows := np.flatnonzero(list(map(bool, twice))).tolist():
            stage.warn(
                f"{first.role.key('load')} and {second.role.key('load')} both hold "
                f"{listed(sorted(set().union(*twice)))}, whose error then cancels; if each side "
                "has its own, declare a weight set and parts for each",
                points=rows if len(rows) < len(twice) else (),
                code=SHARED_ERROR,
            )


def _common_pieces(first: Side, second: Side) -> set[str]:
    """Those of one set, and the parts that one instrument has inherited from the other."""
    one, other = first.device, second.device
    pieces = {name: own for name, own in one.own_parts.items() if own == other.own_parts.get(name)}
    if one.weights and other.weights and one.weights.id == other.weights.id:
        pieces |= one.weights.pieces
    return {name for name, piece in pieces.items() if piece.mass.stated}
