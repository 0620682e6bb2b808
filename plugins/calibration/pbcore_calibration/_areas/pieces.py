"""From the loads of Method A to each piece, as far as those loads determine it.

A load's deviation from the common factor is the mean of its pieces' deviations, each by its share
of the load. What the loads leave open is as uncertain as the pieces were seen to differ.
"""

import math
from collections.abc import Sequence

import numpy as np

from pbcore.maths import Number
from pbcore.plugin import Feed, Numbers, Stage
from pbcore_calibration._common.least_squares import Fit, dot

_NEGLIGIBLE = 1e-9
_SIGNIFICANT = 0.05


class Pieces:
    """`shares` has a row a load and a column a piece.

    Each load has its pressure, its relative deviation from the factor, and the `noise` of that.
    `fallback` is the pieces' spread if one load is all that there is to go by.
    """

    def __init__(
        self,
        stage: Stage,
        shares: np.ndarray,
        pressures: np.ndarray,
        deviations: np.ndarray,
        noise: np.ndarray,
        fallback: float,
    ) -> None:
        self._stage, self._pressures = stage, pressures
        loads, sizes, pieces = np.linalg.svd(shares, full_matrices=False)
        rank = int(np.sum(sizes > _NEGLIGIBLE))
        # The combinations of pieces that the loads determine, and how each follows from the loads.
        self._known, self._from_loads = pieces[:rank], loads.T[:rank] / sizes[:rank, None]
        self._solution = _without_dust(self._known.T @ self._from_loads)
        self._open = _without_dust(np.eye(shares.shape[1]) - self._known.T @ self._known)
        self.determined = [not column.any() for column in self._open]
        self._seen = self._from_loads @ deviations
        self._noise = np.square(self._from_loads * noise).sum(axis=1)
        self.shows_spread = rank > 1
        spread, dof = self._spread() if rank > 1 else (max(fallback, float(noise.max())), 1.0)
        self._errors = self._declare(spread, dof, float(np.linalg.norm(shares.mean(axis=0))))
        self.distortion = self._suspected_distortion(spread)
        misses = deviations - shares @ self._solution @ deviations
        self.misfit_dof = len(deviations) - rank
        self.misfit = math.sqrt(misses @ misses / self.misfit_dof) if self.misfit_dof else 0.0

    def deviations(self, numbers: Numbers, of_loads: Sequence[Number]) -> list[Number]:
        """Each piece's relative deviation from the factor."""
        if self.distortion is not None:  # The calibrated loads stay as they were found.
            distortion = numbers[self.distortion]
            pressures = self._pressures.tolist()
            of_loads = [each + distortion * p for each, p in zip(of_loads, pressures, strict=True)]
        unknown = [0.0 if error is None else numbers[error] for error in self._errors]
        *of_pieces, of_mean = unknown
        of_pieces = [error + of_mean for error in of_pieces]
        return [
            dot(found, of_loads) + dot(left_open, of_pieces)
            for found, left_open in zip(self._solution.tolist(), self._open.tolist(), strict=True)
        ]

    def _spread(self) -> tuple[float, float]:
        """The pieces' standard deviation with its degrees of freedom. Noisy ones count less."""
        count, alike = len(self._seen), self._known.sum(axis=1)
        weights, variance = np.ones(count), 0.0
        for _ in range(8):
            mean = (weights * alike) @ self._seen / ((weights * alike) @ alike)
            squares = np.square(self._seen - mean * alike)
            variance = np.average(squares, weights=weights) * count / (count - 1)
            weights = 1 / (variance + self._noise + 1e-30)
        dof = weights.sum() ** 2 / np.square(weights).sum() - 1
        return math.sqrt(variance), max(float(dof), 1.0)

    def _declare(self, spread: float, dof: float, leverage: float) -> list[Feed | None]:
        """An error for each piece that is left open, and last one for the mean of all."""
        sizes = [0.0 if known else spread for known in self.determined]
        sizes.append(spread * leverage if any(sizes) else 0.0)
        return [
            self._stage.error("uncalibrated_pieces", u, "1", index=index, dof=dof, ensemble=True)
            if u
            else None
            for index, u in enumerate(sizes)
        ]

    def _suspected_distortion(self, spread: float) -> Feed | None:
        """Pieces that fall off with the pressure at which they were added may be a distortion.

        The loads cannot tell the two apart, so its whole size is an uncertainty of other loads.
        """
        if len(self._seen) < 3:
            return None
        weights = 1 / np.sqrt(spread**2 + self._noise + 1e-30)
        design = np.stack([self._known.sum(axis=1), self._from_loads @ self._pressures], axis=1)
        if np.linalg.matrix_rank(design / np.linalg.norm(design, axis=0), tol=1e-6) < 2:
            return None
        fit = Fit(design * weights[:, None], self._seen * weights)
        size = abs(float(fit.parameters[1]))
        if fit.significance(1)[1] >= _SIGNIFICANT or size * self._pressures.max() < _NEGLIGIBLE:
            return None
        return self._stage.error("unstated_distortion", size, "1/Pa")


def _without_dust(matrix: np.ndarray) -> np.ndarray:
    return np.where(abs(matrix) > _NEGLIGIBLE, matrix, 0.0)
