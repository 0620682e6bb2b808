"""The tables, notes and plots of a characterisation."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from pbcore import Estimates, StageResult, Table
from pbcore.physics import ZERO_CELSIUS
from pbcore.plugin import TEMPERATURE, Axis, Column, Curve, Input, Plot, Stage
from pbcore.presentation import amount, display_unit
from pbcore_calibration._characterise.codes import MODEL_MISFIT
from pbcore_calibration._characterise.misfit import Misfit
from pbcore_calibration._characterise.model_fit import ModelFit
from pbcore_calibration._characterise.unknowns import FIND, Unknown, names_of
from pbcore_calibration._common import grouping
from pbcore_calibration._common.reference_check import warn_if_better

FITTED = "fitted"

_MOST_OF_THE_VARIANCE = 0.5
_SMALL = 0.01
"""A result under this part of the highest pressure is shown as a difference is."""


class Report:
    """`pressures` are the reference's, and `differences` the fitted test's minus those, by row."""

    def __init__(
        self,
        stage: Stage,
        unknowns: Sequence[Unknown],
        fit: ModelFit,
        pressures: np.ndarray,
        differences: np.ndarray,
        misfit: Misfit | None,
    ) -> None:
        self._stage, self._unknowns, self._fit = stage, unknowns, fit
        self._pressures, self._differences, self._misfit = pressures, differences, misfit
        self._like = max(float(np.std(differences[fit.used])), 1e-9 * abs(pressures).max())
        self._repeatability = grouping.offer_repeatability(
            stage, pressures, differences, fit.levels
        )

    def describe(self, result: StageResult) -> StageResult:
        fit, fitted = self._fit, result.tables[FITTED].column(FITTED)
        self._review(fitted.values)
        columns = [self._small("difference", self._differences, "test − reference")]
        if len(fit.used) < len(self._pressures):
            marks = ["" if row in fit.used else "excluded" for row in range(len(self._pressures))]
            columns.append(Column("excluded", marks))
        return attrs.evolve(
            _without_starts(result),
            points=attrs.evolve(result.points.extended(*columns), title="Comparisons"),
            tables={FITTED: self._levels_table(fitted)},
            figures={"fit_dof": fit.fit.dof, **self._repeatability},
            shown=dict(self._small_units(result)),
            notes=[self._legend(result), *self._notes(result.unit)],
            plots=self._plots(fitted.values),
        )

    def _review(self, fitted: Estimates) -> None:
        """Near zero a fit of a mere factor is rightly better than its reference."""
        levels = self._fit.levels
        top = int(np.argmax(abs(grouping.means(self._pressures, levels))))
        warn_if_better(self._stage, [levels[top]], fitted.u[[top]])
        if not self._misfit:
            return
        misfits = self._misfit.at(grouping.means(self._pressures, levels))
        if np.mean((misfits / fitted.u) ** 2) > _MOST_OF_THE_VARIANCE:
            worst = abs(grouping.means(self._differences, levels)).max()
            self._stage.warn(
                f"with {names_of(self._unknowns)} fitted, the test still differs from the "
                f"reference by up to {amount(worst, 'Pa')}, alike in every series; see the plot of "
                "the residuals, and find a further input, or check the head and the stated inputs",
                FIND.name,
                code=MODEL_MISFIT,
            )

    def _small(self, name: str, values: np.ndarray, heading: str) -> Column:
        return Column(name, values, "Pa", heading=heading, like=self._like, small=True)

    def _levels_table(self, fitted: Column) -> Table:
        levels, differences = self._fit.levels, self._differences
        columns = [
            attrs.evolve(fitted, heading="test"),
            Column("count", [len(level) for level in levels], heading="n"),
            self._small("mean", grouping.means(differences, levels), "mean of test − reference"),
            self._small("deviation", grouping.deviations(differences, levels), "s"),
        ]
        return Table("The fitted instrument at each nominal pressure", columns)

    def _small_units(self, result: StageResult) -> Iterator[tuple[str, str]]:
        for key, found in result.results.items():
            size = max(abs(found.value), found.U)
            if found.unit == "Pa" and size < _SMALL * abs(self._pressures).max():
                yield key, display_unit("Pa", result.unit, small=size).text

    def _legend(self, result: StageResult) -> str:
        """The model's words for the inputs that were found, and for the readings that varied.

        Those for the usual temperature speak of a piston, which the model may not have.
        """
        model = self._stage.side("test").model
        varied = {column.name for column in result.readings.columns}
        found = [each for each in model.inputs if each.name in result.results]
        read = [each for each in model.readings if f"test.{each.name}" in varied]
        meanings = [
            f"{each.name.replace('_', ' ')} ({each.help.rstrip('.')})"
            for each in (*found, *read)
            if isinstance(each, Input) and each is not TEMPERATURE
        ]
        return f"The quantities are: {'; '.join(meanings)}."

    def _notes(self, unit: str) -> list[str]:
        used = self._pressures[self._fit.used]
        low, high = (amount(end, "Pa", shown=unit, digits=5) for end in (used.min(), used.max()))
        test = self._stage.side("test")
        conditions = f"in {test.mode} mode, from {low} to {high}"
        if (stated := test.device.quantities.get("reference_temperature")) and stated.value:
            conditions += f", with a reference temperature of {stated.value - ZERO_CELSIUS:.4g} °C"
        return [
            f"By a least-squares fit of the model to {len(used)} comparisons with the reference. "
            f"The results hold {conditions}.",
            *grouping.exclusion_notes(self._stage),
            *self._fit.offsets.notes(),
            *self._misfit_notes(unit),
            *grouping.repeatability_notes(self._repeatability, unit),
        ]

    def _misfit_notes(self, unit: str) -> list[str]:
        if not self._misfit:
            return []
        constant = amount(round(self._misfit.constant, 9), "Pa", unit)
        relative = amount(self._misfit.relative, "1", shown="ppm")
        return [
            "The instrument departs from the model by more than the scatter explains (F test at "
            f"99 %). So each pressure has a further standard uncertainty of {constant} + "
            f"{relative} · p."
        ]

    def _plots(self, fitted: Estimates) -> list[Plot]:
        pressures, used = self._pressures, self._fit.used
        left_out = sorted(set(range(len(pressures))) - set(used))
        groups = {"Comparisons": used} | ({"Excluded": left_out} if left_out else {})

        def marks(across: np.ndarray) -> list[Curve]:
            return [
                Curve(label, across[rows], self._differences[rows])
                for label, rows in groups.items()
            ]

        x, rows = grouping.means(pressures, self._fit.levels), np.array(self._stage.rows, float)
        residual = Axis("Test − reference", "Pa", small=True)
        band = [Curve("Fit ± U", x, 0 * x, "band", fitted.U_reported), Curve("", x, 0 * x, "line")]
        in_order = [Curve("", rows, 0 * rows, "line"), *marks(rows)]
        return [
            Plot("Residuals of the fit", Axis("Pressure", "Pa"), residual, band + marks(pressures)),
            Plot("Residuals in the order of the rows", Axis("Row", "1"), residual, in_order),
        ]


def _without_starts(result: StageResult) -> StageResult:
    """A certificate must not give a mere start as a value of the item."""
    reference, test = result.instruments
    stated = [each for each in test.inputs if each.key not in result.results]
    return attrs.evolve(result, instruments=[reference, attrs.evolve(test, inputs=stated)])
