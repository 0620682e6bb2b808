"""From contributions to u, degrees of freedom and the coverage factor."""

from collections.abc import Sequence

import numpy as np

from pbcore._kernel.budgets.settings import TWO_SIGMA, Settings
from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.sources import Dependence

_AS_GOOD_AS_NORMAL = 1e9


def combine(
    dependence: Dependence, ledger: Ledger, settings: Settings
) -> tuple[Number, Number, Number]:
    """u, the effective degrees of freedom and k, for one result or for arrays of them."""
    variance = ledger.covariance(dependence, dependence)
    return _figures(variance, ledger.dof_denominator(dependence), settings)


def combine_each(
    dependences: Sequence[Dependence], ledger: Ledger, settings: Settings
) -> list[list[float]]:
    """The same three figures for each of many results, which is quicker than one by one."""
    variances = np.array(
        [ledger.covariance(dependence, dependence) for dependence in dependences], dtype=float
    )
    finite = {name for name, source in ledger.sources.items() if source.dof < np.inf}
    denominators = [
        0.0 if dependence.keys().isdisjoint(finite) else ledger.dof_denominator(dependence)
        for dependence in dependences
    ]
    figures = np.broadcast_arrays(*_figures(variances, denominators, settings))
    rows: list[list[float]] = np.column_stack(figures).tolist()
    return rows


def _figures(
    variance: Number, denominator: Number, settings: Settings
) -> tuple[Number, Number, Number]:
    variance, denominator = np.maximum(variance, 0.0), np.asarray(denominator, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        dof = np.where(
            (denominator > 0) & (variance > 0), np.maximum(variance**2 / denominator, 1.0), np.inf
        )
    return np.sqrt(variance), dof, settings.k or coverage_factor(settings.coverage, dof)


def coverage_factor(coverage: float, dof: Number) -> Number:
    """Student's t for a two-sided interval. The degrees of freedom are not rounded down."""
    is_normal = np.greater(dof, _AS_GOOD_AS_NORMAL)
    if is_normal.all():
        return _normal_factor(coverage)
    from scipy.special import stdtrit

    student = stdtrit(np.minimum(dof, _AS_GOOD_AS_NORMAL), (1 + coverage) / 2)
    return np.where(is_normal, _normal_factor(coverage), student)


def coverage_of(dof: float, settings: Settings) -> float:
    """The probability that U covers. With a fixed k, few degrees of freedom lower it."""
    if settings.k is None or dof > _AS_GOOD_AS_NORMAL:
        return settings.coverage
    from scipy.special import stdtr

    return float(2 * stdtr(dof, settings.k) - 1)


def _normal_factor(coverage: float) -> float:
    if coverage == TWO_SIGMA:
        return 2.0
    from statistics import NormalDist

    return NormalDist().inv_cdf((1 + coverage) / 2)
