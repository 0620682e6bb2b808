"""A stage as a measurement result. Nothing here knows a task, so a lab's own is served too."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

import numpy as np

from pbcore import Estimates, StageResult, Statement, Table
from pbcore.plugin import Column
from pbcore_dcc._writing import circumstances, quantities, verdicts
from pbcore_dcc._writing.administration import software
from pbcore_dcc._writing.elements import Content, dcc, if_any, in_words, name, own_type, words
from pbcore_dcc._writing.masses import weights_result
from pbcore_dcc._writing.quantities import quantity, real
from pbcore_dcc._writing.validity import holds_for

_ROW = re.compile(r"(^|(?<=; ))row \d+: ")
_OF_A_GAUGE = {
    "pressure": "basic_referenceValue",
    "reading": "basic_measuredValue",
    "error": "basic_measurementError",
}
"""Points with these three columns are a table of errors, in the words of PTB's examples."""


def measurement_result(stage: StageResult, particulars: Mapping[str, str]) -> Element:
    results = list(_results(stage)) or [_result("Results", "none", words("text", "None."))]
    return dcc(
        "measurementResult",
        name(stage.state.replace("-", " ").capitalize() or "Measurement results"),
        dcc("usedMethods", circumstances.methods(stage, particulars)),
        dcc("usedSoftware", software()),
        if_any("measuringEquipments", circumstances.equipment(stage)),
        dcc("influenceConditions", circumstances.conditions(stage, particulars)),
        dcc("results", results),
        if_any("measurementMetaData", verdicts.of_stage(stage)),
        refId="item",
    )


def _result(title: str, key: str, *data: Element) -> Element:
    return dcc("result", name(title), dcc("data", data), refType=own_type(key))


def _results(stage: StageResult) -> Iterator[Element]:
    for key, result in stage.results.items():
        title = in_words(key)
        contents = quantities.estimate(result), holds_for(result.holds_for)
        yield _result(title, key, quantity(title, contents, kind=own_type(key)))
    uncertain = {key: result for key, result in stage.results.items() if result.u}
    pairs = itertools.combinations(uncertain.values(), 2)
    if len(uncertain) > 1 and not any(math.isnan(a.correlation(b)) for a, b in pairs):
        together = quantity("The results together", quantities.covariance(uncertain))
        yield _result("Covariance of the results", "covariance", together)
    for key, table in [("points", stage.points), *stage.tables.items()]:
        if len(table) and any(column.name != "row" for column in table.columns):
            yield _result(table.title or in_words(key), key, _table(table, stage))
    if stage.statement and not any(stage.points["pressure"].raised_to):
        title = "Standard uncertainty of a pressure p: at most constant + linear |p| + quadratic p²"
        if np.any(stage.points["pressure"].cmc):
            title += ". The U to report is k times this, or the CMC where that is larger"
        yield _result(title, "statement", *_statement(stage.statement))
    if stage.figures:
        yield _result("Further figures, in SI units", "figures", *_figures(stage.figures))
    yield from weights_result(stage)


def _table(table: Table, stage: StageResult) -> Element:
    """Verdicts stand with the errors that they judge, or else with the table."""
    columns = {column.name: column for column in table.columns if column.name != "row"}
    is_gauge = table is stage.points and columns.keys() >= _OF_A_GAUGE.keys()
    metadata = verdicts.of_rows(table, stage)
    if metadata is not None:
        del columns["verdict"]
    elements = {
        key: quantity(
            column.heading or in_words(key),
            _values(column),
            kind=_OF_A_GAUGE[key] if is_gauge and key in _OF_A_GAUGE else own_type(key),
        )
        for key, column in columns.items()
    }
    listed = dcc("list", elements.values())
    if metadata is not None:
        elements.get("error", listed).append(metadata)
    return listed


def _values(column: Column) -> Content:
    if isinstance(values := column.values, Estimates):
        conditions = holds_for(values[values.highest].holds_for)
        return quantities.estimates(values, column.unit or "1"), conditions
    if column.unit:
        return quantities.reals(column.values, column.unit)
    texts = ["" if cell is None else str(cell) for cell in column.values]
    if column.name == "remarks":  # A DCC has no rows for them to name.
        texts = [_ROW.sub("", text) for text in texts]
    return words("noQuantity", *texts)


def _statement(statement: Statement) -> Iterator[Element]:
    units = {"constant": "Pa", "linear": "1", "quadratic": "1/Pa", "low": "Pa", "high": "Pa"}
    titles = {"low": "Lowest pressure", "high": "Highest pressure"}
    for key, unit in units.items():
        title = titles.get(key, in_words(key))
        yield quantity(title, real(getattr(statement, key), unit), kind=own_type(key))


def _figures(figures: Mapping[str, float]) -> Iterator[Element]:
    """A task does not declare their units, and D-SI has no number without one."""
    for key, value in figures.items():
        text = str(value).lower() if isinstance(value, bool) else quantities.number(value)
        yield quantity(in_words(key), words("noQuantity", text), kind=own_type(key))
