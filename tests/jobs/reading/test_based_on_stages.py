"""A stage that is based on another, and keys that are set for one run."""

import json
import math

import pytest
from helpers import approx, cli, job, pressure, refusal, rows, seeded, write
from hypothesis import given
from hypothesis import strategies as st

LAB = """
[instruments.standard]
model = "reference-gauge"
mode = "gauge"
terms.certificate = { u = "10 ppm" }

[stages.use]
task = "pressure"
instrument = "standard"
reading = { value = "100 kPa", u = "3 Pa" }
"""
GAUGE = (
    LAB
    + """
[stages.first]
task = "gauge"
reference.instrument = "standard"
resolution = "1 Pa"
exclude = [3]
accept.remark-on-row = "It was read twice."
points = { file = "a.csv", ignore_rows = [4], columns = { p = "reference.reading [kPa]" } }
"""
)
TABLE = "p,reading [kPa]\n" + "".join(f"{p},{p}.1\n" for p in (10, 20, 30, 40, 50, 60))


def run(tmp_path, added, start=LAB):
    write(tmp_path / "a.csv", TABLE)
    write(tmp_path / "b.csv", TABLE)
    return job(write(tmp_path / "job.toml", start + added)).run()


def test_it_is_a_measurement_of_its_own(tmp_path):
    result = run(tmp_path, '[stages.again]\nbased_on = "use"\nreading.value = "200 kPa"')
    again = pressure(result, stage="again")
    assert (again - pressure(result)).u == approx(math.sqrt(3**2 + 3**2 + 1**2))
    assert set(rows(again)) == {"stages.again.reading", "instruments.standard.terms.certificate"}
    assert result.warnings == []


@seeded(10)
@given(st.permutations(["use", "second", "third"]), st.integers(1, 900))
def test_it_equals_the_stage_written_out(order, kilopascals):
    usual = {"task": "pressure", "instrument": "standard", "terms": {"own": {"u": "2 Pa"}}}
    stated = {"use": {"reading": "5 kPa"}, "second": {"reading": f"{kilopascals} kPa"}, "third": {}}
    short = {
        "use": usual | stated["use"],
        "second": {"based_on": "use"} | stated["second"],
        "third": {"based_on": "second"},
    }
    whole = {name: usual | (keys or stated["second"]) for name, keys in stated.items()}
    found = []
    for stages in (short, whole):
        built = job().instrument(
            "standard", model="reference-gauge", mode="gauge", terms={"a": {"u": "1 Pa"}}
        )
        for name in order:
            built.stage(name, **stages[name])
        found.append(pressure(built.run(), stage="third"))
    assert (found[0] - found[1]).u == 0
    assert found[0].value == kilopascals * 1e3


@pytest.mark.parametrize(
    ("keys", "count"),
    [
        ('tolerance = "1 kPa"', 4),
        ('points.file = "b.csv"', 6),
        ('points = { file = "b.csv", ignore_rows = [2] }', 5),
        ("points.keep_rows = [2]", 4),
        ('points = [{ reference.reading = "1 kPa", reading = "1 kPa" }]', 1),
    ],
)
def test_row_numbers_are_not_carried_to_other_rows(tmp_path, keys, count):
    result = run(tmp_path, f'[stages.next]\nbased_on = "first"\n{keys}', GAUGE)
    assert len(result["next"].points) == count
    assert not any(
        finding.stage == "next" and "accept" in finding.code for finding in result.findings
    )


def test_a_file_lies_beside_the_job_that_names_it(tmp_path):
    (tmp_path / "sub").mkdir()
    write(tmp_path / "sub" / "base.toml", LAB + 'points = { file = "r.csv", decimal = "." }')
    write(tmp_path / "sub" / "r.csv", "reading [kPa]\n1\n")
    write(tmp_path / "r.csv", "reading [kPa]\n2\n")
    added = '[stages.new]\nbased_on = "use"\npoints.file = "r.csv"\n[stages.old]\nbased_on = "use"'
    result = run(tmp_path, added, 'include = ["sub/base.toml"]\n')
    assert [pressure(result, stage=name).value for name in ("new", "old")] == [2e3, 1e3]


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        ('reading.value = "7 kPa"', 7e3),
        ('reading = "@quantities.fixed"', 8e3),
        ('reading = "@quantities.meter"', 5e3),
        ('reading.u = "1 Pa"', 5e3),
    ],
)
def test_a_value_holds_over_an_inherited_column(tmp_path, keys, value):
    named = '[quantities]\nfixed = { value = "8 kPa", u = "1 Pa" }\nmeter = { u = "1 Pa" }\n'
    start = LAB.replace('value = "100 kPa", ', "") + 'points = [{ reading = "5 kPa" }]\n' + named
    result = run(tmp_path, f'[stages.new]\nbased_on = "use"\n{keys}', start)
    assert pressure(result, stage="new").value == value


def test_removing_a_key_that_is_not_there_is_told(tmp_path):
    path = write(tmp_path / "job.toml", LAB)
    assert "nothing was removed" in cli("check", path, "--set", "stages.use.haed=").err
    assert job(path).set("stages.use.unit", "bar").set("stages.use.unit", None).check() == []


def test_a_value_that_drops_an_uncertainty_is_a_doubt(tmp_path):
    result = run(tmp_path, '[stages.again]\nbased_on = "use"\nreading = "200 kPa"')
    assert [doubt.code for doubt in result["again"].open_doubts] == ["missing-uncertainty"]
    assert not result["use"].open_doubts


@pytest.mark.parametrize(
    ("added", "words"),
    [
        ('[stages.a]\nbased_on = "usee"', 'stages.a.based_on: unknown stage "usee"'),
        ('[stages.a]\nbased_on = "a"', "based on each other"),
        ('[stages.a]\nbased_on = "b"\n[stages.b]\nbased_on = "a"', "based on each other"),
        ("[stages.a]\nbased_on = [1]", "the name of a stage"),
    ],
)
def test_a_wrong_base_is_refused(tmp_path, added, words):
    assert words in refusal(lambda: run(tmp_path, added))


def test_what_is_set_reaches_the_result_the_record_and_the_reports(tmp_path):
    path = write(tmp_path / "job.toml", LAB + '[stages.again]\nbased_on = "use"')
    changes = {"stages.use.reading.value": "2 bar", "stages.use.terms.own": "{ u = '4 Pa' }"}
    options = [part for pair in changes.items() for part in ("--set", "=".join(pair))]
    files = {name: tmp_path / name for name in ("r.json", "r.html", "r.txt")}
    outputs = ["--save", files["r.json"], "--report", files["r.html"], "--report", files["r.txt"]]
    data = json.loads(cli("run", path, "--json", *options, *outputs).out)
    found = data["stages"]["again"]["points"][0]["pressure"]
    assert (found["value"], found["u"]) == approx((2e5, math.sqrt(3**2 + 4**2 + 2**2)))
    assert list(data["set"]) == list(changes)
    for file in files.values():
        assert "stages.use.reading.value" in file.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("stages.use.reading", "is no KEY=VALUE"),
        ("stages.use.reading={ value = 2 bar }", "single quotes"),
        ("stages.usee.reading=2 bar", 'unknown name "usee"'),
        ("stages.use.reading=", "reading: missing"),
    ],
)
def test_check_refuses_a_wrong_setting(tmp_path, written, words):
    done = cli("check", write(tmp_path / "job.toml", LAB), "--set", written)
    assert done.status == 2
    assert words in done.err
