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
_STEADY, _UNSTEADY = 1e-4, 1e-2
"""A standard's area, mass or pressure changes by less than the first part; never by the second."""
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
    if unit != "Pa":
        return True
    is_large = abs(value) >= _LEAST_GENERATED
    if not (is_large and change < _STEADY * abs(value)):
        stage.warn(
            f"is taken as {'a pressure that a load generates' if is_large else 'an offset'}; add "
            'kind = "factor" for a load\'s pressure, or kind = "offset" for an error or a zero',
            "value",
            code=OFFSET_OR_FACTOR,
        )
    return is_large
