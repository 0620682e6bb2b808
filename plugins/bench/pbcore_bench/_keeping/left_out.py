"""The keys by which a stage leaves rows out: `exclude`, or else its table's `ignore_rows`."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from pbcore.plugin import Form, FormRow
from pbcore_bench._keeping.journal import Event


def excluded(form: Form) -> set[int]:
    return {row.number for row in form.rows if row.excluded}


@attrs.frozen
class LeftOut:
    """`stated` has the stage's keys, as its file writes them."""

    form: Form
    stated: Mapping[str, Any]

    def keys_with(self, number: int) -> dict[str, Any]:
        if self.form.can_exclude:
            return {"exclude": sorted({*excluded(self.form), number})}
        return self._ignoring([*self._ignored, number])

    def keys_without(self, number: int) -> dict[str, Any]:
        if self.form.can_exclude:
            return {"exclude": sorted(excluded(self.form) - {number}) or None}
        return self._ignoring([row for row in self._ignored if row != number])

    def unread_rows(self, events: Sequence[Event]) -> list[FormRow]:
        """Those that the page had the table's reader ignore. Only the journal has their cells."""
        cells = {event.row: event.was for event in events if event.action == "leave-out"}
        return [
            FormRow(number, was, {}, excluded=True)
            for number, was in cells.items()
            if number in self._ignored
        ]

    @property
    def _options(self) -> dict[str, Any]:
        points = self.stated.get("points")
        return dict(points) if isinstance(points, Mapping) else {"file": points}

    @property
    def _ignored(self) -> list[Any]:
        ignored = self._options.get("ignore_rows", [])
        return ignored if isinstance(ignored, list) else [ignored]

    def _ignoring(self, rows: list[Any]) -> dict[str, Any]:
        options = self._options | {"ignore_rows": rows}
        if not rows:
            del options["ignore_rows"]
        return {"points": options if len(options) > 1 else options["file"]}
