"""Readings as found and as left, which must never be averaged together."""

import re

from pbcore.plugin import Option, Stage
from pbcore_calibration._gauges.codes import UNKNOWN_STATE

_STATES = ("as-found", "as-left", "as-found-and-left")
_SPELLINGS = {
    **{state: state for state in _STATES},
    **dict.fromkeys(("found", "before"), "as-found"),
    **dict.fromkeys(("left", "after"), "as-left"),
}

INPUTS = (
    Option(
        "state",
        "`as-found` before an adjustment, `as-left` after it, or `as-found-and-left` with none",
        required=False,
        column=True,
        gaps=True,
    ),
    Option(
        "select", "Of a table with several states, the one to use", choices=_STATES, required=False
    ),
)


def in_one_state(stage: Stage, words: list[str] | None, used: list[int]) -> tuple[str, list[int]]:
    """The stage's state, and those of the `used` observations whose word says so."""
    states, wanted = _states(stage, words or []), stage.option("select")
    present = sorted({states[index] for index in used} if states else ())
    if wanted and wanted not in present:
        raise stage.refusal(
            f'no row has the state "{wanted}"; give the table a column "state", or if all its '
            f'rows are so, write state = "{wanted}" in place of this key',
            "select",
        )
    if len(present) > 1 and not wanted:
        raise stage.refusal(
            f"has rows {' and '.join(present)}, which are not to be averaged; make a stage for "
            f'each from this table, with select = "{present[0]}" and so on',
            "state",
        )
    state = wanted or "".join(present)
    return state, [index for index in used if not states or states[index] == state]


def _states(stage: Stage, words: list[str]) -> list[str]:
    """None at all where a column of this name is about something else, such as "stable"."""
    states = [_SPELLINGS.get(re.sub(r"[\s_]+", "-", word.strip().casefold()), "") for word in words]
    if all(states):
        return states
    odd, allowed = words[states.index("")], ", ".join(_STATES)
    if any(states) or re.search("found|left", " ".join(words), re.IGNORECASE):
        found = f'"{odd}"' if odd else "a blank cell"
        raise stage.refusal(f"has {found}; give every row one of: {allowed}", "state")
    stage.warn(f'is not used, since "{odd}" is none of: {allowed}', "state", code=UNKNOWN_STATE)
    return []
