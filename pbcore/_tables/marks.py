"""What a workbook says of its cells, beyond their values."""

import enum

import attrs

from pbcore._tables.addresses import Area


class Sign(enum.Enum):
    HIDDEN = "hidden"
    STRUCK = "struck through"
    PARTLY_STRUCK = "partly struck through, and read without that part"
    COMMENTED = "annotated with a comment"
    FORMULA_ZERO = "a formula that shows 0"
    UNSURE_ZERO = "0 from a formula that may never have been calculated"


@attrs.frozen
class Mark:
    area: Area
    sign: Sign

    @classmethod
    def on_cell(cls, row: int, column: int, sign: Sign) -> "Mark":
        return cls(Area(row, column, row, column), sign)

    @classmethod
    def hidden_rows(cls, top: int, bottom: int) -> "Mark":
        return cls(Area(top=top, bottom=bottom), Sign.HIDDEN)

    @classmethod
    def hidden_columns(cls, left: int, right: int) -> "Mark":
        return cls(Area(left=left, right=right), Sign.HIDDEN)
