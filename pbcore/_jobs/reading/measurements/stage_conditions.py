"""The conditions of a stage: its own, and else the job's."""

from collections.abc import Mapping

import attrs

from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading import conditions
from pbcore._jobs.reading.inputs.usage import Use
from pbcore._jobs.reading.lab import Lab
from pbcore._jobs.reading.measurements.stage_entries import Default, StageEntries
from pbcore._kernel.codes import MISSING_UNCERTAINTY, REDUNDANT_KEY
from pbcore._kernel.instruments.declarations import Declaration, Input
from pbcore._kernel.points.feeds import Missing, quantities_of
from pbcore._kernel.points.point import Feed


def check_conditions(lab: Lab) -> None:
    """Check the job's conditions, whether or not a stage uses them."""
    for declaration in conditions.CONDITIONS:
        if entry := lab.conditions.get(declaration.name):
            with lab.findings.at(entry.place):
                _stated_inputs(entry, declaration, lab)
    for entry in list(lab.conditions.values())[:1]:
        place = attrs.evolve(entry.place, key="conditions")
        conditions.check_rivals(set(lab.conditions), place, lab.findings)


def _stated_inputs(entry: Entry, declaration: Input, lab: Lab) -> tuple[str, ...]:
    return lab.quantities.stated_in(entry, declaration, Use(varies=True))


def read_conditions(
    readings: StageEntries, formula: str | None, taken: Mapping[str, Declaration]
) -> tuple[dict[str, Feed], list[str]]:
    """The feeds of gravity and the air, and every uncertain input among the conditions."""
    lab = readings.lab
    declarations = [
        declaration for declaration in conditions.CONDITIONS if declaration.name not in taken
    ]
    stated = {declaration.name for declaration in declarations if readings.has(declaration.name)}
    conditions.check_rivals(stated, readings.entry.place, lab.findings)
    overridden = conditions.overridden(stated)
    defaults = {
        key: Default(entry) for key, entry in lab.conditions.items() if key not in overridden
    }
    given = {
        declaration.name: readings.feed(
            declaration.name, declaration, None, defaults.get(declaration.name)
        )
        for declaration in declarations
        if declaration.name in stated or declaration.name in defaults
    }
    place = attrs.evolve(readings.entry.place, key="conditions")
    feeds = conditions.condition_feeds(given, formula or lab.air_formula, place)
    if readings.has("air.formula") and "air.density" in given:
        lab.findings.warn(
            readings.place("air.formula"), "has no effect, as air.density is given", REDUNDANT_KEY
        )
    uncertain = [name for feed in given.values() for q in quantities_of(feed) for name in q.stated]
    for declaration in declarations:  # A sensor that has no reading here.
        if isinstance(given.get(declaration.name), Missing) and declaration.name in defaults:
            uncertain += _stated_inputs(defaults[declaration.name].entry, declaration, lab)
    return feeds, [*uncertain, *_overridden_inputs(overridden, stated, feeds, readings)]


def _overridden_inputs(
    overridden: set[str], stated: set[str], feeds: Mapping[str, Feed], readings: StageEntries
) -> list[str]:
    """The uncertainties of the job's conditions that the stage gives in the other way."""
    lab = readings.lab
    names: list[str] = []
    for declaration in conditions.CONDITIONS:
        if declaration.name in overridden & lab.conditions.keys():
            entry = lab.conditions[declaration.name]
            names += _stated_inputs(entry, declaration, lab)
    for key, rivals in conditions.RIVALS.items():
        replaces = key in stated and not lab.conditions.keys().isdisjoint(rivals)
        if replaces and not any(quantity.errors for quantity in quantities_of(feeds[key])):
            lab.findings.warn(
                readings.place(key),
                f"has no uncertainty, and replaces the job's {' and '.join(rivals)}; state one",
                MISSING_UNCERTAINTY,
            )
    return names
