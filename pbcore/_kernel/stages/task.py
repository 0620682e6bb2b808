"""What a task plugin implements."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic

import attrs

from pbcore._kernel.instruments.declarations import Declaration, Role
from pbcore._kernel.instruments.instrument import Instrument
from pbcore._kernel.instruments.side import SideT
from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.points.point import Numbers
from pbcore._kernel.quantities.holds_for import HoldsFor
from pbcore._kernel.quantities.links import Path
from pbcore._kernel.quantities.papers import Papers
from pbcore._kernel.stages.stage import Stage

if TYPE_CHECKING:
    from pbcore._kernel.stages.results import StageResult

Row = Mapping[str, Number]


@attrs.frozen(kw_only=True, slots=False)
class Outputs:
    """The numbers that a task works out. Each of them gets a budget.

    Where each of `points` is made from several rows, `rows` gives the index of the row whose
    readings its budget should show.
    """

    points: Sequence[Row] = ()
    rows: Sequence[int] = ()
    results: Row = attrs.Factory(dict)
    tables: Mapping[str, Sequence[Row]] = attrs.Factory(dict)


@attrs.frozen(slots=False)
class NewInstrument:
    """An instrument that the job does not declare, and that its calibration alone describes."""

    model: Instrument
    mode: str
    options: Mapping[str, Any] = attrs.Factory(dict)
    serial: str = ""


@attrs.frozen(slots=False)
class Calibration:
    """What a stage found out about the instrument in `role`, or about a new one.

    `inputs` gives each changed input a plain value, or the name of one of the stage's results or
    terms; "TABLE.ROW.COLUMN" names a cell of its tables, and "points.ROW.COLUMN" one of its points.
    A list of those reaches the model as a list. `pieces` names the correction to each weight.
    `terms` names terms that the stage offered and that the instrument now always carries. A mere
    adjustment for the day, such as a zeroing, sets `renews_papers` to False.
    """

    role: str | NewInstrument
    inputs: Mapping[str, str | float | list[str] | list[float]]
    terms: Sequence[str] = ()
    pieces: Mapping[str, str] = attrs.field(factory=dict, kw_only=True)
    renews_papers: bool = attrs.field(default=True, kw_only=True)


@attrs.frozen(slots=False)
class NewWeights:
    """A weight set that a stage found. Its outputs are named as in a `Calibration`.

    `pieces` names the true mass and the density of each piece, and `density` that of a trim.
    """

    pieces: Mapping[str, tuple[str, str]]
    density: str
    papers: Papers = attrs.Factory(Papers)


def outputs_by_path(outputs: Outputs) -> Iterator[tuple[Path, Number]]:
    for name, number in outputs.results.items():
        yield ("results", "", 0, name), number
    for section, table, rows in [
        ("points", "", outputs.points),
        *(("tables", *item) for item in outputs.tables.items()),
    ]:
        for index, row in enumerate(rows):
            for name, number in row.items():
                yield (section, table, index, name), number


class Task(Generic[SideT]):
    """A calculation. One instance serves one stage; the class's docstring describes it to users.

    `__init__` makes every decision, on plain values. `evaluate` is the model: it runs once on
    uncertain numbers and many times on arrays, on several threads, and must change nothing.
    """

    name: ClassVar[str]
    """What a job writes as `task`."""
    inputs: ClassVar[Sequence[Declaration]] = ()
    roles: ClassVar[Sequence[Role]] = ()
    titles: ClassVar[Mapping[str, str]] = {}
    """By key, what a report calls an input or one of the task's own errors."""
    units: Mapping[str, str] = {}
    """The SI unit of each output, by name; or by "NAME.ROW", where its rows differ in kind."""
    pointwise: bool = False
    """Each point stands alone and there are no other outputs, so long tables can run as arrays."""
    calibration: Calibration | None = None
    """Set this to make `"@stages.NAME"` an instrument."""
    new_weights: NewWeights | None = None
    """Set this to make `"@stages.NAME"` a weight set."""
    fits_points: bool = False
    """The points are only the observations behind the results, so they are no main results."""
    holds_for: Mapping[str, HoldsFor | str] = {}
    """By an output's name, its conditions; or its reference conditions in words, as "20 °C".
    What it leaves out is taken from the stage's instruments, or from the results that it uses."""
    supersedes: Mapping[str, str] = {}
    """By the `link` of an earlier result, the name of the result that takes its place. Then
    `"@stages.NAME.RESULT"` is also the instrument that the earlier stage calibrated, with it."""

    def __init__(self, stage: Stage[SideT]) -> None:
        self.stage = stage

    def evaluate(self, numbers: Numbers) -> Outputs:
        raise NotImplementedError(f'the task "{self.name}" has no evaluate function')

    def describe(self, result: "StageResult") -> "StageResult":
        """Add plain columns, tables, notes and plots to the evaluated result."""
        return result
