"""Tables and budgets as pandas DataFrames. pandas is the user's own, and is loaded on need."""

from collections.abc import Mapping
from typing import Any

import attrs

from pbcore._jobs.stages.result_tables import Table
from pbcore._kernel.budgets.budget import BudgetRows
from pbcore._outputs.flat_columns import flat_columns
from pbcore._outputs.layout.blocks import cell_text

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
