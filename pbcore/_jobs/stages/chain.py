"""The traceability chain of a job: its own stages, and the recorded ones behind them."""

import datetime
from collections.abc import Sequence

import attrs

from pbcore._jobs.stages import assembly, standards
from pbcore._kernel.codes import LINEAR_LINK
from pbcore._kernel.findings import Findings
from pbcore._kernel.mistakes import Place
from pbcore._kernel.quantities.links import GIVEN
from pbcore._kernel.quantities.papers import Standard
from pbcore._kernel.quantities.traceability import ChainLink, up_the_chain
from pbcore._kernel.stages.results import StageResult
from pbcore._kernel.stages.task import Task


class Chain:
    """`links` has every stage that is known so far, by its identity. The job's are added to it."""

    def __init__(self, links: dict[str, ChainLink]) -> None:
        self.links = links
        self._of_job: list[str] = []

    def add(
        self, task: Task, result: StageResult, days: Sequence[datetime.date]
    ) -> Sequence[Standard]:
        """Link one of the job's stages. Returns the standards that it uses on these days."""
        used = standards.used_standards(task, result, self.links, days)
        link = attrs.evolve(
            assembly.with_headline(assembly.chain_link(task), result), standards=used
        )
        self.links[link.id] = link
        self._of_job.append(link.id)
        return used

    def needed(self) -> list[ChainLink]:
        """This job's stages, after the recorded ones that they rest on."""
        needed = {link.id for link in up_the_chain(self._of_job, self.links)}
        return [
            attrs.evolve(link, uses=tuple(used for used in link.uses if used in needed))
            for link in self.links.values()
            if link.id in needed
        ]

    def warn_of_linear_links(self, place: Place, findings: Findings) -> None:
        """Monte Carlo cannot run again the models behind a record or a script's number."""
        recorded = [link.name for link in self.needed() if link.id not in self._of_job]
        links = [f"the recorded stages ({', '.join(recorded)})"] if recorded else []
        if any(used.startswith(GIVEN) for stage in self._of_job for used in self.links[stage].uses):
            links.append("the numbers that the script passed")
        for link in links:
            findings.warn(
                place,
                f"the link to {link} is linear: their original inputs are drawn, and passed "
                "through the stored sensitivities",
                LINEAR_LINK,
            )
