"""Which series each row of a cross-float belongs to."""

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


def named_series(stage: Stage, rows: Sequence[int]) -> np.ndarray | None:
    """The series of each of these rows, counted from 0. A blank cell goes on with the one above."""
    if not stage.has(SERIES.name):
        return None
    labels = [""]
    for label in stage.option(SERIES.name):
        labels.append(label.strip().casefold().removesuffix(".0") or labels[-1])
    return np.unique(np.array(labels[1:])[list(rows)], return_inverse=True)[1]


def series_of(stage: Stage, levels: Sequence[Sequence[int]], pressures: np.ndarray) -> np.ndarray:
    """For the rows of `levels`, in rising order: as named, or else by the visits to a pressure.

    An excluded row still counts as a visit, unless its pressure was measured once more for it.
    """
    rows = grouping.rows_in(levels)
    if (named := named_series(stage, rows)) is not None:
        return named
    visits, nominals = [list(level) for level in levels], grouping.means(pressures, levels)
    most = max(map(len, levels))
    for row in sorted(set(range(len(pressures))) - set(rows)):
        nearest = visits[int(np.argmin(abs(nominals - pressures[row])))]
        if len(nearest) < most:
            nearest.append(row)
    series = {row: count for level in visits for count, row in enumerate(sorted(level))}
    return np.array([series[row] for row in rows])
