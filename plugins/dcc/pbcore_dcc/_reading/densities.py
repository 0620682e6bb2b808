"""The density of each piece, from a result, a condition or metadata, or from its volume."""

import re
from collections.abc import Callable, Iterator, Sequence

import attrs

from pbcore.physics import CONVENTIONAL_AIR_DENSITY, true_mass
from pbcore_dcc._codes import GUESSED_FROM_DCC, SHARED_DENSITY
from pbcore_dcc._reading.choices import is_about_the_item
from pbcore_dcc._reading.figures import figures_of
from pbcore_dcc._reading.masses import Mass, is_in, item_of
from pbcore_dcc._reading.tree import Node

_TOPICS = {
    "kg/m^3": re.compile("densi|dichte|masse volumique", re.IGNORECASE),
    "m^3": re.compile("volum", re.IGNORECASE),
}
_OF_ANOTHER = re.compile(
    r"\bair|luft|reference(?!dValue)|referenz|standard|normal|limit|permissible|nominal|conformity",
    re.IGNORECASE,
)
_LEAST_DENSITY = 100.0
"""In kg/m³. Below it is that of air, in whichever language."""


@attrs.frozen(eq=False)
class _Stated:
    """A density or a volume, in its SI `unit`."""

    value: float
    u: float
    unit: str
    item: str
    section: Node | None


def densities_of(
    root: Node, masses: Sequence[Mass], basis: str, warn: Callable[..., None]
) -> list[tuple[float, float] | None]:
    """Each with its standard uncertainty, which is NaN if none is stated."""
    stated = list(_stated(root))
    groups: dict[tuple[_Stated, ...], list[Mass]] = {}
    for mass in masses:
        groups.setdefault(_candidates(mass, stated), []).append(mass)
    matched: dict[Mass, _Stated] = {}
    for candidates, pieces in groups.items():
        if len(candidates) == len(pieces):
            matched |= zip(pieces, candidates, strict=True)
        elif len({density.value for density in candidates}) == 1 and (
            len(pieces) == 1 or candidates[0].unit != "m^3"
        ):
            matched |= dict.fromkeys(pieces, candidates[0])
        elif candidates:
            warn(
                "does not say which density is which piece's, so the set's own is used for them",
                code=GUESSED_FROM_DCC,
            )
    uncertain = [
        density.value for density in matched.values() if density.u > 0 and density.unit != "m^3"
    ]
    if len(set(uncertain)) < len(uncertain):
        warn(
            "states one density for several pieces, and each is given an error of its own; if they "
            'are of one material, state it as the set\'s "density", and add '
            'ignore = ["density", "density u"] beside "file"',
            code=SHARED_DENSITY,
        )
    return [_density(matched[mass], mass, basis) if mass in matched else None for mass in masses]


def _stated(root: Node) -> Iterator[_Stated]:
    items = {item.attributes.get("id", "") for item in root.below("item")}
    for quantity in filter(is_about_the_item, root.below("quantity", "itemQuantity")):
        holder = quantity.within("result", "influenceCondition", "metaData") or quantity
        nodes = (quantity, quantity.parent or quantity, holder)
        words = " ".join(word for node in nodes for word in (*node.types, *node.names))
        topics = [unit for unit, topic in _TOPICS.items() if topic.search(words)]
        if not topics or _OF_ANOTHER.search(words) or not is_in(quantity, "met", "litre"):
            continue
        figures = figures_of(quantity)
        about = item_of(quantity, items), quantity.within("measurementResult")
        for unit in filter(figures.is_in, topics):
            least = 0.0 if unit == "m^3" else _LEAST_DENSITY
            for value, u in zip(figures.values.tolist(), figures.u.tolist(), strict=True):
                yield from [_Stated(value, u, unit, *about)] if value > least else []


def _candidates(mass: Mass, stated: Sequence[_Stated]) -> tuple[_Stated, ...]:
    """Those beside the mass, else those of its item anywhere. A density goes before a volume."""
    section = mass.quantity.within("measurementResult")
    beside = [density for density in stated if density.section is section]
    of_item = [density for density in stated if density.item and density.item == mass.item]
    unassigned = [density for density in beside if not (density.item and mass.item)]
    for found in (
        [density for density in of_item if density.section is section],
        of_item,
        unassigned,
    ):
        for unit in _TOPICS:
            if fitting := tuple(density for density in found if density.unit == unit):
                return fitting
    return ()


def _density(stated: _Stated, mass: Mass, basis: str) -> tuple[float, float]:
    if stated.unit != "m^3":
        return stated.value, stated.u
    # A conventional mass leaves out the air that the piece displaces: m = m(ρ → ∞) + ρa V.
    air = CONVENTIONAL_AIR_DENSITY if basis != "true" else 0.0
    per_volume = float(true_mass(mass.value, float("inf"), basis)) / stated.value
    return per_volume + air, per_volume * stated.u / stated.value
