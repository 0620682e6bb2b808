"""Reading a unit expression such as `kgf/cm²` or `ppm/°C`."""

import functools
import math
import re

import attrs

from pbcore._kernel import limits
from pbcore._kernel.mistakes import UnfitError, quoted
from pbcore._kernel.units.spellings import look_up, respelled
from pbcore._kernel.units.spellings import plain_text as plain_text
from pbcore._kernel.units.vocabulary import (
    BASE_UNITS,
    CUSTOMARY,
    KINDS,
    PRESSURE,
    RATIO,
    SENSES,
    UNITS,
    Dimension,
    Unit,
    multiplied,
)

_Factors = list[tuple[Unit, int]]

_TOKEN = re.compile(
    r"\s*(?:(?P<sign>[/(*·⋅.])|(?P<one>1(?![\d.,]))|"
    r"(?:(?P<close>\))|(?P<symbol>(?:[^\W\d_]|%)+(?:2[Oo])?(?:@(?i:[\d.,]+[CF]|conv))?))"
    r"(?:(?:\s*\^\s*)?(?P<power>[-+]?\d+))?)"
)
_SENSE = re.compile(
    r"(.+?)[ ,_-]*\(?(abs(?:olute?)?|gauge|gage|rel(?:ative?)?|ü)\.?\)?"
    r"|(.+?) ?\(([ag])\)|(.+/ ?cm\^?2)([ag])|(.+?)[ _-]([ag])",
    re.IGNORECASE,
)
_MULTIPLIER = re.compile(
    r"(?:(?:[x×*·] ?)?(?:10\^|1[eE])(?P<power>[-+]?\d\d?)"
    r"|[xX×*·] ?(?P<number>10{0,9}|0[.,]0{0,8}1)) ?(?P<unit>(?:[^\W\d]|[°%/]).*)"
)
_MULTIPLIER_LAST = re.compile(r"^(.+?)(?: x| ?×) ?(10{1,9}|0[.,]0{0,8}1)$")
_BASIS = re.compile(
    r"(?P<size>.*(?:%|ppm)) ?(?:of )?(?:the )?(?:(?P<span>f\.? ?s\.?o?|full[ -]?scale|span|range)"
    r"|reading|rdg\.?|rd|value|measured value|indicated value)",
    re.IGNORECASE,
)
_WEIGHTS_PER_AREA = (("kg", "cm"), ("kg", "mm"), ("lb", "in"))


@functools.lru_cache(maxsize=512)
def parse_unit(text: str) -> Unit:
    """The unit that `text` names. Inside a compound, °C and °F are differences.

    As on a dial, kg/cm² and lb/in² are pressures.

    >>> round(parse_unit("g/cm3").factor, 6), parse_unit("kg/cm²").text
    (1000.0, 'kgf/cm^2')
    """
    if len(text) > limits.QUANTITY_CHARACTERS:
        raise UnfitError(f"a unit may have {limits.QUANTITY_CHARACTERS} characters at most")
    multiplier, expression = split_multiplier(text)
    if multiplier != 1:
        unit = parse_unit(expression)
        shown = f"x10^{round(math.log10(multiplier))} {unit.text}"
        return attrs.evolve(unit, text=shown, factor=multiplier * unit.factor)
    expression = respelled(expression)
    return _with_sense(expression, text) or _product(_as_forces(_factors(expression, text)), text)


def split_multiplier(text: str) -> tuple[float, str]:
    """The power of ten before a unit, as a dial or a heading shows it, and that unit.

    A plain number is none, since "(10 bar)" in a heading is more often a range.

    >>> split_multiplier("x100 kPa"), split_multiplier("10⁵ Pa"), split_multiplier("10 bar")
    ((100.0, 'kPa'), (100000.0, 'Pa'), (1.0, '10 bar'))
    """
    if "1" not in text:
        return 1.0, text
    found = _MULTIPLIER.fullmatch(_MULTIPLIER_LAST.sub(r"x\2 \1", plain_text(text)))
    if found is None:
        return 1.0, text
    number = f"1e{found['power']}" if found["power"] else found["number"].replace(",", ".")
    return float(number), re.sub("^/", "1/", found["unit"])


def share_of(text: str) -> tuple[str, str] | None:
    """The size of a share, and whether it is of the "span" or of the "reading".

    >>> share_of("0.1 % FS"), share_of("ppm of reading"), share_of("%")
    (('0.1 %', 'span'), ('ppm', 'reading'), None)
    """
    found = (
        _BASIS.fullmatch(" ".join(text.split())) if "%" in text or "ppm" in text.lower() else None
    )
    return (found["size"], "span" if found["span"] else "reading") if found else None


def _with_sense(expression: str, text: str) -> Unit | None:
    """A pressure that says from where it counts, as "bar a" and "kPa (abs)" do."""
    if (marked := _SENSE.fullmatch(expression)) is None:
        return None
    bare, word = filter(None, marked.groups())
    try:
        unit = _product(_as_forces(_factors(bare, text)), text)
    except UnfitError:
        return None
    letter = "a" if word[0] in "aA" else "g"
    if unit.dimension != PRESSURE or unit.sense:
        return None
    return UNITS.get(unit.text + letter) or attrs.evolve(unit, sense=SENSES[letter])


def in_dimension(unit: Unit, dimension: Dimension) -> Unit:
    """kg/cm² is a mass per area after all, where that is what is needed."""
    if unit.dimension == dimension or not unit.is_weight:
        return unit
    masses = re.sub(r"\b(kg|lb)f\b", r"\1", unit.text)
    literal = _product(_factors(masses, unit.text), unit.text)
    return literal if literal.dimension == dimension else unit


def _as_forces(factors: _Factors) -> _Factors:
    powers = {unit.text: power for unit, power in factors}
    for mass, length in _WEIGHTS_PER_AREA:
        if mass in powers and powers.get(length) == -2 * powers[mass]:
            force = attrs.evolve(UNITS[mass + "f"], is_weight=True)
            return [(force if unit.text == mass else unit, power) for unit, power in factors]
    return factors


def _product(factors: _Factors, text: str) -> Unit:
    if len(factors) > limits.UNIT_FACTORS or any(
        abs(power) > limits.UNIT_EXPONENT for _, power in factors
    ):
        raise UnfitError(
            f"the unit {quoted(text)} is too involved; use at most {limits.UNIT_FACTORS} factors "
            f"and powers up to {limits.UNIT_EXPONENT}"
        )
    if len(factors) == 1 and factors[0][1] == 1:
        return factors[0][0]
    factor, dimension = 1.0, RATIO
    for unit, power in factors:
        factor *= unit.factor**power
        dimension = multiplied(dimension, unit.dimension, power)
    if not 1 / limits.MAGNITUDE < factor < limits.MAGNITUDE:
        raise UnfitError(f"the unit {quoted(text)} is too large or too small; use one nearer to SI")
    is_weight = any(unit.is_weight for unit, _ in factors)
    return Unit(_spelled(factors), factor, dimension, is_weight=is_weight)


def _factors(expression: str, text: str) -> _Factors:
    if expression in ("", "1", "-"):
        return []
    cure = 'write it like "mm^2", "kg/m^3" or "1/K"'
    if re.fullmatch(r"(?:10{1,9}|0[.,]0{0,8}1) ?[^\W\d].*", text):
        cure = f'if its number is a multiplier, write "x{text}"'
    unreadable = UnfitError(f"cannot read the unit {quoted(text)}; {cure}")
    factors: _Factors = []
    brackets: list[tuple[_Factors, int]] = []  # What stands before each, and its direction.
    direction, position = 1, 0
    while position < len(expression):
        token = _TOKEN.match(expression, position)
        if token is None or (direction < 0 and token["sign"] not in (None, "(")):
            raise unreadable
        position, power = token.end(), int(token["power"] or 1)
        if token["symbol"]:
            factors.append((look_up(token["symbol"]), direction * power))
        elif token["sign"] == "(":
            brackets.append((factors, direction))
            factors = []
        elif token["close"]:
            if not brackets or direction < 0:
                raise unreadable
            before, direction = brackets.pop()
            factors = before + [(unit, exponent * direction * power) for unit, exponent in factors]
        direction = -1 if token["sign"] == "/" else 1
    if direction < 0 or brackets or not factors:
        raise unreadable
    return factors


def _spelled(factors: _Factors) -> str:
    def word(unit: Unit, power: int) -> str:
        return unit.text if abs(power) == 1 else f"{unit.text}^{abs(power)}"

    above = " ".join(word(unit, power) for unit, power in factors if power > 0) or "1"
    return above + "".join("/" + word(unit, power) for unit, power in factors if power < 0)


@functools.lru_cache(maxsize=128)
def si_name(dimension: Dimension) -> str:
    """The coherent SI unit of a dimension."""
    for name in KINDS:
        if parse_unit(name).dimension == dimension:
            return name
    return _spelled(
        [(look_up(base), power) for base, power in zip(BASE_UNITS, dimension, strict=False)]
    )


def usual_unit(si_unit: str) -> Unit:
    """The unit in which labs write such a quantity."""
    return parse_unit(CUSTOMARY.get(si_unit, (si_unit,))[0])


def kind_of(dimension: Dimension) -> str:
    """A dimension in words, such as "an area"."""
    name = si_name(dimension)
    return KINDS.get(name, f"a quantity in {name}")


def is_si(unit: Unit) -> bool:
    return abs(unit.factor - 1) <= 1e-12 and not unit.offset
