"""The rows between the headings and the readings: units, coverage factors, names of series."""

from collections.abc import Collection, Mapping

from pbcore._tables.cell_kinds import Cell
from pbcore._tables.headers import ColumnHeading
from pbcore._tables.heading_units import bare_unit, split_coverage
from pbcore._tables.words import direction_of, is_bare_number, is_name, is_number, text_of


def units_in(
    row: Mapping[int, Cell], headings: Mapping[int, ColumnHeading]
) -> dict[int, str] | None:
    """The units by column, if this is a row of units. A "k=2" may stand among them."""
    units, has_unit = {}, False
    for column, heading in headings.items():
        cell = row.get(column, "")
        if text_of(cell) == heading.text:  # The heading is merged down over this row.
            continue
        if heading.piece and is_number(cell) and not is_bare_number(cell):  # Its nominal value.
            has_unit = True
            continue
        rest, coverage = split_coverage(text_of(cell))
        if coverage and (heading.spread or not heading.is_read):
            cell, has_unit = rest, True
        unit = bare_unit(cell)
        if unit is None and heading.is_read and cell != "":
            return None
        if unit:
            units[column] = unit
            names_pieces = heading.piece or (heading.key or "").endswith(("load", "piece"))
            has_unit = has_unit or (heading.is_read and not names_pieces)
    return units if has_unit else None


def names_series(row: Mapping[int, Cell], series: Collection[int]) -> bool:
    """Whether a row only names the columns of several series, by words or as 1, 2, 3."""
    if len(series) < 2 or row.keys() != set(series):
        return False
    counts_up = [text_of(cell) for cell in row.values()] == [str(n + 1) for n in range(len(row))]
    return counts_up or all(is_name(cell) or direction_of(str(cell)) for cell in row.values())
