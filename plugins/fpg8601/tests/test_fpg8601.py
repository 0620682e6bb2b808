import math
from pathlib import Path

import numpy as np
import pytest
import tomli
from CoolProp.CoolProp import PropsSI
from gauge_jobs import in_sensor
from helpers import approx, example_text, pressure, refusal, rows, write
from simulation import Balance, new_job

import pbcore_fpg8601
from pbcore.testing import check_job, check_plugin

FPG = tomli.loads(example_text("fpg8601"))["instruments"]["fpg"]


def density(pressure, celsius=23.0, gas="nitrogen"):
    return PropsSI("D", "P", pressure, "T", 273.15 + celsius, gas)


def count(lubrication, celsius=23.0, gas="nitrogen"):
    """The force of one count."""
    return 9.81 * (1 - density(lubrication, celsius, gas) / 7900) * 0.7700112 / 7_700_000


def readings(mode):
    lubrication, reference = ("140 kPa", "100 kPa") if mode == "gauge" else ("40 kPa", "1 Pa")
    now = {
        "lubrication_pressure": lubrication,
        "reference_pressure": reference,
        "gas_temperature": "23 degC",
    }
    return {"instrument": "fpg", "temperature": "20 degC", "zero": now, **now}


def use(mode="gauge", instrument=None, **keys):
    built = new_job("1 ppm").instrument("fpg", **FPG | {"mode": mode} | (instrument or {}))
    return built.stage("use", task="pressure", **readings(mode) | keys)


def test_the_plugin_passes_the_kit_and_reproduces_the_notes_tables():
    check_plugin(pbcore_fpg8601)


@pytest.mark.parametrize("gas", ["nitrogen", "air"])
def test_the_three_corrections_by_hand(gas):
    drifted = {
        "lubrication_pressure": "140.3 kPa",
        "reference_pressure": "99.6 kPa",
        "gas_temperature": "23.4 degC",
    }
    (row,) = (
        use(instrument={"fluid": gas}, counts=250_000, head="-0.6 m", **drifted).run()["use"].points
    )
    force = count(140.3e3, 23.4, gas)
    third = 48e-6 * 9.81 * (density(99.6e3, 23.4, gas) - density(100e3, 23, gas)) / force
    across = force * (250_000 - 3.3 + 18.9 + third) / 980.516e-6
    head = -0.6 * 9.81 * (density(99.6e3 + across, 23.4, gas) - density(99.6e3, 23.4, gas))
    assert (row["dN1"], row["dN2"], row["dN3"]) == approx((-3.3, 18.9, third), rel=1e-4)
    assert row["pressure"].value == approx(across + head, abs=1e-6)
    assert rows(row["pressure"])["instruments.fpg.drag_coefficient"].contribution == approx(
        0.2 * 18.9e-3 / math.sqrt(3), rel=2e-3
    )


def test_the_reference_pressure_is_added_in_absolute_mode_only():
    absolute, differential = (
        pressure(use(mode, counts=10_000).run()) for mode in ("absolute", "absolute-differential")
    )
    assert differential.value == approx(count(40e3) * 10_000 / 980.516e-6, rel=1e-9)
    assert absolute.value - differential.value == approx(1)
    assert ["B16" in {row.label for row in each.budget} for each in (absolute, differential)] == [
        True,
        False,
    ]


def test_each_row_has_its_label_and_the_user_can_replace_any():
    stated = {"area": {"value": "980.516 mm^2", "u": "5 ppm"}, "stability": {"u": 0}}
    estimate = pressure(use(instrument=stated, counts=10**7, head="1 m").run())
    assert {row.label for row in estimate.budget} == {
        f"B{n}" for n in (*range(1, 10), "10a", "10b", 15)
    }
    assert rows(estimate)["instruments.fpg.area"].contribution == approx(5e-6 * estimate.value)


def test_sensor_errors_cancel_in_the_corrections():
    plain = pressure(use(counts=0).run())
    assert pressure(
        use(counts=0, lubrication_pressure={"value": "140 kPa", "u": "1 kPa"}).run()
    ).u == approx(plain.u)


@pytest.mark.parametrize("mode", ["gauge", "absolute", "absolute-differential"])
def test_zero_and_negative_counts_have_an_uncertainty(mode):
    stage = use(mode, points=[{"counts": n} for n in (0, -500, -5_000_000)], head="0.2 m").run()[
        "use"
    ]
    pressures, statement = stage.points["pressure"], stage.statement
    assert np.all(pressures.u >= 2.5e-3)
    assert np.all(
        statement.constant
        + statement.linear * abs(pressures.value)
        + statement.quadratic * pressures.value**2
        >= pressures.u
    )


def test_a_long_log_is_averaged_at_each_point_across_a_new_zero(tmp_path):
    noise = np.tile([-3, 3], 15_000)
    zeros = np.repeat([0, 40], [14_000, 16_000])
    lines = [
        f"{index // 10_000},{(1 + index // 10_000) * 10**6 + zero + error},{zero}"
        for index, (zero, error) in enumerate(zip(zeros, noise, strict=True))
    ]
    stage = use(
        points=write(tmp_path / "log.csv", "\n".join(["point,counts,zero.counts", *lines]))
    ).run()["use"]
    pascals = count(140e3) / 980.516e-6
    assert stage.points["pressure"].value == approx(pascals * np.array([1e6, 2e6, 3e6]), rel=1e-8)
    for estimate in stage.points["pressure"]:
        row = rows(estimate)["stages.use.readings"]
        assert (row.type, row.dof, row.u) == (
            "A",
            9999,
            approx(3 * pascals / math.sqrt(9999), rel=1e-6),
        )


def test_readings_written_inline_are_type_a_too():
    estimate = pressure(use(points=[{"counts": {"readings": [10_000, 10_004]}}]).run())
    assert estimate.u_a == approx(2 * count(140e3) / 980.516e-6)


def test_thermal_transpiration():
    # 1 Pa and 4.6 mm are 0.0345028 Torr·mm.
    # At 307.15 K the three terms are 0.015142, 0.112332 and 0.148382.
    expected = (0.275856 + math.sqrt(318.15 / 296.15)) / 1.275856
    heated = {"temperature": "45 degC", "diameter": {"value": "4.6 mm", "u": "0.1 mm"}}
    assert pressure(use("absolute", counts=0, transpiration=heated).run()).value == approx(
        expected, abs=1e-7
    )
    check_job(use("absolute", counts=2000, transpiration=heated))
    assert "absolute mode" in refusal(use(counts=0, transpiration=heated))


HEATED = {"temperature": "45 degC", "diameter": "4.6 mm"}


def test_the_formula_of_transpiration_is_not_taken_as_exact():
    (finding,) = use("absolute", counts=9000, transpiration=HEATED).run().findings
    assert (finding.code, "transpiration.factor" in finding.message) == (
        "missing-uncertainty",
        True,
    )
    assert not use("absolute", counts=9000, transpiration=HEATED | {"factor": {"u": 0}}).check()


def test_a_differential_gauge_transpires_on_both_sides():
    plain = pressure(use("absolute-differential", counts=9000).run()).value
    found = pressure(use("absolute-differential", counts=9000, transpiration=HEATED).run()).value
    assert found == approx(in_sensor(1 + plain) - in_sensor(1))


@pytest.mark.parametrize("mode", ["absolute", "absolute-differential"])
@pytest.mark.parametrize("owner", ["gauge", "reference"])
def test_a_heated_gauge_later_gives_the_pressure_in_the_chamber(mode, owner):
    counts, line = [6000, 9000, 20_000], {"absolute": 0, "absolute-differential": 1}[mode]
    chamber = [pressure(use(mode, counts=n).run()).value for n in counts]
    shown = [f"{in_sensor(line + p) - in_sensor(line)!r} Pa" for p in chamber]
    keys = {"gauge": {}, "reference": readings(mode)}
    keys[owner]["transpiration"] = HEATED | {"factor": {"u": "10 %"}}
    built = use(mode, counts=9000).stage(
        "g",
        task="gauge",
        reference=keys["reference"],
        points=[
            {"reference": {"counts": n}, "reading": p} for n, p in zip(counts, shown, strict=True)
        ],
        **dict.fromkeys(("resolution", "repeatability", "hysteresis", "zero_error"), "0.1 mPa"),
        **keys["gauge"],
    )
    later = {"gas_temperature": "23 degC", **({"line_pressure": "1 Pa"} if line else {})}
    result = built.stage(
        "later", task="pressure", instrument="@stages.g", reading=shown[1], **later
    ).run()
    assert result["g"].points["error"].value == approx([0, 0, 0], abs=1e-7)
    found, first = pressure(result, stage="later"), pressure(result)
    assert found.value == approx(chamber[1])
    assert found.u == approx(first.u, rel=0.01)  # The formula's error cancels in the same room.
    assert not result.warnings


def test_a_gauge_calibrated_against_a_vacuum_doubts_a_head_against_the_air():
    counts = [6000, 9000, 20_000]
    built = use("absolute-differential", counts=9000).stage(
        "g",
        task="gauge",
        reference=readings("absolute-differential"),
        points=[{"reference": {"counts": n}, "reading": f"{n / 1000} Pa"} for n in counts],
        **dict.fromkeys(("resolution", "repeatability", "hysteresis", "zero_error"), "1 mPa"),
    )
    built = built.instrument("cdg", based_on="@stages.g", fluid="nitrogen")
    keys = {"task": "pressure", "instrument": "cdg", "reading": "9 Pa", "head": "1 m"}
    result = built.stage("air", **keys).stage("vacuum", line_pressure="1 Pa", **keys).run()
    assert [(finding.stage, finding.code) for finding in result.findings] == [
        ("air", "other-conditions")
    ]
    expected = pressure(result).value * (1 + 9.81 * density(1.0, 20))
    assert pressure(result, stage="vacuum").value == approx(expected)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"temperature": "19.9 degC"}, "20 to 26 °C"),
        ({"gas_temperature": "24.1 degC"}, "since zeroing"),
        ({"counts": 15_100_000}, "15 kPa"),
        ({"counts": 4000}, "below 5 Pa"),
        ({"instrument": {"uncertainties": "stated"}}, "load cell"),
    ],
)
def test_warnings(keys, words):
    (warning,) = use(**{"counts": 10**6} | keys).check()
    assert words in warning


def test_the_wrong_resolution_is_refused():
    assert "not low resolution" in refusal(use(instrument={"resolution": "low"}, counts=10**6))


@pytest.mark.parametrize("role", ["reference", "test"])
def test_it_takes_either_side_of_a_cross_float(role):
    balance, other = (
        Balance(1961e-6, 0.0, piece=0.5),
        "test" if role == "reference" else "reference",
    )
    declared = {
        key: value for key, value in FPG.items() if key != "area" or role == "reference"
    } | {"mode": "gauge"}
    built = balance.declare(
        new_job().instrument("fpg", **declared),
        "b",
        fluid="nitrogen",
        **balance.certificate("5 ppm"),
    )
    points = [
        {role: {"counts": p * 980.516e-6 / count(140e3)}, other: balance.load(p)}
        for p in [5e3, 10e3, 14e3] * 2
    ]
    built.stage(
        "c",
        task="cross-float",
        fit="constant",
        points=points,
        **{role: readings("gauge"), other: {"instrument": "b", "temperature": "20 degC"}},
    )
    if role == "test":
        built.stage(
            "use", task="pressure", counts=10**7, **readings("gauge") | {"instrument": "@stages.c"}
        )
    result = built.run()
    assert result["c"].results["area"].value == approx(
        1961e-6 if role == "reference" else 980.516e-6, rel=1e-8
    )
    # The calibration mass drops out of the calibrated instrument, as the note's B9 remarks.
    if role == "test":
        assert "instruments.fpg.calibration_mass" not in {
            row.input for row in pressure(result).budget if row.share > 1e-12
        }


def test_a_heated_gauge_in_a_record_of_format_2_is_doubted():
    built = new_job().records(Path(__file__).with_name("heated-format-2.json"))
    result = built.stage("use", task="pressure", instrument="@stages.g", reading="10 Pa").run()
    (doubt,) = result["use"].open_doubts
    assert (doubt.code, "heated gauge" in doubt.message) == ("older-record", True)


def test_the_days_span_stands_in_place_of_the_instruments():
    """The span was set at 140 kPa and 21 °C, and is used at 40 kPa."""
    span = {"counts": 7_700_770, "lubrication_pressure": "140 kPa", "gas_temperature": "21 degC"}
    result = use("absolute-differential", counts=1_000_000, span=span).run()
    expected = count(140e3, 21) / 1.0001 * 1e6 / 980.516e-6
    assert pressure(result).value == approx(expected, rel=1e-7)
    assert not result.warnings


def test_each_row_may_have_its_span_and_the_instrument_none():
    built = new_job("1 ppm").instrument(
        "fpg", **{k: v for k, v in FPG.items() if k != "calibration_counts"} | {"mode": "gauge"}
    )
    keys = {"task": "pressure", "counts": 1_000_000, **readings("gauge")}
    points = [{"span.counts": counts} for counts in (7_700_000, 7_700_770)]
    first, second = built.stage("use", points=points, **keys).run()["use"].points["pressure"].value
    assert first / second == approx(1.0001, rel=1e-10)
    assert "calibration_counts" in refusal(built.stage("other", **keys))


def test_slips_in_the_span_are_caught():
    assert "span.counts" in refusal(use(counts=9000, span={"counts": 770_000}))
    half = {"lubrication_pressure": "140 kPa"}
    assert "span.gas_temperature" in refusal(use(counts=9000, span=half))
    result = use(counts=900_000, span={"counts": 7_770_000}).run()
    assert [finding.code for finding in result.findings] == ["span-changed"]


def test_a_span_that_drops_the_uncertainty_of_the_calibration_counts_is_doubted():
    instrument = {"calibration_counts": {"value": 7_700_000, "u": 500}}
    keys = {"instrument": instrument, "counts": 900_000}
    (doubt,) = use(span={"counts": 7_700_000}, **keys).run().findings
    assert (doubt.code, "calibration_counts" in doubt.message) == ("missing-uncertainty", True)
    cured = use(span={"counts": instrument["calibration_counts"]}, **keys).run()
    assert pressure(cured).u == approx(pressure(use(**keys).run()).u, rel=1e-9)
    assert not cured.findings
