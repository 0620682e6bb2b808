"""A multiplier that a heading has outside its unit, as in "correction x10 [mg]"."""

import re

import attrs

from pbcore._kernel.mistakes import quoted
from pbcore._kernel.units.parsing import plain_text, split_multiplier
from pbcore._tables.headers import ColumnHeading
from pbcore._tables.words import is_unit

_FACTOR = r"(?P<factor>10\^[-+]?\d\d?|10{1,9}|0[.,]0{0,8}1)"
_MULTIPLIER = re.compile(rf"(?:(?<!\w)[xX]|[×*·]) ?{_FACTOR}(?![\w.,])")
_AMOUNT_AS_UNIT = re.compile(rf"\[{_FACTOR} ?[^\W\d][^\]]*\]")


def with_multiplier(heading: ColumnHeading, above: str, in_file: str) -> tuple[ColumnHeading, str]:
    """The heading with any multiplier in its unit, and the doubt that this leaves.

    `above` is the text of the cell over it, and `in_file` the unit that the file gives it.
    A job that alone gives the unit may have allowed for the multiplier, as "bar" does for "x100".
    """
    unit = heading.unit or ""
    found = (
        _MULTIPLIER.search(heading.text)
        or _MULTIPLIER.fullmatch(plain_text(above).strip("()[] "))
        or _AMOUNT_AS_UNIT.search(heading.text)
    )
    if not (found and unit and is_unit(unit)) or _has_multiplier(unit) or _has_multiplier(in_file):
        return heading, ""
    multiplied = f"x{found['factor']} {unit}"
    # X100 may name a model, and x10 a series. "× 10^3" is as often what was done to the numbers.
    is_used = in_file and found[0][0] not in "X[" and not heading.text.startswith(found[0])
    if is_used and not re.search("[*·^]", found[0]):
        return attrs.evolve(heading, unit=multiplied), ""
    read = multiplied if is_used else unit
    key = f"{heading.key} {heading.spread}".strip()
    return attrs.evolve(heading, unit=read), (
        f"{quoted(found[0])} may be a multiplier, and a 1 in this column is read as 1 {read}. Say "
        f'by what to multiply the numbers, as in columns = {{ "{heading.text}" = "{key} '
        f'[xNUMBER {unit}]" }}, where NUMBER is 1 or another power of ten'
    )


def _has_multiplier(unit: str) -> bool:
    return split_multiplier(unit)[1] != unit
