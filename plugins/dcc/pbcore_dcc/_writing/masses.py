"""The weights for which a balance's results hold, laid out as a mass laboratory does."""

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from pbcore import StageResult
from pbcore_dcc._writing.elements import dcc, name, own_type, words
from pbcore_dcc._writing.quantities import quantity, real

_TYPES = {"true mass": "mass_mass", "conventional mass": "conventionalMass"}


def weighed(stage: StageResult) -> Any:
    """The facts of the stage's instrument that has weights, unless that is its reference."""
    items = (each for each in stage.instruments if each.under_test or not each.role)
    return next((each for each in items if len(each.weights)), None)


def weights_result(stage: StageResult) -> Iterator[Element]:
    if (instrument := weighed(stage)) is None:
        return
    masses = instrument.weights.column("mass")
    kind = _TYPES.get(masses.heading)
    value_type = "basic_measuredValue" if kind else own_type("stated_value")
    pieces = (
        dcc("list", _piece(row, masses.heading.capitalize(), masses.unit, value_type))
        for row in instrument.weights
    )
    yield dcc(
        "result",
        name(f"Weights: {masses.heading}"),
        words("description", "The values that were used, as the weights' certificate has them."),
        dcc("data", pieces),
        refId="weights",
        refType=kind or own_type("weights_used"),
    )


def _piece(row: dict[str, Any], title: str, unit: str, kind: str) -> Iterator[Element]:
    yield quantity("Piece", words("noQuantity", row["piece"]), kind=own_type("piece"))
    yield quantity(title, real(row["mass"], unit, row["u"]), kind=kind)
    if row["density"]:
        density = real(row["density"], "kg/m^3", row.get("density_u", 0.0))
        yield quantity("Density", density, kind="density")
