"""Devices of every kind, and the options of the guidelines, against arithmetic by hand."""

import csv
import math

import numpy as np
import pytest
from gauge_jobs import calibration, rows, with_errors
from helpers import approx, refusal, write
from numpy.testing import assert_allclose

import pbcore
from pbcore.testing import check_job

CYCLE = [0, 500, 1000, 1000, 500, 0]
SPAN = {"high": "1000 Pa"}


def u_of(*widths, reference=10):
    return math.sqrt(reference**2 + sum(width**2 for width in widths) / 12)


@pytest.mark.parametrize(
    ("unit", "factor"),
    [("mV/V", 1e-3), ("counts", 1), ("kHz", 1e3), ("ohm", 1), ("V", 1), ("bar", 1e5)],
)
def test_an_output_of_any_kind_gets_its_line_and_its_errors(unit, factor):
    readings = [3 + 0.012 * p + 0.06 * (p == 500) for p in CYCLE]
    output = {"low": f"3 {unit}", "high": f"15 {unit}"}
    keys = {"resolution": f"0.012 {unit}", "span": SPAN, "output": output}
    result = calibration(rows(CYCLE, readings, unit), **keys).run()
    stage = result["g"]
    assert_allclose(stage.points["error"].value, [0, 5, 0], atol=1e-9)
    assert_allclose(stage.points["error"].u, u_of(1))
    assert stage.results["sensitivity"].value == approx(0.012 * factor)
    assert stage.results["offset"].value == approx(3.02 * factor)
    assert stage.unit == "Pa"
    assert "sensitivity = " in str(result)


def test_a_parabola_is_found_and_inverted():
    pressures = [0, 250, 500, 750, 1000]
    points = rows(pressures, [4 + 0.02 * p - 4e-6 * p * p for p in pressures], "mA")
    built = calibration(points, resolution="1 uA", fit="quadratic")
    stage = built.run()["g"]
    found = [stage.results[name].value for name in ("offset", "sensitivity", "curvature")]
    assert found == approx([4e-3, 2e-5, -4e-9])
    assert_allclose(stage.points["error"].value, 0, atol=1e-8)
    # The bow is 1 mA at mid-scale, on 16 mA. The best line takes half of it, at five points.
    assert stage.figures["non_linearity_end_points"] == approx(62.5)
    assert stage.figures["non_linearity_best_line"] == approx(31.25)
    check_job(built)


def test_a_parabola_that_turns_below_the_range_is_read_on_its_right_side():
    pressures = [9e4, 9.5e4, 1e5, 1.05e5, 1.1e5]
    points = rows(pressures, [((p - 6e4) / 1e3) ** 2 for p in pressures], "Hz")
    stage = calibration(points, resolution="0.01 Hz", fit="quadratic", mode="absolute").run()["g"]
    assert_allclose(stage.points["error"].value, 0, atol=1e-6)


def test_zero_and_span_alone_give_errors_and_the_line_through_them():
    keys = {"resolution": "16 uA", "span": SPAN, "output": {"low": "4 mA", "high": "20 mA"}}
    stage = calibration(rows([0, 1000], [4.016, 20.048], "mA"), **keys).run()["g"]
    assert_allclose(stage.points["error"].value, [1, 3])
    assert stage.results["offset"].value == approx(4.016e-3)
    sensitivity = stage.results["sensitivity"]  # The reference's constant error cancels in it.
    assert (sensitivity.value, sensitivity.u) == approx((16.032e-6, 16e-9 * math.sqrt(2 / 12)))


@pytest.mark.parametrize(
    ("base", "parts"), [("span", [1e-3, 2e-3, 3e-3]), ("reading", [math.nan, 4e-3, 3e-3])]
)
def test_errors_in_per_cent_and_the_error_span(base, parts):
    points = with_errors(CYCLE, [1, 2, 3, 3, 2, 1])
    table = calibration(points, span=SPAN, relative_to=base, error_span=True).run()["g"].points
    assert_allclose(table["relative_error"], parts)
    assert table["relative_U"][2] == approx(2 * u_of(1) / 1000, rel=1e-5)
    assert_allclose(table["error_span"], np.array([1, 2, 3]) + 2 * u_of(1), rtol=1e-5)


def test_each_cycle_loses_its_own_zero_and_the_reference_keeps_its_uncertainty():
    errors = [3, 5, 7, 7, 9, 4, 13, 15, 17, 17, 19, 14]
    stage = calibration(with_errors(CYCLE * 2, errors), zero="subtract").run()["g"]
    assert_allclose(stage.points["error"].value, [0.5, 4, 4])
    assert_allclose(stage.tables["series"]["repeatability"], 0, atol=1e-9)
    assert_allclose(stage.points["error"].u, [u_of(1, 1, 1), u_of(1, 1, 4), u_of(1, 1)])


@pytest.mark.parametrize(
    ("pressures", "errors", "means"),
    [
        ([0, -500, -1000, -1000, -500, 0], [3, 5, 7, 7, 5, 5], [4, 2, 1]),
        ([-500, 0, 500, 500, 0, -500], [1, 3, 7, 7, 5, 1], [-2, 1, 4]),
        ([0, 500, 0, 500, 0], [1, 4, 3, 6, 3], [0.5, 3]),
    ],
    ids=["vacuum", "compound", "one zero between the cycles"],
)
def test_the_zero_is_that_from_which_the_cycle_set_out(pressures, errors, means):
    stage = calibration(with_errors(pressures, errors), zero="subtract").run()["g"]
    assert_allclose(stage.points["error"].value, means)


def test_a_transducer_loses_its_zero_error_and_not_its_live_zero():
    keys = {"resolution": "1 uA", "span": SPAN, "output": {"low": "4 mA", "high": "20 mA"}}
    points = rows(CYCLE, [4.1 + 0.016 * p for p in CYCLE], "mA")
    stage = calibration(points, zero="subtract", **keys).run()["g"]
    assert_allclose(stage.points["error"].value, 0, atol=1e-9)
    assert stage.results["offset"].value == approx(4e-3)


def test_a_dial_counts_twice_the_fraction_that_can_be_read():
    dial = {"division": "100 Pa", "fraction": 0.2}
    stage = calibration(with_errors(CYCLE, [0] * 6), resolution=None, dial=dial).run()["g"]
    assert_allclose(stage.points["error"].u, u_of(40))


def test_a_second_mounting_gives_the_reproducibility_and_not_the_repeatability():
    errors = [0, 2, 4, 4, 2, 0, 0, 3, 4, 4, 3, 0, 0, 12, 24, 24, 12, 0]
    points = with_errors(CYCLE * 3, errors, mounting=[1] * 12 + [2] * 6)
    stage = calibration(points).run()["g"]
    assert_allclose(stage.tables["series"]["repeatability"], [0, 1, 0])
    assert_allclose(stage.tables["series"]["reproducibility"], [0, 9.5, 20])
    assert_allclose(stage.points["error"].u, [u_of(1), u_of(1, 1, 9.5), u_of(1, 20)])


def test_each_direction_has_its_errors_without_the_hysteresis():
    built = calibration(with_errors(CYCLE, [0, 2, 4, 4, 32, 0]), each_direction=True)
    stage = built.run()["g"]
    assert stage.points["error"].u[1] == approx(u_of(1, 30))
    for name, middle in (("rising", 2), ("falling", 32)):
        assert_allclose(stage.tables[name]["error"].value, [0, middle, 4])
        assert_allclose(stage.tables[name]["error"].u, u_of(1))


def test_known_figures_count_unless_the_series_show_more():
    known = {"repeatability": "2 % FS", "hysteresis": "12 Pa", "span": SPAN}
    result = calibration(with_errors(CYCLE, [0, 2, 4, 4, 32, 0]), **known).run()
    expected = [u_of(1, 20, 12), u_of(1, 20, 30), u_of(1, 20, 12)]
    assert_allclose(result["g"].points["error"].u, expected)
    assert "gives way to the series' larger one at 1 of 3" in " ".join(result["g"].notes)
    assert result.warnings == []


def test_a_single_series_with_all_its_figures_known_needs_no_warning():
    known = {"repeatability": 2, "hysteresis": 3, "reproducibility": 4, "zero_error": 5}
    keys = {name: f"{width} Pa" for name, width in known.items()}
    result = calibration(with_errors([500, 750, 1000], [0] * 3), **keys).run()
    assert_allclose(result["g"].points["error"].u, u_of(1, 2, 3, 4, 5))
    assert result.warnings == []


def test_the_least_u_is_reported_and_judged_but_not_handed_on():
    keys = {"span": SPAN, "tolerance": "50 Pa", "decision_rule": "guard-band"}
    built = calibration(with_errors(CYCLE, [0, 25, 0, 0, 25, 0]), least_U="3 % FS", **keys)
    result = built.stage("use", task="pressure", instrument="@stages.g", reading="0 Pa").run()
    table = result["g"].points
    assert_allclose(table["error"].U_reported, 30)
    assert_allclose(table["error"].u, u_of(1))
    assert table["verdict"] == ["pass", "fail", "pass"]
    assert ("minimum" in str(result["g"]), "CMC" in str(result["g"])) == (True, False)
    assert result["use"].points[0]["pressure"].u == approx(u_of(1, 1))


def test_the_transmission_coefficient():
    points = rows(CYCLE, [0.1, 1.11, 2.1, 2.1, 1.11, 0.1], "mV/V")
    built = calibration(points, u="0.1 %", resolution="0.002 mV/V", transmission=True)
    stage = built.run()["g"]
    whole = (500 * 1.01 + 1000 * 2) / (500**2 + 1000**2) * 1e-3
    table = stage.tables["transmission"]
    assert stage.results["transmission"].value == approx(whole)
    assert_allclose(table["transmission"].value, [2.02e-6, 2e-6])
    relative = 2 * np.hypot(1e-3, 0.002 / np.array([1.01, 2]) / math.sqrt(12))
    assert_allclose(table["relative_U"], relative, rtol=1e-5)
    deviations = np.array([2.02e-6, 2e-6]) / whole - 1
    assert_allclose(table["error_span"], relative + abs(deviations), rtol=1e-5)
    check_job(built)


def test_remarks_reach_the_json_and_the_csv(tmp_path):
    remarks = ["", "tapped", "", "", "sticks", "leak"]
    result = calibration(with_errors(CYCLE, [0] * 6, remarks=remarks), exclude=[6]).run()
    pbcore.write_csv(result, tmp_path / "g.csv")
    with (tmp_path / "g.csv").open(encoding="utf-8-sig") as stream:
        cells = [row["remarks"] for row in csv.DictReader(stream)]
    assert cells == ["", "row 2: tapped; row 5: sticks", ""]
    assert all(text in pbcore.to_json(result) for text in ("row 5: sticks", "leak"))


def test_a_return_to_zero_in_a_series_column_is_no_repeat(tmp_path):
    sheet = write(
        tmp_path / "t.csv", "reference.reading [Pa];M1 [Pa]\n0;0\n500;520\n1000;1050\n0;30\n"
    )
    by_series = calibration({"file": str(sheet), "series": {"M1": "up"}}).run()["g"]
    assert by_series.points["error"].u[1] == approx(u_of(1, 30))
    assert list(by_series.readings["direction"]) == ["up", "up", "up", "down"]


def test_as_found_and_as_left_come_from_one_table_and_stand_on_one_certificate(tmp_path):
    import pypdf

    states = ["As found"] * 6 + ["as left"] * 6
    points = with_errors(CYCLE * 2, [0, 77, 154, 154, 77, 0, 0, 1, 2, 2, 1, 0], state=states)
    lines = [f"{own['state']},{own['reference']['reading']},{own['reading']}" for own in points]
    points = str(write(tmp_path / "t.csv", "\n".join(["State,reference.reading,reading", *lines])))
    assert 'select = "as-found"' in refusal(calibration(points))
    keys = {"serial": "A7", "tolerance": "50 Pa"}
    built = calibration(points, name="before", select="as-found", **keys)
    result = calibration(points, built=built, name="after", select="as-left", **keys).run()
    facts = [(s.state, s.serial, s.conformity.verdict) for s in result.stages.values()]
    assert facts == [("as-found", "A7", "fail"), ("as-left", "A7", "pass")]
    assert not any("one set" in warning for warning in result.warnings)
    assert_allclose(result["before"].points["error"].value, [0, 77, 154])
    assert_allclose(result["after"].points["error"].value, [0, 1, 2])
    pbcore.write_report(result, tmp_path / "c.pdf")
    text = " ".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "c.pdf").pages)
    assert text.index("As found") < text.index("FAIL") < text.index("As left") < text.index("PASS")


@pytest.mark.parametrize(
    ("unit", "keys", "words"),
    [
        ("", {"resolution": 1}, "give its unit"),
        ("mV/V", {"resolution": 0.001}, 'give it in "mV/V"'),
        ("counts", {"resolution": "1 %"}, 'give it in "counts"'),
        ("Pa", {"resolution": None}, "resolution: missing"),
        ("Pa", {"dial": {"division": "1 Pa", "fraction": 0.2}}, "not both"),
        ("Pa", {"resolution": None, "dial": {"division": "1 Pa"}}, "dial.fraction: missing"),
        ("Pa", {"output": {"low": "1 Pa", "high": "1 Pa"}, "span": SPAN}, "must differ"),
        ("Pa", {"output": {"low": "0 Pa", "high": "1 Pa"}}, "span.high: missing"),
        ("Pa", {"least_U": "0.04 %", "span": SPAN}, 'write "% FS" or'),
        ("Pa", {"hysteresis": "0.04 % FS"}, "span.high: missing"),
        ("Pa", {"relative_to": "span"}, "span.high: missing"),
        ("Pa", {"zero": "subtract", "exclude": [1, 6]}, "no reading was taken at zero"),
        ("Pa", {"transmission": True, "exclude": [1, 6]}, "needs readings at zero"),
        ("Pa", {"fit": "quadratic", "exclude": [2, 5]}, "three pressures"),
        ("Pa", {"select": "as-left"}, 'write state = "as-left"'),
    ],
)
def test_refusals(unit, keys, words):
    assert words in refusal(calibration(rows(CYCLE, CYCLE, unit), **keys))


def test_a_column_of_states_is_read_whole_or_is_about_something_else():
    def run(*states):
        return calibration(with_errors([500, 1000], [0, 0], state=states)).run()

    assert run("As\u00a0left", "as_left")["g"].state == "as-left"
    assert "a blank cell" in refusal(lambda: run("as left", ""))
    other = run("stable", "")
    assert (other["g"].state, "state: is not used" in other.warnings[0]) == ("", True)


def test_a_transducer_that_does_not_answer_is_refused():
    assert "steadily" in refusal(calibration(rows(CYCLE, [4] * 6, "mA"), resolution="1 uA"))
