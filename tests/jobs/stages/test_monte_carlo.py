import math
import threading

import numpy as np
import pytest
from helpers import approx, job, pressure, refusal, run_example, write_example

from pbcore import maths, propagate, quantity
from pbcore._kernel.budgets import tally


def simulate(model, inputs, correlations=None, **settings):
    estimate = propagate(
        model,
        inputs,
        correlations=correlations,
        coverage="95 %",
        monte_carlo={"trials": 1_000_000, "seed": 0} | settings,
    )
    return estimate, estimate.monte_carlo


@pytest.mark.parametrize(
    ("last", "interval", "gum", "digit"), [(1, 3.88, 3.92, 0.01), (10, 17.0, 19.9, 0.1)]
)
def test_jcgm_101_9_2_rectangular_inputs(last, interval, gum, digit):
    inputs = {
        name: quantity(0, rectangular=u * math.sqrt(3))
        for name, u in zip("abcd", (1, 1, 1, last), strict=True)
    }
    estimate, run = simulate(lambda a, b, c, d: a + b + c + d, inputs, trials=4_000_000)
    assert (run.low, run.high, estimate.U) == approx((-interval, interval, gum), abs=digit)
    assert run.validates_gum == (last == 1)


def test_jcgm_101_9_4_where_the_first_order_vanishes():
    estimate, run = simulate(lambda a, b: a**2 + b**2, {x: quantity(0, u=0.005) for x in "ab"})
    assert (estimate.u, run.validates_gum) == (0, False)
    assert (run.mean, run.u, run.shortest_low, run.shortest_high) == approx(
        (50e-6, 50e-6, 0, 150e-6), abs=0.5e-6
    )


@pytest.mark.parametrize(
    ("stated", "u", "high"),
    [
        ({"u": 1}, 1, 1.960),
        ({"rectangular": 1}, 3**-0.5, 0.95),
        ({"resolution": 2}, 3**-0.5, 0.95),
        ({"triangular": 1}, 6**-0.5, 1 - math.sqrt(0.05)),
        ({"arcsine": 1}, 2**-0.5, math.sin(0.475 * math.pi)),
        ({"u": 1, "dof": 9}, math.sqrt(9 / 7), 2.262),
    ],
)
def test_each_distribution(stated, u, high):
    _, run = simulate(lambda x: x, {"x": quantity(5, **stated)})
    assert (run.mean - 5, run.u, 5 - run.low, run.high - 5) == approx(
        (0, u, high, high), abs=0.012 * u
    )


def test_type_a_can_be_drawn_as_normal():
    _, run = simulate(lambda x: x, {"x": quantity(readings=[-1, 0, 1])}, type_a="normal")
    assert (run.high, run.finite_variance) == (approx(1.96 / math.sqrt(3), abs=0.01), True)


def test_few_readings_have_no_finite_variance(tmp_path):
    path = write_example(
        tmp_path, "nrc", '{ value = "1 m", u = "5 mm" }', '{ readings = ["1 m", "1.01 m"] }'
    )
    result = job(path).evaluation(monte_carlo={"trials": 10_000}).run()
    assert not pressure(result).monte_carlo.finite_variance
    assert "no finite variance" in result.warnings[0]


@pytest.mark.parametrize(
    ("first", "second", "r"),
    [
        ("u", "u", -0.8),
        ("u", "u", 1),
        ("rectangular", "rectangular", 0.6),
        ("arcsine", "u", 0.7),
        ("triangular", "rectangular", -0.5),
    ],
)
def test_correlated_inputs_of_very_different_size(first, second, r):
    inputs = {"a": quantity(0, **{first: 1e2}), "b": quantity(0, **{second: 1e-14})}
    estimate, run = simulate(lambda a, b: a - 0.8e16 * b, inputs, {("a", "b"): r})
    assert run.u == approx(estimate.u, rel=0.004)


def test_the_intervals_are_those_of_all_the_trials_sorted():
    seen = []

    def model(x):
        y = maths.exp(x)
        seen.extend([y.copy()] if np.size(y) > 2 else [])
        return y

    _, run = simulate(model, {"x": quantity(0, u=1)}, trials=300_001)
    trials, inside = np.sort(np.concatenate(seen)), 285_001
    shortest = np.argmin(trials[inside:] - trials[:-inside])
    assert (run.low, run.high, run.shortest_low, run.shortest_high) == tuple(
        trials[[7499, 7499 + inside, shortest, shortest + inside]]
    )
    assert (run.mean, run.u) == approx((trials.mean(), trials.std(ddof=1)), rel=1e-12)


def test_an_exact_result_is_its_own_interval():
    _, run = simulate(lambda x: 2 * x, {"x": 3}, trials=5000)
    assert (run.mean, run.u, run.low, run.shortest_high, run.validates_gum) == (6, 0, 6, 6, True)


def test_a_seed_gives_the_same_numbers_on_any_count_of_threads(tmp_path):
    def run(**settings):
        return pressure(
            job(write_example(tmp_path, "nrc"))
            .evaluation(monte_carlo={"trials": 300_000} | settings)
            .run()
        ).monte_carlo

    assert run(seed=0, threads=1) == run(seed=0, threads=5) != run(seed=1)
    unseeded = run()
    assert run(seed=unseeded.seed) == unseeded


def test_a_later_setting_keeps_the_earlier_ones(tmp_path):
    built = job(write_example(tmp_path, "nrc", "title", "evaluation.monte_carlo.seed = 7\ntitle"))
    built.evaluation(monte_carlo={"trials": 5000}).evaluation(monte_carlo={"threads": 1})
    run = pressure(built.run()).monte_carlo
    assert (run.trials, run.seed) == (5000, 7)


def test_an_adaptive_run_goes_on_until_the_tolerance_is_met():
    (_, coarse), (_, fine) = (
        simulate(lambda x: x, {"x": quantity(0, u=9)}, trials="adaptive", digits=digits)
        for digits in (1, 2)
    )
    assert (coarse.tolerance, fine.tolerance, fine.settled) == (0.5, 0.05, True)
    assert coarse.trials < fine.trials
    assert fine.high == approx(9 * 1.96, abs=0.1)


@pytest.mark.parametrize(
    ("u", "tolerance"), [(0.00035, 5e-6), (1.727, 0.05), (9.96, 0.5), (350, 5)]
)
def test_the_numerical_tolerance(u, tolerance):
    assert tally.numerical_tolerance(u, 2) == approx(tolerance)


def test_impossible_trials_are_refused():
    assert "no finite result" in refusal(
        lambda: simulate(lambda x: maths.log(x), {"x": quantity(1, u=1)})
    )


@pytest.mark.parametrize(
    "example", ["chain", "method-a", "transducer", "drift", "load", "fpg8601", "ball", "euromet"]
)
def test_every_task_and_instrument_agrees_with_the_gum(tmp_path, example):
    path = write_example(tmp_path, example)
    result = (
        job(path).evaluation(monte_carlo={"trials": 20_000, "seed": 0, "type_a": "normal"}).run()
    )
    for stage in result.stages.values():
        _, estimate = stage.headline
        assert estimate.monte_carlo.u == approx(estimate.u, rel=0.025)
        # λ goes as 1/E, so with E ± 10 % its mean truly lies 0.05 u above its value.
        assert estimate.monte_carlo.mean == approx(estimate.value, abs=0.08 * estimate.u)


def test_a_fits_parameters_are_a_multivariate_t(tmp_path):
    """Then any combination of them is a t with the fit's 9 degrees of freedom."""
    for area in run_example(tmp_path, "inmetro")["fit"].tables["areas"]["area"][::5]:
        assert area.monte_carlo.high - area.value == approx(2.262 * area.u, rel=0.006)


def test_an_interrupt_ends_the_run_and_its_threads(tmp_path):
    def interrupt(done, total):
        if done > 200_000:
            raise KeyboardInterrupt

    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        job(write_example(tmp_path, "nrc")).evaluation(monte_carlo={"trials": 10**8}).run(interrupt)
    assert threading.active_count() == before
