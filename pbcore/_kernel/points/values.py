"""What a model's function is given."""

from collections.abc import Mapping
from typing import Any

from pbcore._kernel.mistakes import unknown
from pbcore._kernel.points.feeds import Constant, is_given
from pbcore._kernel.points.other_rows import OtherRows
from pbcore._kernel.points.point import Feed, Point


def attribute_name(key: str) -> str:
    return key.replace(".", "_")


class Values:
    """An instrument's inputs and readings at a point, as attributes: `x.area`, `x.air_density`.

    A dot in a key becomes an underscore. Besides the declared keys there are `mode`, `head`,
    `gravity`, `air_density` and `air_pressure`.
    """

    def __init__(
        self, feeds: Mapping[str, Feed], point: Point, _constants: dict[str, Any] | None = None
    ) -> None:
        self._feeds = feeds
        self._point = point
        self._constants = {} if _constants is None else _constants
        self.__dict__.update(self._constants)  # Those that earlier points have read.

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._feeds:
            known = () if name.startswith("_") else self._feeds
            raise AttributeError("the model reads an " + unknown("input", name, known, "Declared"))
        feed = self._feeds[name]
        number = self.__dict__[name] = self._point.number(feed)
        if not feed.varies:
            self._constants[name] = number
        return number

    def has(self, key: str) -> bool:
        """Whether an optional key was given."""
        return is_given(self._feeds.get(attribute_name(key)))

    @property
    def exact(self) -> "Values":
        """The same values without their errors, for a difference in which those cancel."""
        return Values(self._feeds, self._point.exact())

    @property
    def other_rows(self) -> OtherRows["Values"]:
        """The values at other rows, as for a zero that drifts, or the direction of approach."""
        return OtherRows(self._feeds, self._point, Values)

    def replace(self, **numbers: Any) -> "Values":
        """The same values with some replaced, to ask what would happen in other conditions."""
        replaced = {name: Constant(number) for name, number in numbers.items()}
        return Values({**self._feeds, **replaced}, self._point)
