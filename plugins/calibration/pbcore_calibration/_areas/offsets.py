"""What the rows of one series share, since the balances are unloaded or remounted in between.

An analysis of variance parts the residuals of a fit into the effect of the direction of rotation,
an offset for each series, and the scatter within the series. Each of those is then counted once.
"""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from pbcore.maths import Number
from pbcore.plugin import Numbers, Stage
from pbcore.presentation import amount
from pbcore_calibration._common.least_squares import Fit

BETWEEN_SERIES = "between_series"
TITLES = {BETWEEN_SERIES: "Difference between the series"}

SIGNIFICANT_ROTATION = 0.05
_SIGNIFICANT_SERIES = 0.01
"""A false alarm widens U a great deal, as a few series have few degrees of freedom."""
_SIGNIFICANT_LONGER = 0.05


@attrs.frozen(eq=False)
class Turning:
    """For each row, `halves` is +½ if it turned clockwise and else −½.

    The term for the rotation covers an effect up to `covered`, so no more is put down to it.
    """

    halves: np.ndarray
    covered: float = math.inf


@attrs.frozen(eq=False)
class Offsets:
    """`of_rotation` and `of_series` are the relative offsets that were found in each observation.

    They took `spent` degrees of freedom. `deviation` is the standard deviation of a series' offset
    in `unit`, with its `dof`. `shares` has a row an observation and a column a series: the relative
    change of the observation for an offset of one `unit`.
    """

    of_rotation: np.ndarray
    of_series: np.ndarray
    spent: int = 0
    deviation: float = 0.0
    dof: int = 0
    unit: str = "1"
    shares: np.ndarray = attrs.Factory(lambda: np.empty((0, 0)))

    @classmethod
    def none(cls, count: int) -> "Offsets":
        return cls(np.zeros(count), np.zeros(count))

    @property
    def both(self) -> np.ndarray:
        return np.asarray(self.of_rotation + self.of_series)

    def within(self, fit: Fit) -> Fit:
        """The fit without these offsets, whose scatter is that within a series."""
        if not self.both.any() or fit.dof <= self.spent:
            return fit
        return Fit(fit.design, fit.observed - self.both * fit.fitted, self.spent, fit.about)

    def notes(self) -> list[str]:
        if not self.deviation:
            return []
        size = amount(self.deviation, self.unit, shown="ppm" if self.unit == "1" else "Pa")
        return [
            f"The {self.shares.shape[1]} series differ by more than the scatter within them "
            f"explains (F test at 99 %). Their offsets have a standard deviation of {size}, and "
            "the uncertainty allows for that."
        ]


class SeriesErrors:
    """The offset of each series as an error, which together make one row of the budget."""

    def __init__(self, stage: Stage, offsets: Offsets) -> None:
        self._shares, self._of_rotation = offsets.shares, offsets.of_rotation
        self._errors = [
            stage.error(
                BETWEEN_SERIES,
                offsets.deviation,
                offsets.unit,
                index=index,
                dof=offsets.dof,
                ensemble=True,
            )
            for index in range(offsets.shares.shape[1])
        ]

    def added_to(self, numbers: Numbers, observed: Sequence[Number]) -> list[Number]:
        """Each observation with the error of its series, and halfway between both directions.

        So the result does not lean to the direction of rotation that has more rows.
        """
        if self._of_rotation.any():
            pairs = zip(observed, self._of_rotation.tolist(), strict=True)
            observed = [value / (1 + offset) for value, offset in pairs]
        if not self._errors:
            return list(observed)
        errors = [numbers[error] for error in self._errors]
        series, shares = abs(self._shares).argmax(axis=1), self._shares.sum(axis=1)
        return [
            value * (1 + share * errors[index])
            for value, index, share in zip(observed, series, shares.tolist(), strict=True)
        ]


def find_offsets(
    fit: Fit,
    series: Sequence[np.ndarray],
    turning: Turning | None = None,
    stated: float = 0.0,
    pressures: np.ndarray | None = None,
) -> Offsets:
    """Those that an F test finds in the residuals of `fit`, whose observations are far from zero.

    `series` has the ways to put them into series, from the shortest series up. `stated` is the
    scatter that the points' own errors account for. With `pressures`, the series may differ by
    pascals instead of by ppm, and the more significant of the two counts.
    """
    none = Offsets.none(len(fit.observed))
    steady, of_rotation, chance_of_rotation = _without_rotation(fit, turning)
    turned = attrs.evolve(none, of_rotation=of_rotation, spent=fit.dof - steady.dof)
    divisors = {"1": 1.0} if pressures is None else {"1": 1.0, "Pa": pressures[:, None]}
    found: _Analysis | None = None
    for members in (each for each in map(_members, series) if each.shape[1] > 1):
        analyses = (
            _with_series(steady, attrs.evolve(turned, unit=unit, shares=members / divisor), stated)
            for unit, divisor in divisors.items()
        )
        best = min(analyses, key=lambda analysis: analysis.chance)
        is_significant = best.chance < _SIGNIFICANT_SERIES / len(divisors)
        if is_significant and (found is None or best.explains(found)):
            found = best
    if found:
        return found.offsets
    return turned if chance_of_rotation < SIGNIFICANT_ROTATION else none


@attrs.frozen
class _Analysis:
    """The `chance` of series that differ this much, and the sum of `squares` that they explain."""

    offsets: Offsets
    chance: float = 1.0
    squares: float = 0.0

    def explains(self, shorter: "_Analysis") -> bool:
        """Whether the `shorter` series that make up each of these are alike, and so are one."""
        from scipy.special import fdtrc

        dof, rest = shorter.offsets.dof - self.offsets.dof, shorter.squares - self.squares
        if self.chance < shorter.chance or rest <= 0:
            return True
        ratio = (self.squares / self.offsets.dof) / (rest / max(dof, 1))
        return bool(dof > 0 and fdtrc(self.offsets.dof, dof, ratio) < _SIGNIFICANT_LONGER)


def _members(series: np.ndarray) -> np.ndarray:
    """A column for each series. A single row makes none, or it could never be an outlier."""
    labels, counts = np.unique(series, return_counts=True)
    return np.asarray(np.equal.outer(series, labels[counts > 1]), dtype=float)


def _without_rotation(fit: Fit, turning: Turning | None) -> tuple[Fit, np.ndarray, float]:
    """The fit that allows for the direction, the offsets from that, and the chance of those."""
    unexplained = fit, np.zeros(len(fit.observed)), 1.0
    if turning is None or fit.dof < 2 or _members(turning.halves).shape[1] < 2:
        return unexplained
    column = turning.halves * fit.fitted
    if not len(fit.beside(column[:, None])[1]):
        return unexplained
    steady = Fit(np.column_stack([fit.design, column]), fit.observed)
    effect, chance = float(steady.parameters[-1]), steady.significance(-1)[1]
    if abs(effect) > turning.covered:
        effect = math.copysign(turning.covered, effect)
        steady = Fit(fit.design, fit.observed - effect * column)
    return steady, effect * turning.halves, chance


def _with_series(fit: Fit, offsets: Offsets, stated: float) -> _Analysis:
    """Its offsets are these, with those of the series filled in.

    The variance is Henderson's estimate. For m like series of n points it is s_m² − s²/n.
    """
    from scipy.special import fdtrc

    columns = offsets.shares * fit.fitted[:, None]
    directions, sizes = fit.beside(columns - columns.mean(axis=1, keepdims=True))
    dof = len(sizes)
    if not 0 < dof < fit.dof or fit.is_exact:
        return _Analysis(offsets)
    explained = directions @ (directions.T @ fit.residuals)
    within = Fit(fit.design, fit.observed - explained, dof, fit.about)
    mean_square = float(explained @ explained) / dof
    excess = mean_square - max(within.scatter, stated) ** 2
    if excess <= 0:
        return _Analysis(offsets)
    chance = float(fdtrc(dof, within.dof, mean_square / within.resolvable_scatter**2))
    found = attrs.evolve(
        offsets,
        of_series=explained / fit.fitted,
        spent=offsets.spent + dof,
        deviation=math.sqrt(excess / np.mean(sizes**2)),
        dof=dof,
    )
    return _Analysis(found, chance, mean_square * dof)
