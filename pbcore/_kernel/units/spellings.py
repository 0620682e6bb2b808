"""The many ways in which a unit is typed, and what to say of one that is unknown."""

import re
import unicodedata

from pbcore._kernel.mistakes import UnfitError, quoted
from pbcore._kernel.units.vocabulary import RARE_UNITS, UNITS, Unit

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_HEIGHT = r"\b(mm|cm|m|in|ft)\.?[ _]?(?:of )?"
_WATER = r"(?:H2[O0]|w\.? ?[cgs]\b\.?|[Ww][CGS](?=[_\d])|CE\b|Aq\b|water(?: column| gauge)?\b)"
_STATE = r"(?:at |@ ?)?(\d+(?:[.,]\d)? ?(?:deg)?[CF]\b|conv(?:entional\b|\b\.?))"
_SPELLINGS = (
    (r"(?:°|deg(?:rees?)?)\s*C\b|\bcelsius\b", "degC"),
    (r"(?:°|deg(?:rees?)?)\s*F\b|\bfahrenheit\b", "degF"),
    (r'(?:\binch(?:es)?|")(?= ?(?:of )?(?:Hg|H2O|w))', "in"),
    (_HEIGHT + "Hg", r"\1Hg"),
    (_HEIGHT + _WATER, r"\1H2O"),
    (r"\bconventional (\w+(?:Hg|H2O))", r"\1@conv"),
    (rf"(Hg|H2O)[ _@]*\( ?{_STATE} ?\)", r"\1@\2"),
    (rf"(Hg|H2O)[ _@,(]*{_STATE}", r"\1@\2"),
    (r"@(\d+(?:[.,]\d)?) ?(?:deg)?([CF])", r"@\1\2"),
    (r"@conv(?:entional|\.)", "@conv"),
    (r"H2O@39(?:[.,]2)?F", "H2O@4C"),
    (r"Hg@(?:32F|conv)", "Hg@0C"),
    (r"(psi|bar|Pa) ?\(([ag])\)", r"\1\2"),
    (r"% ?r\.? ?[hf]\.?", "%rh"),
    (r"°|\bdegrees?\b", "deg"),
    (r"′′", "arcsec"),
    (r"′", "arcmin"),
    (r"\*\*", "^"),
    (r"\b(?-i:ms)(?=\^?-[12]\b)", "m s"),  # As in 9.81 ms⁻², which has no milliseconds.
    (r"\blbs\b", "lb"),
    (r"\bsq\.? ?(cm|in)\b\.?", r"\1^2"),
    (r"Ω|ohms\b", "ohm"),
)
"""Patterns that ignore case, each with its replacement."""
_FOLDED = {symbol.casefold(): symbol for symbol in UNITS} | {"c": "degC", "f": "degF"}
_PREFIX_NAMES = {
    "": "",
    "micro": "µ",
    "milli": "m",
    "centi": "c",
    "deci": "d",
    "hecto": "h",
    "kilo": "k",
    "mega": "M",
    "giga": "G",
}
_UNIT_NAMES = {
    "Pa": ("pascal",),
    "bar": ("bar",),
    "Torr": ("torr",),
    "g": ("gram", "gramme"),
    "kg": ("kg", "kilo"),
    "m": ("metre", "meter"),
    "in": ("inche",),
    "N": ("newton",),
    "K": ("kelvin",),
    "A": ("amp", "ampere"),
    "V": ("volt",),
    "Hz": ("hertz",),
    "ohm": ("ohm",),
    "%": ("percent",),
}
_BY_NAME = {
    prefix_name + name: prefix + symbol
    for prefix_name, prefix in _PREFIX_NAMES.items()
    for symbol, names in _UNIT_NAMES.items()
    for name in names
    if prefix + symbol in UNITS
}


def plain_text(text: str) -> str:
    """One spelling for the minus signs, spaces and superscripts of word processors."""
    if text.isascii():
        return text.strip()
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda run: "^" + run[0].translate(_SUPERSCRIPTS), text)
    text = re.sub("[º˚]", "°", re.sub("[−–‐‑]", "-", re.sub("[\u200b\ufeff]", "", text)))
    return unicodedata.normalize("NFKC", text).replace("μ", "µ").strip()


def respelled(text: str) -> str:
    """A unit expression in the symbols of the vocabulary.

    >>> respelled("mA/(in. W.C. at 68 °F)")
    'mA/(inH2O@68F)'
    """
    expression = plain_text(text)
    if _is_in_symbols(expression):  # As most are, so most jobs never compile the patterns.
        return expression
    for pattern, replacement in _SPELLINGS:
        expression = re.sub(pattern, replacement, expression, flags=re.IGNORECASE)
    return expression


def _is_in_symbols(expression: str) -> bool:
    """Whether it is written as "kg/m^3" and "1/K" are."""
    factors = (factor.removesuffix("^2").removesuffix("^3") for factor in expression.split("/"))
    return all(symbol in UNITS or symbol in ("", "1") for symbol in factors)


def look_up(symbol: str) -> Unit:
    """The unit of one symbol. Its case is free, unless that could swap milli and mega."""
    if symbol in UNITS:
        return UNITS[symbol]
    if rare := RARE_UNITS.get(re.sub("^u", "µ", symbol)):
        return rare
    folded = re.sub("^u", "µ", symbol, flags=re.IGNORECASE).casefold()
    if folded in ("mpa", "mpag", "mpaa"):
        raise UnfitError(f'"{symbol}" could be millipascal or megapascal; write "mPa" or "MPa"')
    if folded in ("mhz", "mohm"):
        base = _FOLDED[folded[1:]]
        raise UnfitError(f'"{symbol}" could be milli or mega; write "m{base}" or "M{base}"')
    if folded not in _FOLDED:
        raise UnfitError(_advice(symbol, folded))
    known = _FOLDED[folded]
    if symbol.startswith("M") and symbol[1:] in UNITS:
        raise UnfitError(f'unknown unit "{symbol}"; M is mega, and milli is written "{known}"')
    return UNITS[known]


def _advice(symbol: str, folded: str) -> str:
    """Only the same unit is ever suggested: one that merely looks alike has another size."""
    column, _, state = folded.partition("@")
    if f"{column}@conv" in _FOLDED:
        water = _FOLDED[f"{column}@conv"].removesuffix("@conv")
        fault = "names an unknown temperature" if state else "is ambiguous by 0.18 %"
        return (
            f'"{symbol}" {fault}; state the water\'s temperature, as "{water}@4C", '
            f'"{water}@60F", "{water}@68F" or "{water}@20C", or write "{water}@conv" for the '
            "conventional 1000 kg/m^3"
        )
    if state and column.endswith("hg"):
        return f'"{symbol}" names an unknown temperature; mercury is known at 0 °C and 60 °F'
    if same := _BY_NAME.get(folded.removesuffix("s")):
        return f'unknown unit "{symbol}"; did you mean "{same}"?'
    return f"unknown unit {quoted(symbol)}; use an SI symbol, or one from the manual's reference"
