"""Rows of radii that do not count as their owner would expect."""

from collections.abc import Sequence

from pbcore.maths import Number, total
from pbcore.plugin import MISSING_UNCERTAINTY, Point, Stage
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


def review_uncertainties(stage: Stage, surfaces: Sequence[Surface]) -> None:
    """Each surface needs the measuring machine's error, which its rows cannot average away."""
    if not (lacking := [each.key for each in surfaces if not _has_shared_error(stage, each)]):
        return
    sizes = "the radii" if len(lacking) > 1 else f"the values of {lacking[0]}"
    likewise = "".join(f", and likewise for {key}" for key in lacking[1:])
    stage.warn(
        f"no error is shared by all {sizes}, so U lacks the measuring machine's; state it, as "
        f'in {lacking[0]} = {{ u = "20 nm" }}{likewise}',
        code=MISSING_UNCERTAINTY,
    )


def _has_shared_error(stage: Stage, surface: Surface) -> bool:
    if len(surface.rows) == 1:
        return stage.is_uncertain(surface.key)
    return shared_variance(stage, [surface]) > 0


def shared_variance(stage: Stage, surfaces: Sequence[Surface]) -> float:
    """That of the sum of the surfaces' mean radii, from the errors that their rows share."""
    shares = [dict.fromkeys(each.rows, 1 / len(each.rows)) for each in surfaces]

    def part_of_means(point: Point) -> Number:
        row, shared = point.first_row, point.shared()
        pairs = zip(surfaces, shares, strict=True)
        return total(share[row] * each.radius(shared) for each, share in pairs if row in share)

    return max(float(stage.covariance(part_of_means).sum()), 0.0)
