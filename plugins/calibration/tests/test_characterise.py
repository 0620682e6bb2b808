"""Any inputs of any model, from simulated comparisons with a known truth."""

import math
import warnings

import GTC
import numpy as np
import pytest
from helpers import approx, job, pressure, refusal, rows, run_example, seeded, write_example
from hypothesis import given
from hypothesis import strategies as st
from simulation import AIR, GRAVITY, Balance, cross_float, equilibria, new_job, series

import pbcore
from pbcore.plugin import Input, Instrument
from pbcore.presentation import ReportWarning, certified


class LoadCell(Instrument):
    """A lab's own model, which knows nothing of being fitted."""

    name = "load-cell"
    modes = ("gauge", "absolute")
    inputs = (
        Input("span", "Pa", "Pressure at a signal of 1"),
        Input("zero.offset", "Pa", "Pressure at no signal", default=0.0),
        Input("bend", "1", "Its curvature", default=0.0),
        Input("gain", "1", "Of its amplifier", range=(0.5, 2), default=1.0),
        Input("ceiling", "Pa", "Where it saturates", required=False),
        Input("lag", "1", "The part of the last step that it has yet to show", required=False),
        Input("rated", "Pa", "A setting", required=False, exact=True),
    )
    readings = (Input("signal", "1", "What it shows"),)

    def pressure(self, x):
        signal = x.signal
        if x.has("lag"):
            signal = signal + x.lag * (signal - x.other_rows.previous.signal)
        straight = x.span * x.gain * signal * (1 + x.bend * signal) + x.zero_offset
        return x.ceiling * np.tanh(straight / x.ceiling) if x.has("ceiling") else straight


SIGNALS = np.tile(np.linspace(0, 1, 6), 3)
TRIALS = {"trials": 20_000, "seed": 1}
NOISE = np.random.default_rng(1).normal(0, 1, len(SIGNALS))


def new_lab():
    return pbcore.Job(registry=pbcore.Registry()).register(LoadCell())


def cell(pressures, find, *, signals=SIGNALS, stated=None, u="10 ppm", **keys):
    built = new_lab().instrument(
        "cell", model="load-cell", mode="gauge", **{"span": "90 kPa"} | (stated or {})
    )
    built.instrument("standard", model="reference-gauge", mode="gauge", terms={"all": {"u": u}})
    points = [
        {"reference.reading": f"{float(true)!r} Pa", "test.signal": float(signal)}
        for true, signal in zip(pressures, signals, strict=True)
    ]
    sides = {"reference": {"instrument": "standard"}, "test": {"instrument": "cell"}}
    return built.stage("cal", task="characterise", find=find, points=points, **sides | keys)


def codes(result):
    return {finding.code for finding in result.findings}


def test_a_line_is_that_of_gtc_and_the_reference_does_not_average_down():
    pressures = 30 + 1e5 * SIGNALS + NOISE
    result = cell(pressures, ["span", "zero.offset"]).run()
    line = GTC.type_a.line_fit(SIGNALS.tolist(), pressures.tolist())
    span, offset = result["cal"].results.values()
    for found, expected in ((span, line.slope), (offset, line.intercept)):
        assert (found.value, found.u_a) == approx((expected.x, expected.u), rel=1e-8)
        assert found.u_b == approx(1e-5 * found.value)
    assert rows(span)["stages.cal.residuals"].dof == 16
    assert not codes(result)


@seeded(15)
@given(span=st.floats(1e3, 1e7), ceiling=st.floats(1, 4), start=st.floats(0.6, 1.6))
def test_a_model_that_is_not_linear_gives_the_truth_from_any_start(span, ceiling, start):
    pressures = ceiling * span * np.tanh(SIGNALS / ceiling)
    stated = {"span": {"value": f"{span * start} Pa", "u": "1 %"}, "ceiling": f"{2 * span} Pa"}
    result = cell(pressures, ["span", "ceiling"], stated=stated).run()
    for found, truth in zip(result["cal"].results.values(), (span, ceiling * span), strict=True):
        assert (found.value, found.u) == approx((truth, 1e-5 * truth), rel=1e-5)
    assert not codes(result)


@pytest.mark.parametrize(
    ("keys", "find", "unweighed"),
    [
        ({}, ["area", "distortion"], 0.0),
        ({"scatter": "both"}, ["area", "distortion"], 0.0),
        ({"method": "delta-p"}, ["area", "distortion", "tare_mass"], 0.02),
    ],
)
@pytest.mark.parametrize("between_series", [0.0, 2e-5])
def test_on_a_balance_it_agrees_with_method_b(keys, find, unweighed, between_series):
    """The test states no area at all, so the fit starts from the middle of the plausible ones."""
    reference, test = Balance(49e-6), Balance(40e-6, 2e-12, unweighed=unweighed)
    built = reference.declare(new_job("1 ppm"), "a", "2 ppm", **reference.certificate("5 ppm"))
    test.declare(built, "b", "3 ppm")
    points = []
    for turn in (-1, 0, 1):
        remounted = Balance(49e-6 * (1 + turn * between_series))
        points += equilibria(remounted, test, series(1), 2e-6, seed=turn + 1)
    cross_float(built, "by_b", "a", "b", points, **keys)
    sides = {
        role: {"instrument": name, "temperature": "20 degC"}
        for role, name in (("reference", "a"), ("test", "b"))
    }
    scatter = {key: value for key, value in keys.items() if key == "scatter"}
    result = built.stage("fit", task="characterise", find=find, points=points, **sides | scatter)
    result = result.run()
    for key in find:
        found, expected = (result[stage].results[key] for stage in ("fit", "by_b"))
        assert found.value == approx(expected.value, abs=0.01 * expected.u)
        assert (found.u, found.dof) == approx((expected.u, expected.dof), rel=0.01)
        assert ("stages.fit.between_series" in rows(found)) == bool(between_series)


def test_monte_carlo_agrees_with_the_gum_where_the_fit_is_linear(tmp_path):
    path = write_example(tmp_path, "characterise")
    result = job(path).set("evaluation.monte_carlo", TRIALS).run()
    area = result["calibration"].results["area"]
    for estimate in (area, pressure(result)):
        assert estimate.monte_carlo.u == approx(estimate.u, rel=0.03)
        assert estimate.monte_carlo.mean == approx(estimate.value, abs=0.03 * estimate.u)


def test_each_trial_of_monte_carlo_is_fitted_through_the_model():
    """The span is 100 kPa over the gain. For a gain from 0.7 to 1.3, its mean is ln(13/7)/0.6."""
    stated = {"gain": {"value": 1, "rectangular": 0.3}}
    built = cell(1e5 * SIGNALS + NOISE, ["span"], stated=stated)
    built.set("evaluation.monte_carlo", TRIALS)
    run = built.run()["cal"].results["span"].monte_carlo
    assert run.mean == approx(1e5 * math.log(13 / 7) / 0.6, rel=0.004)
    assert run.high == approx(1e5 / (0.7 + 0.6 * 0.02275), rel=0.004)


def test_the_result_is_an_instrument_in_a_record_too(tmp_path):
    built = cell(30 + 1e5 * SIGNALS + NOISE, ["span", "zero.offset"])
    use = {"task": "pressure", "instrument": "@stages.cal", "signal": 0.5}
    together = built.stage("use", **use).run()
    assert pressure(together).value == approx(50_030, abs=pressure(together).U)
    assert together["cal"].results["span"].holds_for.pressures == approx((-100, 100_030), abs=3)
    pbcore.save_record(together, tmp_path / "record.json")
    later = new_lab().records(tmp_path / "record.json")
    later.instrument("today", based_on="@stages.cal")
    apart = later.stage("later", **use | {"instrument": "today"}).run()
    found = pressure(apart, stage="later")
    assert (found.value, found.u) == approx((pressure(together).value, pressure(together).u))
    assert not codes(apart)
    assert codes(later.stage("beyond", **use | {"signal": 1.2}).run()) == {
        "outside-calibrated-range"
    }


@pytest.mark.parametrize(
    ("keys", "signal", "expected"),
    [
        ({"zero.offset": "@stages.cal.zero.offset"}, 0.5, set()),
        ({"zero.offset": {"value": "31 Pa", "u": "1 Pa"}}, 0.5, set()),
        ({}, 0.5, {"other-conditions"}),
        ({"zero.offset": "30 Pa", "mode": "absolute"}, 0.5, {"other-conditions"}),
        ({"zero.offset": "30 Pa"}, 1.5, {"outside-calibrated-range"}),
    ],
)
def test_a_single_result_keeps_what_it_holds_for(keys, signal, expected):
    built = cell(30 + 1e5 * SIGNALS + NOISE, ["span", "zero.offset"])
    built.instrument(
        "other", model="load-cell", span="@stages.cal.span", **{"mode": "gauge"} | keys
    )
    assert (
        codes(built.stage("use", task="pressure", instrument="other", signal=signal).run())
        == expected
    )


def test_a_vented_reference_gives_the_zero_and_the_new_instrument_is_a_reference():
    """The balance's 5 ppm reach a second cell through the first, at their full size."""
    balance = Balance(49e-6, 0.0)
    built = new_lab().conditions(gravity=f"{GRAVITY} m/s^2", air={"density": f"{AIR} kg/m^3"})
    balance.declare(built, "balance", **balance.certificate("5 ppm"))
    for name in ("first", "second"):
        built.instrument(name, model="load-cell", mode="gauge", span="9 MPa")
    loads = [
        balance.load(1e7 * x) if x else {"load": "vented", "trim": "0 kg"} for x in SIGNALS.tolist()
    ]
    shown = (SIGNALS - 1e-4 + 1e-7 * NOISE).tolist()
    keys = {"task": "characterise", "find": ["span", "zero.offset"]}
    built.stage(
        "a",
        reference={"instrument": "balance", "temperature": "20 degC"},
        test={"instrument": "first"},
        points=[
            {"reference": load, "test.signal": x} for load, x in zip(loads, shown, strict=True)
        ],
        **keys,
    )
    pairs = zip(shown, (SIGNALS / 2).tolist(), strict=True)
    built.stage(
        "b",
        reference={"instrument": "@stages.a"},
        test={"instrument": "second"},
        points=[{"reference.signal": one, "test.signal": other} for one, other in pairs],
        **keys,
    )
    result = built.run()
    offset, span = result["a"].results["zero.offset"], result["b"].results["span"]
    assert offset.value == approx(1000, abs=offset.U)
    assert span.value == approx(2e7, abs=3 * span.u_a)
    assert span.u_b == approx(100, rel=1e-3)
    assert not codes(result)


def test_a_certificate_gives_no_start_and_asks_for_no_expansion(tmp_path):
    result = run_example(tmp_path, "characterise")
    (test,) = (each for each in result["calibration"].instruments if each.under_test)
    assert [each.key for each in test.inputs] == ["reference_temperature"]
    assert "expansion_origin" not in certified(result).missing


@pytest.mark.parametrize("suffix", ["pdf", "xml", "xlsx", "html"])
def test_a_lab_s_own_instrument_has_every_report(tmp_path, suffix):
    built = cell(30 + 1e5 * SIGNALS + NOISE, ["span", "zero.offset", "bend"], exclude=[4])
    result = built.set("certificate.form", "customer").run()
    with warnings.catch_warnings(action="ignore", category=ReportWarning):  # It is a draft.
        pbcore.write_report(result, tmp_path / f"cell.{suffix}")
    assert (tmp_path / f"cell.{suffix}").stat().st_size > 5000


def test_a_model_that_looks_at_earlier_rows_is_fitted_too():
    steps = np.diff(SIGNALS, prepend=SIGNALS[0])
    built = cell(1e5 * (SIGNALS + 1e-4 * steps) + 0.1 * NOISE, ["span", "lag"])
    lag = built.set("evaluation.monte_carlo", TRIALS).run()["cal"].results["lag"]
    assert abs(lag.value - 1e-4) < lag.U < 1e-6
    assert lag.monte_carlo.mean == approx(lag.value, abs=0.05 * lag.u)


def test_an_outlier_is_named_and_may_be_excluded():
    pressures = 1e5 * SIGNALS + NOISE + 40 * (np.arange(18) == 9)
    (finding,) = cell(pressures, ["span"]).run().findings
    assert finding.code == "outlying-equilibrium"
    assert "exclude = [10]" in finding.message
    excluded = cell(pressures, ["span"], exclude=[10]).run()
    without = cell(np.delete(pressures, 9), ["span"], signals=np.delete(SIGNALS, 9)).run()
    one, other = (result["cal"].results["span"] for result in (excluded, without))
    assert (one.value, one.u) == approx((other.value, other.u), rel=1e-9)
    assert not codes(excluded)


def test_series_whose_zeros_differ_count_as_three_readings():
    """Their offsets of −20, 0 and 20 Pa have a mean whose u is 20 Pa / √3."""
    signals = SIGNALS + (0.1 * NOISE + np.repeat([-20, 0, 20], 6)) / 1e5
    result = cell(1e5 * SIGNALS, ["span", "zero.offset"], signals=signals).run()
    offset = result["cal"].results["zero.offset"]
    assert (offset.u, offset.dof) == approx((20 / math.sqrt(3), 2), rel=0.01)


@pytest.mark.parametrize("scatter", ["relative", "absolute", "both"])
def test_a_reading_of_zero_suits_every_scatter(scatter):
    pressures = 1e5 * SIGNALS + NOISE * (SIGNALS > 0)
    span = cell(pressures, ["span"], scatter=scatter).run()["cal"].results["span"]
    assert abs(span.value - 1e5) < span.U < 4


def test_a_scatter_of_the_wrong_kind_is_named_though_it_makes_outliers():
    signals = np.tile([1e-3, 0.2, 0.4, 0.6, 0.8, 1], 3)
    pressures = 1e5 * signals + np.repeat([-1, 0, 0.3], 6) * np.tile([1, -1], 9)
    found = {
        scatter: codes(cell(pressures, ["span"], signals=signals, scatter=scatter).run())
        for scatter in ("relative", "absolute")
    }
    assert found == {"relative": {"wrong-scatter", "outlying-equilibrium"}, "absolute": set()}


def test_a_curve_that_is_not_found_is_a_doubt_and_widens_later_use():
    def run(find):
        built = cell(1e5 * SIGNALS * (1 + 2e-3 * SIGNALS) + NOISE, find)
        return built.stage("use", task="pressure", instrument="@stages.cal", signal=0.4).run()

    straight, curved = run(["span"]), run(["span", "bend"])
    assert (codes(straight), codes(curved)) == ({"model-misfit"}, set())
    for result in (straight, curved):
        assert pressure(result).value == approx(40_032, abs=pressure(result).U)


def test_a_value_that_is_not_plausible_is_a_doubt():
    assert codes(cell(1e6 * SIGNALS + NOISE, ["gain"]).run()) == {"implausible-fit"}


@pytest.mark.parametrize(
    ("find", "message"),
    [
        (["span", "zero.offset", "gain"], "cannot tell span and gain apart"),
        (["spam"], '"spam" is no input of the model "load-cell". It can find span, zero.offset'),
        (["signal"], '"signal" is a reading'),
        (["rated"], '"rated" is not one measured quantity'),
        (["span", "span"], 'names "span" twice'),
    ],
)
def test_what_cannot_be_found_is_refused_by_name(find, message):
    assert message in refusal(cell(1e5 * SIGNALS + NOISE, find))


def test_too_few_rows_are_refused():
    built = cell([0, 1e5], ["span", "zero.offset"], signals=[0, 1])
    assert "needs at least 3 rows" in refusal(built)


def test_a_fit_with_no_best_value_is_refused():
    """The readings bend upwards, and saturation can only bend them down."""
    stated = {"ceiling": "1 MPa"}
    built = cell(1e5 * SIGNALS * (1 + 0.01 * SIGNALS), ["span", "ceiling"], stated=stated)
    assert "the fit of span and ceiling does not settle" in refusal(built)


@pytest.mark.parametrize(
    ("temperatures", "message"),
    [
        ([20, 20], "does not change with expansion"),
        ([23, 23], "cannot tell area and expansion apart"),
        ([23, 23.001], "cannot tell area and expansion apart"),
    ],
)
def test_an_expansion_needs_more_than_one_temperature(temperatures, message):
    reference, test = Balance(49e-6), Balance(40e-6, 0.0)
    built = test.declare(reference.declare(new_job(), "a", **reference.certificate("5 ppm")), "b")
    points = equilibria(reference, test, series(), 2e-6)
    for index, point in enumerate(points):
        point["test"]["temperature"] = f"{temperatures[index % 2]} degC"
    sides = {"reference": {"instrument": "a", "temperature": "20 degC"}, "test.instrument": "b"}
    built.stage("cal", task="characterise", find=["area", "expansion"], points=points, **sides)
    assert message in refusal(built)


def test_the_reference_temperature_is_not_found(tmp_path):
    path = write_example(tmp_path, "characterise", '["area", ', '["reference_temperature", ')
    assert '"reference_temperature" is not one measured quantity' in refusal(job(path))


def test_the_example_finds_what_was_simulated(tmp_path):
    result = run_example(tmp_path, "characterise")
    area, expansion = result["calibration"].results.values()
    assert area.value == approx(980.52e-6, abs=3 * area.u_a)
    assert expansion.value == approx(22e-6, abs=expansion.U)
    assert not result.findings


@pytest.mark.parametrize("start", ["0.02 deg", "0.36 deg", "3 deg"])
def test_a_tilt_is_found(start):
    """1 kg on 980 mm² makes 10 kPa when upright, and 20 ppm less where cos θ = 1 − 20e-6."""
    built = job().conditions(gravity="9.8 m/s^2", air={"density": "1.2 kg/m^3"})
    built.weights("w", basis="true", density="8000 kg/m^3", pieces={"a": "1 kg", "b": "2 kg"})
    built.instrument("gauge", model="reference-gauge", mode="gauge", terms={"all": {"u": "1 ppm"}})
    piston = {"area": "980 mm^2", "reference_temperature": "20 degC", "expansion": "9e-6 1/K"}
    built.instrument("b", model="gas-balance", mode="gauge", weights="w", tilt=start, **piston)
    per_kilogram = 1e4 * (1 - 1.2 / 8000) * (1 - 20e-6)
    points = [
        {"test.load": load, "reference.reading": f"{mass * per_kilogram!r} Pa"}
        for load, mass in {"a": 1, "b": 2, "a b": 3}.items()
    ]
    sides = {
        "reference": {"instrument": "gauge"},
        "test": {"instrument": "b", "temperature": "20 degC"},
    }
    built.stage("cal", task="characterise", find=["tilt"], points=points, **sides)
    tilt, angle = built.run()["cal"].results["tilt"], math.acos(1 - 20e-6)
    assert (tilt.value, tilt.u) == approx((angle, 1e-6 / math.tan(angle)), rel=1e-4)


def test_results_are_described_and_a_small_one_is_in_pascals():
    stage = cell(30 + 1e7 * SIGNALS + NOISE, ["span", "zero.offset"]).run()["cal"]
    assert stage.shown == {"zero.offset": "Pa"}
    assert stage.notes[0] == (
        "The quantities are: span (Pressure at a signal of 1); "
        "zero.offset (Pressure at no signal); signal (What it shows)."
    )
