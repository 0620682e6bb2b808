"""Least squares within one group of results, which has nothing in common with any other.

It is solved through the misclosures: the difference of each result from the best one of its
quantity. That gives β = (XᵀV⁻¹X)⁻¹XᵀV⁻¹y without inverting V, which is singular where results
share all their errors. Each misclosure is scaled by its results' u, so units do not matter.
"""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

NOTHING = 1e-6
"""A difference has no uncertainty of its own if that is below this part of its results' u."""
_CLOSED = 1e-3
"""Such a difference must itself be below this part of their u."""

Pair = tuple[int, int]
"""The index of a result, and that of the best one of its quantity."""


@attrs.frozen(eq=False, kw_only=True)
class Group:
    """Each mapping goes by the index of a result."""

    pairs: Sequence[Pair]
    dof: int
    chi_squared: float
    gains: Mapping[int, list[float]]
    """How much of each pair's misclosure is taken from a best result."""
    remaining: Mapping[int, float]
    """The part of a best result's variance that is left then."""
    falls: Mapping[int, float]
    """How far χ² would fall without each result."""
    contradicting: Sequence[Pair] = ()
    """Those that differ though they share all their errors."""


def solved(values: np.ndarray, covariance: np.ndarray, best_of: Mapping[int, int]) -> Group:
    """`best_of` has the group's results, each with the best one of its quantity."""
    members = list(best_of)
    pairs = [(index, best) for index, best in best_of.items() if index != best]
    if pairs and all(np.count_nonzero(covariance[index]) == 1 for index in members):
        return _weighted_mean(values, np.diag(covariance), pairs)
    return _correlated(values[members], covariance[np.ix_(members, members)], members, pairs)


def _weighted_mean(values: np.ndarray, variances: np.ndarray, pairs: Sequence[Pair]) -> Group:
    """Independent results of one quantity need no matrix, however many they are."""
    best = pairs[0][1]
    members = [best, *(index for index, _ in pairs)]
    weights = variances[best] / variances[members]
    weights /= weights.sum()
    misclosures = values[members] - values[best]
    squares = (misclosures - weights @ misclosures) ** 2 / variances[members]
    of_others = np.r_[weights[1:].sum(), 1 - weights[1:]]  # The best one's may be all but 1.
    return Group(
        pairs=pairs,
        dof=len(pairs),
        chi_squared=float(squares.sum()),
        gains={best: (-weights[1:]).tolist()},
        remaining={best: float(weights[0])},
        falls=dict(zip(members, squares / of_others, strict=True)),
    )


def _correlated(
    values: np.ndarray, covariance: np.ndarray, members: list[int], pairs: Sequence[Pair]
) -> Group:
    """The values and their covariance are those of the members alone."""
    variances, place = np.diag(covariance), {index: n for n, index in enumerate(members)}
    firsts, seconds = ([place[pair[side]] for pair in pairs] for side in (0, 1))
    scales = np.sqrt(variances[firsts] + variances[seconds])
    contrasts, rows = np.zeros((len(pairs), len(members))), np.arange(len(pairs))
    contrasts[rows, firsts], contrasts[rows, seconds] = 1 / scales, -1 / scales
    misclosures = (values[firsts] - values[seconds]) / scales

    spreads, directions = np.linalg.eigh(contrasts @ covariance @ contrasts.T)
    is_free = spreads > NOTHING**2
    whitening = (directions[:, is_free] / np.sqrt(spreads[is_free])).T
    normalised, effects = whitening @ misclosures, whitening @ contrasts
    leverages = (effects**2).sum(axis=0)
    falls = (normalised @ effects) ** 2 / np.where(leverages > 0, leverages, np.inf)

    bound = directions[:, ~is_free]
    unclosed = abs(bound @ (bound.T @ misclosures)) > _CLOSED

    bests = sorted({*range(len(members))} - {*firsts})
    shared = covariance[bests] @ effects.T
    names = [members[best] for best in bests]
    return Group(
        pairs=pairs,
        dof=int(is_free.sum()),
        chi_squared=float(normalised @ normalised),
        gains=dict(zip(names, (shared @ whitening / scales).tolist(), strict=True)),
        remaining=dict(zip(names, 1 - (shared**2).sum(axis=1) / variances[bests], strict=True)),
        falls=dict(zip(members, falls, strict=True)),
        contradicting=[pairs[n] for n in np.flatnonzero(unclosed).tolist()],
    )
