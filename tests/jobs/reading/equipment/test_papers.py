"""The papers of standards: read, listed, checked against a stage's date, and kept in records."""

import datetime
import json

import pytest
from helpers import edited, job, pressure, refusal, write

import pbcore

LAB = """
[quantities.thermometer]
value = "20 degC"
u = "0.1 K"
serial = "T-1"
due = 2026-01-01

[conditions]
gravity = "9.8 m/s^2"
air.density = "1.2 kg/m^3"

[weights.set]
basis = "true"
density = "8000 kg/m^3"
pieces = { a = "1 kg", b = "2 kg", c = "4 kg" }
certificate = "M-7"

[instruments.standard]
model = "gas-balance"
mode = "gauge"
weights = "set"
area = { value = "980 mm^2", u = "10 ppm" }
reference_temperature = "20 degC"
expansion = "9e-6 1/K"
serial = 4711
calibrated = 2023-02-01
due = 2025-02-01
"""
USE = """
[stages.use]
task = "pressure"
instrument = "standard"
temperature = "@quantities.thermometer"
load = "a"
date = 2024-06-01
"""
LATER = """
records = ["first.json"]
[stages.later]
task = "compare"
first = "@stages.use.points.0.pressure"
second = { value = "10 kPa", u = "1 Pa" }
"""


def run(folder, *edits):
    return job(write(folder / "job.toml", edited(LAB + USE, *edits))).run()


def test_a_stage_lists_its_standards(tmp_path):
    result = run(tmp_path)
    balance, weights, sensor = result["use"].standards
    assert (balance.papers.serial, balance.rests_on) == ("4711", ("weights.set",))
    assert (weights.kind, weights.papers.certificate) == ("weights", "M-7")
    assert (sensor.key, sensor.papers.due) == ("quantities.thermometer", datetime.date(2026, 1, 1))
    assert not result.warnings
    listed = json.loads(pbcore.to_json(result))["stages"]["use"]["standards"]
    assert listed[0]["papers"]["due"] == "2025-02-01"


def test_a_file_without_stages_lists_them_too(tmp_path):
    keys = [standard.key for standard in job(write(tmp_path / "lab.toml", LAB)).standards()]
    assert keys == ["instruments.standard", "weights.set", "quantities.thermometer"]


@pytest.mark.parametrize(
    ("date", "lapses"),
    [("2023-01-31", 1), ("2023-02-01", 0), ("2025-02-01", 0), ("2025-02-02", 1), ("2026-01-02", 2)],
)
def test_a_stage_outside_the_dates_is_a_draft(tmp_path, date, lapses):
    result = run(tmp_path, "2024-06-01", date)
    assert (len(result.warnings), result["use"].is_draft) == (lapses, bool(lapses))


@pytest.mark.parametrize("key", ["departure", "accept.standard-out-of-date"])
def test_a_stated_departure_settles_the_finding_and_ends_the_draft(tmp_path, key):
    result = run(tmp_path, "2024-06-01", f'2025-06-01\n{key} = "Checked in May"')
    assert (result["use"].is_draft, result.warnings) == (False, [])
    assert result["use"].departure == "Checked in May"
    assert [finding.accepted for finding in result.findings] == ["Checked in May"]


def test_an_undated_stage_takes_its_certificates_date(tmp_path):
    result = run(tmp_path, "date = 2024-06-01", "[certificate]\ncalibration_date = 2025-06-01")
    assert result["use"].is_draft


def test_papers_are_no_part_of_any_identity(tmp_path):
    one = run(tmp_path)
    edits = ("2026-01-01", "2027-01-01", "M-7", "M-8", "2025-02-01", "2026-02-01")
    other = run(tmp_path, *edits, 'load = "a"', 'load = "a"\ndeparture = "None"')
    assert pressure(one).dependence == pressure(other).dependence
    assert one.chain[0].id == other.chain[0].id


def test_a_lapse_is_seen_through_a_record(tmp_path):
    pbcore.save_record(run(tmp_path, "2024-06-01", "2025-06-01"), tmp_path / "first.json")
    result = job(write(tmp_path / "later.toml", LATER)).run()
    balance = result["later"].standards[0]
    assert (balance.direct, balance.used_in, balance.papers.serial) == (False, "use", "4711")
    assert result["later"].is_draft
    assert "2025-02-01" in result.warnings[0]
    excused = job(write(tmp_path / "later.toml", LATER + 'departure = "No drift found"')).run()
    assert not excused["later"].is_draft


def test_another_serial_inherits_no_certificate(tmp_path):
    copies = (
        '[instruments]\nsame.based_on = "standard"\ntwin = { based_on = "standard", serial = 2 }'
    )
    found = {
        own.name: own.papers for own in job(write(tmp_path / "lab.toml", LAB + copies)).standards()
    }
    assert (found["same"], found["twin"]) == (found["standard"], pbcore.Papers(serial="2"))


def test_dates_in_the_wrong_order_are_refused(tmp_path):
    message = refusal(lambda: run(tmp_path, "2025-02-01", "2022-02-01"))
    assert "instruments.standard.due: it is due on 2022-02-01" in message
