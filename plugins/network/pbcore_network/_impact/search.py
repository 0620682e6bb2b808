"""Going through records, one at a time."""

import difflib
import fnmatch
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

import attrs

from pbcore import InputError, Record, RecordedWork, StatedValue, read_record
from pbcore.presentation import amount, refusal
from pbcore_network._impact import issued
from pbcore_network._impact.changes import Changes
from pbcore_network._impact.findings import (
    AFFECTED,
    CANNOT_TELL,
    FLIPPED,
    UNREAD,
    Finding,
    Impacts,
)
from pbcore_network._impact.stage_steps import SourceSteps
from pbcore_network._impact.steps import doubt_unfollowed, steps_for

_MOVES = 1e-6
"""A shift under this part of U is the rounding that is left where an input cancels."""
_MOST_NAMES = 2000
_MOST_VALUES = 6
_CERTIFICATES = (".pdf", ".xml")
_LAST_STATE_ONLY = (
    "the certificate also shows the item as found, which its record leaves out; search the job's "
    "saved record"
)
_NO_VERDICTS = "format 1 keeps no tolerance, so the record cannot tell whether a verdict flips"


@attrs.define
class Search:
    """`read` counts the records, `touched` those in which a result moves, and `in_doubt` those
    that cannot tell."""

    changes: Changes
    findings: Impacts
    read: int = 0
    touched: int = 0
    in_doubt: int = 0
    _replaced: int = 0
    _bare_certificates: int = 0
    _is_met: bool = False
    _names: set[str] = attrs.Factory(set)
    _values: dict[str, None] = attrs.Factory(dict)

    def through(self, places: Iterable[Path]) -> None:
        """Certificates come last, since a saved record has all that its certificate carries."""
        for place in places:
            before, files = self._bare_certificates, 0
            for endings in ((".json",), _CERTIFICATES):
                for file in self._files(place, endings):
                    files += 1
                    if self.findings.is_new(os.path.normcase(os.path.realpath(file))):
                        self._open(file, is_named=file == place)
            if files == self._bare_certificates - before:
                self._unread(place, "there is no record here; name a folder of .json files")

    def remarks(self) -> Iterator[str]:
        yield from self.changes.remarks
        if self._replaced:
            yield f"Certificates passed over, as an amendment replaces them: {self._replaced}."
        if self._bare_certificates:
            yield (
                f"PDF and XML files that carry no record: {self._bare_certificates}. Their work is "
                "listed only if its saved record is here too."
            )
        for change in (change for change in self.changes.items if change.old is None):
            if len(self._values) > 1:
                yield (
                    f"The records hold different values of {change.key} "
                    f"({', '.join(self._values)}), and each was changed. To follow one alone, "
                    "give the old and the new file of standards."
                )
            if self.read and not self._is_met:
                yield self._absence(change.key)

    def _absence(self, key: str) -> str:
        if guesses := difflib.get_close_matches(key, self._names, cutoff=0.9):
            raise refusal(key, f'no record names this input; did you mean "{guesses[0]}"?')
        near = difflib.get_close_matches(key, self._names, cutoff=0.5)
        return (
            f"No record names {key}. A calibrated value goes by its stage, as stages.NAME.area, "
            "and a named one as quantities.NAME."
            + (f" The nearest names are {', '.join(near)}." if near else "")
        )

    def _files(self, place: Path, endings: tuple[str, ...]) -> Iterator[Path]:
        """Windows' shells leave wildcards to the program."""
        if not place.exists() and not {"*", "?"}.isdisjoint(place.name):
            yield from self._in_folder(place.parent, endings, place.name)
        elif place.is_dir():
            yield from self._in_folder(place, endings)
        elif _is_due(place.name, endings):
            yield place

    def _in_folder(
        self, folder: Path, endings: tuple[str, ...], pattern: str = ""
    ) -> Iterator[Path]:
        """What matches the pattern; without one, each file with these endings in it or below."""
        try:
            if not pattern and issued.is_issued(folder):
                yield from [folder / issued.RECORD] * (endings != _CERTIFICATES)
                return
            replaced = issued.replaced_in(folder)
            self._replaced += len(replaced) * (endings != _CERTIFICATES)
            with os.scandir(folder) as entries:
                for entry in entries:
                    name = entry.name.lower()
                    is_void = name.startswith(issued.UNFINISHED) or folder / entry.name in replaced
                    if is_void or (pattern and not fnmatch.fnmatch(name, pattern.lower())):
                        continue
                    if entry.is_dir():
                        if self.findings.is_new(f"{os.path.realpath(entry)} {endings}"):
                            yield from self._in_folder(folder / entry.name, endings)
                    elif _is_due(name, endings) if pattern else name.endswith(endings):
                        yield folder / entry.name
        except OSError as error:
            if endings != _CERTIFICATES:  # The pass for records has told of it.
                self._unread(folder, f"cannot be read: {error.strerror}; check its name and rights")

    def _unread(self, place: Path, reason: str) -> None:
        self.findings.add(UNREAD, {"record": str(place), "reason": reason})

    def _open(self, file: Path, is_named: bool) -> None:
        try:
            record = read_record(file)
        except InputError as error:
            message = error.problems[0].message
            if error.problems[0].code == "no-record" and not is_named:
                self._bare_certificates += 1
            else:
                self._unread(file, message)
            return
        before = dict(self.findings.counts)
        number = record.certificate.get("number", "")
        for name, work in record.stages.items():
            is_new = self.findings.is_new(f"stage {work.identity} of {number}")
            if not is_new and _is_due(file.name, _CERTIFICATES):
                continue
            where = {
                "record": str(file),
                "certificate": number,
                "customer": record.certificate.get("customer", ""),
                "date": work.date,
                "stage": name,
            }
            self._follow(record, work, where)
        self.read += 1
        self.touched += self.findings.counts[AFFECTED] > before[AFFECTED]
        self.in_doubt += self.findings.counts[CANNOT_TELL] > before[CANNOT_TELL]

    def _follow(self, record: Record, work: RecordedWork, where: Finding) -> None:
        steps = steps_for(self.changes.items, work, record.budget_rows)
        doubt_unfollowed(self.changes.unfollowed, work, record.budget_rows, steps)
        self._remember(steps.met, [*work.stated, *record.budget_rows])
        moved = {
            path: where | figures | {"in_doubt": bool(steps.doubts)}
            for path, figures in _shifts(work, steps)
        }
        for finding in moved.values():
            self.findings.add(AFFECTED, finding)
        for verdict in (verdict for verdict in work.verdicts if verdict.result in moved):
            finding = moved[verdict.result]
            if (word := verdict.at(finding["value"] + finding["shift"])) != verdict.word:
                self.findings.add(FLIPPED, finding | {"was": verdict.word, "would_be": word})
        if moved and record.format == 1 and work.task == "gauge":
            steps.doubt(_NO_VERDICTS)
        if record.certificate.get("further_states"):
            steps.doubt(_LAST_STATE_ONLY)
        for reason, keys in steps.doubts.items():
            self.findings.add(CANNOT_TELL, where | {"inputs": list(keys), "reason": reason})

    def _remember(self, met: list[StatedValue], others: list[StatedValue]) -> None:
        """Enough to tell of a misspelt input, or of one name for several standards."""
        self._is_met |= bool(met)
        if not self._is_met and len(self._names) < _MOST_NAMES:
            self._names.update(value.key for value in others)
        for value in met:
            is_one = value.value is not None and not value.key.endswith(".mass")
            if is_one and len(self._values) < _MOST_VALUES:
                self._values[amount(value.value or 0.0, value.unit, digits=9)] = None


def _is_due(name: str, endings: tuple[str, ...]) -> bool:
    """Whether this pass takes a file that the user named. A record may have any name."""
    return name.lower().endswith(_CERTIFICATES) == (endings == _CERTIFICATES)


def _shifts(work: RecordedWork, found: SourceSteps) -> Iterator[tuple[str, Finding]]:
    if not (steps := found.by_source) and not found.by_probe:
        return
    by_probes = work.shifts(found.by_probe) if found.by_probe else {}
    # A source that is `per_occasion` has a copy for each date, and the change is in all of them.
    sources = set[str]().union(*(result.dependence for result in work.results.values()))
    moving = {
        source: steps[base] for source in sorted(sources) if (base := source.split("#")[0]) in steps
    }
    for path, result in work.results.items():
        shift = sum(step * result.dependence.get(source, 0.0) for source, step in moving.items())
        shift += by_probes.get(path, 0.0)
        if result.U and abs(shift) > _MOVES * result.U:
            figures = {"value": result.value, "unit": result.unit, "shift": shift, "U": result.U}
            yield path, {"result": path, **figures, "ratio": shift / result.U}
