"""A script's DataFrame or dict of arrays, as a table."""

import csv
import io
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pbcore._api.objects import QuantityKeys, is_influence, values_of, with_unit
from pbcore._kernel import script_warnings
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.codes import PAIRED_BY_POSITION
from pbcore._kernel.mistakes import UnfitError
from pbcore._kernel.numbers.uncertain import is_uncertain
from pbcore._tables.heading_units import split_unit

_Column = tuple[str, list[Any]]


class ScriptTable:
    """Each named level of a DataFrame's index is a column too. `key` is for messages."""

    def __init__(self, table: Any, key: str) -> None:
        self._key = key
        columns = [self._column(heading, cells) for heading, cells in table.items()]
        columns = _without_idle_repeats([*_index_levels(table), *columns])
        self._refuse_repeats(heading for heading, _ in columns)
        if len({len(cells) for _, cells in columns}) > 1:
            raise UnfitError(f"{key}: its columns differ in length; make them equal")
        self._columns = dict(columns)
        if isinstance(table, Mapping) and _differ_in_order(table.values()):
            script_warnings.warn(
                key,
                "its Series have one index in different orders, and are paired by position; to "
                "pair them by index, pass a DataFrame of them",
                PAIRED_BY_POSITION,
                stacklevel=2,
            )

    @property
    def has_objects(self) -> bool:
        """Whether some cell brings its own uncertainty, which a CSV file could not hold."""
        kinds = {type(cell): cell for cells in self._columns.values() for cell in cells}
        return any(_is_whole(cell) or is_uncertain(cell) for cell in kinds.values())

    def as_points(self) -> list[dict[str, Any]]:
        keys = [split_unit(heading) for heading in self._columns]
        self._refuse_repeats(key for key, _ in keys)
        return [
            {key: _with_unit(cell, unit) for (key, unit), cell in zip(keys, row, strict=True)}
            for row in zip(*self._columns.values(), strict=True)
        ]

    def as_csv(self) -> bytes:
        rows = list(zip(*(map(_cell, cells) for cells in self._columns.values()), strict=True))
        blank = ("",) * len(self._columns)
        if blank in rows:  # A file's blank line would be passed over.
            raise UnfitError(
                f"{self._key}: the row at position {rows.index(blank)} has no value at all; "
                "fill it in, or drop it"
            )
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(self._columns)
        writer.writerows(rows)
        return text.getvalue().encode()

    def _column(self, heading: Any, column: Any) -> _Column:
        """A column may be a quantity, whose unit then joins the heading."""
        if isinstance(heading, tuple) and len(heading) > 1:
            raise UnfitError(
                f"{self._key}: its headings have {len(heading)} levels; give each column one, "
                'such as "temperature [degC]"'
            )
        if isinstance(column, QuantityKeys) and len(column) > 1:
            raise UnfitError(
                f'state the uncertainty of the column "{heading}" as a key of the stage'
            )
        unit, cells = getattr(column, "written_unit", ""), values_of(column)
        heading = f"{heading} [{unit}]" if unit else str(heading)
        return heading, cells.tolist() if hasattr(cells, "tolist") else list(cells)

    def _refuse_repeats(self, headings: Iterable[str]) -> None:
        for heading, count in Counter(headings).items():
            if count > 1:
                raise UnfitError(
                    f'{self._key}: {count} columns are headed "{heading}"; drop or rename all '
                    "but one"
                )


def _index_levels(table: Any) -> Iterator[_Column]:
    for level, name in enumerate(getattr(getattr(table, "index", None), "names", ())):
        if name is not None:
            yield str(name), table.index.get_level_values(level).tolist()


def _differ_in_order(columns: Iterable[Any]) -> bool:
    orders = {tuple(series.index) for series in map(values_of, columns) if hasattr(series, "iloc")}
    return len(orders) > len({frozenset(order) for order in orders})


def _without_idle_repeats(columns: list[_Column]) -> list[_Column]:
    """A column adds nothing if another has its heading, and it is blank or the same as that."""
    kept: list[_Column] = []
    for heading, cells in columns:
        namesake = next((at for at, column in enumerate(kept) if column[0] == heading), None)
        if namesake is None:
            kept.append((heading, cells))
            continue
        earlier, later = list(map(_cell, kept[namesake][1])), list(map(_cell, cells))
        if _is_blank(earlier):
            kept[namesake] = (heading, cells)
        elif not _is_blank(later) and later != earlier:
            kept.append((heading, cells))
    return kept


def _is_blank(cells: list[Any]) -> bool:
    return all(isinstance(cell, str) and not cell for cell in cells)


def _is_whole(cell: Any) -> bool:
    """Whether it has a unit and an uncertainty of its own."""
    return isinstance(cell, Estimate | Mapping) or is_influence(cell)


def _with_unit(cell: Any, unit: str | None) -> Any:
    if unit is None or _is_whole(cell):
        return cell
    return QuantityKeys({"value": cell}, unit) if is_uncertain(cell) else with_unit(cell, unit)


def _cell(cell: Any) -> Any:
    if isinstance(cell, list | tuple):
        return " + ".join(map(str, cell))
    is_missing = cell is None or (isinstance(cell, float) and math.isnan(cell))
    return "" if is_missing or type(cell).__name__ in ("NAType", "NaTType") else cell
