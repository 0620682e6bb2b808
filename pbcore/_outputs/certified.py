"""What a job certifies, and what its certificate still lacks. Every format must agree on that."""

import datetime
from collections.abc import Iterator, Mapping, Sequence

from pbcore._jobs.files.dates import read_date
from pbcore._jobs.reading.job_settings import CERTIFICATE_SETTINGS
from pbcore._jobs.stages.results import Result, StageResult
from pbcore._kernel.classes import frozen
from pbcore._kernel.findings import Finding
from pbcore._kernel.mistakes import UnfitError

_NEEDED = (
    "number",
    "lab",
    "customer",
    "instrument",
    "calibration_date",
    "issue_date",
    "traceability",
    "signatory",
)
_NEEDED_FOR_BALANCES = ("fluid", "reference_level", "expansion_origin")
_NEEDED_FOR_CUSTOMERS = ("condition", "receipt_date", "location")


@frozen
class Certified:
    """`stages` are the certified `stage` and the same item in its other state, as found first.

    `particulars` are the job's, with what the stage knows itself. `missing` has the keys of
    `[certificate]` that are still needed, then the `description` key of each of the `unnamed`
    standards, which the customer's form has no words for.
    """

    stage: StageResult
    stages: Sequence[StageResult]
    particulars: Mapping[str, str]
    missing: Sequence[str]
    unnamed: Sequence[str] = ()

    @property
    def calibrates(self) -> bool:
        return _calibrates(self.stage)

    @property
    def draft_reasons(self) -> list[str]:
        """Why it may not be issued, in whole sentences that each end with the cure."""
        reasons = [
            f'The certificate lacks "{key}". Add it under [certificate].'
            for key in self.missing
            if key.removesuffix(".description") not in self.unnamed
        ]
        reasons += [
            f"The certificate cannot name the standard {key}. Give it a description, a serial or "
            "a certificate."
            for key in self.unnamed
        ]
        reasons += [
            f'The standard {standard.key} {standard.lapse}. Say why in the stage "{stage.name}", '
            'as in departure = "...".'
            for stage in self.stages
            for standard in stage.standards
            if standard.lapse and not standard.departure
        ]
        return reasons

    @property
    def is_draft(self) -> bool:
        return bool(self.draft_reasons)

    @property
    def open_doubts(self) -> list[Finding]:
        """Those of its stages and of all that they rest on, which the lab has not accepted."""
        return list(dict.fromkeys(doubt for stage in self.stages for doubt in stage.open_doubts))

    @property
    def texts(self) -> dict[str, str]:
        """The particulars that are for the reader, without settings such as `form` and `logo`."""
        return {k: text for k, text in self.particulars.items() if k not in CERTIFICATE_SETTINGS}

    def date(self, key: str) -> datetime.date | None:
        """The day that a particular names, if it names one beyond doubt: it is free text."""
        try:
            return read_date(self.particulars.get(key, ""))
        except UnfitError:
            return None


def certified(result: Result) -> Certified:
    """The stage that the job names, else its last calibration, else its last stage."""
    given = {key: text for key, text in (result.certificate or {}).items() if text}
    stages = list(result.stages.values())
    last = next(filter(_calibrates, reversed(stages)), stages[-1])
    stage = result.stages[given["stage"]] if "stage" in given else last
    test = next((instrument for instrument in stage.instruments if instrument.under_test), None)
    known = {"calibration_date": str(stage.date or ""), "fluid": test.fluid if test else ""}
    particulars = {key: text for key, text in known.items() if text} | given
    needed = [*_NEEDED, *(_NEEDED_FOR_BALANCES if test else ())]
    if given.get("form") == "customer":
        knows_room = any(own.key == "air.temperature" for own in stage.environment)
        needed += [*_NEEDED_FOR_CUSTOMERS, *([] if knows_room else ["environment"])]
    if "replaces" in given or "amendment" in given:
        needed += ["replaces", "amendment"]
    states = _with_other_state(stage, stages)
    unnamed = [*dict.fromkeys(_unnamed(states))] if given.get("form") == "customer" else []
    missing = [key for key in needed if key not in particulars]
    missing += [f"{key}.description" for key in unnamed]
    return Certified(stage, states, particulars, missing, unnamed)


def _unnamed(stages: Sequence[StageResult]) -> Iterator[str]:
    """The keys of the standards that need a description, a serial or a certificate, and have none.

    An instrument that is made of others needs none. Nor do the item's own weights, or those of a
    balance that comes with the certificate of its calibration.
    """
    standards = [own for stage in stages for own in stage.standards if own.direct]
    used = [own for stage in stages for whole in stage.instruments for own in whole.with_parts]
    composites = {(own.name, own.model) for own in used if own.parts}
    # A zeroed pair rests on its parts' weights too, but it is for the parts to answer for them.
    balances = {(own.name, own.model) for own in used if len(own.weights)}
    uncertified = [
        own
        for own in standards
        if (own.name, own.model) in balances and not (own.calibrated_in and own.papers.certificate)
    ]
    for own in standards:
        if own.kind == "weights":
            needs_name = any(own.key in balance.rests_on for balance in uncertified)
        else:
            needs_name = (own.name, own.model) not in composites
        papers = own.papers
        if needs_name and not (papers.description or papers.serial or papers.certificate):
            yield own.key


def _calibrates(stage: StageResult) -> bool:
    """A stage whose instruments have roles sets one thing against a reference."""
    return any(instrument.role for instrument in stage.instruments)


def _with_other_state(stage: StageResult, stages: list[StageResult]) -> list[StageResult]:
    """Without a serial, only a job of one such pair shows that they are about one item."""
    others = [
        other
        for other in stages
        if {other.state, stage.state} == {"as-found", "as-left"} and other.serial == stage.serial
    ]
    if not stage.serial and sum(bool(own.state) for own in stages) != 2:
        others = []
    return sorted([stage, *others], key=lambda own: own.state != "as-found")
