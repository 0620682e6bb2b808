"""An instrument at work in a stage, with its loads and its barometer."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import attrs
import numpy as np

from pbcore._balances import balance_cautions, piston_conditions
from pbcore._balances.devices import Device
from pbcore._balances.physics.piston import head_pressure
from pbcore._balances.weights import LoadFeed
from pbcore._kernel.codes import NO_EFFECT
from pbcore._kernel.instruments.declarations import Role
from pbcore._kernel.instruments.instrument import Caution
from pbcore._kernel.instruments.side import BaseSide, PartFeed
from pbcore._kernel.numbers.functions import Number, is_zero
from pbcore._kernel.points.feeds import Reading
from pbcore._kernel.points.point import Feed, Point
from pbcore._kernel.quantities.holds_for import HoldsFor
from pbcore._kernel.quantities.quantity import Quantity
from pbcore._kernel.units.parsing import parse_unit


@attrs.frozen(eq=False, slots=False)
class Side(BaseSide):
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
        pressure = super().pressure(point, head)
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

    def without_stage_terms(self, point: Point, pressure: Number) -> Number:
        """What the model must give, for the stage's terms and barometer to make `pressure`."""
        if self.device.has_barometer:
            pressure = pressure - self.ambient(point)
        return super().without_stage_terms(point, pressure)

    def cautions(self, whole: Point, pressures: np.ndarray) -> Iterator[Caution]:
        x, pressures = self.values(whole), pressures - self.ambient(whole)
        cautions = list(super().cautions(whole, pressures))
        if not self.role.under_test:
            cautions += balance_cautions.of_found_inputs(self.device, pressures)
            cautions += balance_cautions.of_vacuum(
                self.device, self.feeds["air_pressure"], whole, pressures
            )
        for caution in (caution for caution in cautions if np.count_nonzero(caution.where)):
            where = np.broadcast_to(caution.where, len(self.vented))
            yield attrs.evolve(caution, where=where & ~self.vented)
        if self.vented.any() and x.has("trim"):
            message = (
                f"{self.role.key('trim')} has no effect on a vented line; check it, or the load"
            )
            yield Caution(self.vented & (x.trim != 0), message, code=NO_EFFECT)

    def holds_for(
        self, name: str, unit: str, whole: Point, found: Mapping[str, object]
    ) -> HoldsFor:
        if unit == "Pa" and name in ("tare", "zero"):
            return piston_conditions.of_a_mass(self.device, self.values(whole))
        if self.role.under_test and (unit == "m^2" or name in piston_conditions.OF_THE_AREA):
            return piston_conditions.of_a_piston(self.device, name, found)
        return super().holds_for(name, unit, whole, found)
