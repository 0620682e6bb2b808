"""The error that a gauge or a tester is permitted at each pressure."""

import functools
import operator
import re

import attrs
import numpy as np

from pbcore.plugin import NO_EFFECT, Input, Option, Stage, specification
from pbcore.presentation import amount
from pbcore_calibration._common.verdict_codes import BEYOND_SPAN

_EN_837 = ("0.1", "0.25", "0.6", "1", "1.6", "2.5", "4")
_CLASSES = {
    **{name: (f"class {name} of EN 837-1", float(name), float(name)) for name in _EN_837},
    "2A": ("grade 2A of ASME B40.100", 0.5, 0.5),
    "1A": ("grade 1A of ASME B40.100", 1.0, 1.0),
    "A": ("grade A of ASME B40.100", 1.0, 2.0),
    "B": ("grade B of ASME B40.100", 2.0, 3.0),
}
"""Each one's name, and its per cent of span over the middle half and over the outer quarters."""
_OF_SPAN = re.compile(r"f\.? ?s|full.?scale|span|range", re.IGNORECASE)
_BARE_PART = re.compile(r"%\s*($|[+;,)]|or\b|up\b|above|from)")
_OF_OUTPUT = re.compile(
    r"[\d.] ?(?:[mµμuk]?(?:A|V|Hz|ohms?|Ω)|[mµμu]s|counts?|digits?)\b", re.IGNORECASE
)
"""An amount of an output. As a bare ratio, mV/V would pass for a part of the reading."""
_IN_PRESSURE = (
    "is in the unit of an output, but errors are in pressure; write it as a part of the output's "
    'span, as 0.016 mA of 4 to 20 mA is "0.1 % FS", or as the pressure that it stands for'
)
_BEYOND = 0.05
"""A pressure may pass the span by this part of it, as when a pointer is set on its last mark."""
_ON_THE_MARK = 0.005
"""A pressure within this part of the span of a quarter's end was meant to be at that end."""

SPAN = (
    Input("span.low", "Pa", "Bottom of the range under test", default=0.0, exact=True),
    Input("span.high", "Pa", "Top of the range under test", required=False, exact=True),
)
_PART = functools.partial(Input, range=(0, 0.5), required=False, exact=True)
_PARTS = (
    _PART("tolerance.span", "1", "Permitted error as a part of the span", part_of="span"),
    _PART("tolerance.reading", "1", "Permitted error as a part of the pressure", part_of="reading"),
    Input(
        "tolerance.pressure",
        "Pa",
        "Permitted error as a pressure; the three add up",
        range=(0, 1e9),
        required=False,
        exact=True,
        part_of="span",
    ),
)
INPUTS = (
    *_PARTS,
    Option(
        "tolerance",
        'Or the permitted error as a maker writes it, such as "0.05 % FS + 0.1 % of reading"',
        required=False,
    ),
    Option(
        "accuracy_class",
        "Or a class of EN 837-1, or a grade of ASME B40.100",
        choices=tuple(_CLASSES),
        required=False,
        synonyms={
            **{name.lower(): name for name in _CLASSES},
            **{f"{float(name)}".replace(".", mark): name for name in _EN_837 for mark in ".,"},
        },
    ),
)


@attrs.frozen
class Span:
    """The range under test, in pascals."""

    low: float
    high: float

    @property
    def width(self) -> float:
        return self.high - self.low


@attrs.frozen
class Tolerance:
    """`limits` has the permitted error at each pressure."""

    limits: np.ndarray
    text: str
    limits_hysteresis: bool = False


def setting(stage: Stage, key: str) -> float:
    """The value of a key that has one for all the rows."""
    values = stage.each(operator.itemgetter(key))
    if np.ptp(values) > 1e-12 * abs(values).max():
        raise stage.refusal(
            "differs from row to row; give one value, or make a stage for each", key
        )
    return float(values[0])


def read_span(stage: Stage) -> Span | None:
    if not stage.has("span.high"):
        if stage.states("span.low"):
            setting(stage, "span.low")
            stage.warn("has no effect without span.high; add that", "span.low", code=NO_EFFECT)
        return None
    span = Span(setting(stage, "span.low"), setting(stage, "span.high"))
    if span.width <= 0:
        cure = "; swap the two, and output.low and output.high with them"
        is_falling = span.width < 0 and stage.has("output.low")
        raise stage.refusal("must lie above span.low" + cure * is_falling, "span.high")
    return span


def warn_beyond_span(stage: Stage, pressures: np.ndarray, span: Span | None) -> None:
    """A mistaken span makes every part of it wrong, and a nominal line too."""
    if span is None:
        return
    slack = _BEYOND * span.width
    for key, excess in (("span.low", span.low - pressures), ("span.high", pressures - span.high)):
        if excess.max() > slack:
            beyond = amount(excess.max() / span.width, "1", shown="%")
            stage.warn(
                f"a point lies beyond it by {beyond} of the span; check the range",
                key,
                code=BEYOND_SPAN,
            )


def needed(stage: Stage, span: Span | None, purpose: str) -> Span:
    if span is None:
        raise stage.refusal(f"missing; {purpose} needs the top of the range", "span.high")
    return span


def specified(stage: Stage, key: str, pressures: np.ndarray, span: Span | None) -> np.ndarray:
    """What an option that is written as makers write a specification gives at these pressures."""
    if _BARE_PART.search(stage.option(key)):
        raise stage.refusal('does not say what its % is of; write "% FS" or "% of reading"', key)
    if _OF_OUTPUT.search(stage.option(key)):
        raise stage.refusal(_IN_PRESSURE, key)
    if _OF_SPAN.search(stage.option(key)):
        needed(stage, span, f'"{key}"')
    try:
        amounts = specification(stage.option(key), span.width if span else None)(pressures)
    except ValueError as error:
        raise stage.refusal(str(error), key) from None
    if len(outside := pressures[np.isnan(amounts)]):
        raise stage.refusal(f"says nothing of {outside[0]:.6g} Pa; let its ranges reach that", key)
    return np.asarray(amounts)


def read_tolerance(
    stage: Stage, pressures: np.ndarray, span: Span | None, marks: np.ndarray
) -> Tolerance | None:
    """`marks` are the pressures that the points were meant to have."""
    parts = [key.name for key in _PARTS if stage.has(key.name)]
    ways = [key for key in ("accuracy_class", "tolerance") if stage.has(key)] + parts[:1]
    if len(ways) > 1:
        raise stage.refusal(f'sets the tolerance, and so does "{ways[1]}"; remove one', ways[0])
    if stage.has("accuracy_class"):
        return _of_class(stage, pressures, marks, needed(stage, span, "an accuracy class"))
    if stage.has("tolerance"):
        return Tolerance(specified(stage, "tolerance", pressures, span), stage.option("tolerance"))
    if not parts:
        return None
    found = [_part(stage, key, pressures, span) for key in parts]
    return Tolerance(
        np.sum([part.limits for part in found], axis=0), " + ".join(part.text for part in found)
    )


def _part(stage: Stage, key: str, pressures: np.ndarray, span: Span | None) -> Tolerance:
    value, (si_unit, written) = setting(stage, key), stage.units(key)
    if written == "1":
        raise stage.refusal(
            'a bare number could be a fraction or a percentage; write it like "0.25 %"', key
        )
    if _OF_OUTPUT.search(f"1 {written}"):
        raise stage.refusal(_IN_PRESSURE, key)
    text = amount(value, si_unit, shown=written, digits=6)
    if key == "tolerance.reading":
        return Tolerance(value * abs(pressures), f"{text} of the pressure")
    if si_unit == "1":
        value *= needed(stage, span, "a tolerance of span").width
        text += " of span"
    return Tolerance(np.full(len(pressures), value), text)


def _of_class(stage: Stage, pressures: np.ndarray, marks: np.ndarray, span: Span) -> Tolerance:
    """With the pointer on a mark of the middle half, an error must not widen its own limit."""
    name, middle, outer = _CLASSES[stage.option("accuracy_class")]
    from_centre = abs((np.array([pressures, marks]) - span.low) / span.width - 0.5).min(axis=0)
    percentages = np.where(from_centre <= 0.25 + _ON_THE_MARK, middle, outer)
    text = f"{middle:g} % of span"
    if outer != middle:
        text += f" over the middle half of the scale, and {outer:g} % over the rest"
    is_class = stage.option("accuracy_class") in _EN_837
    return Tolerance(percentages / 100 * span.width, f"{text} ({name})", is_class)
