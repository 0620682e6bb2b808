"""How the scatter of the areas goes with pressure, and the weights that this gives a fit."""

from collections.abc import Callable

import numpy as np

from pbcore.plugin import Option, Stage
from pbcore_calibration._areas.codes import WRONG_SCATTER
from pbcore_calibration._common.least_squares import Fit

SCATTER = Option(
    "scatter",
    "The scatter is constant in ppm, in Pa, or has a part of each. By default `relative`, and "
    "`absolute` in the Δp method",
    choices=("relative", "absolute", "both"),
    required=False,
)

_PURE = {"relative": 0.0, "absolute": 1.0}
_MIXTURES = (0.0, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 0.99, 1.0)
"""The part of the variance at a middling pressure that is constant in pascals."""
_CONTRADICTED = 2.7
"""A rise in log-likelihood that chance gives once in a hundred calibrations."""

FitWith = Callable[[np.ndarray], Fit]
"""Makes the fit whose observations have these weights."""


class Scatter:
    """`of_forces`: the fit is of force, which weighs each area by its pressure already.

    So does a fit of pressures. `default` is the kind to take if the stage names none.
    """

    def __init__(self, stage: Stage, pressures: np.ndarray, of_forces: bool, default: str) -> None:
        self._stage, self._of_forces = stage, of_forces
        self._sizes = pressures / np.exp(np.log(pressures).mean())
        self.kind: str = stage.option("scatter") or default

    def weights(self, fit_with: FitWith) -> np.ndarray:
        """For "both", the mixtures count as far as the residuals make each likely."""
        if self.kind in _PURE:
            return self._weights(_PURE[self.kind])
        likelihoods = self._log_likelihoods(fit_with)
        return self._weights(np.average(_MIXTURES, weights=np.exp(likelihoods - likelihoods.max())))

    def warn_if_contradicted(self, fit_with: FitWith) -> None:
        if self.kind not in _PURE:
            return
        likelihoods = self._log_likelihoods(fit_with)
        assumed, opposite = likelihoods[[0, -1] if self.kind == "relative" else [-1, 0]]
        if likelihoods.max() - assumed < _CONTRADICTED:
            return
        other = "absolute" if self.kind == "relative" else "relative"
        cure = other if likelihoods.max() - opposite < 0.5 else "both"
        constant = "in ppm" if self.kind == "relative" else "in pascals"
        self._stage.warn(
            f"the fit takes the scatter to be constant {constant}, but the residuals contradict "
            f'that, so U may be too small; write scatter = "{cure}"',
            "scatter",
            code=WRONG_SCATTER,
        )

    def _weights(self, mixture: float) -> np.ndarray:
        sizes = self._sizes
        variances = mixture + (1 - mixture) * sizes**2  # Of the pressures.
        return np.asarray(np.sqrt((1.0 if self._of_forces else sizes**2) / variances))

    def _log_likelihoods(self, fit_with: FitWith) -> np.ndarray:
        """The restricted likelihood of each mixture, which allows for the fitted parameters."""
        found = []
        for weights in map(self._weights, _MIXTURES):
            fit = fit_with(weights)
            if fit.is_exact:
                return np.zeros(len(_MIXTURES))
            volume = np.log(abs(np.diag(fit.transform))).sum()
            found.append(np.log(weights).sum() + volume - fit.dof * np.log(fit.scatter))
        return np.array(found)
