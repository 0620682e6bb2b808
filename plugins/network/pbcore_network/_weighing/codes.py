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
OTHER_ORDER = Code(
    "other-order",
    "The readings of a weighing rise and fall in another order than the one that is stated.",
    "Correct `order`, or the order of the rows. For an order such as ABAB, give the differences.",
)
SHARED_VOLUME = Code(
    "shared-volume",
    "Pieces whose masses differ by more than 1 % have the same volume.",
    "Give each piece its own volume in a column `volume`, or give their `density` instead.",
)
CODES = (WEIGHINGS_DISAGREE, LARGE_DIFFERENCE, OTHER_ORDER, SHARED_VOLUME)
