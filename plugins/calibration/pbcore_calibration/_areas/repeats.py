"""Method A's type A uncertainty: how the repeats of each load scatter (EUROMET 220 section 7)."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from pbcore.plugin import Feed, Stage
from pbcore_calibration._areas.offsets import Offsets, SeriesErrors, find_offsets
from pbcore_calibration._areas.rotation import turning_of
from pbcore_calibration._areas.series import series_of
from pbcore_calibration._common import grouping
from pbcore_calibration._common.least_squares import Fit


class LoadRepeats:
    """`generated` is each row's pressure, and `stated` its u from its `per_point` errors.

    `levels` has the rows of each load, and `indicated` the pressure that it stands for. Each load
    has an item in `errors`, which is None where its rows' stated errors are larger and count
    instead, and one in `noise`, the u of its mean within the series.
    """

    def __init__(
        self,
        stage: Stage,
        levels: Sequence[Sequence[int]],
        generated: np.ndarray,
        stated: np.ndarray,
        indicated: np.ndarray,
    ) -> None:
        self._stage, self._levels = stage, levels
        self.rows, design = grouping.rows_in(levels), grouping.membership(levels)
        if len(self.rows) == len(levels):
            raise stage.refusal(
                "no load was repeated, so the scatter has no degrees of freedom; measure "
                "three series",
                "points",
            )
        sizes = design @ indicated
        fit = Fit(design, generated[self.rows] / sizes)
        self.series = series_of(stage, levels, generated)
        explained = math.sqrt(np.mean((stated[self.rows] / sizes) ** 2))
        self.offsets = find_offsets(
            fit, self.series, turning_of(stage, levels), explained, abs(sizes)
        )
        self._declare_scatter(self._without(self.offsets.both, generated), stated, abs(indicated))
        steady = self._without(self.offsets.of_rotation, generated)  # That has a term of its own.
        self.series_errors = SeriesErrors(stage, self._widened(steady, design))
        self.figures = grouping.offer_repeatability(stage, generated, steady, levels)
        grouping.warn_of_few(stage, levels, 5, "5.2.1")
        grouping.warn_of_outliers(stage, self.offsets.within(fit), self.rows)

    def _without(self, offsets: np.ndarray, generated: np.ndarray) -> np.ndarray:
        corrected = generated.copy()
        means = grouping.membership(self._levels) @ grouping.means(generated, self._levels)
        corrected[self.rows] -= offsets * means
        return corrected

    def _widened(self, steady: np.ndarray, design: np.ndarray) -> Offsets:
        """The offsets, raised at each load whose mean would else have less than its own s/√n.

        Where the rows' stated errors count, the offsets add just what s has beyond them.
        """
        offsets, counts = self.offsets, design.sum(axis=0)
        if not offsets.deviation:
            return offsets
        of_means = grouping.deviations(steady, self._levels) / np.sqrt(counts)
        needed = np.sqrt(np.fmax(of_means**2 - self.noise**2, 0.0))
        relative = offsets.deviation * np.linalg.norm(design.T @ offsets.shares, axis=1) / counts
        modelled = abs(relative * grouping.means(steady, self._levels))
        factors = np.divide(needed, modelled, out=np.ones_like(needed), where=modelled > 0)
        is_stated = np.array([error is None for error in self.errors]) & (counts > 1)
        factors = np.where(is_stated, factors, np.maximum(factors, 1.0))
        return attrs.evolve(offsets, shares=offsets.shares * (design @ factors)[:, None])

    def _declare_scatter(self, within: np.ndarray, stated: np.ndarray, sizes: np.ndarray) -> None:
        noise = []
        self.errors: list[Feed | None] = []
        for index, (deviation, dof) in enumerate(zip(*self._scatter(within, sizes), strict=True)):
            level = list(self._levels[index])
            of_rows = math.sqrt(np.mean(stated[level] ** 2))
            noise.append(max(deviation, of_rows) / math.sqrt(len(level)))
            error = self._stage.error("repeatability", noise[-1], "Pa", index=index, dof=dof)
            self.errors.append(error if deviation >= of_rows else None)
        self.noise = np.array(noise)

    def _scatter(self, within: np.ndarray, sizes: np.ndarray) -> tuple[list[float], list[float]]:
        """Each load's standard deviation and degrees of freedom. A lone one takes the others'.

        The loads share the loss of those degrees of freedom that went into the offsets.
        """
        repeats = np.array([len(level) - 1 for level in self._levels])
        kept = 1 - self.offsets.spent / repeats.sum()
        deviations = grouping.deviations(within, self._levels) / math.sqrt(kept)
        pooled = math.sqrt(np.nansum(repeats * (deviations / sizes) ** 2) / repeats.sum())
        dofs = np.maximum(kept * np.where(repeats > 0, repeats, repeats.sum()), 1)
        return np.where(repeats > 0, deviations, pooled * sizes).tolist(), dofs.tolist()
