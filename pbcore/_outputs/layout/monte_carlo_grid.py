"""The Monte Carlo figures of a stage."""

from collections.abc import Iterator

from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.simulated import MonteCarlo
from pbcore._kernel.stages.results import StageResult
from pbcore._kernel.units.vocabulary import Unit
from pbcore._outputs.layout.blocks import Grid, GridColumn
from pbcore._outputs.layout.figures import in_unit, matched, significant, unit_label
from pbcore._outputs.layout.grids import filled_grid, percent_range, result_unit, words

_MOST_POINTS = 60
_COLUMNS = (
    GridColumn("result", "", (), numeric=False),
    GridColumn("mean", "", ()),
    GridColumn("u", "", ()),
    GridColumn("unit", "", (), numeric=False),
    GridColumn("symmetric interval", "", (), detail=True),
    GridColumn("shortest interval", "", (), detail=True),
    GridColumn("GUM interval", "", ()),
    GridColumn("tolerance", "", ()),
)
_VERDICT = (
    "The GUM interval is valid if both its ends lie within the tolerance of the symmetric "
    "interval's."
)
_UNSETTLED = ' ? marks a verdict that needs more trials; trials = "adaptive" runs enough.'


def monte_carlo_blocks(stage: StageResult) -> Iterator[Grid]:
    """The results, or with none the points; nothing if there was no simulation."""
    headline = stage.headline
    if headline is None or (first := headline[1].monte_carlo) is None:
        return
    rows, settled, coverages = [], True, [headline[1].coverage]
    for title, name, estimate in _simulated(stage, headline[0]):
        if run := estimate.monte_carlo:
            rows.append([title, *_cells(run, estimate, result_unit(stage, name))])
            settled &= run.settled
            coverages.append(estimate.coverage)
    title = (
        f"Monte Carlo: {first.trials} trials, seed {first.seed}, coverage "
        f"{percent_range(coverages)}"
    )
    yield filled_grid(title, _COLUMNS, rows, _VERDICT + ("" if settled else _UNSETTLED))


def _simulated(stage: StageResult, headline: str) -> Iterator[tuple[str, str, Estimate]]:
    yield from ((words(name), name, estimate) for name, estimate in stage.results.items())
    if not stage.results:
        column = stage.points[headline]
        for index in range(len(column)) if len(column) <= _MOST_POINTS else [column.highest]:
            number = f" {index + 1}" if len(column) > 1 else ""
            yield words(headline) + number, headline, column[index]


def _cells(run: MonteCarlo, estimate: Estimate, unit: Unit) -> list[str]:
    def figure(value: float) -> str:
        return matched(in_unit(value, unit), (estimate.u or run.u) / unit.factor)

    return [
        figure(run.mean),
        significant(run.u / unit.factor) if run.finite_variance else "none",
        unit_label(unit),
        f"{figure(run.low)} to {figure(run.high)}",
        f"{figure(run.shortest_low)} to {figure(run.shortest_high)}",
        ("valid" if run.validates_gum else "not valid") + ("" if run.settled else "?"),
        significant(run.tolerance / unit.factor, 1),
    ]
