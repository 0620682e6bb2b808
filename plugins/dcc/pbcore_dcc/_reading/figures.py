"""The numbers of a quantity in SI units, from whichever of D-SI's forms it has."""

import re
from collections.abc import Sequence

import attrs
import numpy as np

from pbcore_dcc._reading.tree import Node
from pbcore_dcc._units import Dimension, Scale, read_unit, scale_of

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([Ee][-+]?[0-9]+)?")
_FORMS = ("real", "constant", "realListXMLList", "realList", "list", "hybrid")
_EXPANDED = ("uncertainty", "valueExpandedMU")
_STANDARD = ("valueStandardMU", "standardUnc")


@attrs.frozen(eq=False)
class Figures:
    """`u` has the standard uncertainties, with NaN where none is stated.

    `offset` is what the unit added to each value, and must not add to a difference.
    """

    values: np.ndarray
    u: np.ndarray
    dimension: Dimension
    offset: np.ndarray

    @property
    def differences(self) -> np.ndarray:
        return np.asarray(self.values - self.offset)

    @property
    def is_uncertain(self) -> bool:
        return not np.isnan(self.u).all()

    def is_in(self, si_unit: str) -> bool:
        return self.dimension == scale_of(si_unit).dimension


def has_figures(quantity: Node) -> bool:
    return bool(quantity.each(*_FORMS))


def figures_of(*nodes: Node) -> Figures:
    """One column, from quantities or from lists of them."""
    quantities = [child for node in nodes for child in node.each("quantity") or [node]]
    try:
        return _joined([_with_relative(child) for child in quantities])
    except ValueError as error:
        named = next((outer.name for outer in nodes[0].upward() if outer.name), "a quantity")
        raise ValueError(f'"{named[:80]}" {error}; ask its lab for a corrected file') from None


def _with_relative(quantity: Node) -> Figures:
    figures = _joined([_form(form) for form in quantity.each(*_FORMS)])
    stated = [
        form for relative in quantity.each("relativeUncertainty") for form in relative.children
    ]
    if stated and not figures.is_uncertain:
        raise ValueError("has only a relative uncertainty, with no coverage factor")
    return figures


def _form(node: Node) -> Figures:
    if node.tag == "hybrid":
        return _best_of(node.children)
    if node.tag in ("list", "realList"):
        return _joined([_form(child) for child in node.each(*_FORMS)])
    values = _numbers(node, ("value",))
    if values is None:
        raise ValueError("has no value")
    scales = _scales(node)
    factor, offset = (
        _for_each(np.array([getattr(scale, part) for scale in scales]), values, "units")
        for part in ("factor", "offset")
    )
    u = _uncertainties(node, values) * factor
    if (u < 0).any():
        raise ValueError("has a negative uncertainty")
    return Figures(values * factor + offset, u, scales[0].dimension, offset)


def _best_of(forms: Sequence[Node]) -> Figures:
    """A hybrid says one thing in several units. Some may be unknown, or lack the uncertainty."""
    known = [form for form in forms if all(map(read_unit, _unit_texts(form)))]
    alternatives = [_form(form) for form in known or forms[:1]]
    return _joined(sorted(alternatives, key=lambda figure: not figure.is_uncertain)[:1])


def _joined(parts: Sequence[Figures]) -> Figures:
    if not parts:
        raise ValueError("has no real value")
    if len({part.dimension for part in parts}) > 1:
        raise ValueError("mixes units of different kinds")
    values, u, offset = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("values", "u", "offset")
    )
    return Figures(values, u, parts[0].dimension, offset)


def _unit_texts(node: Node) -> list[str]:
    shared = node.parent.each("listUnit") if node.parent else []
    units = list(node.below("unit", "unitXMLList", "listUnit")) or shared
    return units[0].text.split() if units else []


def _scales(node: Node) -> list[Scale]:
    scales = []
    for text in _unit_texts(node):
        if (scale := read_unit(text)) is None:
            raise ValueError(f'is in "{text[:80]}", which is no D-SI unit that pbcore knows')
        scales.append(scale)
    if len({scale.dimension for scale in scales}) != 1:
        raise ValueError("has no unit, or units of different kinds")
    return scales


def _uncertainties(node: Node, values: np.ndarray) -> np.ndarray:
    """An item of a list may have the list's. That of a constant is a standard one."""
    for_all = ("listUnivariateUnc", "listMeasurementUncertaintyUnivariate")
    for holder in (node, *(node.parent.each(*for_all) if node.parent else ())):
        standard = _numbers(holder, _STANDARD + (_EXPANDED if node.tag == "constant" else ()))
        if standard is not None:
            return _for_each(standard, values, "uncertainties")
        if (expanded := _numbers(holder, _EXPANDED)) is not None:
            k = _numbers(holder, ("coverageFactor",))
            if k is None or (k < 1).any():
                raise ValueError("has an expanded uncertainty with no coverage factor of 1 or more")
            k = _for_each(k, values, "coverage factors")
            return np.asarray(_for_each(expanded, values, "uncertainties") / k)
    return np.full(len(values), np.nan)


def _numbers(node: Node, tags: Sequence[str]) -> np.ndarray | None:
    found = next(node.below(*tags, *(f"{tag}XMLList" for tag in tags)), None)
    if found is None or not (words := found.text.split()):
        return None
    for word in words:
        if not _NUMBER.fullmatch(word[:400]) or not abs(float(word)) < 1e100:
            raise ValueError(f'has "{word[:40]}" where a number belongs')
    if len(words) > 1 and not found.tag.endswith("XMLList"):
        raise ValueError(f'has "{found.text[:40]}" where one number belongs')
    return np.array(list(map(float, words)))


def _for_each(entries: np.ndarray, values: np.ndarray, what: str) -> np.ndarray:
    """One entry may serve every row."""
    if len(entries) not in (1, len(values)):
        raise ValueError(f"has {len(values)} values, but {len(entries)} {what}")
    return np.broadcast_to(entries, values.shape)
