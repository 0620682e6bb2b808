"""A stage's keys that hold words: once for the stage, or at each point."""

from collections.abc import Iterable
from typing import Any

from pbcore._jobs.reading.keys import read_option, read_options
from pbcore._jobs.reading.measurements.stage_entries import StageEntries
from pbcore._kernel.codes import NO_EFFECT
from pbcore._kernel.instruments.declarations import Declaration, Option
from pbcore._kernel.points.feeds import Constant, WordColumn
from pbcore._kernel.points.point import Feed


def read_stage_options(
    declarations: Iterable[Declaration], readings: StageEntries
) -> dict[str, Any]:
    """The value of each option. That of a `column` option is a list, with an item for each row."""
    options = [option for option in declarations if isinstance(option, Option)]
    findings = readings.lab.findings
    values = read_options(
        readings.found, [o for o in options if not o.column], readings.entry.place, findings
    )
    return values | {o.name: _read_column(o, readings) for o in options if o.column}


def option_feed(option: Option, readings: StageEntries) -> Feed:
    """What gives a model one of its readings that is a word."""
    value = read_stage_options([option], readings)[option.name]
    if not option.column:
        return Constant(value)
    words = value or [option.default]
    return WordColumn(words) if any(word != words[0] for word in words) else Constant(words[0])


def _read_column(option: Option, readings: StageEntries) -> list[Any] | None:
    if readings.has(option.name) or option.required:
        with readings.lab.findings.at(readings.place(option.name)):
            values, choice = readings.choices(
                option.name, option, lambda raw: read_option(raw, option)
            )
            stated = readings.found.get(option.name)
            if stated and read_option(stated.raw, option) not in values:
                readings.lab.findings.warn(
                    stated.place,
                    "has no effect, as every point gives another; remove it",
                    NO_EFFECT,
                )
            return [values[which] for which in choice.tolist()]
    return None
