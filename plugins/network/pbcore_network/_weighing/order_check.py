"""Whether a piece's readings rise and fall as the stated order says."""

import operator
from collections.abc import Sequence

import numpy as np

from pbcore.plugin import Stage
from pbcore_network._weighing.codes import OTHER_ORDER
from pbcore_network._weighing.cycles import ORDERS
from pbcore_network._weighing.pieces import Piece

_FAR_BETTER = 10
"""Another order is believed if it leaves this many times less scatter."""
_LEAST_DIGITS = 20
"""A difference of fewer last digits may follow any order by chance."""


def review_order(stage: Stage, pieces: Sequence[Piece]) -> None:
    if not (stated := stage.option("order")):
        return
    readings = stage.each(operator.itemgetter("reading"))
    least = _LEAST_DIGITS * _last_digit(readings)
    for piece in pieces:
        cycles = readings[piece.rows].reshape(-1, len(stated))
        if cycles.size < len("ABBA"):  # Any order explains three readings.
            continue
        fits = {order: _fit(cycles, order) for order in (*ORDERS, "ABAB")}
        best = min(fits, key=lambda order: fits[order][1])
        difference, scatter = fits[best]
        if best != stated and abs(difference) > least and fits[stated][1] > _FAR_BETTER * scatter:
            cure = f'write order = "{best}"' if best in ORDERS else "give the differences instead"
            stage.warn(
                f'the readings of "{piece.name}" follow the order {best}, not {stated}, so its '
                f"mass is wrong; check the order of the rows, or {cure}",
                "order",
                piece.rows,
                code=OTHER_ORDER,
            )


def _fit(cycles: np.ndarray, order: str) -> tuple[float, float]:
    """B − A and the scatter that it leaves, with a steady drift and a zero for each cycle."""
    steps = np.arange(cycles.size).reshape(cycles.shape)
    is_piece = np.resize([letter == "B" for letter in order], cycles.shape)
    *columns, readings = (
        (each - each.mean(axis=1, keepdims=True)).ravel() for each in (is_piece, steps, cycles)
    )
    design = np.column_stack(columns)
    found = np.linalg.lstsq(design, readings, rcond=None)[0]
    return float(found[0]), float(np.std(readings - design @ found))


def _last_digit(readings: np.ndarray) -> float:
    """The largest power of ten, from 1 g to 1 ng, of which all the readings are multiples."""
    for digit in np.logspace(-3, -12, 10):
        if np.allclose(readings / digit, np.round(readings / digit), rtol=0, atol=1e-5):
            break
    return float(digit)
