import math

import GTC
import numpy as np
import pytest
from helpers import approx, job, pressure, refusal, rows, run_example, seeded
from hypothesis import given
from hypothesis import strategies as st
from simulation import AIR, GRAVITY, STEEL, Balance, cross_float, equilibria, new_job, series

import pbcore
import pbcore_calibration
import pbcore_oil
from pbcore.testing import check_job, check_plugin
from pbcore_calibration._common.envelope import envelope

STANDARD, TEST = Balance(49e-6), Balance(40e-6, 3e-12)


def lab(test=TEST, gravity_u="0 ppm", **keys):
    built = STANDARD.declare(
        new_job(gravity_u),
        "a",
        fluid_density="50 kg/m^3",
        **STANDARD.certificate("5 ppm", "0.1 ppm/MPa"),
    )
    return test.declare(built, "b", **keys)


def calibrate(points, test=TEST, **keys):
    return cross_float(lab(test), "c", "a", "b", points, **keys)


def noisy(test=TEST, count=3, **keys):
    return equilibria(STANDARD, test, series(count), **{"noise": 1e-6, "seed": 1} | keys)


def test_the_plugin_passes_the_kit_and_reproduces_the_publications():
    check_plugin(pbcore_calibration, pbcore_oil)


@seeded(10)
@given(st.integers(0, 2**32))
def test_a_linear_fit_is_gtcs(seed):
    points = noisy(seed=seed)
    results = cross_float(lab(mass_u="3 ppm"), "c", "a", "b", points).run()["c"].results
    area, distortion, mass = (
        GTC.ureal(49e-6, 5e-6 * 49e-6),
        GTC.ureal(1e-12, 1e-13),
        GTC.ureal(1, 3e-6),
    )

    def force(side, factor):
        return (
            (5 * len(side["load"]) * factor + float(side["trim"].split()[0]))
            * GRAVITY
            * (1 - AIR / STEEL)
        )

    x = [
        2 * (q := force(point["reference"], 1) / area) / (1 + GTC.sqrt(1 + 4 * distortion * q))
        for point in points
    ]
    y = [force(point["test"], mass) / p for point, p in zip(points, x, strict=True)]
    type_b, type_a = (
        GTC.type_b.line_fit([p / 1e7 for p in x], [a * 1e6 for a in y]),
        GTC.type_a.line_fit([p.x / 1e7 for p in x], [a.x * 1e6 for a in y]),
    )
    a, b = (one + (other - other.x) for one, other in zip(type_b.a_b, type_a.a_b, strict=True))
    for ours, theirs in ((results["area"], a / 1e6), (results["distortion"], b / a / 1e7)):
        assert (ours.value, ours.u, ours.dof) == approx((theirs.x, theirs.u, theirs.df), rel=1e-6)
    assert results["area"].u_a == approx(type_a.a_b[0].u / 1e6, rel=1e-6)
    assert results["area"].correlation(results["distortion"]) == approx(
        GTC.get_correlation(a, b / a), abs=1e-6
    )


def test_shared_gravity_cancels():
    area = cross_float(lab(gravity_u="100 ppm"), "c", "a", "b", noisy()).run()["c"].results["area"]
    assert rows(area)["conditions.gravity"].contribution / area.value < 1e-10


def test_more_points_do_not_average_away_the_standard():
    few, many = (calibrate(noisy(count=count)).run()["c"].results["area"] for count in (3, 48))
    assert many.u_a < few.u_a / 2.5
    assert [few.u_b / few.value, many.u_b / many.value] == approx([5e-6, 5e-6], rel=1e-3)


def test_the_intervals_cover_the_truth_about_95_times_in_100():
    random, runs, covered = np.random.default_rng(1), 300, np.zeros(3)
    for seed in range(runs):
        errors = random.standard_normal(4).tolist()
        standard = Balance(
            49e-6 * (1 + 2e-6 * errors[0]), 1e-12 + 1e-13 * errors[1], mass_error=1e-6 * errors[2]
        )
        test = Balance(40e-6, 3e-12, mass_error=2e-6 * errors[3])
        built = test.declare(
            standard.declare(
                new_job(), "a", "1 ppm", **STANDARD.certificate("2 ppm", "0.1 ppm/MPa")
            ),
            "b",
            "2 ppm",
        )
        cross_float(
            built, "c", "a", "b", equilibria(standard, test, series(1), 5e-6, seed)
        ).evaluation(coverage="95 %")
        result = built.stage(
            "use", task="pressure", instrument="@stages.c", temperature="20 degC", **test.load(9e6)
        ).run()
        estimates = (*result["c"].results.values(), pressure(result))
        covered += [
            abs(estimate.value - truth) <= estimate.U
            for estimate, truth in zip(estimates, (40e-6, 3e-12, 9e6), strict=True)
        ]
    # Three standard deviations of a count of 300.
    assert covered / runs == approx([0.95] * 3, abs=0.038)


@pytest.mark.parametrize(
    ("truth", "results", "reason"),
    [
        (Balance(40e-6, 0.0), ["area", "distortion"], "not significant at 95 % (t = 0."),
        (TEST, ["area", "distortion"], "the linear term is significant"),
        (
            Balance(40e-6, 3e-12, 5e-19),
            ["area", "distortion", "distortion2"],
            "the quadratic term is significant",
        ),
    ],
)
def test_auto_picks_by_significance_and_says_why(truth, results, reason):
    stage = calibrate(noisy(truth, seed=2), truth, fit="auto").run()["c"]
    assert list(stage.results) == results
    assert reason in stage.notes[1]
    for name, estimate in stage.results.items():
        assert abs(estimate.value - getattr(truth, name)) < 3 * estimate.u


def test_a_constant_fit_uses_a_known_distortion():
    built = cross_float(lab(distortion="3 ppm/MPa"), "c", "a", "b", noisy(noise=0), fit="constant")
    result = built.stage(
        "use", task="pressure", instrument="@stages.c", temperature="20 degC", **TEST.load(9e6)
    ).run()
    assert (result["c"].results["area"].value * 1e6, pressure(result).value) == approx(
        (40, 9e6), rel=1e-12
    )


@pytest.mark.parametrize("fit", ["linear", "quadratic"])
def test_the_delta_p_method_finds_an_unweighed_part_that_later_stages_apply(fit):
    truth = Balance(40e-6, 3e-12, unweighed=0.5)
    built = calibrate(
        noisy(truth, noise=0, celsius=24), truth, method="delta-p", celsius=24, fit=fit
    )
    built.stage(
        "use",
        task="pressure",
        instrument="@stages.c",
        temperature="18 degC",
        gravity="9.79 m/s^2",
        **truth.load(5e6, 18, 9.79),
    )
    result = built.run()
    found = {name: estimate.value for name, estimate in result["c"].results.items()}
    assert found["tare"] == approx(0.5 * GRAVITY * (1 - AIR / STEEL) / 40e-6, rel=1e-9)
    assert (found["area"] * 1e6, pressure(result).value) == approx((40, 5e6), rel=1e-11)
    check_job(calibrate(noisy(truth), truth, method="delta-p", fit=fit))


def test_absolute_mode_with_a_transducer_and_both_residual_pressures():
    built = new_job()
    for name, keys in (("a", {"area": "1000 mm^2"}), ("b", {})):
        Balance(1e-3).declare(built, name, mode="absolute", **keys)
    points = [
        {
            "reference": {"load": load, "residual_pressure": "3 Pa"},
            "test": {"load": load, "residual_pressure": "1 Pa"},
        }
        for load in ("w0", "w1")
    ]
    stage = cross_float(built, "c", "a", "b", points, fit="constant", difference="-0.5 Pa").run()[
        "c"
    ]
    assert stage.points[0]["pressure"].value == approx(49050 + 3 - 0.5)
    assert stage.results["area"].value == approx(49.05 / (49052.5 - 1), rel=1e-13)


def test_a_reference_that_is_not_a_balance():
    def against(**keys):
        built = TEST.declare(new_job(), "b").instrument(
            "a", model="reference-gauge", mode="gauge", fluid_density="101.2 kg/m^3", **keys
        )
        points = [
            {"reference": {"reading": f"{p - 981} Pa"}, "test": TEST.load(float(p))}
            for p in series()
        ]
        return cross_float(built, "c", "a", "b", points, head="1 m")

    stage = against(terms={"certificate": {"U": "30 ppm", "k": 2}}).run()["c"]
    assert (stage.results["area"].value * 1e6, stage.results["area"].u * 1e12) == approx(
        (40, 600), rel=1e-4
    )
    assert stage.tables["shares"]["standard"] == approx([1, 1, 1])
    assert "certificate's uncertainty" in refusal(against())


def test_a_per_point_error_is_not_counted_twice():
    def run(**terms):
        reference = {"instrument": "a", "temperature": "20 degC", "terms": terms}
        return (
            lab()
            .stage(
                "c",
                task="cross-float",
                fit="linear",
                points=noisy(),
                reference=reference,
                test={"instrument": "b", "temperature": "20 degC"},
            )
            .run()
        )

    plain, stated = run(), run(noise={"u": "0.5 ppm", "per_point": True})
    assert stated["c"].results["area"].u == approx(plain["c"].results["area"].u, rel=1e-12)
    assert stated["c"].points[0]["area"].u > plain["c"].points[0]["area"].u
    assert pbcore.SetAside("stages.c.reference.terms.noise", "in-scatter") in stated["c"].set_aside
    large = run(noise={"u": "20 ppm", "per_point": True})
    assert "over twice the scatter" in large.warnings[0]
    # The intercept of 18 points whose mean is 6 MPa, and whose variance is 7.467 MPa².
    own = 20e-6 * math.sqrt((1 + 36 / 7.4667) / 18)
    assert large["c"].results["area"].u / 40e-6 == approx(math.hypot(own, 5e-6), rel=1e-3)


def test_the_tables_of_eal_g26_6_3():
    errors = np.repeat([-2e-6, 0, 2e-6], 6)
    points = [
        {"reference": STANDARD.load(float(p)), "test": TEST.load(float(p * (1 + error)))}
        for p, error in zip(series(), errors, strict=True)
    ]
    built = calibrate(points).stage(
        "use",
        task="pressure",
        instrument="@stages.c",
        temperature="20 degC",
        terms={"r": "@stages.c.repeatability"},
        **TEST.load(5e6),
    )
    result = built.run()
    stage, levels = result["c"], series(1)
    np.testing.assert_allclose(
        stage.tables["areas"]["mean_area"], 40e-6 * (1 + 3e-12 * levels), rtol=1e-11
    )
    np.testing.assert_allclose(
        stage.tables["areas"]["deviation_of_mean"], 40e-6 * 2e-6 / math.sqrt(3), rtol=1e-4
    )
    np.testing.assert_allclose(stage.points["difference"], errors * series(), atol=2e-3)
    np.testing.assert_allclose(stage.tables["differences"]["deviation"], 2e-6 * levels, rtol=1e-4)
    assert rows(pressure(result))["stages.c.repeatability"].contribution == approx(10, rel=1e-4)
    shares = stage.tables["shares"]
    np.testing.assert_allclose(shares["standard"] + shares["type_a"], 1)


@seeded()
@given(st.lists(st.floats(0, 100), min_size=1, max_size=8))
def test_the_repeatability_envelope_covers_every_level(spreads):
    pressures = np.arange(1.0, len(spreads) + 1) * 1e6
    constant, slope = envelope(pressures, np.array(spreads))
    gaps = constant + slope * pressures - spreads
    assert min(constant, slope) >= 0
    assert gaps.min() == approx(0, abs=1e-9)


def test_a_careful_calibration_gets_no_warning_and_a_thin_one_three():
    assert calibrate(noisy()).check() == []
    warnings = " ".join(calibrate(noisy()[:4]).check())
    assert all(
        words in warnings
        for words in ("only 4 pressure points", "only 1 series", "only 4 observations")
    )


def test_an_outlier_is_named_and_kept_until_the_user_excludes_it():
    points = noisy(count=4)
    points[8]["test"] = TEST.load(float(series()[8]) * 1.0001)
    kept, excluded = calibrate(points).run(), calibrate(points, exclude=[9]).run()
    assert next(warning for warning in kept.warnings if "outlier" in warning).startswith(
        "stages.c.points, point 9: "
    )
    assert (kept["c"].figures["fit_dof"], excluded["c"].figures["fit_dof"], excluded.warnings) == (
        22,
        21,
        [],
    )
    assert excluded["c"].points[8]["excluded"] == "excluded"
    assert "no row 99" in refusal(calibrate(points, exclude=[99]))


def test_curvature_that_an_offset_explains_is_pointed_out():
    assert any(
        "pressure offset of +20" in warning or "offset of +19" in warning
        for warning in calibrate(noisy(offset=200), fit="quadratic").check()
    )
    curved = Balance(40e-6, 3e-12, 1e-18)
    assert "offset" not in " ".join(calibrate(noisy(curved), curved, fit="quadratic").check())


def test_use_outside_the_calibrated_range_is_pointed_out():
    built = calibrate(noisy()).stage(
        "use",
        task="pressure",
        instrument="@stages.c",
        temperature="20 degC",
        points=[TEST.load(p) for p in (5e6, 12e6)],
    )
    (warning,) = built.check()
    assert warning.startswith(
        'stages.use.points, point 2: "b" is used outside its calibrated range'
    )


@pytest.mark.parametrize(
    ("points", "keys"),
    [
        (noisy()[:2], {}),
        (noisy()[:1], {"fit": "auto"}),
        (noisy()[::6], {}),
        (noisy()[:3], {"method": "delta-p"}),
    ],
)
def test_a_fit_with_no_degrees_of_freedom_is_refused(points, keys):
    assert "no degrees of freedom" in refusal(calibrate(points, **keys))


def test_two_modes_do_not_float_against_each_other():
    built = cross_float(
        lab(mode="absolute"),
        "c",
        "a",
        "b",
        [point | {"test.residual_pressure": "1 Pa"} for point in noisy()],
    )
    assert "both must measure the same pressure" in refusal(built)


@pytest.mark.parametrize(
    ("customer", "scale"),
    [
        ({}, 1),
        ({"gravity": "9.79 m/s^2", "temperature": "25 degC"}, 9.79 / 9.80665 / (1 + 5 * 2e-5)),
    ],
)
def test_method_a_by_hand(customer, scale):
    today = GRAVITY / 9.80665 / (1 + 2 * 2e-5)
    points = [
        {"test": {"load": load}, "reference": {"reading": f"{(mark * 1.0001 + error) * today} Pa"}}
        for error in (-10, 0, 10)
        for load, mark in (("a", 1e6), ("a b", 3e6))
    ]
    built = (
        new_job()
        .weights(
            "m",
            basis="pressure",
            gravity="9.80665 m/s^2",
            density="7900 kg/m^3",
            pieces={"a": "10 bar", "b": "20 bar"},
        )
        .instrument(
            "b",
            model="oil-balance",
            weights="m",
            reference_temperature="20 degC",
            expansion="2e-5 1/K",
        )
        .instrument(
            "a", model="reference-gauge", mode="gauge", terms={"certificate": {"u": "20 ppm"}}
        )
    )
    cross_float(built, "c", "a", "b", points, celsius=22, method="pressure", customer=customer)
    result = built.stage(
        "use", task="pressure", instrument="@stages.c", load="a b", temperature="22 degC"
    ).run()
    table, generated = result["c"].tables["pressures"], np.array([1.0001e6, 3.0003e6]) * scale
    np.testing.assert_allclose(
        [table["indicated"], table["reference"], table["deviation"]],
        [[1e6, 3e6], generated, [10 * scale] * 2],
        rtol=1e-9,
    )
    np.testing.assert_allclose(
        table["difference"].u, np.hypot(20e-6 * generated, 10 * scale / math.sqrt(3)), rtol=1e-6
    )
    assert pressure(result).value == approx(3.0003e6 * today, rel=1e-10)


def test_marked_weights_have_no_area(tmp_path):
    assert 'method = "pressure"' in refusal(
        lambda: run_example(tmp_path, "method-a", 'method = "pressure"', "")
    )


def test_a_stage_can_take_its_distortion_from_elasticity():
    built = job().stage(
        "e",
        task="elastic-distortion",
        modulus={"value": "200 GPa", "u": "1 %"},
        poisson=0.25,
        piston_radius="1 mm",
        cylinder_radius="3 mm",
    )
    built.conditions(gravity="9.81 m/s^2", air={"density": "1.2 kg/m^3"})
    truth = Balance(40e-6, (0.5 + 1 / 8) / 200e9)
    truth.declare(built, "b", area="40 mm^2", distortion="@stages.e.distortion")
    estimate = pressure(
        built.stage(
            "use", task="pressure", instrument="b", temperature="20 degC", **truth.load(1e7)
        ).run()
    )
    assert (estimate.value, rows(estimate)["stages.e.modulus"].contribution) == approx(
        (1e7, 3.125), rel=1e-4
    )


def test_a_scatter_never_counts_for_less_than_the_cells_own_uncertainties():
    points = [{"area": {"value": f"{area} mm^2", "u": "0.01 mm^2"}} for area in (9.999, 10, 10.001)]
    result = job().stage("f", task="area-fit", pressure="1 MPa", points=points).run()
    assert result["f"].results["area"].u == approx(1e-8 / math.sqrt(3))
    assert "over twice the scatter" in result.warnings[-1]


def test_the_transducers_zero_is_subtracted_at_each_point():
    def run(**columns):
        built = TEST.declare(new_job(), "b").instrument(
            "a", model="reference-gauge", mode="gauge", terms={"certificate": {"u": "9 ppm"}}
        )
        points = [
            {"reference": {"reading": f"{p - 40} Pa"}, "test": TEST.load(float(p))}
            | {key: f"{start + n} Pa" for key, start in columns.items()}
            for n, p in enumerate(series())
        ]
        return cross_float(built, "c", "a", "b", points)

    stage = run(difference=47, difference_zero=7).run()["c"]
    assert stage.points["pressure"].value == approx(series(), rel=1e-12)
    assert "by-pass closed" in refusal(run(difference_zero=7))
