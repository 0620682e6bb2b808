"""What a run has to say against a job: mistakes, which refuse it, and findings, which do not."""

from collections.abc import Iterator
from contextlib import contextmanager

import attrs

from pbcore._kernel.classes import define, frozen
from pbcore._kernel.codes import PLUGIN_WARNING, Code
from pbcore._kernel.mistakes import InputError, Place, Problem, ReportedError, UnfitError


@frozen
class Finding:
    """One thing that a run warns of. `code` says what kind it is, and `text` what to do.

    It is a `doubt` if a number or a statement may be wrong. `stage` names the stage in which it
    arose, and is empty for a standard or for the job as a whole. `accepted` is the lab's reason
    for letting it stand.
    """

    code: str
    doubt: bool
    place: Place
    text: str
    stage: str = ""
    accepted: str = ""

    @property
    def message(self) -> str:
        """The place and the text, as the warning is printed."""
        return str(Problem(self.place, self.text))

    @property
    def is_open_doubt(self) -> bool:
        return self.doubt and not self.accepted


@define
class Findings:
    """Collects mistakes and warnings, so that the user hears of all of them at once."""

    problems: dict[Problem, None] = attrs.Factory(dict)
    noted: dict[Finding, None] = attrs.Factory(dict)
    failures: int = 0

    def refuse(self, place: Place, message: str) -> None:
        self.failures += 1
        self.problems[Problem(place, message)] = None

    def warn(self, place: Place, message: str, code: Code = PLUGIN_WARNING) -> None:
        self.noted[Finding(code.name, code.doubt, place, message)] = None

    @property
    def warnings(self) -> list[str]:
        return [finding.message for finding in self.noted]

    def at(self, place: Place) -> "_Noting":
        """Note a mistake raised inside the block, and carry on after it."""
        return _Noting(self, place)

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Run the whole block, then stop the caller if the block met any mistake."""
        before = self.failures
        yield
        if self.failures > before:
            raise ReportedError

    def raise_if_any(self) -> None:
        if self.problems:
            raise InputError(*self.problems)


class _Noting:
    """The block of `Findings.at`. Every key read has several, and a generator's would be slow."""

    def __init__(self, findings: Findings, place: Place) -> None:
        self._findings, self._place = findings, place

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if error is None:
            return False
        if isinstance(error, UnfitError):
            self._findings.refuse(self._place, str(error))
        elif isinstance(error, InputError):
            for problem in error.problems:
                self._findings.refuse(problem.place, problem.message)
        elif isinstance(error, ReportedError):
            self._findings.failures += 1
        else:
            return False
        return True
