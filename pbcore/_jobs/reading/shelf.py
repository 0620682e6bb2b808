"""What a job has made so far, for later declarations to refer to."""

import contextlib
from collections import ChainMap
from collections.abc import Callable
from typing import Any

import attrs

from pbcore._balances.devices import Device
from pbcore._balances.weights import WeightSet
from pbcore._jobs.reading.across_files import AcrossFiles
from pbcore._jobs.reading.calibrations import Edition, subject_in
from pbcore._jobs.reading.inputs.references import TO_STAGE, stage_name
from pbcore._jobs.reading.order import CONDITIONS, Item, Sections, Turn, declared_name
from pbcore._jobs.reading.recorded import Records
from pbcore._kernel.codes import RECORD_DIFFERS
from pbcore._kernel.findings import Findings, Subject
from pbcore._kernel.mistakes import ReportedError, UnfitError, listed, quoted, unknown
from pbcore._kernel.quantities.quantity import Quantity
from pbcore._kernel.stages.handover import Handover

_WORDS = {"weights": "weight set", "instruments": "instrument", "stages": "stage"}


@attrs.define(eq=False)
class Shelf:
    """Weight sets, instruments and the handovers of stages, this job's and its records'.

    An item with a mistake stays on it if it can, so that whatever uses it is still checked.
    `under_test` has the instrument that each stage set out to calibrate. Each `edition` of the
    standards has a shelf of its own, and all share the stages.
    """

    sections: Sections
    records: Records
    across_files: AcrossFiles
    findings: Findings
    under_test: dict[str, Device | None] = attrs.Factory(dict)
    edition: Edition = ()
    made: ChainMap[Item, Any] = attrs.Factory(lambda: ChainMap({}, {}))
    _faulty: set[Item] = attrs.Factory(set)
    _unfinished: tuple[Item, ...] = ()
    built_from: dict[Item, set[Item]] = attrs.Factory(dict)

    def for_edition(self, edition: Edition, sections: Sections) -> "Shelf":
        made = ChainMap({}, self.made.maps[1])
        return attrs.evolve(self, edition=edition, sections=sections, made=made, built_from={})

    def put(self, turn: Turn, make: Callable[[], Any]) -> None:
        """Make an item when its turn has come, and note its mistakes."""
        if turn.item in self.made:
            return
        section, name = turn.item
        self._unfinished = (*turn.waiting, turn.item)
        standards, stages = self.made.maps
        made = stages if section == "stages" else standards
        before, made[turn.item] = self.findings.failures, None
        place = self.sections[section][name].place
        with self.findings.about(subject_in(self.edition, turn.item)), self.findings.at(place):
            made[turn.item] = make()
        if self.findings.failures > before:
            self._faulty.add(turn.item)
        self._unfinished = ()

    def take_over(self, other: "Shelf") -> None:
        """Its standards, which then need no turn here."""
        self.made.maps[0].update(other.made.maps[0])
        self.built_from |= other.built_from

    def declarations_of(self, stage: str) -> set[Subject]:
        """The instruments and weight sets that a stage uses, and the conditions if it has any."""
        used = self.built_from.get(("stages", stage), set())
        return {subject_in(self.edition, item) for item in (used | {CONDITIONS} if used else ())}

    def weights(self, name: str) -> WeightSet:
        """A declared set, or the one that the stage "@stages.NAME" weighed."""
        if not name.startswith(TO_STAGE):
            weights: WeightSet = self._get("weights", name)
            return weights
        stage = self._stage_name(name)
        weighed: WeightSet | None = self._stage(stage).weights
        if weighed is None:
            raise UnfitError(f'the stage "{stage}" gives no weight set; name a weighing')
        if name != TO_STAGE + stage:
            raise UnfitError(f'{quoted(name)} is no weight set; write "{TO_STAGE}{stage}"')
        return attrs.evolve(weighed, name=name)

    def instrument(self, name: str) -> Device:
        """A declared instrument, or the one that the stage "@stages.NAME" calibrated."""
        if not name.startswith("@"):
            device: Device = self._get("instruments", name)
            return device
        if not name.startswith(TO_STAGE):
            raise UnfitError(
                f'{quoted(name)} is no instrument; write its bare name, or "@stages.NAME"'
            )
        stage = self._stage_name(name)
        result = name.removeprefix(TO_STAGE)[len(stage) + 1 :]
        try:
            handover = self._stage(stage)
        except ReportedError:
            return self._stand_in(stage)
        device_of = handover.improved.get(result) if result else handover.device
        if device_of is None and handover.improved:
            names = listed(f'"{TO_STAGE}{stage}.{name}"' for name in handover.improved)
            raise UnfitError(f"{quoted(name)} is not one instrument; choose from: {names}")
        if handover.weights:
            raise UnfitError(f"{quoted(name)} is a weight set; name it as an instrument's weights")
        if device_of is None and handover.device:
            raise UnfitError(f'{quoted(name)} is no instrument; write "{TO_STAGE}{stage}"')
        if device_of is None:
            raise UnfitError(
                f'the stage "{stage}" calibrates no instrument; name one that does, such as a '
                "cross-float, or a gauge with two points or more whose readings rise"
            )
        return self._as_of_today(stage, device_of()) if self._is_recorded(stage) else device_of()

    def calibrated_by(self, identity: str) -> Device | None:
        """The instrument of an earlier stage, if it has one whose plugin is installed."""
        for (section, _), made in self.made.items():
            if section == "stages" and made and made.id == identity:
                return made.device() if made.device else None
        for name, runs in self.records.stages.items():
            if identity in runs and (device_of := runs[identity].handover.device):
                with contextlib.suppress(UnfitError):
                    return self._as_of_today(name, device_of())
        return None

    def handover(self, reference: str) -> Handover:
        """That of the stage with which a reference begins."""
        return self._stage(self._stage_name(reference))

    def result(self, reference: str) -> Quantity:
        name, handover = self._stage_name(reference), self.handover(reference)
        key = reference.removeprefix(TO_STAGE)[len(name) + 1 :].removeprefix("results.")
        if (quantity := handover.quantity(key)) is None:
            raise UnfitError(unknown("result", key, handover.names, f'The stage "{name}" has'))
        return quantity

    def _stage_name(self, reference: str) -> str:
        return stage_name(reference, [*self.sections["stages"], *self.records.stages])

    def _is_recorded(self, name: str) -> bool:
        """A stage of this job cannot mean itself by its name."""
        is_own = name in self.sections["stages"] and ("stages", name) not in self._unfinished
        return name in self.records.stages and not is_own

    def _stage(self, name: str) -> Handover:
        if self._is_recorded(name):
            return self.records.stage(name).handover
        if name not in self.sections["stages"]:
            if not self.records.are_whole:  # It may be in the record that could not be read.
                raise ReportedError
            raise UnfitError(
                unknown("stage", name, [*self.sections["stages"], *self.records.stages])
            )
        handover: Handover = self._get("stages", name)
        if name in self.records.stages and self.records.stage(name).handover.id != handover.id:
            raise UnfitError(
                f'"{name}" is a stage both of this job and of a record; rename this job\'s, or '
                f'name the record, as in records = {{ old = "..." }} and "@stages.old.{name}"'
            )
        return handover

    def _as_of_today(self, stage: str, device: Device) -> Device:
        recorded = self.records.stage(stage)
        declared = {"instruments": device.name, "weights": device.weights and device.weights.name}
        namesakes = {
            section: self._get(section, name)
            for section, name in declared.items()
            if name and (section, name) in self.made and (section, name) not in self._unfinished
        }
        self._warn_of_changed_parts(device, recorded.file)
        return self.across_files.as_of_today(
            device, recorded.file, namesakes.get("instruments"), namesakes.get("weights")
        )

    def _warn_of_changed_parts(self, device: Device, file: str) -> None:
        """A composite was calibrated as a whole, so none of its parts is brought up to date."""
        for part in device.parts.values():
            self._warn_of_changed_parts(part, file)
            for section, then in (("instruments", part), ("weights", part.weights)):
                today = self.made.get((section, then.name)) if then else None
                if then and today and today.id != then.id:
                    self.findings.warn(
                        today.place,
                        f'has changed since {file} was saved, and "{device.name}" is used as '
                        "recorded; run that job again",
                        RECORD_DIFFERS,
                    )

    def _stand_in(self, stage: str) -> Device:
        """A failed stage's uncalibrated instrument, so that later stages are checked too."""
        self.findings.failures += 1
        if (device := self.under_test.get(stage)) is None:
            raise ReportedError
        return attrs.evolve(device, broken=device.broken | {"area"})

    def _get(self, section: str, name: str) -> Any:
        entries = self.sections[section]
        item = section, declared_name(name, entries)
        if item[1] not in entries:
            raise UnfitError(unknown(_WORDS[section], name, entries, f"[{section}] has"))
        if item in self._unfinished:
            loop = [*self._unfinished[self._unfinished.index(item) :], item]
            names = " -> ".join(".".join(step) for step in loop if step != CONDITIONS)
            raise UnfitError(f"these refer to each other in a cycle: {names}; remove one reference")
        self.findings.failures += item in self._faulty
        if self.made.get(item) is None:
            raise ReportedError
        if self._unfinished and section != "stages":  # The chain tells what rests on a stage.
            parts = self.built_from.setdefault(self._unfinished[-1], set())
            parts |= {item, *self.built_from.get(item, ())}
        return self.made[item]
