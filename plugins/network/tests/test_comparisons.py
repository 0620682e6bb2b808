import math

import numpy as np
import pytest
from helpers import approx, job, refusal, seeded
from hypothesis import given
from hypothesis import strategies as st

import pbcore


def pascals(value, u):
    return {"value": f"{value} Pa", "u": f"{u} Pa"}


def labs(*results, **keys):
    points = [{"lab": "ABCDEF"[n], "value": pascals(*each)} for n, each in enumerate(results)]
    return job().stage("net", task="adjust", points=points, **keys)


@seeded(10)
@given(st.lists(st.tuples(st.integers(90, 110), st.integers(1, 9)), min_size=2, max_size=6))
def test_a_plain_mean_and_the_pairs_follow_their_formulas(results):
    net = labs(*results, reference_value="mean").run()["net"]
    (values, u), n = np.array(results, dtype=float).T, len(results)
    assert net.results["value"].value == approx(values.mean())
    assert net.points["deviation"].u == approx(np.sqrt((1 - 2 / n) * u**2 + sum(u**2) / n**2))
    pairs = net.tables["pairs"]
    assert (len(pairs), pairs[0]["first"], pairs[0]["second"]) == (n * (n - 1) / 2, "A", "B")
    en = (values[0] - values[1]) / (2 * math.hypot(u[0], u[1]))
    assert pairs[0]["en"] == approx(en, rel=1e-4)


def test_a_mean_is_without_the_excluded():
    net = labs((10, 1), (12, 3), (40, 1), reference_value="mean", exclude=["C"]).run()["net"]
    assert net.results["value"].value == approx(11)


def test_one_lab_is_tested_against_a_stated_value_without_a_warning():
    result = labs((110, 3), reference_value=pascals(100, 4)).run()
    assert result["net"].points["en"][0] == approx(1, rel=1e-4)
    assert not result.warnings


def test_each_quantity_has_its_own_stated_value():
    points = [
        {"quantity": name, "value": pascals(value, 3), "reference_value": pascals(stated, 4)}
        for name, value, stated in [("low", 110, 100), ("low", 95, 100), ("high", 220, 200)]
    ]
    net = job().stage("net", task="adjust", points=points).run()["net"]
    assert net.points["en"] == approx([1, -0.5, 2], rel=1e-4)
    points[1]["reference_value"] = pascals(101, 4)
    assert "differs between" in refusal(job().stage("net", task="adjust", points=points))


@pytest.mark.parametrize(("stated", "words"), [("median", "weighted-mean"), ("1 kg", "own kind")])
def test_an_unfit_reference_value_is_refused(stated, words):
    assert words in refusal(labs((10, 1), (12, 3), reference_value=stated))


@pytest.mark.parametrize("by_record", [False, True])
def test_en_is_by_the_reported_uncertainty(tmp_path, by_record):
    """Each U of 2 Pa is reported as 6 Pa or 8 Pa, so their difference has 10 Pa."""
    built = job()
    for name, reading, cmc in [("a", 1005, 6), ("b", 1000, 8)]:
        built.instrument(name, model="reference-gauge", mode="gauge", terms={"e": {"u": "1 Pa"}})
        keys = {"reading": f"{reading} Pa", "cmc": f"{cmc} Pa"}
        built.stage(name, task="pressure", instrument=name, **keys)
    if by_record:
        pbcore.save_record(built.run(), tmp_path / "labs.json")
        built = job().records(tmp_path / "labs.json")
    a, b = (f"@stages.{name}.points.0.pressure" for name in "ab")
    built.stage("two", task="compare", first=a, second=b)
    built.stage("net", task="adjust", points=[{"value": a}, {"value": b}])
    built.stage("test", task="adjust", reference_value=b, points=[{"value": a}])
    result = built.run()
    assert result["two"].figures == approx({"en": 0.5, "en_calculated": 5 / 8**0.5}, rel=1e-4)
    assert result["net"].points["en"] == approx([0.5, -0.5], rel=1e-4)
    assert result["net"].tables["pairs"]["en"] == approx([0.5], rel=1e-4)
    assert result["test"].points["en"] == approx([0.5], rel=1e-4)


@pytest.mark.parametrize(
    ("second", "stated", "expected"),
    [(200, 101, ["shared-reference-value"]), (102, 101, []), (200, 0, [])],
)
def test_one_stated_value_for_quantities_that_differ_is_doubted(second, stated, expected):
    points = [
        {"quantity": name, "value": pascals(value, 1)}
        for name, value in [("low", 100), ("high", second)]
    ]
    built = job().stage("net", task="adjust", points=points, reference_value=pascals(stated, 100))
    assert [finding.code for finding in built.run().findings] == expected
