"""Which series each row of a cross-float belongs to."""

import itertools
from collections.abc import Sequence

import numpy as np

from pbcore.plugin import Option, Stage
from pbcore_calibration._common import grouping

SERIES = Option(
    "series",
    "The series that a row belongs to. By default the nth visit to a pressure is in the nth series",
    required=False,
    column=True,
    gaps=True,
)


def named_series(stage: Stage, rows: Sequence[int]) -> list[np.ndarray]:
    """As `series_of`, if the job names them. A blank cell goes on with the one above."""
    if not stage.has(SERIES.name):
        return []
    labels = [""]
    for label in stage.option(SERIES.name):
        labels.append(label.strip().casefold().removesuffix(".0") or labels[-1])
    return [np.unique(np.array(labels[1:])[list(rows)], return_inverse=True)[1]]


def series_of(
    stage: Stage, levels: Sequence[Sequence[int]], pressures: np.ndarray
) -> list[np.ndarray]:
    """The ways to put the rows of `levels` into series. Each numbers those rows, in rising order.

    The first is as named, or else by the visits to a pressure. An excluded row still counts as a
    visit, unless its pressure was measured once more for it. The others have longer series, which
    the order of the rows suggests.
    """
    rows = grouping.rows_in(levels)
    if named := named_series(stage, rows):
        return named
    visits, nominals = [list(level) for level in levels], grouping.means(pressures, levels)
    most = max(map(len, levels))
    for row in sorted(set(range(len(pressures))) - set(rows)):
        nearest = visits[int(np.argmin(abs(nominals - pressures[row])))]
        if len(nearest) < most:
            nearest.append(row)
    series = {row: count for level in visits for count, row in enumerate(sorted(level))}
    by_visit = np.array([series[row] for row in rows])
    ranks = grouping.membership(levels).argmax(axis=1)
    longer = (_sweeps(ranks, with_return) for with_return in (False, True))
    return [by_visit, *(sweeps for sweeps in longer if 2 <= sweeps.max() + 1 <= most / 2)]


def _sweeps(ranks: np.ndarray, with_return: bool) -> np.ndarray:
    """Number the sweeps through the pressures, each with or without its way back.

    `ranks` has each row's pressure, counted from the lowest. An immediate repeat stays in its
    sweep, but a sweep that turns shares the rows at that end with the next one.
    """
    visits = [list(rows) for _, rows in itertools.groupby(range(len(ranks)), ranks.__getitem__)]
    steps = np.diff([ranks[visit[0]] for visit in visits])
    turns = {place for place in range(1, len(steps)) if steps[place - 1] * steps[place] < 0}
    starts = []
    for place in turns:
        visit, sets_out = visits[place], steps[place] * steps[0] > 0
        if sets_out and place - 1 in turns:  # It leapt back, with no reading on the way.
            starts.append(visit[0])
        elif sets_out or not (with_return or place + 1 in turns):
            starts.append(visit[0] + (len(visit) + 1) // 2)
    return np.searchsorted(sorted(starts), np.arange(len(ranks)), side="right")
