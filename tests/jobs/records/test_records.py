"""Chains, in one file and split over records."""

import json
import shutil

import jsonschema
import pytest
from helpers import (
    ROOT,
    approx,
    cli,
    edited,
    example_text,
    job,
    pressure,
    process,
    refusal,
    rows,
    write,
    write_example,
)
from simulation import Balance, cross_float, equilibria, new_job, series

import pbcore

SCHEMA = json.loads((ROOT / "pbcore" / "record.schema.json").read_text(encoding="utf-8"))
RELEASED = sorted((ROOT / "tests" / "released").glob("format-*"))


def stage_text(name):
    return (
        f"[stages.{name}]"
        + example_text("chain").partition(f"[stages.{name}]")[2].partition("\n\n")[0]
        + "\n"
    )


def part(folder, name, records=(), text=None, lab="chain-lab.toml"):
    include = f'include = ["{lab}"]\n' if lab else ""
    return write(
        folder / f"{name}.toml",
        f"{include}records = {json.dumps(list(records))}\n{text or stage_text(name)}",
    )


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chain")
    write_example(folder, "chain")
    for name, records in (("first", []), ("second", ["first.json"])):
        done = process(
            "run", part(folder, name, records).name, "--save", f"{name}.json", cwd=folder
        )
        assert (done.returncode, done.stderr) == (0, "")
    return folder


@pytest.fixture
def folder(saved, tmp_path):
    return shutil.copytree(saved, tmp_path / "copy")


@pytest.mark.parametrize("lab", ["chain-lab.toml", None])
def test_a_split_chain_equals_the_chain_in_one_file(folder, lab):
    conditions = (
        "[conditions]"
        + (folder / "chain-lab.toml").read_text().partition("[conditions]")[2].partition("\n\n")[0]
    )
    result = job(
        part(folder, "use", ["second.json"], stage_text("use") + ("" if lab else conditions), lab)
    ).run()
    whole, split = pressure(job(folder / "job.toml").run()), pressure(result)
    assert (split.value, split.u, split.dof) == approx((whole.value, whole.u, whole.dof), rel=1e-12)
    for ours, theirs in ((split.budget, whole.budget), (split.folded, whole.folded)):
        assert {row.input: row.contribution for row in ours} == approx(
            {row.input: row.contribution for row in theirs}, rel=1e-9, abs=1e-12
        )
    assert (result.warnings, [link.name for link in result.chain]) == (
        [],
        ["first", "second", "use"],
    )


def test_a_folded_budget_has_one_row_for_each_earlier_stage(folder):
    estimate = pressure(job(folder / "job.toml").run())
    names = [row.input for row in estimate.folded]
    assert {"stages.first", "stages.second", "conditions.gravity"} <= set(names)
    assert "instruments.primary.area" in rows(estimate).keys() - set(names)
    assert sum(row.share for row in estimate.folded) == approx(1)


def test_monte_carlo_crosses_a_record_and_says_that_the_link_is_linear(folder):
    result = (
        job(part(folder, "use", ["second.json"]))
        .evaluation(monte_carlo={"trials": 100_000, "seed": 0})
        .run()
    )
    assert pressure(result).monte_carlo.u == approx(pressure(result).u, rel=0.01)
    assert "(first, second) is linear" in result.warnings[0]


def recalibrate(folder, scale):
    head, _, rest = (folder / "chain-lab.toml").read_text().partition("[weights.working]")
    line = next(line for line in rest.splitlines() if line.startswith("pieces.5 "))
    write(
        folder / "chain-lab.toml",
        f"{head}[weights.working]"
        + edited(rest, line, f'pieces.5 = "{float(line.split()[2][1:]) * scale} kg"'),
    )


def test_recalibrated_weights_are_a_new_input_and_the_user_is_told(folder):
    before = pressure(job(part(folder, "use", ["second.json"])).run())
    recalibrate(folder, 1 + 20e-6)
    result = job(folder / "use.toml").run()
    assert pressure(result).value / before.value - 1 == approx(10e-6, rel=1e-3)  # 5 kg of 10.
    masses = [row for row in pressure(result).budget if row.input == "weights.working.mass"]
    (today,) = (
        row for row in masses if row.identity not in {row.identity for row in before.budget}
    )
    # 20 ppm of each of 5, 2, 2 and 1 kg, independently; they no longer cancel against the area's.
    assert today.contribution == approx(20e-6 * before.value * 34**0.5 / 10, rel=1e-3)
    assert len(masses) == 2
    assert any(
        "weights.working.mass: declared differently" in warning for warning in result.warnings
    )


def test_another_set_of_the_same_name_does_not_replace_the_recorded_one(folder):
    before = pressure(job(part(folder, "use", ["second.json"])).run())
    recalibrate(folder, 1.1)
    result = job(folder / "use.toml").run()
    assert pressure(result).value == before.value
    assert "keeps its recorded weights" in result.warnings[0]


def test_two_runs_that_share_a_stages_name_are_not_one_input(folder):
    readings = folder / "chain-first.csv"
    write(readings, "\n".join(readings.read_text().splitlines()[:-1]))
    assert cli("run", folder / "first.toml", "--save", folder / "again.json").status == 0
    built = job().records(old=folder / "first.json", new=folder / "again.json")
    difference = (
        built.stage(
            "loop", task="compare", first="@stages.old.first.area", second="@stages.new.first.area"
        )
        .run()["loop"]
        .results["difference"]
    )
    names = [row.input for row in difference.budget]
    assert names.count("stages.first.head") == names.count("stages.first.residuals") == 2
    assert rows(difference)["instruments.primary.area"].share < 1e-6
    unnamed = (
        job()
        .records(folder / "first.json", folder / "again.json")
        .stage("loop", task="compare", first="@stages.first.area", second="20 mm^2")
    )
    assert 'each have a stage "first"' in refusal(unnamed)


def test_a_stages_identity_follows_a_name_that_stands_for_another(tmp_path):
    def stage_id(value):
        text = (
            f'[quantities]\nheight = "{value}"\nalias = "@quantities.height"\n'
            '[stages.s]\ntask = "compare"\nfirst = "@quantities.alias"\n'
            'second = { value = "1 m", u = "1 mm" }\n'
        )
        return job(write(tmp_path / "job.toml", text)).run().chain[0].id

    assert stage_id("1 m") == stage_id("1 m") != stage_id("2 m")


def test_the_same_run_in_two_records_is_one_input(folder):
    pbcore.save_record(job(folder / "job.toml").run(), folder / "whole.json")
    built = job().records(one=folder / "first.json", other=folder / "whole.json")
    loop = built.stage(
        "loop",
        task="compare",
        first="@stages.one.first.points.3.area",
        second="@stages.other.first.points.3.area",
    ).run()["loop"]
    assert (loop.results["difference"].u, loop.figures["en"]) == (0, 0)


def test_stated_correlations_and_terms_survive_a_record(tmp_path):
    standard, test = Balance(49e-6), Balance(20e-6, piece=2.0)

    def calibration():
        built = standard.declare(new_job(), "a", **standard.certificate("5 ppm", "0.5 ppm/MPa"))
        test.declare(
            built, "b", terms={"spin": {"value": "2 ppm", "resolution": "3 Pa + 1 ppm"}}
        ).correlation("instruments.a.area", "instruments.a.distortion", -0.9)
        return cross_float(built, "first", "a", "b", equilibria(standard, test, series(), 2e-6))

    def use(built):
        built.instrument(
            "today",
            based_on="@stages.first",
            terms={"repeatability": "@stages.first.repeatability"},
        )
        return pressure(
            built.stage(
                "use", task="pressure", instrument="today", load="w0 w1 w2", temperature="20 degC"
            ).run()
        )

    pbcore.save_record(calibration().run(), tmp_path / "first.json")
    whole, split = use(calibration()), use(new_job().records(tmp_path / "first.json"))
    assert (split.value, split.u, split.dof) == approx((whole.value, whole.u, whole.dof), rel=1e-12)
    assert {"covariance", "stages.first.repeatability", "instruments.b.terms.spin"} <= rows(
        split
    ).keys()


def test_stages_run_in_the_order_of_their_references_and_a_cycle_is_refused(folder):
    backwards = "".join(map(stage_text, ["use", "second", "first"]))
    assert list(job(part(folder, "all", text=backwards)).run().stages) == ["first", "second", "use"]
    cycle = refusal(
        job(part(folder, "all", text=edited(backwards, '"primary"', '"@stages.second"')))
    )
    assert "stages.second -> stages.first -> stages.second" in cycle


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[: len(text) // 2], "is damaged"),
        (lambda text: text.replace("9.8057", "9.8058", 1), "checksum"),
        (lambda text: text.replace('"format": 3', '"format": 4'), "upgrade pbcore"),
        (lambda text: '{"format": 1, "stages": {}}', "not a record"),
        (lambda text: "[" * 100_000, "is damaged"),
    ],
)
def test_a_damaged_or_newer_record_is_refused(folder, damage, words):
    write(folder / "second.json", damage((folder / "second.json").read_text()))
    (line,) = refusal(job(part(folder, "use", ["second.json"]))).splitlines()
    assert line.startswith("use.toml: records: ")
    assert words in line


@pytest.mark.parametrize(
    "example", ["chain", "method-a", "transducer", "drift", "fpg8601", "absolute", "load"]
)
def test_records_follow_the_published_schema(tmp_path, example):
    result = job(write_example(tmp_path, example)).run()
    pbcore.save_record(result, tmp_path / "record.json")
    record = json.loads((tmp_path / "record.json").read_text())
    jsonschema.validate(record, SCHEMA, jsonschema.Draft202012Validator)
    assert (record["files"], record["versions"]) == (result.files, result.versions)
    assert job().records(tmp_path / "record.json").check() == []


@pytest.mark.parametrize("released", RELEASED, ids=lambda folder: folder.name)
def test_files_of_every_released_format_still_open_whole(released):
    """The record must still share its inputs with today's reading of the same declarations."""
    split = job(released / "use.toml").run()
    whole = job(released / "chain.toml").run()
    assert not split.warnings
    assert (pressure(split).value, pressure(split).u) == approx(
        (pressure(whole).value, pressure(whole).u), rel=1e-9
    )
    assert {row.identity for row in pressure(split).budget} == {
        row.identity for row in pressure(whole).budget
    }


@pytest.mark.parametrize(
    "saved", sorted(ROOT.glob("tests/released/*/saved/*.json")), ids=lambda file: file.stem
)
def test_a_released_record_opens_and_has_todays_identities(saved, tmp_path):
    assert job().records(saved).check() == []
    pbcore.save_record(job(saved.with_suffix(".toml")).run(), tmp_path / "today.json")
    then, today = (json.loads(file.read_bytes()) for file in (saved, tmp_path / "today.json"))
    assert then["inputs"].keys() <= today["inputs"].keys()
