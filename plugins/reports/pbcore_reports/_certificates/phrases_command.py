"""`pbcore phrases`."""

import argparse
import itertools
import json
from pathlib import Path

from pbcore import Job
from pbcore.presentation import Paragraph, refusal, show
from pbcore_reports._certificates.certificate import LABELS, certificate
from pbcore_reports._certificates.customer_form import OUTCOMES, PARTIAL_PASS
from pbcore_reports._certificates.form import STATES
from pbcore_reports._certificates.reservations import OMISSIONS
from pbcore_reports._phrases import LANGUAGE, Phrasebook, read_phrases

_HEAD = f"""\
# The wording of certificates. Name this file under [certificate], as phrases = "...".
# Write your own words on the right; an empty "" keeps the English.
# Keep each {{1}}, {{2}}, …: it stands for a number with its unit, a date or a name.
{LANGUAGE} = "en"
"""


def run(options: argparse.Namespace) -> int:
    """What the file has already stays as it is."""
    file: Path = options.file
    if file.resolve() == options.job.resolve() or file.suffix.lower() != ".toml":
        raise refusal(str(file), 'name a TOML file for the phrases alone, such as "phrases.toml"')
    try:
        is_new = not file.exists()
        known = {} if is_new else read_phrases(file.read_bytes(), str(file))
        new = [phrase for phrase in _phrases_of(options.job) if phrase not in known]
        lines = "".join(f'{json.dumps(phrase, ensure_ascii=False)} = ""\n' for phrase in new)
        with file.open("a", encoding="utf-8") as stream:
            stream.write(_HEAD * is_new + "\n" * bool(lines) + lines)
    except OSError as error:
        raise refusal(str(file), f"{error.strerror}; close any program that holds it") from None
    show([Paragraph(f"Added {len(new)} phrases to {file}.")])
    return 0


def _phrases_of(job: Path) -> list[str]:
    result, book = Job(job).run(), Phrasebook()
    if result.waiting:
        raise refusal(str(job), "it has no certificate yet; fill in the readings first")
    certificate(result, book)
    # The next gauge may fail, or be adjusted, though this one was not.
    foreseen = [*LABELS.values(), *STATES.values(), *OUTCOMES, "FAIL", *OUTCOMES.values()]
    for text in (PARTIAL_PASS, "Reservations", *itertools.chain(*OMISSIONS.values())):
        book.say(text)
    return list(dict.fromkeys([*book.asked, *foreseen]))
