"""Lets results print, show in a notebook and go to pandas."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from pbcore._kernel.budgets.budget import BudgetRows
from pbcore._kernel.budgets.display import Displayed
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.stages.result_tables import Table
from pbcore._kernel.stages.results import Result, StageResult, as_result
from pbcore._kernel.units.parsing import parse_unit
from pbcore._outputs.flat_columns import flat_columns
from pbcore._outputs.html import blocks_html
from pbcore._outputs.layout import contents
from pbcore._outputs.layout.blocks import Block, cell_text
from pbcore._outputs.layout.figures import matched, not_below, significant, unit_label
from pbcore._outputs.layout.grids import table_grid
from pbcore._outputs.layout.monte_carlo_grid import monte_carlo_blocks
from pbcore._outputs.text import blocks_text


def _blocks(item: Displayed) -> Sequence[Block]:
    if isinstance(item, Table):
        return [table_grid(item, item.pressure_unit, contents.SCREEN_ROWS)] if item.columns else []
    if isinstance(item, Estimate):
        (stage,) = as_result(item).stages.values()
        return [
            *contents.result_blocks(stage),
            *contents.budget_blocks(stage, False, False),
            *monte_carlo_blocks(stage),
        ]
    if isinstance(item, StageResult):
        item = Result(title="", stages={item.name: item})
    assert isinstance(item, Result)
    return [*contents.screen_blocks(item), *contents.warning_blocks(item)]


def as_text(item: Displayed) -> str:
    return blocks_text(_blocks(item)).rstrip("\n")


def as_html(item: Displayed) -> str:
    return blocks_html(_blocks(item))


def as_frame(item: Table | BudgetRows) -> Any:
    return table_frame(item) if isinstance(item, Table) else budget_frame(item)


def as_line(item: Estimate, spec: str) -> str:
    """A number's format gives the digits. A unit gives U to two digits, and the value to match."""
    if re.fullmatch(r"[+ ]?,?(\.\d+[eEfFgG]?|[eEf])", spec):
        value, U = format(item.value, spec), format(item.U_reported, spec.lstrip("+ "))
    else:
        item = item.to(spec)
        reported = not_below(item.U_reported, item.cmc)
        value, U = matched(item.value, reported), significant(reported)
    label = unit_label(parse_unit(item.unit))
    return f"({value} ± {U}) {label}" if label else f"{value} ± {U}"


_BUDGET = ("input", "value", "unit", "u", "distribution", "type", "dof", "sensitivity")
_BUDGET_NUMBERS = ("value", "u", "dof", "sensitivity", "contribution", "share")


def table_frame(table: Table) -> Any:
    columns = [flat for column in table.columns for flat in flat_columns(column)]
    frame = _frame({column.name: _plain(column.values) for column in columns})
    frame.attrs["units"] = {column.name: column.unit for column in columns if column.unit}
    return frame


def budget_frame(rows: BudgetRows) -> Any:
    fields = [attrs.asdict(row) for row in rows]
    names = (*_BUDGET, "contribution", "share")
    frame = _frame({name: [row[name] for row in fields] for name in names})
    return frame.astype(dict.fromkeys(_BUDGET_NUMBERS, float))


def _plain(values: Any) -> Any:
    """A load is one text, as in a table file."""
    is_load = len(values) and isinstance(values[0], list)
    return [cell_text(cell) for cell in values] if is_load else values


def _frame(columns: Mapping[str, Any]) -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError("to_pandas needs pandas; install it: pip install pandas") from None
    return pandas.DataFrame(columns)
