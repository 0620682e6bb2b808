"""The difference of two instruments."""

from collections.abc import Iterator, Mapping

from pbcore.maths import Number
from pbcore.plugin import OTHER_CONDITIONS, Caution, Input, Instrument, Role, Setup, Values

_SAME_LINE = 0.02
_LEAST_CHANGE = 1000.0
"""In Pa. It lets a zero at the atmosphere serve too."""


class Differential(Instrument):
    """The pressure of one instrument minus that of another. Its reference level is `high`'s."""

    name = "differential"
    roles = (Role("high", vents=True), Role("low", vents=True))
    modes = ("gauge", "absolute-differential")
    equation = (
        "p = p_high(h) − p_low(h + d) − p₀\n"
        "with h the head, d the height of the low side's reference level above the high side's, "
        "and p₀ the difference that was found with both at the line pressure."
    )
    inputs = (
        Input(
            "low_height",
            "m",
            "Height of the reference level of `low` above that of `high`",
            range=(-100, 100),
            default=0.0,
        ),
        Input(
            "zero",
            "Pa",
            "High minus low with both at the line pressure, as the task `zeroing` finds it",
            range=(-1e7, 1e7),
            default=0.0,
        ),
        Input(
            "line_pressure",
            "Pa",
            "The pressure at which `zero` was found",
            range=(-2e5, 2e9),
            required=False,
            exact=True,
        ),
    )

    def pressure(self, x: Values) -> Number:
        return x.high.pressure(x.head) - line_pressure(x) - x.zero

    def check(self, setup: Setup) -> None:
        high, low = setup.part("high").stated_mode, setup.part("low").stated_mode
        if high and low and _is_absolute(high) != _is_absolute(low):
            setup.refuse(
                "low",
                f"is in {low} mode, and the high side in {high} mode, so their difference would "
                "hold the atmosphere; give both one mode",
            )

    def review(self, x: Values, pressure: Number) -> Iterator[Caution]:
        if x.has("line_pressure"):
            yield Caution(
                abs(line_pressure(x) - x.line_pressure) > line_tolerance(x.line_pressure),
                f"the pair was zeroed at a line pressure of {x.line_pressure:.6g} Pa, and the low "
                "side is at another here, so U lacks the change of the zero; zero it there",
                code=OTHER_CONDITIONS,
            )

    def details(self, x: Values) -> Mapping[str, tuple[Number, str]]:
        return {"line_pressure": (line_pressure(x), "Pa")}


def line_pressure(x: Values) -> Number:
    """The low side's pressure, where the difference is wanted."""
    return x.low.pressure(x.head + x.low_height)


def line_tolerance(line: float) -> float:
    """How far the line pressure may move, and a zero still serve."""
    return max(_SAME_LINE * abs(line), _LEAST_CHANGE)


def _is_absolute(mode: str) -> bool:
    return mode in ("absolute", "absolute-by-barometer")
