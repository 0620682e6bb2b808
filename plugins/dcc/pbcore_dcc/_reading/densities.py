"""The density of each piece, from a result, a condition or metadata, or from its volume."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence

import attrs

from pbcore.physics import CONVENTIONAL_AIR_DENSITY, true_mass
from pbcore_dcc._codes import DENSITY_IN_MASS, GUESSED_FROM_DCC, SHARED_DENSITY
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
_CLEARLY_LARGER = 1.05
"""Below this ratio of a piece's two uncertainties, its density counted twice adds under 10 %."""


@attrs.frozen(eq=False)
class _Stated:
    """A density or a volume, in its SI `unit`."""

    value: float
    u: float
    unit: str
    item: str
    section: Node | None
    table: Node | None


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
    matched |= _counted_once(matched, basis, warn)
    _warn_if_shared(list(matched.values()), len(masses), warn)
    return [_density(matched[mass], mass, basis) if mass in matched else None for mass in masses]


def _counted_once(
    matched: Mapping[Mass, _Stated], basis: str, warn: Callable[..., None]
) -> dict[Mass, _Stated]:
    """Exact densities for the masses that already hold their density's error.

    That error is what makes a piece less certain on one basis than on the other. A table cannot
    carry the correlation by which it cancels in use, so only the other basis is always right.
    """
    exact = {
        mass: attrs.evolve(density, u=0.0)
        for mass, density in matched.items()
        if density.u > 0 and mass.u > _CLEARLY_LARGER * mass.u_on_other_basis
    }
    if exact:
        other, where = ("conventional", "air") if basis == "true" else ("true", "a vacuum")
        warn(
            f"has {basis} masses whose uncertainty holds that of their density, so U is too large "
            f'in {where}, and may be so for a load of several pieces; write basis = "{other}"',
            code=DENSITY_IN_MASS,
        )
    return exact


def _warn_if_shared(densities: Sequence[_Stated], pieces: int, warn: Callable[..., None]) -> None:
    uncertain = [density.value for density in densities if density.u > 0 and density.unit != "m^3"]
    if len(set(uncertain)) == len(uncertain):
        return
    if uncertain.count(uncertain[0]) == pieces:
        cure = 'add ignore = ["density", "density u"] beside "file"; then accept this doubt'
    else:
        cure = "type the figures into a table that has a density for the other pieces only"
    warn(
        "states one density for several pieces, and each is given an error of its own; if they "
        f'are of one material, state it as the set\'s "density", and {cure}',
        code=SHARED_DENSITY,
    )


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
        about = item_of(quantity, items), quantity.within("measurementResult"), quantity.parent
        for unit in filter(figures.is_in, topics):
            least = 0.0 if unit == "m^3" else _LEAST_DENSITY
            for value, u in zip(figures.values.tolist(), figures.u.tolist(), strict=True):
                yield from [_Stated(value, u, unit, *about)] if value > least else []


def _candidates(mass: Mass, stated: Sequence[_Stated]) -> tuple[_Stated, ...]:
    """Those beside the mass, else those of its item anywhere. A density goes before a volume."""
    if mass.name:
        return tuple(density for density in stated if density.table is mass.quantity.parent)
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
