"""A mistake in a plugin's code, told with its author's own file and line."""

import sys
import traceback
from collections.abc import Iterator

from pbcore._kernel.stages.stage import Stage

_NOT_THE_AUTHORS = {"pbcore", "attr", "numpy", "pluggy", "scipy", "uncertainties"}
_ON_ARRAYS = (
    "It works on one plain number, but pbcore also gives it arrays and uncertain numbers. Use "
    "arithmetic and the functions of pbcore.maths, not those of math, and do not branch with `if` "
    "on a number."
)


def fault_of_plugin(error: BaseException) -> str:
    """Where the error arose, and what it is. Empty if no plugin's code led to it."""
    if not (frames := _authors_frames(error)):
        return ""
    lines = [*traceback.format_list(frames), *traceback.format_exception_only(error)]
    return "a plugin has a mistake.\n" + "".join(lines).rstrip()


def line_of_plugin(error: BaseException) -> str:
    """The author's last line before the error, as a part of a sentence."""
    return "".join(
        f" in {last.filename}, line {last.lineno}" for last in _authors_frames(error)[-1:]
    )


def note_kind_of_number(error: Exception, stage: Stage) -> None:
    """Say so, if a model's `pressure` failed only because it was given an array."""
    if any(frame.name == "pressure" for frame in _authors_frames(error)):
        try:
            for side in stage.sides.values():
                for point in stage.plain.points if not side.role.under_test else ():
                    side.pressure(point)
        except Exception:  # It fails on plain numbers too, so the error speaks for itself.
            return
        error.add_note(_ON_ARRAYS)


def _authors_frames(error: BaseException) -> list[traceback.FrameSummary]:
    """Those that pbcore called. The frames before its first are the caller's."""
    origin = error.__cause__ or error
    steps = list(_packages(error)) + (list(_packages(origin)) if origin is not error else [])
    first = next((i for i, (package, _) in enumerate(steps) if package == "pbcore"), len(steps))
    others = _NOT_THE_AUTHORS | sys.stdlib_module_names
    return [frame for package, frame in steps[first:] if package not in others]


def _packages(error: BaseException) -> Iterator[tuple[str, traceback.FrameSummary]]:
    frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    names = (frame.f_globals.get("__name__", "").partition(".")[0] for frame in frames)
    return zip(names, traceback.extract_tb(error.__traceback__), strict=True)
