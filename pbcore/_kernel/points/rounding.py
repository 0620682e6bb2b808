"""Which rows share one rounding error.

A display that shows the same digits each time is off by the same amount each time, so more
readings do not lessen that error. They do once the readings scatter by more than one step.
"""

from collections.abc import Sequence

import attrs
import numpy as np

_SLACK = 1 + 1e-6


@attrs.define(eq=False)
class Repeats:
    """The rows that repeat each nominal pressure, and each row's pressure, if a task says so."""

    levels: Sequence[Sequence[int]] = ()
    pressures: np.ndarray | None = None
    _leaders: dict[str, dict[int, int]] = attrs.Factory(dict)

    def leader(self, name: str, readings: np.ndarray, step: float, row: int) -> int | None:
        """The first of the rows whose rounding error this row shares; None if it has its own."""
        if name not in self._leaders:
            self._leaders[name] = self._find_leaders(readings, step)
        return self._leaders[name].get(row)

    def _find_leaders(self, readings: np.ndarray, step: float) -> dict[int, int]:
        if _scatter(readings, self.levels) * _SLACK > step:
            return {}
        order = np.argsort(readings, kind="stable")
        breaks = np.flatnonzero(np.diff(readings[order]) > step * _SLACK) + 1
        leaders: dict[int, int] = {}
        for rows in (run.tolist() for run in np.split(order, breaks)):
            if len(rows) > 1 and _scatter(readings, [rows]) * _SLACK <= step:
                leaders |= dict.fromkeys(rows, min(rows))
        return leaders


def _scatter(readings: np.ndarray, groups: Sequence[Sequence[int]]) -> float:
    """The pooled standard deviation within the groups."""
    squares = sum(len(rows) * np.var(readings[list(rows)]) for rows in groups)
    dof = sum(len(rows) - 1 for rows in groups)
    return float(np.sqrt(squares / dof)) if dof else 0.0
