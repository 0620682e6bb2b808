"""What a cell plainly is: a number, an error, a tick, a label, or the name of a summary."""

import datetime
import functools
import math
import re
from collections.abc import Collection

from pbcore._kernel.mistakes import UnfitError, quoted
from pbcore._kernel.units.numerals import split_numeral
from pbcore._kernel.units.parsing import parse_unit
from pbcore._tables.cell_kinds import Broken, Cell, Percent
from pbcore._tables.row_doubts import as_toml


class Words:
    """A pattern that ignores case. It is compiled at its first use, as most jobs use few."""

    def __init__(self, pattern: str) -> None:
        self.pattern = pattern

    @functools.cached_property
    def _compiled(self) -> re.Pattern[str]:
        return re.compile(self.pattern, re.IGNORECASE)

    def fullmatch(self, text: str) -> re.Match[str] | None:
        return self._compiled.fullmatch(text)

    def search(self, text: str) -> re.Match[str] | None:
        return self._compiled.search(text)

    def sub(self, replacement: str, text: str) -> str:
        return self._compiled.sub(replacement, text)


_BARE_NUMBER = Words(r"[-+−]?[.,]?\d[\d.,'’\s]*(?:[eE][-+]?\d+)?")
_ABOUT = Words(r"^(?:±|\+/?-|[~≈<>]|ca\.?|approx\.?)\s*")
_AMOUNT = Words(r"[-+]?\d[\d.,/]*(?: [^\W\d]{1,3}| ?(?:gr|gm|gramm?|kilo)s?)\.?")
_DATE = re.compile(r"\d{1,4}([-./])\w{1,3}\1\d{2,4}(?![\d.,])|\d\d?:\d\d")
_ERROR = Words(r"#[^\W\d][\w/.¡]*[!?]|#¡.+!|#\w/?\w|#{3,}|(?:Err|Fehler): ?\d+|=[^=\s].*")
_NO_VALUE = Words(
    r"\W*(?:over ?(?:load|range|flow)|under ?(?:range|flow)|out of range|error|fehler|missing|none"
    r"|null|invalid|unstable|time ?out|no (?:reading|data|value)|not (?:read|measured)|ditto|same"
    r"|true|false|inf(?:inity)?|zero|vented|n[/.]?a|nan|ol)\W*"
)
_NOTHING = ("-", "--", "---", "–", "—", "−")
_TICKS = dict.fromkeys(("x", "×", "✓", "✔", "✔️", "☑", "☒", "√", "1", "true", "yes"), True)
_TICKS |= dict.fromkeys(("", "0", "☐", "false", "no", *_NOTHING), False)

_STATISTIC = (
    r"(?:sub|grand )?totals?|sum|mean|average|avg|ave|median|mittel(?:wert)?|mw|summe|gesamt"
    r"|durchschnitt|moyenne|moy|somme|media|média|promedio|suma|soma|somma|totale|gemiddelde"
    r"|средн\w+|итого|сумма|平均值?|合计|合計|[øØ⌀∅Σ∑]|x̄|x̅|st(?:d|and(?:ard)?)?\.? ?dev(?:iation)?"
    r"|std|sd|sigma|stabw|standardabweichung|[ée]cart.type|variance|rms|rsd"
)
_EXTREME = r"max(?:imum|imal)?|min(?:imum|imal)?|highest|lowest"
_SPREAD = r"range|span|spread|spannweite|count|diff(?:erence)?|delta|slope|hysteresis|repeatability"
STATISTIC = Words(rf"\W*(?:{_STATISTIC})(?:s| values?)?\W*(?:\(.*\)\W*)?")
EXTREME = Words(rf"\W*(?:{_EXTREME})(?: values?)?\W*")
RESULTS = Words(rf"{STATISTIC.pattern}|\W*(?:results?|summary|statistics|ergebnisse?)\W*")
"""The title of a block of summaries."""
SUMMARY = Words(
    rf"(?:.*[\W_])?(?:{_STATISTIC}|{_EXTREME})(?:s|werte?|e)?(?:[\W\d_].*)?|(?:{_SPREAD})\W*"
)
"""Any label that has a summary's name in it."""

FOUND = Words(
    r"\bas[ _-]?(?:found|received)\b|\b(?:before|pre)[ -]?(?:adjust|repair)"
    r"|\bvor (?:der )?(?:justage|justierung|abgleich)|\bavant (?:ajust|régl)"
    r"|^\W*(?:before|vorher|found|unadjusted)\W*$"
)
LEFT = Words(
    r"\bas[ _-]?(?:left|returned)\b|\b(?:after|post)[ -]?(?:adjust|repair)"
    r"|\bnach (?:der )?(?:justage|justierung|abgleich)|\baprès (?:ajust|régl)"
    r"|^\W*(?:after|nachher|left|adjusted|justiert)\W*$"
)
STATE = Words(f"{FOUND.pattern}|{LEFT.pattern}")
"""The label of readings that must not be mixed with those from before or after an adjustment."""

_SECTION = "series|serie|run|cycle|set|page|preload|morning|afternoon|break|pause|repeat|messreihe"
_PROPERTY = (
    "notes?|remarks?|date|datum|operator|signed|signature|checked|approved|serial|s/n|customer"
    "|ambient|room|temp|temperature?|humidity|barometer|certificate|density|dichte|prüfer"
)
PROPERTY = Words(rf"(?:{_PROPERTY})(?:\W\D*)?")
"""What a particular is called, and no piece."""
PARTICULAR = Words(rf".*[:=]|[-_*]{{4,}}|(?:{_SECTION}|end|{_PROPERTY})(?:[\W\d].*)?")
"""Words that are a label even in the place of a reading."""

OF_INSTRUMENT = Words(
    r"gauge|dut|uut|test|device|instrument|piston|balance|weights?|load|measured|readings?"
)
"""Above a heading, these leave its meaning as it is."""
OF_ANOTHER = Words(
    r"(?:ambient|room|lab(?:oratory)?|environment(?:al)?|raum|umgebung)(?: air| conditions)?"
    r"|true|conventional|apparent"
)
"""Above a heading, these make it another quantity."""
UNCERTAINTY = Words(r"^u(?:[\W\d_]|exp|c?$)|\bunc|unsicher|incert|±")
UNIT = Words(r"units?|einheit|unité|unidad|unità|uom")

_UP = Words(r"\b(?:up(?:wards?|scale)?|rising|ascending|increasing|steigend|aufwärts)\b|[↑▲⬆↗]")
_DOWN = Words(r"\b(?:down(?:wards?|scale)?|falling|descending|decreasing|fallend|abwärts)\b|[↓▼⬇↘]")


def text_of(cell: Cell) -> str:
    """A cell as it was typed: a spreadsheet stores the name 2 as 2.0."""
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def remark_of(cell: Cell) -> str:
    """A remark as it was typed. In a CSV file an apostrophe keeps it from being a formula.

    >>> remark_of("'-5 °C outside"), remark_of("'sticky' pointer")
    ('-5 °C outside', "'sticky' pointer")
    """
    return re.sub(r"^'(?=[-=+@])", "", text_of(cell).strip())


def is_unit(text: str) -> bool:
    try:
        parse_unit(text)
    except UnfitError:
        return False
    return True


def is_bare_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(_BARE_NUMBER.fullmatch(cell[:80]))
    return isinstance(cell, int | float | Percent) and not isinstance(cell, bool)


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number, with or without a unit."""
    return is_bare_number(cell) or (isinstance(cell, str) and _has_unit(cell))


@functools.lru_cache(maxsize=1024)
def _has_unit(text: str) -> bool:
    if ":" in text or not re.match(r"\D{0,8}\d(?!\d*[-/]\d)", text):  # A time or a date.
        return False
    try:
        return is_unit(split_numeral(_ABOUT.sub("", text))[1])
    except UnfitError:
        return False


def rough_number(cell: Cell, mark: str | None = None) -> float:
    """A cell's number, or NaN. It serves to compare cells: without `mark`, any may be decimal."""
    try:
        numeral, _ = split_numeral(str(cell))
        return numeral.read(mark if mark and isinstance(cell, str) else numeral.mark)
    except UnfitError:
        return math.nan


def is_amount(cell: Cell) -> bool:
    """Whether a cell is a number, perhaps with a unit that is misspelt."""
    return is_number(cell) or bool(_AMOUNT.fullmatch(str(cell)))


def is_date(cell: Cell) -> bool:
    return isinstance(cell, datetime.date | datetime.time) or bool(_DATE.match(str(cell)))


def is_error(cell: Cell) -> bool:
    """A text file holds an error, or a formula, as text."""
    return isinstance(cell, Broken) or (isinstance(cell, str) and bool(_ERROR.fullmatch(cell)))


def is_nothing(cell: Cell) -> bool:
    """Whether a cell is blank, or has a dash for "none"."""
    return isinstance(cell, str) and cell in ("", *_NOTHING)


def is_prose(cell: Cell) -> bool:
    """Whether a cell is plainly words: neither a mistyped number nor a stand-in for one."""
    if not isinstance(cell, str) or is_number(cell) or is_error(cell) or _NO_VALUE.fullmatch(cell):
        return False
    has_word = re.search(r"[^\W\d_]{4}|[\u3040-\u9fff]{2}|[-=_*]{4}|^# ", cell)
    return bool(has_word or PARTICULAR.fullmatch(cell) or direction_of(cell))


def is_name(cell: Cell) -> bool:
    """Whether a cell could be a heading or someone's initials, however short."""
    if not isinstance(cell, str) or is_error(cell) or _NO_VALUE.fullmatch(cell):
        return False
    return cell[:1].isalpha() and not (is_number(cell) or re.fullmatch(r"\w?[.,]?[\d.,]+", cell))


def tick_of(cell: Cell) -> bool | None:
    """Whether a piece is ticked as loaded. None if the cell is no tick at all."""
    return _TICKS.get(text_of(cell).casefold().removesuffix(".0").removesuffix(",0"))


def direction_of(label: str) -> str | None:
    """The one direction that a label names, as "up" or "down"."""
    ways = [way for way, words in (("up", _UP), ("down", _DOWN)) if words.search(label)]
    return ways[0] if len(ways) == 1 and not re.search("warm|set.?up", label.lower()) else None


def names_a_series(label: str) -> bool:
    """Whether a label says no more than which series follows, as "Run 2, falling" does."""
    rest = _UP.sub("", _DOWN.sub("", label)).casefold()
    known = f"{_SECTION}|first|second|third|st|nd|rd|th|m|no|day|pressure|continued"
    return all(re.fullmatch(known, word) for word in re.findall(r"[^\W\d_]+", rest))


@functools.lru_cache(maxsize=2048)
def numeric_form(name: str) -> str:
    """One spelling for the names that a spreadsheet would store as the same number."""
    return repr(float(name)) if re.fullmatch(r"[0-9]+(\.[0-9]+)?", name) else name


def blank_cell(row: int, cell: str = "", ignored: Collection[int] = ()) -> str:
    rows = as_toml({row, *ignored})
    state = f"has only {quoted(cell)}" if cell else "is blank"
    ditto = (
        "" if cell else '. If the cell above holds for it too, list the column under "fill_down"'
    )
    return f"the cell {state}; fill it in, or leave the row out with ignore_rows = {rows}{ditto}"


def broken_cell(cell: Cell) -> str:
    if isinstance(cell, Broken):
        return cell.complaint
    return f"found {quoted(cell)}, an error or a formula; the cell's value is needed"
