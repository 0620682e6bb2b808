"""The steps of an issue, and what the person who approves it is told."""

import argparse
import datetime
import json
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs

from pbcore import Registry
from pbcore.presentation import Block, Paragraph, printable, refusal, show
from pbcore_archive._issuing.admission import Admission, TakenError
from pbcore_archive._issuing.candidate import Candidate, amendment_settings, first_look
from pbcore_archive._issuing.contents import Documents, approved
from pbcore_archive._issuing.numbering import Pattern
from pbcore_archive._keeping.archive import Archive
from pbcore_archive._keeping.differences import Difference, differences_grid
from pbcore_archive._keeping.manifest import PDF
from pbcore_archive._keeping.names import folder_name
from pbcore_archive._keeping.publishing import publish

if TYPE_CHECKING:
    from pbcore_archive._keeping.signatures import Key

_MOST_DIFFERENCES = 60


def run(options: argparse.Namespace) -> int:
    _check_options(options)
    issue = _Issue(options, Registry())
    while True:
        try:
            return issue.attempt()
        except TakenError:
            continue


def _check_options(options: argparse.Namespace) -> None:
    if not options.by.strip():
        raise refusal("--by", "is empty; name the person who approves the certificate")
    if options.time_server and not options.sign:
        raise refusal("--time-server", "it confirms a signature; add --sign FILE.p12")
    if options.time_server and not options.time_server.startswith(("http://", "https://")):
        raise refusal("--time-server", "write its whole address, which begins with http")
    if options.time_server and "@" in options.time_server:
        raise refusal("--time-server", "an address must hold no password; name one without")
    if options.archive.exists():
        Archive.existing(options.archive)


class _Issue:
    """One that loses its number to another is attempted again, with no further question."""

    def __init__(self, options: argparse.Namespace, registry: Registry) -> None:
        self._options, self._registry = options, registry
        self._archive = Archive(options.archive)
        self._key: Key | None = None
        self._is_confirmed = False
        subject = first_look(options.job, registry)
        self._settings = amendment_settings(subject)
        self._pattern = None
        if options.number is not None:
            if "number" in subject.particulars:
                raise refusal(
                    "--number",
                    f'the job has the number "{subject.particulars["number"]}"; remove that, or '
                    "leave this option out",
                )
            day = subject.date("issue_date") or datetime.date.today()
            self._pattern = Pattern.of(options.number, day.year)

    def attempt(self) -> int:
        options, admission = self._options, self._admission()
        admission.check()
        candidate, differences = admission.candidate, admission.differences()
        documents = Documents.of(candidate, options.template, self._registry)
        if not self._is_confirmed:
            self._confirm(candidate, documents, differences)
        target = self._archive.root / folder_name(candidate.number)
        if not options.dry_run:
            files = approved(documents, admission, options.by.strip(), self._key)
            publish(target, files, admission.check)
        if options.json:
            told = {
                "number": candidate.number,
                "folder": str(target),
                "issued": not options.dry_run,
            }
            changes = None if differences is None else [*map(attrs.asdict, differences)]
            print(json.dumps(told | {"differences": changes, "notices": documents.notices}))
        elif options.dry_run:
            show([Paragraph(f"{candidate.number} can be issued. Nothing was written.")])
        else:
            verb = "Issued and signed" if self._key else "Issued"
            show([Paragraph(f"{verb} {candidate.number}: {target / PDF}")])
        return 0

    def _admission(self) -> Admission:
        options, pattern = self._options, self._pattern
        number = {"certificate.number": pattern.next_in(self._archive)} if pattern else {}
        candidate = Candidate.of(options.job, self._settings | number, self._registry)
        is_counted = bool(pattern and pattern.digits)
        return Admission(self._archive, candidate, is_counted, options.original_elsewhere)

    def _confirm(
        self, candidate: Candidate, documents: Documents, differences: list[Difference] | None
    ) -> None:
        """Show what the approver must know, then ask for what only that person can give."""
        options = self._options
        for warning in (*candidate.result.warnings, *documents.notices):
            print(f"warning: {printable(warning)}", file=sys.stderr)
        if candidate.replaces and not options.json:
            show(_comparison(candidate.replaces, differences))
            sys.stdout.flush()
            if not options.dry_run and _is_attended() and not _agrees(candidate.replaces):
                raise refusal("", "Nothing was issued.")
        if options.sign:
            from pbcore_archive._keeping.signatures import Key

            self._key = Key.open(options.sign, options.time_server or "")
        self._is_confirmed = True


def _comparison(original: str, differences: list[Difference] | None) -> Iterator[Block]:
    if differences is None:
        yield Paragraph(f"{original} is not in this archive, so compare the two yourself.")
    elif differences:
        yield differences_grid(f"What differs from {original}", differences, _MOST_DIFFERENCES)
    else:
        yield Paragraph(f"No particular, standard or result differs from {original}.")


def _is_attended() -> bool:
    return bool(sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())


def _agrees(original: str) -> bool:
    try:
        return input(f"Replace {printable(original)}? [y/N] ").strip().lower() in ("y", "yes")
    except EOFError:
        return False
