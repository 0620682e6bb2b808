"""The kinds of finding that only an FPG8601 has."""

from pbcore.plugin import Code

REFERENCE_PRESSURE_OF_OTHER_MODE = Code(
    "fpg-reference-pressure",
    "An FPG8601's `reference_pressure` is a vacuum in gauge mode, or no vacuum in another mode.",
    "Correct the `mode`, or the `reference_pressure`.",
)
OUTSIDE_MAKERS_TEMPERATURES = Code(
    "fpg-temperature",
    "An FPG8601 is used outside 20 to 26 °C, for which its maker's uncertainties hold.",
    "Measure within that range, or add a term for the temperature.",
)
DRIFT_SINCE_ZEROING = Code(
    "fpg-drift-since-zeroing",
    "The temperature of an FPG8601's gas has changed by over 1 °C since it was zeroed.",
    "Zero it again, and give the `zero.` keys as columns.",
)
BELOW_5_PA = Code(
    "fpg-below-5-pa",
    "An FPG8601 is used below 5 Pa, where NIST found some outside their stated uncertainty.",
    "Check yours against another standard at these pressures, or add a term for them.",
)
SPAN_CHANGED = Code(
    "span-changed",
    "An FPG8601's internal calibration gave counts far from its usual ones.",
    "Check `span.counts`, and the instrument's `calibration_counts`.",
)

CODES = [
    SPAN_CHANGED,
    REFERENCE_PRESSURE_OF_OTHER_MODE,
    OUTSIDE_MAKERS_TEMPERATURES,
    DRIFT_SINCE_ZEROING,
    BELOW_5_PA,
]
