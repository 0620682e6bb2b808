"""Which weights to load for a wanted pressure."""

import itertools
from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, ClassVar, cast

import attrs
import numpy as np

from pbcore._balances.sides import Side
from pbcore._balances.usual_keys import HEAD
from pbcore._balances.weights import Load
from pbcore._jobs.tasks.pressure import PressureTask
from pbcore._jobs.tasks.selection import choose
from pbcore._kernel.codes import REDUNDANT_KEY, TARGET_MISSED
from pbcore._kernel.instruments.declarations import Declaration, Input, Option, Role
from pbcore._kernel.mistakes import InputError, unknown
from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.points.feeds import Constant
from pbcore._kernel.points.point import Point
from pbcore._kernel.stages.result_tables import Column, Table
from pbcore._kernel.stages.results import StageResult
from pbcore._kernel.units.parsing import parse_unit

OUT_OF_REACH = "out-of-reach"
_MOST_TRIM = 0.01
"""Without `max_trim`, changes are saved only while the trim stays under this part of the load."""


class LoadTask(PressureTask):
    """The pieces and the trim for each target, and the pressure that this load really makes."""

    name = "load"
    inputs: ClassVar[Sequence[Declaration]] = (
        Input(
            "target",
            "Pa",
            "The wanted pressure, a list of them, or `{ from, to, step }`",
            exact=True,
            sweep=True,
        ),
        Input(
            "trim_resolution",
            None,
            "The smallest trim weight; without it no trim is used",
            required=False,
            exact=True,
        ),
        Input("max_trim", None, "All the trim weights together", required=False, exact=True),
        Option("loaded", "The pieces that are on at the start", type=list, required=False),
        HEAD,
    )
    roles: ClassVar[Sequence[Role]] = (Role(supplied=("load",)),)

    def prepare(self, side: Side) -> Side:
        stage, whole, side = self.stage, side, side.carrier
        if not side.pieces:
            raise stage.refusal(
                f'"{side.name}" has no weights to load; name a balance', "instrument"
            )
        self._unit = "Pa" if side.marked else "kg"
        self._check_trim(side)
        self._base = side.device.base_load
        self._reserved = [
            name for name in side.pieces if name in side.reserved and name not in self._base
        ]
        self._names = [
            name
            for name, mass in side.pieces.items()
            if name not in (*self._base, *self._reserved) and mass > 0
        ]
        self._weigh(side)
        count = len(stage.rows)
        self._whole, self._empty = whole, side.loaded([[]] * count, [0.0] * count)
        self._loads: list[list[str]] = []
        self._trims: list[float] = []
        self._at_start = self._loaded_at_start(side)
        chosen = {self._names.index(name) for name in self._at_start}
        for index, point in enumerate(stage.plain.points):
            chosen, trim = self._choose(index, point, chosen)
            self._loads.append(
                [name for position, name in enumerate(self._names) if position in chosen]
            )
            self._trims.append(trim)
        return whole.with_carrier(side.loaded(self._loads, self._trims))

    def _loaded_at_start(self, side: Side) -> list[str]:
        names = self.stage.option("loaded") or []
        if strangers := [name for name in names if name not in side.pieces]:
            raise self.stage.refusal(unknown("piece", strangers[0], side.pieces), "loaded")
        return [name for name in self._names if name in names]

    def _check_trim(self, side: Side) -> None:
        stage = self.stage
        if stage.each(lambda point: side.values(point).trim).any():
            raise stage.refusal(
                "this task works out the trim; state only its uncertainty here",
                side.role.key("trim"),
            )
        if stage.has("max_trim") and not stage.has("trim_resolution"):
            stage.warn(
                "has no effect, as no trim is used; add trim_resolution",
                "max_trim",
                code=REDUNDANT_KEY,
            )
        for key in filter(stage.has, ("trim_resolution", "max_trim")):
            if stage.units(key)[0] != self._unit or stage.each(itemgetter(key)).min() <= 0:
                example = (
                    '"0.1 psi", as the weights are marked in pressure' if side.marked else '"10 mg"'
                )
                raise stage.refusal(f"a positive amount of trim is needed, such as {example}", key)

    def _weigh(self, side: Side) -> None:
        """Note what is the same at every point: each piece's mass and density, and the trim's."""
        weights: Any = side.device.floating
        masses = side.pieces
        densities = {
            name: (piece.density or weights.density).value for name, piece in weights.pieces.items()
        }
        self._masses = np.array([masses[name] for name in self._names])
        self._densities = np.array([densities[name] for name in self._names])
        self._density = weights.density.value if weights.density else next(iter(densities.values()))

    def _scale(self, point: Point) -> tuple[float, list[float], Callable[[float], float]]:
        """The base load and each piece as amounts of trim, and the pressure for an added amount."""
        side, x = self._empty, self._empty.values(point)
        air = 0.0 if side.mode == "absolute" else x.air_density

        def load(amount: Number, density: Number) -> Load:
            return cast(Load, attrs.evolve(x.load, parts=[(amount, density)]))

        def pressure(amount: float) -> float:
            feeds = {**side.feeds, "load": Constant(load(base + amount, self._density))}
            return float(self._whole.with_carrier(attrs.evolve(side, feeds=feeds)).pressure(point))

        one = load(1.0, self._density).apparent_mass(air)
        base = x.load.apparent_mass(air) / one
        sizes = load(self._masses, self._densities).apparent_mass(air) / one
        return base, sizes.tolist(), pressure

    def _out_of_reach(self, index: int, target: float, ends: Sequence[float]) -> InputError:
        unit = parse_unit(self.stage.units("target")[1])
        wanted, low, high = (f"{pressure / unit.factor:.7g}" for pressure in (target, *ends))
        message = (
            f"{wanted} {unit.text} is out of reach; these weights make {low} to {high} {unit.text}"
        )
        (problem,) = self.stage.refusal(message, "target", [index]).problems
        return InputError(attrs.evolve(problem, code=OUT_OF_REACH))

    def _choose(self, index: int, point: Point, previous: set[int]) -> tuple[set[int], float]:
        stage, (base, sizes, pressure) = self.stage, self._scale(point)
        step = point["trim_resolution"] if stage.has("trim_resolution") else None
        whole, slack = sum(sizes), step / 2 if step else 1e-9 * (base + sum(sizes))
        lowest = 0.0 if base or step else min(sizes, default=0.0)
        wanted = _inverse(pressure, point["target"], base + whole)
        if not lowest - slack <= wanted <= whole + slack or base + wanted <= slack:
            raise self._out_of_reach(index, point["target"], [pressure(lowest), pressure(whole)])
        if step is None:
            return choose(sizes, wanted, previous, over=None, allowance=0.0), 0.0
        smallest = min(sizes, default=np.inf)
        most = point["max_trim"] if stage.has("max_trim") else smallest
        allowance = (
            most if stage.has("max_trim") else min(smallest - step, _MOST_TRIM * (base + wanted))
        )
        chosen = choose(sizes, wanted, previous, over=slack, allowance=allowance)
        trim = max(round((wanted - sum(sizes[position] for position in chosen)) / step), 0) * step
        if trim > most + slack:
            limit = "max_trim" if stage.has("max_trim") else "the smallest piece"
            stage.warn(
                f"no load comes near this target: the trim is more than {limit}",
                "target",
                [index],
                code=TARGET_MISSED,
            )
        return chosen, float(f"{trim:.12g}")

    def describe(self, result: StageResult) -> StageResult:
        pressures, targets = result.points["pressure"], self.stage.each(itemgetter("target"))
        target = Column("target", targets, "Pa")
        trim = Column(
            "trim", np.array(self._trims), self._unit, shown="" if self._empty.marked else "g"
        )
        misses, like = pressures.value - targets, float(pressures.U.min())
        readings = [c for c in result.readings.columns if c.name != self._empty.role.key("trim")]
        columns = [
            target,
            Column("load", [[*self._base, *load] for load in self._loads]),
            trim,
            result.points.column("pressure"),
            Column("deviation", misses, "Pa", heading="p − target", small=True, like=like),
        ]
        return attrs.evolve(
            super().describe(result),
            points=Table("Loads", columns),
            tables={"worksheet": self._worksheet(target, trim)},
            notes=self._notes(),
            readings=Table("Readings", readings),
        )

    def _notes(self) -> list[str]:
        lists = {
            "Always on the piston": self._base,
            "Never loaded, as they float in other instruments": self._reserved,
        }
        return [f"{words}: {' '.join(names)}." for words, names in lists.items() if names]

    def _worksheet(self, target: Column, trim: Column) -> Table:
        changes = [
            [f"-{name}" for name in old if name not in new]
            + [f"+{name}" for name in new if name not in old]
            for old, new in itertools.pairwise([self._at_start, *self._loads])
        ]
        steps = Column("changes", list(map(" ".join, changes)), heading="put on (+), take off (-)")
        row, done = (
            Column("row", list(self.stage.rows), heading="no."),
            Column("done", ["[ ]"] * len(changes)),
        )
        return Table("Worksheet", [row, target, steps, trim, done])


def _inverse(function: Callable[[float], float], target: float, scale: float) -> float:
    """By the secant method, which ends in a few steps, as a balance is nearly linear."""
    old, new = 0.5 * scale, scale
    old_value, new_value = function(old), function(new)
    for _ in range(30):
        if new_value == old_value or abs(new - old) < 1e-14 * scale:
            break
        step = (target - new_value) * (new - old) / (new_value - old_value)
        old, old_value, new = new, new_value, new + step
        if not -scale <= new <= 2 * scale:
            break
        new_value = function(new)
    return new
