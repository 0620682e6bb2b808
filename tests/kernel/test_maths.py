import itertools
import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import approx, seeded
from hypothesis import given
from hypothesis import strategies as st
from uncertainties import ufloat

from pbcore import maths, physics, propagate, quantity
from pbcore._kernel.numbers.gradient import Gradient

FUNCTIONS = [
    (maths.exp, math.exp, math.exp),
    (maths.log, math.log, lambda x: 1 / x),
    (maths.sqrt, math.sqrt, lambda x: 0.5 / math.sqrt(x)),
    (maths.sin, math.sin, math.cos),
    (maths.cos, math.cos, lambda x: -math.sin(x)),
    (lambda x: maths.magnitude(-x), abs, lambda x: 1),
    (
        lambda x: 3 / x - x**3 + (2 - x) * x / (1 + x),
        lambda x: 3 / x - x**3 + (2 - x) * x / (1 + x),
        lambda x: -3 / x**2 - 3 * x**2 + 3 / (1 + x) ** 2 - 1,
    ),
    (
        lambda a: maths.solve(lambda x, a: x**3 - a, 1.0, a),
        lambda a: a ** (1 / 3),
        lambda a: a ** (-2 / 3) / 3,
    ),
]


@seeded()
@given(st.sampled_from(FUNCTIONS), st.floats(0.1, 5))
def test_each_function_serves_every_kind_of_number(functions, x):
    ours, value, slope = functions
    variable = ufloat(x, 0.1)
    uncertain, gradient = ours(variable), ours(Gradient(np.array([x]), {"x": 1.0}))
    assert [ours(x), ours(np.array([x]))[0], uncertain.n, gradient.value[0]] == approx(
        [value(x)] * 4, abs=1e-11
    )
    assert [uncertain.derivatives[variable], float(np.ravel(gradient.slopes["x"])[0])] == approx(
        [slope(x)] * 2, rel=1e-9, abs=1e-9
    )


def test_an_equation_without_a_root_is_an_error():
    with pytest.raises(ArithmeticError):
        maths.solve(lambda x, a: x * x + a, 0.3, 1.0)


@pytest.mark.parametrize("gas", ["nitrogen", "air", "helium", "argon"])
def test_gas_density_is_coolprops(gas):
    random = np.random.default_rng(0)
    pressures = np.r_[10 ** random.uniform(0, 8, 300), random.uniform(1e6, 110e6, 600)]
    temperatures = random.uniform(268.15, 333.15, 900)
    expected = PropsSI("D", "P", pressures, "T", temperatures, gas)
    np.testing.assert_allclose(
        physics.gas_density(gas, pressures, temperatures), expected, rtol=3e-4
    )


def test_gravity_by_hand():
    # 9.7803184 (1 + 5.3024e-3/2 − 5.9e-6) − 3.086e-6 × 100
    assert physics.site_gravity(math.pi / 4, 100.0) == approx(9.8058817, abs=5e-8)


@seeded()
@given(st.floats(1e3, 5e8), st.floats(-5e-12, 5e-12), st.floats(-1e-21, 1e-21))
def test_the_piston_equation_is_solved_at_the_pressure_itself(pressure, distortion, distortion2):
    force = pressure * 1e-5 * (1 + distortion * pressure + distortion2 * pressure**2)
    assert physics.piston_pressure(force, 1e-5, distortion, distortion2) == approx(
        pressure, rel=1e-14
    )


@pytest.mark.parametrize(
    ("tilt", "expected"),
    [(0.0, 1e-6 / math.sqrt(2)), (1e-9, 1e-6 / math.sqrt(2)), (2e-3, 2e-6), (-2e-3, 2e-6)],
)
def test_tilt_never_vanishes(tilt, expected):
    assert physics.tilt_factor(ufloat(tilt, 1e-3)).s == approx(expected, rel=1e-5)


@seeded(20)
@given(st.lists(st.floats(0.5, 9), min_size=1, max_size=6))
def test_running_totals_pass_on_every_derivative(values):
    def model(totals):
        return sum(part**2 / totals[-1] for part in totals)

    numbers = [ufloat(value, value / 50) for value in values]
    inputs = {f"x{n}": quantity(value, u=value / 50) for n, value in enumerate(values)}
    ours = propagate(lambda **named: model(maths.running_totals(named.values())), inputs)
    theirs = model(list(itertools.accumulate(numbers)))
    assert (ours.value, ours.u) == approx((theirs.n, theirs.s))
    assert model(maths.running_totals(numbers)).s == approx(theirs.s)
