"""How the quantity that drifts acts on a pressure: as a factor, or as an offset."""

from pbcore.plugin import Code, HoldsFor, Option, Stage

KIND = Option(
    "kind",
    "Whether the pressure is proportional to the value, or the value adds to it",
    choices=("factor", "offset"),
    required=False,
)
OFFSET_OR_FACTOR = Code(
    "offset-or-factor",
    "The values of a drift could be an offset or a factor, and the stability depends on which.",
    'Add `kind = "offset"` or `kind = "factor"` to the stage.',
)
LONG_EXTRAPOLATION = Code(
    "long-extrapolation",
    "A trend is carried further into the future than its history is long.",
    "Calibrate the standard again, or choose an earlier date.",
)
CODES = (OFFSET_OR_FACTOR, LONG_EXTRAPOLATION)

_NEVER_FACTORS = ("K", "1/K", "1/Pa", "1/Pa^2")
_DEVIATIONS = ("ppm", "ppb", "%")
_STEADY = {"Pa": 1e-4, "kg": 1e-4}
"""A weight, or the pressure of a load, changes by less than this part. An offset may do so too."""
_UNSTEADY = 1e-2
"""No factor changes by this part."""
_LEAST_GENERATED = 1e3


def is_factor(stage: Stage, conditions: HoldsFor, value: float, change: float) -> bool:
    """As the stage says, or the results that it is given; else as the size of the change shows."""
    unit, shown = stage.units("value")
    if kind := stage.option("kind") or conditions.kind:
        if kind == "factor" and not value:
            raise stage.refusal('a factor is never zero; write "offset"', "kind")
        return kind == "factor"
    if unit in _NEVER_FACTORS or shown in _DEVIATIONS or change >= _UNSTEADY * abs(value):
        return False
    is_large = unit != "Pa" or abs(value) >= _LEAST_GENERATED
    if not is_large or change >= _STEADY.get(unit, _UNSTEADY) * abs(value):
        stage.warn(
            f'is taken as {"a factor" if is_large else "an offset"}; add kind = "factor" if the '
            'pressure is proportional to it, or kind = "offset" for an error, a zero or a tare',
            "value",
            code=OFFSET_OR_FACTOR,
        )
    return is_large
