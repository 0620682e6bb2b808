"""Arithmetic on results, against `uncertainties` and against arithmetic by hand."""

import gc
import math
import pickle
import weakref

import numpy as np
import pytest
from helpers import approx, seeded
from hypothesis import given
from hypothesis import strategies as st
from uncertainties import ufloat

from pbcore import Estimates, propagate, quantity


@pytest.fixture(scope="module")
def pair():
    """1000 Pa and 2000 Pa with a common factor of u = 0.1 %. The first has 0.5 Pa of its own."""
    inputs = {"scale": quantity(1, u=1e-3), "own": quantity("0 Pa", u="0.5 Pa", dof=4)}
    return propagate(lambda scale, own: (1000 * scale + own, 2000 * scale), inputs, unit="Pa")


def test_a_common_error_cancels(pair):
    low, high = pair
    rest = 2 * low - high
    assert (rest.value, rest.unit, rest.u, rest.dof) == (0, "Pa", approx(1.0), approx(4))
    assert [row.input for row in rest.budget] == ["quantities.own"]


def test_a_ratio_has_no_unit(pair):
    low, high = pair
    ratio = low / high
    assert (ratio.value, ratio.unit, ratio.u) == (0.5, "1", approx(0.5 / 2000))


def test_uncertain_numbers_keep_the_correlation(pair):
    low, high = pair
    assert (high.ufloat - low.ufloat).std_dev == approx(math.hypot(1, 0.5))


def test_an_uncertain_number_that_went_in_is_the_one_that_comes_out():
    length = ufloat(2, 0.1)
    square = propagate(lambda a: a * a, {"a": quantity(length, unit="m")}, unit="m^2")
    assert square.u == approx(0.4)
    assert (square.ufloat - 4 * length).std_dev == approx(0, abs=1e-12)


def test_two_quantities_from_one_variable_stay_correlated():
    length = ufloat(2, 0.1)
    inputs = {"a": quantity(length, unit="m"), "b": quantity(3000 * length, unit="mm")}
    assert propagate(lambda a, b: b - a, inputs, unit="m").u == approx(0.2)


def test_an_estimate_is_an_input(pair):
    low, high = pair
    assert propagate(lambda a, b: b - a, {"a": low, "b": high}).u == approx(math.hypot(1, 0.5))


def test_a_pickled_estimate_is_still_the_same_one(pair):
    low, _ = pair
    copy = pickle.loads(pickle.dumps(low))
    assert (copy.u, (copy - low).u, (copy.ufloat - low.ufloat).std_dev) == (low.u, 0, 0)


def test_another_unit_and_a_format(pair):
    _, high = pair
    in_bar = high.to("mbar")
    assert (in_bar.value, in_bar.u, in_bar.unit) == (approx(20), approx(0.02), "mbar")
    assert (in_bar - high).u == approx(0, abs=1e-12)
    assert (f"{high:.1f}", f"{high:kPa}") == ("(2000.0 ± 4.0) Pa", "(2.0000 ± 0.0040) kPa")


def test_unlike_kinds_do_not_add(pair):
    low, high = pair
    with pytest.raises(ValueError, match="do not add up"):
        low + low / high
    with pytest.raises(ValueError, match="no unit for that"):
        low.to("kg")


def test_a_budget_goes_to_pandas(pair):
    frame = pair[0].budget.to_pandas().set_index("input")
    assert frame["contribution"].to_dict() == {
        "quantities.scale": approx(1),
        "quantities.own": approx(0.5),
    }


@pytest.mark.parametrize("function", [np.sqrt, np.exp, np.log, np.sin, np.arctan, np.tanh, np.fabs])
def test_numpy_in_a_model(function):
    slope = (function(0.7 + 1e-6) - function(0.7 - 1e-6)) / 2e-6
    result = propagate(lambda x: function(x), {"x": quantity(0.7, u=0.01)})
    assert (result.value, result.u) == (approx(function(0.7)), approx(0.01 * slope))


def test_what_a_model_cannot_do_is_explained():
    with pytest.raises(TypeError, match=r"pbcore\.maths"):
        propagate(lambda x: math.sqrt(x), {"x": quantity(0.7, u=0.01)})


def test_an_uncertain_number_from_outside_the_inputs_is_refused():
    stranger = ufloat(2, 0.1)
    with pytest.raises(ValueError, match="make it an input"):
        propagate(lambda x: x * stranger, {"x": quantity(0.7, u=0.01)})


@seeded(25)
@given(st.lists(st.floats(0.5, 9), min_size=3, max_size=3))
def test_any_expression_agrees_with_uncertainties(values):
    def expression(a, b, c):
        return (a * b - 2 / c) / (a + b) + (-a) ** 2 * c

    numbers = [ufloat(value, value / 50) for value in values]
    ours = expression(*(quantity(number).estimate for number in numbers))
    theirs = expression(*numbers)
    assert (ours.value, ours.u) == (approx(theirs.n, abs=1e-9), approx(theirs.s))


def test_numpy_functions_of_two_numbers():
    inputs = {"x": quantity(3, u=0.1), "y": quantity(4, u=0.1)}
    length, angle = propagate(lambda x, y: (np.hypot(x, y), np.arctan2(y, x)), inputs)
    assert (length.value, length.u) == approx((5, 0.1))
    assert (angle.value, angle.u) == approx((math.atan(4 / 3), 0.02))


def test_a_unit_that_would_mislead_is_refused(pair):
    warm, cold = (quantity(t, u=0.1, unit="degC").estimate for t in (21, 20))
    assert warm.to("degC").value == approx(21)
    with pytest.raises(ValueError, match="difference"):
        (warm - cold).to("degC")
    with pytest.raises(ValueError, match="neither gauge nor absolute"):
        pair[0].to("psia")


def rod(metres=2):
    return quantity(metres, u=0.1, unit="m", name="length").estimate


def test_an_uncertain_number_stays_correlated_while_others_come_and_go():
    first = 2 * rod().ufloat
    for metres in range(3, 40):
        assert rod(metres).ufloat.std_dev == approx(0.1)
        gc.collect(0)
    gc.collect()
    assert (first - rod().ufloat).std_dev == approx(0.1)
    assert quantity(first, unit="m").estimate.correlation(rod()) == approx(1)


def test_nothing_is_kept_of_a_result_once_its_uncertain_number_is_gone():
    estimate = rod(123)
    number, ledger = estimate.ufloat, weakref.ref(estimate.ledger)
    del estimate
    gc.collect()
    assert ledger() is not None
    del number
    gc.collect()
    assert ledger() is None


def test_a_pickled_uncertain_number_is_still_the_same_one():
    copy = pickle.loads(pickle.dumps(rod().ufloat))
    assert (quantity(copy, unit="m").estimate - rod()).u == approx(0, abs=1e-12)


def test_a_column_in_another_unit():
    items = [quantity(kelvins, u=0.1, unit="K").estimate for kelvins in (293.15, 303.15)]
    celsius = Estimates.of(items).to("degC")
    assert [*celsius.value, celsius[1].value] == approx([20, 30, 30])
    assert [*celsius.to("mK").U, celsius.to("mK")[0].U] == approx([200] * 3)
    with pytest.raises(ValueError, match="looks like a difference"):
        Estimates.of([items[0], items[1] - items[0]]).to("degC")


def test_each_item_of_a_column_converts_from_its_own_unit(pair):
    low, high = pair
    assert Estimates.of([low, high.to("bar")]).to("kPa").value == approx([1, 2])
    with pytest.raises(ValueError, match="no unit for that"):
        Estimates.of([low, rod()]).to("kPa")
