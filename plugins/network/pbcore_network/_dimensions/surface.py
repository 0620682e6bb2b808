"""A piston or a bore, as it was measured along its generatrices."""

import collections
import operator
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from pbcore.maths import Number, total
from pbcore.plugin import Point, Stage

_SAME_PLACE = 9
"""Positions are told apart to this many decimals of a metre, whatever unit they were in."""
_ANY_ENDS = (0.0, 1.0)
"""The area of a straight gap does not depend on its length."""

Weights = Mapping[int, float]
"""What each row gives to the radius at one position."""


@attrs.frozen(eq=False)
class Generatrix:
    """`rows` has the indices of the rows at each of its rising `positions`."""

    positions: np.ndarray
    rows: Sequence[Sequence[int]]

    def weights(self, position: float) -> Weights:
        """None beyond its ends."""
        if not self.positions[0] <= position <= self.positions[-1]:
            return {}
        above = int(np.searchsorted(self.positions, position))
        shares = {above: 1.0}
        if self.positions[above] != position:
            low, high = self.positions[above - 1 : above + 1]
            along = float((position - low) / (high - low))
            shares = {above - 1: 1 - along, above: along}
        return {
            row: share / len(self.rows[place])
            for place, share in shares.items()
            for row in self.rows[place]
        }


class Surface:
    """`key` names its column. Rows that leave that blank belong to the other surface alone.

    With no positions, each row holds from one end of the gap to the other.
    """

    def __init__(self, stage: Stage, name: str) -> None:
        self.name, self.key = name, _key_of(stage, name)
        self._radii = stage.each(self.radius)
        self.rows: list[int] = np.flatnonzero(~np.isnan(self._radii)).tolist()
        if stage.has("position"):
            positions = stage.each(operator.itemgetter("position")).round(_SAME_PLACE)
            places = [(row, float(positions[row])) for row in self.rows]
        else:
            places = [(row, end) for row in self.rows for end in _ANY_ENDS]
        self.positions = np.unique([position for _, position in places])
        if len(self.positions) < 2:
            raise stage.refusal(
                "a profile needs values at two positions at least; add rows. For a straight gap, "
                "give a value and no position",
                self.key,
            )
        names, seen = stage.option("generatrix"), collections.Counter[float]()
        traces: dict[object, dict[float, list[int]]] = {}
        for row, position in places:
            seen[position] += 1  # Unnamed, the nth row at a position is of the nth generatrix.
            trace = traces.setdefault(names[row] if names else seen[position], {})
            trace.setdefault(position, []).append(row)
        self.generatrices = [
            Generatrix(np.array(sorted(trace)), [trace[place] for place in sorted(trace)])
            for trace in traces.values()
        ]

    def radius(self, point: Point) -> Number:
        return point[self.key] / 2 if self.key.endswith("_diameter") else point[self.key]

    @property
    def repeats(self) -> list[int]:
        """The rows that differ from another at the same position of the same generatrix."""
        places = (list(rows) for line in self.generatrices for rows in line.rows)
        return sorted({row for rows in places if np.ptp(self._radii[rows]) for row in rows})

    def weights(self, position: float) -> Weights:
        """Those of the mean of the generatrices that reach this position."""
        reaching = [found for line in self.generatrices if (found := line.weights(position))]
        return {row: share / len(reaching) for shares in reaching for row, share in shares.items()}

    def radii(self, points: Sequence[Point], weights: Sequence[Weights]) -> list[Number]:
        """The radius that each of the weights gives, in the points' kind of number."""
        rows = {row for shares in weights for row in shares}
        measured = {row: self.radius(points[row]) for row in sorted(rows)}
        return [total(share * measured[row] for row, share in shares.items()) for shares in weights]

    def profiles(self, positions: np.ndarray) -> np.ndarray:
        """A row of plain radii for each generatrix, NaN beyond its ends."""
        return np.array(
            [
                np.interp(
                    positions,
                    line.positions,
                    [self._radii[list(rows)].mean() for rows in line.rows],
                    left=np.nan,
                    right=np.nan,
                )
                for line in self.generatrices
            ]
        )


def _key_of(stage: Stage, name: str) -> str:
    radius, diameter = f"{name}_radius", f"{name}_diameter"
    if stage.has(radius) and stage.has(diameter):
        raise stage.refusal(
            f"is given beside {radius}; give the values and their uncertainty under one of the two",
            diameter,
        )
    if not (stage.has(radius) or stage.has(diameter)):
        raise stage.refusal(f"missing; add it or {diameter}, as a key or a column", radius)
    return radius if stage.has(radius) else diameter
