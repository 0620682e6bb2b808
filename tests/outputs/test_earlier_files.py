"""An output replaces only its own job's earlier one. Any other file is kept, and that is said."""

import shutil
from pathlib import Path
from unittest import mock

import pytest
from helpers import cli, edited, example_text, job, write
from sheets import GAUGE, LAB, PIECES

import pbcore
from pbcore.presentation import ReportWarning

OUTPUTS = [("--csv", "out.csv"), ("--save", "out.json"), ("--report", "out.txt")]


@pytest.fixture(autouse=True)
def _here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_job(name, area="335.920", number=""):
    text = edited(example_text("nrc"), "335.920", area)
    return write(Path(name), text + (f'\n[certificate]\nnumber = "{number}"\n' if number else ""))


def outputs():
    return sorted(path.name for path in Path().iterdir() if path.suffix != ".toml")


@pytest.mark.parametrize(("option", "name"), OUTPUTS)
def test_a_job_replaces_its_own_output_in_silence(option, name):
    cli("run", write_job("a.toml"), option, name)
    before = Path(name).read_bytes()
    done = cli("run", write_job("a.toml", "335.930"), option, name)
    assert (outputs(), "kept" in done.err) == ([name], False)
    assert Path(name).read_bytes() != before


@pytest.mark.parametrize(("option", "name"), OUTPUTS)
@pytest.mark.parametrize(("file", "number"), [("b.toml", "17"), ("a.toml", "18")])
def test_another_job_or_certificate_is_kept(option, name, file, number):
    cli("run", write_job("a.toml", number="17"), option, name)
    before, kept = Path(name).read_bytes(), name.replace(".", ".kept-1.")
    done = cli("run", write_job(file, "335.930", number), option, name)
    assert (done.status, f'kept as "{kept}"' in done.err) == (0, True)
    assert Path(kept).read_bytes() == before != Path(name).read_bytes()


@pytest.mark.parametrize(
    ("number", "change", "is_kept"),
    [
        ("", ("2024", "2025"), True),
        ("", ("one.csv", "two.csv"), True),
        ("", ("S1", "S2"), True),
        ("", ("0.001 bar", "0.002 bar"), False),
        ("17", ("S1", "S2"), True),
        ("17", ("2024", "2025"), False),
    ],
)
def test_another_calibration_by_the_same_job_file_is_kept(number, change, is_kept):
    for name in ("one.csv", "two.csv"):
        write(Path(name), "reference.reading [bar],reading [bar]\n0,0\n5,5.02")
    text = LAB.format(pieces=PIECES, tester="") + GAUGE
    text += 'serial = "S1"\ndate = 2024-03-01\npoints = "one.csv"\n'
    text += f'[certificate]\nnumber = "{number}"\n' * bool(number)
    for each in (text, text.replace(*change)):
        assert cli("run", write(Path("a.toml"), each), "--save", "out.json").status == 0
    assert Path("out.kept-1.json").exists() == is_kept


def test_readings_and_an_edited_output_are_kept_in_turn():
    write(Path("out.csv"), "load\na\n")
    cli("run", write_job("a.toml"), "--csv", "out.csv")
    annotated = write(Path("out.csv"), Path("out.csv").read_bytes() + b"checked").read_bytes()
    cli("run", "a.toml", "--csv", "out.csv")
    assert Path("out.kept-1.csv").read_text() == "load\na\n"
    assert Path("out.kept-2.csv").read_bytes() == annotated


@pytest.mark.parametrize("is_empty", [True, False])
def test_a_file_with_nothing_to_lose_is_not_kept(is_empty):
    cli("run", write_job("a.toml"), "--csv", "out.csv")
    write(Path("out.csv"), b"" if is_empty else Path("out.csv").read_bytes())
    cli("run", write_job("b.toml"), "--csv", "out.csv")
    assert outputs() == ["out.csv"]


def test_a_folder_may_move():
    Path("here").mkdir()
    cli("run", write_job("here/a.toml"), "--csv", "here/out.csv")
    shutil.move("here", "there")
    assert (
        "kept" not in cli("run", write_job("there/a.toml", "335.93"), "--csv", "there/out.csv").err
    )


def test_a_file_that_cannot_be_replaced_leaves_no_copy(monkeypatch):
    write(Path("out.csv"), "earlier")
    monkeypatch.setattr(Path, "replace", mock.Mock(side_effect=PermissionError(13, "in use")))
    assert cli("run", write_job("a.toml"), "--csv", "out.csv").status == 1
    assert (outputs(), Path("out.csv").read_text()) == (["out.csv"], "earlier")


def test_a_script_is_warned_and_shares_the_commands_files():
    cli("run", write_job("a.toml"), "--save", "out.json")
    pbcore.save_record(job(write_job("a.toml", "335.93")).run(), "out.json")
    with pytest.warns(ReportWarning, match="out.kept-1.json") as caught:
        pbcore.save_record(job(write_job("b.toml")).run(), "out.json")
    assert (outputs(), caught[0].filename) == (["out.json", "out.kept-1.json"], __file__)
