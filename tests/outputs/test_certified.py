"""What a job certifies, and what speaks against that. The readings are simulated."""

import datetime

import pytest
from helpers import approx, cli, job, write, write_example

from pbcore.presentation import certified

JOB = """
[certificate]
number = "P-1"
lab = "Example laboratory"
customer = "Example customer"
instrument = "Simulated gauge"
issue_date = 2026-03-20
traceability = "To the SI"
signatory = "Head of laboratory"

[instruments.standard]
model = "reference-gauge"
mode = "gauge"
due = 2026-03-15
terms.certificate = { u = "1 Pa" }
"""
STAGE = """
[stages.{name}]
task = "gauge"
reference.instrument = "standard"
resolution = "0.01 bar"
tolerance = "0.05 bar"
points = {points}
{keys}
"""
BARS = [0, 1, 2, 2, 1, 0] * 2
DATED = "date = 2026-03-14\n"


def job_file(folder, points='"good.csv"', **stages):
    """A stage whose name is "bad" fails."""
    head = "reference.reading [bar],reading [bar]"
    good, bad = ([f"{bar},{bar * gain}" for bar in BARS] for gain in (1, 1.1))
    write(folder / "good.csv", "\n".join([head, *good]))
    write(folder / "bad.csv", "\n".join([head, *bad]))
    write(folder / "both.csv", "\n".join([head, *bad, *good]))
    states = [*(f"{row},before" for row in bad), *(f"{row},after" for row in good)]
    write(folder / "states.csv", "\n".join([f"{head},state", *states]))
    texts = [
        STAGE.format(name=name, keys=keys, points='"bad.csv"' if name == "bad" else points)
        for name, keys in stages.items()
    ]
    return write(folder / "job.toml", JOB + "".join(texts))


def codes(result):
    return [finding.code for finding in result.findings]


def test_the_other_gauges_are_named_and_keep_no_draft(tmp_path):
    stages = {name: f'{DATED}serial = "G-{n}"' for n, name in enumerate(["bad", "b", "c"])}
    result = job(job_file(tmp_path, **stages)).run()
    assert codes(result) == ["not-certified"]
    assert '"bad" of G-0, "b" of G-1' in result.warnings[0]
    assert (certified(result).is_draft, certified(result).open_doubts) == (False, [])


def test_the_calibration_of_a_standard_is_not_left_off(tmp_path):
    assert "not-certified" not in codes(job(write_example(tmp_path, "chain")).run())


def test_an_earlier_years_failure_is_no_part_of_this_calibration(tmp_path):
    path = job_file(tmp_path, bad='date = 2025-03-14\nserial = "G"', now=f'{DATED}serial = "G"')
    assert not certified(job(path).run()).is_draft


def test_a_run_of_another_item_can_be_accepted(tmp_path):
    found = f'{DATED}serial = "A"\nstate = "as-found"'
    work = job(job_file(tmp_path, bad=found, left=f'{DATED}serial = "B"\nstate = "as-left"'))
    assert certified(work.run()).is_draft
    item = certified(work.set("stages.left.accept.run-left-off", "B replaces A").run())
    assert (item.is_draft, [each.accepted for each in item.accepted]) == (False, ["B replaces A"])


def test_the_rows_as_found_of_one_table_need_their_own_stage(tmp_path):
    left, found = (f'{DATED}serial = "G"\nselect = "as-{state}"' for state in ("left", "found"))
    (reason,) = certified(job(job_file(tmp_path, '"states.csv"', left=left)).run()).draft_reasons
    assert 'select = "as-found"' in reason
    assert codes(job(job_file(tmp_path, '"states.csv"', found=found, left=left)).run()) == []


def test_rows_that_the_other_state_reads_are_not_left_out(tmp_path):
    stages = {name: f'{DATED}serial = "G"\nstate = "as-{name}"' for name in ("found", "left")}
    work = job(job_file(tmp_path, **stages))
    work.set("stages.found.points", {"file": "both.csv", "ignore_rows": "14-25"})
    work.set("stages.left.points", {"file": "both.csv", "ignore_rows": ["2-13", 15]})
    tables = [stage.tables.get("left_out") for stage in work.run().stages.values()]
    assert (tables[0], list(tables[1])) == (None, [{"pressure": 1e5, "count": 1}])


@pytest.mark.parametrize(
    ("text", "days", "is_draft"),
    [
        ("14 March 2026", [14], False),
        ("13 to 14 March 2026", [13, 14], False),
        ("13–14 March 2026", [13, 14], False),
        ("13-14 March 2026", [13, 14], False),
        ("13.03.2026 bis 14.03.2026", [13, 14], False),
        ("2026-03-14 and 2026-03-16", [14, 16], True),
        ("March 2026", [], True),
    ],
)
def test_each_day_of_the_calibration_is_held_against_the_standards(tmp_path, text, days, is_draft):
    work = job(job_file(tmp_path, g="")).certificate(calibration_date=text)
    item = certified(work.run())
    assert item.days("calibration_date") == [datetime.date(2026, 3, day) for day in days]
    assert item.is_draft == is_draft


def test_a_calibration_date_that_is_not_the_stages_is_a_doubt(tmp_path):
    work = job(job_file(tmp_path, g=DATED)).certificate(calibration_date="2025-03-14")
    assert [doubt.code for doubt in certified(work.run()).open_doubts] == ["dates-differ"]


def test_an_amendment_needs_a_number_of_its_own(tmp_path):
    work = job(job_file(tmp_path, g=DATED)).certificate(replaces="P-1", amendment="The address")
    assert certified(work.run()).lacks == ["A number of its own"]


def test_a_mode_that_the_cmc_lacks_is_outside_the_scope(tmp_path):
    work = job(job_file(tmp_path, g=DATED)).set("evaluation.cmc.absolute", "1 Pa")
    assert certified(work.run()).outside_scope == ""
    work.certificate(accreditation="Body 1")
    assert certified(work.run()).outside_scope.endswith("scope:\n1 bar; 2 bar")


def test_no_piece_is_better_than_the_cmc(tmp_path):
    work = job(write_example(tmp_path, "method-a")).set("evaluation.cmc", "2 kPa + 0.1 %")
    *_, stage = work.run().stages.values()
    for piece in stage.tables["pieces"]["acts_as"]:
        assert piece.U_reported >= (2e3 + 1e-3 * piece.value) * (1 - 1e-12) > piece.U
    assert "u(factor)" not in str(stage)


def test_the_area_at_each_pressure_has_that_pressures_cmc(tmp_path):
    work = job(write_example(tmp_path, "chain")).set("evaluation.cmc", "5 kPa")
    for row in work.run()["second"].tables["areas"]:
        ratio = max(5e3 / row["pressure"], row["area"].U / row["area"].value)
        assert row["area"].U_reported / row["area"].value == approx(ratio)


def test_a_run_with_a_report_ends_with_its_open_doubts(tmp_path):
    plan = 'plan.targets = ["1 bar", "9 bar"]'
    path = job_file(tmp_path, a='serial = "A"', b=f'date = 2026-03-21\nserial = "B"\n{plan}')
    said = cli("run", path, "--report", tmp_path / "c.txt").err
    marks = ["advice: not-certified", "P-1 is a draft", "is before the day", "doubts are open"]
    assert sorted(marks, key=said.index) == marks
    assert said.partition("doubts are open")[2].count("[doubt: ") == said.count("[doubt: ") == 2
    assert "doubts are open" not in cli("run", path).err


def lacks(path):
    return certified(job(path).run()).lacks


@pytest.mark.parametrize(
    ("serial", "state", "later_state", "is_draft"),
    [
        ("G-40717", "", "", True),
        ("G-4071", "", "", True),
        ("40771", "", "", True),
        ("G-40717", "as-found", "as-found-and-left", True),
        ("G-40781", "as-found", "as-found-and-left", True),
        ("G-40781", "", "as-left", True),
        ("G-40770", "", "", False),
        ("G-40770", "as-found", "as-found", False),
        ("G-40717", "as-found-and-left", "as-found-and-left", False),
        ("H-52210", "as-found", "as-found-and-left", False),
    ],
)
def test_a_failed_run_with_a_misspelt_serial_keeps_a_draft(
    tmp_path, serial, state, later_state, is_draft
):
    def keys(serial, state):
        return f'{DATED}serial = "{serial}"\n' + f'state = "{state}"' * bool(state)

    path = job_file(tmp_path, bad=keys(serial, state), later=keys("G-40771", later_state))
    assert lacks(path) == ["A further run, which may be of this item"] * is_draft


def two_states(folder, found, left):
    days = {"found": found, "left": left}
    dated = {name: f"date = 2026-03-{day}\n" * bool(day) for name, day in days.items()}
    return job_file(folder, **{n: f'{dated[n]}serial = "G"\nstate = "as-{n}"' for n in days})


def test_the_date_of_measurement_spans_both_states(tmp_path):
    item = certified(job(two_states(tmp_path, 11, 14)).run())
    assert (item.particulars["calibration_date"], item.lacks) == ("2026-03-11 – 2026-03-14", [])


def test_dates_that_cannot_be_keep_a_draft(tmp_path):
    assert lacks(two_states(tmp_path, 14, 11)) == ["Dates that agree"]
    work = job(two_states(tmp_path, 14, 14)).set("certificate.issue_date", "20 to 22 March 2026")
    assert certified(work.run()).lacks == ["A valid date"]


@pytest.mark.parametrize(("day", "expected"), [(19, []), (21, ["Dates that agree"])])
def test_no_departure_answers_for_a_calibration_after_the_issue(tmp_path, day, expected):
    work = job(job_file(tmp_path, g=f'{DATED}departure = "Calibrated just after use"'))
    work.set("instruments.standard.due", None)
    work.set("instruments.standard.calibrated", f"2026-03-{day}")
    assert certified(work.run()).lacks == expected


def with_calibrations(path, renewed):
    """The standard reads right until it is `renewed`, and then 0.02 bar too high at 2 bar."""
    head = "reading [bar],correction [bar],u [Pa]"
    for name, correction in (("old", 0), ("new", -0.02)):
        write(path.parent / f"{name}.csv", f"{head}\n0,0,1\n2,{correction},1")
    entries = (
        '{ calibrated = 2025-06-01, due = 2026-06-01, corrections = "old.csv" }, '
        f'{{ calibrated = {renewed}, due = 2027-06-01, corrections = "new.csv" }}'
    )
    text = path.read_text().replace("due = 2026-03-15", f"calibrations = [{entries}]")
    return job(write(path, text))


def errors(item):
    return [round(stage.points["error"].value[-1] / 1e5, 6) for stage in item.stages]


@pytest.mark.parametrize(
    ("renewed", "expected", "doubts"),
    [
        ("2026-06-01", [0, 0], []),
        ("2026-03-10", [0.02, 0.02], []),
        ("2026-03-12", [0.02, 0.02], ["calibration-undecided"]),
    ],
)
def test_an_undated_state_takes_the_calibration_of_the_other(tmp_path, renewed, expected, doubts):
    work = with_calibrations(two_states(tmp_path, None, 14), renewed)
    item = certified(work.certificate(receipt_date="2026-03-10").run())
    assert (errors(item), [doubt.code for doubt in item.open_doubts]) == (expected, doubts)


@pytest.mark.parametrize(("day", "error"), [("2026-03-14", 0), ("2026-03-16", 0.02)])
def test_the_calibration_date_chooses_among_the_calibrations(tmp_path, day, error):
    work = with_calibrations(job_file(tmp_path, g=""), "2026-03-16")
    item = certified(work.certificate(calibration_date=day).run())
    assert (errors(item), item.lacks, item.open_doubts) == ([error], [], [])


def test_no_departure_chooses_a_calibration_within_the_period_of_the_work(tmp_path):
    work = with_calibrations(job_file(tmp_path, g='departure = "Dates checked"'), "2026-03-16")
    item = certified(work.certificate(calibration_date="14 to 17 March 2026").run())
    assert [doubt.code for doubt in item.open_doubts] == ["calibration-undecided"]


def left_out(folder, lines, cells, name="rows.csv", **options):
    """The pressures in bar, with their counts, that a stage leaves out by reading these cells."""
    path = job_file(folder, g=DATED)
    write(folder / name, "\n".join(lines))
    result = job(path).set("stages.g.points", {"file": name, "range": cells, **options}).run()
    return [(row["pressure"] / 1e5, row["count"]) for row in result["g"].tables.get("left_out", ())]


HEAD, CYCLE = ",reference.reading [bar],reading [bar]", [f",{bar},{bar}" for bar in BARS[:6]]


@pytest.mark.parametrize(
    ("below", "expected"),
    [
        ([",2,2.4"], [(2, 1)]),
        ([",1,1.1", "", ",2,2.4", ",2,2.3", "Mean,1,1"], [(1, 1), (2, 2)]),
        (["Mean,1,1"], []),
        (["", HEAD, ",2,2.4"], []),
        ([",Signed,", ",2026,3"], []),
        ([], []),
    ],
)
def test_readings_that_a_range_cuts_off_are_left_out(tmp_path, below, expected):
    assert left_out(tmp_path, [HEAD, *CYCLE, *below], "B1:C7") == expected


def test_a_range_may_cut_readings_off_at_its_top_or_side(tmp_path):
    columns = {"B": "reference.reading [bar]", "C": "reading [bar]"}
    lines = [HEAD, ",2,2.4", *CYCLE]
    assert left_out(tmp_path, lines, "B3:C8", heading=False, columns=columns) == [(2, 1)]
    lines = ["reference.reading [bar],0,1,2,2,1,0,2", "reading [bar],0,1,2,2,1,0,2.4"]
    assert left_out(tmp_path, lines, "A1:G2", transposed=True) == [(2, 1)]


def test_method_a_marks_an_excluded_reading(tmp_path):
    work = job(write_example(tmp_path, "method-a")).set("stages.calibration.exclude", [3])
    stage = work.run()["calibration"]
    for table in (stage.points, stage.readings):
        assert [row["row"] for row in table if row["excluded"]] == [3]


def test_the_warning_names_only_what_the_cmc_leaves_out(tmp_path):
    lines = [f"{bar},{bar}" for bar in (0, 1, 2.5, 5, 10, 10, 5, 2.5, 1, 0)]
    write(tmp_path / "wide.csv", "\n".join([HEAD[1:], *lines]))
    work = job(job_file(tmp_path, '"wide.csv"', g=DATED))
    found = work.set("evaluation.cmc", "0.05 bar from 3 to 8 bar").run().findings
    (text,) = (finding.text for finding in found if finding.code == "outside-cmc")
    assert "covers 1 to 2.5 bar or 10 bar, so" in text


def test_nothing_outside_the_scope_is_marked_as_the_cmc(tmp_path):
    work = job(write_example(tmp_path, "chain")).set("evaluation.cmc", "100 ppm up to 8.5 MPa")
    areas = work.run()["first"].tables["areas"]  # At 2, 4, 6, 8, 10 and 12 MPa.
    assert list(areas["area"].raised_to) == ["CMC"] * 4 + [""] * 2
    work = job(write_example(tmp_path, "method-a")).set("evaluation.cmc", "150 ppm up to 70 bar")
    stage = work.run()["calibration"]  # Its five pieces of 20 bar are loaded one after the other.
    pieces = stage.tables["pieces"]["acts_as"]
    assert list(pieces.raised_to) == ["CMC"] * 3 + ["minimum"] * 2
    assert list(pieces.U_reported) == approx([300] * 5, 1e-3)
    assert any(note.endswith("outside the CMC: d, e.") for note in stage.notes)
