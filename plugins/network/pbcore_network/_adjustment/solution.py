"""Generalised least squares, for results that each measure one quantity.

Results that share neither a quantity nor an error, even through others, are solved apart.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from pbcore.maths import Number, running_totals, total
from pbcore_network._adjustment.groups import solved

_TIED = 1e-6


class Solution:
    """`quantities` names what each result measures. Only the `used` ones have weight."""

    def __init__(
        self,
        values: np.ndarray,
        covariance: np.ndarray,
        quantities: Sequence[str],
        used: Sequence[int],
    ) -> None:
        self.best: dict[str, int] = {}
        for index in sorted(used, key=np.diag(covariance).__getitem__):
            self.best.setdefault(quantities[index], index)
        best_of = {index: self.best[quantities[index]] for index in used}
        self._quantities = quantities
        self._groups = [solved(values, covariance, group) for group in _apart(best_of, covariance)]
        self.dof = sum(group.dof for group in self._groups)
        self.chi_squared = sum(group.chi_squared for group in self._groups)
        self.redundant = len(used) - len(self.best) - self.dof
        """How many results say nothing that the others do not."""
        pairs = (pair for group in self._groups for pair in group.contradicting)
        self.contradicting = sorted({index for pair in pairs for index in pair})
        """The results that differ though they share all their errors."""
        remaining = {best: part for group in self._groups for best, part in group.remaining.items()}
        self.remaining = {name: remaining[best] for name, best in self.best.items()}
        """For each quantity, its variance as a part of its best result's."""

    @property
    def probability(self) -> float:
        """That of a χ² at least as large, if the results are consistent."""
        from scipy.special import chdtrc

        return float(chdtrc(self.dof, self.chi_squared)) if self.dof else math.nan

    def adjusted(self, results: Sequence[Number]) -> dict[str, Number]:
        """Each quantity's value, linear in the results, which may be any kind of number."""
        adjusted = {}
        for group in self._groups:
            misclosures = [total([results[index], -results[best]]) for index, best in group.pairs]
            for best, gains in group.gains.items():
                taken = total(gain * each for gain, each in zip(gains, misclosures, strict=True))
                # As a running total it stays cheap, though each result's deviation uses it.
                adjusted[self._quantities[best]] = running_totals([results[best], -taken])[-1]
        return adjusted

    def culprits(self) -> tuple[list[int], float]:
        """The results without each of which χ² would fall the most, and what it would then be."""
        falls = {index: fall for group in self._groups for index, fall in group.falls.items()}
        worst = float(max(falls.values()))
        tied = sorted(index for index, fall in falls.items() if fall >= worst * (1 - _TIED))
        return tied, max(self.chi_squared - worst, 0.0)


def _apart(best_of: Mapping[int, int], covariance: np.ndarray) -> list[dict[int, int]]:
    """The same mapping in parts that have no quantity and no error in common."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    used = list(best_of)
    is_linked = covariance != 0
    is_linked[used, list(best_of.values())] = True
    _, labels = connected_components(csr_array(is_linked)[used][:, used], directed=False)
    parts: dict[int, dict[int, int]] = {}
    for index, label in zip(used, labels.tolist(), strict=True):
        parts.setdefault(label, {})[index] = best_of[index]
    return list(parts.values())
