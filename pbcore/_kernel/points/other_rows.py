"""A model's look at the other rows of its stage."""

from collections.abc import Callable, Mapping
from typing import Any, Generic, TypeVar

import attrs
import numpy as np

from pbcore._kernel.mistakes import UnfitError
from pbcore._kernel.points.point import Feed, Point, all_rows

_Values = TypeVar("_Values")


class RowByRowError(Exception):
    """Rows that share errors with each other cannot be evaluated as one array."""


@attrs.frozen
class OtherRows(Generic[_Values]):
    """What `x.other_rows` gives. Each member is like `x`, but for other rows.

    The numbers of another row come with that row's errors. A mean of rows looks from its first.
    """

    _feeds: Mapping[str, Feed]
    _point: Point
    _values_at: Callable[[Mapping[str, Feed], Point], _Values]

    @property
    def all(self) -> _Values:
        """Plain values, as arrays over all the rows, from which to choose rows."""
        return self._values_at(self._feeds, all_rows(self._point.context))

    @property
    def previous(self) -> _Values:
        """The row before this one. For the first row it is that row itself."""
        return self._at(np.maximum(np.arange(self._point.context.count) - 1, 0))

    def last(self, where: Any) -> _Values:
        """The last row, up to this one, at which the array `where` is true."""
        return self._nearest(where, "right", -1, "before it")

    def next(self, where: Any) -> _Values:
        """The first row, from this one on, at which the array `where` is true."""
        return self._nearest(where, "left", 0, "after it")

    def _nearest(self, where: Any, side: Any, shift: int, words: str) -> _Values:
        count = self._point.context.count
        marked = np.flatnonzero(np.broadcast_to(where, count))
        found = np.searchsorted(marked, np.arange(count), side) + shift
        if len(lacking := np.flatnonzero((found < 0) | (found >= len(marked)))):
            raise UnfitError(
                f"point {lacking[0] + 1} has no row {words} of the kind that the model needs, "
                "such as a zeroing; add that row"
            )
        return self._at(marked[found])

    def _at(self, rows: np.ndarray) -> _Values:
        """`rows` has, for each row of the stage, the row at which it looks."""
        point = self._point
        if not isinstance(point.index, slice):
            return self._values_at(self._feeds, point.at_row(int(rows[point.first_row])))
        if point.arithmetic.has_errors:
            raise RowByRowError
        feeds = {
            name: _Picked(name, feed, rows[point.index]) if feed.varies else feed
            for name, feed in self._feeds.items()
        }
        return self._values_at(feeds, all_rows(point.context))


@attrs.frozen(eq=False)
class _Picked:
    name: str
    feed: Feed
    rows: np.ndarray
    varies = True

    def number(self, point: Point) -> Any:
        number = point.number(self.feed)
        if not isinstance(number, np.ndarray | float | int):
            raise TypeError(f"{self.name} is no number, so it cannot be taken from another row")
        return number[self.rows] if isinstance(number, np.ndarray) and number.ndim else number
