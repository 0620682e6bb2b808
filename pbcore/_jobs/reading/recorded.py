"""The stages of a job's records."""

from collections.abc import Mapping

import attrs

from pbcore._jobs.files.entries import Document, Entry
from pbcore._jobs.reading.inputs.correlations import add_correlation, check_consistency
from pbcore._kernel import limits
from pbcore._kernel.mistakes import UnfitError, listed
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.sources import Source
from pbcore._kernel.stages.handover import Handover
from pbcore._plugins.attachments import WITHHELD, unwrapped
from pbcore._plugins.registry import BaseRegistry


@attrs.frozen
class RecordedStage:
    """`declared` has the names of its instrument and its weight set, each by its section."""

    handover: Handover
    file: str
    declared: Mapping[str, str]


@attrs.frozen
class RecordFile:
    format: int
    sources: Mapping[str, Source]
    stages: frozenset[str]


class Records:
    """Reads a job's records, and adds their sources to its ledger."""

    def __init__(self, document: Document, registry: BaseRegistry, ledger: Ledger) -> None:
        self.files: dict[str, RecordFile] = {}
        self.stages: dict[str, dict[str, RecordedStage]] = {}
        findings = document.findings
        before = findings.failures
        for alias, entry in document.records:
            with findings.at(entry.place):
                self._load(alias, entry, document, registry, ledger)
        self.are_whole = findings.failures == before

    def stage(self, name: str) -> RecordedStage:
        first, *others = stages = list(self.stages[name].values())
        if others:
            raise UnfitError(
                f'the records {listed(stage.file for stage in stages)} each have a stage "{name}"; '
                f'name them, as in records = {{ old = "{first.file}" }}, and write '
                f'"@stages.old.{name}"'
            )
        return first

    def _load(
        self, alias: str, entry: Entry, document: Document, registry: BaseRegistry, ledger: Ledger
    ) -> None:
        from pbcore._jobs.records.record_reader import adopt_record

        file = document.reader.read(entry.folder, entry.raw, limits.RECORD_BYTES)
        file = unwrapped(file, registry.unrivalled("record_readers"))
        record = adopt_record(file, registry, ledger.identities)
        for source_id, source in record.ledger.sources.items():
            if ledger.sources.setdefault(source_id, source).input.startswith(WITHHELD):
                ledger.sources[source_id] = source
        ledger.term_dates |= record.ledger.term_dates
        ledger.stated |= record.ledger.stated
        ledger.sensitivities |= record.ledger.sensitivities
        ledger.recorded_occasions |= record.ledger.recorded_occasions
        ledger.usages = record.ledger.usages | ledger.usages
        for (first, second), r in record.ledger.correlations.items():
            add_correlation(ledger, first, second, r)
        check_consistency(ledger)
        links = {link.id: link for link in record.chain}
        ledger.chain |= links
        self.files[file.name] = RecordFile(record.format, record.ledger.sources, frozenset(links))
        for name, handover in record.stages.items():
            runs = self.stages.setdefault(f"{alias}.{name}" if alias else name, {})
            runs[handover.id] = RecordedStage(handover, file.name, record.declared[name])
