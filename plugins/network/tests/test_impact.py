import csv
import shutil
import tracemalloc
from pathlib import Path

import pytest
from helpers import ROOT, approx, cli, edited, job, write, write_example

import pbcore

RELEASED = ROOT / "tests" / "released" / "format-1"
AREA = "instruments.standard.area"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")
    return tmp_path


def saved(built, name="record.json"):
    pbcore.save_record(result := built.run(), name)
    return result


def impact(*arguments):
    done = cli("impact", *arguments, "--json")
    assert done.status == 0, done.err
    return done.json()


def estimates(result):
    found = {}
    for name, stage in result.stages.items():
        found |= {(name, f"results.{key}"): result for key, result in stage.results.items()}
        for index, point in enumerate(stage.points):
            estimates = {
                key: cell for key, cell in point.items() if isinstance(cell, pbcore.Estimate)
            }
            found |= {(name, f"points.{index}.{key}"): cell for key, cell in estimates.items()}
    return found


def assert_as_run_again(found, before, after):
    shifts = {(hit["stage"], hit["result"]): hit["shift"] for hit in found["affected"]}
    again = estimates(after)
    assert shifts
    for path, old in estimates(before).items():
        expected = again[path].value - old.value
        assert shifts.get(path, 0) == approx(expected, rel=2e-3, abs=1e-4 * old.U), path


def reasons(found):
    return " ".join(hit["reason"] for hit in found["cannot_tell"])


def heavier(pieces, factor):
    return {f"weights.{key}": f"{mass * factor!r} kg" for key, mass in pieces.items()}


FOUR = {f"standard.pieces.{name}": m for name, m in zip("abcd", (5, 5, 10, 10), strict=True)}
COMPONENTS = {"cal": {"u": "5 ppm"}, "drift": {"u": "2 ppm", "per_occasion": True}}


@pytest.mark.parametrize(
    ("example", "first", "key", "change", "changed"),
    [
        ("chain", {}, "instruments.primary.area", "12 ppm", {".value": "49.01985823124 mm^2"}),
        ("chain", {}, "instruments.primary.expansion", "2e-7 1/K", {".value": "9.2e-6 1/K"}),
        ("chain", {}, "quantities.oil_density", "-5 kg/m^3", {".value": "908 kg/m^3"}),
        ("chain", {}, "stages.use.temperature", "0.2 degC", {".value": "21.4 degC"}),
        ("chain", {}, "instruments.primary.terms.stability", "3 ppm", {".value": "3 ppm"}),
        ("chain", {}, "weights.working.pieces.5", "50 mg", {"": "5.0001212 kg"}),
        ("impact", {}, "weights.standard.mass", "12 ppm", heavier(FOUR, 1.000012)),
        ("impact", {}, "conditions.gravity", "0.00002 m/s^2", {".value": "9.811945 m/s^2"}),
        (
            "impact",
            {"weights.standard.correlation": 0.99},
            "weights.standard.pieces.c",
            "30 mg",
            {"": "10.00003 kg"},
        ),
        *(
            (
                "impact",
                {AREA: {"value": "49.02 mm^2", "components": COMPONENTS}},
                key,
                "0.0005 mm^2",
                {f"{AREA}.value": "49.0205 mm^2"},
            )
            for key in (AREA, f"{AREA}.drift")
        ),
        ("impact", {}, "weights.standard.pieces.c", "30 mg", {"": "10.00003 kg"}),
        ("network", {}, "instruments.first.area", "0.0002 mm^2", {".value": "49.0202 mm^2"}),
    ],
)
def test_each_shift_is_that_of_running_the_job_again(folder, example, first, key, change, changed):
    built = job(write_example(folder, example))
    for name, value in first.items():
        built.set(name, value)
    before = saved(built)
    for name, value in changed.items():
        built.set(name if name[:1].isalpha() else key + name, value)
    found = impact(key, change, "record.json")
    assert_as_run_again(found, before, built.run())
    assert found["cannot_tell"] == []
    ratios = [abs(hit["shift"]) / hit["U"] for hit in found["affected"]]
    assert ratios == sorted(ratios, reverse=True)


def test_it_follows_a_change_through_records_and_from_a_calibrated_value(folder):
    saved(job(write_example(folder, "chain")), "chain.json")
    later = job(folder / "chain-lab.toml").records("chain.json")
    later.stage(
        "now", task="pressure", instrument="@stages.second", load="5", temperature="20 degC"
    )
    pressure = saved(later)["now"].points[0]["pressure"].value
    for key in ("instruments.primary.area", "stages.first.area", "stages.second.area"):
        (moved,) = impact(key, "12 ppm", "record.json")["affected"]
        assert moved["shift"] == approx(-12e-6 * pressure, rel=1e-3)
    stages = {
        hit["stage"] for hit in impact("stages.second.area", "1 ppm", "chain.json")["affected"]
    }
    assert stages == {"use"}
    assert "exact" in reasons(impact("instruments.primary.surface_tension", "1 %", "record.json"))


def test_a_verdict_that_flips_is_listed_with_its_certificate(folder):
    built = job(write_example(folder, "impact", "Example Ltd", "=Müller"))
    before = saved(built)["gauge"].points["verdict"]
    after = built.set(f"{AREA}.value", "49.02058824 mm^2").run()["gauge"].points["verdict"]
    (flip,) = impact(AREA, "12 ppm", "record.json", "--csv", "impact-list.csv")["flipped"]
    assert list(before[:4]) == list(after[:4])
    assert (flip["result"], flip["was"], flip["would_be"]) == (
        "points.4.error",
        before[4],
        after[4],
    )
    assert (flip["certificate"], flip["customer"]) == ("C-117", "=Müller")
    assert impact(AREA, "-12", "ppm", "record.json")["flipped"] == []
    with (folder / "impact-list.csv").open(encoding="utf-8-sig", newline="") as stream:
        table = list(csv.DictReader(stream))
    assert [row["finding"] for row in table] == ["flipped", *["affected"] * 4, "change"]
    assert (table[0]["customer"], float(table[0]["shift"])) == ("'=Müller", flip["shift"])


def test_a_verdict_on_a_cell_of_a_table_flips_too(folder):
    built = job(write_example(folder, "method-a")).set(
        "stages.calibration.tolerance.reading", "0.1 %"
    )
    term = "instruments.standard.terms.scale"
    before = saved(built.set(term, {"u": "10 ppm"}))["calibration"].tables["pressures"]
    after = built.set(f"{term}.value", "0.3 %").run()["calibration"].tables["pressures"]
    flips = {hit["result"]: hit["would_be"] for hit in impact(term, "0.3 %", ".")["flipped"]}
    assert flips == {
        f"tables.pressures.{row}.difference": new
        for row, (old, new) in enumerate(zip(before["verdict"], after["verdict"], strict=True))
        if old != new
    }
    assert flips


def test_two_files_of_standards_give_the_changes(folder):
    before = saved(job(path := write_example(folder, "impact")))
    old = shutil.copyfile("impact-lab.toml", "old.toml")
    edits = ("49.0200 mm^2", "49.0206 mm^2", "9.811925 m", "9.811935 m", "0.003 kg", "0.004 kg")
    write(new := folder / "impact-lab.toml", edited(new.read_text(), *edits))
    found = impact(old, new, "record.json")
    assert_as_run_again(found, before, saved(job(path), "new.json"))
    assert {hit["input"] for hit in found["changes"]} == {AREA, "conditions.gravity"}
    assert "The uncertainty changed of conditions.air.density." in found["remarks"][0]
    assert impact(old, new, "new.json")["affected"] == []
    saved(job(path).set(f"{AREA}.value", "49.019 mm^2"), "older.json")
    assert "neither the old value" in reasons(impact(old, new, "older.json"))
    write(new, edited(new.read_text(), '"true"', '"conventional"', 'a = "5 kg"', 'a = "5.0001 kg"'))
    found = impact(old, new, "record.json")
    assert "weights.standard.basis" in found["remarks"][0]
    assert "reworded" in reasons(found)
    assert all(hit["in_doubt"] for hit in found["affected"])


@pytest.mark.parametrize(
    ("example", "key", "change", "words"),
    [
        ("impact", "instruments.standard.expansion", "1 %", "stated as exact"),
        ("impact", "instruments.standard.distortion", "1 ppm/MPa", "it took a default"),
        ("impact", "instruments.standard", "12 ppm", "rests on that standard"),
        ("chain", "instruments.primary.terms.stability", "5 Pa", "do not vary alike"),
        ("eal", "instruments.industrial.tilt", "0.001 rad", "second order"),
    ],
)
def test_it_says_where_a_record_cannot_tell(folder, example, key, change, words):
    saved(job(write_example(folder, example)))
    found = impact(key, change, "record.json")
    assert (found["affected"], words in reasons(found)) == ([], True)
    assert words in " ".join(cli("impact", key, change, "record.json").out.split())


def test_a_record_of_format_1_serves_and_says_what_it_lacks(folder):
    shutil.copytree(RELEASED, folder, dirs_exist_ok=True)
    key, old = "instruments.primary.area", pbcore.read_record("second.json")
    found = impact(key, "12 ppm", "second.json")
    shifts = {(hit["stage"], hit["result"]): hit["shift"] for hit in found["affected"]}
    area = old.stages["second"].results["results.area"].value
    assert (old.format, found["cannot_tell"]) == (1, [])
    assert shifts["second", "results.area"] == approx(12e-6 * area, rel=1e-3)
    assert "in proportion" in reasons(impact("weights.primary.mass", "1 ppm", "second.json"))
    assert "largest value" in reasons(impact("weights.working.mass", "1 mg", "second.json"))
    exact = "instruments.primary.surface_tension"
    assert "format 1" in reasons(impact(exact, "1 %", "second.json"))
    pressure = saved(job("use.toml"))["use"].points[0]["pressure"].value
    assert impact(key, "12 ppm", "record.json")["affected"][0]["shift"] == approx(
        -12e-6 * pressure, rel=1e-3
    )
    assert "format 1" in reasons(impact("instruments.primary.circumference", "1 %", "record.json"))


def test_no_damaged_record_is_passed_over(folder):
    (folder / "archive" / "2025").mkdir(parents=True)
    saved(job(write_example(folder, "impact")), good := folder / "archive" / "2025" / "good.JSON")
    text = good.read_text()
    damage = {
        "cut": text[:900],
        "edited": text.replace("C-117", "C-118"),
        "other": "[1]",
        "nil": "",
    }
    for name, content in damage.items():
        write(folder / "archive" / f"{name}.json", content)
    done = cli("impact", AREA, "12 ppm", "archive", good, "gone.json", "--json")
    assert (done.status, done.json()["records"], len(done.json()["affected"])) == (2, 1, 4)
    assert len(done.json()["unread"]) == 5
    assert "and 4 more: not read" in done.err
    assert "checksum" in cli("impact", AREA, "12 ppm", "archive").out
    assert impact(AREA, "12 ppm", "archive/2025/g*")["records"] == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["instruments.standard.aera", "1 ppm"], f'did you mean "{AREA}"'),
        (["area", "1 ppm"], "this is no input"),
        ([AREA, "12"], "a unit"),
        ([AREA, "1,2 ppm"], "decimal point"),
        ([AREA, "1 kg"], "is in m^2"),
        (["stages.gauge.reference.temperature", "1 %"], "give its change in K"),
        ([AREA, "1 furlong"], "unknown unit"),
        ([AREA, "1 ppm", "--csv", "record.json"], "end the name with .csv"),
    ],
)
def test_mistakes_are_refused(folder, arguments, words):
    saved(job(write_example(folder, "impact")))
    done = cli("impact", *arguments, "record.json")
    assert (done.status, done.out, words in done.err) == (2, "", True), done.err


def test_it_tells_of_an_unused_input_and_of_one_name_for_two_values(folder):
    saved(built := job(write_example(folder, "impact")))
    assert "No record names" in impact("instruments.spare.area", "1 ppm", ".")["remarks"][0]
    saved(built.set(f"{AREA}.value", "49.03 mm^2"), "other.json")
    assert "different values" in impact(AREA, "1 ppm", ".")["remarks"][0]


def test_what_cannot_be_followed_still_names_the_work_that_rests_on_it(folder):
    saved(job(write_example(folder, "impact")))
    text = (folder / "impact-lab.toml").read_text()

    def after(*edits):
        return impact("impact-lab.toml", write(folder / "new.toml", edited(text, *edits)), ".")

    (doubt,) = after("expansion =", 'distortion = "1 ppm/MPa"\nexpansion =')["cannot_tell"]
    assert (doubt["certificate"], doubt["inputs"]) == ("C-117", ["instruments.standard.distortion"])
    assert after('{ a = "5 kg"', '{ z = "1 kg", a = "5 kg"')["cannot_tell"] == []
    found = after('49.0200 mm^2", U = "10', '49.0206 mm^2", U = "5')
    assert (len(found["affected"]), f"changed of {AREA}." in found["remarks"][0]) == (4, True)


@pytest.mark.parametrize(("plugin", "name"), [("dcc", "c.xml"), ("reports", "c.pdf")])
def test_a_certificate_that_carries_its_record_is_searched_once(folder, plugin, name):
    pytest.importorskip(f"pbcore_{plugin}")
    path = write_example(folder, "impact")
    particulars = 'lab = "Lab"\ncountry = "DE"\nsignatory = "Head"\nissue_date = 2025-05-07\n'
    write(path, f'{path.read_text()}{particulars}instrument = "Gauge"\ntraceability = "SI"\n')
    assert cli("run", path, "--report", f"bare-{name}").status == 0
    write(path, f"{path.read_text()}attach_record = true\n")
    assert cli("run", path, "--report", name).status == 0
    found = impact(AREA, "12 ppm", ".")
    assert [(hit["record"], hit["certificate"]) for hit in found["flipped"]] == [(name, "C-117")]
    assert "carry no record: 1" in found["remarks"][0]
    saved(job(path))
    assert [hit["record"] for hit in impact(AREA, "12 ppm", ".")["flipped"]] == ["record.json"]
    assert cli("impact", AREA, "12 ppm", f"bare-{name}").status == 2
    (folder / name).write_bytes((folder / name).read_bytes()[:900])
    assert cli("impact", AREA, "12 ppm", ".").status == 2


def test_the_memory_does_not_grow_with_the_archive(folder):
    saved(job(write_example(folder, "impact")))
    peaks = []
    for count in (1, 51, 153):  # The first run also loads the modules.
        for number in range(count):
            shutil.copyfile("record.json", f"copy-{number}.json")
        tracemalloc.start()
        assert cli("impact", AREA, "12 ppm", "copy-*", "--csv", "all.csv").status == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def small_lab():
    """A thermometer, and a balance whose area grows by 10 ppm for each kelvin."""
    table = {"reading [degC]": [15, 25], "correction [K]": [0, 0], "U (k=2) [K]": [0.1, 0.1]}
    rows = "\n".join(",".join(map(str, row)) for row in [table, *zip(*table.values(), strict=True)])
    Path("thermometer.csv").write_text(rows)
    built = job().conditions(gravity="9.8 m/s^2", air={"density": "1.2 kg/m^3"})
    built.quantities(thermometer={"corrections": "thermometer.csv"})
    built.weights("set", basis="true", density="8000 kg/m^3", pieces={"a": "1 kg", "b": "2 kg"})
    keys = {"expansion": "1e-5 1/K", "reference_temperature": "20 degC", "weights": "set"}
    area = {"value": "1 cm^2", "u": "10 ppm"}
    return built.instrument("standard", model="gas-balance", mode="gauge", area=area, **keys)


def test_a_sensor_goes_by_its_name_where_a_stage_gives_its_one_reading(folder):
    temperature = {"sensor": "@quantities.thermometer", "value": "20 degC"}
    keys = {"instrument": "standard", "load": "a", "temperature": temperature}
    saved(small_lab().stage("use", task="pressure", **keys))
    (moved,) = impact("quantities.thermometer", "1 K", "record.json")["affected"]
    assert moved["shift"] == approx(-1e-5 * 98_000 * (1 - 1.2 / 8000), 1e-4)


def test_a_certificate_of_two_states_says_that_its_record_has_one(folder):
    pytest.importorskip("pbcore_dcc")
    built = small_lab().certificate(attach_record=True)
    for state in ("as-found", "as-left"):
        built.stage(
            state,
            task="gauge",
            state=state,
            reference={"instrument": "standard", "temperature": "20 degC"},
            resolution="0.01 bar",
            points={"reference.load": ["a", "b"], "reading [bar]": [0.98, 1.96]},
        )
    pbcore.write_report(built.run(), "c.xml")
    (doubt,) = impact(AREA, "12 ppm", "c.xml")["cannot_tell"]
    assert "as found" in doubt["reason"]
    saved(built)
    assert impact(AREA, "12 ppm", ".")["cannot_tell"] == []
