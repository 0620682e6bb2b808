"""Whether the pressure was rising or falling at each of a gauge's readings."""

import itertools
from collections.abc import Sequence

import numpy as np

_STEP = 0.01
"""A change of this part of the highest pressure is a step, and no mere scatter."""


def is_vacuum(pressures: np.ndarray) -> bool:
    """Whether they go below zero, and never clearly above it."""
    return bool(pressures.max() < -_STEP * pressures.min() and pressures.min() < 0)


def counted_in_vacuum(says_up: Sequence[bool], pressures: np.ndarray) -> list[int]:
    """The readings whose "up" and "down" are of the vacuum, as a technician means them.

    The order of the readings shows it: what is called up goes away from zero, into the vacuum. On
    a compound gauge that can be so only for series that stay on the vacuum side.
    """
    labels, step = np.array(says_up), _STEP * abs(pressures).max()
    runs = [list(run) for _, run in itertools.groupby(range(len(labels)), says_up.__getitem__)]
    if is_vacuum(pressures):
        in_vacuum = pressures < -step  # The label of a first zero says nothing.
        moves = np.diff(pressures[labels & in_vacuum])
        moves = moves[abs(moves) > step]
        if labels[in_vacuum][0] and len(moves) and moves[0] < 0:
            return list(range(len(labels)))
    else:
        runs = [run for run in runs if is_vacuum(pressures[run]) and pressures[run].min() < -step]
    trends = np.array(
        [_trend(pressures[run], step) * (1 if labels[run[0]] else -1) for run in runs]
    )
    are_opposed = np.any(trends < 0) and not np.any(trends > 0)
    return [index for run in runs for index in run] if are_opposed else []


def _trend(pressures: np.ndarray, step: float) -> int:
    """The steps that rise, less those that fall."""
    moves = np.diff(pressures)
    return int(np.sign(moves[abs(moves) > step]).sum())


def infer_rising(levels: Sequence[Sequence[int]], count: int) -> tuple[list[bool], set[int]]:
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
