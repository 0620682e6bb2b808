"""An instrument at work in a stage."""

from collections.abc import Collection, Mapping, Sequence

import attrs
import numpy as np

from pbcore._kernel.classes import frozen
from pbcore._kernel.instruments.declarations import Role
from pbcore._kernel.instruments.device import Device
from pbcore._kernel.instruments.instrument import Instrument
from pbcore._kernel.instruments.weights import LoadFeed
from pbcore._kernel.numbers.functions import Number, is_zero, nominal
from pbcore._kernel.physics.piston import head_pressure
from pbcore._kernel.points.feeds import Reading
from pbcore._kernel.points.point import Feed, Point
from pbcore._kernel.points.values import Values
from pbcore._kernel.quantities.quantity import Quantity
from pbcore._kernel.units.parsing import parse_unit


@frozen(eq=False)
class Side:
    """An instrument together with the readings that a stage gives it."""

    device: Device
    role: Role
    feeds: Mapping[str, Feed]
    terms: Sequence[Quantity]
    vented: np.ndarray
    """For each point, whether its load is "vented"."""
    stage_terms: Sequence[Quantity] = ()
    reserved: Collection[str] = ()
    """The pieces of its set that belong to some instrument, and so are no weights to choose."""
    modelled_terms: Sequence[Feed] = attrs.field(default=(), kw_only=True)
    """Those of the stage's terms that an influence model gives. They are among the feeds too."""

    @property
    def name(self) -> str:
        return self.device.name

    @property
    def model(self) -> Instrument:
        return self.device.model

    @property
    def mode(self) -> str:
        return self.device.mode

    @property
    def pieces(self) -> Mapping[str, float]:
        """The mass, or the marked pressure, of each piece of its weight set, and of each part."""
        feed = self.feeds.get("load")
        weights = feed.weights if isinstance(feed, LoadFeed) else self.device.floating
        pieces = weights.pieces if weights else {}
        return {name: piece.mass.value or 0.0 for name, piece in pieces.items()}

    @property
    def marked(self) -> bool:
        """Whether its weights are marked in pressure."""
        return self.device.marked

    @property
    def loads(self) -> list[tuple[str, ...]]:
        """The pieces that float at each point, base load included. Empty without weights."""
        feed = self.feeds.get("load")
        if not isinstance(feed, LoadFeed):
            return []
        distinct = [tuple(load) for load in feed.loads]
        return [distinct[which] for which in feed.choice.tolist()]

    def values(self, point: Point) -> Values:
        return Values(self.feeds, point, point.constants_of(self.feeds))

    @property
    def parts(self) -> list["Side"]:
        """The sides of the instruments that it is built from."""
        return [feed.side for feed in self.feeds.values() if isinstance(feed, PartFeed)]

    @property
    def carrier(self) -> "Side":
        """The side that takes the load: itself, or in a composite the first part's carrier."""
        return self.parts[0].carrier if self.parts and not self.device.weights else self

    def with_carrier(self, carrier: "Side") -> "Side":
        if self.carrier is self:
            return carrier
        name, first = next((n, f) for n, f in self.feeds.items() if isinstance(f, PartFeed))
        part = PartFeed(first.side.with_carrier(carrier))
        return attrs.evolve(self, feeds={**self.feeds, name: part})

    def pressure(self, point: Point, head: Number | None = None) -> Number:
        """The model's pressure, with the instrument's terms. A vented line is at `ambient`.

        A `head` stands in place of the stage's.
        """
        vented = self.vented[point.index if isinstance(point.index, slice) else point.first_row]
        if not vented.ndim and vented:
            return self.ambient(point)
        x = self.values(point)
        pressure = self._with_own_terms(
            point, self.model.pressure(x if head is None else x.replace(head=head))
        )
        if vented.ndim and vented.any():
            pressure = pressure * ~vented
        return self._with_ambient(point, pressure)

    def ambient(self, point: Point) -> Number:
        """By barometer, the air's pressure where the pressure is wanted. In other modes, zero."""
        if not self.device.has_barometer:
            return 0.0
        x = self.values(point)
        if is_zero(x.barometer_head):
            return x.air_pressure
        return x.air_pressure + head_pressure(x.air_density, 0.0, x.gravity, x.barometer_head)

    def with_terms(self, point: Point, pressure: Number) -> Number:
        """The model's `pressure` with all that the core adds: the terms, and a barometer."""
        return self._with_ambient(point, self._with_own_terms(point, pressure))

    def _with_ambient(self, point: Point, pressure: Number) -> Number:
        return pressure + self.ambient(point) if self.device.has_barometer else pressure

    def _with_own_terms(self, point: Point, pressure: Number) -> Number:
        corrected = sum(map(point.number, self.modelled_terms), pressure)
        for term in self.terms:
            corrected = corrected + self._term(term, point, pressure)
        return corrected

    def without_stage_terms(self, point: Point, pressure: Number) -> Number:
        """What the model must give, for the stage's terms and barometer to make `pressure`."""
        if self.device.has_barometer:
            pressure = pressure - self.ambient(point)
        for feed in self.modelled_terms:
            pressure = pressure - point.number(feed)
        for term in self.stage_terms:
            pressure = pressure - self._term(term, point, pressure)
        return pressure

    def _term(self, term: Quantity, point: Point, pressure: Number) -> Number:
        value = (term.value or 0.0) + (term.fraction * pressure if term.fraction else 0.0)
        readings = point.context.repeats.pressures
        if readings is None:  # Each row is then a pressure of its own.
            term = _without_rounding(term)
        return point.with_errors(value, term, nominal(pressure), self.role.name, "", readings)

    def loaded(self, loads: Sequence[Sequence[str]], trims: Sequence[float]) -> "Side":
        """This side with other pieces and trim at each point. The base load is added."""
        weights, trim = self.device.floating, self.feeds.get("trim")
        if weights is None:
            raise TypeError(f'"{self.name}" has no weights to load')
        base = self.device.base_load
        whole = [tuple(dict.fromkeys([*base, *load])) for load in loads]
        errors = trim.quantity if isinstance(trim, Reading) else Quantity(0.0, parse_unit("kg"))
        feeds: dict[str, Feed] = {
            "load": LoadFeed(weights, whole, np.arange(len(whole)), self.device.corrections),
            "trim": Reading(errors, np.array(trims, dtype=float), "trim"),
        }
        return attrs.evolve(self, feeds={**self.feeds, **feeds})

    def rows_of(self, *keys: str) -> set[str]:
        """The identities of the budget rows behind these keys; "terms" stands for all terms."""
        feeds = [self.feeds.get(key) for key in keys]
        quantities = [feed.quantity for feed in feeds if isinstance(feed, Reading)]
        quantities += self.terms if "terms" in keys else []
        own = {error.source.group for quantity in quantities for error in quantity.errors}
        return own.union(*(part.rows_of(*keys) for part in self.parts))


@frozen
class Part:
    """An instrument inside another, at one point. The outer model reads it as `x.ROLE`."""

    _side: Side
    _point: Point

    @property
    def values(self) -> Values:
        """Its own inputs and readings."""
        return self._side.values(self._point)

    def pressure(self, head: Number = 0.0) -> Number:
        """Its pressure at `head` below its own reference level, with its terms."""
        return self._side.pressure(self._point, head)


@frozen(eq=False)
class PartFeed:
    side: Side
    varies = True

    def number(self, point: Point) -> Part:
        return Part(self.side, point)


def _without_rounding(term: Quantity) -> Quantity:
    if not any(error.source.rounding for error in term.errors):
        return term
    errors = (attrs.evolve(e, source=attrs.evolve(e.source, rounding=False)) for e in term.errors)
    return attrs.evolve(term, errors=tuple(errors))
