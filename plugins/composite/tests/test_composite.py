import math

import numpy as np
import pytest
from helpers import approx, job, pressure, refusal, rows, run_example

import pbcore
import pbcore_composite
from pbcore.testing import check_job, check_plugin

G, AIR, OIL = 9.8, 1.2, 900.0
PER_KG = G * (1 - AIR / 8000) / 1e-4
AT_20 = {"temperature": "20 degC"}
LOADS = ["a", "a b", "a c", "a b c", "a d", "a b d"]


def lab(mass_a="1 kg"):
    work = job().conditions(gravity=f"{G} m/s^2", air={"density": f"{AIR} kg/m^3"})
    pieces = {"a": mass_a, "b": "1 kg", "c": "2 kg", "d": "4 kg"}
    common = {"reference_temperature": "20 degC", "expansion": "9e-6 1/K"}
    for name, u in (("left", "10 ppm"), ("right", "20 ppm")):
        area = {"value": "100 mm^2", "u": u}
        work.weights(name, basis="true", density="8000 kg/m^3", pieces=pieces)
        gas = {"model": "gas-balance", "mode": "gauge", "fluid_density": "5 kg/m^3"}
        work.instrument(name, weights=name, area=area, **gas, **common)
    work.instrument("oil", model="oil-balance", weights="right", **common)
    work.instrument("pair", model="differential", high="left", low="right")
    oil = {"fluid_density": f"{OIL} kg/m^3"}
    return work.instrument("line", model="separator", source="left", source_head="0.3 m", **oil)


def sides(high="a b c", low="c"):
    return {"high": {"load": high, **AT_20}, "low": {"load": low, **AT_20}}


def use(work, instrument="pair", **keys):
    return work.stage("use", task="pressure", instrument=instrument, **keys)


def zeroed(work, **keys):
    return work.stage("zero", task="zeroing", instrument="pair", **sides("c", "c") | keys)


def test_the_plugin_passes_the_kit():
    check_plugin(pbcore_composite)


def test_a_difference_has_the_errors_of_both_sides():
    found = pressure(use(lab(), **sides()).run())
    assert found.value == approx(2 * PER_KG, rel=1e-12)
    assert found.u == approx(PER_KG * math.hypot(4 * 10e-6, 2 * 20e-6))


def test_each_side_has_its_own_column():
    work = lab().set("instruments.pair.low_height", "0.2 m")
    work.set("instruments.right.fluid_density", "3 kg/m^3")
    heads = (5 - AIR) * G * 0.5 - (3 - AIR) * G * 0.7
    found = pressure(use(work, head="0.5 m", **sides()).run())
    assert found.value == approx(2 * PER_KG + heads, rel=1e-12)


def test_zeroing_leaves_the_error_of_the_added_load_and_the_scatter():
    trims = [{"high": {"trim": f"{trim} mg"}} for trim in (10, 20, 30)]
    work = use(zeroed(lab(), points=trims), "@stages.zero", **sides())
    result = work.evaluation(monte_carlo={"trials": 20_000, "seed": 1}).run()
    found, scatter = pressure(result), 10e-6 * PER_KG * math.sqrt(1 + 1 / 3)
    assert found.value == approx((2 - 20e-6) * PER_KG, rel=1e-12)
    assert rows(found)["instruments.left.area"].contribution == approx(2e-5 * PER_KG, rel=1e-4)
    assert found.u == approx(math.hypot(2e-5 * PER_KG, scatter), rel=1e-4)
    assert found.monte_carlo.mean == approx(found.value, abs=0.2)


def test_a_stated_error_of_single_rows_is_not_lost_in_a_zero_without_scatter():
    noise = {"noise": {"u": "3 Pa", "per_point": True}}
    work = zeroed(lab(), terms=noise, points=[{}] * 4)
    assert rows(work.run()["zero"].results["zero"])["stages.zero.terms.noise"].contribution == (
        approx(1.5)
    )
    check_job(work)


def scatter_in_use(work, instrument="@stages.zero"):
    """The u of a later equilibrium at the zero's own load, where all else cancels."""
    result = use(work, instrument, **sides("c", "c")).run()
    return pressure(result).u, [finding.code for finding in result.findings]


NOISE = {"noise": {"u": "3 Pa", "per_point": True}}


def test_one_equilibrium_is_doubted_unless_its_scatter_is_stated():
    for points in ([{}], [{}] * 3):
        assert scatter_in_use(zeroed(lab(), points=points))[1] == ["zero-without-scatter"]
    stated = [
        zeroed(lab(), repeatability="3 Pa"),
        zeroed(lab(), terms=NOISE),
        zeroed(lab().set("instruments.pair.terms", NOISE)),
        zeroed(lab().set("instruments.right.terms", NOISE)),
    ]
    for work in stated:
        assert scatter_in_use(work) == (approx(3 * math.sqrt(2)), [])


@pytest.mark.parametrize("owner", ["pair", "right"])
@pytest.mark.parametrize("seen", [1, 5])
def test_a_stated_scatter_and_a_seen_one_are_counted_once(owner, seen):
    points = [{"high": {"trim": f"{(10 + step * seen) / PER_KG!r} kg"}} for step in (-1, 0, 1)]
    work = zeroed(lab().set(f"instruments.{owner}.terms", NOISE), points=points)
    assert scatter_in_use(work) == (approx(max(seen, 3) * math.sqrt(4 / 3), rel=1e-4), [])


def test_a_new_zero_from_one_equilibrium_keeps_the_scatter_of_the_earlier_one():
    work = zeroed(lab(), repeatability="3 Pa")
    work.stage("again", task="zeroing", instrument="@stages.zero", **sides("c", "c"))
    assert scatter_in_use(work, "@stages.again") == (approx(3 * math.sqrt(2)), [])


def test_a_zero_passes_through_a_record(tmp_path):
    pbcore.save_record(zeroed(lab(), repeatability="1 Pa").run(), tmp_path / "zero.json")

    def later(work):
        return use(work.records(tmp_path / "zero.json"), "@stages.zero", **sides()).run()

    result = later(lab())
    assert (pressure(result).u, result.warnings) == (approx(math.hypot(2e-5 * PER_KG, 1, 1)), [])
    assert "weights.left: has changed since" in later(lab("1.00001 kg")).warnings[0]


def test_a_zero_holds_for_its_line_pressure_and_its_parts():
    (warning,) = (
        use(zeroed(lab(), repeatability="1 Pa"), "@stages.zero", **sides("a d", "d")).run().warnings
    )
    assert "zeroed at a line pressure" in warning
    other = zeroed(lab()).instrument("other", based_on="@stages.zero", low="left")
    assert 'was calibrated with "right"' in refusal(other)


def test_a_separator_has_a_head_on_each_side():
    level = {"value": "20 mm", "u": "1 mm"}
    keys = {"source": {"load": "a", **AT_20}, "head": "0.1 m", "level": level, "offset": "2 Pa"}
    found = pressure(use(lab(), "line", **keys).run())
    heads = (5 - AIR) * G * 0.28 + (OIL - AIR) * G * 0.12
    assert found.value == approx(PER_KG + heads + 2, rel=1e-12)
    assert rows(found)["stages.use.level"].contribution == approx((OIL - 5) * G * 1e-3)


def test_a_separator_takes_the_absolute_mode_of_its_source():
    work = lab().set("instruments.left.mode", "absolute").set("instruments.pair", None)
    source = {"load": "a", "residual_pressure": "1 Pa", **AT_20}
    found = pressure(use(work, "line", source=source, head="0.1 m").run())
    assert found.value == approx(G / 1e-4 + 1 + 5 * G * 0.3 + OIL * G * 0.1, rel=1e-12)


def by_barometer(*names):
    work = lab().conditions(air={"pressure": {"value": "1000 hPa", "u": "5 Pa"}})
    for name in names:
        work.set(f"instruments.{name}.mode", "absolute-by-barometer")
    return work


def test_a_separator_by_barometer_has_the_airs_column_once():
    keys = {"source": {"load": "a", **AT_20}, "head": "0.1 m", "barometer_head": "1 m"}
    found = pressure(use(by_barometer("left"), "line", **keys).run())
    heads = (5 - AIR) * G * 0.3 + (OIL - AIR) * G * 0.1 + AIR * G
    assert found.value == approx(PER_KG + 1e5 + heads, rel=1e-12)


def test_a_barometer_cancels_in_a_pair_or_is_refused():
    found = pressure(use(by_barometer("left", "right"), **sides()).run())
    assert found.value == approx(2 * PER_KG, rel=1e-12)
    assert "would hold the atmosphere" in refusal(use(by_barometer("left"), **sides()))


def test_a_separator_may_be_a_side_of_a_pair():
    work = lab().set("instruments.pair.high", "line")
    found = pressure(use(work, **sides() | {"high": {"source": sides()["high"]}}).run())
    assert found.value == approx(2 * PER_KG + (5 - AIR) * G * 0.3, rel=1e-12)


def test_a_script_builds_a_pair():
    exact = {"mode": "gauge", "terms": {"certificate": {"u": "3 Pa"}}}
    high, low = (pbcore.instrument(name, "reference-gauge", **exact) for name in "ab")
    pair = pbcore.instrument("pair", "differential", high=high, low=low)
    found = pair.pressure(high_reading=5e5, low_reading=4e5)
    assert (found.value, found.u) == (approx(1e5), approx(3 * math.sqrt(2)))


def cross_float(reference, readings, key, heads):
    trim = f"{heads / PER_KG!r} kg"
    noise = np.random.default_rng(1).normal(0, 1e-4, 18)
    points = [
        {key: load, "test.load": load, "difference": f"{error} Pa"}
        for load, error in zip(LOADS * 3, noise, strict=True)
    ]
    return lab().stage(
        "cal",
        task="cross-float",
        fit="constant",
        scatter="absolute",
        reference={"instrument": reference, **readings},
        test={"instrument": "oil", "trim": trim, **AT_20},
        head="0.1 m",
        points=points,
    )


def test_a_cross_float_from_gas_to_oil():
    heads = (5 - AIR) * G * 0.3 + (OIL - AIR) * G * 0.1
    work = cross_float("line", {"source": AT_20}, "reference.source.load", heads)
    result = work.evaluation(monte_carlo={"trials": 20_000, "seed": 1}).run()
    area = result["cal"].results["area"]
    assert (area.value, area.u) == (approx(1e-4, rel=1e-8), approx(1e-9, rel=0.01))
    assert area.monte_carlo.u == approx(area.u, rel=0.03)
    assert result["cal"].tables["shares"]["standard"] == approx([1, 1, 1], abs=1e-3)
    assert not any("separator" in warning for warning in result.warnings)


def test_a_cross_float_from_gas_to_oil_without_a_separator_is_warned_of():
    work = cross_float("left", AT_20, "reference.load", (5 - AIR) * G * 0.1)
    assert any("cal.head: the whole head is taken as gas" in line for line in work.run().warnings)
    assert not any(
        "separator" in line for line in work.set("stages.cal.head", "0 m").run().warnings
    )


def test_a_gauge_is_calibrated_against_a_pair(tmp_path):
    kilograms = {"vented": 0, "a": 1, "a b": 2}
    lines = [f"{load},{PER_KG * mass + 5:.2f}" for load, mass in kilograms.items()]
    (tmp_path / "rows.csv").write_text("\n".join(["reference.high.load,reading [Pa]", *lines]))
    reference = {"instrument": "pair", "high": AT_20, "low": {"load": "vented", **AT_20}}
    keys = {"reference": reference, "resolution": "0.01 Pa", "points": str(tmp_path / "rows.csv")}
    errors = lab().stage("cal", task="gauge", **keys).run()["cal"].points["error"]
    assert errors.value == approx([5, 5, 5], abs=0.01)


@pytest.mark.parametrize(
    ("instrument", "keys", "load"),
    [
        ("pair", {"high": AT_20, "low": {"load": "c", **AT_20}}, ["a", "d"]),
        ("line", {"source": AT_20, "head": "0.1 m"}, ["c"]),
    ],
)
def test_the_load_task_loads_the_first_part(instrument, keys, load):
    keys = keys | {"target": "295 kPa" if instrument == "pair" else "198 kPa"}
    work = lab().set("weights.left.pieces.b", None)
    work.stage("use", task="load", instrument=instrument, trim_resolution="1 mg", **keys)
    point = work.run()["use"].points[0]
    assert point["load"] == load
    assert point["pressure"].value == approx(point["target"], abs=0.05)


def test_the_parts_are_in_the_report(tmp_path):
    pbcore.write_report(run_example(tmp_path, "separator"), tmp_path / "report.txt")
    assert "primary (gas-balance" in (tmp_path / "report.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("instruments.pair.low", None, "pair.low: missing"),
        ("instruments.pair.low", "rigth", 'did you mean "right"'),
        ("instruments.pair.low", "pair", "in a cycle"),
        ("instruments.right.mode", "absolute", "would hold the atmosphere"),
        ("stages.use.low.load", None, "low.load: missing"),
    ],
)
def test_mistakes(key, value, words):
    assert words in refusal(use(lab(), **sides()).set(key, value))


def test_a_zeroing_needs_a_pair_at_one_pressure():
    assert "though they are joined" in zeroed(lab(), **sides()).run().warnings[0]
    two = [{"high.load": load, "low.load": load} for load in "ac"]
    assert "different line pressures" in refusal(zeroed(lab(), points=two))
    single = lab().stage("zero", task="zeroing", instrument="left", load="a", **AT_20)
    assert "is no pair" in refusal(single)


def test_a_zeroing_is_no_calibration_of_the_pair():
    papers = {"certificate": "C-1", "calibrated": "2024-01-01", "due": "2025-01-01"}
    work = lab().instrument("old", model="differential", high="left", low="right", **papers)
    zeroed(work, date="2024-12-01").set("stages.zero.instrument", "old")
    stage = use(work, "@stages.zero", date="2025-02-01", **sides()).run()["use"]
    own = stage.standards[0].papers
    assert (own.certificate, str(own.calibrated)) == ("C-1", "2024-01-01")
    assert stage.is_draft


def test_the_zero_and_its_use_share_the_degrees_of_freedom_of_one_scatter():
    trims = [{"high": {"trim": f"{trim} mg"}} for trim in (10, 20, 30)]
    found = pressure(use(zeroed(lab(), points=trims), "@stages.zero", **sides("c", "c")).run())
    assert (found.u, found.dof) == approx((10e-6 * PER_KG * math.sqrt(4 / 3), 2), rel=1e-3)
