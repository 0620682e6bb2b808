"""Reading a number with a decimal comma or grouped digits, and a number with its unit."""

import functools
import re
from collections.abc import Callable

import attrs

from pbcore._kernel import limits
from pbcore._kernel.mistakes import UnfitError, quoted
from pbcore._kernel.units.parsing import parse_unit
from pbcore._kernel.units.spellings import plain_text
from pbcore._kernel.units.vocabulary import RATIO, UNITS, Unit

# A space joins digits only as in "3 426.3" or "6.162 52", and never before the 1 of "1/K".
_NUMERAL = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,'’_]| (?=[0-9])(?!1 ?/))*)"
    r"(?:[eE](?P<e>[-+]?[0-9]+)| ?[×x*·] ?10\^(?P<ten>[-+]?[0-9]+))?"
)
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WHOLE = re.compile(r"[0-9]*|[1-9][0-9]{0,2}([ .,'’_])[0-9]{3}(?:\1[0-9]{3})*")
_FRACTION = re.compile(r"[0-9]*|(?:[0-9]{3}[ _])+[0-9]{1,4}")
_ADDED = re.compile(r"(?P<unit>.*?) ?(?P<added>[-+] ?[.,]?[0-9].*)")
_UNGROUPED = str.maketrans("", "", " .,'’_")


@attrs.frozen
class Numeral:
    """A number as typed. `mark` is the decimal mark that it shows, if it shows one."""

    text: str
    sign: str
    digits: str
    exponent: str

    @property
    def either_way(self) -> bool:
        """Whether its one mark could be decimal or could group thousands, as in 3,426."""
        return not self.exponent and bool(_EITHER_WAY.fullmatch(self.digits))

    @property
    def mark(self) -> str:
        marks = [character for character in self.digits if character in ".,"]
        if not marks or marks.count(marks[-1]) == 1:
            return "".join(marks[-1:])
        return "," if marks[-1] == "." else "."

    def read(self, mark: str) -> float:
        """Its value, with `mark` as the decimal mark."""
        whole, _, fraction = self.digits.partition(mark or ".")
        if not (_WHOLE.fullmatch(whole) and _FRACTION.fullmatch(fraction)):
            raise UnfitError(f'cannot read the number {quoted(self.text)}; write it like "1234.5"')
        whole, fraction = whole.translate(_UNGROUPED), fraction.translate(_UNGROUPED)
        return bounded(float(f"{self.sign}{whole or 0}.{fraction}e{self.exponent or 0}"))

    def ambiguity(self) -> str:
        decimal, grouped = self.digits.replace(",", "."), re.sub("[.,]", "", self.digits)
        return f"{quoted(self.text)} is ambiguous: it could be {decimal} or {grouped}"


def bounded(number: float) -> float:
    if not abs(number) < limits.MAGNITUDE:
        raise UnfitError(f"a finite number below {limits.MAGNITUDE:g} is needed")
    return float(number)


def split_numeral(text: str) -> tuple[Numeral, str]:
    """The number at the start of `text`, and whatever follows it."""
    if len(text) > limits.QUANTITY_CHARACTERS:
        raise UnfitError(f"a quantity may have {limits.QUANTITY_CHARACTERS} characters at most")
    plain = " ".join(plain_text(text).split())
    match = _NUMERAL.match(plain)
    if match is None:
        raise UnfitError(
            f"{quoted(text)} does not begin with a number; write the number, then its unit"
        )
    numeral = Numeral(
        text.strip(), match["sign"], match["digits"], match["e"] or match["ten"] or ""
    )
    rest = plain[match.end() :].strip()
    if numeral.exponent and rest == "1":  # The unit of a plain number, as pbcore spells it.
        rest = ""
    if re.match(r"[0-9](?! ?/)|[-+.,/]$", rest):
        raise UnfitError(f'cannot read the number {quoted(text)}; write it like "1234.5"')
    return numeral, rest


def summed(
    number: float, rest: str, read: Callable[[Numeral], float], implied: str = ""
) -> tuple[float, str]:
    """A number and its unit, with any part that `rest` adds, as in "1 kg + 2.4 mg".

    `implied` is the unit of a first part that has none. What is no such sum comes back as it was.
    """
    if (found := _ADDED.fullmatch(rest)) is None:
        return number, rest
    text = found["unit"] or implied
    try:
        numeral, tail = split_numeral(found["added"])
        unit, added = parse_unit(text), parse_unit(tail)
    except UnfitError:
        return number, rest
    is_range = numeral.sign == "-" and unit == added and unit.dimension != UNITS["kg"].dimension
    if is_range or unit.dimension != added.dimension or unit.dimension == RATIO:
        return number, rest
    part = read(numeral) * added.factor / unit.factor
    if part < -0.1 * abs(number):  # As in "500 g - 2 kg", which is a range too.
        return number, rest
    return float(f"{number + part:.15g}"), text


def parse_measure(found: object) -> tuple[float, Unit]:
    """A number and its unit, from a job file. The number is not yet in SI.

    >>> number, unit = parse_measure("3 426,3 g")
    >>> number, unit.text
    (3426.3, 'g')
    """
    if isinstance(found, int | float) and not isinstance(found, bool):
        return bounded(found), parse_unit("")
    if not isinstance(found, str):
        raise UnfitError(
            f'found {quoted(found)}; a number with its unit is needed, such as "1.5 kg"'
        )
    return _parse_text(found)


@functools.lru_cache(maxsize=512)
def _parse_text(text: str) -> tuple[float, Unit]:
    numeral, rest = split_numeral(text)
    number, unit = summed(_as_typed(numeral), rest, _as_typed)
    return number, parse_unit(unit)


def _as_typed(numeral: Numeral) -> float:
    if numeral.either_way and numeral.mark == ",":
        raise UnfitError(f"{numeral.ambiguity()}; write the one that you mean")
    return numeral.read(numeral.mark)
