"""Functions for models. Each works on floats, on uncertain numbers and on arrays alike.

A model uses `+ - * / **` and these. It never compares or branches on a number, except through
`is_zero` or `nominal`.
"""

from pbcore._kernel.numbers.functions import (
    Number,
    cos,
    exp,
    interpolate,
    is_zero,
    linearised,
    log,
    magnitude,
    nominal,
    polynomial,
    running_totals,
    sin,
    solve,
    sqrt,
    total,
)

__all__ = [
    "Number",
    "cos",
    "exp",
    "interpolate",
    "is_zero",
    "linearised",
    "log",
    "magnitude",
    "nominal",
    "polynomial",
    "running_totals",
    "sin",
    "solve",
    "sqrt",
    "total",
]
