"""The inputs of influence models, as keys and columns of the stages that use them.

With `temperature = "@quantities.prt"`, a stage takes `prt.resistance` as a key or a column. A
column may also be `temperature.resistance`, which tells apart two uses of one thermometer.
"""

import contextlib
from collections.abc import Iterable, Iterator, Mapping

import attrs

from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.inputs.model_tables import inputs_of, model_of, names_model
from pbcore._jobs.reading.inputs.quantity_tables import TERM
from pbcore._jobs.reading.inputs.references import TO_QUANTITY, references_in
from pbcore._jobs.reading.inputs.usage import Use
from pbcore._jobs.reading.lab import Lab
from pbcore._jobs.reading.measurements.stage_entries import Default, StageEntries
from pbcore._kernel.instruments.declarations import Input
from pbcore._kernel.mistakes import ReportedError, UnfitError
from pbcore._kernel.points.point import Feed


def named_inputs(stage: Entry, lab: Lab) -> dict[str, Input]:
    """The inputs of the named quantities with a model that the stage or the conditions use."""
    named = lab.quantities.named
    stated = [stage.raw, *(condition.raw for condition in lab.conditions.values())]
    names = (reference.removeprefix(TO_QUANTITY) for reference in references_in(stated, named))
    return dict(_inputs({name: named[name] for name in names if name in named}, lab))


def keyed_inputs(found: Mapping[str, Entry], lab: Lab) -> dict[str, Input]:
    """The inputs of the models behind the stage's keys and the conditions, under those keys."""
    return dict(_inputs({**lab.conditions, **found}, lab))


def _inputs(entries: Mapping[str, Entry], lab: Lab) -> Iterator[tuple[str, Input]]:
    for name, entry in entries.items():
        with contextlib.suppress(UnfitError, ReportedError):  # Whoever reads it reports these.
            entry = lab.quantities.target(entry)
            if names_model(entry.raw):
                inputs = inputs_of(model_of(entry, lab.registry))
                yield from ((f"{name}.{declaration.name}", declaration) for declaration in inputs)


def modelled_terms(key: str, readings: StageEntries) -> tuple[Entry | None, dict[str, Feed]]:
    """The stage's terms under `key`: those that are plain quantities, and feeds for the others."""
    terms, feeds = readings.found.get(key), {}
    if terms is None or not isinstance(terms.raw, Mapping):
        return terms, {}
    for name, term in terms.items():
        with contextlib.suppress(UnfitError, ReportedError):  # Whoever reads it reports these.
            if names_model(readings.lab.quantities.target(term).raw):
                default = Default(term, Use(salt=readings.salt))
                feeds[name] = readings.feed(f"{key}.{name}", TERM, None, default)
    plain = {name: raw for name, raw in terms.raw.items() if name not in feeds}
    return attrs.evolve(terms, raw=plain), feeds


def refuse_idle_inputs(keys: Iterable[str], readings: StageEntries) -> None:
    for key in keys:
        if readings.has(key) and key not in readings.fed:
            readings.lab.findings.refuse(
                readings.place(key),
                "has no effect: its model serves no key of this stage, or takes this input from "
                "another column; state it under [quantities], or remove it",
            )
