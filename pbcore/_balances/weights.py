"""Weight sets, and the load that their pieces make at each point."""

import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from pbcore._balances.physics.buoyancy import CONVENTIONAL_AIR_DENSITY, buoyancy_factor, true_mass
from pbcore._kernel.mistakes import Place
from pbcore._kernel.numbers.functions import Number, is_zero, total
from pbcore._kernel.points.feeds import Missing, Reading
from pbcore._kernel.points.point import Feed, Point
from pbcore._kernel.quantities.papers import Papers
from pbcore._kernel.quantities.quantity import Quantity
from pbcore._kernel.quantities.sources import Source, Usage
from pbcore._kernel.units.parsing import parse_unit

MARKED = "pressure"
BASES = ("true", "conventional", "brass", MARKED)


@attrs.frozen
class Piece:
    """A weight. With no `density` of its own it has the set's.

    `stated` names the keys that gave its mass an uncertainty, before the set's masses became one
    budget row. One that `is_part` of an instrument has a row of its own.
    """

    mass: Quantity
    density: Quantity | None = None
    stated: tuple[str, ...] = ()
    is_part: bool = False


@attrs.frozen
class WeightSet:
    name: str
    id: str
    basis: str
    pieces: Mapping[str, Piece]
    density: Quantity | None
    gravity: Quantity | None
    place: Place
    papers: Papers = attrs.Factory(Papers)
    total: Piece | None = None
    """The uncertainty of a total mass. The parts of one source add as squares."""

    @property
    def marked_in_vacuum(self) -> bool:
        """A mark such as psia is for weights that work in a vacuum."""
        return any(piece.mass.written_unit.sense == "absolute" for piece in self.pieces.values())

    @property
    def heaviest(self) -> Quantity:
        """The mass in whose unit the set is shown."""
        masses = (piece.mass for piece in self.pieces.values())
        return max(
            masses, key=lambda mass: mass.value or 0, default=Quantity(0.0, parse_unit("kg"))
        )


@attrs.frozen
class Load:
    """What floats at a point: the total of the pieces of each density, on the set's basis."""

    basis: str
    parts: Sequence[tuple[Number, Number]]
    _feed: "LoadFeed"
    _point: Point

    @property
    def marked(self) -> bool:
        """Whether the pieces are marked in pressure. Their "mass" is then a mass per area."""
        return self.basis == MARKED

    def apparent_mass(self, air_density: Number, trim: Number = 0.0) -> Number:
        """Σ m (1 − ρa/ρ) over the pieces and the trim, with m the true mass."""
        parts = list(self.parts)
        if not is_zero(trim):
            parts.append((trim, self._point.number(self._feed.density)))
        return total(
            self._true_mass(*part) * buoyancy_factor(part[1], air_density) for part in parts
        )

    def unweighed(self, mass: Number, air_density: Number, density: Number | None) -> Number:
        """m (1 − ρa/ρ) of a part of this conventional mass, by default as dense as the set."""
        if density is None:
            density = self._point.number(self._feed.usual_density)
        return true_mass(mass, density, "conventional") * buoyancy_factor(density, air_density)

    def _true_mass(self, amount: Number, density: Number) -> Number:
        if not self.marked:
            return true_mass(amount, density, self.basis)
        gravity = self._point.number(self._feed.gravity)
        air_density = 0.0 if self._feed.weights.marked_in_vacuum else CONVENTIONAL_AIR_DENSITY
        return amount / (gravity * buoyancy_factor(density, air_density))


@attrs.frozen(eq=False)
class _Stack:
    """The pieces of one density: their total and its errors, for each distinct load."""

    density: Feed
    masses: np.ndarray
    errors: Mapping[Source, np.ndarray]
    pieces: Sequence[tuple[str, Quantity]]


class LoadFeed:
    """Sums each distinct load once, so that a model's cost does not grow with the pieces."""

    def __init__(
        self,
        weights: WeightSet,
        loads: Sequence[Sequence[str]],
        choice: np.ndarray,
        corrections: Mapping[str, Quantity],
        weighed: Reading | None = None,
    ) -> None:
        """`weighed` is the reading of a total mass, whose own errors add to those of the set."""
        self._weighed = weighed
        self.corrections = corrections
        self.weights = weights
        self.loads = loads
        self.choice = choice
        self.varies = len(loads) > 1
        self.density = _feed(weights.density, weights.place / "density", "the density of the trim")
        self.gravity = _feed(weights.gravity, weights.place / "gravity", "gravity of the marks")
        by_density: dict[Quantity | None, list[tuple[str, Quantity]]] = {}
        for name, piece in weights.pieces.items():
            masses = [piece.mass, *([corrections[name]] if name in corrections else [])]
            by_density.setdefault(piece.density, []).extend((name, mass) for mass in masses)
        loads_with: dict[str, list[int]] = {name: [] for name in weights.pieces}
        for which, load in enumerate(loads):
            for name in load:
                loads_with[name].append(which)
        self._loads_with = {name: np.array(loads, dtype=int) for name, loads in loads_with.items()}
        self._stacks = [self._stack(density, pieces) for density, pieces in by_density.items()]
        self.usual_density = self.density if weights.density else self._stacks[-1].density
        declared = (piece.mass for piece in weights.pieces.values() if not piece.mass.link)
        self._part_masses = {
            error.source.group: piece.mass
            for piece in weights.pieces.values()
            if piece.is_part
            for error in piece.mass.errors
        }
        self._heaviest = weights.heaviest
        self._declared = {error.source for mass in declared for error in mass.errors}

    def _stack(self, density: Quantity | None, pieces: Sequence[tuple[str, Quantity]]) -> _Stack:
        masses = np.zeros(len(self.loads))
        errors: dict[Source, np.ndarray] = {}
        for name, mass in pieces:
            loaded = self._loads_with[name]
            masses[loaded] += mass.value or 0.0
            for error in mass.errors:
                if (u := errors.get(error.source)) is None:
                    u = errors[error.source] = np.zeros(len(self.loads))
                u[loaded] += error.at(mass.value)
        feed = self.density if density is None else Reading(density)
        return _Stack(feed, masses, errors, pieces)

    def number(self, point: Point) -> Load:
        arithmetic = point.arithmetic
        which = self.choice[point.index if isinstance(point.index, slice) else point.first_row]

        def pick(column: np.ndarray) -> Number:
            if not self.varies:
                return float(column[0])
            return column[which] if which.ndim else float(column[which])

        parts = []
        for stack in self._stacks:
            mass = stated = pick(stack.masses)
            if arithmetic.has_errors:
                errors = [(source, pick(u)) for source, u in stack.errors.items()]
                errors = [(self._dated(source, point), u) for source, u in errors if not is_zero(u)]
                mass = arithmetic.combine(stated, errors) if errors else stated
            elif arithmetic.is_probing and not self._weighed:
                load = self.loads[int(which)]
                for name, piece in (pair for pair in stack.pieces if pair[0] in load):
                    key = f"weights.{self.weights.name}.pieces.{name}"
                    mass = arithmetic.probed(mass, piece, piece.value, key)
            if self._weighed and stack.density is self.density:
                mass = mass + (point.number(self._weighed) - stated)
            if not is_zero(mass):
                parts.append((mass, point.number(stack.density)))
        if arithmetic.keeps_usages:
            self._note_total(point, int(which))
        return Load(self.weights.basis, parts, self, point)

    def _dated(self, source: Source, point: Point) -> Source:
        is_pattern = source.per_occasion and source in self._declared
        return point.on_this_occasion(source) if is_pattern else source

    def _note_total(self, point: Point, which: int) -> None:
        """The budget's one row for the masses shows the whole load and its uncertainty."""
        groups: dict[str, dict[str, float]] = {}
        for stack in self._stacks:
            for source, u in stack.errors.items():
                if source in self._declared:
                    group = groups.setdefault(source.group, {})
                    group[source.id] = group.get(source.id, 0.0) + float(u[which])
        mass = sum(float(stack.masses[which]) for stack in self._stacks)
        for name, group in groups.items():
            if u_load := math.hypot(*group.values()):
                part = self._part_masses.get(name)
                value, shown = (part.value or 0.0, part) if part else (mass, self._heaviest)
                point.note(name, Usage(value, u_load, shown.unit, shown.written_unit.text))


def _feed(quantity: Quantity | None, place: Place, help: str) -> Feed:
    return Missing(place, help) if quantity is None else Reading(quantity)
