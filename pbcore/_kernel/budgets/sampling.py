"""Draws of every source, by JCGM 101 section 6.4."""

import functools
import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from pbcore._kernel.numbers.functions import Number, is_zero
from pbcore._kernel.points.arithmetic import Arithmetic, Parts
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.sources import HALF_WIDTHS, Source

_FROM_UNIFORM: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "rectangular": lambda r: 2 * r - 1,
    "triangular": lambda r: np.copysign(1 - np.sqrt(1 - abs(2 * r - 1)), r - 0.5),
    "arcsine": lambda r: -np.cos(np.pi * r),
}
"""The quantile function of each bounded distribution, for a half-width of 1."""


class Recipe:
    """What all the blocks of one run share."""

    def __init__(self, ledger: Ledger, use_t: bool) -> None:
        self.use_t = use_t
        self.used_once: set[str] = set()
        """Sources whose draws may be scaled in place, as the first block has shown."""
        self.handed_on: set[str] | None = None
        """The results that later stages use. Until the first block has shown them, all are kept."""
        self.sets: dict[str, tuple[list[Source], np.ndarray]] = {}
        for members in ledger.correlated_sets():
            sources = [ledger.sources[member] for member in members]
            mixing = _mixing(sources, np.array(ledger.correlation_matrix(members)))
            self.sets |= dict.fromkeys(members, (sources, mixing))

    def is_student(self, source: Source) -> bool:
        return self.use_t and source.distribution == "normal" and math.isfinite(source.dof)


class Samples(Arithmetic):
    """One block of trials. Each source is drawn once, when the model first needs it."""

    has_errors = True

    def __init__(self, recipe: Recipe, seed: int, block: int, size: int) -> None:
        self._results: dict[str, Number] = {}
        self._results_used: set[str] = set()
        self._uses: Counter[str] = Counter()
        self._recipe, self._size = recipe, size
        self._random = np.random.Generator(
            np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(block,)))
        )
        self._draws: dict[str, np.ndarray] = {}
        self._widenings: dict[tuple[str, float], np.ndarray] = {}

    def combine(self, value: Number, parts: Parts) -> Number:
        sizes = []
        for source, u in parts:  # First, while the value may still be one number.
            if source.distribution == "rectangular" and source.id not in self._recipe.sets:
                half_width = u * HALF_WIDTHS["rectangular"]  # These draws run from 0 to 1.
                u, value = 2 * half_width, value - half_width
            sizes.append((source, u))
        for source, size in sizes:
            term = self._scaled(source, size)
            if not is_zero(value):
                term += value
            value = term
        return value

    def _scaled(self, source: Source, size: Number) -> Number:
        draws = self._draws[source.id] if source.id in self._draws else self._draw(source)
        self._uses[source.id] += 1
        spent = self._draws.pop(source.id) if source.id in self._recipe.used_once else None
        return np.multiply(draws, size, out=spent)

    def hand_on(self, link: str, result: Number) -> None:
        if self._recipe.handed_on is None or link in self._recipe.handed_on:
            self._results[link] = result

    def earlier_result(self, link: str) -> Number | None:
        self._results_used.add(link)
        return self._results.get(link)

    def finish(self) -> None:
        """The first block shows what the others need to keep, so they must take the same path."""
        recipe = self._recipe
        if recipe.handed_on is None:
            recipe.used_once = {source for source, uses in self._uses.items() if uses == 1}
            recipe.handed_on = self._results_used
        is_reused = any(self._uses[source] > 1 for source in recipe.used_once)
        if is_reused or not self._results_used <= recipe.handed_on:
            raise RuntimeError(
                "a model took another path in other trials; it may not branch on values"
            )

    def _draw(self, source: Source) -> np.ndarray:
        if source.id in self._recipe.sets:
            sources, mixing = self._recipe.sets[source.id]
            normals = self._random.standard_normal((len(sources), self._size))
            for member, weights in zip(sources, mixing, strict=True):
                normal = sum(weight * row for weight, row in zip(weights, normals, strict=True))
                self._keep(member, _shaped(normal, member.distribution), sources[0].id)
        elif source.distribution == "normal":
            draws = self._random.standard_normal(self._size)
            self._keep(source, draws, source.ensemble or source.id)
        elif source.distribution == "rectangular":
            self._draws[source.id] = self._random.random(self._size)
        else:
            self._draws[source.id] = _bounded(self._random.random(self._size), source.distribution)
        return self._draws[source.id]

    def _keep(self, source: Source, draws: np.ndarray, ensemble: str) -> None:
        """The members of an ensemble share one χ², which makes them a multivariate t."""
        if self._recipe.is_student(source):
            key = (ensemble, source.dof)
            if key not in self._widenings:
                self._widenings[key] = np.sqrt(
                    source.dof / self._random.chisquare(source.dof, self._size)
                )
            draws = draws * self._widenings[key]
        self._draws[source.id] = draws


def _bounded(uniform: Number, distribution: str) -> Number:
    return HALF_WIDTHS[distribution] * _FROM_UNIFORM[distribution](uniform)


def _shaped(normal: Number, distribution: str) -> Number:
    if distribution == "normal":
        return normal
    from scipy.special import ndtr

    return _bounded(ndtr(normal), distribution)


def _mixing(sources: list[Source], correlations: np.ndarray) -> np.ndarray:
    """Weights that mix independent normal draws to have these correlations once shaped."""
    for i, j in zip(*np.triu_indices(len(sources), 1), strict=True):
        shapes = (sources[i].distribution, sources[j].distribution)
        if shapes != ("normal", "normal") and 0 < abs(correlations[i, j]) < 1:
            correlations[i, j] = correlations[j, i] = _before_shaping(correlations[i, j], *shapes)
    values, vectors = np.linalg.eigh(correlations)
    mixing = vectors * np.sqrt(np.maximum(values, 0.0))
    return mixing / np.linalg.norm(mixing, axis=1, keepdims=True)  # type: ignore[no-any-return]


def _before_shaping(r: float, first: str, second: str) -> float:
    """Shaping weakens a correlation; find the one that is weakened to `r`."""
    return float(np.interp(r, *_weakening(first, second)))


@functools.cache
def _weakening(first: str, second: str) -> tuple[list[float], np.ndarray]:
    """By quadrature, the correlations after shaping for a grid of those before."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(80)
    weights = np.outer(weights, weights) / (2 * np.pi)
    grid = np.linspace(-1, 1, 81)
    shaped = [
        np.sum(
            weights
            * _shaped(nodes[:, None], first)
            * _shaped(rho * nodes[:, None] + np.sqrt(1 - rho**2) * nodes, second)
        )
        for rho in grid
    ]
    return shaped, grid
