"""The functions that `pbcore.maths` offers: each takes every kind of number."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from pbcore._kernel.numbers import uncertain
from pbcore._kernel.numbers.gradient import Gradient, slope_of

Number: TypeAlias = Any
"""A float, an uncertain number or an array, in SI units."""

_PLAIN = (float, int)
_MOST_STEPS = 50
_CONVERGED = 1e-11


def nominal(number: Number) -> Number:
    """The value without its derivatives. A float or an array is returned as it is."""
    if isinstance(number, Gradient):
        return number.value
    return uncertain.value_of(number) if uncertain.is_uncertain(number) else number


def is_zero(number: Number) -> bool:
    """Whether the number is exactly zero, at every point and with no uncertainty."""
    if isinstance(number, _PLAIN):
        return number == 0
    return isinstance(number, np.ndarray) and not (number[:1].any() or number.any())


def _plain(value: Number) -> Number:
    return float(value) if isinstance(value, np.generic) else value


def _apply(function: np.ufunc, number: Number) -> Number:
    at = nominal(number)
    value = _plain(function(at))
    return value if at is number else value + _plain(slope_of(function, at)) * (number - at)


def exp(number: Number) -> Number:
    return _apply(np.exp, number)


def log(number: Number) -> Number:
    return _apply(np.log, number)


def sqrt(number: Number) -> Number:
    return _apply(np.sqrt, number)


def sin(number: Number) -> Number:
    return _apply(np.sin, number)


def cos(number: Number) -> Number:
    return _apply(np.cos, number)


def magnitude(number: Number) -> Number:
    """The absolute value. At zero its slope is taken as 1, so that no uncertainty vanishes."""
    return _apply(np.absolute, number)


def total(numbers: Iterable[Number]) -> Number:
    """The sum. Use it for a sum that is used again and again, as in a fit: it stays cheap."""
    terms = iter(numbers)
    return uncertain.settle(sum(terms, next(terms, 0.0)))


def running_totals(numbers: Iterable[Number]) -> list[Number]:
    """The first number, the sum of the first two, and so on. However many, each is cheap to use.

    >>> running_totals([1, 2, 3])
    [1, 3, 6]
    """
    return list(itertools.accumulate(numbers, lambda so_far, new: uncertain.as_step(so_far + new)))


def polynomial(coefficients: Sequence[Number], x: Number) -> Number:
    """c₀ + c₁ x + c₂ x² + …

    >>> polynomial([1, 2, 3], 10)
    321
    """
    result: Number = 0.0
    for coefficient in reversed(coefficients):
        result = coefficient if is_zero(result) else coefficient + result * x
    return result


def solve(residual: Callable[..., Number], guess: Number, *parameters: Number) -> Number:
    """The x near `guess` at which `residual(x, *parameters)` is zero.

    Pass every uncertain number as a parameter. The root is found on nominal values; one last
    Newton step on the numbers themselves gives it the right derivatives.

    >>> round(solve(lambda x, a: x * x - a, 1.0, 2.0), 12)
    1.414213562373
    """
    root = nominal(guess)
    values = [nominal(parameter) for parameter in parameters]
    plain = all(value is parameter for value, parameter in zip(values, parameters, strict=True))
    for _ in range(_MOST_STEPS):
        miss = residual(Gradient(root, {"root": 1.0}), *values)
        slope = miss.slopes["root"]
        step = miss.value / slope
        is_close = abs(step) <= _CONVERGED * abs(root)
        if is_close.all() if isinstance(is_close, np.ndarray) else is_close:
            return root - (step if plain else residual(root, *parameters) / slope)
        root = root - step
    raise ArithmeticError("an equation of the model has no solution near these values")


class _Variable(Gradient):
    """Its slopes are derivatives and no uncertainties."""

    __slots__ = ()
    spread = 0.0


def linearised(
    function: Callable[[list[Number]], Number], at: Sequence[float]
) -> tuple[Number, list[Number]]:
    """The value of a function of several plain numbers, and its derivative by each of them.

    >>> linearised(lambda x: x[0] * x[1], [2.0, 5.0])
    (10.0, [5.0, 2.0])
    """
    names = [str(index) for index in range(len(at))]
    found = function([_Variable(value, {name: 1.0}) for name, value in zip(names, at, strict=True)])
    slopes = found.slopes if isinstance(found, Gradient) else {}
    return nominal(found), [slopes.get(name, 0.0) for name in names]


def interpolate(x: Number, xs: Sequence[float], ys: Sequence[Number]) -> Number:
    """The value at `x` of straight lines through the points. Beyond them the end values hold.

    `xs` are two or more plain values in rising order. `x` and `ys` may be numbers of any kind.

    >>> interpolate(25.0, [0, 20, 40], [0.0, 4.0, -8.0])
    1.0
    """
    knots, at = np.asarray(xs, dtype=float), nominal(x)
    if len(knots) < 2 or len(knots) != len(ys) or np.any(np.diff(knots) <= 0):
        raise ValueError("interpolation needs two or more points, in rising order")
    left = np.clip(np.searchsorted(knots, at) - 1, 0, len(knots) - 2)
    nearest = np.clip(at, knots[0], knots[-1])
    width = knots[left + 1] - knots[left]
    fraction = _as_number((nearest - knots[left]) / width) + _as_number((nearest == at) / width) * (
        x - at
    )
    parts = []
    for index in np.unique(left).tolist():
        line = ys[index] + (ys[index + 1] - ys[index]) * fraction
        is_here = _as_number(1.0 * (left == index))
        parts.append(line if is_zero(is_here - 1) else line * is_here)
    return total(parts)


def _as_number(values: Number) -> Number:
    return values if np.ndim(values) else float(values)
