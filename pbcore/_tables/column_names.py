"""The columns that a job names, by their headings or by their letters."""

from collections.abc import Mapping

import attrs

from pbcore._kernel.mistakes import UnfitError, listed
from pbcore._tables.addresses import column_of, letters
from pbcore._tables.headers import ColumnHeading, Vocabulary, folded
from pbcore._tables.table_file import TableFile


def lettered(name: str) -> int | None:
    """The column that a name such as "C" stands for."""
    is_letters = name.isascii() and name.isalpha() and name.isupper() and len(name) <= 3
    return column_of(name) if is_letters else None


def _by_letter(name: str, headings: Mapping[int, ColumnHeading]) -> int | None:
    """A letter names a column, unless a heading has that name."""
    column = lettered(name)
    is_heading = any(folded(name) in (folded(h.name), folded(h.text)) for h in headings.values())
    return column if column in headings and not is_heading else None


def apply_names(
    headings: dict[int, ColumnHeading], wanted: TableFile, vocabulary: Vocabulary
) -> None:
    """Give their keys to the columns that the job names by letter, or for one series."""
    texts = [heading.text for heading in headings.values()]
    has_known = any(heading.is_read for heading in headings.values())
    for name, target in wanted.columns.items():
        column = _by_letter(name, headings)
        if column is None and not wanted.heading:
            if vocabulary.target(target).key not in vocabulary.schema.optional:
                raise UnfitError(f'column {name} is empty; check the letters under "columns"')
        # One mapping may serve many files, so a name such as T takes no column from its heading.
        elif column is not None:
            written = headings[column]
            if not (has_known and written.text) or written.above or texts.count(written.text) > 1:
                headings[column] = vocabulary.mapped(written, target)
    for name in wanted.series_headings:
        if (column := _by_letter(name, headings)) is not None:
            headings[column] = vocabulary.as_series(headings[column], name)
    _apply_series(headings, wanted, vocabulary)


def _apply_series(
    headings: dict[int, ColumnHeading], wanted: TableFile, vocabulary: Vocabulary
) -> None:
    for series, columns in wanted.series_columns.items():
        for name, target in columns.items():
            if (column := column_of_series(name, headings)) is None:
                continue
            earlier = headings[column]
            meant = vocabulary.in_series(vocabulary.mapped(earlier, target), series)
            if earlier.series and attrs.evolve(earlier, series=series) != meant:
                raise UnfitError(f"two series map column {letters(column)} differently; keep one")
            headings[column] = meant


def column_of_series(name: str, headings: Mapping[int, ColumnHeading]) -> int | None:
    """The one column of this letter or heading. None if the letter's column is empty."""
    if (column := _by_letter(name, headings)) is not None:
        return column
    named = [c for c, h in headings.items() if name in (h.name, h.text)] or [
        c for c, h in headings.items() if folded(name) in (folded(h.name), folded(h.text))
    ]
    if len(named) > 1:
        raise UnfitError(
            f'the columns {listed(map(letters, named))} are all headed "{name}"; under "series", '
            "name each by its letter"
        )
    return next(iter(named), None)


def ignored_columns(headings: Mapping[int, ColumnHeading], wanted: TableFile) -> frozenset[int]:
    names = {folded(name) or name for name in wanted.ignore}
    texts = [heading.text for heading in headings.values()]
    by_letter = {_by_letter(name, headings) for name in wanted.ignore}
    return frozenset(
        column
        for column, heading in headings.items()
        if names & {folded(heading.name), folded(heading.text), heading.text}
        or (column in by_letter and (not heading.is_read or texts.count(heading.text) > 1))
    )
