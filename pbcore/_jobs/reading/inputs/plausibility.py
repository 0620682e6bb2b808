"""Refusing a value of the wrong kind or size, with the likely slip named."""

import contextlib
import math
import re

from pbcore._balances.devices import BY_BAROMETER
from pbcore._kernel.instruments.declarations import Input, Percentage
from pbcore._kernel.mistakes import UnfitError, quoted
from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.units.parsing import in_dimension, kind_of, parse_unit, si_name, usual_unit
from pbcore._kernel.units.vocabulary import CUSTOMARY, RATIO, Dimension, Unit


def to_si(number: Number, unit: Unit, declaration: Input) -> Number:
    return number * unit.factor + (0.0 if declaration.difference else unit.offset)


def check_kind(found: object, unit: Unit, declaration: Input, number: float = 1.0) -> Unit:
    """The unit, as the declaration reads it. One of another dimension is refused."""
    if isinstance(declaration, Percentage) and not unit.text.startswith("%"):
        raise UnfitError(f'{quoted(found)} needs a per cent sign, such as "50 %"')
    if declaration.unit is None:
        return unit
    wanted = parse_unit(declaration.unit).dimension
    unit = in_dimension(unit, wanted)
    if unit.dimension != wanted:
        has = (
            "has no unit"
            if unit.dimension == RATIO and unit.factor == 1
            else f"is {kind_of(unit.dimension)}"
        )
        example = f"{number:.10g}"
        if wanted != RATIO:
            example = f'"{example} {_likely_unit(number, unit, declaration).text}"'
        raise UnfitError(f"{quoted(found)} {has}; {kind_of(wanted)} is needed, such as {example}")
    return unit


def _likely_unit(number: float, written: Unit, declaration: Input) -> Unit:
    """For an example that keeps the size of what was written: "9 ppm" leads to "9 ppm/K"."""
    wanted = parse_unit(declaration.unit or "1").dimension
    usual = usual_unit(si_name(wanted))
    text = written.text
    completions = [f"{text}^2", f"{text}^3", re.sub(r"^(kg|lb)\b", r"\1f", text)]
    if written.dimension == RATIO and written.factor != 1:
        completions.append(f"{text}/{usual.text.partition('/')[2]}")
    for completion in completions:
        with contextlib.suppress(UnfitError):
            if (unit := parse_unit(completion)).dimension == wanted:
                return unit
    return next(iter(_fitting_units(number, wanted, declaration)), usual)


def _fitting_units(number: float, dimension: Dimension, declaration: Input) -> list[Unit]:
    """The customary units in which the number would be plausible."""
    units = map(parse_unit, CUSTOMARY.get(si_name(dimension), ()))
    return [
        unit for unit in units if not is_implausible(to_si(number, unit, declaration), declaration)
    ]


def is_implausible(value: Number, declaration: Input) -> Number:
    low, high = declaration.range
    outside = (value < low) | (value > high)
    return outside & (value != 0) if declaration.or_zero else outside


def implausibility(number: float, unit: Unit, declaration: Input) -> str:
    """The message for a number that lies outside its range."""
    fitting = _fitting_units(number, unit.dimension, declaration)
    # Where several units fit, naming one would be a guess at the value.
    guesses = " or ".join(f'"{number:.10g} {other.text}"' for other in fitting[:3])
    cure = f"did you mean {guesses}?" if fitting else "check the number and its unit"
    if not fitting and not is_implausible(to_si(-number, unit, declaration), declaration):
        cure = "check its sign"
    written = f"{number:.10g} {unit.text}".removesuffix(" 1")
    return f"{written} is not plausible ({plausible_range(declaration, unit)}); {cure}"


def plausible_range(declaration: Input, unit: Unit) -> str:
    zero = to_si(0.0, unit, declaration)
    low, high = (f"{(limit - zero) / unit.factor:.6g}" for limit in declaration.range)
    if not any(map(math.isfinite, declaration.range)):
        return ""
    span = f"{low} to {high}" if math.isfinite(declaration.range[1]) else f"at least {low}"
    return f"{span} {unit.text}".removesuffix(" 1")


def check_sense(unit: Unit, mode: str | None, absolute: bool = False) -> None:
    """Refuse psig where the pressure is absolute, and psia where it is not."""
    if not unit.sense or not (mode or absolute):
        return
    wanted = "absolute" if absolute or mode in ("absolute", BY_BAROMETER) else "gauge"
    if unit.sense != wanted:
        reason = (
            "this pressure is always absolute" if absolute else f"the instrument's mode is {mode}"
        )
        is_symbol = parse_unit(unit.text).sense
        written, right = (
            f"{unit.text[:-1]}{sense[0]}" if is_symbol else f"{unit.text} ({sense[0]})"
            for sense in (unit.sense, wanted)
        )
        raise UnfitError(
            f'"{written}" is for {unit.sense} pressure, but {reason}; '
            f'give the {wanted} pressure, in "{right}"'
        )
