"""What `pbcore issue` writes, and what it refuses."""

import datetime
import hashlib
import json
import shutil

import pypdf
import pytest
from helpers import approx, cli, edited, seeded, write
from hypothesis import given
from hypothesis import strategies as st
from issuing import STANDARDS, contents, issue, issued, rows, statuses, write_job

import pbcore
from pbcore_archive._issuing import candidate
from pbcore_archive._keeping.names import folded, folder_name, number_key

NO_NUMBER = ('number = "P-1"', "")
PATTERN = ("--number", "P/{year}/###")


def text_of(folder):
    return " ".join(
        page.extract_text() for page in pypdf.PdfReader(folder / "certificate.pdf").pages
    )


def test_the_folder_has_the_certificate_and_all_that_it_was_made_from(tmp_path):
    job = write_job(tmp_path / "work")
    write(tmp_path / "work" / "job.journal.jsonl", '{"action": "enter"}\n')
    folder = issued(job, tmp_path / "archive")
    assert list((tmp_path / "archive").iterdir()) == [folder] == [tmp_path / "archive" / "P-1"]
    files = {path.relative_to(folder).as_posix(): data for path, data in contents(folder).items()}
    inputs = {f"inputs/{path.name}": data for path, data in contents(tmp_path / "work").items()}
    assert len(inputs) == 4
    assert inputs.items() <= files.items()
    made = {"certificate.pdf", "certificate.xml", "record.json", "figures.json", "manifest.json"}
    assert files.keys() - inputs.keys() == {*made, "SHA256SUMS"}
    hashes = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    del hashes["SHA256SUMS"]
    assert sorted(files["SHA256SUMS"].decode().splitlines()) == sorted(
        f"{value}  {name}" for name, value in hashes.items()
    )
    manifest = json.loads(files["manifest.json"])
    assert manifest["files"].keys() == hashes.keys() - {"manifest.json"}
    assert manifest["approved_by"] == "Head of laboratory"
    approved = datetime.datetime.fromisoformat(manifest["approved_at"])
    assert abs(datetime.datetime.now(datetime.UTC) - approved).total_seconds() < 600
    assert manifest["versions"]["pbcore"] == pbcore.__version__
    error = pbcore.read_record(folder / "record.json").stages["g"].results["points.4.error"]
    assert error.value == approx(1000)
    assert "P-1" in text_of(folder)
    assert "draft" not in text_of(folder).lower()
    assert not any(path.stat().st_mode & 0o222 for path in contents(folder))


@pytest.mark.parametrize(
    ("edits", "cure"),
    [
        (('signatory = "Head of laboratory"', ""), "signatory"),
        (("issue_date = 2025-03-20", ""), "issue_date"),
        (NO_NUMBER, "--number"),
        (
            (
                "date = 2025-03-14",
                "",
                "[certificate]",
                '[certificate]\ncalibration_date = "Spring"',
            ),
            "calibration_date",
        ),
    ],
)
def test_a_draft_is_refused_with_its_cure(tmp_path, edits, cure):
    done = issue(write_job(tmp_path, *edits), tmp_path / "archive")
    assert done.status == 2
    assert cure in done.err
    assert not (tmp_path / "archive").exists()


@pytest.mark.parametrize(("days", "status", "words"), [(3, 0, "still to come"), (365, 2, "a year")])
def test_a_date_of_issue_may_be_only_a_little_ahead(tmp_path, days, status, words):
    day = datetime.date.today() + datetime.timedelta(days=days + 1)
    done = issue(write_job(tmp_path, "2025-03-20", str(day)), tmp_path / "archive", "--dry-run")
    assert (done.status, words in done.err) == (status, True)


def test_a_doubt_that_keeps_a_draft_is_told_once(tmp_path):
    plan = 'plan.targets = ["5 bar", "20 bar"]\npoints ='
    said = issue(write_job(tmp_path, "points =", plan), tmp_path / "archive").err
    assert (said.count("planned readings"), said.count("accept.plan-unfinished")) == (1, 1)


def test_a_blank_table_is_refused(tmp_path):
    job = write_job(tmp_path)
    write(tmp_path / "rows.csv", rows().splitlines()[0])
    done = issue(job, tmp_path / "archive")
    assert done.status == 2
    assert "the readings" in done.err


@pytest.mark.parametrize("number", ["P-1", "p-1", " P-1 ", "Ｐ-1"])
def test_a_number_is_used_once(tmp_path, number):
    archive = tmp_path / "archive"
    issued(write_job(tmp_path), archive)
    before = contents(archive)
    done = issue(write_job(tmp_path, '"P-1"', f'"{number}"', error=0.02), archive)
    assert done.status == 2
    assert "already used" in done.err
    assert "replaces" in done.err
    assert contents(archive) == before


def test_unsafe_numbers_get_safe_folders_of_their_own(tmp_path):
    archive, numbers = tmp_path / "archive", ["P/2026/1", "P_2026_1", "../x", "CON"]
    for number in numbers:
        assert issued(write_job(tmp_path / "work", "P-1", number), archive).parent == archive
    assert {path.name for path in tmp_path.iterdir()} == {"archive", "work"}
    assert statuses(archive) == dict.fromkeys(numbers, "agrees")
    assert issue(write_job(tmp_path / "work", "P-1", "p/2026/1"), archive).status == 2


NUMBERS = st.text("aA1 ./\\:~_-ßẞİé\u0301\n*", min_size=1, max_size=4) | st.text(
    min_size=1, max_size=300
)


@seeded(400)
@given(NUMBERS | st.sampled_from(["nul", "Com1.txt", "aux .1", "a."]), NUMBERS)
def test_two_numbers_share_a_folder_only_if_they_are_one(number, other):
    name = folder_name(number)
    assert name[0].isalnum()
    assert name[-1] not in ". "
    assert len(name.encode()) < 255
    assert set(name).isdisjoint('<>:"/\\|?*\n\0')
    assert name.partition(".")[0].strip().lower() not in ("nul", "com1", "aux")
    for twin in (other, number.swapcase()):
        assert (number_key(number) == number_key(twin)) == (folded(number) == folded(twin))


def test_a_pattern_counts_on_from_the_highest_number_of_its_year(tmp_path):
    archive = tmp_path / "archive"
    issued(write_job(tmp_path, "P-1", "P/2024/077"), archive)
    first = issued(write_job(tmp_path, *NO_NUMBER), archive, *PATTERN)
    assert "P/2025/001" in text_of(first)
    issued(write_job(tmp_path, "P-1", "p/2025/41"), archive)
    issued(write_job(tmp_path, *NO_NUMBER, error=0.02), archive, *PATTERN)
    numbers = ["P/2024/077", "P/2025/001", "p/2025/41", "P/2025/042"]
    assert statuses(archive) == dict.fromkeys(numbers, "agrees")


def test_a_repeated_command_gives_no_second_number(tmp_path):
    job, archive = write_job(tmp_path, *NO_NUMBER), tmp_path / "archive"
    issued(job, archive, *PATTERN)
    done = issue(job, archive, *PATTERN)
    assert (done.status, 'already issued as "P/2025/001"' in done.err) == (2, True)


@pytest.mark.parametrize(
    ("edits", "options", "words"),
    [
        ((), PATTERN, 'has the number "P-1"'),
        (NO_NUMBER, ("--number", "#-{month}-#"), "one row of #"),
        ((), ("--by", " "), "name the person"),
        ((), ("--time-server", "http://127.0.0.1"), "add --sign"),
        ((), ("--template", "absent.typ"), "no such template"),
    ],
)
def test_a_wrong_option_is_refused(tmp_path, edits, options, words):
    done = issue(write_job(tmp_path, *edits), tmp_path / "archive", *options)
    assert (done.status, words in done.err) == (2, True)
    assert not (tmp_path / "archive").exists()


def test_a_dry_run_writes_nothing(tmp_path):
    done = issue(write_job(tmp_path), tmp_path / "archive", "--dry-run")
    assert (done.status, "P-1 can be issued" in done.out) == (0, True)
    assert not (tmp_path / "archive").exists()


def test_a_certificate_goes_without_a_dcc_that_cannot_be_made(tmp_path, monkeypatch):
    monkeypatch.setattr("pbcore_dcc._writing.document.MOST_BYTES", 10)
    done = issue(write_job(tmp_path), tmp_path / "archive")
    assert (done.status, "No DCC could be made" in done.err) == (0, True)
    assert not (tmp_path / "archive" / "P-1" / "certificate.xml").exists()


@pytest.mark.parametrize("way", ["relative", "whole", "link", "linked folder", "backslashes"])
def test_files_outside_the_jobs_folder_are_kept_and_the_archive_can_move(tmp_path, way):
    lab, shared = tmp_path / "lab", tmp_path / "lab" / "shared"
    work = lab / "jobs" / "2025"
    name = {
        "relative": "../../shared/lab.toml",
        "whole": (shared / "lab.toml").as_posix(),
        "link": "link.toml",
        "linked folder": "link/lab.toml",
        "backslashes": r"..\\..\\shared\\lab.toml",
    }[way]
    job = write_job(work, "standards.toml", name, "rows.csv", "../rows.csv")
    (work / "rows.csv").rename(lab / "jobs" / "rows.csv")
    shared.mkdir()
    write(shared / "lab.toml", STANDARDS + 'corrections = "../rows.csv"')
    write(lab / "rows.csv", "reading [bar],correction [bar],u [bar]\n0,0,0.001\n10,0.004,0.001")
    if way.startswith("link"):
        (work / "link.toml").symlink_to(shared / "lab.toml")
        (work / "link").symlink_to(shared)
    folder = issued(job, tmp_path / "archive")
    assert len(contents(folder / "inputs")) == 4
    shutil.rmtree(lab)
    (tmp_path / "archive").rename(tmp_path / "moved")
    assert statuses(tmp_path / "moved") == {"P-1": "agrees"}


def test_the_check_reads_the_copy_of_a_file_that_is_named_by_its_whole_path(tmp_path):
    job = write_job(tmp_path, "rows.csv", (tmp_path / "rows.csv").as_posix())
    issued(job, tmp_path / "archive")
    write(tmp_path / "rows.csv", rows(0.04))
    assert statuses(tmp_path / "archive") == {"P-1": "agrees"}


def test_a_file_that_changes_during_the_issue_stops_it(tmp_path, monkeypatch):
    certified = candidate.certified

    def meddle(result):
        write(tmp_path / "rows.csv", (tmp_path / "rows.csv").read_text() + "\n")
        return certified(result)

    monkeypatch.setattr(candidate, "certified", meddle)
    done = issue(write_job(tmp_path), tmp_path / "archive")
    assert (done.status, "rows.csv: a file changed" in done.err) == (2, True)


def test_a_later_job_builds_on_the_archived_record(tmp_path):
    issued(write_job(tmp_path), tmp_path / "archive")
    use = """
        records = ["archive/P-1/record.json"]
        [stages.use]
        task = "pressure"
        instrument = "@stages.g"
        reading = "10.01 bar"
    """
    done = cli("run", write(tmp_path / "use.toml", use), "--json")
    assert done.json()["stages"]["use"]["points"][0]["pressure"]["value"] == approx(1e6)


def test_an_open_doubt_up_the_chain_is_refused_until_it_is_accepted(tmp_path):
    first, archive = write_job(tmp_path), tmp_path / "archive"
    write(tmp_path / "standards.toml", STANDARDS + 'corrections = "short.csv"')
    write(tmp_path / "short.csv", "reading [bar],correction [bar],u [bar]\n0,0,0.001\n9.8,0,0.001")
    edits = ('include = ["standards.toml"]', 'records = ["first.json"]', "stages.g", "stages.h")
    edits += ('"standard"', '"@stages.g"', "G-1", "G-2", "2025-03-14", "2025-03-17")
    second = write(tmp_path / "second.toml", edited(first.read_text(encoding="utf-8"), *edits))
    assert cli("run", first, "--save", tmp_path / "first.json").status == 0
    for job in (first, second):
        done = issue(job, archive)
        assert (done.status, archive.exists()) == (2, False)
        assert "accept.outside-calibrated-range" in done.err
    accepted = 'accept.outside-calibrated-range = "It is linear there."'
    folder = issued(write(second, second.read_text(encoding="utf-8") + accepted), archive)
    findings = json.loads((folder / "manifest.json").read_bytes())["accepted"]
    upstream = [(one["code"], one["reason"]) for one in findings if one["stage"] == "g"]
    assert upstream == [("outside-calibrated-range", "It is linear there.")]
