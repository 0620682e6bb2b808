"""A `Budget` that other code worked out, where the outputs expect one of pbcore's."""

import math
from collections.abc import Collection

import attrs

from pbcore._kernel.budgets.budget import Budget, BudgetRows
from pbcore._kernel.budgets.coverage import coverage_of
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.settings import Settings
from pbcore._kernel.mistakes import refusal
from pbcore._kernel.quantities.identities import identity
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.sources import Source, Usage
from pbcore._kernel.units.parsing import parse_unit


@attrs.frozen(eq=False, slots=False)
class _Foreign(Estimate):
    """Its figures and rows are those `given`. What a budget does not tell is NaN."""

    given: Budget = attrs.field(kw_only=True, repr=False)

    @property
    def _scale(self) -> float:
        return parse_unit(self.given.unit).factor / parse_unit(self.unit).factor

    @property
    def U(self) -> float:
        """It need not be k times u: other software may have rounded it up."""
        return float(self.given.U) * self._scale

    @property
    def budget(self) -> BudgetRows:
        scale = self._scale
        return BudgetRows(
            attrs.evolve(
                row,
                contribution=row.contribution * scale,
                sensitivity=row.sensitivity and row.sensitivity * scale,
            )
            for row in self.given.budget
        )

    folded = budget

    def part(self, rows: Collection[str]) -> float:
        if not self.budget or any(row.type is None for row in self.budget):
            return math.nan
        return math.hypot(*(row.contribution for row in self.budget if row.identity in rows))

    def correlation(self, other: Estimate) -> float:
        return math.nan


def as_estimate(given: Budget) -> Estimate:
    """A foreign budget comes in SI units. In arithmetic it is one independent input."""
    if isinstance(given, Estimate):
        return given
    if not 0 <= float(given.U) < math.inf:
        raise refusal("U", f"found {given.U}; a finite number of at least 0 is needed")
    value, u, dof, k = map(float, (given.value, given.u, given.dof, given.k))
    name = identity("budget", value, u, [row.identity for row in given.budget])
    ledger = Ledger(
        {name: Source(name, name, "budget", dof=dof)},
        {name: Usage(value, u, given.unit, given.unit)},
    )
    settings = Settings(coverage=math.erf(k / math.sqrt(2)), k=k)
    figures = (value, given.unit, u, dof, k, coverage_of(dof, settings))
    return _Foreign(*figures, {name: u} if u else {}, ledger, {}, settings, given=given).in_si()
