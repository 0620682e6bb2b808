"""The traceability chain of a job: its own stages, and the recorded ones behind them."""

import contextlib
import datetime
from collections.abc import Mapping

import attrs

from pbcore._jobs.files.dates import read_date
from pbcore._jobs.stages import assembly, standards
from pbcore._jobs.stages.results import ChainLink, StageResult
from pbcore._jobs.stages.task import Task
from pbcore._kernel.findings import Findings
from pbcore._kernel.mistakes import Place, UnfitError


class Chain:
    """`links` has every stage that is known so far, by its identity."""

    def __init__(self, recorded: Mapping[str, ChainLink]) -> None:
        self.links = dict(recorded)
        self._own: list[ChainLink] = []

    def add(self, task: Task, result: StageResult, date: datetime.date | None) -> StageResult:
        """Link one of the job's stages, and give its result the standards that it rests on."""
        stage = task.stage
        used = standards.used_standards(task, result, self.links, stage.date or date)
        link = attrs.evolve(assembly.chain_link(stage, result), standards=used)
        self.links[link.id] = link
        self._own.append(link)
        behind = standards.up_the_chain(link, self.links, stage.departure)
        standards.warn_of_earlier_lapses(stage, behind)
        return attrs.evolve(result, standards=behind)

    def needed(self) -> list[ChainLink]:
        """This job's stages, after the recorded ones that they rest on."""
        needed, pending = set(), [link.id for link in self._own]
        while pending:
            if (current := pending.pop()) in self.links and current not in needed:
                needed.add(current)
                pending += self.links[current].uses
        return [
            attrs.evolve(link, uses=tuple(used for used in link.uses if used in needed))
            for link in self.links.values()
            if link.id in needed
        ]

    def warn_of_linear_links(self, place: Place, findings: Findings) -> None:
        """Monte Carlo cannot run again the models behind a record or a script's number."""
        identities = {link.id for link in self._own}
        recorded = [link.name for link in self.needed() if link.id not in identities]
        links = [f"the recorded stages ({', '.join(recorded)})"] if recorded else []
        if any(used.startswith("given:") for link in self._own for used in link.uses):
            links.append("the numbers that the script passed")
        for link in links:
            findings.warn(
                place,
                f"the link to {link} is linear: their original inputs are drawn, and passed "
                "through the stored sensitivities",
            )


def certified_date(particulars: Mapping[str, str], stage: str, count: int) -> datetime.date | None:
    """The date that the certificate gives to one of a job's `count` stages, if it gives one."""
    is_certified = count == 1 or particulars.get("stage") == stage
    if is_certified and "calibration_date" in particulars:
        with contextlib.suppress(UnfitError):  # It is free text.
            return read_date(particulars["calibration_date"])
    return None
