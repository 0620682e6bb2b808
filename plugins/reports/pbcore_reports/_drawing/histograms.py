"""The Monte Carlo histogram over the GUM's curve."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from pbcore import Estimate, MonteCarlo, StageResult
from pbcore.presentation import budgeted, display_unit, in_unit, matched, unit_label
from pbcore_reports._drawing.canvas import COLOURS, Picture, canvas, legend_above


def histograms(stage: StageResult) -> Iterator[Picture]:
    for title, estimate, unit in itertools.islice(budgeted(stage), len(stage.results) or 1):
        if (run := estimate.monte_carlo) is None or run.low == run.high:
            continue
        picture = Picture(f"Monte Carlo and the GUM: {title}")
        shown = "" if estimate.unit == "Pa" else unit.text
        small = display_unit(estimate.unit, stage.unit, shown, estimate.u)
        value = matched(in_unit(estimate.value, unit), estimate.U / unit.factor)
        scale = f", in {unit_label(small)}" if unit_label(small) else ""
        with canvas(picture) as axes:
            _draw(axes, estimate, run, small.factor)
            axes.set(
                xlabel=f"Difference from {value} {unit_label(unit)}{scale}",
                ylabel="Probability density",
                yticks=[],
            )
            legend_above(axes)
        yield picture


def _draw(axes: Axes, estimate: Estimate, run: MonteCarlo, scale: float) -> None:
    edges = np.array(run.edges) - estimate.value
    heights = np.array(run.densities) * scale
    axes.stairs(
        heights, edges / scale, fill=True, color=COLOURS[0], alpha=0.35, label="Monte Carlo"
    )
    if estimate.u:
        x = np.linspace(edges[0], edges[-1], 300)
        axes.plot(x / scale, _density(x, estimate) * scale, color=COLOURS[1], label="GUM")
    intervals = {
        "Monte Carlo interval": (run.low - estimate.value, run.high - estimate.value),
        "GUM interval": (-estimate.U, estimate.U),
    }
    for (label, (low, high)), colour, style in zip(
        intervals.items(), COLOURS, ("-", "--"), strict=False
    ):
        axes.axvline(low / scale, color=colour, linestyle=style, linewidth=0.9, label=label)
        axes.axvline(high / scale, color=colour, linestyle=style, linewidth=0.9)


def _density(deviation: np.ndarray, estimate: Estimate) -> np.ndarray:
    """Student's t with the effective degrees of freedom, scaled by u."""
    dof = min(estimate.dof, 1e6)
    peak = math.exp(math.lgamma((dof + 1) / 2) - math.lgamma(dof / 2)) / math.sqrt(dof * math.pi)
    shape = (1 + (deviation / estimate.u) ** 2 / dof) ** (-(dof + 1) / 2)
    return np.asarray(peak / estimate.u * shape)
