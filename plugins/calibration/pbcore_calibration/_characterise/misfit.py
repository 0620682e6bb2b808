"""What the residuals at one pressure have in common, which no number of repeats averages down."""

import math

import attrs
import numpy as np

from pbcore.maths import Number
from pbcore.plugin import Feed, Stage
from pbcore_calibration._characterise.model_fit import ModelFit
from pbcore_calibration._common import grouping
from pbcore_calibration._common.envelope import envelope

MISFIT = "misfit"


@attrs.frozen
class Misfit:
    """The pressures lie about the model with a standard deviation of `constant` + `relative` · p.

    `error` is that of one pressure, in such deviations.
    """

    constant: float
    relative: float
    error: Feed

    def at(self, pressure: Number) -> Number:
        return self.constant + self.relative * abs(pressure)


def offer_misfit(stage: Stage, fit: ModelFit, pressures: np.ndarray) -> Misfit | None:
    """Offer it as a term, if an F test prefers an offset for each nominal pressure to the fit."""
    from scipy.special import fdtrc

    within, members = fit.within, grouping.membership(fit.levels) * fit.weights[:, None]
    directions, _ = within.beside(members)
    dof = directions.shape[1]
    if within.is_exact or not 0 < dof < within.dof:
        return None
    shared = directions @ (directions.T @ within.residuals)
    rest = within.residuals - shared
    between, repeats = shared @ shared / dof, rest @ rest / (within.dof - dof)
    if fdtrc(dof, within.dof - dof, between / max(repeats, 1e-300)) > grouping.ALARMING:
        return None
    deviation = math.sqrt((between - repeats) * len(fit.levels) / len(fit.used))
    sizes = np.full(len(pressures), np.nan)
    sizes[fit.used] = deviation / fit.weights
    constant, relative = envelope(*(abs(grouping.means(x, fit.levels)) for x in (pressures, sizes)))
    stage.offer_term(MISFIT, constant, relative, dof=dof)
    return Misfit(constant, relative, stage.error(MISFIT, 1.0, "1", dof=dof))
