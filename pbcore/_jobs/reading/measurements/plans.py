"""A stage's plan: the pressures to go to, in their order. It changes no number."""

import itertools
from typing import Any

import attrs

from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.inputs import plausibility
from pbcore._jobs.reading.keys import flatten, missing
from pbcore._jobs.reading.lab import Lab
from pbcore._jobs.reading.measurements.stage_points import is_sweep, sweep_points
from pbcore._kernel.instruments.declarations import Input, Option
from pbcore._kernel.mistakes import UnfitError, quoted
from pbcore._kernel.units.numerals import parse_measure
from pbcore._tables.words import direction_of

PLAN = Option(
    "plan",
    "For the bench: `targets`, and optionally `series` and `trim_resolution`",
    type=dict,
    required=False,
)
PLAN_KEYS = ("targets", "series", "trim_resolution")
TARGETS = Input("targets", "Pa", "A list of pressures, or `{ from, to, step }`", exact=True)
_TRIM_RESOLUTION = Input("trim_resolution", None, "The smallest trim weight", exact=True)
_MOST_SERIES = 20


@attrs.frozen
class PlanPoint:
    """A `target` in words, its `pressure` in pascals, "up" or "down", and its series, from 1."""

    target: str
    pressure: float
    direction: str
    series: int


@attrs.frozen
class Plan:
    points: tuple[PlanPoint, ...] = ()
    trim_resolution: Any = None
    """As the job writes it."""


def read_plan(entry: Entry | None, lab: Lab) -> Plan:
    """An empty plan if there is none, or if it has a mistake."""
    if entry is None:
        return Plan()
    findings = lab.findings
    with findings.at(entry.place), findings.all_or_nothing():
        found = flatten(entry.items(), PLAN_KEYS, findings)
        targets, ways = [], []
        with findings.all_or_nothing():
            with findings.at(entry.place / "targets"):
                targets = _targets(found.get("targets"), lab)
            with findings.at(entry.place / "series"):
                ways = _ways(found["series"].raw) if "series" in found else []
            if step := found.get("trim_resolution"):
                with findings.at(step.place):
                    lab.quantities.read_whole(step, _TRIM_RESOLUTION)
        points = _in_series(targets, ways) if ways else _as_listed(targets)
        return Plan(tuple(points), step.raw if step else None)
    return Plan()


def _targets(entry: Entry | None, lab: Lab) -> list[tuple[float, str]]:
    """Each target in pascals, and in words."""
    if entry is None or entry.raw == []:
        raise UnfitError(missing(TARGETS))
    written = [entry.raw]
    if is_sweep(entry.raw):
        written = [point["target"] for point in sweep_points("target", entry, TARGETS, lab).raw]
    targets = []
    for raw in written:
        number, unit = parse_measure(raw)
        unit = plausibility.check_kind(raw, unit, TARGETS, number)
        targets.append((number * unit.factor, f"{number:.10g} {unit.text}"))
    return targets


def _ways(raw: Any) -> list[str]:
    """From a count of series, which rise and fall in turn, or from a list of directions."""
    if type(raw) is int and 0 < raw <= _MOST_SERIES:
        return list(itertools.islice(itertools.cycle(("up", "down")), raw))
    ways = [direction_of(str(word)) for word in raw] if isinstance(raw, list | tuple) else []
    if not 0 < len(ways) <= _MOST_SERIES or None in ways:
        raise UnfitError(
            f"found {quoted(raw)}; write a count from 1 to {_MOST_SERIES}, or a list such as "
            '["up", "down", "up"]'
        )
    return list(filter(None, ways))


def _in_series(targets: list[tuple[float, str]], ways: list[str]) -> list[PlanPoint]:
    return [
        PlanPoint(text, pressure, way, series)
        for series, way in enumerate(ways, start=1)
        for pressure, text in sorted(targets, reverse=way == "down")
    ]


def _as_listed(targets: list[tuple[float, str]]) -> list[PlanPoint]:
    """A target that repeats the one before it turns the direction, and begins a series."""
    pressure, text = targets[0]
    points = [PlanPoint(text, pressure, "up", 1)]
    for pressure, text in targets[1:]:
        last = points[-1]
        rises = last.direction == "down" if pressure == last.pressure else pressure > last.pressure
        way = "up" if rises else "down"
        points.append(PlanPoint(text, pressure, way, last.series + (way != last.direction)))
    return points
