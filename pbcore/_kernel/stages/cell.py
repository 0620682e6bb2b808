"""What a task may know of one point's quantity, apart from its number."""

import attrs

from pbcore._kernel.quantities.holds_for import ANY, HoldsFor
from pbcore._kernel.quantities.quantity import Quantity


@attrs.frozen
class Cell:
    """`unit` is its SI unit, and `shown` the one that it was written in.

    An earlier result has a `link` that identifies it, the name of its `stage`, the `record` that
    holds it if one does, and its `conditions`; `holds_for` has its reference conditions in words.
    Any other `is_relative` if it states an uncertainty as a part of its value.
    """

    unit: str
    shown: str
    link: str = ""
    stage: str = ""
    record: str = ""
    holds_for: str = ""
    is_relative: bool = False
    conditions: HoldsFor = ANY

    @classmethod
    def of(cls, quantity: Quantity) -> "Cell":
        is_relative = not quantity.link and any(error.relative for error in quantity.errors)
        cell = cls(
            quantity.si_unit,
            quantity.unit.text,
            quantity.link,
            holds_for=quantity.holds_for.reference,
            is_relative=is_relative,
            conditions=quantity.holds_for,
        )
        if not (quantity.link and quantity.place.key.startswith("stages.")):
            return cell
        stage, _, recorded = quantity.place.key.removeprefix("stages.").partition(".")
        record = quantity.place.file if recorded else ""
        return attrs.evolve(cell, stage=stage, record=record)
