"""Raised and circled marks of footnotes, which must not become digits."""

import re
import unicodedata

from pbcore._tables.words import is_unit

_LEVEL = "0123456789+-−()abcdefghijklmnoprstuvwxyz"
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ"
_RAISING = str.maketrans(_LEVEL, _RAISED)
_CIRCLED = "①-⓿❶-➓㉑-㉟㊱-㊿"
_MARK = re.compile(
    rf"[{_RAISED}{_CIRCLED}†‡※]+(?:,[{_RAISED}]+)*"
    r"|(?<![^\W\d_])[₀-₉]+₎?"
    r"|(?<!\*)\*+(?= *(?:$|[\0\[(]))"  # A star that multiplies nothing.
)
_POWER = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")


def raised(text: str) -> str:
    """Text that a font raises, in characters that are raised by themselves."""
    return unicodedata.normalize("NFKC", text).lower().translate(_RAISING)


def lowered(text: str) -> str:
    return text.translate(str.maketrans("0123456789)", "₀₁₂₃₄₅₆₇₈₉₎"))


def without_footnotes(text: str) -> str:
    """A text with a space for each mark. The power of a unit or of ten stays.

    >>> [without_footnotes(text) for text in ("30¹", "①2.5 g²⁾", "area³ [m²]", "2×10⁵ Pa")]
    ['30', '2.5 g', 'area  [m²]', '2×10⁵ Pa']
    """
    return _MARK.sub(lambda mark: mark[0] if _is_power(mark) else " ", text).strip()


def is_mark(cell: object) -> bool:
    return isinstance(cell, str) and bool(_MARK.fullmatch(cell))


def may_be_footnote(text: str) -> bool:
    """Whether a number is nothing but a mark, or is 10² and so either 100 or 10 with a mark."""
    return is_mark(text) or bool(re.match("[-+−]?10[²³⁴⁵⁶⁷⁸⁹]", text))


def _is_power(mark: re.Match[str]) -> bool:
    if not _POWER.fullmatch(mark[0]) or mark[0] == "¹":
        return False
    before, after = mark.string[: mark.start()], mark.string[mark.end() :]
    if mark[0].startswith("⁻") or re.search(r"(?<![\d.,])10$", before):
        return True
    symbol = re.search(r"[^\W\d_]+$", before)
    return is_unit(symbol[0]) if symbol else before.endswith(")") and after.startswith("]")
