"""Excel's number formats: a date, a per cent, or a number with its unit and its scale."""

import datetime
import operator
import re
from collections.abc import Sequence

import attrs

from pbcore._kernel.units.parsing import share_of
from pbcore._tables.cell_kinds import Cell, InUnit, Percent, RichText
from pbcore._tables.words import is_bare_number, is_unit

_DATE_FORMATS = (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59))
BUILT_IN = {9: "0%", 10: "0.00%"} | dict.fromkeys(_DATE_FORMATS, "d")
"""The formats that a workbook need not spell out, as far as they change what a number means."""

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
_DIGIT = re.compile(r"[0#?@]|general", re.IGNORECASE)
_DATE = re.compile(r"[dmyhs]|\[[hms]+\]", re.IGNORECASE)
_CONDITION = re.compile(r"\[([<>]=?|<>|=) *(-?\d*\.?\d+(?:[eE][-+]?\d+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_ZEROS = re.compile(r"0{1,9}(?![\d.,])")
_SIGNS = {"+": "+", "-": "-", "−": "-", "–": "-"}
_Condition = tuple[str, float] | None


@attrs.frozen
class _Section:
    """A part of a format between semicolons. It shows the number divided by `scale`.

    `sign` is one that it puts before the number, and `zeros` counts those that it puts after it.
    """

    condition: _Condition = None
    shows_number: bool = True
    is_date: bool = False
    is_percent: bool = False
    unit: str = ""
    scale: int = 1
    sign: str = ""
    zeros: int = 0


class NumberFormat:
    """A format by its code.

    >>> cell = NumberFormat('[>=1000]0.0," g";0" mg"').cell(1500.0)
    >>> cell / cell.scale, cell.unit
    (1.5, 'g')
    """

    def __init__(self, code: str, from_1904: bool = False) -> None:
        parts: list[list[str]] = [[]]
        for token in _TOKEN.findall(code or "General"):
            if token == ";":
                parts.append([])
            else:
                parts[-1].append(token)
        first, *others = map(_section, parts[:1] + [p for p in parts[1:3] if "@" not in p])
        if not first.condition:  # The unit is often written for positive numbers alone.
            others = [
                attrs.evolve(other, unit=other.unit or first.unit)
                if other.scale == first.scale
                else other
                for other in others
            ]
            others[:1] = [attrs.evolve(negative, sign="") for negative in others[:1]]
        self._of_texts = next((_section(part) for part in parts if "@" in part), _Section())
        self._sections = [first, *others]
        self._conditions = _conditions(self._sections)
        self._epoch = datetime.datetime(*((1904, 1, 1) if from_1904 else (1899, 12, 30)))
        self.is_plain = all(section == _Section() for section in (*self._sections, self._of_texts))

    def hides(self, number: float) -> bool:
        return not self._section_for(number).shows_number

    def cell(self, number: float) -> Cell:
        section = self._section_for(number)
        if not section.shows_number:
            section = self._sections[0]
        if section.is_date:
            return self._moment(number) if 0 <= number < 2_900_000 else number
        number *= 10**section.zeros * (-1 if section.sign == "-" and number > 0 else 1)
        if section.is_percent:
            return self.share(Percent(number))
        has_plus = section.sign == "+" and number > 0
        if section.unit or section.scale != 1 or has_plus:
            return InUnit.of(number, section.unit, section.scale, has_plus)
        return number

    def share(self, cell: Percent) -> Cell:
        """The format may say of what it is a share, as in "0.02 % FS"."""
        unit = self._section_for(cell.fraction).unit
        return InUnit.of(cell.shown, unit) if share_of(unit) else cell

    def text(self, typed: str) -> str:
        """With the sign that the format adds, and with its unit if the text is a number."""
        sign, unit = self._of_texts.sign, self._of_texts.unit
        signed = typed if typed[:1] in ("", *_SIGNS) else sign + typed
        if unit and is_unit(unit) and is_bare_number(typed):
            return RichText.of(f"{signed} {unit}", signed)
        return signed

    def _section_for(self, number: float) -> _Section:
        for section, condition in zip(self._sections, self._conditions, strict=False):
            if condition and _COMPARISONS[condition[0]](number, condition[1]):
                return section
        return self._sections[-1]

    def _moment(self, days: float) -> Cell:
        moment = self._epoch + datetime.timedelta(milliseconds=round(days * 86_400_000))
        if days < 1:
            return moment.time()
        return moment if days % 1 else moment.date()


def _conditions(sections: Sequence[_Section]) -> list[_Condition]:
    """Sections that state none are for positive numbers, negative ones and zero."""
    usual = [(">", 0.0), ("<", 0.0)] if len(sections) > 2 else [(">=", 0.0)]
    return [section.condition or other for section, other in zip(sections, usual, strict=False)]


def _section(tokens: list[str]) -> _Section:
    stated = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    condition = (stated[1], float(stated[2])) if stated else None
    digits = [place for place, token in enumerate(tokens) if _DIGIT.fullmatch(token)]
    if any(map(_DATE.fullmatch, tokens[: digits[0]] if digits else tokens)):
        return _Section(condition, is_date=True)
    if not digits:
        return _Section(condition, shows_number=False)
    # A comma with no digit just after it divides by a thousand.
    pattern = "".join("0" if _DIGIT.fullmatch(token) else token[0] for token in tokens)
    commas = sum(map(len, re.findall(r"(?<=[0.]),++(?!0)", pattern)))
    first, last = digits[0], digits[-1]
    before, after = ("".join(map(_literal, part)) for part in (tokens[:first], tokens[last + 1 :]))
    after, zeros = after.lstrip(",") if commas else after, 0
    if found := _ZEROS.match(after):  # After decimals, they change nothing.
        after, zeros = after[found.end() :], 0 if "." in pattern else len(found[0])
    unit = _words(after) or (_words(before) if is_unit(_words(before)) else "")
    between = "".join(_literal(token) for token in tokens[first:last] if token[0] in '"\\')
    digits_added = re.findall(r"\d+[.,]?$", before) + re.findall(r"\d+|\.", between)
    digits_added += [] if "/" in pattern else re.findall(r"^[.,]?\d*[1-9]\d*", after)
    return _Section(
        condition,
        is_percent="%" in tokens,
        unit=" ".join([*digits_added, unit]).strip(),
        scale=1000 ** min(commas, 9),
        sign=_SIGNS.get(before.strip(), ""),
        zeros=zeros,
    )


def _words(text: str) -> str:
    """What is shown beside the number, without its sign and its brackets."""
    text = text.strip().strip("±+-−–,. ").lstrip("()[] ")
    if text.count(")") + text.count("]") > text.count("(") + text.count("["):
        text = text[:-1]
    return text.strip() if re.search(r"[^\W\d_]|[%‰°]", text) else ""


def _literal(token: str) -> str:
    if token.startswith("[$"):  # A currency, with its country after a dash.
        return token[2:-1].partition("-")[0]
    if token[0] in '"\\':
        return token[1:].removesuffix('"')
    return token if len(token) == 1 else ""
