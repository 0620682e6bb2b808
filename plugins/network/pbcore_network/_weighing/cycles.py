"""The rows of a weighing as cycles, each of which gives one difference."""

from collections.abc import Callable, Sequence

import attrs

from pbcore.maths import Number, total
from pbcore.plugin import Point, Stage

ORDERS = {"ABA": (-0.5, 1.0, -0.5), "ABBA": (-0.5, 0.5, 0.5, -0.5)}
"""What each reading gives to the difference B − A. A steady drift of the comparator cancels."""


@attrs.frozen
class Cycle:
    """The `rows` are indices. The numbers under `key`, times their `shares`, add up to B − A."""

    piece: str
    key: str
    rows: Sequence[int]
    shares: Sequence[float]

    def difference(self, point_of: Callable[[int], Point]) -> Number:
        pairs = zip(self.rows, self.shares, strict=True)
        return total(share * point_of(row)[self.key] for row, share in pairs)


def read_cycles(stage: Stage) -> list[Cycle]:
    key, shares = _layout(stage)
    pieces, loads = [name.strip() for name in stage.option("piece")], stage.option("load")
    cycles = []
    for start in range(0, len(pieces), len(shares)):
        rows = range(start, min(start + len(shares), len(pieces)))
        if len(rows) < len(shares) or len({(pieces[n], *sorted(loads[n])) for n in rows}) > 1:
            raise stage.refusal(
                f"this is no whole cycle {stage.option('order')}, which is {len(shares)} rows with "
                "one piece and one load; add the missing reading, or check the order. A reading "
                "that ends one cycle and starts the next is written twice",
                points=rows,
            )
        cycles.append(Cycle(pieces[start], key, rows, shares))
    return cycles


def _layout(stage: Stage) -> tuple[str, Sequence[float]]:
    order = stage.option("order")
    if stage.has("difference") and stage.has("reading"):
        raise stage.refusal(
            "is given beside reading; give the values and their uncertainty under one of the two",
            "difference",
        )
    if stage.has("reading"):
        if not order:
            raise stage.refusal('missing; add "ABA" or "ABBA", where A is the standard', "order")
        return "reading", ORDERS[order]
    if not stage.has("difference"):
        raise stage.refusal(
            "missing; add piece minus standards, or the comparator's reading with its order",
            "difference",
        )
    if order:
        raise stage.refusal("is for a column of readings, not of differences; remove it", "order")
    return "difference", (1.0,)
