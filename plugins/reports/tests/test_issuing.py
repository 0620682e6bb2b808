"""What must hold, or be said, before a certificate goes out."""

import json
import re

import pypdf
import pytest
from helpers import cli, job, write, write_example
from simulation import REGISTRY

import pbcore
from pbcore.presentation import ReportWarning, certified
from pbcore_reports._certificates.equations import typeset

JOB = """
[instruments.gauge]
model = "reference-gauge"
mode = "gauge"
terms.certificate = { u = "1 Pa" }
PAPERS

[stages.use]
task = "pressure"
instrument = "gauge"
date = 2025-03-14
cmc = "304 Pa"
unit = "Pa"
points = [{ reading = "1 MPa" }, { reading = "2 MPa" }]

[certificate]
form = "customer"
attach_record = true
number = "P-1"
lab = "Example laboratory"
customer = "Example customer"
instrument = "Simulated gauge"
condition = "Undamaged"
receipt_date = 2025-03-10
issue_date = 2025-03-20
location = "At the laboratory"
environment = "20 to 21 degC"
traceability = "To the primary standard"
signatory = "Head of laboratory"
"""


def job_file(folder, papers='serial = "S-1"'):
    return write(folder / "job.toml", JOB.replace("PAPERS", papers))


def printed(result, path):
    pbcore.write_report(result, path, registry=REGISTRY)
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(path).pages).split())


def test_no_uncertainty_is_printed_below_the_cmc(tmp_path):
    result = job(job_file(tmp_path)).run()
    text = printed(result, tmp_path / "c.pdf")
    assert "1000000 310 CMC 310 ppm" in text
    assert "2000000 310 CMC 160 ppm" in text
    assert "that larger figure is stated instead" in text
    assert "CMC" in json.loads(pbcore.to_json(result))["stages"]["use"]["statement"]["note"]
    single = job(job_file(tmp_path)).set("stages.use.points", [{"reading": "1 MPa"}]).run()
    assert "(1000000 ± 310) Pa" in str(single)


def test_a_standard_without_papers_keeps_it_a_draft(tmp_path):
    result = job(job_file(tmp_path, papers="")).run()
    assert certified(result).missing == ["instruments.gauge.description"]
    with pytest.warns(ReportWarning, match="instruments.gauge"):
        text = printed(result, tmp_path / "c.pdf")
    assert "Still missing: The description of a standard." in text
    assert "instruments" not in text


def test_the_items_own_weights_need_no_papers(tmp_path):
    result = job(write_example(tmp_path, "chain")).certificate(form="customer").run()
    assert certified(result).unnamed == ["instruments.transfer", "weights.transfer"]


@pytest.mark.parametrize("ending", ["pdf", "xml"])
@pytest.mark.parametrize("is_draft", [False, True])
def test_the_record_of_a_draft_gives_a_warning(tmp_path, ending, is_draft):
    sent = job(job_file(tmp_path)).set("certificate.signatory", "" if is_draft else "Head").run()
    pbcore.write_report(sent, tmp_path / f"c.{ending}", registry=REGISTRY)
    text = f"""records = ["c.{ending}"]
    stages.a = {{ task = "compare", first = "@stages.use.points.0.pressure", second = "1 MPa" }}"""
    warnings = job(write(tmp_path / "next.toml", text)).run().warnings
    assert any("is a draft" in own for own in warnings) == is_draft


def test_a_template_that_pdf_a_forbids_gives_a_warning(tmp_path):
    template = write(tmp_path / "own.typ", '#pdf.attach("data.json") Text')
    done = cli("run", job_file(tmp_path), "--report", tmp_path / "c.pdf", "--template", template)
    assert "c.pdf: is a plain PDF" in done.err
    assert b"pdfaid" not in (tmp_path / "c.pdf").read_bytes()


def test_the_words_of_an_equation_are_phrases():
    assert typeset("p = reading", {"reading": 'An "#x"'}.get) == r'p = "An \"#x\""'


def test_no_smaller_uncertainty_stands_beside_the_cmc(tmp_path):
    work = job(job_file(tmp_path))
    assert "u(p)" not in printed(work.run(), tmp_path / "c.pdf")
    assert "u(p)" in printed(work.set("stages.use.cmc", "0.1 Pa").run(), tmp_path / "c.pdf")


def test_a_gauge_has_its_particulars_and_remarks_and_none_of_our_workings(tmp_path):
    rows = [f"{bar},{bar},{remark}" for bar, remark in [(0, ""), (1, "'=1.5 turns"), (2, "")] * 2]
    write(tmp_path / "g.csv", "\n".join(["reference.reading [bar],reading [bar],remarks", *rows]))
    work = job(job_file(tmp_path)).certificate(
        order_number="PO-77", asset_tag="PT-101", next_due="2026-03-14", decimal=","
    )
    keys = {"resolution": "0.001 bar", "least_U": "0.01 bar", "date": "2025-03-14"}
    work.stage(
        "g", task="gauge", reference={"instrument": "gauge"}, points=tmp_path / "g.csv", **keys
    )
    result = work.run()
    pbcore.write_report(result, tmp_path / "c.xml", registry=REGISTRY)
    for text in (printed(result, tmp_path / "c.pdf"), (tmp_path / "c.xml").read_text("utf-8")):
        assert all(words in text for words in ("PO-77", "PT-101", "2026-03-14", "=1.5 turns"))
        assert not re.findall(r"'=|least U|p = reading|row \d", text)


def customers_text(folder, example):
    work = job(write_example(folder, example)).certificate(form="customer")
    with pytest.warns(ReportWarning, match="is a draft"):
        return printed(work.set("evaluation.cmc", "0.1 %").run(), folder / "c.pdf")


def test_a_transmitter_has_its_nominal_line(tmp_path):
    text = customers_text(tmp_path, "transducer")
    assert "The nominal line runs from 4 mA at 0 bar to 20 mA at 100 bar." in text


def test_a_tester_has_no_list_of_our_columns_and_no_u_of_zero(tmp_path):
    text = customers_text(tmp_path, "method-a")
    assert "where the calculated one is smaller." in text
    assert not re.findall(r"at \d+ of \d+ points|a 20 0 7900", text)
    assert "a 20 7900" in text


def test_a_balance_has_both_its_runs_or_stays_a_draft(tmp_path):
    path = write_example(tmp_path, "method-a")
    text = path.read_text("utf-8")
    before = text[text.index("[stages.calibration]") :].replace("calibration]", "before]")
    work = job(write(path, f"{text}\n{before}")).certificate(stage="calibration")
    assert "A further run, which may be of this item" in certified(work.run()).lacks
    work.set("stages.before.state", "as-found").set("stages.calibration.state", "as-left")
    item = certified(result := work.run())
    assert [stage.name for stage in item.stages] == ["before", "calibration"]
    assert "run-left-off" not in [finding.code for finding in result.findings]
    assert printed(result, tmp_path / "c.pdf").count("By Method A") == 2
