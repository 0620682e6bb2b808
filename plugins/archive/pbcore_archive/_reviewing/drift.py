"""How fast a figure drifts, and when that takes it out of its tolerance."""

import datetime
import math
from collections.abc import Sequence

import attrs
import numpy as np
from scipy import special

from pbcore_archive._reviewing.tracks import Track, Visit

DAYS_A_YEAR = 365.25
HORIZON = 100
"""In years. No date further ahead is given."""


@attrs.frozen
class Drift:
    """The `rate` and its `U` are per year.

    At that rate the newest value `leaves` the tolerance on a day. With the rate and the value off
    by their U, that is the day `earliest`. For a value that `is_outside`, both are its own day.
    """

    rate: float | None
    U: float | None
    is_outside: bool
    leaves: datetime.date | None
    earliest: datetime.date | None

    @property
    def is_significant(self) -> bool:
        return self.rate is not None and abs(self.rate) > (self.U or 0.0)


def drift_of(track: Track, visits: Sequence[Visit]) -> Drift:
    """A line by least squares. An adjustment shifts the line, and leaves its slope alone."""
    adjustments = np.cumsum([visit.follows_adjustment for visit in visits])
    known = [index for index, figure in enumerate(track.figures) if figure]
    years = np.array([visits[index].day.toordinal() for index in known]) / DAYS_A_YEAR
    values, U = np.array([(figure.value, figure.U or 0.0) for figure in track.known]).T
    slope = _slope(years, values, U, adjustments[known])
    rate, U_rate = slope or (None, None)
    if track.tolerance is None or adjustments[known[-1]] != adjustments[-1]:
        return Drift(rate, U_rate, False, None, None)
    day, offset = visits[known[-1]].day, float(values[-1]) - track.centre
    if abs(offset) > track.tolerance:
        return Drift(rate, U_rate, True, day, day)
    if slope is None:
        return Drift(None, None, False, None, None)
    room = {sign: track.tolerance - sign * offset for sign in (-1, 1)}
    leaves = min(_wait(room[sign], sign * slope[0]) for sign in room)
    earliest = min(_wait(room[sign] - U[-1], sign * slope[0] + slope[1]) for sign in room)
    return Drift(rate, U_rate, False, _after(day, leaves), _after(day, earliest))


def _slope(
    years: np.ndarray, values: np.ndarray, U: np.ndarray, stretches: np.ndarray
) -> tuple[float, float] | None:
    """Its U comes from the values' U, as independent, or from their scatter if that gives more."""
    if all(np.ptp(years[stretches == stretch]) == 0 for stretch in stretches):
        return None
    times, changes = (
        series - np.array([series[stretches == stretch].mean() for stretch in stretches])
        for series in (years, values)
    )
    weights = times / (times @ times)
    rate = float(weights @ changes)
    stated, scattered = float(np.linalg.norm(weights * U)), 0.0
    if dof := len(years) - len(set(stretches)) - 1:
        scatter = np.linalg.norm(changes - rate * times) / math.sqrt(dof)
        scattered = float(special.stdtrit(dof, 0.975) * scatter * np.linalg.norm(weights))
    return rate, max(stated, scattered)


def _wait(room: float, speed: float) -> float:
    """The years that it takes to cross this room."""
    return 0.0 if room < 0 else room / speed if speed > 0 else math.inf


def _after(day: datetime.date, years: float) -> datetime.date | None:
    return day + datetime.timedelta(round(years * DAYS_A_YEAR)) if years <= HORIZON else None
