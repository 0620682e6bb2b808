"""What any input has, whoever made it."""

import math
from typing import Any, Protocol, SupportsFloat, runtime_checkable

from pbcore._kernel.mistakes import UnfitError, quoted
from pbcore._kernel.quantities.identities import identity
from pbcore._kernel.quantities.sources import HALF_WIDTHS, Source
from pbcore._kernel.units.numerals import parse_measure

_BLANKS = ("", "None", "nan", "NaN", "<NA>", "NaT")
"""How an empty field of a database prints. All that had it would be one error."""


@runtime_checkable
class InfluenceQuantity(Protocol):
    """An input: its name, its value and standard uncertainty in `unit`, and its identity.

    Two with one `identity` are one error, in every job and process. Any object with these five
    members can stand for a quantity in a job; it may also have `distribution`, `type` and `dof`.
    """

    @property
    def input(self) -> str: ...
    @property
    def identity(self) -> str: ...
    @property
    def value(self) -> float | None: ...
    @property
    def unit(self) -> str | None: ...
    @property
    def u(self) -> float | None: ...


def read_influence(influence: InfluenceQuantity) -> tuple[float, float, Source]:
    """Its value and its u, in its own unit, and the source of its error."""
    name, value, u = str(influence.input), _plain(influence.value), _plain(influence.u)
    if not math.isfinite(value + u) or u < 0:
        raise UnfitError(
            f"{name} has the value {influence.value!r} and u = {influence.u!r}; two finite numbers "
            "are needed, with u = 0 for an exact value"
        )
    if str(influence.identity).strip() in _BLANKS:
        raise UnfitError(
            f"{name} has no identity; give it one that no other error has, such as its name with "
            "the number of its certificate"
        )
    source_id = identity("influence", str(influence.identity))
    return value, u, Source(source_id, source_id, name, **_shape(influence))


def _plain(number: Any) -> float:
    """A database may give a Decimal, or nothing."""
    return float(number) if isinstance(number, SupportsFloat) else math.nan


def _shape(influence: InfluenceQuantity) -> dict[str, Any]:
    distribution = getattr(influence, "distribution", None) or "normal"
    if distribution not in ("normal", *HALF_WIDTHS):
        raise UnfitError(
            f"{influence.input} has the distribution {quoted(distribution)}; choose from normal, "
            f"{', '.join(HALF_WIDTHS)}"
        )
    dof = getattr(influence, "dof", None)
    if isinstance(dof, str):
        dof = parse_measure(dof)[0] if dof else None
    dof = math.inf if dof is None else dof
    if not _plain(dof) >= 1:
        raise UnfitError(f"dof is {quoted(dof)}; a number of at least 1 is needed")
    return {
        "distribution": distribution,
        "type": "A" if getattr(influence, "type", None) == "A" else "B",
        "dof": float(dof),
    }
