"""Arrays that carry their derivatives, so that a long table gets all its budgets at once."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

_SLOPES: dict[str, Callable[[Any], Any]] = {
    "exp": np.exp,
    "expm1": np.exp,
    "log": lambda x: 1 / x,
    "log10": lambda x: 1 / (x * np.log(10)),
    "log2": lambda x: 1 / (x * np.log(2)),
    "log1p": lambda x: 1 / (1 + x),
    "sqrt": lambda x: 0.5 / np.sqrt(x),
    "cbrt": lambda x: 1 / (3 * np.cbrt(x) ** 2),
    "square": lambda x: 2 * x,
    "sin": np.cos,
    "cos": lambda x: -np.sin(x),
    "tan": lambda x: 1 / np.cos(x) ** 2,
    "arcsin": lambda x: 1 / np.sqrt(1 - x**2),
    "arccos": lambda x: -1 / np.sqrt(1 - x**2),
    "arctan": lambda x: 1 / (1 + x**2),
    "sinh": np.cosh,
    "cosh": np.sinh,
    "tanh": lambda x: 1 / np.cosh(x) ** 2,
    "radians": lambda x: np.pi / 180,
    "deg2rad": lambda x: np.pi / 180,
    "degrees": lambda x: 180 / np.pi,
    "rad2deg": lambda x: 180 / np.pi,
    # At zero the slope is taken as 1, so that no uncertainty vanishes.
    "absolute": lambda x: np.copysign(1.0, x),
    "fabs": lambda x: np.copysign(1.0, x),
}
"""The derivative of each of NumPy's functions of one number."""

_OPERATORS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negative": operator.neg,
    "reciprocal": lambda x: 1 / x,
    "hypot": lambda x, y: (x * x + y * y) ** 0.5,
    "arctan2": lambda y, x: _angle(y, x),
}


def _angle(y: "Gradient", x: Any) -> Any:
    at_x = x.value if isinstance(x, Gradient) else x
    return np.arctan2(y.value, at_x) + (y * at_x - y.value * x) / (at_x**2 + y.value**2)


def slope_of(function: np.ufunc, at: Any) -> Any:
    return _SLOPES[function.__name__](at)


class Gradient:
    """A value with its derivative by each source of error. Both may be arrays."""

    __slots__ = ("slopes", "value")

    def __init__(self, value: Any, slopes: dict[str, Any]) -> None:
        self.value = value
        self.slopes = slopes

    @property
    def spread(self) -> Any:
        """The standard uncertainty, were the sources independent."""
        return sum(slope**2 for slope in self.slopes.values()) ** 0.5

    def chained(self, value: Any, slope: Any) -> "Gradient":
        """A function of this number, given its value and its slope here."""
        slope = self._taken(slope)
        return type(self)(
            value, {source: slope * inner_slope for source, inner_slope in self.slopes.items()}
        )

    def _chained_with(self, other: "Gradient", value: Any, slope: Any, other_slope: Any) -> Any:
        """A function of this number and another, given its value and its slope by each."""
        joint, other_slope = self.chained(value, slope), self._taken(other_slope)
        slopes = joint.slopes
        for source, inner_slope in other.slopes.items():
            part = other_slope * inner_slope
            slopes[source] = slopes[source] + part if source in slopes else part
        return joint

    @staticmethod
    def _taken(slope: Any) -> Any:
        """A slope as it enters the chain rule."""
        return slope

    def __array_ufunc__(self, function: np.ufunc, method: str, *numbers: Any, **keys: Any) -> Any:
        name = function.__name__
        if method != "__call__" or keys:
            return NotImplemented
        if name in _SLOPES:
            return self.chained(function(self.value), slope_of(function, self.value))
        if name not in _OPERATORS:
            return NotImplemented
        first, *others = numbers
        if not isinstance(first, Gradient):  # Or an array on the left would come here again.
            first = type(self)(first, {})
        return _OPERATORS[name](first, *others)

    def __add__(self, other: Any) -> "Gradient":
        if not isinstance(other, Gradient):
            return type(self)(self.value + other, self.slopes)
        slopes = dict(self.slopes)
        for source, slope in other.slopes.items():
            slopes[source] = slopes[source] + slope if source in slopes else slope
        return type(self)(self.value + other.value, slopes)

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, Gradient):
            return self.chained(self.value * other, other)
        return self._chained_with(other, self.value * other.value, other.value, self.value)

    def __truediv__(self, other: Any) -> Any:
        if not isinstance(other, Gradient):
            return self.chained(self.value / other, 1 / other)
        quotient = self.value / other.value
        return self._chained_with(other, quotient, 1 / other.value, -quotient / other.value)

    def __rtruediv__(self, other: Any) -> "Gradient":
        quotient = other / self.value
        return self.chained(quotient, -quotient / self.value)

    def __pow__(self, power: Any) -> Any:
        if not isinstance(power, Gradient):
            slope = power * self.value ** (power - 1) if np.any(power) else 0.0
            return self.chained(self.value**power, slope)
        raised = self**power.value
        return raised + power.chained(0.0, raised.value * np.log(self.value))

    def __rpow__(self, base: Any) -> "Gradient":
        raised = base**self.value
        return self.chained(raised, raised * np.log(base))

    def __abs__(self) -> "Gradient":
        return self.chained(abs(self.value), slope_of(np.absolute, self.value))

    def __neg__(self) -> Any:
        return self * -1.0

    def __pos__(self) -> "Gradient":
        return self

    def __sub__(self, other: Any) -> Any:
        if not isinstance(other, Gradient):
            return type(self)(self.value - other, self.slopes)
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__
