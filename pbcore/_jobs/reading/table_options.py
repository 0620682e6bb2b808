"""What a job says beside a table's `file`."""

import re
from collections.abc import Mapping
from typing import Any

from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.keys import flatten, read_options
from pbcore._jobs.tables.addresses import Area
from pbcore._jobs.tables.headed import lettered
from pbcore._jobs.tables.headers import Vocabulary
from pbcore._jobs.tables.schema import Schema
from pbcore._jobs.tables.table_file import TableFile
from pbcore._jobs.tables.words import direction_of
from pbcore._kernel import limits
from pbcore._kernel.findings import Findings
from pbcore._kernel.instruments.declarations import Option
from pbcore._kernel.mistakes import UnfitError, quoted, unknown

_PLAIN_OPTIONS = (
    Option("file", "The table: CSV, TSV, xlsx, xlsm, xlsb, xls or ods"),
    Option("encoding", 'The code page of a text file, such as "cp1250"', required=False),
    Option("decimal", "The decimal mark", choices=(".", ","), required=False),
    Option("heading", "Whether the table has a row of headings", type=bool, default=True),
    Option(
        "may_be_blank",
        "While the table has its headings alone, the stage waits for its readings",
        type=bool,
        default=False,
    ),
)


_OTHER_OPTIONS = (
    ("sheet", str, "The sheet, by its name or its number"),
    ("range", str, 'The cells to read, headings included, such as "A3:D9"'),
    ("columns", dict, 'The key for each of your headings or letters, such as "reading [bar]"'),
    ("series", dict, 'A gauge\'s columns of readings in the order measured, each "up" or "down"'),
    ("ignore", list, "Columns to leave out"),
    ("ignore_rows", list, 'Rows to leave out, such as [7, "12-14"]'),
    ("keep_rows", list, "Rows that are readings, though they look like a summary or a label"),
    ("fill_down", list, "Columns in which a blank cell repeats the one above it"),
)
TABLE_OPTIONS = (
    *_PLAIN_OPTIONS,
    *(Option(name, help, type=kind, required=False) for name, kind, help in _OTHER_OPTIONS),
)


def read_table_file(entry: Entry, schema: Schema, findings: Findings) -> TableFile:
    """From a file's name, or from `{ file, sheet, range, columns, ... }`."""
    if not isinstance(entry.raw, Mapping):
        return TableFile(entry.folder, entry.raw)
    has_headings = entry.raw.get("heading") is not False
    readers = {
        "sheet": _sheet,
        "range": lambda own: Area.parse(own.raw),
        "columns": lambda own: _columns(own, schema, has_headings, findings),
        "series": lambda own: _series(own, schema, has_headings),
        "ignore": _names,
        "fill_down": _names,
        "ignore_rows": _rows,
        "keep_rows": _rows,
    }
    with findings.all_or_nothing():
        found = flatten(entry.items(), [option.name for option in TABLE_OPTIONS], findings)
        options = read_options(found, _PLAIN_OPTIONS, entry.place, findings)
        for key in filter(found.__contains__, readers):
            with findings.at(found[key].place):
                options[key] = readers[key](found[key])
        if options["may_be_blank"] and not entry.place.key.endswith(".points"):
            findings.refuse(entry.place / "may_be_blank", "is for a stage's points; remove it")
        if not has_headings and "columns" not in found:
            findings.refuse(
                entry.place / "columns",
                "missing; without headings, name each column by its letter, as in "
                f'columns = {{ A = "{schema.keys[0]}" }}',
            )
    return TableFile(entry.folder, **options)


def _as_list(raw: Any) -> list[Any]:
    return list(raw) if isinstance(raw, list | tuple) else [raw]


def _names(entry: Entry) -> list[str]:
    return [str(name) for name in _as_list(entry.raw)]


def _sheet(entry: Entry) -> str | int:
    if isinstance(entry.raw, bool) or not isinstance(entry.raw, str | int):
        raise UnfitError(f"found {quoted(entry.raw)}; the sheet's name or its number is needed")
    return entry.raw


def _name(name: str, has_headings: bool) -> str:
    if not has_headings and lettered(name.upper()) is None:
        raise UnfitError(f"{quoted(name)} is no column; without headings they go by letter, from A")
    return name if has_headings else name.upper()


def _columns(
    entry: Entry, schema: Schema, has_headings: bool, findings: Findings
) -> dict[str, str]:
    vocabulary, columns = Vocabulary(schema, {}), {}
    pending = list(entry.items())
    for name, target in pending:
        with findings.at(target.place):
            if isinstance(target.raw, Mapping):  # TOML splits a bare name at its dots.
                pending += [(f"{name}.{rest}", child) for rest, child in target.items()]
                continue
            meant = vocabulary.target(str(target.raw))
            if meant.key is None:
                lead = 'Write "your heading" = "key" or "key [unit]", of'
                raise UnfitError(unknown("key", meant.name, schema.keys, lead))
            columns[_name(name, has_headings)] = str(target.raw)
    return columns


def _series(entry: Entry, schema: Schema, has_headings: bool) -> dict[str, str]:
    if not schema.has_series:
        raise UnfitError('this table has no series; they are for a gauge\'s "reading"')
    series = {}
    for name, written in entry.items():
        if (way := direction_of(str(written.raw))) is None:
            raise UnfitError(f'"{name}" is {quoted(written.raw)}; write "up" or "down"')
        series[_name(name, has_headings)] = way
    return series


def _rows(entry: Entry) -> frozenset[int]:
    """From 7, "12-14", or a list of such."""
    rows: set[int] = set()
    for written in _as_list(entry.raw):
        span = re.fullmatch(r"([1-9]\d{0,6})(?: ?[-–:] ?([1-9]\d{0,6}))?", str(written).strip())
        if span is None:
            raise UnfitError(f'{quoted(written)} is no row; write them like [7, "12-14"]')
        first, last = sorted((int(span[1]), int(span[2] or span[1])))
        if len(rows) + last - first > limits.ROWS:
            raise UnfitError(f"a table has {limits.ROWS} rows at most; name fewer")
        rows.update(range(first, last + 1))
    return frozenset(rows)
