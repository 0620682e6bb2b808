"""A result as strict JSON, in SI units at full precision."""

import itertools
import json
import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from pbcore._kernel import limits
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.estimates import Estimates
from pbcore._kernel.stages.result_tables import Column, Table
from pbcore._kernel.stages.results import Result, StageResult
from pbcore._outputs.record_encoding import encode_finding, encode_standard

FORMAT = 1
_ROW_FIELDS = (
    "input",
    "value",
    "unit",
    "u",
    "distribution",
    "type",
    "sensitivity",
    "contribution",
    "share",
    "dof",
)


def results_json(results: Result | Sequence[Result]) -> str:
    """One job gives an object, several a list of them."""
    several = [results] if isinstance(results, Result) else results
    is_long = any(
        len(stage.points) > limits.BUDGETED_POINTS
        for result in several
        for stage in result.stages.values()
    )
    data = (
        _result(results) if isinstance(results, Result) else [_result(result) for result in results]
    )
    return json.dumps(data, indent=None if is_long else 1, allow_nan=False, default=str) + "\n"


def findings_json(result: Result) -> dict[str, Any]:
    return {
        "warnings": list(result.warnings),
        "findings": list(map(encode_finding, result.findings)),
    }


def _result(result: Result) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "title": result.title,
        "versions": dict(result.versions),
        "files": dict(result.files),
        "set": dict(result.changes),
        **findings_json(result),
        "waiting": list(result.waiting),
        "joined": [attrs.asdict(item) for item in result.joined],
        "stages": {name: _stage(stage, result.fold) for name, stage in result.stages.items()},
    }


def _stage(stage: StageResult, fold: bool) -> dict[str, Any]:
    pairs = itertools.combinations(stage.results, 2)
    data: dict[str, Any] = {
        "task": stage.task,
        "points": _table(stage.points, fold),
        "results": {name: _estimate(estimate, fold) for name, estimate in stage.results.items()},
        "correlations": [
            {"between": [a, b], "r": _plain(stage.results[a].correlation(stage.results[b]))}
            for a, b in pairs
        ],
        "tables": {name: _table(table, fold) for name, table in stage.tables.items()},
        "figures": {name: _plain(figure) for name, figure in stage.figures.items()},
        "notes": list(stage.notes),
        "state": stage.state,
        "serial": stage.serial,
        "conformity": attrs.asdict(stage.conformity) if stage.conformity else None,
        "set_aside": [attrs.asdict(item) for item in stage.set_aside],
        "standards": [{"key": item.key, **encode_standard(item)} for item in stage.standards],
        "departure": stage.departure,
        "findings": list(map(encode_finding, stage.findings)),
        "cells_read": [attrs.asdict(item) for item in stage.cells_read],
    }
    if stage.statement:
        data["statement"] = attrs.asdict(stage.statement)
        if np.any(stage.points["pressure"].cmc):
            data["statement"]["note"] = (
                "The U to report is k times this, or the CMC where that is larger."
            )
    return data


def _table(table: Table, fold: bool) -> list[dict[str, Any]]:
    names = [column.name for column in table.columns]
    return [
        dict(zip(names, row, strict=True))
        for row in zip(*(_cells(column, fold) for column in table.columns), strict=True)
    ]


def _cells(column: Column, fold: bool) -> list[Any]:
    values = column.values
    if not isinstance(values, Estimates):
        return [_plain(cell) for cell in values]
    if len(values) <= limits.BUDGETED_POINTS:
        return [_estimate(estimate, fold) for estimate in values]
    figures = zip(
        *(array.tolist() for array in (values.value, values.u, values.dof, values.k, values.U)),
        strict=True,
    )
    cells = [_figures(column.unit, *row) for row in figures]
    for cell, reported in zip(cells, values.U_reported.tolist(), strict=True):
        cell["U_reported"] = reported
    cells[values.highest] = _estimate(values[values.highest], fold)
    return cells


def _figures(unit: str, value: float, u: float, dof: float, k: float, U: float) -> dict[str, Any]:
    return {"value": value, "unit": unit, "u": u, "dof": _plain(dof), "k": k, "U": U}


def _estimate(estimate: Estimate, fold: bool) -> dict[str, Any]:
    data = _figures(estimate.unit, estimate.value, estimate.u, estimate.dof, estimate.k, estimate.U)
    data["U_reported"] = estimate.U_reported
    data |= {
        "coverage": estimate.coverage,
        "u_a": _plain(estimate.u_a),
        "u_b": _plain(estimate.u_b),
    }
    data["budget"] = [
        {field: _plain(getattr(row, field)) for field in _ROW_FIELDS}
        | ({"label": row.label} if row.label else {})
        for row in (estimate.folded if fold else estimate.budget)
    ]
    if conditions := estimate.holds_for.stated:
        data["holds_for"] = conditions
    if estimate.monte_carlo:
        data["monte_carlo"] = attrs.asdict(
            estimate.monte_carlo, filter=lambda field, _: field.repr is True
        )
    return data


def _plain(cell: Any) -> Any:
    cell = cell.item() if isinstance(cell, np.generic) else cell
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell
