"""The rows of an uncertainty budget."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

import attrs

from pbcore._kernel.budgets.display import printing
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.sources import Usage

COVARIANCE = "covariance"


@runtime_checkable
class Budget(Protocol):
    """A value with its uncertainty, and the rows that this comes from, largest share first."""

    @property
    def value(self) -> float: ...
    @property
    def unit(self) -> str: ...
    @property
    def u(self) -> float: ...
    @property
    def dof(self) -> float: ...
    @property
    def k(self) -> float: ...
    @property
    def U(self) -> float: ...
    @property
    def budget(self) -> Sequence["BudgetRow"]: ...


@attrs.frozen(slots=False)
class BudgetRow:
    """An `InfluenceQuantity` together with its effect on one result, in SI units.

    `shown` is the unit in which the user wrote the input. A row that is no single input, such as
    the covariance, has None for what does not apply.
    """

    input: str
    identity: str
    contribution: float
    share: float
    value: float | None = None
    unit: str | None = None
    u: float | None = None
    distribution: str | None = None
    type: str | None = None
    sensitivity: float | None = None
    dof: float = math.inf
    label: str = ""
    file: str = ""
    shown: str = ""
    per_point: bool = False


class BudgetRows(tuple[BudgetRow, ...]):
    """The rows of a budget, largest share first."""

    __slots__ = ()

    def to_pandas(self) -> Any:
        """A DataFrame with a line for each row, in SI units."""
        return printing().as_frame(self)


def budget_rows(
    dependence: Mapping[str, float], ledger: Ledger, direct: Mapping[str, Usage], fold: bool
) -> BudgetRows:
    """`direct` holds the rows that the stage uses itself. Folding gathers the others by stage."""
    variance = ledger.covariance(dependence, dependence)
    parts: dict[tuple[bool, str], dict[str, float]] = {}
    for source, slope in dependence.items():
        group = ledger.sources[source].group
        stage = ledger.usages[group].stage if fold and group not in direct else ""
        parts.setdefault((bool(stage), stage or group), {})[source] = slope
    rows, explained, size = [], 0.0, math.fsum(slope**2 for slope in dependence.values())
    for (folds, name), part in parts.items():
        of_stage = max(ledger.covariance(part, part), 0.0)
        explained += of_stage
        row = BudgetRow(
            f"stages.{name}",
            name,
            math.sqrt(of_stage),
            of_stage / variance if variance > 0 else 0.0,
        )
        rows.append(
            row if folds else _described(row, part, ledger, direct.get(name) or ledger.usages[name])
        )
    if abs(rest := variance - explained) > 1e-13 * size:
        contribution = math.copysign(math.sqrt(abs(rest)), rest)
        rows.append(
            BudgetRow(
                COVARIANCE, COVARIANCE, contribution, rest / variance if variance > 0 else 0.0
            )
        )
    return BudgetRows(sorted(rows, key=lambda row: (-row.share, row.input)))


def _described(
    row: BudgetRow, part: Mapping[str, float], ledger: Ledger, usage: Usage
) -> BudgetRow:
    largest = max(part, key=lambda source: abs(part[source]))
    source = ledger.sources[largest]
    # A fit's errors have no common sign.
    sign = 1.0 if source.type == "A" and len(part) > 1 else part[largest]
    return attrs.evolve(
        row,
        input=source.input,
        value=usage.value,
        unit=usage.unit,
        u=usage.u,
        distribution=source.distribution,
        type=source.type,
        sensitivity=math.copysign(row.contribution, sign) / usage.u,
        dof=ledger.least_dof(part),
        label=usage.label,
        file=source.file,
        shown=usage.shown,
        per_point=source.is_of_one_point,
    )
