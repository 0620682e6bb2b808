"""The law of propagation of uncertainty, for a few points or for a long table."""

import contextlib
import functools
import math
from collections import ChainMap
from collections.abc import Collection, Mapping, Sequence

import attrs
import numpy as np

from pbcore._kernel import limits
from pbcore._kernel.budgets.coverage import combine, combine_each, coverage_of
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.estimates import Estimates
from pbcore._kernel.budgets.settings import Settings
from pbcore._kernel.numbers import uncertain
from pbcore._kernel.numbers.functions import Number, nominal
from pbcore._kernel.numbers.gradient import Gradient
from pbcore._kernel.points.arithmetic import PLAIN, Gradients, Uncertain
from pbcore._kernel.points.feeds import Reading, quantities_of
from pbcore._kernel.points.other_rows import RowByRowError
from pbcore._kernel.points.point import Index, Numbers
from pbcore._kernel.quantities.holds_for import ANY, HoldsFor
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.links import Link, Path
from pbcore._kernel.quantities.sources import Usage
from pbcore._kernel.stages import mixing
from pbcore._kernel.stages.stage import Stage
from pbcore._kernel.stages.task import Outputs, Task, outputs_by_path

LONG_TABLE = 200
FELT = 1e-6
"""A contribution under this part of u is none: a hundred times as much would not show in u."""
_BLOCK = 16_384
_NOT_FINITE = (
    "cannot be calculated from these values (the result is not a finite number); check them"
)


@attrs.frozen(eq=False)
class Evaluated:
    """A stage's estimates. Those of a long table are in `columns` instead.

    `rows` is the task's own word on which row stands behind each point, if it gave one.
    `felt` holds the sources that have a clear share at some point of a long table.
    """

    task: Task
    estimates: dict[Path, Estimate]
    columns: Mapping[str, Estimates]
    rows: Sequence[int] = ()
    felt: Collection[str] = ()


def evaluate(task: Task, ledger: Ledger, settings: Settings) -> Evaluated:
    stage = task.stage
    count = len(stage.indices)
    if settings.monte_carlo and count > limits.BUDGETED_POINTS:
        raise stage.refusal(
            f"Monte Carlo takes {limits.BUDGETED_POINTS} points at most; run it on a sample of them"
        )
    if (
        count > LONG_TABLE
        and task.pointwise
        and not settings.monte_carlo
        and _runs_as_arrays(stage)
    ):
        with contextlib.suppress(RowByRowError):
            return _long_table(task, ledger, settings)
    if count > limits.COUPLED_POINTS:
        raise stage.refusal(f"this stage may have {limits.COUPLED_POINTS} points at most; split it")
    return _with_budgets(task, stage.indices, ledger, settings)


def _runs_as_arrays(stage: Stage) -> bool:
    return isinstance(stage.indices, range) and not any(
        isinstance(feed, Reading) and feed.cells for _, feed in stage.all_feeds()
    )


def _with_budgets(
    task: Task, indices: Sequence[Index], ledger: Ledger, settings: Settings
) -> Evaluated:
    stage = task.stage
    numbers, outputs = _first_order(task, indices, ledger)
    for group, usage in numbers.usages.items():
        ledger.usages.setdefault(group, attrs.evolve(usage, stage=stage.name))
    rows = outputs.rows or (range(len(indices)) if len(outputs.points) == len(indices) else ())
    # np.where gives an array even for one number.
    found = {
        path: n[()] if isinstance(n, np.ndarray) else n for path, n in outputs_by_path(outputs)
    }
    dependences = [_dependence(number) for number in found.values()]
    figures = combine_each(dependences, ledger, settings)
    estimates, holds_for = {}, functools.cache(functools.partial(conditions_of, task))
    for path, dependence, (u, dof, k) in zip(found, dependences, figures, strict=True):
        section, _, index, name = path
        usages: Mapping[str, Usage] = numbers.usages
        if at_point := section == "points" and bool(rows):
            usages = ChainMap(numbers.points[rows[index]].usages, numbers.usages)
        unit = task.units.get(f"{name}.{index}") or task.units[name]
        value, coverage = float(nominal(found[path])), coverage_of(dof, settings)
        if not math.isfinite(value + u):
            where = [rows[index]] if at_point and isinstance(indices, range) else []
            raise stage.refusal(f"{name} {_NOT_FINITE}", points=where)
        estimates[path] = Estimate(
            value,
            unit,
            u,
            dof,
            k,
            coverage,
            dependence,
            ledger,
            usages,
            settings,
            holds_for=_in_row(holds_for(name, unit), path, found),
            link=Link.to(stage.identity, path),
            stages=(stage.identity,),
        )
    return Evaluated(task, estimates, {}, outputs.rows)


def _in_row(conditions: HoldsFor, path: Path, found: Mapping[Path, Number]) -> HoldsFor:
    """An area in a row is that at the row's pressure, so it needs no distortion beside it."""
    if path[0] == "results" or conditions.kind == "offset" or not conditions.found_with:
        return conditions
    at = found.get((*path[:3], "pressure"))
    pressures = conditions.pressures if at is None else (float(nominal(at)),) * 2
    terms = tuple(key for key in conditions.found_with if key.startswith("terms."))
    return attrs.evolve(conditions, pressures=pressures, found_with=terms)


def _first_order(task: Task, indices: Sequence[Index], ledger: Ledger) -> tuple[Numbers, Outputs]:
    """NumPy's functions take no `uncertainties` number, so a model with one runs on gradients."""
    for arithmetic in (Uncertain(ledger), Gradients(ledger, keeps_usages=True)):
        numbers = task.stage.numbers_in(arithmetic, indices)
        try:
            with np.errstate(all="ignore"):
                return numbers, task.evaluate(numbers)
        except TypeError as error:
            fault: Exception = error
        except AttributeError as error:  # NumPy looks for a method of the function's name.
            if not (uncertain.is_uncertain(error.obj) or isinstance(error.obj, float | int)):
                raise
            fault = error
    task.evaluate(task.stage.numbers_in(PLAIN, indices))  # An ordinary mistake fails here too.
    raise TypeError(
        f"the model cannot take uncertain numbers ({fault}); write it with arithmetic and the "
        "functions of pbcore.maths or NumPy's smooth ones, not those of math"
    ) from fault


def _dependence(number: Number) -> dict[str, float]:
    if isinstance(number, Gradient):
        return {source: float(slope) for source, slope in number.slopes.items() if slope}
    return uncertain.slopes_of(number)


class _Budgets:
    """Works out the budget of one point of a long table, when somebody asks for it."""

    def __init__(self, task: Task, ledger: Ledger, settings: Settings) -> None:
        self._task, self._ledger, self._settings = task, ledger, settings
        self._latest: dict[int, dict[Path, Estimate]] = {}

    def estimate(self, name: str, index: int) -> Estimate:
        if index not in self._latest:
            if len(self._latest) >= 64:
                self._latest.clear()
            evaluated = _with_budgets(self._task, [index], self._ledger, self._settings)
            self._latest[index] = evaluated.estimates
        link = Link.to(self._task.stage.identity, ("points", "", index, name))
        return attrs.evolve(self._latest[index]["points", "", 0, name], link=link)


def _long_table(task: Task, ledger: Ledger, settings: Settings) -> Evaluated:
    """The same model over arrays."""
    stage, count = task.stage, len(task.stage.rows)
    figures: dict[str, np.ndarray] = {}
    felt: set[str] = set()
    for start in range(0, count, _BLOCK):
        rows = slice(start, min(start + _BLOCK, count))
        with np.errstate(all="ignore"):
            outputs = task.evaluate(stage.numbers_in(Gradients(ledger), [rows]))
        for name, number in outputs.points[0].items():
            if name not in figures:
                figures[name] = np.empty((4, count))
            slopes = number.slopes if isinstance(number, Gradient) else {}
            for row, figure in enumerate((nominal(number), *combine(slopes, ledger, settings))):
                figures[name][row, rows] = figure
            least = FELT * figures[name][1, rows]
            felt |= {each for each in slopes.keys() - felt if np.any(abs(slopes[each]) > least)}

    budgets = _Budgets(task, ledger, settings)
    for name, (value, u, _, _) in figures.items():
        if not np.all(finite := np.isfinite(value + u)):
            raise stage.refusal(f"{name} {_NOT_FINITE}", points=np.flatnonzero(~finite).tolist())
        mixing.check_rows(task, name, value, u)
    columns = {
        name: Estimates(value, u, dof, k, functools.partial(budgets.estimate, name))
        for name, (value, u, dof, k) in figures.items()
    }
    return Evaluated(task, {}, columns, felt=felt)


_OFFSETS = ("error", "difference", "correction", "deviation", "tare_mass")


def conditions_of(task: Task, name: str, unit: str) -> HoldsFor:
    stage, stated = task.stage, HoldsFor.of(task.holds_for.get(name, ANY))
    if not stage.sides:
        if name in task.holds_for:  # The task knows which results went into it.
            return stated
        inputs = (q for feed in stage.feeds.values() for q in quantities_of(feed))
        return HoldsFor.derived((q.holds_for for q in inputs if q.unit == unit), unit)
    found = task.calibration.inputs if task.calibration else {}
    for side in sorted(stage.sides.values(), key=lambda side: not side.role.under_test):
        if (shown := side.holds_for(name, unit, stage.unheard, found)) != ANY:
            return stated.completed_by(shown)
    return stated.completed_by(HoldsFor(kind="offset")) if name in _OFFSETS else stated
