"""The jacket pressure that would close the gap, from how fast the piston falls."""

import math
from collections.abc import Collection
from operator import itemgetter

import attrs
import numpy as np

from pbcore import StageResult, Table
from pbcore.maths import Number, total
from pbcore.plugin import (
    Axis,
    Column,
    Curve,
    HoldsFor,
    Input,
    Numbers,
    Outputs,
    Plot,
    Point,
    Stage,
    Task,
)
from pbcore_oil._codes import OUTLYING_FALL_RATE
from pbcore_oil._controlled_clearance import JACKET_PRESSURE

_ONE_LOAD = 0.01
"""Pressures that differ by less than this part belong to one load."""
_FALSE_ALARM = 0.01
"""The chance that any of a stage's good fall rates is taken for an outlier."""
_USUAL_MISS = 0.25
"""A fall rate within this part of what the others give is no outlier, however well they agree."""


@attrs.frozen
class _Line:
    """A straight line by weighted least squares, on any kind of number."""

    centre: Number
    level: Number
    slope: Number

    @classmethod
    def through(
        cls, xs: Collection[Number], ys: Collection[Number], weights: Collection[float] = ()
    ) -> "_Line":
        shares = [weight / sum(weights) for weight in weights] or [1 / len(xs)] * len(xs)

        def mean(numbers: Collection[Number]) -> Number:
            return total(share * number for share, number in zip(shares, numbers, strict=True))

        centre = mean(xs)
        offsets = [x - centre for x in xs]
        products = [offset * y for offset, y in zip(offsets, ys, strict=True)]
        return cls(centre, mean(ys), mean(products) / mean([each * each for each in offsets]))

    def at(self, x: Number) -> Number:
        return self.level + self.slope * (x - self.centre)

    @property
    def root(self) -> Number:
        return self.centre - self.level / self.slope


class ClosureTask(Task):
    """Finds a controlled-clearance balance's closure from the fall rates of its piston."""

    name = "closure"
    inputs = (
        Input(
            "pressure", "Pa", "The pressure of the load; its nominal value serves", range=(1, 2e9)
        ),
        JACKET_PRESSURE,
        Input("fall_rate", "m/s", "How fast the piston falls", range=(1e-12, 1), shown="mm/min"),
    )
    units = {"closure_pressure": "Pa", "closure_slope": "1", "closing": "Pa"}  # noqa: RUF012
    fits_points = True

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self._pressures = stage.each(itemgetter("pressure"))
        self._jackets, self._gaps = stage.each(itemgetter("jacket_pressure")), stage.each(_gap)
        self._loads = _rows_by_load(self._pressures)
        self._check_rows()
        self._lines = [_Line.through(self._jackets[rows], self._gaps[rows]) for rows in self._loads]
        for rows, line in zip(self._loads, self._lines, strict=True):
            if line.slope >= 0:
                message = (
                    "the piston must fall more slowly as the jacket pressure rises; check these"
                )
                raise stage.refusal(message, "fall_rate", rows)
        self._misses = np.empty(len(self._gaps))
        for rows, line in zip(self._loads, self._lines, strict=True):
            self._misses[rows] = self._gaps[rows] - line.at(self._jackets[rows])
        self._dof = len(self._gaps) - 2 * len(self._loads)
        self._warn_of_outlier()
        spreads, dof = self._scatter_of_closings()
        self._weights = (spreads.min() / spreads) ** 2 if spreads.all() else np.ones(len(spreads))
        self._scatter = [
            stage.error("scatter", u, "Pa", index=index, dof=dof, ensemble=True)
            for index, u in enumerate(spreads)
        ]
        conditions = HoldsFor(
            kind="coefficient",
            pressures=(float(self._pressures.min()), float(self._pressures.max())),
            cure="measure fall rates at these pressures too",
        )
        self.holds_for = {
            "closure_pressure": attrs.evolve(conditions, found_with=("closure_slope",)),
            "closure_slope": attrs.evolve(conditions, found_with=("closure_pressure",)),
        }

    def _check_rows(self) -> None:
        if len(self._loads) < 2:
            raise self.stage.refusal("two or more loads are needed; add another", "pressure")
        for rows in self._loads:
            if len(set(self._jackets[rows])) < 3:
                message = "each load needs three or more jacket pressures; add another"
                raise self.stage.refusal(message, "jacket_pressure", rows)

    def _warn_of_outlier(self) -> None:
        """Set the worst row against the lines and the scatter that the others give.

        Of three rows at a load, each lies as far from the other two, so all are named.
        """
        from scipy.special import stdtrit

        freedom = np.empty(len(self._gaps))
        for rows in self._loads:
            freedom[rows] = 1 - _leverage(self._jackets[rows], self._jackets[rows])
        shares = self._misses**2 / freedom
        variances = (self._misses @ self._misses - shares) / (self._dof - 1)
        limit = stdtrit(self._dof - 1, 1 - _FALSE_ALARM / 2 / len(shares))
        rates, expected = self._gaps**3, (self._gaps - self._misses / freedom) ** 3
        is_far = (shares > limit**2 * variances) & (abs(rates - expected) > _USUAL_MISS * expected)
        suspects = np.flatnonzero(is_far & np.isclose(shares / (shares.max() or 1), 1)).tolist()
        if suspects:
            load = next(rows for rows in self._loads if suspects[0] in rows)
            named = sorted(load) if len(load) == 3 else suspects
            self.stage.warn(
                f"{'this fall rate' if len(named) == 1 else 'one of these fall rates'} lies far "
                "from the line through the others at its load. It is kept; check it and its "
                "jacket pressure, and correct the row or remove it",
                points=named,
                code=OUTLYING_FALL_RATE,
            )

    def _scatter_of_closings(self) -> tuple[np.ndarray, int]:
        """The type A uncertainty of each load's closing pressure, and their degrees of freedom.

        It comes from the scatter of all fall rates about their lines. If the closing pressures lie
        further from their own line than that explains, it grows until it does.
        """
        from scipy.special import fdtri

        pairs = list(zip(self._loads, self._lines, strict=True))
        dof = self._dof
        deviation = math.sqrt(self._misses @ self._misses / dof)
        reaches = np.array([_reach(self._jackets[rows], line) for rows, line in pairs])
        if spare := len(pairs) - 2:
            pressures = np.array([self._pressures[rows].mean() for rows in self._loads])
            closings = np.array([line.root for line in self._lines])
            line = _Line.through(pressures, closings, reaches**-2)
            between = math.sqrt(np.sum(((closings - line.at(pressures)) / reaches) ** 2) / spare)
            if between**2 > fdtri(spare, dof, 0.95) * deviation**2:
                return between * reaches, spare
        return deviation * reaches, dof

    def evaluate(self, numbers: Numbers) -> Outputs:
        pressures, closings = [], []
        for rows, scatter in zip(self._loads, self._scatter, strict=True):
            points = [numbers.points[row].averaged() for row in rows]
            line = _Line.through([p["jacket_pressure"] for p in points], list(map(_gap, points)))
            pressures.append(total(point["pressure"] for point in points) / len(points))
            closings.append(line.root + numbers[scatter])
        line = _Line.through(pressures, closings, self._weights.tolist())
        return Outputs(
            results={"closure_pressure": line.at(0.0), "closure_slope": line.slope},
            tables={"loads": [{"closing": closing} for closing in closings]},
        )

    def describe(self, result: StageResult) -> StageResult:
        pressures = np.array([self._pressures[rows].mean() for rows in self._loads])
        closing = attrs.evolve(
            result.tables["loads"].column("closing"), heading="closing jacket pressure"
        )
        start, slope = (result.results[key].value for key in ("closure_pressure", "closure_slope"))
        curves = [
            Curve("each load", pressures, closing.values.value, spread=closing.values.U),
            Curve("fit", pressures, start + slope * pressures, "line"),
        ]
        plot = Plot(
            "Closure", Axis("Pressure", "Pa"), Axis("Closing jacket pressure", "Pa"), curves
        )
        table = Table("Loads", [Column("pressure", pressures, "Pa"), closing])
        return attrs.evolve(result, tables={"loads": table}, plots=[plot])


def _gap(point: Point) -> Number:
    """The flow through the gap goes with the cube of its width."""
    return point["fall_rate"] ** (1 / 3)


def _rows_by_load(pressures: np.ndarray) -> list[list[int]]:
    loads: list[list[int]] = []
    for row in np.argsort(pressures, kind="stable").tolist():
        if not loads or pressures[row] > (1 + _ONE_LOAD) * pressures[loads[-1][0]]:
            loads.append([])
        loads[-1].append(row)
    return loads


def _reach(jackets: np.ndarray, line: _Line) -> float:
    """The u of the line's root, for each unit of scatter about the line."""
    return math.sqrt(_leverage(jackets, line.root)) / float(abs(line.slope))


def _leverage(jackets: np.ndarray, at: Number) -> Number:
    """The variance of a line through readings at `jackets`, as a part of that of one reading."""
    centre = jackets.mean()
    return 1 / len(jackets) + (at - centre) ** 2 / np.sum((jackets - centre) ** 2)
