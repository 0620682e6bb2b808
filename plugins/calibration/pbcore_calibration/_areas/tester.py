"""The instrument that Method A hands on: a common factor, and a correction for each piece."""

from collections.abc import Sequence

import attrs
import numpy as np

from pbcore import StageResult, Table, physics
from pbcore.maths import Number
from pbcore.plugin import Calibration, Column, Numbers, Outputs, Side, Values
from pbcore.presentation import Advice
from pbcore_calibration._areas.offsets import Offsets
from pbcore_calibration._areas.pieces import Pieces
from pbcore_calibration._common import grouping
from pbcore_calibration._common.equilibria import Equilibria
from pbcore_calibration._common.least_squares import Fit, UncertainFit


class Tester:
    """`ratios` are generated over nominal pressure, by row, and `own` their `per_point` errors.

    `noise` is the relative standard deviation of each load's mean, and `offsets` are what the
    rows share beside that.
    """

    def __init__(
        self,
        equilibria: Equilibria,
        levels: Sequence[Sequence[int]],
        ratios: np.ndarray,
        per_point: np.ndarray,
        noise: np.ndarray,
        offsets: Offsets,
    ) -> None:
        stage, self._test, self._model = equilibria.stage, equilibria.test, equilibria.model
        rows = grouping.rows_in(levels)
        fit = Fit(np.ones((len(rows), 1)), ratios[rows])
        self.fit = UncertainFit(stage, fit, "1", per_point[rows], within=offsets.within(fit))
        factor, by_load = float(fit.parameters[0]), grouping.means(ratios, levels)
        between_loads = float(np.std(by_load, ddof=1)) if len(levels) > 1 else 0.0
        stage.offer_term("load_dependence", 0.0, between_loads, dof=max(len(levels) - 1, 1))
        self._pieces = pieces = Pieces(
            stage,
            _shares(equilibria, levels),
            abs(grouping.means(equilibria.pressures, levels)),
            by_load / factor - 1,
            noise,
            fallback=abs(factor - 1),
        )
        found: dict[str, str | float] = {"factor": "factor"}
        if not equilibria.declares("distortion"):
            pieces.distortion = None
        if pieces.distortion is not None:
            found["distortion"] = "piston.0.distortion"
        if pieces.misfit_dof:
            stage.offer_term("misfit", 0.0, pieces.misfit, dof=pieces.misfit_dof)
        # One load says nothing of the other pieces, so their use gets a warning.
        loaded = {name for level in levels for name in self._test.loads[level[0]]}
        known = self._test.pieces if pieces.shows_spread else loaded
        self.calibration = Calibration(
            "test",
            found | equilibria.calibrated_range(rows),
            terms=["misfit"] if pieces.misfit_dof else [],
            pieces={
                name: f"pieces.{n}.correction"
                for n, name in enumerate(self._test.pieces)
                if name in known
            },
        )

    def outputs(
        self,
        numbers: Numbers,
        by_row: Sequence[Number],
        by_load: Sequence[Number],
        conditions: Values,
    ) -> Outputs:
        """From the ratio of each row that is used, and the mean ratio of each load.

        What a piece acts as holds for the `conditions`, and its correction for any.
        """
        (factor,) = self.fit.parameters(numbers, [[1.0]] * len(by_row), by_row)
        deviations = self._pieces.deviations(numbers, [ratio / factor - 1 for ratio in by_load])
        scales = self._scales(conditions)
        pieces = [
            {"correction": stated * deviation, "acts_as": stated * scale * factor * (1 + deviation)}
            for stated, scale, deviation in zip(
                self._test.pieces.values(), scales, deviations, strict=True
            )
        ]
        tables = {"pieces": pieces}
        if (error := self._pieces.distortion) is not None:
            stated = self._test.values(numbers.points[0]).distortion
            tables["piston"] = [{"distortion": stated + numbers[error]}]
        return Outputs(results={"factor": factor}, tables=tables)

    def _scales(self, x: Values) -> list[Number]:
        """The pressure of each true piece under these conditions, over its mark. A mass stays."""
        weights, made_for = self._test.device.floating, gravity_of_marks(self._test)
        if weights is None or made_for is None:
            return [1.0] * len(self._test.pieces)
        common = x.gravity / made_for / self._model.loading(x, 0.0).thermal
        in_vacuum = x.mode == "absolute", weights.marked_in_vacuum
        now, then = (0.0 if vacuum else physics.CONVENTIONAL_AIR_DENSITY for vacuum in in_vacuum)
        densities = (piece.density or weights.density for piece in weights.pieces.values())
        return [
            common
            * physics.buoyancy_factor(density.value, now)
            / physics.buoyancy_factor(density.value, then)
            if density and now != then
            else common
            for density in densities
        ]

    def table(self, result: StageResult) -> Table:
        acts_as = result.tables["pieces"].column("acts_as")
        columns = [
            Column("piece", list(self._test.pieces)),
            Column("stated", list(self._test.pieces.values()), acts_as.unit),
            attrs.evolve(acts_as, heading="acts as"),
            Column("determined", ["yes" if known else "no" for known in self._pieces.determined]),
        ]
        return Table("Each piece, as far as the loads determine it", columns)

    def notes(self) -> list[str]:
        conditions = "The table of the pieces holds for the same conditions."
        return [conditions] * self._test.marked + self._distortion_notes()

    def _distortion_notes(self) -> list[str]:
        if self._pieces.distortion is not None:
            return [
                "The pieces differ as a distortion of the piston would make them seem to. Loads "
                "that were not calibrated carry that as an uncertainty."
            ]
        return [
            "The pieces' values rest on the balance's distortion as stated, or on none.",
            Advice("For loads that were not calibrated, state it with its uncertainty."),
        ]


def gravity_of_marks(test: Side) -> float | None:
    """The gravity that its weights were made for, if they are marked in pressure."""
    weights = test.device.weights
    return weights.gravity.value if test.marked and weights and weights.gravity else None


def _shares(equilibria: Equilibria, levels: Sequence[Sequence[int]]) -> np.ndarray:
    """The part of each load that each piece makes. The trim makes the rest."""
    test = equilibria.test
    loads, pieces = test.loads, test.pieces
    trims = grouping.means(equilibria.stage.each(lambda point: test.values(point).trim), levels)
    masses = np.array(
        [[mass * (name in loads[level[0]]) for name, mass in pieces.items()] for level in levels]
    )
    return np.asarray(masses / (masses.sum(axis=1) + trims)[:, None])
