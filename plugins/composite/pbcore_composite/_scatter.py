"""How much one equilibrium of a pair scatters: in its zeroing, and again in each later use."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from pbcore.maths import Number
from pbcore.plugin import Feed, Input, Point, Side, Stage
from pbcore_composite._codes import ZERO_WITHOUT_SCATTER

REPEATABILITY = Input(
    "repeatability",
    "Pa",
    "The standard deviation of one equilibrium, if it is known beforehand",
    range=(0, 1e6),
    required=False,
    exact=True,
)
IN_USE = "equilibrium"
"""The name of the zeroed pair's term for the scatter of the equilibrium in use."""
_ARITHMETIC = 1e-12
"""Equilibria that differ by this part of the line pressure are the same."""


class ZeroScatter:
    """The largest counts: the scatter that was seen, that known, or the rows' stated errors.

    `of_zero` is the error of the mean. It stands in for the rows' stated errors, unless it
    `counts_stated_errors` beside them. `terms` names what the zeroed pair carries.
    """

    def __init__(
        self, stage: Stage, difference: Callable[[Point], Number], line_pressure: float
    ) -> None:
        pair, count = stage.side(), len(stage.rows)
        seen = float(np.std(stage.each(difference), ddof=1)) if count > 1 else 0.0
        known = _known(stage)
        deviation, dof = (seen, count - 1.0) if seen > known else (known, math.inf)
        # The pair's terms are in no row's difference, yet each equilibrium has their errors.
        of_pair = _per_point(pair, 0.0)
        of_parts = math.hypot(*(_per_point(part, line_pressure) for part in _parts_of(pair)))
        of_rows = math.sqrt(np.mean(stage.own_uncertainties(difference) ** 2))
        self.counts_stated_errors = deviation < math.hypot(of_rows, of_pair)
        u, dof_of_zero = (of_pair, math.inf) if self.counts_stated_errors else (deviation, dof)
        self.of_zero: Feed = stage.error(
            "repeatability", u / math.sqrt(count), "Pa", dof=dof_of_zero
        )
        lasting = math.hypot(of_pair, of_parts)
        in_use = math.sqrt(max(deviation**2 - lasting**2, 0.0))
        self.of_stage_terms = _of_stage_terms(pair, line_pressure)
        if self.of_stage_terms > in_use:
            in_use, dof = self.of_stage_terms, math.inf
        self.in_use = in_use if in_use > _ARITHMETIC * abs(line_pressure) else 0.0
        self.terms = [IN_USE] if self.in_use or IN_USE in pair.device.terms else []
        if self.terms:
            shared = self.of_zero if dof == dof_of_zero < math.inf else None
            stage.offer_term(IN_USE, self.in_use, 0.0, dof=dof, per_point=True, scatter_of=shared)
        if not (self.in_use or lasting or stage.has(REPEATABILITY.name)):
            shown = "one equilibrium shows" if count == 1 else "equilibria that all agree show"
            stage.warn(
                f"{shown} no scatter, so U lacks it, both for the zero and in use; repeat the "
                'equilibrium, or state its standard deviation, as in repeatability = "0.5 Pa"',
                code=ZERO_WITHOUT_SCATTER,
            )


def _known(stage: Stage) -> float:
    """As the stage states it, or else as an earlier zeroing of this pair found it."""
    if stage.has(REPEATABILITY.name):
        return float(stage.each(lambda point: point[REPEATABILITY.name]).max())
    earlier = stage.side().device.terms.get(IN_USE)
    return _size([earlier], 0.0) if earlier and len(stage.rows) == 1 else 0.0


def _parts_of(side: Side) -> list[Side]:
    return [inner for part in side.parts for inner in (part, *_parts_of(part))]


def _per_point(side: Side, pressure: float) -> float:
    """The u from an instrument's `per_point` terms, which it has in later use too."""
    return _size((term for name, term in side.device.terms.items() if name != IN_USE), pressure)


def _of_stage_terms(pair: Side, line_pressure: float) -> float:
    """The same from the terms that the zeroing alone states."""
    of_parts = (_size(part.stage_terms, line_pressure) for part in _parts_of(pair))
    return math.hypot(_size(pair.stage_terms, 0.0), *of_parts)


def _size(terms: Iterable[Any], pressure: float) -> float:
    errors = (error for term in terms for error in term.errors if error.source.per_point)
    return math.hypot(*(error.at(pressure) for error in errors))
