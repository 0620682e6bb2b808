"""A mistake in a plugin's code, told with its author's own file and line."""

import re
import sys
import traceback
from collections.abc import Iterator

_NOT_THE_AUTHORS = {"pbcore", "attr", "numpy", "pluggy", "scipy", "uncertainties"}
_ON_ARRAYS = (
    "This line takes only one plain number, but pbcore also gives it arrays and uncertain numbers. "
    "Use arithmetic and the functions of pbcore.maths, not those of math, and do not branch with "
    "`if` on a number."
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


def note_kind_of_number(error: Exception) -> None:
    """Say so, if NumPy refused to take an array for one number. Only its words tell that."""
    if _authors_frames(error) and re.search("converted to Python scalars|truth value", str(error)):
        error.add_note(_ON_ARRAYS)


def _authors_frames(error: BaseException) -> list[traceback.FrameSummary]:
    """Those of the plugin that was called last. The frames before pbcore's are the caller's."""
    origin = error.__cause__ or error
    steps = list(_packages(error)) + (list(_packages(origin)) if origin is not error else [])
    first = next((i for i, (package, _) in enumerate(steps) if package == "pbcore"), len(steps))
    others = _NOT_THE_AUTHORS | sys.stdlib_module_names
    called = [(package, frame) for package, frame in steps[first:] if package not in others]
    return [frame for package, frame in called if package == called[-1][0]]


def _packages(error: BaseException) -> Iterator[tuple[str, traceback.FrameSummary]]:
    frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    names = (frame.f_globals.get("__name__", "").partition(".")[0] for frame in frames)
    return zip(names, traceback.extract_tb(error.__traceback__), strict=True)
