"""Degrees of equivalence: their En by the reported U, and the table of all pairs of results."""

import itertools
import math
from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from pbcore import Estimate, Estimates, Table
from pbcore.plugin import Column
from pbcore_network._adjustment.groups import NOTHING
from pbcore_network._adjustment.reference import margin_of_difference
from pbcore_network._adjustment.routes import Route, by_quantity

MOST_PAIRS = 1000
PAIR = "pair.difference"
"""The output for a pair. No quantity can have this name."""


def as_reported(differences: Iterable[Estimate], margins: Iterable[float]) -> Estimates:
    """The differences, each with the U that follows from the reported U of its results."""
    return Estimates.of(
        [
            attrs.evolve(each, cmc=math.hypot(each.U, margin)) if margin else each
            for each, margin in zip(differences, margins, strict=True)
        ]
    )


def en_column(differences: Estimates, uncertainties: np.ndarray) -> Column:
    """There is no En where a difference has no part of the `uncertainties` of its results."""
    is_tested = differences.u > NOTHING * uncertainties
    en = differences.value / np.where(is_tested, differences.U_reported, np.nan)
    return Column("en", en, "1", heading="En", like=0.1)


class Pairs:
    """Every two results of one quantity, the excluded ones too; or none, if they are too many."""

    def __init__(self, routes: Sequence[Route], rows: Sequence[int]) -> None:
        self._routes = routes
        self._names = [route.label or f"row {row}" for route, row in zip(routes, rows, strict=True)]
        groups = by_quantity(routes).values()
        self.are_too_many = sum(math.comb(len(group), 2) for group in groups) > MOST_PAIRS
        listed = () if self.are_too_many else groups
        self.indices = [pair for group in listed for pair in itertools.combinations(group, 2)]

    def table(
        self, differences: Estimates, uncertainties: np.ndarray, unit: str, shown: str
    ) -> Table:
        """That of the pairs whose results have this SI `unit`."""
        routes = self._routes
        chosen = [n for n, pair in enumerate(self.indices) if routes[pair[0]].cell.unit == unit]
        if not chosen:
            return Table()
        pairs = [self.indices[n] for n in chosen]
        margins = (margin_of_difference(routes[i].cell, routes[j].cell) for i, j in pairs)
        reported = as_reported((differences[n] for n in chosen), margins)
        columns = [
            Column("quantity", [routes[first].quantity for first, _ in pairs]),
            Column("first", [self._names[first] for first, _ in pairs]),
            Column("second", [self._names[second] for _, second in pairs]),
            Column("difference", reported, unit, shown=shown, small=True),
            en_column(reported, uncertainties[np.array(pairs)].max(axis=1)),
        ]
        return Table("Each pair of results: first minus second", columns)
