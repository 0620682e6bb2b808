"""What the page shows of a stage, as text that is ready for its template."""

import re
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from pbcore import StageResult, presentation
from pbcore.plugin import Form, FormField, Suggestion
from pbcore.presentation import Grid, Paragraph
from pbcore_bench._keeping import edits
from pbcore_bench._keeping.bench import Bench, State
from pbcore_bench._page.charts import Chart, chart
from pbcore_bench._page.progress import point_names, progress


@attrs.frozen
class Outcome:
    """The stage's result so far. `latest` is the place in the `grid` of the last row's point."""

    headlines: Sequence[str]
    passes: bool | None
    notes: Sequence[str]
    grid: Grid
    latest: int | None
    charts: Sequence[Chart]
    details: Sequence[Grid]


def label(key: str) -> str:
    """A key in words: "Test temperature"."""
    words = re.sub(r"[._]", " ", key)
    return words[:1].upper() + words[1:]


def sentence(message: str) -> str:
    """A message with a capital, unless it begins with a key or a file."""
    return message if re.match(r"\S*[.:]", message) else f"{message[:1].upper()}{message[1:]}."


def unit_of(field: FormField) -> str:
    if not field.unit:
        return ""
    return presentation.unit_label(presentation.display_unit("1", "Pa", field.unit))


def page(bench: Bench, state: State) -> dict[str, Any]:
    form = state.form
    events = bench.events(form.stage)
    so_far = progress(form, events)
    last = form.rows[-1] if form.rows else None
    at_last = [place for place, row in so_far.done.items() if last and row == last.number]
    target = form.plan[at_last[0]].pressure if at_last else None
    flags: dict[int, list[str]] = {}
    for notice in (*form.problems, *form.warnings):
        for row in notice.rows:
            flags.setdefault(row, []).append(notice.message)
    is_writable = edits.is_writable(form)
    return {
        "form": form,
        "job": bench.job,
        "journal": bench.journal.path,
        "revision": state.revision,
        "events": events,
        "progress": so_far,
        "point_names": point_names(form),
        "outcome": _outcome(form, target),
        "typing_order": sorted(
            form.fields, key=lambda field: field.key in ("direction", "remarks")
        ),
        "rows": bench.rows(form),
        "stated": bench.stated(form),
        "days_entered": sorted({event.time[:10] for event in events if event.action == "add"}),
        "flags": flags,
        "last": last,
        "is_writable": is_writable,
        "table": form.table if is_writable else edits.next_table(form, bench.job),
        "certified": _certified(form),
    }


def _certified(form: Form) -> presentation.Certified | None:
    """None until the whole job has a result."""
    if form.result is None or form.problems or form.result.waiting:
        return None
    return presentation.certified(form.result)


def _outcome(form: Form, target: float | None) -> Outcome | None:
    if form.result is None:
        return None
    stage = form.result[form.stage]
    paragraphs = [b for b in presentation.result_blocks(stage) if isinstance(b, Paragraph)]
    strong = [
        line for paragraph in paragraphs if paragraph.strong for line in paragraph.text.split("\n")
    ]
    others = [presentation.table_grid(table, stage.unit) for table in stage.tables.values()]
    budget = presentation.budget_blocks(stage, form.result.fold, every=False)
    passes = stage.figures.get("passes")
    return Outcome(
        headlines=strong,
        passes=None if passes is None else bool(passes),
        notes=[paragraph.text for paragraph in paragraphs if not paragraph.strong],
        grid=presentation.table_grid(stage.points, stage.unit),
        latest=_latest(form, stage, target),
        charts=[drawn for plot in stage.plots if (drawn := chart(plot, stage.unit))],
        details=[*others, *budget],
    )


def _latest(form: Form, stage: StageResult, target: float | None) -> int | None:
    """Where points are means of rows, it is the one nearest to the last row's `target`."""
    points, last = stage.points, form.rows[-1]
    names = [column.name for column in points.columns]
    if last.excluded:
        return None
    if "row" in names and last.number in list(points["row"]):
        return list(points["row"]).index(last.number)
    if target is None or "pressure" not in names:
        return None
    pressures = getattr(points["pressure"], "value", points["pressure"])
    return int(np.argmin(abs(np.asarray(pressures) - target)))


def cells_to_fill(suggestions: Sequence[Suggestion]) -> dict[str, Any]:
    """A forecast of the trim is no measurement: it is only hinted, and the real one is typed."""
    adjusted = [
        suggestion.key.removesuffix("load") + "trim"
        for suggestion in suggestions
        if suggestion.balances
    ]
    cells = {key: cell for suggestion in suggestions for key, cell in suggestion.cells.items()}
    return {
        "filled": {key: cell for key, cell in cells.items() if key not in adjusted},
        "hinted": {key: cell for key, cell in cells.items() if key in adjusted},
        "adjusted": adjusted,
    }
