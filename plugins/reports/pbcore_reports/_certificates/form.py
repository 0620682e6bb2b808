"""What the full form and the customer's form of a certificate share."""

from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from pbcore import Estimate, Estimates, StageResult, Table, presentation
from pbcore.presentation import Grid, GridColumn, Paragraph
from pbcore_reports._certificates.equations import Equation, Legend
from pbcore_reports._drawing.content import Part

MOST_ROWS = 5000
STATES = {"as-found": "As found", "as-left": "As left", "as-found-and-left": "As found and as left"}
_CMC = "CMC"
_RAISED = (
    "Where the laboratory's calibration and measurement capability (CMC), or a stated minimum, "
    "exceeds the calculated U, that larger figure is stated instead. "
)
_ROOM = {
    "air.temperature": "Temperature",
    "air.humidity": "Relative humidity",
    "air.pressure": "Atmospheric pressure",
    "air.density": "Density of the air",
}


@attrs.frozen
class Versions:
    """The software that made the certificate. It goes into the last page's footer."""

    text: str


Piece = Part | Equation | Legend | Versions


def labelled(title: str, rows: Iterable[tuple[str, str]]) -> Grid:
    """A grid without headings: a label, then its text."""
    columns = [GridColumn("", "", cells, numeric=False) for cells in zip(*rows, strict=True)]
    return Grid(title, columns)


def as_reported(stage: StageResult) -> StageResult:
    """With no formula that gives less than the CMC, and with one word for any other floor of U."""
    is_raised = stage.statement and any(stage.points["pressure"].raised_to)
    return attrs.evolve(
        stage,
        statement=None if is_raised else stage.statement,
        results={name: _plainly_floored(result) for name, result in stage.results.items()},
        points=_with_plain_floors(stage.points),
        tables={name: _with_plain_floors(table) for name, table in stage.tables.items()},
    )


def _with_plain_floors(table: Table) -> Table:
    columns = [
        attrs.evolve(column, values=Estimates.of(list(map(_plainly_floored, column.values))))
        if isinstance(column.values, Estimates) and {*column.values.raised_to} - {"", _CMC}
        else column
        for column in table.columns
    ]
    return attrs.evolve(table, columns=columns)


def _plainly_floored(estimate: Estimate) -> Estimate:
    return estimate if estimate.floor == _CMC else attrs.evolve(estimate, floor="minimum")


def room_rows(stages: Iterable[StageResult]) -> Iterator[tuple[str, str]]:
    """Each condition of the room, from its least to its greatest value in these stages."""
    conditions = [limits for stage in stages for limits in stage.environment]
    for key, label in _ROOM.items():
        if found := [limits for limits in conditions if limits.key == key]:
            unit = presentation.display_unit("", "", found[0].shown)
            ends = [min(limits.low for limits in found), max(limits.high for limits in found)]
            figures = [presentation.significant(presentation.in_unit(end, unit), 6) for end in ends]
            texts = [f"{figure} {presentation.unit_label(unit)}".strip() for figure in figures]
            yield label, " to ".join(dict.fromkeys(texts))


def uncertainty_statement(stages: Iterable[StageResult]) -> Iterator[Paragraph]:
    coverages: list[float] = []
    is_raised = False
    for stage in stages:
        coverages += [estimate.coverage for estimate in stage.results.values()]
        is_raised |= any(result.U_reported > result.U for result in stage.results.values())
        for table in (stage.points, *stage.tables.values()):
            columns = [c.values for c in table.columns if isinstance(c.values, Estimates)]
            coverages += [coverage for values in columns for coverage in values.coverages]
            is_raised |= any(np.any(column.U_reported > column.U) for column in columns)
    if coverages:
        ends = dict.fromkeys(presentation.percent(extreme(coverages)) for extreme in (min, max))
        yield Paragraph(
            "Each expanded uncertainty U is the combined standard uncertainty multiplied by the "
            "coverage factor k stated with it, for a coverage probability of about "
            f"{' to '.join(ends)}. {_RAISED * is_raised}The standard "
            "uncertainty follows from the law of propagation of uncertainty, with the "
            "correlations between the inputs kept. The results hold for the conditions stated here."
        )
