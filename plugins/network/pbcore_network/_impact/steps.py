"""A change of some inputs, as a step of each of their sources of error.

A record has no sensitivity to an input, only the contribution of each source. So we look for
steps of the sources that move the changed values as wanted, and their neighbours not at all.
A result then moves by the sum of its contributions times those steps. Single weights and
corrections share their sources, so a newer record has a sensitivity to each of them.
"""

import re
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from pbcore import RecordedWork, StatedValue
from pbcore_network._impact.changes import Change, is_same_value
from pbcore_network._impact.probes import by_pieces, by_table, doubt_totals
from pbcore_network._impact.stage_steps import OTHER_VALUE, PIECE, SourceSteps, Wanted, is_under

_EXACT = "it was stated as exact, so the record has no sensitivity to it"
_UNEVEN = "its uncertainty differs from point to point, and says nothing of a common change"
_BORROWED = "it has no uncertainty that is its alone, and so no sensitivity of its own"
_TILT = "a tilt acts in the second order"
_PIECES = (
    "the pieces share their error, so the record can follow only a change of each in proportion "
    "to its uncertainty"
)
_SHAPE = (
    "its uncertainty and the change do not vary alike from point to point, as when one is "
    "relative and the other is not"
)
_TOGETHER = "the record knows it only together with the other results of its stage"
_UNSTATED = (
    "the stage rests on that standard, but has no value under this key: it took a default, a named "
    "quantity or a stage's result"
)
_UNFOLLOWED = "the stage rests on that standard, and this was added, removed or reworded"
_OLD_ABSENT = (
    "format 1 lists neither exact inputs, single pieces nor what a stage handed on, so this may "
    "have been used"
)
_OLD_LARGEST = "the record has only the largest value and uncertainty of it"
_OLD_MASSES = "the shifts hold only if each piece's uncertainty is in proportion to its mass"
_OLD_READING = "the shifts hold only if its uncertainty, and the change, were alike at every point"

_MISFIT = 1e-3
"""Steps may miss the wanted change by this part of it."""


def steps_for(
    changes: Sequence[Change], work: RecordedWork, rows: Sequence[StatedValue]
) -> SourceSteps:
    steps, families = SourceSteps(), dict[str, dict[StatedValue, tuple[float, float]]]()
    for change in (change for change in changes if not by_table(change, work, steps)):
        doubt_totals(change.key, work, steps)
        values = [value for value in work.stated if _is_meant(value, change)]
        for value in values:
            if _applies(change, value, steps):
                families.setdefault(_family(value), {})[value] = change.parts_for(value)
        if not (values and work.complete):
            known = {error.source for value in values for error in value.errors}
            _from_rows(change, work, [r for r in rows if r.errors[0].source not in known], steps)
        if any(is_under(met.key, change.key) for met in steps.met):
            continue
        if not work.complete:
            steps.doubt(_OLD_ABSENT, change.key)
        elif change.old is None and _is_own_key(change.key) and _rests_on(change.key, work.stated):
            steps.doubt(_UNSTATED, change.key)
    for family, wanted in families.items():
        if not by_pieces(wanted, work, steps):
            _solve(family, wanted, work.stated, steps)
    return steps


def doubt_unfollowed(
    keys: Sequence[str], work: RecordedWork, rows: Sequence[StatedValue], steps: SourceSteps
) -> None:
    """No shift is known for these keys, but the stages that may have used them are."""
    for key in keys:
        if _rests_on(key, work.stated if work.complete else [*work.stated, *rows]):
            steps.doubt(_UNFOLLOWED, key)
        elif not work.complete:
            steps.doubt(_OLD_ABSENT, key)


def _rests_on(key: str, values: Sequence[StatedValue]) -> bool:
    """Whether any of the values is of the same standard. A piece counts only if it was loaded."""
    is_piece = key.startswith("weights.") and ".pieces." in key
    standard = key.removesuffix(".density") if is_piece else ".".join(key.split(".")[:2])
    return any(is_under(value.key, standard) for value in values)


def _is_own_key(key: str) -> bool:
    """A whole standard, or a key of an instrument. A term that a stage lacks was not used."""
    depth = key.count(".")
    return depth == 1 or (depth == 2 and key.startswith("instruments."))


def _family(value: StatedValue) -> str:
    """Values of one family may share sources: the pieces of a set, or the results of a stage."""
    if value.origin:
        return value.origin
    if piece := PIECE.fullmatch(value.key):
        return f"{piece[1]}.mass"
    of_set = (e.input for e in value.errors if re.fullmatch(r"weights\..+\.mass", e.input))
    return next(of_set, value.key)  # A total mass has the errors of its set.


def _is_meant(value: StatedValue, change: Change) -> bool:
    if change.old and change.old.origin:
        return value.origin == change.old.origin and is_same_value(value, change.old)
    is_set = change.key.startswith("weights.") and change.key.endswith(".mass")
    return value.key == change.key or (is_set and _family(value) == change.key)


def _applies(change: Change, value: StatedValue, steps: SourceSteps) -> bool:
    steps.met.append(attrs.evolve(value, key=change.key))
    if change.old and change.new and not is_same_value(value, change.old):
        if not is_same_value(value, change.new):
            steps.doubt(OTHER_VALUE, change.key)
        return False
    if change.key.endswith(".tilt"):
        steps.doubt(_TILT, change.key)
        return False
    return True


def _solve(family: str, wanted: Wanted, stated: Sequence[StatedValue], steps: SourceSteps) -> None:
    sources: dict[str, None] = {}
    for value in wanted:
        errors = [e for e in value.errors if value.origin or is_under(e.input, family)]
        if not (lasting := [error.source for error in errors if not error.uneven]):
            reason = _UNEVEN if errors else _BORROWED if value.errors or value.origin else _EXACT
            steps.doubt(reason, family if len(wanted) > 1 and not value.origin else value.key)
        sources |= dict.fromkeys(lasting)
    tied = [
        value
        for value in dict.fromkeys(stated)
        if _family(value) == family and any(error.source in sources for error in value.errors)
    ]
    rows = [row for v in tied for row in _equations(v, wanted.get(v, (0.0, 0.0)), list(sources))]
    if not rows:
        return
    if (found := _exact_solution(np.array(rows))) is not None:
        steps.by_source |= zip(sources, found, strict=True)
    elif tied[0].origin:
        steps.doubt(_TOGETHER, *(value.key for value in wanted))
    else:
        steps.doubt(_PIECES if family.startswith("weights.") else _SHAPE, family)


def _equations(
    value: StatedValue, change: tuple[float, float], sources: Sequence[str]
) -> Iterator[list[float]]:
    """What each source does to the value, and last what is wanted."""
    parts = {error.source: (error.absolute, error.relative) for error in value.errors}
    effects = [parts.get(source, (0.0, 0.0)) for source in sources]
    if value.varies:  # Both parts must then be right, each on its own.
        yield from map(list, zip(*effects, change, strict=True))
    else:
        number = value.value or 0.0
        moved = [absolute + relative * abs(number) for absolute, relative in effects]
        yield [*moved, change[0] + change[1] * number]


def _exact_solution(equations: np.ndarray) -> list[float] | None:
    sizes = np.linalg.norm(equations[:, :-1], axis=1)
    if equations[sizes == 0, -1].any():
        return None
    scaled = equations[sizes > 0] / sizes[sizes > 0, None]
    effects, wanted = scaled[:, :-1], scaled[:, -1]
    found = np.linalg.lstsq(effects, wanted, rcond=1e-9)[0]
    misfit = abs(effects @ found - wanted).max(initial=0.0)
    return list(map(float, found)) if misfit <= _MISFIT * abs(wanted).max(initial=0.0) else None


def _from_rows(
    change: Change, work: RecordedWork, rows: Sequence[StatedValue], steps: SourceSteps
) -> None:
    """The budget's rows serve for format 1, for a component, and for the input of a model."""
    felt = [row for row in rows if _is_row_of(row.key, change.key, work.complete)]
    if felt:
        sources = {
            re.split("[#@]", source)[0] for r in work.results.values() for source in r.dependence
        }
        felt = [row for row in felt if row.errors[0].source.partition("@")[0] in sources]
    for value in dict.fromkeys(row.value for row in felt):
        alike = [row for row in felt if row.value == value]
        if _applies(change, alike[0], steps):
            _step_by_row(change, alike, work, steps)


def _is_row_of(row: str, key: str, complete: bool) -> bool:
    """A sensor may have only its table's row. Format 1 knows components only by their rows."""
    is_input = key.count(".") >= (1 if key.startswith(("quantities.", "conditions.")) else 2)
    has_inputs = key.endswith((".air", ".site", ".terms", ".test", ".reference"))
    return row in (key, f"{key}.corrections") or (
        not complete and is_input and not has_inputs and row.rpartition(".")[0] == key
    )


def _step_by_row(
    change: Change, rows: Sequence[StatedValue], work: RecordedWork, steps: SourceSteps
) -> None:
    """Each component has the same sensitivity, so one of them is enough."""
    key, lasting = change.key, [row for row in rows if not row.errors[0].uneven]
    chosen = [row for row in lasting if row.key == lasting[0].key]
    absolute, relative = change.parts_for(rows[0])
    is_masses = key.startswith("weights.") and key.endswith(".mass")
    is_term = ".terms." in key or (rows[0].unit == "Pa" and not rows[0].value)
    varies = any(value.varies and is_under(key, value.key) for value in work.stated)
    if not chosen:
        steps.doubt(_UNEVEN, key)
    elif is_term or varies or (is_masses and (absolute or len(chosen) > 1)):
        steps.doubt(_OLD_LARGEST, key)
    else:
        for row in chosen:
            error = row.errors[0]
            steps.by_source[error.source] = (
                absolute + relative * (row.value or 0)
            ) / error.absolute
        if is_masses:
            steps.doubt(_OLD_MASSES, key)
        elif not work.complete and key.startswith(("quantities.", "stages.", "conditions.air.")):
            steps.doubt(_OLD_READING, key)
