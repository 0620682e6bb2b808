"""The kinds of finding. A job accepts one by its name, and programs decide by that name alone."""

import attrs

from pbcore._kernel.classes import frozen


@frozen
class Code:
    """A kind of finding. Its `name` is stable; `cause` and `cure` are sentences for the manual.

    It is a `doubt` if a number or a statement may be wrong, and else mere advice.
    """

    name: str
    cause: str
    cure: str
    doubt: bool = attrs.field(default=True, kw_only=True)


PLUGIN_WARNING = Code(
    "plugin-warning",
    "A plugin warns of something, and gives it no code of its own.",
    "Do what the message says.",
)
NO_EFFECT = Code(
    "no-effect",
    "A key is stated, but no result depends on it. It was probably meant to change something.",
    "Add what the message names, or remove the key.",
)
OUTSIDE_CALIBRATED_RANGE = Code(
    "outside-calibrated-range",
    "An instrument or a sensor is used beyond the values at which it was calibrated.",
    "Use a standard that covers the point, or leave the point out.",
)
OTHER_CONDITIONS = Code(
    "other-conditions",
    "A result is used under other conditions than those for which it holds, such as another "
    "temperature, gravity, mode, medium or pressure.",
    "Work the result out for the conditions of its use, or add a term for the difference.",
)
OUTSIDE_FORMULA = Code(
    "outside-formula",
    "A formula is used beyond the range for which it was made.",
    "State the quantity itself, or use a formula that holds there.",
)
IMPLAUSIBLE_VALUE = Code(
    "implausible-value",
    "A value is possible but very unusual. Most often its unit is wrong.",
    "Check the value and its unit.",
)
MISSING_UNCERTAINTY = Code(
    "missing-uncertainty",
    "Something that is never exact has no uncertainty, so U is too small.",
    "State the uncertainty under the key that the message names.",
)
SINGLE_READING = Code(
    "single-reading",
    "A point has only one reading, which shows nothing of the scatter.",
    "Repeat the reading, or state the repeatability.",
)
