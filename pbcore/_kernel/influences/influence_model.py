"""The model of an influence quantity that is worked out from other inputs."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar

import attrs

from pbcore._kernel.instruments.declarations import Declaration, Input
from pbcore._kernel.instruments.instrument import Caution
from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.points.feeds import Reading
from pbcore._kernel.points.point import Feed, Point
from pbcore._kernel.points.values import Values, attribute_name
from pbcore._kernel.quantities.identities import identity
from pbcore._kernel.quantities.quantity import Component, Quantity
from pbcore._kernel.quantities.sources import Source
from pbcore._kernel.units.parsing import parse_unit


class InfluenceModel:
    """A quantity as a function of its own inputs, such as a temperature from a resistance.

    Subclass it, declare the keys, and write `value`. The first line of the class's docstring
    describes it to users.
    """

    name: ClassVar[str]
    """What a job writes as `model`."""
    unit: ClassVar[str]
    """The SI unit of the quantity."""
    inputs: ClassVar[Sequence[Declaration]] = ()
    formula_uncertainty: ClassVar[float] = 0.0
    """The relative standard uncertainty of the formula itself: the budget row `formula`."""
    formula_depends_on: ClassVar[Sequence[str]] = ()
    """The formula's error is one for all points and stages, unless these inputs differ."""

    def value(self, x: Values) -> Number:
        raise NotImplementedError(f'the model "{self.name}" has no value function')

    def review(self, x: Values) -> Iterable[Caution]:
        """Warnings. `x` holds plain values, as arrays over all the points."""
        return ()


@attrs.frozen(eq=False)
class Modelled:
    """The feed of an influence model. `serves` is the key that it gives its number to."""

    model: InfluenceModel
    feeds: Mapping[str, Feed]
    serves: Input
    key: str = ""

    @classmethod
    def of(
        cls,
        model: InfluenceModel,
        feeds: Mapping[str, Feed],
        serves: Input,
        name: str,
        key: str = "",
    ) -> "Modelled":
        """`name` is the dotted key under which the formula's own error stands."""
        by_attribute = {attribute_name(input): feed for input, feed in feeds.items()}
        if model.formula_uncertainty:
            values = [_stated_value(feeds[input]) for input in model.formula_depends_on]
            by_attribute = {
                "formula": _formula_factor(f"{name}.formula", model, values),
                **by_attribute,
            }
        return cls(model, by_attribute, serves, key)

    @functools.cached_property
    def varies(self) -> bool:
        return any(feed.varies for feed in self.feeds.values())

    def number(self, point: Point) -> Number:
        x = Values(self.feeds, point)
        return x.formula * self.model.value(x) if "formula" in self.feeds else self.model.value(x)


def _stated_value(feed: Feed) -> float | None:
    return feed.quantity.value if isinstance(feed, Reading) else None


def _formula_factor(key: str, model: InfluenceModel, values: list[float | None]) -> Feed:
    source_id = identity(key, model.formula_uncertainty, values)
    error = Component(Source(source_id, source_id, key), model.formula_uncertainty)
    return Reading(Quantity(1.0, parse_unit("1"), (error,)))
