"""Checks for a plugin's own tests. They raise `AssertionError`, and need no test framework."""

import contextlib
import math
import os
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from pbcore._api import round_trips
from pbcore._api.full_registry import Registry
from pbcore._api.job import Job
from pbcore._api.verification import MISS, judge
from pbcore._jobs.reading.inputs.quantity_maker import QuantityMaker
from pbcore._jobs.reading.inputs.spreads import Spread
from pbcore._jobs.reading.inputs.usage import Use
from pbcore._jobs.run import Run
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.estimates import Estimates
from pbcore._kernel.instruments.declarations import Input
from pbcore._kernel.numbers.functions import Number, nominal
from pbcore._kernel.points.arithmetic import Arithmetic, Gradients, Parts
from pbcore._kernel.points.other_rows import RowByRowError
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.links import Path
from pbcore._kernel.quantities.quantity import Component
from pbcore._kernel.stages.first_order import Evaluated
from pbcore._kernel.stages.results import Result
from pbcore._kernel.stages.task import outputs_by_path
from pbcore._plugins.faults import fault_of_plugin

__all__ = ["check_job", "check_plugin"]

_ROUNDING = 1e-11
_STEP = 0.05
"""Finite differences are taken over this part of a standard uncertainty."""


def check_plugin(module: Any, *helpers: Any) -> None:
    """Check a plugin's declarations, and run `check_job` on each of its examples.

    Every model and task must appear in an example, and the examples' published figures must hold.
    The examples may use any installed plugin, and the plugin modules given as `helpers`.
    """
    alone, registry = Registry(installed=False), Registry(installed=False)
    alone.add(module)
    registry.add(module, *helpers)
    _require(not registry.faults, "; ".join(registry.faults))
    _add_installed(registry)
    contributions = alone.plugins[-1].contributions
    unused = {item.name: item for item in (*contributions["instruments"], *contributions["tasks"])}
    for item in unused.values():
        _check_declarations(item)
    for example in contributions["examples"]:
        result = _checked(Job(example.job, registry=registry), simulate=True)
        _require(
            set(result.files) == {example.job.name, *example.files},
            f"{example.name}: `files` must list {list(result.files)[1:]}",
        )
        for verdict in (judge(figure, result) for figure in example.figures):
            _require(
                verdict.verdict != MISS,
                f"{example.name}: {verdict.where} is {verdict.ours}, printed {verdict.printed}",
            )
        for stage in result.stages.values():
            for name in (stage.task, *(instrument.model for instrument in stage.instruments)):
                unused.pop(name, None)
    _require(not unused, f"no example uses {', '.join(unused)}; add one")


def check_job(job: Job | str | os.PathLike[str], registry: Registry | None = None) -> None:
    """Check that a job's models give one answer on floats, uncertain numbers and arrays, that
    their sensitivities match finite differences, and that they read only declared inputs.

    Check also that no stated uncertainty is lost: with any one of them a hundred times as large,
    some result's u must change, unless a stage lists that input as set aside.

    Check two round trips: a piston's pressure must give its area back in a cross-float, and each
    stage must give the same if the stages before it are saved and read from a record.
    """
    _checked(job if isinstance(job, Job) else Job(job, registry=registry), simulate=False)


def _add_installed(registry: Registry) -> None:
    """Add what the installed plugins give to a job. A name that is taken stays with its owner."""
    installed = Registry()
    for kind in ("instruments", "influences", "tasks", "fluids"):
        taken = {item.name for item in registry.all(kind)}
        registry.add(*(item for item in installed.all(kind) if item.name not in taken))


def _checked(job: Job, simulate: bool) -> Result:
    try:
        run = job.evaluated(need_stages=True)
        for name, evaluated in run.stages.items():
            _check_stage(name, evaluated, run.ledger)
    except (AttributeError, TypeError, ValueError) as error:
        raise AssertionError(f"the model fails: {fault_of_plugin(error) or error}") from error
    result = run.result(simulate)
    _check_none_is_lost(job, run, result)
    stages = (evaluated.task.stage for evaluated in run.stages.values())
    misses = [miss for stage in stages for miss in round_trips.through_a_cross_float(stage)]
    misses += round_trips.through_a_record(job, result)
    _require(not misses, "; ".join(misses[:3]))
    return result


@attrs.define(eq=False)
class _Magnifying(QuantityMaker):
    """Takes the uncertainty of one key a hundred times as large."""

    magnified: str = ""

    def _error(self, key: str, essence: str, spread: Spread, use: Use, file: str) -> Component:
        error = super()._error(key, essence, spread, use, file)
        factor = 100 if key == self.magnified else 1
        return attrs.evolve(
            error, absolute=factor * error.absolute, relative=factor * error.relative
        )


def _check_none_is_lost(job: Job, run: Run, result: Result) -> None:
    before = _uncertainties(result)
    listed = {item.input for stage in result.stages.values() for item in stage.set_aside}
    for key in run.stated_inputs():
        if key in listed:
            continue
        again = job.prepared()
        for reader in (lab.quantities for lab in again.labs):
            reader.maker = _Magnifying(**attrs.asdict(reader.maker, recurse=False), magnified=key)
        after = _uncertainties(again.evaluated().result(simulate=False))
        _require(
            before.shape != after.shape or not np.allclose(before, after, rtol=1e-10, atol=0),
            f"the uncertainty of {key} is lost: it changes no result, and no stage lists it as set "
            "aside; does the task drop an output that rests on it?",
        )


def _uncertainties(result: Result) -> np.ndarray:
    """The u of everything that a result shows."""
    found: list[float] = []
    for stage in result.stages.values():
        found += [estimate.u for estimate in stage.results.values()]
        for table in (stage.points, *stage.tables.values()):
            columns = (column.values for column in table.columns)
            found += [u for values in columns if isinstance(values, Estimates) for u in values.u]
    return np.array(found)


def _require(condition: object, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def _check_declarations(item: Any) -> None:
    _require(
        (item if isinstance(item, type) else type(item)).__doc__, f"{item.name} needs a docstring"
    )
    for declaration in (*item.inputs, *getattr(item, "readings", ())):
        where = f"{item.name}, {declaration.name}"
        _require(declaration.help.strip(), f"{where}: needs a line of help")
        if isinstance(declaration, Input):
            low, high = declaration.range
            fits = (
                declaration.default is None
                or low <= declaration.default <= high
                or (declaration.or_zero and not declaration.default)
            )
            _require(
                low < high and fits, f"{where}: its range must rise, and must hold its default"
            )


class _Shifted(Arithmetic):
    """Arrays whose trial 0 has no errors; trials 2n + 1 and 2n + 2 shift source n each way."""

    has_errors = True

    def __init__(self, sources: list[str]) -> None:
        self._shifts = dict(
            zip(sources, np.kron(np.eye(len(sources)), [_STEP, -_STEP]), strict=True)
        )
        self.size = 2 * len(sources) + 1

    def combine(self, value: Number, parts: Parts) -> Number:
        return value + sum(
            u * np.r_[0.0, self._shifts[source.id]]
            for source, u in parts
            if source.id in self._shifts
        )


def _check_stage(name: str, evaluated: Evaluated, ledger: Ledger) -> None:
    task, stage, sources = evaluated.task, evaluated.task.stage, list(ledger.sources)
    if not evaluated.estimates:
        raise AssertionError(f"stages.{name}: check a job with fewer points")
    arithmetic = _Shifted(sources)
    floats = dict(outputs_by_path(task.evaluate(stage.plain)))
    arrays = dict(outputs_by_path(task.evaluate(stage.numbers_in(arithmetic, stage.indices))))
    for path, estimate in evaluated.estimates.items():
        where = f"stages.{name}, {path[3]}"
        samples = np.broadcast_to(arrays[path], arithmetic.size)
        noise = _ROUNDING * abs(estimate.value) + 1e-6 * estimate.u
        agree = (
            abs(floats[path] - estimate.value) <= noise
            and abs(samples[0] - estimate.value) <= noise
        )
        _require(
            agree,
            f"{where}: floats give {floats[path]}, uncertain numbers {estimate.value}, arrays "
            f"{samples[0]}",
        )
        _check_slopes(where, estimate, samples, sources, ledger)
    if task.pointwise and isinstance(stage.indices, range):
        with contextlib.suppress(RowByRowError):
            table = task.evaluate(stage.numbers_in(Gradients(ledger), [slice(None)]))
            _check_table(name, evaluated.estimates, table.points[0])


def _check_slopes(
    where: str, estimate: Estimate, samples: np.ndarray, sources: list[str], ledger: Ledger
) -> None:
    slopes = (samples[1::2] - samples[2::2]) / (2 * _STEP)
    curvatures = (samples[1::2] + samples[2::2] - 2 * samples[0]) / _STEP**2
    for source, slope, curvature in zip(sources, slopes, curvatures, strict=True):
        stated = estimate.dependence.get(source, 0.0)
        allowed = 1e-3 * abs(slope) + 1e-4 * estimate.u + 1e-13 * abs(estimate.value)
        # A stated slope may include a second-order term, as that of a tilt does.
        second_order = (
            abs(slope) <= abs(stated) <= abs(slope) + 1.01 * abs(curvature) / math.sqrt(2) + allowed
        )
        _require(
            abs(stated - slope) <= allowed or second_order,
            f"{where}: {ledger.sources[source].input} contributes {stated:.6g}, but finite "
            f"differences give {slope:.6g}; does the model take nominal() of it?",
        )


def _check_table(name: str, estimates: Mapping[Path, Estimate], row: Mapping[str, Number]) -> None:
    for (_, _, index, output), estimate in estimates.items():
        values = np.atleast_1d(nominal(row[output]))
        value = values[index if len(values) > 1 else 0]
        _require(
            math.isclose(value, estimate.value, rel_tol=1e-9, abs_tol=1e-6 * estimate.u),
            f"stages.{name}: point {index + 1} differs in a long table",
        )
