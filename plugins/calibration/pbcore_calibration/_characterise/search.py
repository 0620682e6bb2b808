"""The plain values at which the test's pressures come nearest to the reference's."""

import functools
import itertools
from collections.abc import Callable, Sequence

import numpy as np

from pbcore import InputError
from pbcore.maths import Number, linearised
from pbcore.plugin import Point, Stage
from pbcore_calibration._characterise.unknowns import FIND, Unknown, names_of

_MOST_STEPS = 200
_MOST_HALVINGS = 40
_CAUTIOUS_HALVINGS = 8
_NEAR = 0.75
"""A cautious step changes no input's slopes by more than this part."""
_SETTLED = 1e-12, 1e-6
"""A step is none if it moves the pressures by these parts of themselves and of their misses."""
_ALIKE = 1e-5
"""Effects on the pressures that differ by less than this part are one effect."""
_INVOLVED = 0.01
"""An input is named if it has this part in a change that the rows do not show."""

Miss = Callable[[Point, Sequence[Number]], Number]
"""At a point, the reference's pressure minus the test's, given values of the unknowns."""


class Search:
    """Gauss-Newton steps over the `used` rows, each halved until it brings the fit nearer.

    `misses` are those at `values`, and `slopes` say how the test's pressure goes with each value.
    `pressures` are the reference's in these rows.
    """

    def __init__(
        self,
        stage: Stage,
        unknowns: Sequence[Unknown],
        miss: Miss,
        used: Sequence[int],
        pressures: np.ndarray,
    ) -> None:
        self._stage, self._unknowns, self._miss = stage, unknowns, miss
        self._used, self._pressures = list(used), pressures
        self.values = np.array([unknown.start for unknown in unknowns])
        if (start := self._at(self.values)) is None:
            raise stage.refusal(
                f"the model gives no pressure with the stated {names_of(unknowns)}; give the "
                "instrument other values to start from",
                FIND.name,
            )
        self.misses, self.slopes = start
        self._had_effect = self.slopes.any(axis=0)

    def settle(self, weights: np.ndarray) -> None:
        """Go on from the present values to the best ones for these weights."""
        for _ in range(_MOST_STEPS):
            design, misses = self.slopes * weights[:, None], self.misses * weights
            scaled, scales = _normalised(design)
            step = np.linalg.lstsq(scaled, misses, rcond=_ALIKE / 1000)[0] / scales
            sizes = np.linalg.norm([self._pressures * weights, misses], axis=1)
            if np.linalg.norm(design @ step) <= sizes @ _SETTLED:
                self._refuse_if_alike(design)
                return
            if not self._advance(step, weights, sizes[1] + _SETTLED[0] * sizes[0] / 100):
                break
        raise self.unsettled()

    def unsettled(self) -> InputError:
        return self._stage.refusal(
            f"the fit of {names_of(self._unknowns)} does not settle. Check the readings and their "
            "units, give the instrument values nearer to the truth, or find fewer inputs",
            FIND.name,
        )

    def _advance(self, step: np.ndarray, weights: np.ndarray, to_beat: float) -> bool:
        """Take the longest part of the step that is better and near, or else any that is better."""
        better = []
        for halvings in range(_MOST_HALVINGS):
            values = self.values + step / 2**halvings
            if (found := self._at(values)) and np.linalg.norm(found[0] * weights) < to_beat:
                better.append((values, found))
                if self._is_near(values, found[1]):
                    better = better[-1:]
                    break
            if better and halvings >= _CAUTIOUS_HALVINGS:
                break
        if better:
            self.values, (self.misses, self.slopes) = better[0]
        return bool(better)

    def _is_near(self, values: np.ndarray, slopes: np.ndarray) -> bool:
        """A leap to other slopes, or to values that are not plausible, may pass the solution."""
        before, after, change = (
            np.linalg.norm(each, axis=0) for each in (self.slopes, slopes, slopes - self.slopes)
        )
        low, high = np.array([unknown.plausible for unknown in self._unknowns]).T
        was_plausible, is_plausible = ((low <= x) & (x <= high) for x in (self.values, values))
        is_alike = (change <= _NEAR * np.maximum(before, after)) | (before == 0)
        return bool(np.all(is_alike & (is_plausible | ~was_plausible)))

    def _at(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """The misses and the slopes. None where the model has no value."""
        at = values.tolist()
        try:
            misses, slopes = linearised(functools.partial(self._miss, self._stage.whole), at)
        except ArithmeticError:
            return None
        rows = len(self._stage.rows)
        found = np.array([np.broadcast_to(each, rows)[self._used] for each in (misses, *slopes)])
        return (found[0], -found[1:].T) if np.isfinite(found).all() else None

    def _refuse_if_alike(self, design: np.ndarray) -> None:
        is_idle = np.linalg.norm(design, axis=0) == 0
        if np.any(is_idle & self._had_effect):  # It ran off, to where the model no longer feels it.
            raise self.unsettled()
        if idle := list(itertools.compress(self._unknowns, is_idle)):
            raise self._stage.refusal(
                f"the test's pressure does not change with {names_of(idle)} in these rows. Add "
                "rows in which it does, state another value to start from, or do not find it",
                FIND.name,
            )
        _, sizes, directions = np.linalg.svd(_normalised(design)[0], full_matrices=False)
        parts = np.linalg.norm(directions[sizes < _ALIKE], axis=0)
        if parts.any():
            raise self.not_told_apart(parts > _INVOLVED)

    def not_told_apart(self, involved: np.ndarray) -> InputError:
        alike = list(itertools.compress(self._unknowns, involved))
        if len(alike) == 1:
            return self._stage.refusal(
                f"{names_of(alike)} changes the pressure too little for these rows to show it. Add "
                "rows in which it has more effect, or state it and do not find it",
                FIND.name,
            )
        return self._stage.refusal(
            f"these rows cannot tell {names_of(alike)} apart, as a change of one makes up for "
            "another. Add rows at other pressures or conditions, or state one and do not find it",
            FIND.name,
        )


def _normalised(design: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Columns of length 1, so that the units of the inputs do not matter, and their lengths."""
    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = 1.0
    return design / lengths, lengths
