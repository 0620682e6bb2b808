"""A diagram of the instruments that were calibrated against each other, where they form loops."""

import collections
import math
from collections.abc import Iterator, Sequence

from matplotlib.axes import Axes
from matplotlib.text import Text

from pbcore import ChainLink
from pbcore_reports._drawing.canvas import COLOURS, Picture, canvas, shortened

_UNITS = ""
"""What joins the instruments that no stage calibrated: each is traceable to the SI."""
_MOST_LABELS = 12
_GREY = "#7b8794"

_Pair = tuple[str, str]


def loops_diagram(chain: Sequence[ChainLink]) -> Iterator[Picture]:
    links = [link for link in chain if len(link.instruments) == 2]
    pairs = [(link.instruments[0], link.instruments[1]) for link in links]
    names = list(dict.fromkeys(name for pair in pairs for name in pair))
    standards = [name for name in names if all(name != test for _, test in pairs)]
    in_loop = in_loops([*pairs, *((_UNITS, name) for name in standards)])[: len(pairs)]
    if not any(in_loop):
        return
    picture = Picture("The loops of the chain, in orange. Standards at its top are in bold")
    with canvas(picture, min(2.2 + 0.2 * len(names), 6.6)) as axes:
        turn = 2 * math.pi / len(names)
        places = {name: (math.sin(n * turn), math.cos(n * turn)) for n, name in enumerate(names)}
        boxes = {name: _box(axes, name, places[name], name in standards) for name in names}
        drawn = collections.Counter[_Pair]()
        for link, (reference, test), is_looped in zip(links, pairs, in_loop, strict=True):
            drawn[reference, test] += 1
            bend, colour = 0.12 * drawn[reference, test], COLOURS[1] if is_looped else _GREY
            arrow = {
                "arrowstyle": "-|>",
                "color": colour,
                "connectionstyle": f"arc3,rad={bend}",
                "patchA": boxes[reference].get_bbox_patch(),
                "patchB": boxes[test].get_bbox_patch(),
            }
            axes.annotate("", places[test], places[reference], arrowprops=arrow, zorder=4)
            if len(links) <= _MOST_LABELS:
                _label(axes, link.name, places[reference], places[test], bend, colour)
        axes.set(xlim=(-1.6, 1.6), ylim=(-1.3, 1.3), aspect="equal")
        axes.set_axis_off()
    yield picture


def in_loops(pairs: Sequence[_Pair]) -> list[bool]:
    """For each pair, whether the others join its two ends as well."""
    return [
        last in _reached(first, [*pairs[:index], *pairs[index + 1 :]])
        for index, (first, last) in enumerate(pairs)
    ]


def _reached(start: str, pairs: Sequence[_Pair]) -> set[str]:
    reached = {start}
    while more := {end for pair in pairs if not reached.isdisjoint(pair) for end in pair} - reached:
        reached |= more
    return reached


def _box(axes: Axes, name: str, place: tuple[float, float], is_standard: bool) -> Text:
    frame = {"boxstyle": "round,pad=0.4", "facecolor": "#e8f0f8", "edgecolor": COLOURS[0]}
    weight = "bold" if is_standard else "normal"
    return axes.text(
        *place, shortened(name, 16), ha="center", va="center", bbox=frame, weight=weight
    )


def _label(
    axes: Axes,
    name: str,
    start: tuple[float, float],
    end: tuple[float, float],
    bend: float,
    colour: str,
) -> None:
    """It stands on the arc, short of the middle, where arcs would cross."""
    along, (dx, dy) = 0.35, (end[0] - start[0], end[1] - start[1])
    aside = 2 * along * (1 - along) * bend
    x, y = start[0] + along * dx + aside * dy, start[1] + along * dy - aside * dx
    style = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    axes.text(
        x, y, shortened(name, 16), ha="center", va="center", size=7, c=colour, bbox=style, zorder=5
    )
