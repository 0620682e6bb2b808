"""Quantities to which a script gave one name, but which it declared differently."""

from collections.abc import Iterable
from typing import Protocol

from pbcore._kernel import script_warnings
from pbcore._kernel.codes import ONE_NAME_TWO_ERRORS
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.sources import Dependence

_TEXT = (
    "two different quantities have this name, and their errors are independent. If it is one "
    'error, name the uncertainty alone, as in quantity(u=..., name="..."), and give each value '
    "beside it; if it is two, rename one"
)


class _Estimate(Protocol):
    @property
    def dependence(self) -> Dependence: ...
    @property
    def ledger(self) -> Ledger: ...


def warn_of_namesakes(combined: Iterable[_Estimate], stacklevel: int) -> None:
    """One job refuses them, but results that were worked out apart meet only when combined."""
    named = [estimate for estimate in combined if estimate.ledger.script_names]
    if len({id(estimate.ledger) for estimate in named}) < 2:
        return
    met: dict[str, set[str]] = {}
    clashes = set()
    for estimate in named:
        for key, rows in _rows_by_name(estimate).items():
            if key in met and not (rows <= met[key] or met[key] <= rows):
                clashes.add(key)
            met[key] = met.get(key, set()) | rows
    for key in sorted(clashes):
        script_warnings.warn(key, _TEXT, ONE_NAME_TWO_ERRORS, stacklevel + 1)


def _rows_by_name(estimate: _Estimate) -> dict[str, set[str]]:
    """The identities of the budget rows that each named quantity, with its components, makes."""
    rows: dict[str, set[str]] = {}
    keys = [f"quantities.{name}" for name in estimate.ledger.script_names]
    for source in map(estimate.ledger.sources.__getitem__, estimate.dependence):
        for key in keys:
            if f"{source.input}.".startswith(f"{key}."):
                rows.setdefault(key, set()).add(source.group)
    return rows
