"""`pbcore archive list` and `pbcore archive check`."""

import json
import random
import shutil

import pytest
from helpers import cli, write
from issuing import checked, contents, issued, overwrite, rewrite, rows, statuses, write_job

from pbcore_archive._keeping.archive import Archive
from pbcore_archive._reviewing.intact import changed_files

WORK = [
    ("P-1", "G-1", "Example Ltd", "2023-03-14", "2024-03-14", 0.01),
    ("P-2", "G-2", "Sample Works", "2024-01-10", "2025-01-10", 0.08),
    ("P-3", "G-1", "Example Ltd", "2024-03-01", "2025-03-01", 0.02),
]


@pytest.fixture(scope="module")
def master(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    for number, serial, customer, date, due, error in WORK:
        edits = ("P-1", number, "G-1", serial, "Example Ltd", customer, "2025-03-14", date)
        due = ("issue_date = 2025-03-20", f"issue_date = {date}\nnext_due = {due}")
        issued(write_job(folder, *edits, *due, error=error), folder / "archive")
    return folder / "archive"


@pytest.fixture
def archive(master, tmp_path):
    return shutil.copytree(master, tmp_path / "copy")


@pytest.mark.parametrize(
    ("options", "numbers"),
    [
        ("", "P-1 P-2 P-3"),
        ("--serial g-1", "P-1 P-3"),
        ("--serial G", ""),
        ("--customer sample", "P-2"),
        ("--from 2024-01-10", "P-2 P-3"),
        ("--from 2023-04-01 --to 2024-01-10", "P-2"),
        ("--due 2024-12-31", ""),
        ("--due 2025-03-01", "P-2 P-3"),
        ("--due 2025-03-01 --customer example", "P-3"),
    ],
)
def test_the_list_is_filtered(master, options, numbers):
    found = cli("archive", "list", master, "--json", *options.split()).json()["certificates"]
    assert [entry["number"] for entry in found] == numbers.split()


def test_the_list_gives_each_verdict(master):
    entry = cli("archive", "list", master, "--json").json()["certificates"][1]
    keys = ("number", "serial", "date", "verdict", "replaced_by")
    assert [entry[key] for key in keys] == ["P-2", "G-2", "2024-01-10", "fail", None]
    line = cli("archive", "list", master).out.splitlines()[3]
    assert line.split() == ["P-2", "2024-01-10", "G-2", "Sample", "Works", "fail", "2025-01-10"]


def test_a_damaged_certificate_does_not_hide_the_others(archive):
    overwrite(archive / "P-2" / "manifest.json", "[]")
    done = cli("archive", "list", archive, "--json")
    assert [entry["number"] for entry in done.json()["certificates"]] == ["P-1", "P-3"]
    assert (done.status, "P-2" in done.err) == (2, True)


@pytest.mark.parametrize("action", ["list", "check"])
def test_a_misspelt_archive_is_no_empty_one(tmp_path, action):
    assert cli("archive", action, tmp_path / "absent").status == 2


def test_any_changed_or_missing_byte_is_found(archive):
    def is_noticed():
        found = Archive(archive).contents()
        return bool(found.damaged) or any(list(changed_files(item)) for item in found.issued)

    draw = random.Random(0)
    for path, content in contents(archive / "P-2").items():
        for place in (0, len(content) - 1, *draw.sample(range(len(content)), 25)):
            flipped = bytes([content[place] ^ 1 << draw.randrange(8)])
            for instead in (flipped, b""):
                overwrite(path, content[:place] + instead + content[place + 1 :])
                assert is_noticed(), (path, place)
        path.unlink()
        assert is_noticed()
        write(path, content)
    assert not is_noticed()


def test_the_check_names_the_file(archive):
    overwrite(archive / "P-1" / "inputs" / "rows.csv", rows(0.02))
    write(archive / "P-2" / "note.txt", "")
    write(archive / "P-3" / "Thumbs.db", "")
    assert [(entry["status"], entry["problems"]) for entry in checked(archive).values()] == [
        ("changed", ["inputs/rows.csv has changed"]),
        ("changed", ["note.txt was added"]),
        ("agrees", []),
    ]
    assert statuses(archive / "P-3") == {"P-3": "agrees"}


def test_a_lost_folder_is_found_unless_the_lab_says_why(archive):
    (archive / "P-2").rename(archive.parent / "P-2")
    assert statuses(archive)["P-2"] == "missing"
    write(archive / "P-2.removed.txt", "Disposed of after its time.")
    assert statuses(archive) == {"P-1": "agrees", "P-3": "agrees"}
    assert Archive(archive).find("p-2")


def test_a_renamed_folder_is_found(archive):
    (archive / "P-3").rename(archive / "P-4")
    assert checked(archive)["P-3"]["problems"] == ['the folder was issued as "P-3"']


def test_a_changed_reading_shows_even_with_its_hashes_rewritten(archive):
    rewrite(archive / "P-2", {"inputs/rows.csv": rows(0.01)}, versions={"pbcore": "0.9"})
    rewrite(archive / "P-3", verdict="fail")
    assert statuses(archive) == {"P-1": "agrees", "P-2": "changed", "P-3": "differs"}


def test_a_result_that_a_later_release_corrected_is_told_from_a_changed_file(archive):
    """The folder is made to look as if an earlier release had given 1100 Pa for 1000 Pa."""
    figures = json.loads((archive / "P-1" / "figures.json").read_bytes())
    figures["measurements"][0]["tables"]["points"][4]["error"]["value"] = 1100.0
    rewrite(archive / "P-1", {"figures.json": json.dumps(figures)}, versions={"pbcore": "0.9"})
    rewrite(archive / "P-2", versions={"pbcore": "0.9"})
    found = checked(archive)
    assert [entry["status"] for entry in found.values()] == ["corrected", "agrees", "agrees"]
    (difference,) = found["P-1"]["differences"]
    assert [float(difference[key].split()[0]) for key in ("was", "now")] == [0.011, 0.01]
    assert "issued with pbcore 0.9" in cli("archive", "check", archive).out


def test_a_job_that_can_no_longer_be_calculated_is_not_passed(archive, monkeypatch):
    monkeypatch.setattr("pbcore._kernel.limits.TABLE_BYTES", 10)
    assert set(statuses(archive).values()) == {"not-calculated"}
