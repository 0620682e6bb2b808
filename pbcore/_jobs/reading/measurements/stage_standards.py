"""A weight set that a task uses by itself, with no instrument: its `standards`."""

from collections.abc import Mapping

import attrs

from pbcore._balances.usual_keys import LOAD, STANDARDS
from pbcore._balances.weights import MARKED, LoadFeed, WeightSet
from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.equipment.loads import read_load
from pbcore._jobs.reading.keys import missing, read_option
from pbcore._jobs.reading.lab import Lab
from pbcore._jobs.reading.measurements.stage_entries import StageEntries
from pbcore._kernel.instruments.declarations import Declaration, Option
from pbcore._kernel.mistakes import ReportedError, UnfitError


@attrs.frozen(slots=False)
class _LoadOfStandards(Option):
    weights: WeightSet = attrs.field(kw_only=True, eq=False)


def declare_load(of_task: Mapping[str, Declaration], entry: Entry, lab: Lab) -> dict[str, Option]:
    """The key `load` with the set whose pieces it names, if the task has standards."""
    if of_task.get(STANDARDS.name) is not STANDARDS:
        return {}
    written = dict(entry.items()).get(STANDARDS.name)
    with lab.findings.at(entry.place / STANDARDS.name):
        if written is None:
            raise UnfitError(missing(STANDARDS))
        weights = lab.shelf.weights(read_option(written.raw, STANDARDS))
        if weights.basis == MARKED:
            raise UnfitError("is marked in pressure; name a set whose masses are stated")
        help = of_task[LOAD.name].help
        return {"load": _LoadOfStandards("load", help, type=list, column=True, weights=weights)}
    raise ReportedError


def standards_in(declarations: Mapping[str, Declaration]) -> WeightSet | None:
    load = declarations.get(LOAD.name)
    return load.weights if isinstance(load, _LoadOfStandards) else None


def read_standards(weights: WeightSet, readings: StageEntries) -> LoadFeed:
    def read(raw: object) -> list[str]:
        if not (load := read_load(raw, weights)):
            raise UnfitError(f"is empty; name pieces of weights.{weights.name}")
        return load

    loads, choice = readings.choices(LOAD.name, LOAD, read)
    return LoadFeed(weights, loads, choice, {})
