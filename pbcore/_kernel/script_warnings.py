"""Findings as Python's warnings, for a script that gets no result to list them."""

import warnings
from collections.abc import Iterable

from pbcore._kernel.codes import Code
from pbcore._kernel.findings import Finding
from pbcore._kernel.mistakes import Place


class FindingWarning(UserWarning):
    """What pbcore warns a script of. Its `finding` has the code and the place."""

    def __init__(self, finding: Finding) -> None:
        super().__init__(finding)
        self.finding = finding

    def __str__(self) -> str:
        return self.finding.message


def warn(key: str, text: str, code: Code, stacklevel: int) -> None:
    """`stacklevel` counts from the caller, as for `warnings.warn`."""
    pass_on([Finding(code.name, code.doubt, Place(key=key), text)], stacklevel + 1)


def pass_on(findings: Iterable[Finding], stacklevel: int) -> None:
    for finding in findings:
        if not finding.accepted:
            warnings.warn(FindingWarning(finding), stacklevel=stacklevel + 1)
