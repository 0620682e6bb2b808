"""A table as plain columns, in which a result becomes its value, u, U and k."""

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from pbcore._kernel.budgets.estimates import Estimates
from pbcore._kernel.stages.result_tables import Column
from pbcore._kernel.units.parsing import parse_unit
from pbcore._kernel.units.vocabulary import Unit


@attrs.frozen
class FlatColumn:
    """An array of numbers in `unit`, or else words."""

    name: str
    unit: str
    values: Any


def flat_columns(column: Column, unit: Unit | None = None) -> Iterator[FlatColumn]:
    """The column in `unit`, or else in its SI unit."""
    name, values = column.name, column.values
    if not column.unit:
        yield FlatColumn(name, "", values)
        return
    text = unit.text if unit else column.unit
    text = "" if text == "1" else text
    unit = unit or parse_unit("1")
    numbers = values.value if isinstance(values, Estimates) else np.asarray(values, dtype=float)
    yield FlatColumn(name, text, _scaled(numbers - unit.offset if unit.offset else numbers, unit))
    if isinstance(values, Estimates):
        yield FlatColumn(f"{name}.u", text, _scaled(values.u, unit))
        yield FlatColumn(f"{name}.U", text, _scaled(values.U, unit))
        if np.any(values.cmc):
            yield FlatColumn(f"{name}.U_reported", text, _scaled(values.U_reported, unit))
        yield FlatColumn(f"{name}.k", "", values.k)


def _scaled(numbers: np.ndarray, unit: Unit) -> np.ndarray:
    """A long column in SI units is not copied."""
    return numbers if unit.factor == 1 else numbers / unit.factor
