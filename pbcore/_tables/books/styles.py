"""A cell as its style shows it: with its number format, struck through, or with raised text."""

import functools
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import attrs

from pbcore._tables.books.book import Found
from pbcore._tables.books.number_formats import BUILT_IN, NumberFormat
from pbcore._tables.cell_kinds import Cell, Percent, RichText
from pbcore._tables.footnotes import lowered, raised
from pbcore._tables.marks import Mark, Sign


@attrs.frozen
class Font:
    is_struck: bool = False
    is_raised: bool = False
    is_lowered: bool = False


Runs = list[tuple[str, Font | None]]
"""A text in several fonts. A run with none has that of its cell."""
PLAIN_FONT = Font()


@attrs.frozen
class Style:
    """`number_format` is None if it shows every number as it is."""

    font: Font = PLAIN_FONT
    number_format: NumberFormat | None = None

    def show(self, row: int, column: int, value: Cell | Runs) -> Iterator[Found]:
        """The cell as it is seen, and any mark on it."""
        sign = Sign.STRUCK if self.font.is_struck else None
        if isinstance(value, list):
            value, sign = _rich_text([(text, font or self.font) for text, font in value])
        elif self.number_format and isinstance(value, float):
            if value and self.number_format.hides(value):
                sign = Sign.HIDDEN
            value = self.number_format.cell(value)
        elif self.number_format and isinstance(value, Percent):
            value = self.number_format.share(value)
        elif self.number_format and isinstance(value, str):
            value = self.number_format.text(value)
        if value != "":
            yield row, column, value
            if sign:
                yield Mark.on_cell(row, column, sign)


PLAIN = Style()


@functools.lru_cache(maxsize=1024)
def style_of(font: Font, code: str, from_1904: bool = False) -> Style:
    """PLAIN itself wherever it will do, so that most cells of a long log need no second look."""
    number_format = NumberFormat(code, from_1904)
    if number_format.is_plain:
        return PLAIN if font == PLAIN_FONT else Style(font)
    return Style(font, number_format)


def excel_styles(
    styles: Iterable[tuple[int, int]],
    fonts: Mapping[int, Font],
    codes: Mapping[int, str],
    from_1904: bool,
) -> dict[int, Style]:
    """Each style by its number. `styles` has the numbers of each one's font and format."""
    known = {**BUILT_IN, **codes}
    return {
        number: style_of(fonts.get(font, PLAIN_FONT), known.get(code, ""), from_1904)
        for number, (font, code) in enumerate(styles)
    }


def runs_from(text: str, starts: Sequence[tuple[int, int]], fonts: Mapping[int, Font]) -> Runs:
    """From the place at which each run starts, with the number of its font."""
    places = itertools.pairwise([0, *(start for start, _ in starts), len(text)])
    of_runs = [None, *(fonts.get(font) for _, font in starts)]
    return [(text[start:stop], font) for (start, stop), font in zip(places, of_runs, strict=True)]


def _rich_text(runs: list[tuple[str, Font]]) -> tuple[str, Sign | None]:
    sign = None
    if any(font.is_struck and text.strip() for text, font in runs):
        left = [(" " if font.is_struck else text, font) for text, font in runs]
        is_partly = any(text.strip() and not font.is_raised for text, font in left)
        runs, sign = (left, Sign.PARTLY_STRUCK) if is_partly else (runs, Sign.STRUCK)
    flat = "".join(text for text, _ in runs).strip()
    if len({(font.is_raised, font.is_lowered) for text, font in runs if text.strip()}) < 2:
        return flat, sign
    shown = ""
    for text, font in runs:
        is_mark = font.is_lowered and not shown[-1:].isalpha()  # Unlike the 2 of H₂O.
        shown += raised(text) if font.is_raised else lowered(text) if is_mark else text
    shown = re.sub(r"[ᵒ⁰](?=[CF]\b)", "°", shown)  # A degree sign, as typists make one.
    return RichText.of(shown.strip(), flat), sign
