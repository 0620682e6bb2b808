"""What an adjustment says of its results: tables, plots, notes and warnings."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from pbcore import Estimates, StageResult, Table
from pbcore.plugin import Axis, Column, Curve, Plot, Stage
from pbcore.presentation import significant
from pbcore_network._adjustment.codes import (
    INCONSISTENT_RESULTS,
    NOTHING_ADJUSTED,
    OUTSIDE_ALL_RESULTS,
)
from pbcore_network._adjustment.equivalence import MOST_PAIRS, PAIR, Pairs, as_reported, en_column
from pbcore_network._adjustment.reference import MEAN, STATED, WEIGHTED_MEAN, Reference
from pbcore_network._adjustment.routes import Route, by_quantity
from pbcore_network._adjustment.solution import Solution

_TITLES = {
    WEIGHTED_MEAN: "Deviations from the adjusted values",
    MEAN: "Deviations from the plain mean",
    STATED: "Deviations from the stated reference value",
}
_CONSISTENT = 0.05
"""The least probability of χ² at which the results count as consistent."""


@attrs.frozen(eq=False)
class Report:
    stage: Stage
    routes: Sequence[Route]
    solution: Solution
    reference: Reference
    pairs: Pairs
    values: np.ndarray
    uncertainties: np.ndarray

    def added_to(self, result: StageResult) -> StageResult:
        solution = self.solution
        deviations = as_reported(result.points["deviation"], self.reference.margins())
        en = en_column(deviations, self.uncertainties)
        if self.reference.kind != STATED:  # A stated value does not rest on the results.
            self._warn_if_inconsistent()
            self._warn_if_beyond(result)
        kinds: dict[str, list[int]] = {}
        for index, route in enumerate(self.routes):
            kinds.setdefault(route.cell.unit, []).append(index)
        tables = {
            f"deviations_{number}": self._table(indices, deviations, en)
            for number, indices in enumerate(kinds.values(), start=1)
        }
        return attrs.evolve(
            result,
            points=self._table(range(len(self.routes)), deviations, en),
            tables=(tables if len(kinds) > 1 else {}) | self._pair_tables(result, kinds),
            figures={
                "chi_squared": solution.chi_squared,
                "dof": solution.dof,
                "probability": solution.probability,
            },
            shown={name: self._shown(own[0]) for name, own in by_quantity(self.routes).items()},
            notes=list(self._notes(np.asarray(en.values))),
            plots=[self._plot(indices, deviations) for indices in kinds.values()],
            readings=Table(),
        )

    def _pair_tables(self, result: StageResult, kinds: dict[str, list[int]]) -> dict[str, Table]:
        if not self.pairs.indices:
            return {}
        differences, tables = result.tables["pairs"][PAIR], {}
        for number, (unit, indices) in enumerate(kinds.items(), start=1):
            shown = self._shown_difference(indices[0])
            if len(table := self.pairs.table(differences, self.uncertainties, unit, shown)):
                tables[f"pairs_{number}" if len(kinds) > 1 else "pairs"] = table
        return tables

    def _shown(self, index: int) -> str:
        """The unit in which a value was written. An earlier result has the usual one."""
        cell = self.routes[index].cell
        return "" if cell.link else cell.shown

    def _shown_difference(self, index: int) -> str:
        return "K" if self.routes[index].cell.unit == "K" else self._shown(index)

    def _named(self, indices: Sequence[int]) -> str:
        names = []
        for index in indices:
            route = self.routes[index]
            facts = [route.quantity if len(self.solution.best) > 1 else "", route.label]
            name, row = " from ".join(filter(None, facts)), f"row {self.stage.rows[index]}"
            names.append(f"{name} ({row})" if name else row)
        return ", ".join(names)

    def _table(self, indices: Sequence[int], deviations: Estimates, en: Column) -> Table:
        """Results of several kinds can share a table only in their SI units."""
        rows, routes = list(indices), [self.routes[index] for index in indices]
        units = [route.cell.unit for route in routes]
        is_mixed = len(set(units)) > 1
        unit, small = ("1", "") if is_mixed else (units[0], self._shown_difference(rows[0]))
        columns = [Column("quantity", [route.quantity for route in routes])]
        if any(route.label for route in routes):
            columns.append(Column("lab", [route.label for route in routes], heading="from"))
        if is_mixed:
            columns.append(Column("unit", units))
        else:
            u = self.uncertainties[rows]
            like = float(u[u > 0].min())
            columns += [
                Column("value", self.values[rows], unit, shown=self._shown(rows[0]), like=like),
                Column("u", u, unit, shown=small, digits=2),
            ]
        own = Estimates.of([deviations[row] for row in rows])
        columns += [
            Column("deviation", own, unit, shown=small, small=True),
            attrs.evolve(en, values=np.asarray(en.values)[rows]),
        ]
        if not all(route.is_used for route in self.routes):
            columns.append(Column("used", ["yes" if r.is_used else "left out" for r in routes]))
        return Table(_TITLES[self.reference.kind] + ", all in SI units" * is_mixed, columns)

    def _plot(self, indices: list[int], deviations: Estimates) -> Plot:
        rows = np.array(self.stage.rows, dtype=float)
        curves = [Curve("", rows[[indices[0], indices[-1]]], np.zeros(2), "line")]
        for label, is_used in (("Deviation ± U", True), ("Left out", False)):
            if own := [index for index in indices if self.routes[index].is_used == is_used]:
                curves.append(
                    Curve(
                        label, rows[own], deviations.value[own], spread=deviations.U_reported[own]
                    )
                )
        unit, shown = self.routes[indices[0]].cell.unit, self._shown_difference(indices[0])
        y = Axis("Deviation", unit, shown, small=True)
        labels = {self.stage.rows[index]: self.routes[index].label for index in indices}
        ticks = [(float(row), f"{row} {label}".strip()) for row, label in labels.items()]
        return Plot(_TITLES[self.reference.kind], Axis("Row", "1", ticks=ticks), y, curves)

    def _test(self) -> str:
        solution = self.solution
        degrees = f"{solution.dof} degree{'s' * (solution.dof != 1)} of freedom"
        chance = solution.probability
        percent = "under 0.01" if chance < 1e-4 else significant(100 * chance)
        return f"χ² = {solution.chi_squared:.2f} with {degrees}, probability {percent} %"

    def _notes(self, en: np.ndarray) -> Iterator[str]:
        solution = self.solution
        if solution.dof:
            word = "consistent" if solution.probability >= _CONSISTENT else "NOT consistent"
            among = "" if self.reference.kind == WEIGHTED_MEAN else " with each other"
            yield f"{self._test()}: the results are {word}{among}."
        if any(route.cell.margin for route in self.routes) or self.reference.margins().any():
            yield "U and En count each result with its reported U, which a CMC has raised."
        if self.pairs.are_too_many:
            yield f"The results make over {MOST_PAIRS} pairs, so these are not listed."
        if outside := np.flatnonzero(abs(en) > 1).tolist():
            yield f"|En| is over 1 for {self._named(outside)}."
        if left_out := [index for index, route in enumerate(self.routes) if not route.is_used]:
            yield f"Left out at the user's request: {self._named(left_out)}."
        if solution.redundant:
            yield (
                f"Of the results, {solution.redundant} only repeat what others say, with the same "
                "errors. They add no weight and no degree of freedom."
            )
        lone = [name for name, own in by_quantity(self.routes).items() if len(own) == 1]
        if lone and self.reference.kind != STATED:
            yield f"Only one result measures {', '.join(lone)}, so nothing tests it."

    def _warn_if_inconsistent(self) -> None:
        if not self.solution.dof:
            is_alone = len(by_quantity(self.routes)) == len(self.routes)
            cure = "give the results of one quantity the same name" if is_alone else "add another"
            self.stage.warn(
                "no quantity has two results in use with errors of their own, so nothing is "
                f"adjusted or tested; {cure}",
                code=NOTHING_ADJUSTED,
            )
        elif self.solution.probability < _CONSISTENT:
            culprits, without = self.solution.culprits()
            blame = (
                f"The likeliest culprit is {self._named(culprits)}"
                if len(culprits) == 1
                else f"The culprit is likeliest one of {self._named(culprits)}, which the network "
                "cannot tell apart"
            )
            self.stage.warn(
                f"the results are inconsistent ({self._test()}), so U may be too small. {blame}; "
                f"without it χ² would be {without:.2f}. Nothing was dropped: find the cause, or "
                "name it under exclude",
                code=INCONSISTENT_RESULTS,
            )

    def _warn_if_beyond(self, result: StageResult) -> None:
        """Strong correlation can give a result a negative weight."""
        for name, indices in by_quantity(self.routes).items():
            values = self.values[[index for index in indices if self.routes[index].is_used]]
            value, u = result.results[name].value, self.uncertainties[self.solution.best[name]]
            if not values.min() - 2 * u <= value <= values.max() + 2 * u:
                self.stage.warn(
                    f'"{name}" lies well outside all of its results, through their correlations; '
                    "check that each has all the uncertainty that is its own",
                    code=OUTSIDE_ALL_RESULTS,
                )
