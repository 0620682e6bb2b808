"""The statement u(p) ≤ a + b·p + c·p², grouped by order as in EAL-G26 B4."""

import collections
import itertools

import numpy as np

from pbcore._kernel.budgets.budget import COVARIANCE
from pbcore._kernel.budgets.estimates import Estimates
from pbcore._kernel.stages.results import Statement

_MOST_POINTS = 24
_ORDERS = [orders for size in (1, 2, 3) for orders in itertools.combinations((1, 0, 2), size)]


def statement(pressures: Estimates) -> Statement:
    """Split each row by order, add each order's parts in quadrature, then cover every point."""
    size = abs(pressures.value)
    low, high = float(size.min()), float(size.max())
    if high == 0 or not pressures.u.any():
        return Statement(float(pressures.u.max()), 0.0, 0.0, low, high)
    coefficients = np.array([0.0, 1.0, 0.0])
    if low < 0.9 * high:
        coefficients = _by_order(pressures, high)
    bound = np.polyval(coefficients[::-1], size / high)
    if np.any(bound <= 0):  # A point at zero pressure needs a constant.
        coefficients[0] = pressures.u[bound <= 0].max()
        bound = bound + coefficients[0]
    shortfall = np.max(pressures.u / np.where(bound > 0, bound, 1.0))
    coefficients *= (max(shortfall, 1.0) if low < 0.9 * high else shortfall) * (1 + 1e-12)
    constant, linear, quadratic = (coefficients / high ** np.arange(3)).tolist()
    return Statement(constant, linear, quadratic, low, high)


def _by_order(pressures: Estimates, high: float) -> np.ndarray:
    order = np.argsort(abs(pressures.value), kind="stable")
    sample = order[
        np.linspace(0, len(order) - 1, min(len(order), _MOST_POINTS)).round().astype(int)
    ]
    budgets = [pressures[index].budget for index in sample.tolist()]
    counts = collections.Counter(row.identity for budget in budgets for row in budget)
    rows: dict[str, np.ndarray] = {}
    for position, budget in enumerate(budgets):
        for row in budget:
            # The rows of single points are one source, as far as their trend goes.
            is_of_its_cell = row.per_point and counts[row.identity] == 1
            name = "" if is_of_its_cell else row.input if row.type == "A" else row.identity
            if row.input != COVARIANCE:
                contributions = rows.setdefault(name, np.zeros(len(sample)))
                contributions[position] = np.hypot(contributions[position], row.contribution)
    weights = 1 / np.maximum(pressures.u[sample], 1e-9 * pressures.u.max())
    powers = (abs(pressures.value[sample, None]) / high) ** np.arange(3) * weights[:, None]
    parts = [_split(powers, contributions * weights) for contributions in rows.values()]
    return np.sqrt(np.sum(np.square([np.zeros(3), *parts]), axis=0))  # type: ignore[no-any-return]


def _split(powers: np.ndarray, contributions: np.ndarray) -> np.ndarray:
    """The fewest orders, with positive coefficients, that describe one row."""
    best, least, enough = np.zeros(3), np.inf, 2e-3 * np.linalg.norm(contributions)
    for size in (1, 2, 3):
        fits = []
        for orders in (orders for orders in _ORDERS if len(orders) == size <= len(contributions)):
            coefficients = np.zeros(3)
            coefficients[list(orders)] = np.linalg.lstsq(
                powers[:, orders], contributions, rcond=None
            )[0]
            if coefficients.min() >= 0:
                fits.append((np.linalg.norm(powers @ coefficients - contributions), coefficients))
        # Two pressures fit any two orders. The straight line, tried first, holds between them.
        close = min((miss for miss, _ in fits), default=0.0) + enough
        miss, coefficients = next((fit for fit in fits if fit[0] <= close), (np.inf, best))
        if miss < least / 2:
            best, least = coefficients, float(miss)
        if least <= enough:
            break
    return best
