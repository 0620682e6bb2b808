"""Where a stage's points stand in the user's files."""

from collections.abc import Iterable, Mapping, Sequence

import attrs

from pbcore._kernel.mistakes import Place, listed


@attrs.frozen
class Rows:
    """Where the points stand: rows of a table file, or positions in a list counted from 1."""

    file: str
    key: str
    numbers: Sequence[int]

    def name(self, indices: Iterable[int]) -> str:
        numbers = list(dict.fromkeys(str(self.numbers[index]) for index in indices))
        word = f"{self.key}, point" if self.key else "row"
        return f"{word}{'s' if len(numbers) > 1 else ''} {listed(numbers, 8)}"

    def place(self, index: int, key: str = "") -> Place:
        return self.of([index], key)

    def of(self, indices: Sequence[int], key: str = "") -> Place:
        rows = tuple(dict.fromkeys(int(self.numbers[index]) for index in indices))
        return Place(self.file, key, self.name(indices), rows)


@attrs.frozen
class IgnoredRow:
    """A reading whose row is not read. `values` are in SI units, and NaN where illegible.

    A load's value is the sum of its pieces.
    """

    number: int
    values: Mapping[str, float]
    remark: str
    state: str = ""
