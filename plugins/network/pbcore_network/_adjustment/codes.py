"""The kinds of finding of an adjustment."""

from pbcore.plugin import Code

NOTHING_ADJUSTED = Code(
    "nothing-adjusted",
    "No quantity of an adjustment has two independent results, so nothing is tested.",
    "Give the results of one quantity the same name, or add another result.",
)
INCONSISTENT_RESULTS = Code(
    "inconsistent-results",
    "The results of an adjustment disagree by more than their uncertainties allow.",
    "Find the cause, or name the result under `exclude`.",
)
OUTSIDE_ALL_RESULTS = Code(
    "outside-all-results",
    "An adjusted value lies outside all of its results, because they are strongly correlated.",
    "Check that each result has all the uncertainty that is its own.",
)
SHARED_REFERENCE_VALUE = Code(
    "shared-reference-value",
    "One stated `reference_value` serves several quantities, whose results clearly differ.",
    "Give `reference_value` as a column, with the value of its own quantity in each row.",
)
CODES = (NOTHING_ADJUSTED, INCONSISTENT_RESULTS, OUTSIDE_ALL_RESULTS, SHARED_REFERENCE_VALUE)
