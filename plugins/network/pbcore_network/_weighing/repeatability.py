"""What the scatter of a piece's weighings gives to the uncertainty of their mean."""

import math
import operator
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from pbcore.plugin import SINGLE_READING, Feed, Point, Stage
from pbcore_network._weighing.codes import WEIGHINGS_DISAGREE
from pbcore_network._weighing.pieces import Piece

_MOST_SPREAD, _MOST_RELATIVE_SPREAD = 1e-6, 1e-4


@attrs.frozen
class Repeatability:
    """The scatter holds the errors of single readings, and stands in for them.

    Where it is the smaller, they count themselves, and there is no type A `error`.
    """

    error: Feed | None

    def view(self, point: Point) -> Point:
        return point.shared() if self.error else point.averaged()


def repeatabilities(
    stage: Stage, pieces: Sequence[Piece], masses: Sequence[np.ndarray]
) -> Iterator[Repeatability]:
    """`masses` has each piece's mass by each of its cycles."""
    reading = operator.itemgetter(pieces[0].cycles[0].key)
    stage.repeats([rows for piece in pieces for rows in _alike(piece)], stage.each(reading))
    stated = stage.own_uncertainties(reading)
    for index, (piece, found) in enumerate(zip(pieces, masses, strict=True)):
        _review(stage, piece, found, bool(stated[piece.rows].any()))
        count = len(found)
        variance = float(np.var(found, ddof=1)) if count > 1 else 0.0
        of_readings = sum(np.sum((stated[c.rows] * c.shares) ** 2) for c in piece.cycles) / count
        if variance <= of_readings:
            yield Repeatability(None)
        else:
            u = math.sqrt(variance / count)
            name = f"repeatability.{piece.name}"
            yield Repeatability(stage.error(name, u, "kg", index=index, dof=count - 1))


def _alike(piece: Piece) -> list[list[int]]:
    """The rows of the piece, and apart from them those of its standards."""
    shares = [pair for cycle in piece.cycles for pair in zip(cycle.rows, cycle.shares, strict=True)]
    sides = ([row for row, share in shares if share * sign > 0] for sign in (1, -1))
    return list(filter(None, sides))


def _review(stage: Stage, piece: Piece, masses: np.ndarray, has_row_errors: bool) -> None:
    key, spread = piece.cycles[0].key, float(np.ptp(masses))
    if spread > max(_MOST_SPREAD, _MOST_RELATIVE_SPREAD * masses.mean()):
        stage.warn(
            f'the weighings of "{piece.name}" differ by {spread * 1e3:.3g} g; check the piece, '
            f"the load and the {key} in these rows",
            points=piece.rows,
            code=WEIGHINGS_DISAGREE,
        )
    # An error that all the readings share cancels in their difference.
    is_covered = has_row_errors or (key == "difference" and stage.is_uncertain(key))
    if not spread and not is_covered:
        how = "was weighed once" if len(masses) == 1 else "shows no scatter"
        stage.warn(
            f'"{piece.name}" {how}, so U lacks the comparator; weigh it again, or state the '
            f'repeatability, as in {key} = {{ u = "0.1 mg", per_point = true }}',
            points=piece.rows,
            code=SINGLE_READING,
        )
