"""Rows of radii that do not count as their owner would expect."""

from collections.abc import Sequence

from pbcore.plugin import Stage
from pbcore_network._dimensions import codes
from pbcore_network._dimensions.profile_report import millimetres
from pbcore_network._dimensions.surface import Surface, Weights

_WHOLE_LENGTH = 0.9
"""A generatrix that covers this part of the gap counts as a whole one."""


def review_rows(
    stage: Stage,
    surfaces: Sequence[Surface],
    weights: Sequence[Sequence[Weights]],
    start: float,
    end: float,
) -> None:
    """Each surface has its `weights` along the gap, which runs from `start` to `end`."""
    measured = {row for surface in surfaces for row in surface.rows}
    if empty := sorted(set(range(len(stage.rows))) - measured):
        stage.warn(
            "has no radius; fill one in, or remove the row", points=empty, code=codes.UNUSED_RADIUS
        )
    for surface, used in zip(surfaces, weights, strict=True):
        if surface.repeats:
            stage.warn(
                "is repeated at one position of one generatrix, so its mean is used and U "
                "lacks its scatter; state that as a component, or name each line apart",
                surface.key,
                surface.repeats,
                code=codes.REPEATED_RADIUS,
            )
        if idle := sorted(set(surface.rows).difference(*used)):
            stage.warn(
                "is not used, as the other surface was not measured this far; if the gap "
                "goes on here, add its radii",
                surface.key,
                idle,
                code=codes.UNUSED_RADIUS,
            )
        _warn_of_short_generatrices(stage, surface, start, end)


def _warn_of_short_generatrices(stage: Stage, surface: Surface, start: float, end: float) -> None:
    for line in surface.generatrices:
        first, last = max(line.positions[0], start), min(line.positions[-1], end)
        if 0 <= last - first < _WHOLE_LENGTH * (end - start):
            stage.warn(
                f"this generatrix runs only from {millimetres(first)} to {millimetres(last)}, and "
                f"the gap from {millimetres(start)} to {millimetres(end)}. It is averaged in there "
                "alone, which bends the mean profile; measure it over the whole length, or remove "
                "these radii",
                surface.key,
                sorted(row for rows in line.rows for row in rows),
                code=codes.SHORT_GENERATRIX,
            )
