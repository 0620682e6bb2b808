"""The kinds of finding. A job accepts one by its name, and programs decide by that name alone."""

import attrs


@attrs.frozen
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
UNUSED_UNCERTAINTY = Code(
    "unused-uncertainty",
    "A stated uncertainty is in no budget, or another statement has taken its place.",
    "Refer to it where it belongs, or remove it.",
)
UNCLEAR_UNCERTAINTY = Code(
    "unclear-uncertainty",
    "An uncertainty is taken as a part of its value, where that is probably not what was meant.",
    "Write it with a unit.",
)
ASSUMED_CONDITION = Code(
    "assumed-condition",
    "The job does not say under which conditions a value holds, so the usual ones are assumed.",
    "State the key that the message names.",
)
BELOW_A_VACUUM = Code(
    "below-a-vacuum",
    "A pressure is lower than a perfect vacuum.",
    "Check its sign, its unit and the instrument's mode. Accept it for a difference of pressures.",
)
STANDARD_OUT_OF_DATE = Code(
    "standard-out-of-date",
    "A standard is used before its calibration, or after its due date.",
    "Check the dates. If they are right, give the reason as the stage's `departure`.",
)
OLD_CALIBRATION = Code(
    "old-calibration",
    "An instrument is used six years or more after its calibration. It has no due date, and U has "
    "nothing for its change since then.",
    "Give it a term named `stability` or `drift`, or state the date on which it is `due`.",
)
WRONG_CERTIFICATE = Code(
    "wrong-certificate",
    "A standard's certificate is for another serial number.",
    "Use this standard's certificate, or correct the serial number.",
)
SHARED_ERROR = Code(
    "shared-error",
    "Two things that are probably separate have one error, so a part of it may cancel.",
    "Declare each of them with its own uncertainty.",
)
ONE_OBJECT_TWO_ERRORS = Code(
    "one-object-two-errors",
    "A script passes one unnamed quantity to two keys, and each key has an error of its own.",
    "Give the quantity a name if it is one error. If it is two, make two quantities.",
)
ONE_NAME_TWO_ERRORS = Code(
    "one-name-two-errors",
    "A script combines results that rest on different quantities of one name, which are separate "
    "errors.",
    "If it is one error, name the uncertainty alone, and give each value beside it. If it is two, "
    "rename one.",
)
CANCELS_OVER_TIME = Code(
    "cancels-over-time",
    "A term is taken as the same error on dates far apart, so it cancels.",
    "Add `per_occasion = true` if it changes with time, and `per_occasion = false` if it lasts.",
)
COUNTED_TWICE = Code(
    "counted-twice",
    "A correction would be applied twice.",
    "State it in only one place, as the message says.",
)
NOT_CORRECTED = Code(
    "not-corrected",
    "A correction or a mass that the job states is not applied in this stage.",
    "Follow the message to apply it.",
)
UNCALIBRATED_PIECES = Code(
    "uncalibrated-pieces",
    "A load has pieces of which the balance's calibration says nothing.",
    "Calibrate loads that hold those pieces, or state their uncertainties.",
)
TWO_EQUATIONS = Code(
    "two-equations",
    "A plugin's balance has one equation for a cross-float and another for its pressure.",
    "Its author must write each effect once, in `weight`, `forces` or `loading`.",
)
DRAFT_SOURCE = Code(
    "draft-source",
    "A certificate that the job reads is a draft.",
    "Ask its lab for the certificate as it was issued.",
)
OLDER_RECORD = Code(
    "older-record",
    "A record was saved by an earlier release, and does not say all that matters for this use.",
    "Run its job again with `--save`.",
)
RECORD_DIFFERS = Code(
    "record-differs",
    "The job declares a standard differently from a record, and the recorded one is used.",
    "Run the record's job again, or say which one you mean with `based_on`.",
)
NEW_DECLARATION = Code(
    "new-declaration",
    "An input has changed since a record was saved, so it counts as a new, independent input.",
    "That is right after a recalibration. Otherwise, restore the earlier declaration.",
    doubt=False,
)
GIVEN_TWICE = Code(
    "given-twice",
    "A script gives one key in two ways, and only one of them is used.",
    "Give it once.",
)
PAIRED_BY_POSITION = Code(
    "paired-by-position",
    "A script's Series have one index in different orders, and are paired by their position.",
    "Pass a DataFrame of them, which pairs them by their index.",
)
REDUNDANT_KEY = Code(
    "redundant-key",
    "A key is not needed, and no result would change without it.",
    "Remove it.",
    doubt=False,
)
TARGET_MISSED = Code(
    "target-missed",
    "No load comes near a target without much trim. The pressure that is given is still right.",
    "Choose another target, or add smaller pieces.",
    doubt=False,
)
NO_READINGS = Code(
    "no-readings",
    "A stage has no result yet, because a table of readings is blank.",
    "Fill in the table, and run the job again.",
    doubt=False,
)
TEXT_ENCODING = Code(
    "text-encoding",
    "A file is not in UTF-8, so some of its letters may be read wrongly.",
    "Save it as UTF-8.",
    doubt=False,
)
LINEAR_LINK = Code(
    "linear-link",
    "Monte Carlo takes the model behind a record or a script's number as linear.",
    "If that model is far from linear, put its stage into this job.",
    doubt=False,
)
MONTE_CARLO_UNSETTLED = Code(
    "monte-carlo-unsettled",
    "Some of the figures of Monte Carlo do not settle. Those of the GUM are not affected.",
    "Use the intervals, or ask for fewer digits.",
    doubt=False,
)
PLUGIN_FAULT = Code(
    "plugin-fault",
    "An installed plugin cannot be used. This job did not need it.",
    "Mend the plugin, or uninstall it.",
    doubt=False,
)
ACCEPTS_NOTHING = Code(
    "accepts-nothing",
    "A stage accepts a kind of finding that it does not have.",
    "Correct the code, or remove the line.",
    doubt=False,
)
