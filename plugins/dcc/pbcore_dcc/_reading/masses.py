"""The masses that a certificate states, and the basis of each."""

import itertools
import re
from collections.abc import Iterator

import attrs
import numpy as np

from pbcore_dcc._conventions import OWN
from pbcore_dcc._reading.choices import is_a_result, state_of
from pbcore_dcc._reading.figures import figures_of, has_figures
from pbcore_dcc._reading.tree import Node

_CONVENTIONAL = re.compile(r"[ck]onven[tcz]ion|wägewert", re.IGNORECASE)
_BARE_MASS = re.compile(r"(true |wahre )?(mass|masse|masa|massa)", re.IGNORECASE)
_NOT_THE_VALUE = re.compile(
    r"nominal|nenn|error|fehler|deviation|abweichung|correction|korrektur|limit|mpe|toleran|"
    r"uncertain|unsicher|difference|drift",
    re.IGNORECASE,
)
_OTHER_BASIS = re.compile(r"apparent|brass|in air", re.IGNORECASE)
_VALUES = {"measurementValue", "measuredValue", "conventionalMass", "mass"}
_DEVIATIONS = {"measurementDeviation", "measurementError"}
_WEIGHED = {f"{OWN}true_mass": "true", f"{OWN}conventional_mass": "conventional"}
"""The columns of a weighing's table of pieces, and the basis of each."""


@attrs.frozen(eq=False)
class Mass:
    """One piece's, in kg. Its `basis` is "conventional", "true", or empty if the file is silent.

    `item` is the id of the item that it is about, if it says. `other_u` is that of its deviation.
    A piece of pbcore's weighing has a `name`, and the uncertainty of its mass on the other basis.
    """

    value: float
    u: float
    basis: str
    state: str
    item: str
    quantity: Node
    other_u: float
    name: str = ""
    u_on_other_basis: float = np.nan

    @property
    def result(self) -> Node | None:
        return self.quantity.within("result", "influenceCondition")


def masses_of(root: Node) -> list[Mass]:
    """In the file's order."""
    items = {item.attributes.get("id", "") for item in root.below("item")}
    holders = [node for node in root.below("data", "list") if is_a_result(node)]
    if weighed := [mass for holder in holders for mass in _weighed(holder, items)]:
        return weighed  # The other results of a weighing only repeat its true masses.
    found = [mass for holder in holders for mass in _masses(holder, items)]
    order = {quantity: place for place, quantity in enumerate(root.below("quantity"))}
    return sorted(found, key=lambda mass: order[mass.quantity])


def item_of(node: Node, items: set[str]) -> str:
    for outer in node.upward():
        words = outer.attributes.get("id" if outer.tag == "item" else "refId", "").split()
        if named := [word for word in words if word in items]:
            return named[0] if len(named) == 1 else ""
    return ""


def is_in(quantity: Node, *words: str) -> bool:
    """Whether its unit has one of these words. Figures of other kinds are never read at all."""
    forms = [child for child in quantity.children if child.tag != "measurementMetaData"]
    units = (unit for form in forms for unit in form.below("unit", "unitXMLList", "listUnit"))
    text = next(units, Node("", {}, None)).text.casefold()
    return has_figures(quantity) and any(word in text for word in words)


def _weighed(table: Node, items: set[str]) -> Iterator[Mass]:
    columns = {kind: column for column in table.each("quantity") for kind in column.types}
    if not columns.keys() >= {f"{OWN}piece", *_WEIGHED}:
        return
    names = [cell.text for cell in columns[f"{OWN}piece"].at("noQuantity/content")]
    for kind, other_kind in itertools.permutations(_WEIGHED):
        column = columns[kind]
        about = _WEIGHED[kind], state_of(column), item_of(column, items), column
        figures = *_beside(column, len(names)), _beside(columns[other_kind], len(names))[1]
        for name, value, u, other in zip(names, *figures, strict=True):
            yield Mass(float(value), float(u), *about, np.nan, name, float(other))


def _masses(holder: Node, items: set[str]) -> Iterator[Mass]:
    quantities = [
        child for child in holder.each("quantity") if is_in(child, "gram") or child.types & _VALUES
    ]
    values = [child for child in quantities if has_figures(child) and _is_the_value(child)]
    nominals = [child for child in quantities if "nominalValue" in child.types]
    deviations = [child for child in quantities if child.types & _DEVIATIONS]
    is_sum = not values and len(nominals) == len(deviations) == 1
    for quantity in deviations if is_sum else values:
        if not (_basis(quantity) or is_in(quantity, "gram")):
            continue
        figures = figures_of(quantity)
        if not figures.is_in("kg"):
            continue
        masses, other_u = figures.values, np.full(len(figures.u), np.nan)
        if is_sum:
            masses = masses + _beside(nominals[0], len(masses))[0]
        elif len(values) == len(deviations) == 1:
            other_u = _beside(deviations[0], len(masses))[1]
        about = _basis(quantity), state_of(quantity), item_of(quantity, items), quantity
        for value, u, other in zip(masses, figures.u, other_u, strict=True):
            yield Mass(float(value), float(u), *about, float(other))


def _beside(quantity: Node, count: int) -> tuple[np.ndarray, np.ndarray]:
    figures = figures_of(quantity)
    if len(figures.values) != count or not figures.is_in("kg"):
        raise ValueError(
            f'"{quantity.name or min(quantity.types)}" does not have one mass for each piece; type '
            "the figures into a table"
        )
    return figures.values, figures.u


def _is_the_value(quantity: Node) -> bool:
    if quantity.types:
        return bool(quantity.types & _VALUES) and not quantity.types & {
            "nominalValue",
            *_DEVIATIONS,
        }
    holder = quantity.within("list")
    names = quantity.names or (holder.names if holder else [])
    return not _NOT_THE_VALUE.search(" ".join(names))


def _basis(quantity: Node) -> str:
    """A quantity called "mass" in a result called "conventional mass" is a conventional one."""
    around = list(quantity.upward())
    result = quantity.within("result", "influenceCondition") or quantity
    near, further = around[: around.index(result) + 1], around[around.index(result) + 1 :]
    words = [word for node in near for word in (*node.types, *node.names)]
    if any(map(_OTHER_BASIS.search, words)):
        return ""
    # A result may have both kinds, so the quantity's own words count first.
    if "mass" in quantity.types and not any(map(_CONVENTIONAL.search, quantity.names)):
        return "true"
    if any(map(_BARE_MASS.fullmatch, quantity.names)) and _has_conventional_sibling(quantity):
        return "true"
    if any(map(_CONVENTIONAL.search, words)):
        return "conventional"
    described = [text.text for node in near for text in node.at("description/content")]
    titles = [word for node in further for word in (*node.types, *node.names)]
    if any(map(_CONVENTIONAL.search, described + titles)) and "mass" not in result.types:
        return ""
    return "true" if any(map(_BARE_MASS.fullmatch, words)) else ""


def _has_conventional_sibling(quantity: Node) -> bool:
    siblings = quantity.parent.each("quantity") if quantity.parent else []
    return any(
        _CONVENTIONAL.search(" ".join([*sibling.types, *sibling.names])) and _is_the_value(sibling)
        for sibling in siblings
        if sibling is not quantity
    )
