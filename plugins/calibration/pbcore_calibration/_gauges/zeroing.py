"""The zero reading from which each cycle of a gauge set out."""

import itertools

import numpy as np

from pbcore_calibration._gauges.series import Series


class Zeroing:
    """A cycle is a series that sets out, and what follows until the next one does."""

    def __init__(self, series: Series, zero: int) -> None:
        self._rising, self._zeros = series.rising, series.zeros
        self._sides = {index: np.sign(level - zero) for index, level in series.level_of.items()}
        sides = list(self._sides.values())
        self._starts_at_zero = sides[0] == 0
        if self._starts_at_zero:
            self._outward = bool(next(filter(None, sides), 1) > 0)
        else:  # A vacuum gauge sets out falling.
            self._outward = bool(max(sides) > 0)
        self._cycles = np.array(series.cycles_from(self._outward))
        self._closing: set[int] = set()
        for _, run in itertools.groupby(self._sides, self._rising.__getitem__):
            self._join_way_back(list(run))
        self._apart = self._second_sides(_neighbours(series, zero))
        self._closing.update(self._apart)
        self._starts = {cycle: self._zeros_of(cycle) for cycle in set(self._cycles.tolist())}

    @property
    def is_late(self) -> bool:
        """Whether a series set out before any zero was read."""
        cycles = {self._cycles[index] for index, side in self._sides.items() if side}
        return not all(self._starts[cycle] for cycle in cycles)

    def at_zero(self, values: np.ndarray) -> np.ndarray:
        """For each observation, the value at its cycle's zero. A late one takes the next zero."""
        opening = [index for index in self._zeros if index not in self._closing]
        first = (opening or self._zeros)[:1]
        zeros = np.array([values[self._starts[cycle] or first].mean() for cycle in self._cycles])
        zeros[list(self._apart)] = values[list(self._apart.values())]
        return zeros

    def _second_sides(self, neighbours: dict[int, tuple[int, int]]) -> dict[int, int]:
        """A compound gauge's second side may have a zero of its own: for each of its rows, that.

        It has none where a series goes on to it through one reading at zero.
        """
        far, apart = -1 if self._outward else 1, dict[int, int]()
        cycles = self._cycles.copy()
        for before, index in itertools.pairwise(self._sides):
            if neighbours.get(index) == (far, 0):  # It closes that side, in that side's cycle.
                cycles[index] = cycles[before]
        for cycle in set(cycles.tolist()):
            rows = [index for index in self._sides if cycles[index] == cycle]
            beside = {index: neighbours[index] for index in rows if index in neighbours}
            zeros = [index for index, sides in beside.items() if {*sides} - {0} == {far}]
            is_opened = len(zeros) > 1 or any(beside[index][1] for index in zeros)
            if is_opened and (-far, far) not in beside.values() and -far in self._sides.values():
                second = [index for index in rows if self._sides[index] == far]
                apart |= dict.fromkeys([*zeros, *second], zeros[0])
        return apart

    def _join_way_back(self, run: list[int]) -> None:
        """A compound gauge comes back to zero in the outward direction. That ends a cycle."""
        ahead = 1 if self._rising[run[0]] else -1
        behind = [index for index in run if self._sides[index] == -ahead]
        ends_at_zero = bool(behind) and all(self._sides[index] != ahead for index in run)
        if ends_at_zero:
            self._closing.update(run)
        if self._rising[run[0]] == self._outward and (ends_at_zero or self._starts_at_zero):
            way_back = run if ends_at_zero else behind
            self._cycles[way_back] = np.maximum(self._cycles[way_back] - 1, 0)

    def _zeros_of(self, cycle: int) -> list[int]:
        """Those on its way out, or else the last one before it."""
        within = [i for i in self._zeros if self._cycles[i] == cycle and i not in self._closing]
        outward = [index for index in within if self._rising[index] == self._outward]
        return outward or [index for index in self._zeros if self._cycles[index] < cycle][-1:]


def _neighbours(series: Series, zero: int) -> dict[int, tuple[int, int]]:
    """For each zero reading, the side that is one step before it and after it, or 0 for none.

    Where the zero is read more often than the points beside it, one reading closes the side before
    and the others open the next.
    """
    level_of = series.level_of
    visits = [[], *(list(rows) for _, rows in itertools.groupby(level_of, level_of.get)), []]
    found: dict[int, tuple[int, int]] = {}
    for earlier, visit, later in zip(visits, visits[1:], visits[2:], strict=False):
        if level_of[visit[0]] == zero:
            steps = (level_of[rows[0]] - zero if rows else 0 for rows in (earlier, later))
            before, after = (step if abs(step) == 1 else 0 for step in steps)
            found |= dict.fromkeys(visit, (before, after))
            if earlier and later and len(visit) > len(later):
                found |= dict.fromkeys(visit[: len(later)], (before, 0))
                found |= dict.fromkeys(visit[len(later) :], (0, after))
    return found
