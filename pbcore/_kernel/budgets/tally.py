"""The statistics of one result over many trials, without keeping the trials.

A coverage interval needs only the two tails, so only those are kept: a tenth of the trials.
"""

import math
from concurrent.futures import Executor

import attrs
import numpy as np

from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.simulated import MonteCarlo

_BINS = 80
_HISTOGRAM_TRIALS = 50_000
_MARGIN = 8
"""The kept tails exceed the needed ones by this many standard deviations of the pilot's cut."""


@attrs.frozen
class Block:
    count: int
    mean: float
    squares: float
    lows: np.ndarray
    highs: np.ndarray
    interval: tuple[float, float]
    counts: np.ndarray | None


def kept_fraction(coverage: float, pilot: int) -> float:
    """The part of the trials that each tail keeps."""
    tail = 1 - coverage
    return tail + _MARGIN * math.sqrt(max(tail * coverage, _MARGIN / pilot) / pilot)


def numerical_tolerance(u: float, digits: int) -> float:
    """Half a unit in the last of u's significant digits (JCGM 101 7.9.2)."""
    exponent = int(f"{u:.{digits - 1}e}".partition("e")[2])
    return 0.5 * 10.0 ** (exponent - digits + 1) if u else 0.0


class Tally:
    def __init__(
        self, estimate: Estimate, pilot: np.ndarray, digits: int, finite_variance: bool
    ) -> None:
        self._estimate, self._finite_variance = estimate, finite_variance
        ordered, count = np.sort(pilot), len(pilot)
        depth = math.ceil(kept_fraction(estimate.coverage, count) * count)
        self._cuts = (
            (ordered[depth], ordered[-1 - depth]) if depth < count else (math.inf, -math.inf)
        )
        ends = ordered[count // 1000], ordered[-1 - count // 1000]
        margin = 0.1 * (ends[1] - ends[0]) + 1000 * np.spacing(abs(ends[0])) + 1e-200
        self._edges = np.linspace(ends[0] - margin, ends[1] + margin, _BINS + 1)
        self._tolerance = numerical_tolerance(estimate.u or float(np.std(pilot)), digits)
        self._blocks: list[Block] = []
        self._moments = np.zeros((2, 4))

    def summarise(self, samples: np.ndarray, earlier: int) -> Block:
        """`earlier` counts the trials before these. Runs on any thread, and changes nothing."""
        deviations = samples - self._estimate.value
        mean = float(deviations.sum()) / len(samples)
        if not math.isfinite(mean):
            raise ArithmeticError("a trial has no finite result")
        squares = float(np.einsum("i,i", deviations, deviations)) - len(samples) * mean**2
        lows, highs = (
            np.compress(samples < self._cuts[0], samples),
            np.compress(samples > self._cuts[1], samples),
        )
        rank = int(len(samples) * (1 - self._estimate.coverage) / 2)
        low = np.partition(lows, rank)[rank] if rank < len(lows) else self._cuts[0]
        high = np.partition(highs, -1 - rank)[-1 - rank] if rank < len(highs) else self._cuts[1]
        counts = None
        if earlier < _HISTOGRAM_TRIALS:
            bins = (samples - self._edges[0]) / (self._edges[1] - self._edges[0]) + 1
            counts = np.bincount(bins.clip(0, _BINS + 1).astype(int), minlength=_BINS + 2)[1:-1]
        return Block(len(samples), mean, max(squares, 0.0), lows, highs, (low, high), counts)

    def add(self, block: Block) -> None:
        self._blocks.append(block)
        figures = np.array(
            [
                block.mean,
                math.sqrt(block.squares / block.count),
                *np.subtract(block.interval, self._estimate.value),
            ]
        )
        self._moments += block.count * np.array([figures, figures**2])

    @property
    def settled(self) -> bool:
        """Whether twice each figure's standard deviation is within the tolerance (JCGM 101 7.9)."""
        if len(self._blocks) < 4:
            return False
        first, second = self._moments / sum(block.count for block in self._blocks)
        deviations = np.sqrt(np.maximum(second - first**2, 0.0) / (len(self._blocks) - 1))
        noise = 4 * np.spacing(abs(self._estimate.value))
        return bool(
            np.all(2 * deviations[0 if self._finite_variance else 2 :] <= self._tolerance + noise)
        )

    def finish(self, seed: int, pool: Executor) -> MonteCarlo:
        blocks, estimate = self._blocks, self._estimate
        trials = sum(block.count for block in blocks)
        mean = math.fsum(block.count * block.mean for block in blocks) / trials
        squares = math.fsum(
            block.squares + block.count * (block.mean - mean) ** 2 for block in blocks
        )
        outside = trials - int(estimate.coverage * trials + 0.5)
        sorting = pool.submit(_smallest, [block.lows for block in blocks], outside, self._cuts[0])
        highs = -_smallest([-block.highs for block in blocks], outside, -self._cuts[1])[::-1]
        lows = sorting.result()
        symmetric, shortest = (outside - 1) // 2, int(np.argmin(highs - lows))
        low, high = float(lows[symmetric]), float(highs[symmetric])
        miss = max(abs(estimate.value - estimate.U - low), abs(estimate.value + estimate.U - high))
        counted = [block for block in blocks if block.counts is not None]
        counts = sum(block.counts for block in counted if block.counts is not None)
        densities = counts / (sum(block.count for block in counted) * np.diff(self._edges))
        return MonteCarlo(
            trials=trials,
            seed=seed,
            mean=estimate.value + mean,
            u=math.sqrt(squares / (trials - 1)),
            low=low,
            high=high,
            shortest_low=float(lows[shortest]),
            shortest_high=float(highs[shortest]),
            validates_gum=bool(miss <= self._tolerance + 4 * np.spacing(abs(estimate.value))),
            tolerance=self._tolerance,
            settled=self.settled,
            finite_variance=self._finite_variance,
            edges=tuple(self._edges.tolist()),
            densities=tuple(densities.tolist()),
        )


def _smallest(parts: list[np.ndarray], count: int, cut: float) -> np.ndarray:
    """The `count` smallest trials, in order. Any that were not kept equal the cut."""
    kept = np.concatenate(parts)
    kept.sort()
    return np.concatenate([kept[:count], np.full(max(count - len(kept), 0), cut)])
