"""veraPDF's verdict on our certificates. `tox -e verapdf` installs it and runs these."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from helpers import cli, edited, job, write, write_example
from issuing import issued, make_keys, write_job
from simulation import REGISTRY

import pbcore

LOGO = '<svg xmlns="http://www.w3.org/2000/svg"><circle r="4" opacity="0.5"/></svg>'
VARIANTS = {
    "gauge": {"form": "full"},
    "transducer": {"form": "customer", "decimal": ",", "customer": "Пример, Δοκιμή"},
    "chain": {"form": "full", "attach_record": True},
    "method-a": {"form": "customer", "logo": "logo.svg"},
}


def broken_rules(path):
    """The clauses of PDF/A-3b that the file breaks."""
    program = shutil.which("verapdf")
    assert program, "veraPDF is not on the PATH"
    done = subprocess.run([program, "--flavour", "3b", path], capture_output=True, check=False)
    report = ElementTree.fromstring(done.stdout).find(".//validationReport")
    assert report is not None, done.stderr
    broken = [rule.get("clause") for rule in report.iter("rule") if rule.get("status") == "failed"]
    assert (report.get("isCompliant") == "true") == (not broken)
    return broken


@pytest.mark.filterwarnings("ignore::pbcore.presentation.ReportWarning")
@pytest.mark.parametrize("example", VARIANTS)
def test_a_certificate_is_pdf_a(tmp_path, example):
    keys = VARIANTS[example]
    if "logo" in keys:
        keys = keys | {"logo": write(tmp_path / "logo.svg", LOGO)}
    result = job(write_example(tmp_path, example)).certificate(**keys).run()
    pbcore.write_report(result, tmp_path / "c.pdf", registry=REGISTRY)
    assert broken_rules(tmp_path / "c.pdf") == []


@pytest.mark.parametrize("attaches", ["false", "true"])
def test_a_signed_certificate_is_still_pdf_a(tmp_path, monkeypatch, attaches):
    monkeypatch.setenv("PBCORE_KEY_PASSWORD", "secret")
    path = write_job(tmp_path)
    text = edited(
        path.read_text("utf-8"), "[certificate]", f"[certificate]\nattach_record = {attaches}"
    )
    key = make_keys(tmp_path) / "lab.p12"
    signed = issued(write(path, text), tmp_path / "archive", "--sign", key) / "certificate.pdf"
    assert b"/ByteRange" in signed.read_bytes()
    assert broken_rules(signed) == []


def test_the_validator_fails_a_plain_pdf(tmp_path):
    template = write(tmp_path / "plain.typ", '#pdf.attach("data.json") Text')
    report = ("--report", tmp_path / "c.pdf", "--template", template)
    assert cli("run", write_example(tmp_path, "gauge"), *report).status == 0
    assert broken_rules(tmp_path / "c.pdf")
