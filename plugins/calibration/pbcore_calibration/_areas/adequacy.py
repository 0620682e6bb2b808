"""Whether the reference and the test's masses are good enough (EAL-G26 4.4.3 b and 5.3.1 a)."""

from collections.abc import Sequence

import attrs
import numpy as np

from pbcore import StageResult
from pbcore.plugin import MISSING_UNCERTAINTY, Option, specification
from pbcore.presentation import significant
from pbcore_calibration._areas import codes
from pbcore_calibration._common.equilibria import Equilibria

EXPECTED = Option(
    "expected_uncertainty",
    'The U that the test is presumed to have, such as "10 Pa + 50 ppm"; the reference and the '
    "masses are checked against it",
    required=False,
)

_SHARE_OF_MASSES = 0.2
_COVERAGE_FACTOR = 2.0
"""For the masses, whose certificates state U at k = 2."""


class Adequacy:
    """The checks for these `rows`. A stage that expects no uncertainty has none."""

    def __init__(self, equilibria: Equilibria, rows: Sequence[int]) -> None:
        self._equilibria, self._stage, self._rows = equilibria, equilibria.stage, np.array(rows)
        self._pressures = abs(equilibria.pressures[self._rows])
        self._expected = self._read_expected() if self._stage.has(EXPECTED.name) else None

    def _read_expected(self) -> np.ndarray:
        stage = self._stage
        try:
            in_pascals = specification(stage.option(EXPECTED.name), float(self._pressures.max()))
        except ValueError as error:
            raise stage.refusal(str(error), EXPECTED.name) from None
        expected = np.asarray(in_pascals(self._pressures))
        if not np.all(expected > 0):
            raise stage.refusal(
                "must be more than zero at each pressure of the cross-float; widen its ranges",
                EXPECTED.name,
            )
        return expected

    def describe(self, result: StageResult) -> StageResult:
        if self._expected is None:
            return result
        shares = {"reference": self._of_reference(result, self._expected)}
        rests_on_masses = (
            self._stage.option("method") != "pressure" and self._equilibria.test.pieces
        )
        if rests_on_masses and (share := self._of_masses(result, self._expected)):
            shares["masses"] = share
        parts = (f"{_percent(share)} for the {name}" for name, share in shares.items())
        note = (
            f"As a part of the expected uncertainty, {self._stage.option(EXPECTED.name)}, U is at "
            f"most {' and '.join(parts)}."
        )
        figures = {f"{name}_over_expected": share for name, share in shares.items()}
        return attrs.evolve(
            result, figures={**result.figures, **figures}, notes=[*result.notes, note]
        )

    def _of_reference(self, result: StageResult, expected: np.ndarray) -> float:
        shares = result.points["pressure"].U[self._rows] / expected
        if poor := self._rows[shares >= 1].tolist():
            self._stage.warn(
                f"the reference's U is up to {_percent(shares.max())} of expected_uncertainty, "
                "and EAL-G26 4.4.3 b asks for less than that; take a better reference",
                points=poor,
                code=codes.POOR_REFERENCE,
            )
        return float(shares.max())

    def _of_masses(self, result: StageResult, expected: np.ndarray) -> float:
        """A load's pieces are summed as if weighed against the same standards, the worst case."""
        weights = next(facts.weights for facts in result.instruments if facts.under_test)
        pieces = {piece["piece"]: (piece["mass"], piece["u"]) for piece in weights}
        loads = self._equilibria.test.loads
        mass, u = np.array(
            [np.sum([pieces[n] for n in loads[row]], axis=0) for row in self._rows]
        ).T
        shares = _COVERAGE_FACTOR * u / mass * self._pressures / expected
        if not u.any():
            self._stage.warn(
                "the test's weights state no uncertainty, so they cannot be checked against this "
                "(EAL-G26 5.3.1 a); add their certificate's",
                EXPECTED.name,
                code=MISSING_UNCERTAINTY,
            )
        elif poor := self._rows[shares > _SHARE_OF_MASSES * (1 + 1e-9)].tolist():
            self._stage.warn(
                f"the U of the test's masses is up to {_percent(shares.max())} of "
                "expected_uncertainty, and EAL-G26 5.3.1 a advises 20 % at most; have them "
                "weighed better",
                points=poor,
                code=codes.POOR_MASSES,
            )
        return float(shares.max())


def _percent(share: float) -> str:
    return f"{significant(100 * float(share), 2)} %"
