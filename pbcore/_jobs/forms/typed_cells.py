"""Cells that an operator types, read as the stage's table would read them."""

import contextlib
import re
from collections.abc import Iterable, Mapping

import attrs

from pbcore._jobs.forms.form_tables import FormTable
from pbcore._jobs.forms.forms import FormField, FormRow
from pbcore._jobs.reading.equipment.loads import read_load
from pbcore._jobs.reading.inputs import plausibility
from pbcore._jobs.reading.keys import read_option
from pbcore._jobs.reading.measurements.stage_loads import VENTED
from pbcore._jobs.reading.measurements.stage_reader import Declared
from pbcore._kernel.findings import Findings
from pbcore._kernel.instruments.declarations import Input, Option
from pbcore._kernel.mistakes import Place, UnfitError, unknown
from pbcore._kernel.units.numerals import Numeral, split_numeral
from pbcore._kernel.units.parsing import parse_unit, si_name
from pbcore._tables.words import is_nothing

_LONGEST = 500


@attrs.frozen
class Typist:
    declared: Declared
    table: FormTable

    @property
    def fields(self) -> dict[str, FormField]:
        return {field.key: field for field in (*self.table.fields, *self.table.spare_fields)}

    def read(self, typed: Mapping[str, str], earlier: Iterable[str]) -> FormRow:
        findings, fields, cells, values = Findings(), self.fields, {}, {}
        in_table = self._in_table()
        marks = _marks(self._numbers(typed)) or _marks(earlier) or _marks(in_table)
        for key, text in typed.items():
            with findings.at(Place(key=key)):
                if key not in fields:
                    raise UnfitError(unknown("field", key, fields))
                cells[key], values[key] = self._cell(fields[key], " ".join(text.split()), marks)
        findings.raise_if_any()
        mark = self._written_mark(in_table)
        for key in cells:
            if fields[key].kind == "number":
                cells[key] = re.sub(r"^([-+]?[0-9]*)\.", rf"\1{mark}", cells[key])
        return FormRow(0, cells, values)

    def pieces(self, key: str, text: str) -> list[str]:
        """The pieces that a load names."""
        role, device = next(r for r in self.declared.devices.items() if r[0].key("load") == key)
        if (weights := device.floating) is None:
            raise UnfitError(f'"{device.name}" has no weights')
        if role.vents and VENTED not in weights.pieces and text.casefold() == VENTED:
            return []
        return read_load(text, weights)

    def _numbers(self, cells: Mapping[str, str]) -> list[str]:
        numeric = [key for key, field in self.fields.items() if field.kind == "number"]
        return [cells[key] for key in numeric if key in cells]

    def _in_table(self) -> list[str]:
        return [cell for row in self.table.rows for cell in self._numbers(row.cells)]

    def _written_mark(self, in_table: list[str]) -> str:
        shown = {self.table.decimal} if self.table.decimal else _marks(in_table)
        if len(shown) == 1:
            return shown.pop()
        return "," if self.table.separator == ";" else "."

    def _cell(self, field: FormField, text: str, marks: set[str]) -> tuple[str, str]:
        """The cell, with a decimal point, and its value."""
        declaration = self.declared.declarations.get(field.key)
        if len(text) > _LONGEST or not text.isprintable():
            raise UnfitError(f"a cell takes up to {_LONGEST} printable characters; retype it")
        if field.may_be_blank and is_nothing(text):
            return "", ""
        if not text:
            raise UnfitError("is blank; fill it in")
        if field.kind == "number":
            measured = declaration if isinstance(declaration, Input) else Input(field.key, None, "")
            return _number(field, measured, text, marks)
        if field.kind == "load":
            text = " + ".join(self.pieces(field.key, text)) or VENTED
        elif isinstance(declaration, Option):
            text = str(read_option(text, declaration))
        return text, text


def _number(field: FormField, declaration: Input, text: str, marks: set[str]) -> tuple[str, str]:
    numeral, own_unit = split_numeral(text)
    mark = _decimal_mark(numeral, marks)
    number, written = numeral.read(mark), own_unit or field.unit
    if declaration.unit is None and field.unit and " " not in field.key:
        declaration = attrs.evolve(declaration, unit=si_name(parse_unit(field.unit).dimension))
    unit = plausibility.check_kind(text, parse_unit(written), declaration, number)
    if plausibility.is_implausible(plausibility.to_si(number, unit, declaration), declaration):
        raise UnfitError(plausibility.implausibility(number, unit, declaration))
    # The digits stay as they were typed, since a trailing zero shows the resolution.
    whole, _, fraction = numeral.digits.partition(mark or ".")
    whole, fraction = (re.sub("[^0-9]", "", part) for part in (whole, fraction))
    digits = numeral.sign.strip("+") + (whole or "0") + (f".{fraction}" if fraction else "")
    digits += f"e{numeral.exponent}" if numeral.exponent else ""
    cell = digits if written == field.unit else f"{digits} {written}"
    return cell, f"{number!r} {written}".strip()


def _decimal_mark(numeral: Numeral, marks: set[str]) -> str:
    if not numeral.either_way or (marks or {"."}) == {numeral.mark}:
        return numeral.mark
    decimal, grouped = f"{numeral.digits}0", re.sub("[.,]", "", numeral.digits)
    raise UnfitError(f"{numeral.ambiguity()}; type {decimal} or {grouped}")


def _marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks of those cells that can be read in one way only."""
    marks = set()
    for cell in cells:
        with contextlib.suppress(UnfitError):
            numeral = split_numeral(cell)[0]
            if numeral.mark and not numeral.either_way:
                marks.add(numeral.mark)
    return marks
