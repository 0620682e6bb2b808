"""The kinds of finding of an area from dimensions."""

from pbcore.plugin import Code

WIDE_GAP = Code(
    "wide-gap",
    "The gap between the piston and its bore is wider than 50 µm.",
    "Check the keys of radii and diameters. A groove or a chamfer may be accepted.",
)
UNUSED_RADIUS = Code(
    "unused-radius",
    "A row has no radius, or one surface was measured further than the other.",
    "Add the missing radii, or remove the rows that lie outside the gap.",
)
REPEATED_RADIUS = Code(
    "repeated-radius",
    "One position of one generatrix has radii that differ. U lacks their scatter.",
    "State the scatter as a component, or give each line a name of its own.",
)
SHORT_GENERATRIX = Code(
    "short-generatrix",
    "A generatrix covers only a part of the gap. Where it ends, the mean profile has a step that "
    "the surface does not have.",
    "Measure it over the whole length, or remove its rows.",
)
UNCERTAIN_GAP = Code(
    "uncertain-gap",
    "The gap is under twice its U, so the area is far from linear in the radii.",
    "Check U by Monte Carlo.",
)
NO_POSITIONS = Code(
    "no-positions",
    "Several radii or diameters have no position, so the gap is taken as straight.",
    "Add the column `position`. Sizes that were measured at one height may be accepted.",
)

CODES = [NO_POSITIONS, WIDE_GAP, UNUSED_RADIUS, REPEATED_RADIUS, SHORT_GENERATRIX, UNCERTAIN_GAP]
