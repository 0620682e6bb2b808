"""Where a quantity is used, which decides the identity of its errors."""

import attrs

from pbcore._kernel.quantities.papers import Standard


@attrs.frozen(kw_only=True)
class Use:
    """Where a quantity is used.

    `salt` is the identity of its stage, and `serial` that of its instrument or weight set. `key`
    names it if its place does not. It `varies` if it may have errors `per_point`, and is a
    `reading` if its resolution is one of them. A maker's uncertainty stands `beside` a value.
    `sensors` are the named quantities with papers that it is part of. `span` is the full scale of
    its instrument.
    """

    salt: str = ""
    serial: str = ""
    beside: tuple[float | None, ...] = ()
    key: str = ""
    varies: bool = False
    reading: bool = False
    of_one_point: bool = False
    sensors: tuple[Standard, ...] = ()
    span: float | None = None


CONSTANT = Use()


class ObjectSerial(str):
    """The serial of a script's unnamed quantity, which is put under a name only to be one error."""

    __slots__ = ()
