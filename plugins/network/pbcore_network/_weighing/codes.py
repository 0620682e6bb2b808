"""The kinds of finding of a weighing."""

from pbcore.plugin import Code

WEIGHINGS_DISAGREE = Code(
    "weighings-disagree",
    "The weighings of one piece differ by more than 1 mg and by more than 100 ppm.",
    "Check the name of the piece, the standards and the difference in each row.",
)
LARGE_DIFFERENCE = Code(
    "large-difference",
    "A piece differs from its standards by more than a tenth of their mass.",
    "Check the unit of the difference, and that the load names all the standards.",
)
CODES = (WEIGHINGS_DISAGREE, LARGE_DIFFERENCE)
