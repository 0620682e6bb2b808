"""A lab's own wording and decimal mark.

A phrase is one sentence, heading or label, in which each number, date and quoted name stands as
{1}, {2}, … So what any task writes can be replaced, and no replacement can change a figure.
"""

import re
import tomllib
from collections.abc import Mapping

import attrs

from pbcore import Result
from pbcore.presentation import Block, Grid, GridColumn, refusal

LANGUAGE = "language"
_UNIT = r"(?:(?:ppm/)?(?:[mhkMG]?Pa|m?bar|psi[adg]?)|ppm|%|°[CF]|k?g/m³|m/s²|mm²|m[AVmg]|kg)(?!\w)"
_VALUE = re.compile(
    r'"[^"\n]*"|\d{4}-\d\d-\d\d'
    rf"|(?<![\w.-])-?\d+(?:\.\d+)?(?:e-?\d+)?(?![\w-]|\.\d)(?: {_UNIT})?"
)
_SENTENCE = re.compile(r'(?:"[^"\n]*"|[^\s]|(?<![.]) +(?=\S))+')
_PLACE = re.compile(r"\{\d+\}")
_USERS_COLUMNS = re.compile(
    r"(.* )?(load|pieces?|stage)|remarks|mounting|point|name|unit|description|serial|certificate"
    r"|file|SHA-256|for|from|cells|columns|in"
)


class Verbatim(str):
    """The user's own text, which is neither replaced nor given another decimal mark."""

    __slots__ = ()


@attrs.frozen
class Phrasebook:
    """`asked` gathers each phrase that was wanted, in order."""

    phrases: Mapping[str, str] = attrs.Factory(dict)
    decimal: str = "."
    asked: dict[str, None] = attrs.Factory(dict)

    @classmethod
    def of(cls, result: Result) -> "Phrasebook":
        content = result.certificate_files.get("phrases", b"")
        decimal = (result.certificate or {}).get("decimal", ".")
        return cls(read_phrases(content, "certificate.phrases"), decimal)

    @property
    def language(self) -> str:
        return self.phrases.get(LANGUAGE) or "en"

    def say(self, text: str) -> str:
        """
        >>> Phrasebook({"Up to {1}.": "Bis {1}."}, ",").say('Up to 2.5 bar. See "1.5".')
        'Bis 2,5 bar. See "1.5".'
        """
        if isinstance(text, Verbatim):
            return text
        return _SENTENCE.sub(lambda sentence: self._sentence(sentence[0]), text)

    def number(self, text: str) -> str:
        return text.replace(".", self.decimal)

    def reworded(self, block: Block) -> Block:
        if not isinstance(block, Grid):
            return attrs.evolve(block, text=self.say(block.text))
        title = self.say(block.title)
        return Grid(title, [self._column(column) for column in block.columns], self.say(block.note))

    def _column(self, column: GridColumn) -> GridColumn:
        heading = self.say(column.heading)
        if _USERS_COLUMNS.fullmatch(column.heading) and not column.numeric:
            return attrs.evolve(column, heading=heading)
        spell = self.number if column.numeric else self.say
        return attrs.evolve(column, heading=heading, cells=[spell(cell) for cell in column.cells])

    def _sentence(self, sentence: str) -> str:
        values: dict[str, str] = {}

        def place(value: re.Match[str]) -> str:
            mark = f"{{{len(values) + 1}}}"
            values[mark] = value[0] if value[0].startswith('"') else self.number(value[0])
            return mark

        if _PLACE.search(sentence):  # Only a user's name can hold one.
            return sentence
        phrase = _VALUE.sub(place, sentence)
        if any(map(str.isalpha, phrase)):
            self.asked[phrase] = None
        return _PLACE.sub(lambda mark: values[mark[0]], self.phrases.get(phrase) or phrase)


def read_phrases(content: bytes, place: str) -> dict[str, str]:
    """Each English phrase with the lab's own. An empty one leaves the English."""
    try:
        phrases = tomllib.loads(content.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise refusal(place, "this is not UTF-8 text; save it as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise refusal(place, f'{error}; write each line as "English" = "your own"') from None
    for english, translated in phrases.items():
        if not isinstance(translated, str):
            raise refusal(place, f'at "{english}": write both sides of the line in quotes')
        wanted = sorted(set(_PLACE.findall(english)))
        if translated and sorted(set(_PLACE.findall(translated))) != wanted:
            cure = f"give it {' '.join(wanted)} and no other" if wanted else "remove its {…}"
            raise refusal(place, f'"{translated}" does not have the figures of "{english}"; {cure}')
    if not re.fullmatch(r"[a-z]{2,3}", phrases.get(LANGUAGE) or "en"):
        raise refusal(place, f'{LANGUAGE} must be a code of two or three letters, such as "de"')
    return phrases
