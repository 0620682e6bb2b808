"""Series of a cross-float that share an offset, by hand. All readings are simulated."""

import math

import numpy as np
import pytest
from helpers import approx, job, pressure, rows, seeded, write
from hypothesis import given
from hypothesis import strategies as st
from simulation import GRAVITY, Balance, new_job

import pbcore
from pbcore.testing import check_job

PPM, ROW = 1e-6, "stages.c.between_series"
TEST = Balance(40e-6, 0.0)
LEVELS = [2e6, 4e6, 6e6, 8e6, 10e6, 12e6]
WITHIN = np.array([[1, -1, 0, 0, -1, 1], [-1, 0, 1, 1, 0, -1], [0, 1, -1, -1, 1, 0]])
"""In ppm. Each series and each pressure has a mean of 0, and the squares add up to 12."""


def readings(offsets, within=WITHIN):
    """For each row, its pressure and the ppm by which the reference reads higher."""
    return [
        (level, offset + float(error))
        for offset, errors in zip(offsets, within, strict=True)
        for level, error in zip(LEVELS, errors, strict=True)
    ]


def calibrate(table, columns=(), method="area", **keys):
    work = new_job().instrument(
        "r", model="reference-gauge", mode="gauge", terms={"certificate": {"u": "0.001 ppm"}}
    )
    is_marked = method == "pressure"
    if is_marked:
        marks = dict.fromkeys("abcdef", "2 MPa")
        made = {"basis": "pressure", "gravity": f"{GRAVITY} m/s^2", "density": "7900 kg/m^3"}
        work.weights("m", pieces=marks, **made)
        usual = {"reference_temperature": "20 degC", "expansion": "9e-6 1/K"}
        work.instrument("b", model="oil-balance", weights="m", **usual)
    else:
        TEST.declare(work, "b")
        keys = {"fit": "constant"} | keys

    def load(level):
        return {"load": list("abcdef"[: round(level / 2e6)])} if is_marked else TEST.load(level)

    points = [
        {"reference.reading": f"{level * (1 + ppm * PPM)!r} Pa", "test": load(level)}
        | {name: cells[row] for name, cells in dict(columns).items()}
        for row, (level, ppm) in enumerate(table)
    ]
    test = {"instrument": "b", "temperature": "20 degC"}
    sides = {"reference": {"instrument": "r"}, "test": test}
    work.stage("c", task="cross-float", method=method, points=points, **sides, **keys)
    later = {"instrument": "@stages.c", "temperature": "20 degC"}
    return work.stage("use", task="pressure", **later, **load(6e6))


def ppm(estimate, row=None):
    return (rows(estimate)[row].contribution if row else estimate.u) / abs(estimate.value) / PPM


def test_the_area_has_the_deviation_of_the_mean_of_the_series():
    result = calibrate(readings([-6, 0, 6])).run()
    area, within = result["c"].results["area"], 12 / 15
    assert ppm(area) == approx(6 / math.sqrt(3), rel=1e-4)
    assert ppm(area, ROW) == approx(math.sqrt((36 - within / 6) / 3), rel=1e-4)
    assert (rows(area)[ROW].dof, area.dof) == approx((2, 2), rel=0.01)
    assert ppm(pressure(result)) == approx(6 / math.sqrt(3), rel=1e-4)
    assert result["c"].tables["shares"]["type_a"] == approx([1, 1, 1])
    assert any("a standard deviation of 6.0 ppm" in note for note in result["c"].notes)
    assert result.warnings == []


@pytest.mark.parametrize(("step", "is_found"), [(0.91, False), (0.93, True)])
def test_an_f_test_decides(step, is_found):
    """F = 6 step²/0.8, and the tables give 6.36 for 2 and 15 degrees of freedom at 99 %."""
    area = calibrate(readings([-step, 0, step])).run()["c"].results["area"]
    assert (ROW in rows(area)) == is_found
    plain = math.sqrt((12 + 12 * step**2) / 17 / 18)
    assert ppm(area) == approx(step / math.sqrt(3) if is_found else plain, rel=1e-4)


def test_the_offsets_do_not_hide_a_curvature_nor_widen_the_slope():
    bow = np.array([5, -1, -4, -4, -1, 5]) * 0.4
    stage = calibrate(readings([-20, 0, 20], WITHIN + bow), fit="auto").run()["c"]
    assert "distortion2" in stage.results
    slope = calibrate(readings([-20, 0, 20]), fit="linear").run()["c"].results["distortion"]
    assert slope.u == approx(math.sqrt(12 / 14 / 210) * 1e-12, rel=1e-3)


def test_method_a_s_loads_share_the_offset():
    result = calibrate(readings([-6, 0, 6], 0 * WITHIN), method="pressure").run()
    table = result["c"].tables["pressures"]["difference"]
    assert table.u == approx(np.array(LEVELS) * 6 * PPM / math.sqrt(3), rel=1e-4)
    assert table[0].correlation(table[5]) == approx(1, rel=1e-4)
    for estimate in (result["c"].results["factor"], pressure(result)):
        assert ppm(estimate, ROW) == approx(6 / math.sqrt(3), rel=1e-4)


@seeded(10)
@given(st.integers(0, 2**32))
def test_no_load_of_method_a_has_less_than_its_own_deviation_of_the_mean(seed):
    random = np.random.default_rng(seed)
    table = readings(random.normal(0, 6, 3).tolist(), random.normal(0, 2, (3, 6)))
    found = calibrate(table, method="pressure").run()["c"].tables["pressures"]
    assert np.all(found["difference"].u > 0.9999 * found["deviation"] / math.sqrt(3))


def test_series_that_differ_by_pascals_move_the_tare():
    table = [(level, offset / level / PPM) for offset in (-30, 0, 30) for level in LEVELS]
    found = calibrate(table, method="delta-p").run()["c"].results
    assert (found["tare"].u, ppm(found["area"])) == approx((30 / math.sqrt(3), 0), abs=0.01)


@pytest.mark.parametrize("method", ["area", "pressure"])
def test_the_offset_reaches_monte_carlo_and_a_record(method, tmp_path):
    work = calibrate(readings([-6, 0, 6]), method=method)
    check_job(work)
    result = work.evaluation(monte_carlo={"trials": 20_000, "seed": 1, "type_a": "normal"}).run()
    assert pressure(result).monte_carlo.u == approx(pressure(result).u, rel=0.03)
    pbcore.save_record(result, tmp_path / "c.json")
    load = {"load": "a b c"} if method == "pressure" else TEST.load(6e6)
    later = new_job().records(tmp_path / "c.json")
    later.stage("again", task="pressure", instrument="@stages.c", temperature="20 degC", **load)
    assert ppm(pressure(later.run(), stage="again"), ROW) == approx(ppm(pressure(result), ROW))


def test_a_column_names_the_series_and_a_key_makes_one_of_all():
    table = readings([-6, 0, 6])
    order = np.random.default_rng(1).permutation(18).tolist()
    shuffled = calibrate([table[row] for row in order], {"series": [row // 6 for row in order]})
    assert ppm(shuffled.run()["c"].results["area"]) == approx(6 / math.sqrt(3), rel=1e-4)
    assert ROW not in rows(calibrate(table, series="1").run()["c"].results["area"])


@pytest.mark.parametrize("is_repeated", [False, True])
def test_an_excluded_row_shifts_no_later_one_into_another_series(is_repeated):
    table = readings([-6, 0, 6], 0 * WITHIN)
    table[2 : 3 - is_repeated] = [(LEVELS[2], 500.0)]
    area = calibrate(table, exclude=[3]).run()["c"].results["area"]
    assert ppm(area) == approx(ppm(area, ROW), rel=1e-4)


def test_area_fit_has_series_only_where_a_column_names_them(tmp_path):
    def area(name):
        lines = [
            f"{level},{40 * (1 + error * PPM)!r},{'' if row % 6 else row // 6 + 1}"
            for row, (level, error) in enumerate(readings([-6, 0, 6]))
        ]
        text = "\n".join([f"pressure [Pa],area [mm^2],{name}", *lines])
        work = job().stage(
            "c", task="area-fit", fit="constant", points=str(write(tmp_path / "a.csv", text))
        )
        return work.run()["c"].results["area"]

    assert ppm(area("series")) == approx(6 / math.sqrt(3), rel=1e-4)
    assert ppm(area("run")) == approx(math.sqrt((12 + 12 * 36) / 17 / 18), rel=1e-4)


@pytest.mark.parametrize("method", ["area", "pressure"])
@pytest.mark.parametrize("keys", [{}, {"rotation_effect": "12 ppm"}])
def test_what_the_rotation_explains_is_counted_once(method, keys):
    table = readings([6, -6, 6, -6], np.zeros((4, 6)))
    ways = {"rotation": np.repeat(["cw", "ccw"] * 2, 6).tolist()}
    result = calibrate(table, ways, method, **keys).run()
    assert ppm(pressure(result)) == approx(6, rel=1e-4)
    assert result["c"].figures["repeatability_relative"] == approx(0, abs=1e-9)


def test_what_a_stated_rotation_does_not_explain_stays_with_the_series():
    table = readings([6, -6, 6, -6], np.zeros((4, 6)))
    ways = {"rotation": np.repeat(["cw", "ccw"] * 2, 6).tolist()}
    later = pressure(calibrate(table, ways, rotation_effect="2 ppm").run())
    assert ppm(later) == approx(math.hypot(1, 5 / math.sqrt(3)), rel=1e-4)


@pytest.mark.parametrize("method", ["area", "pressure"])
def test_a_single_further_row_is_an_outlier_and_no_series(method):
    result = calibrate([*readings([0, 0, 0]), (LEVELS[2], 100.0)], method=method).run()
    assert "outlying-equilibrium" in [finding.code for finding in result.findings]
    assert ROW not in rows(pressure(result))


UP, DOWN = list(range(6)), list(range(5, -1, -1))
TWICE = [place for place in UP for _ in range(2)]


def in_order(order, offsets):
    """Each cycle goes through the pressures in this order. Its scatter has a mean of 0."""
    scatter = np.resize([0.5, -0.5, -0.5, 0.5], len(order))
    scatter -= scatter.mean()
    return [
        (LEVELS[place], offset + sign * float(error))
        for offset, sign in zip(offsets, (1, -1, 1), strict=True)
        for place, error in zip(order, scatter, strict=True)
    ]


@pytest.mark.parametrize("order", [UP + DOWN, DOWN + UP, UP + DOWN[1:], TWICE, TWICE + TWICE[::-1]])
def test_a_way_back_or_an_immediate_repeat_with_the_same_offset_is_no_new_series(order):
    area = calibrate(in_order(order, [-10, 0, 10])).run()["c"].results["area"]
    assert (ppm(area), area.dof) == approx((10 / math.sqrt(3), 2), rel=0.02)


def test_six_series_that_all_differ_stay_six():
    offsets = [-10, 10, 6, -6, 2, -2]
    table = readings(offsets, np.vstack([WITHIN, WITHIN]))
    table = [table[6 * n + place] for n in range(6) for place in (DOWN if n % 2 else UP)]
    area = calibrate(table).run()["c"].results["area"]
    assert (ppm(area), area.dof) == approx((math.sqrt(280 / 5 / 6), 5), rel=0.01)


def turned_unevenly(**keys):
    directions = ["cw"] * 6 + ["ccw"] * 6 + ["cw"] * 6
    return calibrate(readings([10, -10, 10]), {"rotation": directions}, **keys)


def test_the_result_lies_halfway_though_one_direction_has_more_rows():
    assert turned_unevenly().run()["c"].results["area"].value == approx(40e-6, rel=1e-8)
    table = turned_unevenly(method="pressure").run()["c"].tables["pressures"]
    assert np.mean(table["reference"] / np.array(LEVELS)) == approx(1, abs=1e-8)


@pytest.mark.parametrize("terms", [{}, {"rotation": "@stages.c.rotation"}, {"rotation": {"u": 0}}])
def test_an_area_that_is_used_alone_needs_the_term_for_rotation(terms):
    usual = {"reference_temperature": "20 degC", "expansion": "9e-6 1/K", "terms": terms}
    work = turned_unevenly().weights(
        "w", basis="true", density="8000 kg/m^3", pieces={"a": "20 kg"}
    )
    work.instrument("lone", model="oil-balance", weights="w", area="@stages.c.area", **usual)
    result = work.stage(
        "u", task="pressure", instrument="lone", load="a", temperature="20 degC"
    ).run()
    assert any("terms.rotation" in warning for warning in result.warnings) == (not terms)


def test_a_short_series_is_not_called_a_missing_one():
    names = [str(1 + row // 6) for row in range(3, 18)]
    (warning,) = calibrate(readings([-6, 0, 6])[3:], {"series": names}).run().warnings
    assert "only 2 equilibria at many of the pressures" in warning
