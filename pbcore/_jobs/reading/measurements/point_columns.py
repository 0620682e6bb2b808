"""What a stage asks of its points, wherever they are written."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

import attrs
import numpy as np

from pbcore._balances.devices import Device
from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.inputs.usage import Use
from pbcore._kernel.instruments.declarations import Declaration, Input, Role
from pbcore._kernel.mistakes import Place
from pbcore._kernel.quantities.quantity import Quantity
from pbcore._kernel.stages.cells_read import CellsRead
from pbcore._kernel.stages.row_places import IgnoredRow, Rows
from pbcore._kernel.units.vocabulary import Unit

if TYPE_CHECKING:
    from pbcore._tables.columns import SheetColumn


@attrs.frozen
class PointColumn:
    """Values in SI, NaN where a point leaves the key out. `cells` have errors of their own."""

    values: np.ndarray
    units: Sequence[Unit]
    cells: Mapping[int, Quantity] = attrs.Factory(dict)


class Points(Protocol):
    rows: Rows
    keys: Sequence[str]
    digest: str
    """What the stage's own text does not already show of its points."""
    cells_read: CellsRead | None

    def numbers(self, key: str, declaration: Input, salt: str) -> PointColumn: ...

    def cells(self, key: str) -> Iterable[Any]:
        """The cells as written, None where a point leaves the key out."""

    def column(self, key: str) -> "SheetColumn | None":
        """The column of a table file that gives the key, if one does."""

    def states_uncertainty(self, key: str) -> bool:
        """Whether some point gives the key an uncertainty of its own."""

    def contents(self, declarations: Mapping[str, Declaration]) -> dict[str, Any] | None:
        """What was read from a table file, whatever its format, units and layout."""

    def ignored(
        self, declarations: Mapping[str, Declaration], devices: Mapping[Role, Device]
    ) -> Sequence[IgnoredRow]:
        """The readings under a table's `ignore_rows`."""

    def place(self, key: str, index: int) -> Place: ...


def use_in_point(points: Entry, index: int, key: str, salt: str) -> Use:
    return Use(salt=salt, key=f"{points.place.key}.{index}.{key}", varies=True, of_one_point=True)
