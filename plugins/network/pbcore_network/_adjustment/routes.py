"""The results that an adjustment is given: what each measures, and which are used."""

from collections.abc import Sequence

import attrs

from pbcore.plugin import Cell, Stage
from pbcore.presentation import display_unit

_OWN_NAMES = ("deviation", "points")


@attrs.frozen
class Route:
    """One result. Its `label` is its lab, or the stage that gave it, if it has either."""

    quantity: str
    label: str
    cell: Cell
    is_used: bool


def read_routes(stage: Stage) -> list[Route]:
    cells = stage.cells("value")
    _check_ratios(stage, cells)
    _check_tares(stage, cells)
    labs = stage.option("lab") or [""] * len(cells)
    labels = [lab.strip() or _origin(cell) for lab, cell in zip(labs, cells, strict=True)]
    left_out = _left_out(stage, labels, cells)
    routes = [
        Route(quantity.strip(), labels[index], cells[index], index not in left_out)
        for index, quantity in enumerate(stage.option("quantity"))
    ]
    for name, indices in by_quantity(routes).items():
        _check_quantity(stage, name, indices, routes)
    return routes


def by_quantity(routes: Sequence[Route]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for index, route in enumerate(routes):
        found.setdefault(route.quantity, []).append(index)
    return found


def _check_ratios(stage: Stage, cells: Sequence[Cell]) -> None:
    """Labs compare deviations in ppm, whose U of 2 ppm would be read as two millionths of them."""
    in_doubt = [
        index
        for index, cell in enumerate(cells)
        if cell.is_relative and cell.unit == "1" and _is_scaled_ratio(cell.shown)
    ]
    if in_doubt:
        shown = cells[in_doubt[0]].shown
        raise stage.refusal(
            f"is in {shown}, and an uncertainty in ppm or % would count as that part of it; leave "
            f"the unit out of both, and read the results in {shown}",
            "value",
            in_doubt,
        )


def _check_tares(stage: Stage, cells: Sequence[Cell]) -> None:
    """A fit would take the ratio of the two for a further measurement of the area."""
    links = {cell.link for cell in cells if cell.link}
    if twice := [index for index, cell in enumerate(cells) if f"{cell.link}_mass" in links]:
        raise stage.refusal(
            "is one result with its tare_mass, in another unit; adjust only one of the two",
            "value",
            twice,
        )


def _is_scaled_ratio(unit: str) -> bool:
    return display_unit("1", "Pa", shown=unit).factor != 1 and not unit.endswith("V/V")


def _origin(cell: Cell) -> str:
    return f"{cell.stage} in {cell.record}" if cell.record else cell.stage


def _left_out(stage: Stage, labels: Sequence[str], cells: Sequence[Cell]) -> set[int]:
    rows, left_out = [str(row) for row in stage.rows], set[int]()
    for word in stage.option("exclude") or ():
        by_row = {index for index, row in enumerate(rows) if row == word}
        by_label = {
            index for index, label in enumerate(labels) if word in (label, cells[index].stage)
        }
        if by_row and by_label and by_row != by_label:
            raise stage.refusal(
                f'"{word}" is both a row and the lab of another row; name the labs with a word, '
                f'as in "lab {word}"',
                "exclude",
            )
        if not (by_row or by_label):
            names = ", ".join(dict.fromkeys(filter(None, labels)))
            raise stage.refusal(
                f'"{word}" is none of the results; give a row from {rows[0]} to {rows[-1]}'
                + (f", or one of: {names}" if names else ""),
                "exclude",
            )
        left_out |= by_row | by_label
    return left_out


def _check_quantity(stage: Stage, name: str, indices: list[int], routes: Sequence[Route]) -> None:
    alike = [routes[index] for index in indices]
    if "." in name or name in _OWN_NAMES:
        raise stage.refusal(
            f'"{name}" cannot name a result; choose another name, with no dot, as "2500 kPa" '
            'for "2.5 MPa"',
            "quantity",
            indices,
        )
    if len(units := dict.fromkeys(route.cell.unit for route in alike)) > 1:
        raise stage.refusal(
            f'the results for "{name}" have units of different kinds ({", ".join(units)}); give '
            'each kind a name of its own, as in quantity = "area"',
            "value",
            indices,
        )
    if len(conditions := dict.fromkeys(filter(None, (r.cell.holds_for for r in alike)))) > 1:
        raise stage.refusal(
            f'the results for "{name}" hold for different reference conditions '
            f"({'; '.join(conditions)}); work them out for one reference temperature and gravity",
            "value",
            indices,
        )
    if not any(route.is_used for route in alike):
        raise stage.refusal(f'no result is left for "{name}"; exclude fewer', "exclude")
