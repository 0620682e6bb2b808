r"""D-SI units, such as \milli\metre\tothe{2}."""

import functools
import re
from collections import Counter
from itertools import zip_longest

import attrs

from pbcore import presentation

Dimension = tuple[int, ...]

_PREFIXES = {"nano": -9, "micro": -6, "milli": -3, "centi": -2, "deci": -1}
_PREFIXES |= {"deca": 1, "hecto": 2, "kilo": 3, "mega": 6, "giga": 9}
_BASE = {"kilogram": "kg", "metre": "m", "second": "s", "kelvin": "K", "ampere": "A"}
_BASE |= {"radian": "rad", "mole": "mol", "candela": "cd"}
_DERIVED = {"pascal": "Pa", "newton": "N", "volt": "V", "ohm": "ohm"}
_SYMBOLS = _BASE | _DERIVED | {"one": "1", "percent": "%", "ppm": "ppm", "hertz": "Hz"}
_SYMBOLS |= {"gram": "g", "meter": "m", "litre": "L", "bar": "bar", "degreecelsius": "degC"}
_SYMBOLS |= {"minute": "min", "hour": "h", "day": "day", "degree": "deg"}
_FACTOR = re.compile(
    rf"(/per)?(?:/({'|'.join(_PREFIXES)}))?/([a-z]+)(?:/tothe[{{(]([-+]?\d)[}})])?(?=/|$)"
)


@attrs.frozen
class Scale:
    """A number in this unit is `factor` × number + `offset` in SI units."""

    factor: float
    dimension: Dimension
    offset: float = 0.0


@functools.cache
def scale_of(symbol: str) -> Scale:
    """That of a unit as pbcore spells it."""
    unit = presentation.display_unit(symbol, "Pa", shown=symbol)
    return Scale(unit.factor, unit.dimension, unit.offset)


@functools.lru_cache(maxsize=256)
def read_unit(written: str) -> Scale | None:
    """None for a unit that is not known. Valid files have slashes, capitals and round brackets."""
    text = written.casefold().replace("\\", "/")
    factors = _FACTOR.findall(text) if len(text) < 300 and not _FACTOR.sub("", text) else []
    if not factors or any(name not in _SYMBOLS for _, _, name, _ in factors):
        return None
    size, dimension, is_below = 1.0, scale_of("1").dimension, False
    for per, prefix, name, exponent in factors:
        is_below = is_below or bool(per)
        scale, power = scale_of(_SYMBOLS[name]), int(exponent or 1) * (-1 if is_below else 1)
        size *= (10.0 ** _PREFIXES.get(prefix, 0) * scale.factor) ** power
        dimension = _times(dimension, scale.dimension, power)
    return Scale(size, dimension, scale_of("degC").offset if text == "/degreecelsius" else 0.0)


def write_unit(*units: str) -> str:
    r"""The coherent SI unit of the product of these units.

    >>> print(write_unit("m^2", "1/Pa"), write_unit("A/Pa"), write_unit("Pa", "1/Pa"))
    \metre\tothe{2}\pascal\tothe{-1} \ampere\pascal\tothe{-1} \one
    """
    powers: Counter[str] = Counter()
    for unit in units:
        powers.update(_powers(scale_of(unit).dimension, "Pa" in unit))
    factors = (
        f"\\{name}" + (f"\\tothe{{{power}}}" if power != 1 else "")
        for name, power in powers.items()
        if power
    )
    return "".join(factors) or "\\one"


def _powers(dimension: Dimension, has_pascals: bool) -> dict[str, int]:
    """One named unit per some power of the pascal if that will do, and else base units."""
    named = {scale_of(symbol).dimension: {name: 1} for name, symbol in (_BASE | _DERIVED).items()}
    named[scale_of("1").dimension] = {}
    pascal = scale_of("Pa").dimension
    for per in range(4 if has_pascals else 1):
        rest = _times(dimension, pascal, per)
        if rest in named:
            return named[rest] | ({"pascal": -per} if per else {})
    return dict(zip(_BASE, dimension, strict=False))


def _times(first: Dimension, second: Dimension, power: int) -> Dimension:
    """Only a unit with a mole or a candela has a power for it."""
    return tuple(a + power * b for a, b in zip_longest(first, second, fillvalue=0))
