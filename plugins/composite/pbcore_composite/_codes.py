"""The kinds of finding of a differential pair."""

from pbcore.plugin import Code

LARGE_ZERO = Code(
    "large-zero",
    "The two sides of a pair differ by over 0.1 % of the line pressure, though they are joined.",
    "Check the loads and the readings of the zeroing.",
)
ZERO_WITHOUT_SCATTER = Code(
    "zero-without-scatter",
    "A zeroing shows nothing of how the equilibria scatter, and the job does not state it.",
    "Repeat the equilibrium, or state the zeroing's repeatability.",
)

CODES = [LARGE_ZERO, ZERO_WITHOUT_SCATTER]
