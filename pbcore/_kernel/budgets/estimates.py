"""A column of results."""

import functools
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any, overload

import attrs
import numpy as np

from pbcore._kernel.budgets.budget import Budget
from pbcore._kernel.budgets.estimate import Estimate, converted
from pbcore._kernel.budgets.foreign_budget import as_estimate


@attrs.frozen(eq=False, repr=False, slots=False)
class Estimates(Sequence[Estimate]):
    """A column of results. Its figures are at hand as arrays; an item has its budget too.

    Each array is a copy, which a script may change without changing the column.
    Arithmetic works item by item, with another column, an array, one estimate or a number.
    """

    __array_ufunc__ = None  # An array on the left hands the operation over to this class.

    _value: np.ndarray
    _u: np.ndarray
    _dof: np.ndarray
    _k: np.ndarray
    _item: Callable[[int], Estimate]
    cmc: np.ndarray | float = 0.0
    floor: Sequence[str] | str = "CMC"
    _has_one_unit: bool = True
    _expanded: np.ndarray | None = None
    """The items' own U, since that of a foreign budget need not be k times u."""

    @classmethod
    def of(cls, items: Sequence[Budget]) -> "Estimates":
        estimates = list(map(as_estimate, items))
        figures = [(e.value, e.u, e.dof, e.k, e.cmc, e.U) for e in estimates]
        value, u, dof, k, cmc, expanded = np.array(figures).T
        floor, has_one_unit = [e.floor for e in estimates], len({e.unit for e in estimates}) == 1
        return cls(value, u, dof, k, estimates.__getitem__, cmc, floor, has_one_unit, expanded)

    @property
    def value(self) -> np.ndarray:
        return np.array(self._value)

    @property
    def u(self) -> np.ndarray:
        return np.array(self._u)

    @property
    def dof(self) -> np.ndarray:
        return np.array(self._dof)

    @property
    def k(self) -> np.ndarray:
        return np.array(self._k)

    @property
    def U(self) -> np.ndarray:
        return np.array(self._k * self._u if self._expanded is None else self._expanded)

    @property
    def U_reported(self) -> np.ndarray:
        return np.asarray(np.maximum(self.U, self.cmc))

    @property
    def raised_to(self) -> np.ndarray:
        """For each item, the name of the floor that is reported in place of its U, or no text."""
        return np.where(self.cmc > self.U, self.floor, "")

    @property
    def coverages(self) -> tuple[float, float]:
        """The least and the greatest coverage, which differ if k is fixed."""
        ends = (self._item(int(extreme(self.dof))) for extreme in (np.argmin, np.argmax))
        low, high = sorted(estimate.coverage for estimate in ends)
        return low, high

    @property
    def highest(self) -> int:
        """The index of the value of the greatest magnitude."""
        return int(np.argmax(abs(self.value)))

    def __len__(self) -> int:
        return len(self._value)

    def __iter__(self) -> Iterator[Estimate]:
        return map(self._item, range(len(self)))

    @overload
    def __getitem__(self, index: int) -> Estimate: ...
    @overload
    def __getitem__(self, index: slice) -> list[Estimate]: ...
    def __getitem__(self, index: int | slice) -> Estimate | list[Estimate]:
        chosen = range(len(self))[index]
        return (
            [self._item(each) for each in chosen]
            if isinstance(chosen, range)
            else self._item(chosen)
        )

    def __repr__(self) -> str:
        return f"<{len(self)} estimates>"

    @property
    def ufloat(self) -> np.ndarray:
        """An array of `uncertainties` numbers in SI units."""
        return np.array([estimate.ufloat for estimate in self], dtype=object)

    def to(self, unit: str) -> "Estimates":
        if not self._has_one_unit:
            return Estimates.of([estimate.to(unit) for estimate in self])
        value, scale = converted(self.value, self[0].unit, unit)
        item = functools.partial(self._item_in, unit)
        u, cmc, expanded = self._u * scale, self.cmc * scale, self.U * scale
        return attrs.evolve(self, value=value, u=u, item=item, cmc=cmc, expanded=expanded)

    def _item_in(self, unit: str, index: int) -> Estimate:
        return self._item(index).to(unit)

    def _with(self, other: Any, operation: Callable[[Any, Any], Estimate]) -> "Estimates":
        others = other if isinstance(other, Sequence | np.ndarray) else [other] * len(self)
        return Estimates.of([operation(*pair) for pair in zip(self, others, strict=True)])

    def __add__(self, other: Any) -> "Estimates":
        return self._with(other, operator.add)

    def __sub__(self, other: Any) -> "Estimates":
        return self._with(other, operator.sub)

    def __rsub__(self, other: Any) -> "Estimates":
        return self._with(other, lambda item, first: first - item)

    def __mul__(self, other: Any) -> "Estimates":
        return self._with(other, operator.mul)

    def __truediv__(self, other: Any) -> "Estimates":
        return self._with(other, operator.truediv)

    def __rtruediv__(self, other: Any) -> "Estimates":
        return self._with(other, lambda item, first: first / item)

    __radd__ = __add__
    __rmul__ = __mul__
