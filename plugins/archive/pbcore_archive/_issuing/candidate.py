"""A job that is fit to be issued, whatever the archive holds."""

import datetime
from collections.abc import Iterator, Mapping
from pathlib import Path

import attrs

from pbcore import InputError, Job, Registry, Result
from pbcore.presentation import Certified, certified, refusal
from pbcore_archive._keeping.inputs import Copies, Watcher, with_settings

_FURTHEST_AHEAD = datetime.timedelta(days=364)


@attrs.frozen
class Candidate:
    """`settings` has the keys that the command set in the job, such as its number."""

    result: Result
    subject: Certified
    copies: Copies
    settings: Mapping[str, str]

    @classmethod
    def of(cls, file: Path, settings: Mapping[str, str], registry: Registry) -> "Candidate":
        watcher = Watcher()
        result = with_settings(Job(file, registry=registry, locate=watcher.locate), settings).run()
        subject = _subject(result, file)
        if reasons := list(_reasons_against(subject)):
            lines = [f"{file} is not issued.", *reasons]
            raise InputError(*(one for line in lines for one in refusal("", line).problems))
        return cls(result, subject, watcher.copies(result.files.values()), settings)

    @property
    def number(self) -> str:
        return self.subject.particulars["number"]

    @property
    def notices(self) -> list[str]:
        """A lab may date a certificate for the day on which it will be sent."""
        return [f"The {key}, {day}, is still to come." for key, day in _days_to_come(self.subject)]

    @property
    def replaces(self) -> str:
        return self.subject.particulars.get("replaces", "")


def first_look(file: Path, registry: Registry) -> Certified:
    """The job as it stands, which may still lack its number."""
    return _subject(Job(file, registry=registry).evaluation(monte_carlo=False).run(), file)


def amendment_settings(subject: Certified) -> dict[str, str]:
    """An amendment does not take over its original's date of issue, so that is today."""
    is_undated = "replaces" in subject.particulars and "issue_date" not in subject.particulars
    return {"certificate.issue_date": str(datetime.date.today())} if is_undated else {}


def _subject(result: Result, file: Path) -> Certified:
    if result.waiting:
        raise refusal(
            str(file),
            f'the stage "{result.waiting[0]}" has no result yet; fill in the readings first',
        )
    return certified(result)


def _reasons_against(subject: Certified) -> Iterator[str]:
    yield from subject.draft_reasons
    if "number" in subject.missing:
        yield 'To take the next free number, add --number and a pattern, such as "P-{year}-####".'
    if not subject.draft_reasons and not day_of(subject):
        yield "The calibration_date names no single day. Write it like 2026-03-14."
    for key, day in _days_to_come(subject):
        if day - datetime.date.today() > _FURTHEST_AHEAD:
            yield f"The {key}, {day}, is a year or more ahead. Correct it, or the computer's clock."
    for doubt in subject.further_doubts:
        yield (
            f"This doubt is open: {doubt.message.removesuffix('.')}. Mend that, or give your "
            f'reason in the stage "{subject.stage.name}", as accept.{doubt.code} = "...".'
        )


def _days_to_come(subject: Certified) -> Iterator[tuple[str, datetime.date]]:
    for key in ("calibration_date", "issue_date"):
        if (day := max(subject.days(key), default=datetime.date.min)) > datetime.date.today():
            yield key, day


def day_of(subject: Certified) -> datetime.date | None:
    """The day of the calibration, by which the archive is ordered."""
    return subject.date("calibration_date") or subject.stage.date
