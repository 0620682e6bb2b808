"""One best value for each quantity of a network, or of a comparison between labs."""

import operator

import numpy as np

from pbcore import StageResult
from pbcore.plugin import HoldsFor, Input, Numbers, Option, Outputs, Stage, Task
from pbcore_network._adjustment.equivalence import PAIR, Pairs
from pbcore_network._adjustment.reference import REFERENCE_VALUE, WEIGHTED_MEAN, Reference
from pbcore_network._adjustment.report import Report
from pbcore_network._adjustment.routes import by_quantity, read_routes
from pbcore_network._adjustment.solution import Solution

_VALUE = operator.itemgetter("value")
_VANISHED = 1e-8
"""An adjusted variance below this part of the best result's has been cancelled, not averaged."""


class AdjustTask(Task):
    """Least squares over results with their covariance: best values, χ², deviations and En."""

    name = "adjust"
    inputs = (
        Input("value", None, 'A result, such as "@stages.NAME.area", or a quantity', mixed=True),
        Option("quantity", "The name of what it measures", default="value", column=True),
        Option("lab", "Whose result it is", default="", required=False, column=True),
        Option(
            "exclude",
            "Results that get no weight: by row, by lab or by stage",
            type=list,
            required=False,
        ),
        REFERENCE_VALUE,
    )
    fits_points = True

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self._routes = routes = read_routes(stage)
        self._groups = by_quantity(routes)
        values, covariance = stage.each(_VALUE), stage.covariance(_VALUE)
        uncertainties = np.sqrt(np.diag(covariance).clip(min=0))
        used = [index for index, route in enumerate(routes) if route.is_used]
        if exact := [index for index in used if not uncertainties[index]]:
            raise stage.refusal(
                'has no uncertainty, so it cannot be weighted; state one, as in columns "U" and '
                '"k", or leave it out with exclude',
                "value",
                exact,
            )
        self._solution = Solution(values, covariance, [route.quantity for route in routes], used)
        self._reference = Reference(stage, routes, self._solution)
        self._reference.review(values, uncertainties)
        self._pairs = Pairs(routes, stage.rows)
        if self._reference.kind == WEIGHTED_MEAN:
            self._check_shared_errors()
        self._report = Report(
            stage, routes, self._solution, self._reference, self._pairs, values, uncertainties
        )
        self._declare_outputs()

    def _check_shared_errors(self) -> None:
        if self._solution.contradicting:
            raise self.stage.refusal(
                "these results share all their errors, and yet differ; give each the uncertainty "
                "that is its own too, or keep one of them",
                "value",
                self._solution.contradicting,
            )
        for name, remaining in self._solution.remaining.items():
            if remaining < _VANISHED:
                raise self.stage.refusal(
                    f'the results share all their errors in different amounts, so "{name}" would '
                    "seem exact; give each the uncertainty that is its own too, or keep one",
                    "value",
                    self._groups[name],
                )

    def _declare_outputs(self) -> None:
        routes = self._routes
        kinds = {route.cell.unit for route in routes}
        pairs = enumerate(self._pairs.indices)
        self.units = {
            **dict.fromkeys(("deviation", PAIR), kinds.pop() if len(kinds) == 1 else "1"),
            **{f"{PAIR}.{number}": routes[first].cell.unit for number, (first, _) in pairs},
            **{f"deviation.{index}": route.cell.unit for index, route in enumerate(routes)},
            **{route.quantity: route.cell.unit for route in routes},
        }
        self.holds_for = {
            name: HoldsFor.common(routes[i].cell.conditions for i in group if routes[i].is_used)
            for name, group in self._groups.items()
        } | {name: cell.conditions for name, cell in self._reference.cells.items() if cell.link}
        # An instrument goes by its area, and starts from a calibration that was used.
        ordered = sorted(routes, key=lambda route: (route.cell.unit != "m^2", not route.is_used))
        self.supersedes = {route.cell.link: route.quantity for route in ordered if route.cell.link}

    def evaluate(self, numbers: Numbers) -> Outputs:
        values = [_VALUE(point) for point in numbers.points]
        adjusted = self._reference.values(values, numbers.points)
        deviations = [
            {"deviation": value - adjusted[route.quantity]}
            for value, route in zip(values, self._routes, strict=True)
        ]
        pairs = [{PAIR: values[i] - values[j]} for i, j in self._pairs.indices]
        results = {name: adjusted[name] for name in self._groups}
        return Outputs(results=results, points=deviations, tables={"pairs": pairs})

    def describe(self, result: StageResult) -> StageResult:
        return self._report.added_to(result)
