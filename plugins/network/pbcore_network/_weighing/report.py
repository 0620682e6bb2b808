"""What a weighing says of its pieces, and of how they were weighed."""

from collections.abc import Iterator, Sequence

import attrs

from pbcore import Estimates, StageResult, Table
from pbcore.plugin import Column, Stage
from pbcore.presentation import Advice
from pbcore_network._weighing.pieces import Piece

CONVENTIONAL = "conventional_mass"


def describe_weighing(result: StageResult, stage: Stage, pieces: Sequence[Piece]) -> StageResult:
    masses = Estimates.of(list(result.results.values()))
    shown = "g" if masses.value.max() > 0.05 else "mg"
    found = result.tables["pieces"]
    columns = [
        Column("piece", [piece.name for piece in pieces]),
        Column("true_mass", masses, "kg", shown=shown),
        attrs.evolve(found.column(CONVENTIONAL), shown=shown),
        found.column("density"),
        Column("cycles", [len(piece.cycles) for piece in pieces]),
    ]
    names = [
        Column("piece", stage.option("piece")),
        Column("load", [" ".join(load) for load in stage.option("load")]),
    ]
    row, *numbers = result.readings.columns
    return attrs.evolve(
        result,
        tables={"pieces": Table("Masses of the pieces", columns)},
        shown=dict.fromkeys(result.results, shown),
        readings=attrs.evolve(result.readings, columns=[row, *names, *numbers]),
        notes=list(_notes(stage, pieces)),
    )


def _notes(stage: Stage, pieces: Sequence[Piece]) -> Iterator[str]:
    order = f", in the order {stage.option('order')}" if stage.has("order") else ""
    yield f"The pieces were weighed in air by substitution{order}."
    yield Advice("Each of the results is a true mass.")
    yield (
        "A conventional mass is that of a weight of 8000 kg/m³ which balances the piece in air of "
        "1.2 kg/m³. Use a true mass only with the density that is given here."
    )
    if len(pieces) > 1:
        yield "The masses are correlated through the standards."
    if by_volume := [piece.name for piece in pieces if piece.bulk == "volume"]:
        yield f"The density follows from the stated volume for: {', '.join(by_volume)}."
