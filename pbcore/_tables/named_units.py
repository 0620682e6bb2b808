"""The units of pressure, temperature and mass that a running text names."""

import re
from collections.abc import Iterator

from pbcore._kernel.units.parsing import parse_unit, plain_text
from pbcore._kernel.units.vocabulary import PRESSURE, TEMPERATURE, Unit
from pbcore._tables import words

_KINDS = (PRESSURE, TEMPERATURE, parse_unit("kg").dimension)
_TOKEN = re.compile(r"(?:(?P<amount>\d+(?:[.,]\d+)?) ?)?(?P<word>(?:[^\W\d]|°)[\w/^°]*)")
_NAME = re.compile(r"[A-Z]\w+(?:-\d| [A-Z][a-z]{2})|A[Tt][Mm]")
"""A model or a firm, such as "PSI-100" or "Torr Ltd"."""
_UNSPACED = "[\u3040-\u9fff\uac00-\ud7af]+"
"""Scripts in which a symbol may touch the words around it."""
_SPELT_OUT = {
    "MPa": ("megapascals?|мпа", "兆帕|メガパスカル"),
    "kPa": ("kilopascals?|кпа", "千帕|キロパスカル"),
    "hPa": ("he[ck]topascals?|гпа", "百帕|ヘクトパスカル"),
    "Pa": ("pascals|(?<=in )pascal|па", "帕斯卡|パスカル"),
    "mbar": ("millibars?|мбар", "毫巴"),
    "bar": ("(?<=in |en )bars|бар(?:ах)?", ""),
    "psi": (r"pounds? per sq(?:uare|\.)? inch", ""),
    "kgf/cm^2": (r"кгс?/см\^?2", "(?:千克|公斤)力?[/每]平方厘米"),
    "mmHg": (r"millimet(?:re|er)s? of mercury|mm of mercury|мм\.? ?рт\.? ?ст", "毫米汞柱"),
    "inHg": ("inch(?:es)? of mercury", ""),
    "mmH2O": (r"millimet(?:re|er)s? of water|mm of water|мм\.? ?вод\.? ?ст", "毫米水柱"),
    "inH2O": ("inch(?:es)? of water", ""),
    "kg": ("kilogram(?:me?)?s?|кг", "千克|公斤"),
    "mg": ("milligram(?:me?)?s?|мг", "毫克"),
    "g": ("gram(?:me?)?s?|граммах", ""),
}
"""For each symbol, its names that are whole words, and those in scripts that have no spaces."""
_SYMBOLS = {
    symbol: words.Words(rf"(?<![^\W\d])(?:{spaced})\b" + f"|{unspaced}" * bool(unspaced))
    for symbol, (spaced, unspaced) in _SPELT_OUT.items()
}


def units_named(text: str) -> Iterator[tuple[Unit, float | None]]:
    """Each with the number before it, if it has one. Short symbols are words too, as "at" is.

    >>> [(unit.text, amount) for unit, amount in units_named("单位MPa, до 10 бар")]
    [('MPa', None), ('bar', 10.0)]
    """
    tokens = list(_TOKEN.finditer(_in_symbols(text[:500])))
    position = 0
    while position < len(tokens):
        token, pair = tokens[position], tokens[position : position + 2]
        joined = token.string[token.start("word") : pair[-1].end()]
        is_last = position == len(tokens) - 1
        is_symbol = token["word"] in ("Pa", "kg", "mg", "lb", "oz", "°C", "°F", *["g"] * is_last)
        is_pair = len(pair) > 1 and not pair[1]["amount"] and _unit(joined, PRESSURE)
        unit = is_pair or ((len(token["word"]) > 2 or is_symbol) and _unit(token["word"], *_KINDS))
        if unit and not _NAME.match(token.string, token.start("word")):
            yield unit, float(token["amount"].replace(",", ".")) if token["amount"] else None
        position += 2 if is_pair else 1


def _in_symbols(text: str) -> str:
    text = plain_text(text)
    for symbol, names in _SYMBOLS.items():
        text = names.sub(f"{symbol};", text)
    return text if text.isascii() else re.sub(_UNSPACED, ";", text)


def _unit(text: str, *kinds: object) -> Unit | None:
    """A column of water need not name its temperature here."""
    for spelling in (text, f"{text} conv"):
        if words.is_unit(spelling) and parse_unit(spelling).dimension in kinds:
            return parse_unit(spelling)
    return None
