"""Least squares through a model, with the cross-float's scatter, series and outliers."""

import math
from collections.abc import Sequence

import numpy as np

from pbcore.maths import Number, nominal
from pbcore.plugin import Numbers, Stage
from pbcore_calibration._areas.offsets import Offsets, SeriesErrors, find_offsets
from pbcore_calibration._areas.scatter import Scatter
from pbcore_calibration._areas.series import series_of
from pbcore_calibration._characterise.search import Miss, Search
from pbcore_calibration._characterise.unknowns import FIND, Unknown
from pbcore_calibration._common import grouping
from pbcore_calibration._common.least_squares import Fit, UncertainFit

_ZERO = 1e-4
"""A pressure below this part of the highest is a reading of zero."""
_CORRELATED = 0.9
"""An input that the rows leave open is named with those that have this correlation with it."""
_MOST_STEPS = 50
_SETTLED = 1e-3
"""The trials of Monte Carlo have settled when a step is this part of their spread."""


class ModelFit:
    """The unknowns that make `miss` least. `pressures` are those that the model should give.

    `scatter` is the kind to take if the stage names none. Near its solution the model is a linear
    `fit` of the misses, whose parameters are changes of the `values`.
    """

    def __init__(
        self,
        stage: Stage,
        unknowns: Sequence[Unknown],
        miss: Miss,
        pressures: np.ndarray,
        scatter: str,
    ) -> None:
        self._stage, self._unknowns, self._miss = stage, unknowns, miss
        self.used = grouping.used_points(stage)
        if len(self.used) <= len(unknowns):
            raise stage.refusal(
                f"needs at least {len(unknowns) + 1} rows, one more than it has inputs, and the "
                f"stage uses {len(self.used)}; measure more, or find fewer",
                FIND.name,
            )
        self.levels = grouping.group_levels(stage, pressures, self.used)
        self._sizes = self._away_from_zero(pressures[self.used])
        self._series = series_of(stage, self.levels, pressures)
        self._scatter = Scatter(stage, abs(self._sizes), of_forces=True, default=scatter)
        self._search = Search(stage, unknowns, miss, self.used, self._sizes)
        self._search.settle(
            1 / abs(self._sizes) if scatter == "relative" else np.ones(len(self.used))
        )
        self.offsets = Offsets.none(len(self.used))
        stated = self._weigh()
        if self.offsets.both.any():  # Without them the scatter is less, and shows more.
            stated = self._weigh()
        self._series_errors = SeriesErrors(stage, self.offsets)
        self.within = self.offsets.within(self.fit)
        spent = int(self._scatter.kind == "both")
        self._uncertain = UncertainFit(stage, self.fit, "Pa", stated, spent, self.within)
        self.view = self._uncertain.view
        self._review()

    @property
    def values(self) -> list[float]:
        return list(self._search.values.tolist())

    def _away_from_zero(self, pressures: np.ndarray) -> np.ndarray:
        """A reading of zero is taken to scatter as one at the lowest pressure does."""
        is_zero = abs(pressures) <= _ZERO * abs(pressures).max()
        if is_zero.all():
            return np.ones(len(pressures))
        return np.where(is_zero, abs(pressures[~is_zero]).min(), pressures)

    def _weigh(self) -> np.ndarray:
        """Choose the weights, fit, and find the offsets of the series.

        Gives each observation's u from its `per_point` errors.
        """
        self.weights = self._scatter.weights(self._fit_within)
        self._search.settle(self.weights)
        self.fit = self._fit_with(self.weights)
        stated = self._stage.own_uncertainties(lambda point: self._miss(point, self.values))
        stated = stated[self.used] * self.weights
        pressures = None if self._scatter.kind == "relative" else self._sizes
        explained = math.sqrt(np.mean(stated**2))
        self.offsets = find_offsets(self.fit, self._series, None, explained, pressures)
        return np.asarray(stated)

    def _fit_with(self, weights: np.ndarray) -> Fit:
        design, misses = self._search.slopes * weights[:, None], self._search.misses * weights
        return Fit(design, misses, about=self._sizes * weights)

    def _fit_within(self, weights: np.ndarray) -> Fit:
        return self.offsets.within(self._fit_with(weights))

    def _review(self) -> None:
        """One outlier can look like another kind of scatter, but several may well come from it."""
        grouping.warn_of_outliers(self._stage, self.within, self.used)
        outliers = self.within.outliers(grouping.ALARMING)
        if len(outliers) != 1:
            self._scatter.warn_if_contradicted(self._fit_within)
        if not outliers:
            self._refuse_what_is_left_open()

    def _refuse_what_is_left_open(self) -> None:
        """An input whose ± 2 u from the scatter alone is wider than all its plausible values."""
        lengths = np.linalg.norm(self.fit.transform, axis=1)
        widths = np.array([np.ptp(unknown.plausible) for unknown in self._unknowns])
        if (is_open := 4 * self.within.scatter * lengths > widths).any():
            directions = self.fit.transform / lengths[:, None]
            correlations = abs(directions[is_open] @ directions.T).max(axis=0)
            raise self._search.not_told_apart(correlations > _CORRELATED)

    def parameters(self, numbers: Numbers) -> list[Number]:
        """The unknowns in any kind of number, by steps with the slopes of the plain solution.

        One step gives their derivatives. Each trial of Monte Carlo goes on to its own solution.
        """
        points = [self.view(numbers.points[index]) for index in self.used]
        sizes = (self._sizes * self.weights).tolist()
        shifted = self._series_errors.added_to(numbers, sizes)
        rows = list(zip(points, self.weights.tolist(), shifted, sizes, strict=True))
        values: list[Number] = self.values
        for _ in range(_MOST_STEPS):
            observed = [
                weight * self._miss(point, values) + (with_offset - size)
                for point, weight, with_offset, size in rows
            ]
            steps = self._uncertain.parameters(numbers, self.fit.design.tolist(), observed)
            values = [value + step for value, step in zip(values, steps, strict=True)]
            if self._have_settled(values, steps):
                return values
        raise self._search.unsettled()

    def _have_settled(self, values: Sequence[Number], steps: Sequence[Number]) -> bool:
        least = self.fit.resolvable_scatter * np.linalg.norm(self.fit.transform, axis=1)
        return all(
            np.ndim(nominal(value)) == 0 or np.max(abs(step)) <= _SETTLED * np.std(value) + slight
            for value, step, slight in zip(values, steps, least / 100, strict=True)
        )
