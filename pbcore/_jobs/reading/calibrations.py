"""A standard's `calibrations`, and the job's declarations as they stood on a day."""

import bisect
import contextlib
import datetime
from collections.abc import Iterator, Mapping, Sequence

import attrs

from pbcore._jobs.files.dates import read_date
from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.restating import overlaid
from pbcore._jobs.stages.certificate_codes import PAPERS_INCOMPLETE
from pbcore._kernel.findings import Findings, Subject
from pbcore._kernel.mistakes import UnfitError, quoted

CALIBRATIONS = "calibrations"
_OF_ONE_CERTIFICATE = ("certificate", "calibrated", "due")
_WITHOUT = {"certificate": "no certificate is named for it", "due": "it never falls due"}

Edition = tuple[int, ...]
"""For each standard that has calibrations, the index of the one in force."""


def subject_in(edition: Edition, item: tuple[str, str]) -> Subject:
    """What is found of one edition of a standard does not reach the stages of another."""
    section, name = item
    return item if section == "stages" else (f"{section} {edition}", name)


@attrs.frozen(eq=False)
class _History:
    """Each calibration holds from one of the `days`. The first serves before its day too."""

    section: str
    name: str
    table: Entry
    days: Sequence[datetime.date]
    calibrations: Sequence[Entry]

    def index_on(self, day: datetime.date | None) -> int:
        return max(bisect.bisect(self.days, day or datetime.date.max) - 1, 0)

    def declaration(self, index: int, findings: Findings) -> Entry:
        """The table as it would be written plainly, so that its inputs have the same identities."""
        *earlier, merged = self.calibrations[: index + 1]
        self._warn_of_lost_papers(index, findings)
        for entry in reversed(earlier):
            merged = overlaid(_without(entry, *_OF_ONE_CERTIFICATE), merged, findings)
        is_superseded = index > 0 and not self.calibrations[0].raw
        table = _without(self.table, *_OF_ONE_CERTIFICATE) if is_superseded else self.table
        return overlaid(table, merged, findings)

    def _warn_of_lost_papers(self, index: int, findings: Findings) -> None:
        """A calibration does not take over the number or the due date of an earlier one."""
        *earlier, entry = (each.raw or self.table.raw for each in self.calibrations[: index + 1])
        stated = {*entry, *(self.table.raw if self.calibrations[0].raw else ())}
        for key, effect in _WITHOUT.items():
            if key not in stated and any(key in raw for raw in earlier):
                findings.warn(
                    self.table.place / CALIBRATIONS,
                    f'that of {self.days[index]} has no "{key}", though an earlier one has, so '
                    f"{effect}; add it to that entry",
                    PAPERS_INCOMPLETE,
                )


class Calibrations:
    """The histories of all of a job's standards."""

    def __init__(self, sections: Mapping[str, Mapping[str, Entry]], findings: Findings) -> None:
        self._sections, self._findings = sections, findings
        self._histories = [
            _history(section, name, entry, findings)
            for section in ("quantities", "weights", "instruments")
            for name, entry in sections[section].items()
            if isinstance(entry.raw, Mapping) and CALIBRATIONS in entry.raw
        ]

    @property
    def keys(self) -> list[str]:
        """Such as "weights.steel"."""
        return [f"{history.section}.{history.name}" for history in self._histories]

    def on(self, day: datetime.date | None) -> Edition:
        """With no day, the newest."""
        return tuple(history.index_on(day) for history in self._histories)

    @property
    def renewals(self) -> set[datetime.date]:
        """The days on which a calibration takes the place of an earlier one."""
        return {day for history in self._histories for day in history.days[1:]}

    def every_edition(self) -> list[Edition]:
        return sorted({self.on(day) for history in self._histories for day in history.days})

    def sections(self, edition: Edition) -> Mapping[str, Mapping[str, Entry]]:
        sections = dict(self._sections)
        for history, index in zip(self._histories, edition, strict=True):
            # A named quantity may serve any stage that has conditions.
            is_named = history.section == "quantities"
            item = ("conditions", "") if is_named else (history.section, history.name)
            with self._findings.about(subject_in(edition, item)):
                declared = history.declaration(index, self._findings)
            sections[history.section] = {**sections[history.section], history.name: declared}
        return sections


def _history(section: str, name: str, entry: Entry, findings: Findings) -> _History:
    """The table's own values count as the first calibration, if it can stand without the others."""
    table, dated = _without(entry, CALIBRATIONS), dict[datetime.date, Entry]()
    listed = entry.child(CALIBRATIONS, entry.raw[CALIBRATIONS])
    with findings.at(listed.place):
        dated |= sorted(_dated(listed, findings), key=lambda pair: pair[0])
    if not dated or _stands_alone(table, next(iter(dated.values()))):
        dated = {datetime.date.min: attrs.evolve(table, raw={})} | dated
    if "calibrated" in table.raw and len(dated) > 1:
        with contextlib.suppress(UnfitError):
            if (day := read_date(table.raw["calibrated"])) >= [*dated][1]:
                findings.refuse(
                    table.place / "calibrated",
                    f"is {day}, which is not before all its {CALIBRATIONS}; move it into them, "
                    "with the values of that certificate",
                )
    return _History(section, name, table, [*dated], [*dated.values()])


def _dated(listed: Entry, findings: Findings) -> Iterator[tuple[datetime.date, Entry]]:
    if not isinstance(listed.raw, list | tuple):
        raise UnfitError(
            f"found {quoted(listed.raw)}; a list is needed, as in [{{ calibrated = 2025-06-01 }}]"
        )
    days = set()
    for number, raw in enumerate(listed.raw, start=1):
        with findings.at(listed.place / str(number)):
            if not isinstance(raw, Mapping) or "calibrated" not in raw:
                raise UnfitError("needs its day; write { calibrated = 2025-06-01, ... }")
            if (day := read_date(raw["calibrated"])) in days:
                raise UnfitError(f"another is also of {day}; make one of the two, or mend its day")
            days.add(day)
            # Its keys take their place in the standard's own table, which names their inputs.
            place = attrs.evolve(listed.place, key=listed.place.key.rpartition(".")[0])
            yield day, Entry(raw, place, listed.folder)


def _stands_alone(table: Entry, first: Entry) -> bool:
    """It does if it has a day of its own, or has a value for all that the first entry states."""
    stated = _without(first, *_OF_ONE_CERTIFICATE).raw
    return "calibrated" in table.raw or (bool(stated) and _has_all(table.raw, stated))


def _has_all(table: object, stated: object) -> bool:
    if not (isinstance(table, Mapping) and isinstance(stated, Mapping)) or "value" in table:
        return True
    return all(key in table and _has_all(table[key], raw) for key, raw in stated.items())


def _without(entry: Entry, *keys: str) -> Entry:
    return attrs.evolve(entry, raw={key: raw for key, raw in entry.raw.items() if key not in keys})
