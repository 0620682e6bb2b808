"""The points of a result as CSV, at full precision."""

import codecs
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any

import attrs
import numpy as np

from pbcore._kernel.budgets.estimates import Estimates
from pbcore._kernel.stages.result_tables import Column
from pbcore._kernel.stages.results import Result, StageResult
from pbcore._outputs.flat_columns import flat_columns
from pbcore._outputs.layout.blocks import cell_text, printable
from pbcore._outputs.layout.grids import column_unit

_CHUNK = 20_000


def csv_chunks(result: Result, bench_units: bool) -> Iterator[bytes]:
    """A stage with no points gives one row of its results."""
    stages = {name: dict(_fields(stage, bench_units)) for name, stage in result.stages.items()}
    headings = list(dict.fromkeys(heading for fields in stages.values() for heading in fields))
    texts = [*stages, *headings]
    texts += [
        str(cell)
        for fields in stages.values()
        for values in fields.values()
        if not _is_numeric(values)
        for cell in values
    ]
    if not all(map(str.isascii, texts)):
        yield codecs.BOM_UTF8  # Without it Excel reads a code page.
    yield (",".join(map(_text, ["stage", *headings])) + "\r\n").encode()
    for name, fields in stages.items():
        count = len(next(iter(fields.values()), ()))
        for start in range(0, count, _CHUNK):
            size = min(_CHUNK, count - start)
            columns = [
                _cells(fields[h][start : start + size])
                if h in fields
                else itertools.repeat("", size)
                for h in headings
            ]
            rows = zip(itertools.repeat(_text(name), size), *columns, strict=True)
            yield ("\r\n".join(map(",".join, rows)) + "\r\n").encode()


def csv_lines(rows: Iterable[Iterable[str | float | None]]) -> Iterator[bytes]:
    """Rows of words and numbers, one at a time. Nobody can tell yet whether all will be ASCII."""
    yield codecs.BOM_UTF8
    for row in rows:
        cells = (_text(c) if isinstance(c, str) else "" if c is None else repr(c) for c in row)
        yield (",".join(cells) + "\r\n").encode()


def _fields(stage: StageResult, bench_units: bool) -> Iterator[tuple[str, Any]]:
    results = [
        Column(name, Estimates.of([estimate]), estimate.unit, shown=stage.shown.get(name, ""))
        for name, estimate in stage.results.items()
    ]
    for column in stage.points.columns or results:
        unit = None
        if bench_units and column.unit:  # An error stands in the unit of its pressure.
            unit = column_unit(attrs.evolve(column, small=False), stage.unit)
        for flat in flat_columns(column, unit):
            yield f"{flat.name} [{flat.unit}]" if flat.unit else flat.name, flat.values


def _is_numeric(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.dtype.kind in "fi"


def _cells(values: Any) -> Iterable[str]:
    if not _is_numeric(values):
        return [_text(cell_text(cell)) for cell in values]
    if not np.all(np.isfinite(values)):
        return [repr(number) if np.isfinite(number) else "" for number in values.tolist()]
    if np.all(values == values[0]):
        return itertools.repeat(repr(values[0].item()), len(values))
    return _numerals(values)


def _numerals(values: np.ndarray) -> list[str]:
    """What `repr` gives, which would take half the time of a long log. orjson is quicker."""
    numbers = values.tolist()
    try:
        import orjson
    except ImportError:  # It comes with the extra "fast".
        return list(map(repr, numbers))
    numerals = orjson.dumps(numbers).decode().strip("[]").split(",")
    has_exponent = (abs(values) < 1e-4) | (abs(values) >= 1e16)  # It spells these otherwise.
    for index in np.flatnonzero(has_exponent).tolist():
        numerals[index] = repr(numbers[index])
    return numerals


def _text(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    text = printable(text)
    text = f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return '"' + text.replace('"', '""') + '"' if re.search('[",;\t\n]', text) else text
