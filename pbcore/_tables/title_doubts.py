"""Titles and footers that name another unit, mode or basis than the job reads."""

import math
import re
from collections.abc import Iterator, Mapping

from pbcore._balances.devices import BY_BAROMETER
from pbcore._kernel.mistakes import Place, quoted
from pbcore._kernel.units.parsing import parse_unit, plain_text
from pbcore._kernel.units.vocabulary import PRESSURE, TEMPERATURE, Unit
from pbcore._tables import words
from pbcore._tables.headed import Headed
from pbcore._tables.table_codes import TITLE_DISAGREES

_KINDS = (PRESSURE, TEMPERATURE, parse_unit("kg").dimension)
_TOKEN = re.compile(r"(?:(?P<amount>\d+(?:[.,]\d+)?) ?)?(?P<word>(?:[^\W\d]|°)[\w/^°]*)")
_NAME = re.compile(r"[A-Z]\w+(?:-\d| [A-Z][a-z]{2})|A[Tt][Mm]")
"""A model or a firm, such as "PSI-100" or "Torr Ltd"."""
_AMBIENT = (60e3, 110e3)
_MODES = {
    "absolute": words.Words(
        r"(?:\b(?:ab?s|ass)olu\w*+|\bабсолют\w*+|\babs\b|绝[压对]|絶対)"
        r"(?!\W*(?:err|dev|diff|val|hum|unc|fehl|abw|feuch))(?<!fehler)"
    ),
    "gauge": words.Words(
        r"\bgau?ge (?:pressures?|mode)\b|\bmode\W+gau?ge\b|\(gau?ge\)|überdruck|relativdruck"
        r"|\bpres\w+ (?:relativ|manom)|\brelative pres|избыточн|表压|ゲージ圧"
    ),
}
_BASES = {
    "conventional": words.Words(r"\b[ck]onven[tcz]i"),
    "true": words.Words(r"\btrue mass|\bwahre|\bmasses? vraie"),
}


def doubt_titles(table: Headed, texts: Mapping[int, str], first: int) -> None:
    """`texts` has, by its index, the words of each row that holds no reading.

    `first` is the index of the first reading.
    """
    read = _units_read(table, first)
    modes = {"absolute" if m in ("absolute", BY_BAROMETER) else "gauge" for m in table.schema.modes}
    for index, text in texts.items():
        named = list(_units_named(text))
        senses = {unit.sense for unit, _ in named if unit.sense}
        senses |= {mode for mode, pattern in _MODES.items() if pattern.search(text)}
        bases = {basis for basis, pattern in _BASES.items() if pattern.search(text)}
        if other := _other_unit(named, read):
            fault = f"names {other[0].text}, but the table is read in {other[1].text}"
        elif senses and modes and senses.isdisjoint(modes):
            fault = f"names {senses.pop()} pressure, but the job's mode is {min(modes)}"
        elif bases and table.schema.basis and table.schema.basis not in bases:
            fault = f'names {bases.pop()} mass, but the set\'s basis is "{table.schema.basis}"'
        else:
            continue
        number = int(table.grid.rows[index])
        is_heading = table.top <= index < table.start
        cure = (
            'list them under "ignore"' if is_heading else f'list row {number} under "ignore_rows"'
        )
        table.findings.warn(
            Place(table.name, "", f"row {number}"),
            f"{quoted(text)} {fault}. If those words hold for the table, correct the job; if not, "
            + cure,
            TITLE_DISAGREES,
        )


def _units_read(table: Headed, first: int) -> dict[Unit, bool]:
    """Each unit of a column, and whether the job alone gives it."""
    units: dict[Unit, bool] = {}
    for column in table.numeric:
        heading, cell = table.headings[column], table.grid.columns[column][first]
        in_cell = re.sub(r"^[\W\d]*?(?=[^\W\d]|°|$)", "", cell) if isinstance(cell, str) else ""
        if words.is_unit(text := heading.unit or in_cell or "?"):
            is_the_jobs = bool(heading.stated_unit) and text not in heading.text
            units[parse_unit(text)] = units.get(parse_unit(text), True) and is_the_jobs
    return units


def _units_named(text: str) -> Iterator[tuple[Unit, float | None]]:
    """Each with the number before it, if it has one. Short symbols are words too, as "at" is."""
    tokens = list(_TOKEN.finditer(plain_text(text[:500])))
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


def _unit(text: str, *kinds: object) -> Unit | None:
    """A column of water need not name its temperature here."""
    for spelling in (text, f"{text} conv"):
        if words.is_unit(spelling) and parse_unit(spelling).dimension in kinds:
            return parse_unit(spelling)
    return None


def _other_unit(
    named: list[tuple[Unit, float | None]], read: Mapping[Unit, bool]
) -> tuple[Unit, Unit] | None:
    """A unit that is named, and the one of its kind that is read instead.

    An amount, such as a gauge's range, counts only against a unit that the file does not confirm.
    """
    for unit, amount in named:
        alike = [each for each in read if each.dimension == unit.dimension]
        factors = [each.factor for each, _ in named if each.dimension == unit.dimension]
        if any(math.isclose(each.factor, f, rel_tol=0.005) for each in alike for f in factors):
            continue
        if amount is not None:
            is_ambient = _AMBIENT[0] < amount * unit.factor < _AMBIENT[1] and amount != 1
            alike = [each for each in alike if read[each] and each.dimension == PRESSURE]
            alike = [] if is_ambient else alike
        if alike:
            return unit, alike[0]
    return None
