"""Where the uncertainties went that are in no budget, and which inputs two files share."""

from collections.abc import Iterable, Iterator

from pbcore._kernel.stages.results import Result, StageResult
from pbcore._outputs.layout.blocks import Grid
from pbcore._outputs.layout.grids import text_grid
from pbcore._outputs.layout.input_names import input_name

_REASONS = {
    "cancels": "cancels, or has no effect",
    "in-scatter": "is in the scatter",
    "unused": "is not used",
}
_MOST_NAMES = 12


def set_aside_blocks(stage: StageResult, in_words: bool = False) -> Iterator[Grid]:
    def lines(keys: Iterable[str]) -> Iterable[str]:
        return [input_name(stage, key) for key in keys] if in_words else _gathered(keys)

    rows = [
        (words, line)
        for reason, words in _REASONS.items()
        for line in lines(item.input for item in stage.set_aside if item.reason == reason)
    ]
    if rows:
        yield text_grid("Stated uncertainties that are set aside", ("why", "input"), rows)


def joined_blocks(result: Result) -> Iterator[Grid]:
    by_files: dict[tuple[str, ...], list[str]] = {}
    for item in result.joined:
        by_files.setdefault(item.files, []).append(item.input)
    rows = [
        (line, ", ".join(files)) for files, keys in by_files.items() for line in _gathered(keys)
    ]
    if rows:
        grid = text_grid("Inputs that are taken as one across files", ("input", "in"), rows)
        note = "If one of them is really two, give each instrument or weight set its serial."
        yield Grid(grid.title, grid.columns, note)


def _gathered(keys: Iterable[str]) -> Iterator[str]:
    """One line for the keys of one instrument, weight set or stage.

    >>> list(_gathered(["conditions.gravity", "weights.a.mass", "weights.a.density"]))
    ['conditions.gravity', 'weights.a: mass, density']
    """
    by_table: dict[str, list[str]] = {}
    for key in keys:
        section, *rest = key.split(".", 2)
        is_nested = section in ("instruments", "weights", "stages") and len(rest) == 2
        table, name = (f"{section}.{rest[0]}", rest[1]) if is_nested else (key, "")
        by_table.setdefault(table, []).append(name)
    for table, names in by_table.items():
        if len(names) == 1:
            yield ".".join(filter(None, [table, *names]))
        else:
            more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
            yield f"{table}: {', '.join(names[:_MOST_NAMES])}{more}"
