"""Specifications as makers write them, and the lab's CMC. Expected values are worked by hand."""

import json
import math

import numpy as np
import pytest
from helpers import approx, edited, job, pressure, refusal, run_example, seeded, write
from hypothesis import given
from hypothesis import strategies as st

import pbcore
from pbcore.maths import interpolate
from pbcore.plugin import specification

JOB = """
[instruments.standard]
model = "reference-gauge"
mode = "gauge"
range = { low = "-1 bar", high = "99 bar" }
terms.accuracy = { U = "20 ppm", k = 2 }

[stages.use]
task = "pressure"
instrument = "standard"
points = [{ reading = "1 bar" }, { reading = "90 bar" }]

[evaluation]
"""
RANGES = "10 Pa up to 2 bar; 30 Pa or 10 ppm, whichever is greater, above 2 bar"


def run(folder, *edits, more=""):
    return job(write(folder / "job.toml", edited(JOB, *edits) + more)).run()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.1 % FS", [2, 2, 2]),
        ("±0.1%F.S.", [2, 2, 2]),
        ("0.1 % of full scale", [2, 2, 2]),
        ("±(0.1 % of span + 1 % of reading)", [3, 3, 12]),
        ("1 % rdg + 0.5 Pa", [1.5, 1.5, 10.5]),
        ("0.1 % FS or 1 % of reading, whichever is greater", [2, 2, 10]),
        ("the greater of 2 Pa and 1 %", [2, 2, 10]),
        ("1 Pa up to 100 Pa; 1 % above 100 Pa", [1, 1, 10]),
        (["3 Pa from 0 to 0.1 kPa", "4 Pa to 1 kPa"], [math.nan, 3, 4]),
        ("2 Pa or 1 % up to 1 kPa, whichever is greater", [2, 2, 10]),
    ],
)
def test_the_makers_words(text, expected):
    np.testing.assert_allclose(specification(text, 2000)([-100, 100, 1000]), expected)


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("0.1 % FS", "needs a full scale"),
        ("1 Pa or 1 %", "whichever is greater"),
        ("1 Pa; 2 Pa", "overlap"),
        ("1 Pa from 2 bar to 1 bar", "lower end first"),
        ("1 Pa up to 5", "has no unit"),
        ("1 kg", "a pressure is needed"),
    ],
)
def test_what_is_unclear_is_refused(text, cure):
    with pytest.raises(ValueError, match=cure):
        specification(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [("1 ppm FS", [10, 10]), (RANGES, [10, 90]), ("1 Pa + 1 ppm rdg", [1.1, 10])],
)
def test_a_term_by_specification(tmp_path, text, expected):
    result = run(tmp_path, "20 ppm", text, more="monte_carlo = { trials = 20000, seed = 1 }")
    np.testing.assert_allclose(result["use"].points["pressure"].U, expected, rtol=1e-5)
    assert pressure(result, 1).monte_carlo.u == approx(expected[1] / 2, rel=0.03)


def test_a_pressure_that_no_range_covers_is_refused(tmp_path):
    message = refusal(lambda: run(tmp_path, "20 ppm", "1 Pa up to 50 bar"))
    assert "point 2: no range of instruments.standard.terms.accuracy covers" in message


def test_the_cmc_is_reported_and_said_but_not_handed_on(tmp_path):
    later = (
        '[stages.next]\ntask = "compare"\nfirst = "@stages.use.points.0.pressure"\nsecond = "1 bar"'
    )
    result = run(tmp_path, more=f'cmc = "20 Pa + 10 ppm"\n{later}')
    assert list(result["use"].points["pressure"].U_reported) == approx([21, 180], rel=1e-5)
    difference = result["next"].results["difference"]
    assert (difference.U, difference.U_reported) == approx((2, 21), rel=1e-5)
    assert "pressure at 1 of 2 points" in result["use"].notes[-1]
    first = json.loads(pbcore.to_json(result))["stages"]["use"]["points"][0]["pressure"]
    assert (first["U"], first["U_reported"]) == approx((2, 21), rel=1e-5)
    assert "0.00021" in str(result["use"])
    assert pressure(result).to("kPa").U_reported == approx(0.021)


def test_the_cmc_by_mode_and_range(tmp_path):
    result = run(tmp_path, more='cmc.absolute = "1 kPa"\ncmc.gauge = "50 Pa up to 10 bar"')
    assert list(result["use"].points["pressure"].cmc) == [50, 0]
    assert "no range of the CMC covers 90 bar" in result.warnings[0]
    assert "names no gauge mode" in run(tmp_path, more='cmc.absolute = "1 kPa"').warnings[0]
    assert 'did you mean "gauge"' in refusal(lambda: run(tmp_path, more='cmc.guage = "1 kPa"'))


def test_a_stages_own_cmc_serves_a_long_table(tmp_path):
    write(tmp_path / "log.csv", "reading [bar]\n" + "".join(f"{n / 10}\n" for n in range(1, 301)))
    points = '[{ reading = "1 bar" }, { reading = "90 bar" }]'
    result = run(tmp_path, points, '"log.csv"\ncmc = "30 Pa"', more='cmc = "1 kPa"')
    column = result["use"].points["pressure"]
    assert (column.U_reported[0], column[0].U_reported) == (30, 30)
    assert column.U_reported[-1] == approx(60, rel=1e-5)


@pytest.mark.parametrize(
    ("example", "name"), [("euromet", "area"), ("eal-mean", "area"), ("method-a", "factor")]
)
def test_the_cmc_as_a_ratio(tmp_path, example, name):
    result = run_example(tmp_path, example, "[stages.", '[evaluation]\ncmc = "0.1 %"\n[stages.')
    estimate = next(iter(result.stages.values())).results[name]
    assert estimate.U_reported == approx(1e-3 * estimate.value)


@seeded()
@given(st.lists(st.floats(-5, 50), min_size=1, max_size=5))
def test_interpolation_agrees_with_numpy(values):
    xs, ys = [0, 10, 15, 40], [1.0, -2.0, 0.5, 7.0]
    expected = np.interp(values, xs, ys)
    np.testing.assert_allclose(interpolate(np.array(values), xs, ys), expected, atol=1e-12)
    assert interpolate(values[0], xs, ys) == approx(expected[0], abs=1e-12)


def test_interpolation_keeps_uncertainties():
    first, second, x = (
        pbcore.quantity(value, u=1, unit="1").estimate.ufloat for value in (0, 8, 1)
    )
    # The weights are 3/4 and 1/4, and the slope is 2.
    assert interpolate(x, [0, 4], [first, second]).std_dev == approx(math.hypot(0.75, 0.25, 2))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 Pa + 30 ppm · p", [1.3, 31]),
        ("3e-5 * p + 1 Pa", [1.3, 31]),
        ("0.003 % x p", [0.3, 30]),
        ("30 ppm, but not less than 2 Pa", [2, 30]),
        ("30 ppm at least 2 Pa up to 1 bar; 4e-5·p above 1 bar", [2, 40]),
    ],
)
def test_a_limit_may_be_written_as_scopes_print_it(text, expected):
    assert specification(text)([1e4, 1e6]) == approx(expected)


def test_only_a_ratio_multiplies_the_pressure():
    with pytest.raises(ValueError, match="no part of a pressure"):
        specification("3 Pa * p")
