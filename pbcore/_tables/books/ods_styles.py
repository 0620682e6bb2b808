"""The styles of an OpenDocument spreadsheet."""

import functools
import math
import re
from xml.etree.ElementTree import Element

from pbcore._tables.books.book import LEAST_POINTS
from pbcore._tables.books.markup import attributes
from pbcore._tables.books.styles import PLAIN_FONT, Font, Style, style_of
from pbcore._tables.words import rough_number

TAGS = ("style", "number-style", "currency-style", "percentage-style", "text-style")
_POINTS = {"cm": 72 / 2.54, "mm": 72 / 25.4, "in": 72.0, "pc": 12.0}
_GENERATIONS = 20


class OdsStyles:
    def __init__(self) -> None:
        self._settings: dict[str, dict[str, str]] = {}
        self._sections: dict[str, str] = {}
        self._conditions: dict[str, list[tuple[str, str]]] = {}
        self.of_cell, self.hides = functools.cache(self._of_cell), functools.cache(self._hides)

    def add(self, element: Element) -> None:
        settings = attributes(element)
        name = settings.get("name", "")
        if element.tag == "style":
            for child in element:
                settings = attributes(child) | settings
            self._settings[name] = settings
            return
        self._sections[name] = "".join(map(_as_excel_writes, element))
        maps = [attributes(child) for child in element if child.tag == "map"]
        self._conditions[name] = [
            (each.get("condition", "").removeprefix("value()"), each.get("apply-style-name", ""))
            for each in maps
        ]

    def _hides(self, name: str) -> bool:
        """Whether the sheet, the row or the column that has this style is out of sight."""
        settings = self._settings.get(name, {})
        size = settings.get("row-height") or settings.get("column-width")
        is_fitted = settings.get("use-optimal-row-height") == "true"
        points = rough_number(size) * _POINTS.get(size[-2:], 1) if size else math.nan
        return settings.get("display") == "false" or (points < LEAST_POINTS and not is_fitted)

    def font(self, name: str, around: Font) -> Font:
        """`around` is the font of the text in which a span with this style stands."""
        settings = self._inherited(name)
        line = settings.get("text-line-through-style", settings.get("text-line-through-type"))
        position = settings.get("text-position")
        return Font(
            around.is_struck if line is None else line != "none",
            around.is_raised if position is None else bool(re.match(r"super|0*[1-9]", position)),
            around.is_lowered if position is None else position.startswith(("sub", "-")),
        )

    def _of_cell(self, name: str) -> Style:
        number_style = self._inherited(name).get("data-style-name", "")
        sections = [
            f"[{condition.replace('!=', '<>')}]{self._sections.get(other, '0')}"
            for condition, other in self._conditions.get(number_style, ())
        ]
        code = ";".join([*sections, self._sections.get(number_style, "0") or '""'])
        return style_of(self.font(name, PLAIN_FONT), code)

    def _inherited(self, name: str) -> dict[str, str]:
        settings: dict[str, str] = {}
        for _ in range(_GENERATIONS):
            parent = self._settings.get(name, {})
            settings, name = parent | settings, parent.get("parent-style-name", "")
        return settings


def _as_excel_writes(part: Element) -> str:
    """A part of a number's style, in the code of a format."""
    if part.tag in ("text", "currency-symbol"):
        return "".join(f"\\{character}" for character in part.text or "")
    if part.tag in ("number", "scientific-number", "fraction"):
        settings = attributes(part)
        factor = rough_number(settings.get("display-factor", "1"))
        digits = "0" if settings.get("decimal-places") == "0" else "0.0"
        return digits + "," * (round(math.log(factor, 1000)) if factor > 1 else 0)
    return "@" if part.tag == "text-content" else ""
