"""Lets results print, show in a notebook and go to pandas. Each way is loaded when needed."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pbcore._jobs.stages.result_tables import Table
from pbcore._jobs.stages.results import Result, StageResult
from pbcore._kernel.budgets.budget import BudgetRows
from pbcore._kernel.budgets.display import Displayed, as_frame, as_html, as_line, as_text
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.units.parsing import parse_unit

if TYPE_CHECKING:
    from pbcore._outputs.layout.blocks import Block


def _blocks(item: Displayed) -> Sequence["Block"]:
    from pbcore._outputs.layout import contents
    from pbcore._outputs.layout.grids import table_grid
    from pbcore._outputs.layout.monte_carlo_grid import monte_carlo_blocks

    if isinstance(item, Table):
        return [table_grid(item, item.pressure_unit, contents.SCREEN_ROWS)] if item.columns else []
    if isinstance(item, Estimate):
        shown = {} if item.in_si() is item else {"value": item.unit}
        stage = StageResult(name="", results={"value": item.in_si()}, shown=shown)
        return [
            *contents.result_blocks(stage),
            *contents.budget_blocks(stage, False, False),
            *monte_carlo_blocks(stage),
        ]
    if isinstance(item, StageResult):
        item = Result(title="", stages={item.name: item})
    assert isinstance(item, Result)
    return [*contents.screen_blocks(item), *contents.warning_blocks(item)]


@as_text.register
def _text(item: Displayed) -> str:
    from pbcore._outputs.text import blocks_text

    return blocks_text(_blocks(item)).rstrip("\n")


@as_html.register
def _html(item: Displayed) -> str:
    from pbcore._outputs.html import blocks_html

    return blocks_html(_blocks(item))


@as_frame.register
def _frame(item: Table | BudgetRows) -> Any:
    from pbcore._outputs import frames

    return frames.table_frame(item) if isinstance(item, Table) else frames.budget_frame(item)


@as_line.register
def _line(item: Estimate, spec: str) -> str:
    """A number's format gives the digits. A unit gives U to two digits, and the value to match."""
    from pbcore._outputs.layout.figures import matched, not_below, significant, unit_label

    if re.fullmatch(r"[+ ]?,?(\.\d+[eEfFgG]?|[eEf])", spec):
        value, U = format(item.value, spec), format(item.U_reported, spec.lstrip("+ "))
    else:
        item = item.to(spec)
        reported = not_below(item.U_reported, item.cmc)
        value, U = matched(item.value, reported), significant(reported)
    label = unit_label(parse_unit(item.unit))
    return f"({value} ± {U}) {label}" if label else f"{value} ± {U}"
