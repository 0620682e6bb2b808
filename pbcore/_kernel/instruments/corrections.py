"""An instrument's table of corrections, at work on one of its readings."""

from pbcore._kernel.classes import frozen
from pbcore._kernel.numbers.functions import Number, nominal
from pbcore._kernel.points.feeds import Reading
from pbcore._kernel.points.point import Feed, Point
from pbcore._kernel.quantities.quantity import Quantity


@frozen(eq=False)
class CorrectionFeed:
    """The correction that `table` gives for a `reading`, with the table's error there."""

    table: Quantity
    reading: Feed
    varies = True

    @property
    def feeds(self) -> dict[str, Feed]:
        """For those who look for the quantities behind a feed."""
        return {"table": Reading(self.table)}

    def number(self, point: Point) -> Number:
        assert self.table.corrections is not None
        reading = nominal(point.exact().number(self.reading))
        correction = self.table.corrections.curve(reading)
        return point.with_errors(correction, self.table, reading + correction)
