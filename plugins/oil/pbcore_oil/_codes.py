"""The kinds of finding of a controlled-clearance balance."""

from pbcore.plugin import Code

GAP_CLOSED = Code(
    "gap-closed",
    "The jacket pressure is at or above the one that closes the gap, so the piston cannot float.",
    "Check `jacket_pressure`, `closure_pressure` and `closure_slope`, and their units.",
)
POSITIVE_DISTORTION = Code(
    "positive-distortion",
    "The `distortion` of a controlled-clearance balance is positive. It is that of the piston "
    "alone, which is negative for the usual materials.",
    "Check its sign, and that it is not the coefficient of the piston and the cylinder together.",
)
OUTLYING_FALL_RATE = Code(
    "outlying-fall-rate",
    "A fall rate lies far from the line through the others at its load.",
    "Check the fall rate and the jacket pressure of that row. Correct the row, or remove it.",
)

CODES = (GAP_CLOSED, POSITIVE_DISTORTION, OUTLYING_FALL_RATE)
