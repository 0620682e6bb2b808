"""A balance's own parts, and absolute pressure by barometer. Expected values are worked by hand."""

import json
import math

import jsonschema
import pytest
from helpers import ROOT, approx, edited, job, pressure, refusal, rows, write

import pbcore
from pbcore.plugin import Balance
from pbcore.testing import check_job

LAB = """
[quantities.barometer]
corrections = "barometer.csv"
serial = "B-1"

[conditions]
gravity = "9.8 m/s^2"
air.density = "1.2 kg/m^3"
air.pressure = "@quantities.barometer"

[weights.set]
basis = "true"
density = "8000 kg/m^3"
mass = { u = "1 ppm" }
pieces = { a = "1 kg", b = "2 kg", c = "4 kg", bell = "0.5 kg" }

[instruments.low]
model = "gas-balance"
mode = "gauge"
weights = "set"
area = "980 mm^2"
reference_temperature = "20 degC"
expansion = "9e-6 1/K"
parts.piston = { mass = { value = "0.2 kg", u = "2 mg" }, density = "12000 kg/m^3" }

[instruments.other]
based_on = "low"
base_load = ["bell"]
terms.drift = { u = "1 Pa up to 15 kPa; 2 Pa above 15 kPa" }
due = 2030-01-01
"""
STAGE = """
[stages.use]
instrument = "low"
temperature = "20 degC"
air.pressure = "1000 hPa"
"""
USE = STAGE + 'task = "pressure"\nload = "a"\n'
LOAD = STAGE + 'task = "load"\ntarget = "17.1 kPa"\ntrim_resolution = "1 mg"\n'
FLOAT = """
[stages.float]
task = "cross-float"
fit = "constant"
reference = { instrument = "low", temperature = "20 degC", trim = "500 g" }
test = { instrument = "other", temperature = "20 degC" }
air.pressure = "1000 hPa"
date = 2025-01-01
points = [
  { reference.load = "a", test.load = "a" },
  { reference.load = "b", test.load = "b" },
  { reference.load = "c", test.load = "c" },
]
"""
BY_BAROMETER = ('"gauge"', '"absolute-by-barometer"')
PISTON = 2000 * (1 - 1e-4)
ONE_KILOGRAM = 1e4 * (1 - 1.5e-4)
AMBIENT = 100_020


def lab(folder, stage, *edits):
    write(folder / "barometer.csv", "reading [hPa],correction [Pa],u [Pa]\n950,10,3\n1050,30,5\n")
    return job(write(folder / "job.toml", edited(LAB + stage, *edits)))


def test_a_part_always_floats_with_its_own_density(tmp_path):
    result = lab(tmp_path, USE).run()
    assert pressure(result).value == approx(PISTON + ONE_KILOGRAM, rel=1e-12)
    row = rows(pressure(result))["instruments.low.parts.piston.mass"]
    assert (row.value, row.u) == approx((0.2, 2e-6))
    assert "quantities.barometer" not in [standard.key for standard in result["use"].standards]


def test_the_load_task_takes_no_part_of_any_instrument(tmp_path):
    result = lab(tmp_path, LOAD).run()
    assert result["use"].points[0]["load"] == ["piston", "a"]
    assert pressure(result).value == approx(17100, abs=0.01)
    assert "other instruments: bell" in result["use"].notes[1]


def test_a_part_may_not_be_a_piece_too(tmp_path):
    assert 'has a piece "bell" too' in refusal(lab(tmp_path, USE, "parts.piston", "parts.bell"))


def test_the_barometer_is_added_with_its_head(tmp_path):
    more = 'barometer_head = "2 m"\n[evaluation]\nmonte_carlo = { trials = 20000, seed = 1 }'
    result = lab(tmp_path, USE + more, *BY_BAROMETER).run()
    expected = PISTON + ONE_KILOGRAM + AMBIENT + 1.2 * 9.8 * 2
    assert pressure(result).value == approx(expected, rel=1e-12)
    assert pressure(result).u == approx(math.hypot(4, 0.02, 0.01))
    assert pressure(result).monte_carlo.u == approx(4, rel=0.03)
    assert not result.warnings


def test_a_target_by_barometer_is_absolute(tmp_path):
    result = lab(tmp_path, LOAD, *BY_BAROMETER, "17.1 kPa", "17 psia").run()
    assert pressure(result).value == approx(17 * 6894.757293, abs=0.01)


def test_the_barometer_is_needed(tmp_path):
    edits = ('air.pressure = "@quantities.barometer"', "", 'air.pressure = "1000 hPa"', "")
    assert "add the barometer's reading" in refusal(lab(tmp_path, USE, *BY_BAROMETER, *edits))


def test_a_vented_row_is_at_ambient(tmp_path):
    stage = """
[stages.use]
task = "gauge"
reference = { instrument = "low", temperature = "20 degC" }
resolution = "1 Pa"
air.pressure = "1000 hPa"
points = [
  { reference.load = "vented", reading = "100 kPa" },
  { reference.load = "a", reading = "112 kPa" },
]
"""
    errors = lab(tmp_path, stage, *BY_BAROMETER).run()["use"].points["error"]
    assert list(errors.value) == approx([-20, 112e3 - AMBIENT - PISTON - ONE_KILOGRAM])
    assert errors.u[0] >= 4


def test_a_labs_own_balance_has_the_mode_too():
    class Own(Balance):
        """A balance of the lab's own."""

        name = "own"

    weights = pbcore.weight_set("set", basis="true", density=8000, pieces={"a": 1})
    keys = {"area": 980e-6, "reference_temperature": 293.15, "expansion": 0, "weights": weights}
    parts = {"piston": {"mass": 0.2, "density": 12000}}
    balance = pbcore.instrument("own", Own, mode="absolute-by-barometer", parts=parts, **keys)
    air = {"air_density": 1.2, "air_pressure": pbcore.quantity(1e5, u=4), "barometer_head": 1}
    estimate = balance.pressure(load="a", temperature=293.15, gravity=9.8, **air)
    assert estimate.value == approx(PISTON + ONE_KILOGRAM + 1e5 + 11.76, rel=1e-12)


def test_renewed_papers_reach_a_recorded_instrument(tmp_path):
    old = ('basis = "true"', 'basis = "true"\ndue = 2025-06-01')
    pbcore.save_record(lab(tmp_path, FLOAT, *old).run(), tmp_path / "float.json")
    use = edited(USE, '"low"', '"@stages.float"') + "date = 2026-01-01"

    def is_draft(*edits):
        return lab(tmp_path, use, *edits).records(tmp_path / "float.json").run()["use"].is_draft

    assert is_draft()
    assert not is_draft(*old, "2025-06-01", "2027-06-01")
    assert is_draft(*old, "2025-06-01", "2027-06-01", "2030-01-01", "2025-12-01")


def test_a_barometer_serves_a_cross_float_in_absolute_mode(tmp_path):
    in_vacuum = ('based_on = "low"', 'based_on = "low"\nmode = "absolute"')
    stage = edited(FLOAT, '"other",', '"other", residual_pressure = "0 Pa", trim = "10 kg",')
    result = lab(tmp_path, stage, *BY_BAROMETER, *in_vacuum).run()
    reference = PISTON + 1.5 * ONE_KILOGRAM + AMBIENT
    assert result["float"].points[0]["area"].value == approx(11.7 * 9.8 / reference, rel=1e-9)


@pytest.mark.parametrize("stage", [USE, LOAD.replace("17.1", "117.1"), FLOAT])
def test_no_stated_uncertainty_is_lost(tmp_path, stage):
    check_job(lab(tmp_path, stage, *BY_BAROMETER))


@pytest.mark.parametrize(("edits", "ambient"), [((), 0), (BY_BAROMETER, AMBIENT)])
def test_all_of_it_goes_through_a_record(tmp_path, edits, ambient):
    use = edited(USE, '"low"', '"@stages.float"')
    whole = lab(tmp_path, FLOAT + use, *edits).run()
    assert whole["float"].results["area"].value == approx(980e-6, rel=1e-9)
    assert pressure(whole).value == approx(PISTON + 1.5 * ONE_KILOGRAM + ambient, rel=1e-9)
    pbcore.save_record(lab(tmp_path, FLOAT, *edits).run(), tmp_path / "float.json")
    schema = json.loads((ROOT / "pbcore" / "record.schema.json").read_text())
    jsonschema.validate(json.loads((tmp_path / "float.json").read_text()), schema)
    later = lab(tmp_path, use, *edits).records(tmp_path / "float.json").run()
    assert (pressure(later).value, pressure(later).u) == approx(
        (pressure(whole).value, pressure(whole).u)
    )
    assert pressure(later).u > 2
    assert later["use"].standards == whole["use"].standards
    calibrated = later["use"].standards[0]
    assert (calibrated.calibrated_in, str(calibrated.papers.calibrated)) == ("float", "2025-01-01")
    assert "instruments.low" in calibrated.rests_on
