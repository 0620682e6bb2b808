"""Lists of what a job declares: its standards, its values and its stated uncertainties."""

import contextlib
from collections.abc import Collection, Mapping

import attrs

from pbcore._jobs.reading.lab import Lab
from pbcore._jobs.stage_runs import StageRuns
from pbcore._jobs.stages import standards, stated_inputs
from pbcore._kernel.mistakes import ReportedError
from pbcore._kernel.quantities.papers import Standard
from pbcore._kernel.quantities.stated import StatedValue
from pbcore._kernel.quantities.traceability import distinct
from pbcore._kernel.stages.results import StageResult


def stated_keys(lab: Lab, runs: StageRuns) -> list[str]:
    """The key of each stated uncertainty, but for those of standards that no stage uses."""
    tables = {".".join(key.split(".")[:2]) for key in runs.used_inputs()}
    used = ["stages.", *(f"{table}." for table in tables)]
    if any(evaluated.task.stage.sides for evaluated in runs.evaluated.values()):
        used.append("conditions.")
    return [key for key in lab.quantities.maker.stated if f"{key}.".startswith(tuple(used))]


def declared_standards(
    lab: Lab, stages: Mapping[str, StageResult], dated: Collection[str]
) -> list[Standard]:
    """The job's instruments, weight sets and sensors, then those that its stages add.

    Of those that are `dated`, a stage may have used another calibration than the one in force.
    """
    sections = lab.shelf.sections
    found: list[Standard] = []
    for name in sections["instruments"]:
        with contextlib.suppress(ReportedError):  # It rests on a stage that waits.
            found += standards.of_instrument(lab.shelf.instrument(name), lab.ledger.chain)
    for name in sections["weights"]:
        found += standards.of_weights(lab.shelf.weights(name), lab.ledger.chain)
    found += lab.quantities.sensors()
    found += [
        used for stage in stages.values() for used in stage.standards if used.key not in dated
    ]
    return distinct(
        attrs.evolve(standard, used_in="", direct=True, lapse="", departure="")
        for standard in found
    )


def stated_values(lab: Lab) -> dict[str, StatedValue]:
    """What its named quantities, conditions, instruments and weight sets state, by key."""
    shelf, sections = lab.shelf, lab.shelf.sections
    found = [
        value
        for key, quantity in lab.quantities.maker.made.items()
        if key.startswith(("quantities.", "conditions.", "instruments."))
        for value in stated_inputs.of_declaration(key, quantity)
    ]
    for name in sections["instruments"]:
        found += stated_inputs.of_instrument(shelf.instrument(name))
    for name in sections["weights"]:
        found += stated_inputs.of_weights(shelf.weights(name))
    return {value.key: value for value in found}
