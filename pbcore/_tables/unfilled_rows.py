"""A template's rows that nobody filled in, whose formulas show 0. A true zero is no such row."""

import itertools
from collections.abc import Collection, Mapping

import numpy as np

from pbcore._kernel.mistakes import listed
from pbcore._tables import cell_codes, words
from pbcore._tables.addresses import letters
from pbcore._tables.headed import Headed
from pbcore._tables.schema import PIECE, READING

_NEAR_ZERO = 0.02
"""Of the largest pressure. A gauge may well read 0 up to there."""
_TRUE_ZEROS = 2
"""One series may end at zero, and the next begin there."""


def doubt_unfilled_rows(
    table: Headed, readings: np.ndarray, zeros: Mapping[int, Collection[int]]
) -> None:
    """`zeros` has, by index, the columns in which a formula shows 0."""
    if not zeros:
        return
    indices = np.flatnonzero(readings).tolist()
    numbers = {column: _numbers(table, column, readings) for column in table.numeric}
    of_gauge = [c for c in numbers if table.read[c].key == READING and not table.read[c].spread]
    measured = of_gauge or [c for c in numbers if c in table.required and numbers[c].any()]
    lacking = np.array([any(c in zeros.get(index, ()) for c in measured) for index in indices])
    all_zero = ~np.any([numbers[c] for c in numbers if not table.read[c].spread], axis=0)
    is_vented = _is_vented(table, numbers) if of_gauge else np.ones(len(indices), dtype=bool)
    unfilled = lacking & ~is_vented
    for run in _runs(lacking & all_zero):
        unfilled[run] |= len(run) > _TRUE_ZEROS and len(numbers) > 1
    for run in _runs(lacking)[-1:] if lacking[-1] else ():
        # One last row is a return to zero if the table has another such, but not just before it.
        is_return = all_zero[:-1].any() and not (of_gauge and is_vented[-2])
        unfilled[run] |= len(run) > 1 or (all_zero[-1] and len(numbers) > 1 and not is_return)
    temperatures = _temperatures_of_balances(table)
    unfilled |= [not temperatures.isdisjoint(zeros.get(index, ())) for index in indices]
    never_zero = _figures_of_certificate(table)
    unfilled |= ~all_zero & [not never_zero.isdisjoint(zeros.get(index, ())) for index in indices]
    signs = {
        int(table.grid.rows[index]): f"column {listed(map(letters, sorted(zeros[index])))}"
        for index in itertools.compress(indices, unfilled)
    }
    text = "read, though formulas show 0 in {}, as in a template that was not filled in"
    table.doubts.add(cell_codes.UNFILLED_ROWS, text, signs)


def _temperatures_of_balances(table: Headed) -> set[int]:
    """The columns in which 0 is never true, as no balance is used at just 0 °C."""
    units = table.schema.numbers if table.schema.pieces else {}
    return {c for c, h in table.read.items() if units.get(h.key or "") == "K" and not h.spread}


def _figures_of_certificate(table: Headed) -> set[int]:
    """No uncertainty is 0, and hardly a weight's correction. A gauge's may well be."""
    is_of_weights = PIECE in table.schema.words
    columns = table.numeric if table.schema.main else ()
    return {column for column in columns if is_of_weights or table.read[column].spread}


def _numbers(table: Headed, column: int, readings: np.ndarray) -> np.ndarray:
    cells = table.cells(column, readings)
    return np.nan_to_num([c if isinstance(c, float) else words.rough_number(c) for c in cells])


def _is_vented(table: Headed, numbers: Mapping[int, np.ndarray]) -> np.ndarray:
    """For each row, whether its reference may be at zero."""
    is_vented = np.ones(len(next(iter(numbers.values()))), dtype=bool)
    for column, values in numbers.items():
        heading = table.read[column]
        if heading.key in ("nominal", "reference.reading") and not heading.spread:
            is_vented &= abs(values) <= _NEAR_ZERO * abs(values).max()
    return is_vented


def _runs(marked: np.ndarray) -> list[list[int]]:
    groups = itertools.groupby(range(len(marked)), key=marked.__getitem__)
    return [list(run) for is_marked, run in groups if is_marked]
