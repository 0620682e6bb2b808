"""How far a stage's plan has come."""

from collections.abc import Sequence

import attrs

from pbcore.plugin import Form
from pbcore_bench._keeping.journal import Event


@attrs.frozen
class PlanProgress:
    """`done` gives the row in use at each point of the plan, by the point's place in it.

    `next` is None when the plan has no open point.
    """

    done: dict[int, int]
    next: int | None


def point_names(form: Form) -> list[str]:
    """Names that stay the same when the plan gets further targets."""
    return [f"{point.target} {point.direction}, series {point.series}" for point in form.plan]


def progress(form: Form, events: Sequence[Event]) -> PlanProgress:
    """A row that is left out opens its point again. Rows from elsewhere fill the plan in order."""
    names = point_names(form)
    taken_at: dict[int, str] = {}
    for event in events:
        if event.action == "copy":  # The rows have new numbers.
            taken_at.clear()
        elif event.action == "add":
            taken_at[event.row] = event.point
    places: dict[int, int] = {}
    done: dict[int, int] = {}
    for row in form.rows:
        if row.number in taken_at:
            free = [
                i
                for i, planned in enumerate(names)
                if planned == taken_at[row.number] and i not in done
            ]
        else:
            free = [i for i in range(len(names)) if i not in places.values()]
        if free:
            places[row.number] = free[0]
        if free and not row.excluded:
            done[free[0]] = row.number
    start = max(done, default=0)
    if events and events[-1].action == "leave-out":
        left = events[-1].row
        name = taken_at.get(left, "")
        start = places.get(left, names.index(name) if name in names else start)
    order = [*range(start, len(names)), *range(start)]
    return PlanProgress(done, next((place for place in order if place not in done), None))
