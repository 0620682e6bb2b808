"""What a job certifies, and what its certificate still lacks. Every format must agree on that."""

import datetime
import math
from collections.abc import Iterator, Mapping, Sequence

import attrs

from pbcore._jobs.files.dates import read_days
from pbcore._jobs.reading.job_settings import CERTIFICATE_SETTINGS
from pbcore._jobs.stages.certified_stages import CertifiedStages, calibrates, serial_of
from pbcore._kernel.codes import STANDARD_OUT_OF_DATE
from pbcore._kernel.findings import Finding
from pbcore._kernel.stages.results import Result, StageResult
from pbcore._outputs.drafts import Gap, date_gaps, keeps_a_draft, placeholder_gaps, stage_gaps
from pbcore._outputs.layout.figures import display_unit, significant, unit_label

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
_NEEDED_FOR_INSTRUMENTS = ("fluid", "reference_level")
_NEEDED_FOR_CUSTOMERS = ("condition", "receipt_date", "location")
_MOST_LISTED = 40
_SAME_STEP = 1e-3


@attrs.frozen(slots=False)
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
        return calibrates(self.stage)

    @property
    def serial(self) -> str:
        return serial_of(self.stage)

    @property
    def is_draft(self) -> bool:
        return bool(self.draft_reasons)

    @property
    def draft_reasons(self) -> list[str]:
        """Why it may not be issued, in whole sentences that each end with the cure."""
        return list(dict.fromkeys(gap.reason for gap in self._gaps()))

    @property
    def lacks(self) -> list[str]:
        """The same for a draft's reader: each particular's key, and all else in a few words."""
        return list(dict.fromkeys(gap.lack for gap in self._gaps()))

    @property
    def open_doubts(self) -> list[Finding]:
        """Those of its stages and of all that they rest on, which the lab has not accepted."""
        return [finding for finding in self._findings if finding.is_open_doubt]

    @property
    def further_doubts(self) -> list[Finding]:
        """Those of the `open_doubts` that the `draft_reasons` do not tell already."""
        return [doubt for doubt in self.open_doubts if not keeps_a_draft(doubt, self.stages)]

    @property
    def accepted(self) -> list[Finding]:
        """The doubts that the lab lets stand, whose reasons the certificate must give.

        A standard outside its dates is not among them, as it has its own `departure`.
        """
        doubts = (finding for finding in self._findings if finding.doubt and finding.accepted)
        return [doubt for doubt in doubts if doubt.code != STANDARD_OUT_OF_DATE.name]

    @property
    def outside_scope(self) -> str:
        """Which results an accredited lab's CMC does not cover, in words. Empty if none."""
        pressures = sorted({pressure for stage in self.stages for pressure in stage.outside_cmc})
        if not (pressures and "accreditation" in self.particulars):
            return ""
        unit = display_unit("Pa", self.stage.unit)
        steps = pressures[:1]
        for pressure in pressures:
            if not math.isclose(pressure, steps[-1], rel_tol=_SAME_STEP):
                steps.append(pressure)
        texts = [f"{significant(step / unit.factor, 5)} {unit_label(unit)}" for step in steps]
        if len(texts) > _MOST_LISTED:
            return f"Some results from {texts[0]} to {texts[-1]} are outside the accredited scope."
        return "The results at these pressures are outside the accredited scope:\n" + "; ".join(
            texts
        )

    @property
    def texts(self) -> dict[str, str]:
        """The particulars that are for the reader, without settings such as `form` and `logo`."""
        return {k: text for k, text in self.particulars.items() if k not in CERTIFICATE_SETTINGS}

    def days(self, key: str) -> list[datetime.date]:
        """The day that a particular names, or the ends of its period. It is free text."""
        return read_days(self.particulars.get(key, ""))

    def date(self, key: str) -> datetime.date | None:
        """The day that a particular names, if it names just one."""
        days = self.days(key)
        return days[0] if len(days) == 1 else None

    @property
    def _findings(self) -> list[Finding]:
        """One that reaches both states counts once, unless only one of them accepts it."""
        found = (finding for stage in self.stages for finding in stage.findings)
        return list({(each.message, each.accepted): each for each in found}.values())

    def _gaps(self) -> Iterator[Gap]:
        texts = self.texts
        keys = self.missing[: len(self.missing) - len(self.unnamed)]
        for key in keys:
            yield Gap(
                key, f"The certificate lacks: {', '.join(keys)}. State each under [certificate]."
            )
        for key in self.unnamed:
            yield Gap(
                "The description of a standard",
                f"The certificate cannot name the standard {key}. Give that a description, a "
                "serial or a certificate.",
            )
        if "number" in texts and texts["number"] == texts.get("replaces"):
            yield Gap("A number of its own", "The amendment replaces itself. Give it a new number.")
        yield from date_gaps(texts, self.stages)
        yield from placeholder_gaps(texts, self.stages)
        for stage in self.stages:
            yield from stage_gaps(stage)


def certified(result: Result) -> Certified:
    """The stage that the job names, else its last calibration, else its last stage."""
    given = {key: text for key, text in (result.certificate or {}).items() if text}
    chosen = CertifiedStages.of(result.stages, given)
    stage, states = chosen.stage, chosen.states
    test = next((instrument for instrument in stage.instruments if instrument.under_test), None)
    period = " – ".join(map(str, chosen.worked)) if stage.date else ""
    known = {"calibration_date": period, "fluid": test.fluid if test else ""}
    particulars = {key: text for key, text in known.items() if text} | given
    needed = [*_NEEDED, *(_NEEDED_FOR_INSTRUMENTS if test else ())]
    if test and any(stated.key.endswith("expansion") for stated in test.inputs):
        needed.append("expansion_origin")
    if given.get("form") == "customer":
        knows_room = any(ambient.key == "air.temperature" for ambient in stage.environment)
        needed += [*_NEEDED_FOR_CUSTOMERS, *([] if knows_room else ["environment"])]
    if "replaces" in given or "amendment" in given:
        needed += ["replaces", "amendment"]
    unnamed = [*dict.fromkeys(_unnamed(states))] if given.get("form") == "customer" else []
    missing = [key for key in needed if key not in particulars]
    missing += [f"{key}.description" for key in unnamed]
    return Certified(stage, states, particulars, missing, unnamed)


def _unnamed(stages: Sequence[StageResult]) -> Iterator[str]:
    """The keys of the standards that need a description, a serial or a certificate, and have none.

    An instrument that is made of others needs none. Nor do the item's own weights, or those of a
    balance that comes with the certificate of its calibration.
    """
    standards = [standard for stage in stages for standard in stage.standards if standard.direct]
    used = [part for stage in stages for whole in stage.instruments for part in whole.with_parts]
    composites = {(part.name, part.model) for part in used if part.parts}
    # A zeroed pair rests on its parts' weights too, but it is for the parts to answer for them.
    balances = {(part.name, part.model) for part in used if len(part.weights)}
    uncertified = [
        standard
        for standard in standards
        if (standard.name, standard.model) in balances
        and not (standard.calibrated_in and standard.papers.certificate)
    ]
    for standard in standards:
        if standard.kind == "weights":
            is_of_balance = any(standard.key in balance.rests_on for balance in uncertified)
            needs_name = is_of_balance or any(stage.finds_weights for stage in stages)
        else:
            needs_name = (standard.name, standard.model) not in composites
        papers = standard.papers
        if needs_name and not (papers.description or papers.serial or papers.certificate):
            yield standard.key
