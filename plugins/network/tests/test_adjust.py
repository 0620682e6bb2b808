import json
import math

import jsonschema
import numpy as np
import pytest
from helpers import ROOT, approx, job, pressure, refusal, rows, seeded, write, write_example
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from simulation import lab_network, new_job
from uncertainties import covariance_matrix, ufloat

import pbcore


def labs(*results, **keys):
    points = [
        {"lab": "ABCDEFG"[n], "value": {"value": f"{value} Pa", "u": f"{u} Pa"}}
        for n, (value, u) in enumerate(results)
    ]
    return job().stage("net", task="adjust", points=points, **keys)


def of(*values, **named):
    return (
        job().quantities(**named).stage("net", task="adjust", points=[{"value": v} for v in values])
    )


def network():
    """The balances b2 and b3, each by two routes."""
    return lab_network(4, 4, seed=0)[0]


def use(built, instrument):
    return built.stage(
        "use", task="pressure", instrument=instrument, load="w0 w1 w2", temperature="20 degC"
    )


def test_a_comparison_gives_the_weighted_mean_and_coxs_degrees_of_equivalence():
    net = labs((10, 1), (13, 2), (9, 2)).run()["net"]
    mean, variance = (10 + 13 / 4 + 9 / 4) / 1.5, 1 / 1.5
    assert (net.results["value"].value, net.results["value"].u) == approx((mean, variance**0.5))
    assert net.points["deviation"].u == approx(np.sqrt(np.array([1, 4, 4]) - variance))
    assert net.points["en"][2] == approx((9 - mean) / (2 * math.sqrt(4 - variance)), rel=1e-4)
    chi_squared = (10 - mean) ** 2 + ((13 - mean) ** 2 + (9 - mean) ** 2) / 4
    assert net.figures == approx(
        {"chi_squared": chi_squared, "dof": 2, "probability": math.exp(-chi_squared / 2)}
    )


def test_an_inconsistent_lab_is_named_and_kept_until_the_user_says():
    results = [(10, 1), (11, 1), (20, 1), (9, 1)]
    kept = labs(*results).run()
    assert kept["net"].results["value"].value == approx(12.5)
    assert "likeliest culprit is C (row 3); without it χ² would be 2.00" in kept.warnings[0]
    for word in (3, "C"):
        without = labs(*results, exclude=[word]).run()
        deviation = without["net"].points[2]["deviation"]
        assert (deviation.value, deviation.u) == approx((10, math.sqrt(1 + 1 / 3)))
        assert (without.warnings, without["net"].figures["dof"]) == ([], 2)


def test_of_two_results_neither_can_be_blamed():
    assert "one of A (row 1), B (row 2)" in labs((10, 1), (20, 2)).run().warnings[0]


def test_a_table_may_mix_kinds_and_name_its_labs_in_several_words(tmp_path):
    text = "lab,quantity,value,U,k\n"
    text += "Lab one,A,49 mm^2,0.002 mm^2,2\nLab two,A,0.49001 cm^2,0.003 mm^2,3\n"
    text += "Lab one,lambda,1 ppm/MPa,0.2 ppm/MPa,2\nLab two,lambda,1.2e-12 1/Pa,0.2 ppm/MPa,2\n"
    built = job().stage("net", task="adjust", points=str(write(tmp_path / "labs.csv", text)))
    net = built.run()["net"]
    assert [result.value for result in net.results.values()] == approx(
        [49.0005e-6, 1.1e-12], rel=1e-9
    )
    assert [cell.unit for cell in net.points["deviation"]] == ["m^2", "m^2", "1/Pa", "1/Pa"]
    net = built.set("stages.net.exclude", ["Lab two"]).run()["net"]
    assert net.results["A"].value == approx(49e-6, rel=1e-9)


@seeded(25)
@given(st.integers(0, 2**32), st.integers(1, 3), st.integers(1, 4))
def test_it_is_the_textbooks_solution_and_never_worse_than_the_best_route(seed, count, spare):
    random, size = np.random.default_rng(seed), count + spare
    which = np.r_[np.arange(count), random.integers(count, size=spare)]
    scale = (10.0 ** random.integers(-14, 6, count))[which]
    mixing = random.normal(size=(size, size + 2))
    y, errors = 100 + random.normal(size=size), [ufloat(0, 1) for _ in range(size + 2)]
    points = [
        {"quantity": f"q{q}", "value": pbcore.quantity((value + row @ errors) * size, unit="Pa")}
        for q, value, row, size in zip(which, y, mixing, scale, strict=True)
    ]
    net = job().stage("net", task="adjust", points=points).run()["net"]
    X, weight = np.eye(count)[which], np.linalg.inv(mixing @ mixing.T)
    covariance = np.linalg.inv(X.T @ weight @ X)
    beta = covariance @ X.T @ weight @ y
    assert net.figures["chi_squared"] == approx((y - X @ beta) @ weight @ (y - X @ beta), abs=1e-6)
    for q, found in enumerate(net.results.values()):
        assert (found.value, found.u) == approx(scale[q] * np.r_[beta[q], covariance[q, q] ** 0.5])
        assert found.u <= scale[q] * np.linalg.norm(mixing[which == q], axis=1).min() * (1 + 1e-9)


def test_a_stated_correlation_counts():
    a, b = ({"value": f"{value} Pa", "u": "1 Pa"} for value in (10, 11))
    built = of("@quantities.a", "@quantities.b", a=a, b=b)
    net = built.correlation("quantities.a", "quantities.b", 0.5).run()["net"]
    assert (net.results["value"].u, net.figures["chi_squared"]) == approx((0.75**0.5, 1))


def test_a_result_given_twice_counts_once():
    a, b = ({"value": f"{value} Pa", "u": "1 Pa"} for value in (10, 12))
    net = of("@quantities.a", "@quantities.b", "@quantities.a", a=a, b=b).run()["net"]
    assert (net.results["value"].value, net.results["value"].u) == approx((11, 0.5**0.5))
    assert (net.figures["dof"], net.figures["chi_squared"]) == approx((1, 2))
    alone = of("@quantities.a", "@quantities.a", a=a).run()
    assert alone["net"].results["value"].u == approx(1)
    assert json.loads(pbcore.to_json(alone))["stages"]["net"]["points"][1]["en"] is None
    assert "nothing is adjusted" in alone.warnings[0]


@pytest.mark.parametrize(
    ("built", "words"),
    [
        (of("1 Pa", "2 Pa").set("stages.net.value", {"u": "1 Pa"}), "share all their errors, and"),
        (of("1 Pa", "2 Pa").set("stages.net.value", {"u": "10 %"}), "would seem exact"),
        (of("1 Pa", "2 kg").set("stages.net.value", {"u": "1 Pa"}), "different kinds"),
        (of({"value": "1 Pa", "u": "1 %"}, {"value": "1 kg", "u": "1 %"}), "(Pa, kg)"),
        (of({"value": "1 Pa", "u": "1 %"}, "1 Pa"), "point 2"),
        (labs((1, 1), (2, 1), exclude=["Z"]), "or one of: A, B"),
        (labs((1, 1), (2, 1), exclude=[1, 2]), "no result is left"),
        (labs((1, 1), (2, 1), quantity="a.b"), "with no dot"),
    ],
)
def test_mistakes_are_refused(built, words):
    assert words in refusal(built)


def test_only_results_of_one_quantity_need_one_reference_temperature():
    built = network().set("instruments.b3.reference_temperature", "23 degC")
    assert not any("reference conditions" in warning for warning in built.run().warnings)
    points = [{"value": "@stages.s1-2.area"}, {"value": "@stages.s1-3.area"}]
    assert "20 °C; 23 °C" in refusal(built.stage("net", task="adjust", points=points))


def test_the_adjusted_instrument_serves_later_stages_and_records(tmp_path):
    whole = use(network(), "@stages.net.b3").run()
    by_hand = network().instrument(
        "best",
        based_on="@stages.s1-3",
        area="@stages.net.b3",
        distortion="@stages.net.b3_distortion",
    )
    expected = pressure(use(by_hand, "best").run())
    assert {"instruments.b0.area", "instruments.b1.area"} <= rows(pressure(whole)).keys()
    assert expected.u < pressure(use(network(), "@stages.s1-3").run()).u

    pbcore.save_record(network().set("stages.net", None).run(), tmp_path / "routes.json")
    points = [
        {"quantity": row["quantity"], "value": f"@stages.{row['lab']}.{result}"}
        for row, result in zip(whole["net"].points, ["distortion", "area"] * 4, strict=True)
    ]
    net = job().records(tmp_path / "routes.json").stage("net", task="adjust", points=points)
    pbcore.save_record(net.run(), tmp_path / "net.json")
    without = net.set("stages.net.exclude", ["s1-3"]).run()["net"]
    assert list(without.points["used"]).count("left out") == 2
    schema = json.loads((ROOT / "pbcore" / "record.schema.json").read_text(encoding="utf-8"))
    jsonschema.validate(json.loads((tmp_path / "net.json").read_text()), schema)
    later = use(new_job("1 ppm").records(tmp_path / "net.json"), "@stages.net.b3").run()
    for found in (pressure(whole), pressure(later)):
        assert (found.value, found.u) == approx((expected.value, expected.u), rel=1e-10)
    assert 'from: "@stages.net.b2", "@stages.net.b3"' in refusal(use(network(), "@stages.net"))


def test_monte_carlo_runs_through_the_adjustment(tmp_path):
    built = job(write_example(tmp_path, "network"))
    result = built.evaluation(monte_carlo={"trials": 10_000, "seed": 1, "type_a": "normal"}).run()
    net = result["net"]
    for found in (*net.results.values(), *net.points["deviation"], pressure(result)):
        assert found.monte_carlo.u == approx(found.u, rel=0.03)


def test_monte_carlo_takes_a_result_that_nothing_tests():
    built = labs((10, 1), (11, 1), (5, 1)).set("stages.net.points.2.quantity", "lone")
    net = built.evaluation(monte_carlo={"trials": 5000, "seed": 1}).run()["net"]
    assert net.results["lone"].monte_carlo.u == approx(1, rel=0.05)
    assert net.points[2]["deviation"].monte_carlo.u == 0


def test_over_simulated_networks_the_intervals_cover_and_chi_squared_has_its_distribution():
    covered, probabilities = [], []
    for seed in range(40):
        built, truth = lab_network(4, 4, seed)
        net = built.run()["net"]
        probabilities.append(net.figures["probability"])
        covered += [
            abs(result.value - truth[name]) <= result.U for name, result in net.results.items()
        ]
        for table in (table for name, table in net.tables.items() if not name.startswith("pairs")):
            assert all(net.results[row["quantity"]].u <= row["u"] for row in table)
    assert 0.89 <= np.mean(covered) < 1
    assert stats.kstest(probabilities, "uniform").pvalue > 0.01


def test_the_report_shows_the_loops(tmp_path):
    pbcore.write_report(job(write_example(tmp_path, "network")).run(), tmp_path / "net.html")
    page = (tmp_path / "net.html").read_text(encoding="utf-8")
    assert "The loops of the chain" in page
    assert "Deviations from the adjusted values" in page


@pytest.mark.parametrize("unit", ["ppm", "%"])
def test_deviations_in_ppm_never_get_a_part_of_themselves_as_u(tmp_path, unit):
    def compared(heading):
        table = write(tmp_path / "labs.csv", f"lab,value{heading},u{heading}\nA,10,1\nB,12,1\n")
        return job().stage("net", task="adjust", points=str(table))

    assert "leave the unit out of both" in refusal(compared(f" [{unit}]"))
    mean = compared("").run()["net"].results["value"]
    assert (mean.value, mean.u) == approx((11, 0.5**0.5))


def test_the_plot_names_the_labs_and_one_route_left_gets_fitting_advice():
    result = labs((10, 1), (13, 2), exclude=["B"]).run()
    assert list(result["net"].plots[0].x.ticks) == [(1, "1 A"), (2, "2 B")]
    assert "add another" in result.warnings[0]


@seeded(15)
@given(st.lists(st.tuples(st.sampled_from("xyz"), st.sampled_from([0, 0, 1, 2])), min_size=1))
def test_groups_that_are_solved_apart_give_the_least_squares_of_the_whole(results):
    """Each result has an error of its own, and may have one of two shared ones."""
    shared = [0.0, ufloat(0, 0.7), ufloat(0, 2)]
    numbers = [ufloat(n % 3, 1 + n / 4) + shared[which] for n, (_, which) in enumerate(results)]
    points = [
        {"quantity": name, "value": pbcore.quantity(number, unit="Pa")}
        for (name, _), number in zip(results, numbers, strict=True)
    ]
    net = job().stage("net", task="adjust", points=points).run()["net"]
    design = np.array([[float(name == own) for own in net.results] for name, _ in results])
    weights, values = np.linalg.inv(covariance_matrix(numbers)), [number.n for number in numbers]
    covariance = np.linalg.inv(design.T @ weights @ design)
    best = covariance @ design.T @ weights @ values
    residuals = values - design @ best
    assert [own.value for own in net.results.values()] == approx(best, abs=1e-9)
    assert [own.u**2 for own in net.results.values()] == approx(np.diag(covariance))
    assert net.figures["chi_squared"] == approx(residuals @ weights @ residuals, abs=1e-9)
    assert net.figures["dof"] == len(results) - len(best)
