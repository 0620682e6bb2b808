"""What a stage says of the lab's CMC: where it stands in place of U, and what it leaves out."""

import itertools
from collections.abc import Callable, Iterator

import attrs
import numpy as np

from pbcore._jobs.stages.certificate_codes import OUTSIDE_CMC
from pbcore._kernel.budgets.estimates import Estimates
from pbcore._kernel.stages.results import Advice, StageResult
from pbcore._kernel.stages.stage import Stage
from pbcore._kernel.units.parsing import parse_unit

PIECE = "acts_as"
"""The output that has the value of each piece of the item's weights, in the table "pieces"."""


def cmc_notes(result: StageResult, cmc: str) -> list[str]:
    """The tables mark each such U, so only the lab is given a list of them."""
    if not (places := "; ".join(_raised(result))):
        return [Advice(f"The laboratory's CMC ({cmc}) raises no U of this stage.")]
    return [
        f"U is the laboratory's CMC ({cmc}) where the calculated one is smaller.",
        Advice(f"That is so for: {places}."),
    ]


def _raised(result: StageResult) -> Iterator[str]:
    yield from (
        name
        for name, estimate in result.results.items()
        if estimate.cmc > estimate.U and estimate.floor == "CMC"
    )
    for name, table in (("", result.points), *result.tables.items()):
        where = f' in the table "{table.title}"' if name else ""
        for column in table.columns:
            values = column.values
            if isinstance(values, Estimates) and (count := int(np.sum(values.raised_to == "CMC"))):
                share = f" at {count} of {len(values)} points" if len(values) > 1 else ""
                yield (column.heading or column.name.replace("_", " ")) + share + where


def warn_of_scope(
    stage: Stage, pressures: np.ndarray, leaves_out: Callable[[np.ndarray], np.ndarray], unit: str
) -> None:
    """Names each stretch of the sorted `pressures` that the CMC leaves out."""
    shown, stretches = pressures / parse_unit(unit).factor, []
    for is_outside, indices in itertools.groupby(range(len(shown)), leaves_out(pressures).item):
        ends = shown[list(indices)][[0, -1]]
        texts = (np.format_float_positional(end, 6, fractional=False, trim="-") for end in ends)
        stretches += [f"{' to '.join(dict.fromkeys(texts))} {unit}"] * is_outside
    stage.warn(
        f"no range of the CMC covers {' or '.join(stretches)}, so U is reported there as it was "
        "calculated",
        code=OUTSIDE_CMC,
    )


def with_pieces_outside(result: StageResult, stage: Stage, is_outside: np.ndarray) -> StageResult:
    """A piece that floated only at points which the CMC leaves out is not covered by it.

    Its U keeps its floor, under another name, so that it does not seem better than the others.
    """
    table = result.tables.get("pieces")
    test = next((side for side in stage.sides.values() if side.role.under_test), None)
    if not (table and test and any(column.name == PIECE for column in table.columns)):
        return result
    covered = {name for load in itertools.compress(test.loads, ~is_outside) for name in load}
    loaded = {name for load in test.loads for name in load}
    if not (outside := [name for name in test.pieces if name in loaded - covered]):
        return result
    values = [
        attrs.evolve(value, floor="minimum") if name in outside else value
        for name, value in zip(test.pieces, table[PIECE], strict=True)
    ]
    columns = [
        attrs.evolve(column, values=Estimates.of(values)) if column.name == PIECE else column
        for column in table.columns
    ]
    note = f"These pieces were loaded only at pressures outside the CMC: {', '.join(outside)}."
    tables = {**result.tables, "pieces": attrs.evolve(table, columns=columns)}
    return attrs.evolve(result, tables=tables, notes=[*result.notes, note])
