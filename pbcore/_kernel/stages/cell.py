"""What a task may know of one point's quantity, apart from its number."""

import attrs

from pbcore._kernel.quantities.holds_for import ANY, HoldsFor
from pbcore._kernel.quantities.quantity import Quantity
from pbcore._kernel.quantities.traceability import Links


@attrs.frozen(slots=False)
class Cell:
    """`unit` is its SI unit, and `shown` the one that it was written in.

    An earlier result has a `link` that identifies it, the name of its `stage`, the `record` that
    holds it if one does, and its `conditions`; `holds_for` has its reference conditions in words.
    Any other `is_relative` if it states an uncertainty as a part of its value.
    A result that is reported with a CMC has the `margin` √(U_reported² − U²).
    """

    unit: str
    shown: str
    link: str = ""
    stage: str = ""
    record: str = ""
    holds_for: str = ""
    is_relative: bool = False
    conditions: HoldsFor = ANY
    margin: float = 0.0

    @classmethod
    def of(cls, quantity: Quantity, chain: Links | None = None) -> "Cell":
        link, conditions = quantity.link, quantity.holds_for
        origin = (chain or {}).get(link.stage)
        return cls(
            quantity.unit,
            quantity.written_unit.text,
            link,
            stage=origin.name if origin else "",
            record=link.record,
            holds_for=conditions.reference,
            is_relative=not link and any(error.relative for error in quantity.errors),
            conditions=conditions,
            margin=quantity.margin,
        )
