"""The size of an uncertainty or a limit, as makers write it.

"0.1 % FS", "2 Pa + 30 ppm of reading", "0.5 Pa or 0.01 %, whichever is greater", and
"1 Pa up to 10 kPa; 100 ppm above 10 kPa".
"""

import functools
import itertools
import math
import re
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from pbcore._jobs.reading.inputs.plausibility import check_kind, to_si
from pbcore._kernel.instruments.declarations import Input, Percentage
from pbcore._kernel.mistakes import UnfitError, quoted
from pbcore._kernel.quantities.piecewise import Piecewise, Stretch
from pbcore._kernel.units.numerals import parse_measure
from pbcore._kernel.units.parsing import share_of, si_name
from pbcore._kernel.units.vocabulary import RATIO, Unit

_LONGEST = 2000
_PRESSURE = Input("pressure", "Pa", "")
_PLUS = re.compile(r"(?<![0-9][eE])(?<!\^)\+")
_SIGN = re.compile(r"^\s*(±|\+/?-|\+)")
_GREATER = re.compile(
    r"^(?:the )?(?:greater|larger) of |,? ?\(?whichever is (?:the )?(?:greate|large)(?:r|st)\)?",
    re.IGNORECASE,
)
_FLOOR = re.compile(r",? (?:but )?(?:not less than|at least) ", re.IGNORECASE)
_TIMES_PRESSURE = re.compile(r"(?P<size>.+?)(?: ?[·⋅*×] ?| x | )p")
_OR = re.compile(r",? (?:or|and) ", re.IGNORECASE)
_RANGE = re.compile(
    r"(?P<size>.+?),? (?:(?:from|above|over) (?P<low>.+?)(?: (?:up )?to (?P<both>.+))?"
    r"|(?:up to|to|below) (?P<high>.+))",
    re.IGNORECASE,
)


@attrs.frozen
class Size:
    """`absolute` in SI units plus `relative` times the value; or else a `curve` of the value."""

    absolute: float = 0.0
    relative: float = 0.0
    unit: Unit | None = None
    curve: Piecewise | None = None


def specification(text: Any, span: float | None = None) -> Callable[[Any], np.ndarray]:
    """A limit as makers write it, as a function of pressures in Pa. It is NaN outside its ranges.

    `span` is what "% FS" and "% of span" refer to. A mistake raises `ValueError`, with a message
    for the user.

    >>> specification("0.1 % FS or 0.2 % of reading, whichever is greater", 1000)([100, 800])
    array([1. , 1.6])
    """
    size = read_size(text, _PRESSURE, span)
    curve = size.curve or Piecewise((_stretch(-math.inf, math.inf, [size]),))
    return functools.partial(_where_stated, curve)


def _where_stated(curve: Piecewise, pressures: Any) -> np.ndarray:
    at = np.asarray(pressures, dtype=float)
    return np.where(curve.misses(at), math.nan, curve(at))


def without_basis(raw: Any, basis: str) -> str | None:
    """The "0.1 %" of "0.1 % FS", if that is a part of this basis: "span" or "reading"."""
    share = share_of(raw) if isinstance(raw, str) else None
    return share[0] if share and share[1] == basis else None


def read_size(raw: Any, declaration: Input, span: float | None) -> Size:
    """A list of texts stands for the same, joined by semicolons."""
    if isinstance(raw, list | tuple) and raw and all(isinstance(item, str) for item in raw):
        raw = "; ".join(raw)
    if not isinstance(raw, str) or len(raw) > _LONGEST:
        return _read_sum(raw, declaration, span)
    clauses = [" ".join(clause.split()) for clause in raw.split(";") if clause.strip()] or [raw]
    clauses = list(map(_floor_as_alternative, clauses))
    if len(clauses) == 1 and not any(words.search(clauses[0]) for words in (_RANGE, _GREATER, _OR)):
        return _read_sum(raw, declaration, span)
    stretches: list[Stretch] = []
    unit = None
    for clause in clauses:
        text, low, high = _read_range(clause, declaration)
        sums = [_read_sum(alternative, declaration, span) for alternative in _alternatives(text)]
        if unit := unit or next((term.unit for term in sums if term.unit), None):
            declaration = attrs.evolve(declaration, unit=si_name(unit.dimension))
        if low is None:  # It begins where the one before it ends.
            low = stretches[-1].high if stretches and stretches[-1].high < high else -math.inf
        stretches.append(_stretch(low, high, sums))
    return Size(unit=unit, curve=_in_order(stretches, raw))


def _floor_as_alternative(clause: str) -> str:
    """A scope's "30 ppm, but not less than 2 Pa" is the greater of the two."""
    reworded, count = _FLOOR.subn(" or ", clause)
    return f"{reworded}, whichever is greater" if count else clause


def _stretch(low: float, high: float, sums: list[Size]) -> Stretch:
    """A relative part goes with the magnitude: the greater of a rising line and a falling one."""
    lines = {(term.absolute, sign * term.relative) for term in sums for sign in (1, -1)}
    return Stretch(low, high, tuple(sorted(lines)))


def _in_order(stretches: list[Stretch], raw: str) -> Piecewise:
    stretches = sorted(stretches, key=lambda stretch: (stretch.low, stretch.high))
    if any(stretch.low >= stretch.high for stretch in stretches):
        raise UnfitError(f"a range of {quoted(raw)} is empty; write its lower end first")
    for lower, upper in itertools.pairwise(stretches):
        if lower.high > upper.low and not math.isclose(lower.high, upper.low):
            raise UnfitError(
                f"the ranges of {quoted(raw)} overlap; give each its own, in rising order, as in "
                '"1 Pa up to 10 kPa; 100 ppm above 10 kPa"'
            )
    return Piecewise(tuple(stretches))


def _read_range(clause: str, declaration: Input) -> tuple[str, float | None, float]:
    """The size as written, and the ends of its range in SI units."""
    found = _RANGE.fullmatch(clause)
    if found is None:
        return clause, None, math.inf
    ends = [found["low"], found["both"] or found["high"]]
    if greater := _GREATER.search(clause, found.end("size")):
        ends = [end and _GREATER.sub("", end) for end in ends]
    low, high = (parse_measure(end) if end else None for end in ends)
    if low and high and low[1].dimension == RATIO and low[1].factor == 1:
        low = low[0], high[1]  # As in "from 1 to 10 bar".

    def in_si(number: float, unit: Unit) -> float:
        unit = check_kind(f"{number:g} {unit.text}".removesuffix(" 1"), unit, declaration, number)
        return float(to_si(number, unit, declaration))

    size = found["size"] + (greater[0] if greater else "")
    return size, in_si(*low) if low else None, in_si(*high) if high else math.inf


def _alternatives(text: str) -> list[str]:
    alternatives = _OR.split(_GREATER.sub("", text))
    if len(alternatives) > 1 and not _GREATER.search(text):
        raise UnfitError(
            f"{quoted(text)} does not say how its parts combine; join them with +, or write "
            '"... or ..., whichever is greater"'
        )
    return alternatives


def _read_sum(raw: Any, declaration: Input, span: float | None) -> Size:
    """Add up parts such as "0.1 Pa + 5 %"."""
    absolute, relative, written = 0.0, 0.0, None
    for part in _parts(raw):
        share = share_of(part) if isinstance(part, str) else None
        factor = _TIMES_PRESSURE.fullmatch(part) if isinstance(part, str) else None
        number, unit = parse_measure(share[0] if share else factor["size"] if factor else part)
        if factor and (unit.dimension != RATIO or declaration.unit not in ("Pa", None)):
            raise UnfitError(
                f'{quoted(part)} is no part of a pressure; write one as "30 ppm · p", and a part '
                'of any other value as "30 ppm"'
            )
        if number < 0:
            raise UnfitError(f"{quoted(raw)} is negative; an uncertainty is written without a sign")
        if share and share[1] == "span":
            absolute += number * unit.factor * known_span(span, part)
        elif share or factor or _is_relative(unit, declaration):
            relative += number * unit.factor
        elif number:
            unit = check_kind(part, unit, declaration, number)
            if written and written.dimension != unit.dimension:
                raise UnfitError(
                    f"the parts of {quoted(raw)} are of different kinds; check their units"
                )
            absolute, written = absolute + number * unit.factor, unit
    return Size(absolute, relative, written)


def _parts(raw: Any) -> list[Any]:
    if not isinstance(raw, str):
        return [raw]
    text = _SIGN.sub("", raw).strip()
    if bracketed := re.fullmatch(r"\(([^()]*)\)", text):
        text = bracketed[1]
    return [part.strip() for part in _PLUS.split(text)]


def known_span(span: float | None, part: str) -> float:
    if span is None:
        raise UnfitError(
            f"{quoted(part)} needs a full scale of its own kind; give the instrument or the named "
            'quantity a range = { low = "...", high = "..." }, or write this part with a unit'
        )
    return span


def _is_relative(unit: Unit, declaration: Input) -> bool:
    """% and ppm are parts of the value, but % of a humidity and mV/V of a bridge are its unit."""
    if isinstance(declaration, Percentage) and unit.text.startswith("%"):
        return False
    if declaration.unit in ("1", None) and unit.text.endswith("V/V"):
        return False
    return unit.dimension == RATIO and unit.factor != 1
