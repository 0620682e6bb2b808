"""The unit and the coverage factor that a heading states."""

import re

import attrs

from pbcore._kernel.units.parsing import parse_unit, share_of, split_multiplier
from pbcore._tables.cell_kinds import Cell
from pbcore._tables.words import is_number, is_unit

_WITH_UNIT = [
    re.compile(pattern)
    for pattern in (
        r"(.*?)\[(.*)\]",
        r"(.*?)\((.*)\)",
        r"(.*?)/(.+)",
        r"(.*?) in (.+)",
        r"(.*?),(.+)",
    )
]
_LEVEL = r"(?:[,;] ?(?:p ?= ?)?9\d(?:[.,]\d+)? ?%)?"
_COVERAGE = re.compile(rf"(?:[,;] ?)?(?<![^\W_])k ?= ?(\d+(?:[.,]\d+)?){_LEVEL}(?:[,;] ?)?", re.I)


def split_coverage(text: str) -> tuple[str, float | None]:
    """A text without its "k=2", and that factor."""
    coverage = _COVERAGE.search(text)
    if coverage is None:
        return text, None
    rest = re.sub(r"\( *\)|\[ *\]", "", _COVERAGE.sub("", text)).strip(" _")
    return rest, float(coverage[1].replace(",", "."))


def split_unit(text: str) -> tuple[str, str | None]:
    for pattern in _WITH_UNIT:
        if match := pattern.fullmatch(text.strip()):
            return match[1].strip(), match[2].strip()
    return text, None


def bare_unit(cell: Cell) -> str | None:
    """The unit that a cell of a units row holds: "" for none, and None if it is something else."""
    if not isinstance(cell, str):
        return None
    if cell in ("-", "[-]", "(-)"):
        return ""
    if cell[:1] + cell[-1:] in ("[]", "()"):
        return None if re.fullmatch(r".[-+−]?\d*[-+−.,]\d+.", cell) else cell[1:-1].strip()
    text = cell.removeprefix("in ")
    is_amount = is_number(text) and not re.match(r"1 ?/", text)  # "1 bar" parses as a unit too.
    return text if is_column_unit(text) and not is_amount else None


def is_column_unit(text: str) -> bool:
    """A unit, or a share of something, such as "% FS"."""
    return is_unit(text) or share_of(text) is not None


def same_unit(one: str, other: str) -> bool:
    if not (is_unit(one) and is_unit(other)):
        shares = share_of(one), share_of(other)
        if None in shares:  # A plain "%" leaves open of what.
            return one == other or any(s and s[0] in (one, other) for s in shares)
        return shares[0] == shares[1]
    return attrs.evolve(parse_unit(one), text="") == attrs.evolve(parse_unit(other), text="")


def could_measure(unit: str | None, si_unit: str | None) -> bool:
    """Whether a column in `unit` could fill a key that is in `si_unit`."""
    if not unit or si_unit is None or not is_unit(unit):
        return True
    return parse_unit(unit).dimension == parse_unit(si_unit).dimension


def agrees_with(stated: str, written: str) -> bool:
    """Whether the job's unit is the file's. Either may leave out the mode, as "bar" for "bar g"."""
    if not (is_unit(stated) and is_unit(written)):
        return same_unit(stated, written)
    one, other = parse_unit(stated), parse_unit(written)
    if not (one.sense and other.sense):
        one = attrs.evolve(one, sense=other.sense)
    return attrs.evolve(one, text=other.text) == other or split_multiplier(stated)[1] == written


def with_basis(unit: str, of_column: str | None) -> str:
    """A cell's plain "%" is a share of whatever its column names.

    >>> with_basis("%", "% FS"), with_basis("ppm", "% of reading"), with_basis("%", "mbar")
    ('% of span', 'ppm of reading', '%')
    """
    share = share_of(of_column) if of_column and unit in ("%", "ppm") else None
    return f"{unit} of {share[1]}" if share else unit
