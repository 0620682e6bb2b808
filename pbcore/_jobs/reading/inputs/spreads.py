"""The ways in which a job states an uncertainty."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.inputs.specifications import read_size
from pbcore._kernel.findings import Findings
from pbcore._kernel.instruments.declarations import Input, Percentage
from pbcore._kernel.mistakes import UnfitError, listed, quoted
from pbcore._kernel.quantities.piecewise import Piecewise
from pbcore._kernel.quantities.sources import HALF_WIDTHS
from pbcore._kernel.units.numerals import parse_measure
from pbcore._kernel.units.parsing import kind_of, parse_unit
from pbcore._kernel.units.vocabulary import RATIO, Unit

FORMS = ("u", "U", *HALF_WIDTHS, "resolution")
FLAGS = ("per_point", "per_occasion")
SPREAD_KEYS = (*FORMS, "k", "dof", "type", *FLAGS)


class InOwnUnit(str):
    """A script's uncertainty in the unit of its value, so that its ppm are no part of the value."""

    __slots__ = ()


@attrs.frozen
class Spread:
    """A standard uncertainty: `absolute` in SI units, plus `relative` times the value.

    With a `curve`, it is `absolute` times that function of the value.
    """

    absolute: float
    relative: float = 0.0
    distribution: str = "normal"
    type: str = "B"
    dof: float = math.inf
    per_point: bool = False
    is_resolution: bool = False
    unit: Unit | None = None
    per_occasion: bool | None = None
    curve: Piecewise | None = None

    @property
    def essence(self) -> tuple[Any, ...]:
        """All that makes two declarations the same one. Records depend on this order."""
        return (
            self.absolute,
            self.relative,
            self.distribution,
            self.type,
            self.dof,
            self.per_point,
            *([attrs.astuple(self.curve)] if self.curve else []),
        )


def states_uncertainty(keys: Mapping[str, Any]) -> bool:
    return any(key in keys for key in (*FORMS, "readings", "components"))


def read_spread(
    entry: Entry,
    declaration: Input,
    findings: Findings,
    outer: Mapping[str, Any] | None = None,
    span: float | None = None,
) -> Spread | None:
    """The uncertainty that a table states by itself, apart from any components.

    A component takes `per_point` and `per_occasion` from the `outer` table, unless it says either.
    `span` is what "% FS" refers to.
    """
    table = entry.raw
    forms = [form for form in FORMS if form in table]
    if len(forms) > 1:
        raise UnfitError(f"states {listed(forms)} at once; keep one, or make each a component")
    if not forms:
        if stray := [key for key in ("k", "dof", "type") if key in table]:
            example = "U" if "k" in stray else "u"
            raise UnfitError(f"{stray[0]} needs an uncertainty beside it, such as {example}")
        return None
    form = forms[0]
    distribution = (
        "rectangular" if form == "resolution" else form if form in HALF_WIDTHS else "normal"
    )
    with findings.all_or_nothing():
        with findings.at(entry.place):
            divisor = _divisor(table, form, distribution)
        with findings.at(entry.place):
            _check_has_unit(table[form], (outer or table).get("value"), declaration)
            size = read_size(_as_written(table[form], declaration), declaration, span)
        with findings.at(entry.place):
            is_finite = table.get("dof", math.inf) != math.inf
            dof = read_number(table["dof"], "dof", 1, math.inf) if is_finite else math.inf
        with findings.at(entry.place):
            per_point, per_occasion = _read_flags(table, outer or {})
        if (kind := table.get("type", "B")) not in ("A", "B"):
            findings.refuse(entry.place, f'type is {quoted(kind)}; write "A" or "B"')
    return Spread(
        (1.0 if size.curve else size.absolute) / divisor,
        size.relative / divisor,
        distribution,
        kind,
        dof,
        per_point,
        form == "resolution",
        size.unit,
        per_occasion,
        size.curve,
    )


def _check_has_unit(size: Any, value: Any, declaration: Input) -> None:
    """A size without a unit is most likely in that of its value, so that is the example."""
    try:
        (number, size_unit), (_, unit) = parse_measure(size), parse_measure(value)
    except UnfitError:  # Whoever reads them reports this.
        return
    wanted = parse_unit(declaration.unit or "1").dimension
    if number > 0 and size_unit == parse_unit("") and RATIO != wanted == unit.dimension:
        raise UnfitError(
            f"{quoted(size)} has no unit; {kind_of(wanted)} is needed, such as "
            f'"{number:.10g} {unit.text}"'
        )


def _as_written(size: Any, declaration: Input) -> Any:
    """In a term and in a percentage, ppm and % mean the same in the value and the uncertainty."""
    is_ratio = declaration.unit in (None, "1") and not isinstance(declaration, Percentage)
    if not (isinstance(size, InOwnUnit) and is_ratio):
        return size
    number, unit = parse_measure(size)
    return number * unit.factor if unit.dimension == RATIO else size


def _divisor(table: Mapping[str, Any], form: str, distribution: str) -> float:
    """What turns the stated size into a standard uncertainty."""
    if form == "U":
        if "k" not in table:
            raise UnfitError(
                "U needs its coverage factor; add k (often k = 2), or give a standard uncertainty u"
            )
        return read_number(table["k"], "k", 1, 100)
    if "k" in table:
        raise UnfitError(
            "k goes with an expanded uncertainty U; write U in place of u, or remove k"
        )
    return HALF_WIDTHS.get(distribution, 1.0) * (2 if form == "resolution" else 1)


def spread_of_mean(values: list[float], table: Mapping[str, Any]) -> Spread:
    """Type A: s/√n, with n − 1 degrees of freedom."""
    count = len(values)
    u = float(np.std(values, ddof=1)) / math.sqrt(count)
    per_point, per_occasion = _read_flags(table, {})
    return Spread(u, type="A", dof=count - 1.0, per_point=per_point, per_occasion=per_occasion)


def _read_flags(table: Mapping[str, Any], outer: Mapping[str, Any]) -> tuple[bool, bool | None]:
    """`per_point`, and `per_occasion` or None if the job does not say."""
    flags = {key: table.get(key, outer.get(key)) for key in FLAGS}
    for key, flag in flags.items():
        if not isinstance(flag, bool | None):
            raise UnfitError(f"{key} is {quoted(flag)}; write true or false, without quotes")
    if any(table.get(key) for key in FLAGS):
        flags = {key: table.get(key) for key in FLAGS}
    if all(flags.values()):
        raise UnfitError("an error is either per_point or per_occasion; remove one")
    return bool(flags["per_point"]), flags["per_occasion"]


def read_number(raw: Any, name: str, low: float, high: float) -> float:
    """A plain number between two limits."""
    number, unit = parse_measure(raw)
    if unit.dimension != RATIO or not low <= number * unit.factor <= high:
        span = f"from {low:g} to {high:g}" if math.isfinite(high) else f"of at least {low:g}"
        raise UnfitError(f"{name} is {quoted(raw)}; a number {span} is needed")
    return number * unit.factor
