"""A sensor's or a gauge's table of corrections."""

import re
from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from pbcore.plugin import HoldsFor, TableRequest
from pbcore_dcc._codes import GUESSED_FROM_DCC, ONLY_AS_FOUND
from pbcore_dcc._conventions import OWN
from pbcore_dcc._reading.choices import choose, contents_of, is_a_result, labels_of, state_of
from pbcore_dcc._reading.figures import Figures, figures_of
from pbcore_dcc._reading.tree import Node
from pbcore_dcc._units import scale_of, write_unit

_TYPES = {
    "reference": {"referenceValue"},
    "indication": {"measuredValue", "measurementValue", "indicationValue"},
    "error": {"measurementError", "measurementDeviation"},
    "correction": {"correction"},
}
_NAMES = {
    "reference": r"(reference|calibration) (value|pressure|temperature)",
    "indication": r"(offset corrected )?indicated (measured )?(value|pressure|temperature)",
    "error": r"(relative )?(measurement error|error of indication)",
    "correction": r"correction",
}
"""For a file with no `refType`: only names that leave no doubt."""
_KINDS = ("Pa", "K", "1", "kg", "m", "s", "N", "V", "A", "ohm", "Hz", "rad", "kg/m^3", "m/s^2")

_REVISITED = 0.02
"""A falling point is one of the rising ones again if it lies within this part of the span."""

_Columns = Mapping[str, list[Node]]


@attrs.frozen(eq=False)
class _Option:
    columns: _Columns
    rows: slice


def correction_rows(root: Node, request: TableRequest) -> list[Sequence[str | float]]:
    option = choose(_options(root), request)
    figures = _figures(option.columns)
    unit = _unit(figures, request.columns.get("reading"))
    reading, error, u = _errors(figures, option.columns)
    first, *_ = (nodes[0] for nodes in option.columns.values())
    if request.sheet is None and state_of(first).startswith("before"):
        request.warn(
            "has only results as found; they no longer hold if the item was adjusted. "
            "If it was not, confirm these results with sheet = 1",
            code=ONLY_AS_FOUND,
        )
    for node in option.columns.get("indication", ()):
        if not node.types:
            request.warn(
                f'its readings are taken from "{node.name}"; yours must be the same',
                code=GUESSED_FROM_DCC,
            )
    rows = zip(*(figure[option.rows].tolist() for figure in (reading, error, u)), strict=True)
    headings = [f"reading [{unit}]", f"error [{unit}]", f"u [{unit}]"]
    return [headings, *([float(f"{cell:.14g}") for cell in row] for row in rows)]


def conditions_of_corrections(root: Node, request: TableRequest) -> HoldsFor:
    """As a certificate of ours states them: with the errors, or else for the whole measurement."""
    columns = choose(_options(root), request).columns
    column = (columns.get("error") or next(iter(columns.values())))[0]
    measurement = column.within("measurementResult") or column
    stated = {
        kind.removeprefix(OWN): node.text_at("noQuantity/content")
        for holder in (*measurement.each("influenceConditions"), column)
        for condition in holder.below("influenceCondition")
        for node in condition.at("data/quantity")
        for kind in node.types or condition.types
        if kind.startswith(OWN)
    }
    partners = filter(None, stated.get("only_together_with", "").split(", "))
    return HoldsFor(mode=stated.get("mode", ""), found_with=tuple(partners))


def _options(root: Node) -> list[tuple[str, _Option]]:
    holders = [node for node in root.below("data", "list") if is_a_result(node)]
    found = {holder: _columns(holder) for holder in holders}
    tables = {holder: columns for holder, columns in found.items() if len(columns) > 1}
    if not tables:
        raise ValueError(
            "has no table of corrections: that needs two of reference value, indicated value and "
            f"error{contents_of(root)}. Type its figures into the job"
        )
    return [
        (", ".join(filter(None, [label, way])), _Option(columns, rows))
        for label, columns in zip(labels_of([*tables]), tables.values(), strict=True)
        for way, rows in _ways(columns)
    ]


def _columns(holder: Node) -> _Columns:
    """A column is a quantity, or a list of single ones. A list may also be one row of a table."""
    columns: dict[str, list[Node]] = {}
    if _is_a_row(holder):
        return columns
    for child in holder.each("quantity", "list"):
        for node in child.each("quantity") if _is_a_row(child) else [child]:
            if role := _role(node):
                columns.setdefault(role, []).append(node)
    # The deviation of a weight from its nominal value is no error of an indication.
    has_nominal = any("nominalValue" in child.types for child in holder.each("quantity"))
    return {} if has_nominal and "reference" not in columns else columns


def _is_a_row(node: Node) -> bool:
    quantities = node.each("quantity") if node.tag == "list" else []
    is_single = all(
        child.each("real") or child.at("hybrid/real") for child in quantities if _role(child)
    )
    return is_single and len(set(filter(None, map(_role, quantities)))) > 1


def _role(node: Node) -> str:
    if node.types:
        return next((role for role, types in _TYPES.items() if node.types & types), "")
    fitting = (role for role, name in _NAMES.items() if re.fullmatch(name, node.name.casefold()))
    return next(fitting, "")


def _ways(columns: _Columns) -> Iterator[tuple[str, slice]]:
    """A run up and down again is two tables, which share the point at which it turns."""
    try:
        figures = _figures(columns)
        _unit(figures, None)
    except ValueError:  # That matters only if the job chooses this table.
        figures = {}
    along = figures.get("reference") or figures.get("indication")
    values = along.values if along else np.zeros(1)
    near = _REVISITED * np.ptp(values)
    top = int(values.argmax())
    if 0 < top < len(values) - 1:
        twice = [line for line in (top - 1, top + 1) if values[top] - values[line] <= near / 10]
        last_up, first_down = sorted([top, *twice[:1]]) if twice else (top, top)
        up, down = values[: last_up + 1], values[first_down:]
        is_run = (np.diff(up) > 0).all() and (np.diff(down) < 0).all()
        if is_run and len(down) > 1 and abs(up - down[-1]).min() <= near:
            yield from (("rising", slice(last_up + 1)), ("falling", slice(first_down, None)))
            return
    yield "", slice(None)


def _figures(columns: _Columns) -> dict[str, Figures]:
    figures = {role: figures_of(*nodes) for role, nodes in columns.items()}
    if len({len(figure.values) for figure in figures.values()}) > 1:
        counts = ", ".join(f"{len(figure.values)} of {role}" for role, figure in figures.items())
        raise ValueError(f"has columns of unequal length ({counts}); type one series into a table")
    return figures


def _unit(figures: Mapping[str, Figures], wanted: str | None) -> str:
    """The SI unit of the readings, which must be of the kind that is measured."""
    sides = [figures[role] for role in ("reference", "indication") if role in figures]
    if not sides:
        raise ValueError("lacks the values at which its corrections hold; type them into a table")
    if sides[0].dimension != sides[-1].dimension:
        raise ValueError(
            "has no table of corrections, as its indications are of another kind than its "
            "reference values; convert the readings by its characteristic or, if the file carries "
            'a record, name it under "records"'
        )
    kinds = [unit for unit in (*_KINDS, wanted or "1") if sides[0].is_in(unit)]
    if not kinds or (wanted and scale_of(wanted).dimension != sides[0].dimension):
        found = f"in {write_unit(kinds[0])}" if kinds else "of another kind"
        raise ValueError(
            f"has readings {found}, and those of this sensor are in "
            f"{write_unit(wanted or '1')}; name the sensor's own certificate"
        )
    return kinds[0]


def _errors(
    figures: Mapping[str, Figures], columns: _Columns
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The readings, their errors, and the standard uncertainties of those."""
    reference, indication = figures.get("reference"), figures.get("indication")
    role = next((word for word in ("error", "correction") if word in figures), None)
    if role is None:
        assert reference and indication
        error, u = indication.values - reference.values, np.full(len(reference.u), np.nan)
    else:
        error, u = _stated_errors(figures, role, columns[role][0])
    if np.isnan(u).all() and indication:
        u = np.hypot(indication.u, np.nan_to_num(reference.u) if reference else 0.0)
    if np.isnan(u).any():
        raise ValueError(
            "lacks the uncertainty of its errors; ask its lab, and type the figures into a table"
        )
    if indication:
        return indication.values, error, u
    return figures["reference"].values + error, error, u


def _stated_errors(
    figures: Mapping[str, Figures], role: str, node: Node
) -> tuple[np.ndarray, np.ndarray]:
    stated, sign = figures[role], 1.0 if role == "error" else -1.0
    reference, indication = figures.get("reference"), figures.get("indication")
    is_absolute = stated.dimension == (reference or figures["indication"]).dimension
    name = " ".join(node.names).casefold()
    is_relative = stated.is_in("1") and reference and "relativ" in name
    if not is_absolute and (not is_relative or re.search(r"span|scale|\bfs\b|endwert", name)):
        raise ValueError(
            f'does not say what "{node.name or role}" is a part of; type its figures into a table'
        )
    base = reference.values if reference and not is_absolute else 1.0
    error, u = sign * stated.differences * base, stated.u * abs(base)
    if not (reference and indication):
        return error, u
    difference = indication.values - reference.values
    _check_agreement(error, difference, u, role)
    # A relative error has fewer digits than the two values that it came from.
    return error if is_absolute else difference, u


def _check_agreement(error: np.ndarray, difference: np.ndarray, u: np.ndarray, role: str) -> None:
    """Rounding makes the two differ a little. A wrong sign or unit makes them differ by more."""
    miss = abs(error - difference)
    is_reversed = abs(error + difference).sum() < miss.sum() / 4
    if is_reversed or (miss > 4 * u + 0.1 * abs(difference)).any():
        raise ValueError(
            f"its {role} in row {miss.argmax() + 1} is not what its indication and its reference "
            "value give; ask its lab which holds, and type the figures into a table"
        )
