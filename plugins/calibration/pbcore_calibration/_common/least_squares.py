"""Ordinary least squares, on plain values and on any kind of number."""

import math
from collections.abc import Sequence

import numpy as np

from pbcore.maths import Number, is_zero, total
from pbcore.plugin import Numbers, Point, Stage

_ROUNDING = 1e-10
"""Scatter below this part of the observations is that of the arithmetic."""
_DEPENDENT = 1e-3
"""A column that keeps no more than this part of its length beside the others adds nothing."""


def student_probability(t: float, dof: int) -> float:
    """The chance of a |t| at least this large."""
    from scipy.special import stdtr

    return float(2 * stdtr(dof, -abs(t)))


class Fit:
    """A fit of plain values. `design` has a row an observation, and a column a parameter.

    `spent` degrees of freedom went into corrections of the observations. The observations may be
    small differences from values that the fit is `about`. Then `fitted` includes those.
    """

    def __init__(
        self,
        design: Sequence[Sequence[float]] | np.ndarray,
        observed: Sequence[float] | np.ndarray,
        spent: int = 0,
        about: np.ndarray | None = None,
    ) -> None:
        self._spent = spent
        self.about = np.zeros(len(observed)) if about is None else about
        self.design, self.observed = (
            np.asarray(design, dtype=float),
            np.asarray(observed, dtype=float),
        )
        scale = np.linalg.norm(self.design, axis=0)
        self.basis, triangle = np.linalg.qr(self.design / scale)
        self.transform = np.linalg.inv(triangle) / scale[:, None]
        """From the coefficients of an orthonormal basis to the parameters."""
        self.parameters = self.transform @ (self.basis.T @ self.observed)
        explained = self.design @ self.parameters
        self.fitted, self.residuals = self.about + explained, self.observed - explained
        self.dof = len(self.observed) - len(self.parameters) - spent
        self.scatter = math.sqrt(self.residuals @ self.residuals / self.dof)
        self._floor = _ROUNDING * float(abs(self.about + self.observed).max()) or 1e-300

    @property
    def is_exact(self) -> bool:
        return self.scatter <= self._floor

    @property
    def resolvable_scatter(self) -> float:
        """The scatter, but no less than the arithmetic can tell from none."""
        return max(self.scatter, self._floor)

    def beside(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The directions that these columns add to the design's, and their lengths in each."""
        added = columns - self.basis @ (self.basis.T @ columns)
        directions, sizes, _ = np.linalg.svd(added, full_matrices=False)
        is_new = sizes > _DEPENDENT * np.linalg.norm(columns)
        return directions[:, is_new], sizes[is_new]

    def significance(self, index: int) -> tuple[float, float]:
        """Student's t of a parameter, and the chance of such a t if the parameter were zero."""
        t = self.parameters[index] / (
            self.resolvable_scatter * np.linalg.norm(self.transform[index])
        )
        return float(t), student_probability(t, self.dof)

    def outliers(self, chance: float) -> list[tuple[int, float]]:
        """The observations that lie too far from the fit of the others, each with its distance in
        standard deviations. `chance` is that of any false alarm among them all."""
        if self.dof < 3:
            return []
        freedom = np.maximum(1 - np.sum(self.basis**2, axis=1), 1e-12)
        others = (self.dof * self.scatter**2 - self.residuals**2 / freedom) / (self.dof - 1)
        distances = np.where(
            freedom > 1e-6,
            abs(self.residuals) / np.sqrt(freedom * np.maximum(others, self._floor**2)),
            0.0,
        )
        worst = int(np.argmax(distances))
        if student_probability(distances[worst], self.dof - 1) * len(distances) > chance:
            return []
        kept = np.arange(len(distances)) != worst
        rest = Fit(self.design[kept], self.observed[kept], self._spent, self.about[kept])
        further = rest.outliers(chance) if len(self.observed) < 500 else []
        return [
            (worst, float(distances[worst])),
            *((index + (index >= worst), far) for index, far in further),
        ]


class UncertainFit:
    """Parameters that carry type B errors through the estimator, and type A from the residuals.

    `own` is each observation's u from its `per_point` errors. The scatter holds those, and stands
    in for them. Where it is smaller, they count themselves, and the scatter adds only its excess.
    `spent` degrees of freedom went into the fit's weights. If other errors stand for a part of the
    residuals, `within` is the fit that has only the rest.
    """

    def __init__(
        self,
        stage: Stage,
        fit: Fit,
        unit: str,
        per_point: np.ndarray | None = None,
        spent: int = 0,
        within: Fit | None = None,
    ) -> None:
        self._fit, count = fit, len(fit.parameters)
        within = within or fit
        dof = max(within.dof - spent, 1)
        variance = within.scatter**2 * within.dof / dof
        stated, self._directions, self.counts_own_errors = np.zeros(count), np.eye(count), False
        if per_point is not None and per_point.any():
            weighted = fit.basis * per_point[:, None]
            variances, directions = np.linalg.eigh(weighted.T @ weighted)
            if variances.max() > variance:
                stated, self._directions, self.counts_own_errors = variances, directions, True
        excess = np.sqrt(np.maximum(variance - stated, 0.0))
        self._errors = [
            stage.error("residuals", u, unit, index=index, dof=dof, ensemble=True)
            for index, u in enumerate(excess)
        ]

    def view(self, point: Point) -> Point:
        """The point with those of its own errors that the scatter does not stand in for."""
        return point.averaged() if self.counts_own_errors else point.shared()

    def parameters(
        self, numbers: Numbers, design: Sequence[Sequence[Number]], observed: Sequence[Number]
    ) -> list[Number]:
        """Solves for the change from the plain fit, in its orthonormal basis, to lose no digits."""
        plain, transform = self._fit.parameters.tolist(), self._fit.transform
        misses = [total([y, -dot(plain, row)]) for row, y in zip(design, observed, strict=True)]
        basis = [[dot(weights, row) for row in design] for weights in transform.T.tolist()]
        gram = [
            [dot(one, other) for other in basis[: index + 1]] for index, one in enumerate(basis)
        ]
        changes = _solve_symmetric(gram, [dot(column, misses) for column in basis])
        errors = [numbers[error] for error in self._errors]
        changes = [
            change + dot(direction, errors)
            for change, direction in zip(changes, self._directions.tolist(), strict=True)
        ]
        return [
            value + dot(weights, changes)
            for value, weights in zip(plain, transform.tolist(), strict=True)
        ]


def dot(first: Sequence[Number], second: Sequence[Number]) -> Number:
    return total(a * b for a, b in zip(first, second, strict=True) if not is_zero(a))


def _solve_symmetric(lower: list[list[Number]], right: list[Number]) -> list[Number]:
    """Gaussian elimination from the last unknown up, given the matrix's lower triangle."""
    if not right:
        return []
    *above, last = lower
    ratios = [total([entry / last[-1]]) for entry in last[:-1]]
    reduced = [
        [entry - ratio * other for entry, other in zip(row, last, strict=False)]
        for row, ratio in zip(above, ratios, strict=True)
    ]
    solved = _solve_symmetric(
        reduced, [value - ratio * right[-1] for value, ratio in zip(right, ratios, strict=False)]
    )
    return [*solved, total([right[-1] / last[-1], -dot(ratios, solved)])]
