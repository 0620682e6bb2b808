"""One piece of a weighing, and its true mass from its cycles."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence

import attrs
import numpy as np

from pbcore import physics
from pbcore.maths import Number, total
from pbcore.plugin import Point, Stage
from pbcore_network._weighing.cycles import Cycle

_SHOWN_TO_TRUE = physics.buoyancy_factor(8000.0, physics.CONVENTIONAL_AIR_DENSITY)
"""A comparator is adjusted to show conventional mass."""


@attrs.frozen
class Piece:
    """Its `bulk` is the key "density" or "volume", whose value it takes from the row `bulk_row`."""

    name: str
    cycles: Sequence[Cycle]
    bulk: str
    bulk_row: int

    @property
    def rows(self) -> list[int]:
        return [row for cycle in self.cycles for row in cycle.rows]

    def masses(self, point_of: Callable[[int], Point], bulk: Number) -> list[Number]:
        """The true mass by each cycle, in the mean air of its rows."""
        masses = []
        for cycle in self.cycles:
            difference = cycle.difference(point_of)
            of_rows = [self.mass(point_of(row), difference, bulk) for row in cycle.rows]
            masses.append(total(of_rows) / len(of_rows))
        return masses

    def mass(self, point: Point, difference: Number, bulk: Number) -> Number:
        """m (1 − ρa/ρ) = Σ mᵢ (1 − ρa/ρᵢ) + difference · (1 − 1.2/8000)."""
        air_density = point["air.density"]
        in_air = point["load"].apparent_mass(air_density) + difference * _SHOWN_TO_TRUE
        if self.bulk == "volume":
            return in_air + air_density * bulk
        return in_air / physics.buoyancy_factor(bulk, air_density)

    def density(self, mass: Number, bulk: Number) -> Number:
        return mass / bulk if self.bulk == "volume" else bulk


def conventional_mass(mass: Number, density: Number) -> Number:
    return mass / physics.true_mass(1.0, density, "conventional")


def read_pieces(stage: Stage, cycles: Sequence[Cycle]) -> list[Piece]:
    by_name: dict[str, list[Cycle]] = {}
    for cycle in cycles:
        by_name.setdefault(cycle.piece, []).append(cycle)
    keys = [key for key in ("volume", "density") if stage.has(key)]
    stated = {key: stage.each(operator.itemgetter(key)) for key in keys}
    return [_piece(stage, name, its_cycles, stated) for name, its_cycles in by_name.items()]


def _piece(
    stage: Stage, name: str, cycles: Sequence[Cycle], stated: Mapping[str, np.ndarray]
) -> Piece:
    """A volume comes before a density, which may be that of all the other pieces."""
    rows = [row for cycle in cycles for row in cycle.rows]
    if name in ("density", "points"):
        raise stage.refusal(f'"{name}" cannot name a piece; choose another name', "piece", rows)
    for key, values in stated.items():
        if filled := [row for row in rows if not math.isnan(values[row])]:
            if not np.allclose(values[filled], values[filled[0]], rtol=1e-12, atol=0):
                raise stage.refusal(
                    f'differs between the rows of "{name}"; give its one value in each', key, filled
                )
            return Piece(name, cycles, key, filled[0])
    raise stage.refusal(f'missing for "{name}"; add its density or its volume', "density", rows)
