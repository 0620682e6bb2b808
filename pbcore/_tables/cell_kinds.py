"""What a cell can hold, whichever format it was read from."""

from typing import Any

import attrs

Cell = Any
"""Text without its outer spaces ("" is blank), a number, a bool, a date, `Percent` or `Broken`."""


@attrs.frozen
class Percent:
    """A number in a cell that is formatted as per cent: it holds 0.46, and shows 46 %."""

    fraction: float

    @property
    def shown(self) -> float:
        return float(f"{self.fraction * 100:.15g}")

    def __str__(self) -> str:
        return f"{self.shown:g} %"


class InUnit(float):
    """A number whose format shows a unit or a scale: it holds 800, and shows 0.8 g.

    `unit` is whatever words the format adds, and the number is shown divided by `scale`.
    `has_plus` says that it is shown with that sign, which makes a load a change.
    """

    __slots__ = ("has_plus", "scale", "unit")
    unit: str
    scale: int
    has_plus: bool

    @classmethod
    def of(cls, number: float, unit: str, scale: int = 1, has_plus: bool = False) -> "InUnit":
        cell = cls(number)
        cell.unit, cell.scale, cell.has_plus = unit, scale, has_plus
        return cell


class ScaledOrGrouped(InUnit):
    """1500 shown as "1.500 kg" by no known format. The mark is decimal, or it groups digits."""

    __slots__ = ()


class RichText(str):
    """A text as its style shows it, such as "m²" with a raised part. `flat` is what was typed."""

    __slots__ = ("flat",)
    flat: str

    @classmethod
    def of(cls, shown: str, flat: str) -> "RichText":
        cell = cls(shown)
        cell.flat = flat
        return cell


@attrs.frozen
class Broken:
    """A cell that is filled, but has no value that can be trusted."""

    shown: str
    complaint: str

    def __str__(self) -> str:
        return self.shown


def error_cell(shown: str) -> Broken:
    return Broken(shown, f"the cell shows the error {shown}; mend its formula")


UNCALCULATED = Broken(
    "=?",
    "the cell holds a formula that was never calculated, so it has no value; open the workbook "
    "in a spreadsheet program, recalculate it (in LibreOffice, with Recalculate Hard) and save it",
)
DAMAGED = Broken("???", "the cell's text is missing from the workbook; type it again")


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()
