"""Titles, headings and footers that name another unit, mode or basis than the job reads."""

import math
import re
from collections.abc import Mapping

from pbcore._balances.devices import BY_BAROMETER
from pbcore._kernel.mistakes import Place, quoted
from pbcore._kernel.units.parsing import parse_unit
from pbcore._kernel.units.vocabulary import PRESSURE, Unit
from pbcore._tables import words
from pbcore._tables.headed import Headed
from pbcore._tables.headers import ColumnHeading
from pbcore._tables.heading_units import split_unit
from pbcore._tables.named_units import units_named
from pbcore._tables.schema import READING
from pbcore._tables.table_codes import TITLE_DISAGREES

_Named = list[tuple[Unit, float | None]]
_AMBIENT = (60e3, 110e3)
_MODES = {
    "absolute": words.Words(
        r"(?:\b(?:ab?s|ass)olu\w*+|\bабсолют\w*+|\babs\b|绝[压对]|絶対)"
        r"(?!\W*(?:err|dev|diff|val|hum|unc|fehl|abw|feuch))(?<!fehler)"
        r"(?!(?: (?!pres|mode)[\w&]+){0,3},? (?:ltd|limited|inc|llc|gmbh|pty|corp)\b)"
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
    _doubt_headings(table)
    for index, text in texts.items():
        bases = {basis for basis, pattern in _BASES.items() if pattern.search(text)}
        named = list(units_named(text)) if text else []
        fault = _other_unit(named, read) or _other_mode(table, text, named)
        if not fault and bases and table.schema.basis and table.schema.basis not in bases:
            fault = f'names {bases.pop()} mass, but the set\'s basis is "{table.schema.basis}"'
        if not fault:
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


def _doubt_headings(table: Headed) -> None:
    """Those that the job maps, as "Absolute pressure [bar]" to `reading`."""
    for column in table.numeric:
        heading = table.headings[column]
        if table.vocabulary.target(heading.name).is_read and not heading.stated_unit:
            continue
        named = [each for each in units_named(heading.text) if each[1] is None]
        fault = ""
        if _is_from_job(heading) and words.is_unit(heading.unit or "?"):
            fault = _other_unit(named, {parse_unit(heading.unit or ""): True})
        has_mode = words.is_unit(heading.unit or "?") and parse_unit(heading.unit or "").sense
        is_pressure = (heading.key or "").endswith((READING, "nominal")) and not heading.spread
        if is_pressure and not has_mode and BY_BAROMETER not in table.schema.modes:
            fault = fault or _other_mode(table, heading.text, named)
        if fault:
            table.findings.warn(
                table.column_place(column),
                f"the heading {fault}. If it holds, correct the job; if not, reword it, or write "
                f'accept.{TITLE_DISAGREES.name} = "REASON" in the stage',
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


def _is_from_job(heading: ColumnHeading) -> bool:
    return bool(heading.stated_unit) and not words.is_unit(split_unit(heading.text)[1] or "?")


def _other_mode(table: Headed, text: str, named: _Named) -> str:
    modes = {"absolute" if m in ("absolute", BY_BAROMETER) else "gauge" for m in table.schema.modes}
    senses = {unit.sense for unit, _ in named if unit.sense}
    senses |= {mode for mode, pattern in _MODES.items() if pattern.search(text)}
    if senses and modes and senses.isdisjoint(modes):
        return f"names {senses.pop()} pressure, but the job's mode is {min(modes)}"
    return ""


def _other_unit(named: _Named, read: Mapping[Unit, bool]) -> str:
    """Says which unit is named, and which of its kind is read instead.

    An amount, such as a gauge's range, counts only against a unit that the file does not confirm.
    So does a unit that some columns have.
    """
    for unit, amount in named:
        alike = [each for each in read if each.dimension == unit.dimension]
        factors = [each.factor for each, _ in named if each.dimension == unit.dimension]
        others = [
            each
            for each in alike
            if not any(math.isclose(each.factor, factor, rel_tol=0.005) for factor in factors)
        ]
        if amount is not None:
            is_ambient = _AMBIENT[0] < amount * unit.factor < _AMBIENT[1] and amount != 1
            if is_ambient or others != alike or unit.dimension != PRESSURE:
                continue
        if amount is not None or others != alike:
            others = [each for each in others if read[each]]
        if others:
            return f"names {unit.text}, but the table is read in {others[0].text}"
    return ""
