"""One result with its uncertainty."""

import functools
import itertools
import math
import numbers
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from pbcore._kernel.budgets.budget import BudgetRows, budget_rows
from pbcore._kernel.budgets.coverage import combine, coverage_of
from pbcore._kernel.budgets.display import Displayed, printing
from pbcore._kernel.budgets.namesakes import warn_of_namesakes
from pbcore._kernel.budgets.settings import Settings
from pbcore._kernel.budgets.simulated import MonteCarlo
from pbcore._kernel.findings import Finding
from pbcore._kernel.numbers import uncertain
from pbcore._kernel.quantities import traceability
from pbcore._kernel.quantities.holds_for import ANY, HoldsFor
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.links import NO_LINK, Link
from pbcore._kernel.quantities.papers import Standard
from pbcore._kernel.quantities.sources import Usage
from pbcore._kernel.quantities.variables import VARIABLES
from pbcore._kernel.units.parsing import is_si, kind_of, parse_unit, si_name
from pbcore._kernel.units.vocabulary import Dimension, multiplied

_LEAST_TEMPERATURE = 150.0


@attrs.frozen(eq=False, slots=False)
class Estimate(Displayed):
    """Implements `Budget`. `coverage` is the probability that `U` covers.

    Its `unit` is an SI unit, unless it came from `to`. Estimates add, subtract, multiply and
    divide, with their correlations, and give an estimate in SI units.
    """

    __array_ufunc__ = None  # A NumPy number on the left hands the operation over to this class.

    value: float
    unit: str
    u: float
    dof: float
    k: float
    coverage: float = attrs.field(repr=False)
    dependence: Mapping[str, float] = attrs.field(repr=False)
    ledger: Ledger = attrs.field(repr=False)
    usages: Mapping[str, Usage] = attrs.field(repr=False)
    settings: Settings = attrs.field(repr=False)
    monte_carlo: MonteCarlo | None = attrs.field(default=None, repr=False)
    cmc: float = attrs.field(default=0.0, repr=False)
    """The least expanded uncertainty that the lab may state for it; 0 if there is none."""
    floor: str = attrs.field(default="CMC", repr=False)
    """What outputs call `cmc`, which a task may raise to a least U of its own."""
    holds_for: HoldsFor = attrs.field(default=ANY, repr=False)
    link: Link = attrs.field(default=NO_LINK, repr=False)
    """Which output of which stage it is; empty if a script worked it out."""
    stages: tuple[str, ...] = attrs.field(default=(), repr=False)
    """The identities of the stages that it comes from. Its ledger has the chain behind them."""

    @classmethod
    def of(
        cls,
        value: float,
        unit: str,
        dependence: Mapping[str, float],
        ledger: Ledger,
        usages: Mapping[str, Usage],
        settings: Settings,
    ) -> "Estimate":
        """The estimate that has this signed contribution from each source."""
        u, dof, k = map(float, combine(dependence, ledger, settings))
        coverage = coverage_of(dof, settings)
        return cls(value, unit, u, dof, k, coverage, dependence, ledger, usages, settings)

    @classmethod
    def of_number(cls, number: Any, unit: str, name: str, settings: Settings) -> "Estimate":
        """From a plain number or an `uncertainties` number, whose new variables take `name`."""
        ledger = Ledger()
        if not uncertain.is_uncertain(number):
            return cls.of(float(number), unit, {}, ledger, {}, settings)
        dependence = VARIABLES.dependence(number, name, parse_unit(unit), ledger)
        estimate = cls.of(uncertain.value_of(number), unit, dependence, ledger, {}, settings)
        return _made_of(uncertain.labels_of(number), estimate)

    @property
    def U(self) -> float:
        return self.k * self.u

    @property
    def U_reported(self) -> float:
        """The larger of `U` and the lab's CMC: what certificates state and verdicts use."""
        return max(self.U, self.cmc)

    @functools.cached_property
    def budget(self) -> BudgetRows:
        """One row for each original input, however far up the chain."""
        return budget_rows(self.dependence, self.ledger, self.usages, fold=False)

    @functools.cached_property
    def folded(self) -> BudgetRows:
        """The stage's own inputs, and one row for each earlier stage."""
        return budget_rows(self.dependence, self.ledger, self.usages, fold=True)

    @property
    def u_a(self) -> float:
        """The part of `u` from type A evaluations."""
        return self.part({row.identity for row in self.budget if row.type == "A"})

    @property
    def u_b(self) -> float:
        return self.part({row.identity for row in self.budget if row.type == "B"})

    @property
    def ufloat(self) -> Any:
        """An `uncertainties` number, correlated with every other result's.

        It is in SI units, even after `to`.
        """
        si = self.in_si()
        number = VARIABLES.number(si.value, si.dependence, si.ledger)
        return uncertain.labelled(number, si)

    @property
    def standards(self) -> list[Standard]:
        """Those that it rests on, as a stage's result lists them."""
        chain = self.ledger.chain
        stages = (stage for stage in self.stages if stage in chain)
        return traceability.distinct(
            each for stage in stages for each in traceability.standards_behind(stage, chain)
        )

    @property
    def doubts(self) -> list[Finding]:
        """Those of all that it rests on, accepted ones too."""
        return traceability.doubts_behind(self.stages, self.ledger.chain)

    def part(self, rows: Collection[str]) -> float:
        """The standard uncertainty that the rows with these identities make together."""
        sources = self.ledger.sources
        chosen = [source for source in self.dependence if sources[source].group in rows]
        return self.ledger.u({source: self.dependence[source] for source in chosen})

    def correlation(self, other: "Estimate") -> float:
        """The correlation coefficient with another result."""
        if type(self) is Estimate and type(other) is not Estimate:  # A foreign budget.
            return other.correlation(self)
        if not (self.u and other.u):
            return 0.0
        ledger, (first, second) = _in_one_ledger([self, other])
        return float(np.clip(ledger.covariance(first, second) / self.u / other.u, -1, 1))

    def to(self, unit: str) -> "Estimate":
        """The same estimate in another unit, such as "psi"."""
        value, scale = converted(self.value, self.unit, unit)
        return attrs.evolve(
            self,
            value=value,
            unit=parse_unit(unit).text,
            u=self.u * scale,
            cmc=self.cmc * scale,
            dependence={source: slope * scale for source, slope in self.dependence.items()},
            monte_carlo=None,
        )

    def holding_for(self, **conditions: Any) -> "Estimate":
        """The same estimate, once a script has converted it to other conditions, in SI units."""
        changed: dict[str, Any] = {"words": ""} | conditions
        return attrs.evolve(self, holds_for=attrs.evolve(self.holds_for, **changed))

    def in_si(self) -> "Estimate":
        unit = parse_unit(self.unit)
        return self if is_si(unit) else self.to(si_name(unit.dimension))

    def __format__(self, spec: str) -> str:
        """With a format such as ".3f", or a unit such as "kPa": the value ± U, on one line."""
        return str(printing().as_line(self, spec)) if spec else str(self)

    def __add__(self, other: Any) -> "Estimate":
        return self._sum(other, 1.0)

    def __sub__(self, other: Any) -> "Estimate":
        return self._sum(other, -1.0)

    def __rsub__(self, other: Any) -> "Estimate":
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> "Estimate":
        return self._product(other, 1)

    def __truediv__(self, other: Any) -> "Estimate":
        return self._product(other, -1)

    def __rtruediv__(self, other: Any) -> "Estimate":
        return (self**-1).__mul__(other)

    def __neg__(self) -> "Estimate":
        return self * -1.0

    def __abs__(self) -> "Estimate":
        return self * math.copysign(1.0, self.in_si().value)

    def __pow__(self, power: float) -> "Estimate":
        si = self.in_si()
        powers = [power * each for each in _dimension(si)]
        if any(each != round(each) for each in powers):
            raise ValueError(f"{kind_of(_dimension(si))} has no power {power:g} with a unit")
        slope = power * si.value ** (power - 1)
        return _function(si.value**power, tuple(map(round, powers)), (si, slope))

    __radd__ = __add__
    __rmul__ = __mul__

    def _sum(self, other: Any, sign: float) -> "Estimate":
        si, addend = self.in_si(), self._operand(other)
        if addend is None:
            return NotImplemented  # type: ignore[no-any-return]
        is_nothing = isinstance(other, numbers.Real) and other == 0  # As `sum` begins with.
        if _dimension(si) != _dimension(addend) and not is_nothing:
            kinds = " and ".join(kind_of(_dimension(each)) for each in (si, addend))
            raise ValueError(f"{kinds} do not add up; give both as estimates of one kind")
        return _function(si.value + sign * addend.value, _dimension(si), (si, 1.0), (addend, sign))

    def _product(self, other: Any, power: int) -> "Estimate":
        si, factor = self.in_si(), self._operand(other)
        if factor is None:
            return NotImplemented  # type: ignore[no-any-return]
        dimension = multiplied(_dimension(si), _dimension(factor), power)
        if power > 0:
            return _function(
                si.value * factor.value, dimension, (si, factor.value), (factor, si.value)
            )
        ratio = si.value / factor.value
        return _function(ratio, dimension, (si, 1 / factor.value), (factor, -ratio / factor.value))

    def _operand(self, other: Any) -> "Estimate | None":
        if isinstance(other, numbers.Real) or uncertain.is_uncertain(other):
            return Estimate.of_number(other, "1", "number", self.settings)
        return other.in_si() if isinstance(other, Estimate) else None


def converted(values: Any, old_unit: str, unit: str) -> tuple[Any, float]:
    """A value or an array in another unit, and the factor for its uncertainty."""
    old, new = parse_unit(old_unit), parse_unit(unit)
    if old.dimension != new.dimension:
        raise ValueError(f'this is {kind_of(old.dimension)}, and "{unit}" is no unit for that')
    if new.sense:
        raise ValueError(f'an estimate is neither gauge nor absolute; leave that out of "{unit}"')
    if new.offset and np.any(abs(values * old.factor + old.offset) < _LEAST_TEMPERATURE):
        raise ValueError(f'this looks like a difference, and "{unit}" would shift it; use "K"')
    scale = old.factor / new.factor
    return values * scale + (old.offset - new.offset) / new.factor, scale


def _function(value: float, dimension: Dimension, *arguments: tuple[Estimate, float]) -> Estimate:
    """A function of some estimates, given its value and its derivative by each."""
    estimates, derivatives = zip(*arguments, strict=True)
    warn_of_namesakes(estimates, stacklevel=4)
    ledger, dependences = _in_one_ledger(estimates)
    slopes: dict[str, float] = {}
    for dependence, derivative in zip(dependences, derivatives, strict=True):
        for source, slope in dependence.items():
            slopes[source] = slopes.get(source, 0.0) + derivative * slope
    slopes = {source: slope for source, slope in slopes.items() if slope}
    usages = {key: usage for each in reversed(estimates) for key, usage in each.usages.items()}
    result = Estimate.of(value, si_name(dimension), slopes, ledger, usages, estimates[0].settings)
    return _made_of(estimates, result)


def _made_of(parts: Sequence[Estimate], result: Estimate) -> Estimate:
    """The result, resting on all that its parts do, and holding for what those of its kind do."""
    if not any(part.stages for part in parts):
        return result
    stages = (result.ledger.adopt_stages(part.stages, part.ledger) for part in parts)
    alike = [part.holds_for for part in parts if _dimension(part) == _dimension(result)]
    return attrs.evolve(
        result,
        stages=tuple(dict.fromkeys(itertools.chain(*stages))),
        holds_for=HoldsFor.derived(alike, si_name(_dimension(result))),
    )


def _in_one_ledger(estimates: Sequence[Estimate]) -> tuple[Ledger, list[Mapping[str, float]]]:
    """A ledger that has the sources of them all, and the dependence of each on those."""
    first = estimates[0].ledger
    if all(each.ledger is first or not (each.dependence or each.stages) for each in estimates):
        return first, [each.dependence for each in estimates]
    ledger = Ledger()
    return ledger, [ledger.adopt(each.dependence, each.ledger) for each in estimates]


def _dimension(estimate: Estimate) -> Dimension:
    return parse_unit(estimate.unit).dimension
