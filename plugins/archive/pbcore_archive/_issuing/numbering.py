"""The next number of a pattern such as "P-{year}-####"."""

import re

import attrs

from pbcore.presentation import refusal
from pbcore_archive._keeping.archive import Archive
from pbcore_archive._keeping.names import folded, number_key


@attrs.frozen
class Pattern:
    """A count of so many `digits` stands between two texts. With none, it is one number."""

    before: str
    digits: int = 0
    after: str = ""

    @classmethod
    def of(cls, text: str, year: int) -> "Pattern":
        filled = text.strip().replace("{year}", str(year)).replace("{yy}", f"{year % 100:02}")
        parts = re.fullmatch(r"([^#{}]*)(#*)([^#{}]*)", filled)
        if not (parts and filled):
            raise refusal(
                "--number",
                f'found "{text}"; write one row of # for the count, and {{year}} or {{yy}} for '
                'the year, as in "P-{year}-####"',
            )
        return cls(parts[1], len(parts[2]), parts[3])

    def next_in(self, archive: Archive) -> str:
        """One more than the highest, so that a gap is never filled."""
        if not self.digits:
            return self.before
        shape = re.compile(re.escape(folded(self._with("#"))).replace(r"\#", "([0-9]+)"))
        used = archive.used()
        numbers = (folded(item.manifest.number) for item in archive.contents().issued)
        count = max((int(found[1]) for found in map(shape.fullmatch, numbers) if found), default=0)
        while True:
            count += 1
            number = self._with(f"{count:0{self.digits}}")
            if number_key(number) not in used:
                return number

    def _with(self, count: str) -> str:
        return self.before + count + self.after
