"""A weight set. Its masses are those on the job's basis, and none is converted."""

import math
from collections.abc import Sequence

import numpy as np

from pbcore.plugin import MISSING_UNCERTAINTY, TableRequest
from pbcore_dcc._codes import GUESSED_FROM_DCC, LARGER_UNCERTAINTY
from pbcore_dcc._reading.choices import choose, contents_of, labels_of
from pbcore_dcc._reading.densities import densities_of
from pbcore_dcc._reading.masses import Mass, masses_of
from pbcore_dcc._reading.tree import Node

_MOST_MASSES = 2000
_SAME_NOMINAL = 0.01

_Options = list[tuple[str, list[Mass]]]


def weight_rows(root: Node, request: TableRequest) -> list[list[str | float | None]]:
    items = [item for item in root.below("item") if not item.each("subItems")]
    masses = _chosen(root, request, len(items))
    densities = densities_of(root, masses, request.basis, request.warn)
    if (count := len(items)) > len(masses) and not any(item.types for item in items):
        request.warn(
            f"lists {count} items, but has the {request.basis} mass of {len(masses)}; the pieces "
            "are those with a result, in the file's order",
            code=GUESSED_FROM_DCC,
        )
    columns: dict[str, Sequence[str | float]] = {
        "piece": [mass.name or str(number) for number, mass in enumerate(masses, 1)],
        "mass [kg]": [mass.value for mass in masses],
        "mass u [kg]": _uncertainties(masses, request),
        "density [kg/m^3]": [pair[0] if pair else math.nan for pair in densities],
        "density u [kg/m^3]": [pair[1] if pair else math.nan for pair in densities],
    }
    if any(pair and math.isnan(pair[1]) for pair in densities):
        request.warn(
            "states a density with no uncertainty, so that is taken as exact",
            code=MISSING_UNCERTAINTY,
        )
    cells = {heading: list(map(_cell, column)) for heading, column in columns.items()}
    filled = {heading: column for heading, column in cells.items() if any(column)}
    return [list(filled), *map(list, zip(*filled.values(), strict=True))]


def _cell(cell: str | float) -> str | float | None:
    if isinstance(cell, str):
        return cell
    return None if math.isnan(cell) else float(f"{cell:.15g}")


def _chosen(root: Node, request: TableRequest, items: int) -> list[Mass]:
    found, basis = masses_of(root), request.basis
    if not found:
        raise ValueError(
            f"has no mass of a weight{contents_of(root)}; name the weights' certificate"
        )
    if len(found) > _MOST_MASSES:
        raise ValueError(f"has over {_MOST_MASSES} masses; type those of the set into a table")
    if on_basis := [mass for mass in found if mass.basis == basis]:
        return choose(_options(on_basis, items), request)
    if bases := sorted({mass.basis for mass in found} - {""}):
        cure = " or ".join(f'basis = "{basis}"' for basis in bases)
        lacks = f'none on the basis "{basis}"' if basis else "the job states no basis"
        raise ValueError(f"has {' and '.join(bases)} masses, and {lacks}; write {cure}")
    if basis in ("", "marked"):
        raise ValueError('has masses; ask its lab whether basis is "true" or "conventional"')
    ask = (
        "does not say whether its masses are true or conventional. Ask its lab, set the basis to "
        "match, and confirm the result"
    )
    return choose(_options(found, items), request, ask)


def _options(masses: list[Mass], items: int) -> _Options:
    """All the masses as one set, unless some are of one piece: then each set without repeats."""
    states = list(dict.fromkeys(mass.state for mass in masses if mass.state))
    is_before = [state.startswith("before") for state in states]
    if any(is_before) and len({mass.state for mass in masses}) > 1:
        later = [] if not all(is_before) else ["after adjustment (as left)"]
        return [(state, _in_state(masses, state)) for state in (*states, *later)]
    pairs = ((one, other) for index, one in enumerate(masses) for other in masses[:index])
    has_room = items >= len(masses)
    if not any(_may_repeat(*pair) and (pair[0].item or not has_room) for pair in pairs):
        return [(states[0] if states else "all pieces", masses)]
    by_result: dict[Node, list[Mass]] = {}
    for mass in masses:
        by_result.setdefault(mass.result or mass.quantity, []).append(mass)
    apart = zip(labels_of([*by_result]), by_result.values(), strict=True)
    return [*apart, ("all, each as a piece of its own", masses)]


def _in_state(masses: list[Mass], state: str) -> list[Mass]:
    """A piece that was not adjusted has one mass, which holds in both states."""
    earlier = [mass for mass in masses if mass.state.startswith("before")]
    if not state.startswith("before"):
        return [mass for mass in masses if mass.state in (state, "")]
    return [
        mass
        for mass in masses
        if mass.state == state
        or not (mass.state or any(_may_repeat(mass, other) for other in earlier))
    ]


def _may_repeat(one: Mass, other: Mass) -> bool:
    """The rows of one result are different pieces, however alike."""
    is_alike = math.isclose(one.value, other.value, rel_tol=_SAME_NOMINAL)
    return is_alike and one.item == other.item and one.result is not other.result


def _uncertainties(masses: list[Mass], request: TableRequest) -> list[float]:
    u = np.array([np.fmax(mass.u, mass.other_u) for mass in masses])
    if any(abs(mass.u - mass.other_u) > 0.1 * mass.u for mass in masses):
        request.warn(
            "gives a mass and its deviation different uncertainties; the larger is used",
            code=LARGER_UNCERTAINTY,
        )
    if np.isnan(u).all():
        request.warn(
            'states no uncertainty of its masses; state one under the set\'s "mass", and then '
            "accept this doubt",
            code=MISSING_UNCERTAINTY,
        )
    elif np.isnan(u).any():
        raise ValueError(
            f"lacks the uncertainty of piece {np.isnan(u).argmax() + 1}; ask its lab, and type the "
            "figures into a table"
        )
    return list(u.tolist())
