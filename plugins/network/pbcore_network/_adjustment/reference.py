"""The reference value of each quantity: the weighted mean, the plain mean, or a stated one."""

import itertools
import operator
from collections.abc import Sequence

import numpy as np

from pbcore.maths import Number, total
from pbcore.plugin import Cell, Input, Point, Stage
from pbcore_network._adjustment.codes import SHARED_REFERENCE_VALUE
from pbcore_network._adjustment.routes import Route, by_quantity
from pbcore_network._adjustment.solution import Solution

WEIGHTED_MEAN, MEAN, STATED = "weighted-mean", "mean", "stated"
_KEY = "reference_value"
REFERENCE_VALUE = Input(
    _KEY,
    None,
    'What the deviations are from: "weighted-mean" (the default), "mean", or a quantity',
    required=False,
    mixed=True,
    words=(WEIGHTED_MEAN, MEAN),
)
_SAME = 1e-12


class Reference:
    """A stated value is that of the first row of its quantity."""

    def __init__(self, stage: Stage, routes: Sequence[Route], solution: Solution) -> None:
        self._stage, self._routes, self._solution = stage, routes, solution
        self._groups = by_quantity(routes)
        word = stage.option(_KEY)
        if word and stage.has(_KEY):
            raise stage.refusal(f'is "{word}", but the points state one too; keep one', _KEY)
        self.kind: str = STATED if stage.has(_KEY) else word or WEIGHTED_MEAN
        self.cells: dict[str, Cell] = {}
        """By quantity, what is known of its stated value."""
        if self.kind == STATED:
            cells = stage.cells(_KEY)
            self.cells = {name: cells[rows[0]] for name, rows in self._groups.items()}
            self._check_stated(cells)

    def values(self, results: Sequence[Number], points: Sequence[Point]) -> dict[str, Number]:
        if self.kind == STATED:
            return {name: points[rows[0]][_KEY] for name, rows in self._groups.items()}
        return self._means(results)

    def margins(self) -> np.ndarray:
        """For each deviation, what the CMCs of its result and of the reference value add to U."""
        of_results = np.array([route.cell.margin for route in self._routes])
        names = [route.quantity for route in self._routes]
        if self.kind == STATED:
            pairs = ((route.cell, self.cells[route.quantity]) for route in self._routes)
            return np.array([margin_of_difference(*pair) for pair in pairs])
        if not of_results.any():
            return of_results
        shifts = np.diag(of_results)
        means = self._means(list(shifts))
        return np.asarray(np.linalg.norm(shifts - [means[name] for name in names], axis=1))

    def review(self, values: np.ndarray, uncertainties: np.ndarray) -> None:
        """Doubt one stated value for quantities that differ. Zero suits errors of any quantity."""
        if self.kind != STATED:
            return
        stated = self._stage.each(operator.itemgetter(_KEY))
        for (first, rows), (second, others) in itertools.combinations(self._groups.items(), 2):
            is_shared = stated[rows[0]] != 0 and stated[rows[0]] == stated[others[0]]
            apart = abs(np.median(values[rows]) - np.median(values[others]))
            u = np.hypot(np.median(uncertainties[rows]), np.median(uncertainties[others]))
            if is_shared and apart > 2 * u:
                self._stage.warn(
                    f'is the same for "{first}" and "{second}", whose results differ; give it as '
                    "a column, with the value of its own quantity in each row",
                    _KEY,
                    code=SHARED_REFERENCE_VALUE,
                )
                return

    def _means(self, results: Sequence[Number]) -> dict[str, Number]:
        if self.kind == WEIGHTED_MEAN:
            return self._solution.adjusted(results)
        means = {}
        for name, rows in self._groups.items():
            used = [results[row] for row in rows if self._routes[row].is_used]
            means[name] = total(used) / len(used)
        return means

    def _check_stated(self, cells: Sequence[Cell]) -> None:
        stage, stated = self._stage, operator.itemgetter(_KEY)
        figures = np.array([stage.each(stated), np.diag(stage.covariance(stated))]).T
        for name, rows in self._groups.items():
            for row in rows:
                result, reference = self._routes[row].cell, cells[row]
                if reference.unit != result.unit:
                    raise stage.refusal(
                        f'is in {reference.unit}, and "{name}" in {result.unit}; give each '
                        "quantity a reference value of its own kind, at its points",
                        _KEY,
                        [row],
                    )
                if len({reference.holds_for, result.holds_for} - {""}) > 1:
                    raise stage.refusal(
                        f"holds for {reference.holds_for}, and the result for {result.holds_for}; "
                        "work them out for one reference temperature and gravity",
                        _KEY,
                        [row],
                    )
            if not np.allclose(figures[rows], figures[rows[0]], rtol=_SAME, atol=0):
                raise stage.refusal(
                    f'differs between the results for "{name}"; give them all one value with one '
                    "uncertainty, or give each its own name under quantity",
                    _KEY,
                    rows,
                )


def margin_of_difference(first: Cell, second: Cell) -> float:
    """What a CMC adds to a result's U is shared with no other result."""
    return 0.0 if first.link == second.link else float(np.hypot(first.margin, second.margin))
