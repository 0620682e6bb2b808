"""Law 5: a certificate says all that matters, or is a draft. The readings are simulated.

Each test slips a fault into a clean job. The certificate must then print it, or be a draft, in
every format alike.
"""

import datetime
import io
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import attrs
import pypdf
import pytest
from helpers import job, seeded, write
from hypothesis import given
from hypothesis import strategies as st
from simulation import REGISTRY

from pbcore.presentation import certified

JOB = """
[certificate]
number = "P-1"
lab = "Example Laboratory"
customer = "Example Ltd"
instrument = "A simulated gauge"
condition = "Clean"
receipt_date = 2026-03-10
issue_date = 2026-09-20
location = "At the laboratory"
environment = "20 °C"
traceability = "To the SI"
accreditation = "Body 1, no. 2"
signatory = "Head of laboratory"

[instruments.standard]
model = "reference-gauge"
mode = "gauge"
serial = "S-1"
calibrated = 2025-06-01
due = 2026-06-01
terms.certificate = { U = "20 ppm", k = 2 }
"""
STAGE = """
[stages.{0}]
task = "gauge"
reference.instrument = "standard"
resolution = "0.001 bar"
date = 2026-03-14
serial = "G-10"
state = "as-{0}"
tolerance = "0.025 bar"
plan = {{ targets = {{ from = "0 bar", to = "10 bar", step = "2.5 bar" }}, series = 4 }}
points = "{0}.csv"
"""
BARS = [0, 2.5, 5, 7.5, 10, 10, 7.5, 5, 2.5, 0] * 2


def readings(gain, bars=BARS):
    rows = [f"{bar},{bar * gain:.3f}" for bar in bars]
    return "\n".join(["reference.reading [bar],reading [bar]", *rows])


@attrs.frozen
class Case:
    """A gauge that failed as found, and passes as left. `pick` chooses among a fault's variants."""

    folder: Path
    pick: object

    def job(self):
        write(self.folder / "found.csv", readings(1.01))
        write(self.folder / "left.csv", readings(1.001))
        return job(
            write(self.folder / "job.toml", JOB + "".join(map(STAGE.format, ("found", "left"))))
        )

    def stage(self):
        return "stages." + self.pick(["found", "left"])


def serial_slips(case, work):
    work.set(f"{case.stage()}.serial", case.pick([None, "G-1O", "g10", "G-01"]))


def state_is_forgotten(case, work):
    work.set(f"{case.stage()}.state", None)


def certificate_is_dated_beyond_the_standard(case, work):
    for stage in case.pick([[], ["found"], ["found", "left"]]):
        work.set(f"stages.{stage}.date", None)
    work.certificate(calibration_date=case.pick(["2 June 2026", "2026-03-14 to 2026-06-02"]))


def dates_are_out_of_order(case, work):
    key, day = case.pick([("issue_date", 13), ("receipt_date", 15), ("next_due", 1)])
    work.set(f"certificate.{key}", datetime.date(2026, 3, day))


def date_is_no_day(case, work):
    key = case.pick(["issue_date", "receipt_date", "calibration_date", "next_due"])
    work.set(f"certificate.{key}", case.pick(["2026-13-45", "2026-02-30", "04/03/2026", "soon"]))


def placeholder_is_left(case, work):
    keys = ["certificate.lab", "certificate.remarks", "instruments.standard.certificate"]
    work.set(case.pick(keys), "PLACEHOLDER: yours")


def plan_is_unfinished(case, work):
    write(case.folder / "left.csv", readings(1.001, BARS[: case.pick(range(1, 20))]))


def unfinished_plan_is_accepted(case, work):
    write(case.folder / "left.csv", readings(1.001, BARS[:16]))
    work.set("stages.left.accept.plan-unfinished", "The customer needed it back")
    return ["The customer needed it back", "planned readings were not taken"]


def reading_is_left_out(case, work):
    stage, row = case.stage(), case.pick(range(2, 22))
    file = {"file": f"{stage.removeprefix('stages.')}.csv", "ignore_rows": [row]}
    key, value = case.pick([("exclude", [row]), ("points", file)])
    work.set(f"{stage}.{key}", value)
    return ["left out some readings", "Readings that the laboratory left out"]


def scope_is_exceeded(case, work):
    top, outside = case.pick([(8, "scope: 10 bar"), (6, "scope: 7.5 bar; 10 bar")])
    work.set("evaluation.cmc", f"100 Pa up to {top} bar")
    return [f"outside the accredited {outside}"]


FAULTS = [
    serial_slips,
    state_is_forgotten,
    certificate_is_dated_beyond_the_standard,
    dates_are_out_of_order,
    date_is_no_day,
    placeholder_is_left,
    plan_is_unfinished,
    unfinished_plan_is_accepted,
    reading_is_left_out,
    scope_is_exceeded,
]
"""Each returns the words that must be printed, or nothing if the certificate must be a draft."""


def printed(result, form):
    if form == "dcc":
        text = " ".join(
            ElementTree.fromstring(REGISTRY.format(".xml").render(result, None)).itertext()
        )
    else:
        result = attrs.evolve(result, certificate={**result.certificate, "form": form})
        pages = pypdf.PdfReader(io.BytesIO(REGISTRY.format(".pdf").render(result, None))).pages
        text = " ".join(page.extract_text() for page in pages)
    return " ".join(text.split())


def check(fault, pick, forms):
    with tempfile.TemporaryDirectory() as folder:
        case = Case(Path(folder), pick)
        work = case.job()
        words = fault(case, work)
        result = work.run()
    assert certified(result).is_draft == (words is None)
    for form in forms:
        text = printed(result, form)
        assert ("DRAFT" in text) == (words is None)
        assert [each for each in words or () if each not in text] == []


@pytest.mark.parametrize("form", ["customer", "full", "dcc"])
def test_a_clean_job_is_quiet_and_final(tmp_path, form):
    result = Case(tmp_path, None).job().run()
    assert (result.findings, certified(result).draft_reasons) == ([], [])
    text = printed(result, form).casefold()
    assert "as found" in text
    assert "fail" in text
    assert [each for each in ("draft", "left out", "p = reading") if each in text] == []


@pytest.mark.parametrize("fault", FAULTS)
@seeded(8)
@given(data=st.data())
def test_a_fault_is_said_or_keeps_it_a_draft(fault, data):
    check(fault, lambda variants: data.draw(st.sampled_from(variants)), ["dcc"])


@pytest.mark.parametrize("fault", FAULTS)
def test_the_pdf_says_the_same(fault):
    """Typesetting is slow, so it takes one variant of each fault."""
    check(fault, lambda variants: variants[-1], ["customer", "full"])
