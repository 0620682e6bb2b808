"""A diagram of the traceability chain, with the uncertainty at each link."""

from collections.abc import Iterator, Sequence

from matplotlib.axes import Axes
from matplotlib.text import Text

from pbcore import ChainLink, Result
from pbcore.presentation import relative
from pbcore_reports._drawing.canvas import COLOURS, Picture, canvas, shortened
from pbcore_reports._drawing.loops import loops_diagram

_ARROW = {"arrowstyle": "-|>", "color": COLOURS[0], "shrinkA": 5, "shrinkB": 5}
_WIDEST_ROW = 6


def chain_diagram(result: Result) -> Iterator[Picture]:
    yield from _stages_diagram(result)
    yield from loops_diagram(result.chain)


def _stages_diagram(result: Result) -> Iterator[Picture]:
    if not any(link.uses for link in result.chain):
        return
    picture, rows = Picture("The traceability chain"), _rows(result.chain)
    with canvas(picture, min(0.72 * len(rows), 8.5)) as axes:
        boxes = {
            link.id: _box(
                axes,
                link,
                (column + 0.5) / len(row),
                -depth,
                len(row),
                link.name not in result.stages,
            )
            for depth, row in enumerate(rows)
            for column, link in enumerate(row)
        }
        depths = {link.id: depth for depth, row in enumerate(rows) for link in row}
        for link in result.chain:
            for used in link.uses:
                # An arrow that passes a row bends, or a loop would hide behind the boxes.
                passed = depths[link.id] - depths[used] - 1
                bend = {"connectionstyle": f"arc3,rad={0.9 / passed}", "ls": "--"} if passed else {}
                axes.annotate(
                    "",
                    (0.1 if passed else 0.5, 1),
                    (0.1 if passed else 0.5, 0),
                    xycoords=boxes[link.id],
                    textcoords=boxes[used],
                    arrowprops=_ARROW | bend,
                    zorder=1,
                )
        axes.set(xlim=(0, 1), ylim=(0.6 - len(rows), 0.4))
        axes.set_axis_off()
    yield picture


def _rows(chain: Sequence[ChainLink]) -> list[list[ChainLink]]:
    """Each stage stands one row below the lowest of those that it uses. Long rows wrap."""
    depths: dict[str, int] = {}
    for _ in chain:
        depths = {
            link.id: max((depths.get(used, 0) + 1 for used in link.uses), default=0)
            for link in chain
        }
    rows = [
        [link for link in chain if depths[link.id] == depth]
        for depth in sorted(set(depths.values()))
    ]
    return [
        row[start : start + _WIDEST_ROW]
        for row in rows
        for start in range(0, len(row), _WIDEST_ROW)
    ]


def _box(axes: Axes, link: ChainLink, x: float, y: float, neighbours: int, recorded: bool) -> Text:
    facts = [" against ".join(reversed(link.instruments)) or link.task]
    if uncertainty := relative(link.relative_U or 0.0, 1.0):
        facts.append(f"U({link.quantity}) = {uncertainty}")
    crowded = neighbours > 2
    lines = [
        f"{link.name} ({link.task}{', recorded' * recorded})",
        *(facts if crowded else [", ".join(facts)]),
    ]
    fill = "#f5f7fa" if recorded else "#e8f0f8"
    frame = {"boxstyle": "round,pad=0.5", "facecolor": fill, "edgecolor": COLOURS[0]}
    text = "\n".join(shortened(line, max(100 // neighbours, 8)) for line in lines)
    return axes.text(
        x, y, text, ha="center", va="center", bbox=frame, fontsize=6 if crowded else 8.5
    )
