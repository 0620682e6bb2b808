"""The nominal pressures of a gauge's calibration, and the series that go through them."""

import itertools
from collections.abc import Collection, Sequence

import numpy as np

from pbcore_calibration._common import grouping
from pbcore_calibration._gauges.observations import Observations

_AT_ZERO = 1e-3
"""A point within this part of the highest pressure is the zero."""


class Series:
    """`levels` lists the observations at each of the `nominals`. `zero` is the level at zero.

    `rest` is the level to which the gauge returns between its cycles: the zero, or against a
    reference by barometer the vented line.

    `rising`, `cycles` and `mountings` have an item for each observation.
    """

    def __init__(self, observations: Observations, resolution: float) -> None:
        count = len(observations.pressures)
        self.levels = observations.group(resolution)
        self.nominals = grouping.means(observations.pressures, self.levels)
        stated = observations.labels("direction")
        inferred, self._restarts = _infer_rising(self.levels, count)
        self.rising = [word == "up" for word in stated or ()] or inferred
        self.cycles = _cycles(self.rising, self.rising[0], self._restarts)
        self.mountings = observations.labels("mounting") or [""] * count
        nearest, highest = int(np.argmin(abs(self.nominals))), abs(self.nominals).max()
        self.zero = nearest if abs(self.nominals[nearest]) <= _AT_ZERO * highest else None
        vented = observations.vented
        open_levels = (place for place, level in enumerate(self.levels) if vented[level].all())
        self.rest = next(open_levels, None) if self.zero is None else self.zero

    @property
    def zeros(self) -> list[int]:
        """The observations at rest."""
        return [] if self.rest is None else self.levels[self.rest]

    def weights(self, level: int, *directions: bool) -> dict[int, float]:
        """Of each observation in a mean: the directions count alike, however often read."""
        ways = [
            [index for index in self.levels[level] if self.rising[index] == rising]
            for rising in directions or (True, False)
        ]
        read = [way for way in ways if way]
        return {index: 1 / (len(read) * len(way)) for way in read for index in way}

    def zero_of_each(self, values: np.ndarray) -> np.ndarray:
        """For each observation, the value at the zero from which its cycle set out.

        A vacuum gauge sets out falling. A cycle with no zero on its way out starts from the last
        one before it, or else takes the first.
        """
        outward = not 0 < len(self.levels) - 1 == self.zero
        cycles, zeros = np.array(_cycles(self.rising, outward, self._restarts)), self.zeros
        found = np.empty(len(cycles))
        for cycle in np.unique(cycles):
            own = [i for i in zeros if cycles[i] == cycle and self.rising[i] == outward]
            earlier = [i for i in zeros if cycles[i] < cycle]
            found[cycles == cycle] = values[own or earlier[-1:] or zeros[:1]].mean()
        return found


def _infer_rising(levels: Sequence[Sequence[int]], count: int) -> tuple[list[bool], set[int]]:
    """Each row's direction from their order, and the rows at which a series starts over.

    At either end, the later half of a run has turned.
    """
    rank = {index: position for position, level in enumerate(levels) for index in level}
    runs = [list(rows) for _, rows in itertools.groupby(sorted(rank), key=rank.__getitem__)]
    top = len(levels) - 1
    known: dict[int, bool] = {}
    again, restarts = _starting_over([rank[run[0]] for run in runs]), set()
    neighbours = zip([None, *runs], runs, [*runs[1:], None], strict=False)
    for position, (before, run, after) in enumerate(neighbours):
        here = rank[run[0]]
        arrives = here > rank[before[0]] if before else here < top or top == 0
        turns = here in (0, top) and before is not None and after is not None
        leaves = here == 0 if turns and position + 1 not in again else arrives
        half = max(len(run) // 2, 1)
        if after and position in again:  # Only a reading more than usual is one of the return.
            leaves, half = not arrives, max(len(run) - len(after), 0)
            restarts.add(run[half])
        known |= dict.fromkeys(run[:half], arrives) | dict.fromkeys(run[half:], leaves)
    rising = [True]
    for index in range(count):  # A row that is left out goes the way of the one before.
        rising.append(known.get(index, rising[-1]))
    return rising[1:], restarts


def _starting_over(ranks: Sequence[int]) -> set[int]:
    """Where steps in one direction leap back, with no reading on the way, and go on as before."""
    steps = np.diff(ranks).tolist()
    return {
        position
        for position, (earlier, leap, later) in enumerate(
            zip(steps, steps[1:], steps[2:], strict=False), start=2
        )
        if earlier == later and abs(later) == 1 and leap * later < -1
    }


def _cycles(rising: Sequence[bool], outward: bool, restarts: Collection[int]) -> list[int]:
    """A cycle is a series in the `outward` direction, and the one that comes back."""
    starts = [
        now == outward and (now != before or row in restarts)
        for row, (before, now) in enumerate(itertools.pairwise(rising), start=1)
    ]
    return [0, *itertools.accumulate(map(int, starts))]
