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
    """`key` names its column. Rows that leave that blank belong to the other surface alone."""

    def __init__(self, stage: Stage, key: str) -> None:
        self.key, self.name = key, key.removesuffix("_radius")
        self._radii = stage.each(operator.itemgetter(key))
        self.rows: list[int] = np.flatnonzero(~np.isnan(self._radii)).tolist()
        positions = stage.each(operator.itemgetter("position")).round(_SAME_PLACE)
        self.positions = np.unique(positions[self.rows])
        if len(self.positions) < 2:
            raise stage.refusal("a profile needs radii at two positions at least; add rows", key)
        names, seen = stage.option("generatrix"), collections.Counter[float]()
        traces: dict[object, dict[float, list[int]]] = {}
        for row in self.rows:
            position = float(positions[row])
            seen[position] += 1  # Unnamed, the nth row at a position is of the nth generatrix.
            trace = traces.setdefault(names[row] if names else seen[position], {})
            trace.setdefault(position, []).append(row)
        self.generatrices = [
            Generatrix(np.array(sorted(trace)), [trace[place] for place in sorted(trace)])
            for trace in traces.values()
        ]

    @property
    def repeats(self) -> list[int]:
        """The rows that differ from another at the same position of the same generatrix."""
        places = (list(rows) for line in self.generatrices for rows in line.rows)
        return sorted(row for rows in places if np.ptp(self._radii[rows]) for row in rows)

    def weights(self, position: float) -> Weights:
        """Those of the mean of the generatrices that reach this position."""
        reaching = [found for line in self.generatrices if (found := line.weights(position))]
        return {row: share / len(reaching) for shares in reaching for row, share in shares.items()}

    def radii(self, points: Sequence[Point], weights: Sequence[Weights]) -> list[Number]:
        """The radius that each of the weights gives, in the points' kind of number."""
        rows = {row for shares in weights for row in shares}
        measured = {row: points[row][self.key] for row in sorted(rows)}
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
