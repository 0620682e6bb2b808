"""The profile of a gap and the pressure along it, as a table and as plots."""

from collections.abc import Sequence

import attrs
import numpy as np

from pbcore import StageResult, Table
from pbcore.plugin import Axis, Column, Curve, HoldsFor, Plot
from pbcore_network._dimensions.gap_flow import Flow, Station

_ALONG = Axis("Position from the high-pressure end", "m", "mm")
_DIGITS_OF = 1e-8
"""Radii are shown as if this were their uncertainty: to the nanometre."""


def millimetres(length: float) -> str:
    return f"{length * 1e3:.6g} mm"


def _kilopascals(pressure: float, digits: int = 6) -> str:
    return f"{float(f'{pressure / 1e3:.{digits}g}'):g} kPa"


def describe_straight_gap(result: StageResult, conditions: HoldsFor) -> StageResult:
    note = (
        f"The area is π r R, at {conditions.reference} and without distortion. The gap is taken "
        "as straight, so the stated uncertainties must cover the form of the parts."
    )
    return attrs.evolve(result, shown={"narrowest_gap": "µm"}, notes=[note])


def describe_profile(
    result: StageResult, stations: Sequence[Station], flow: Flow, conditions: HoldsFor
) -> StageResult:
    x, piston, bore = np.array([attrs.astuple(station) for station in stations]).T
    pressures = np.array(flow.pressures(stations))
    pressure = (
        Column("pressure", pressures, "Pa", like=1e-3 * flow.inlet)
        if flow.is_gas
        else Column("pressure", pressures, "1", heading="pressure/applied", shown="%", like=0.01)
    )
    columns = [
        Column("position", x, "m", shown="mm", like=1e-4),
        Column("piston_radius", piston, "m", shown="mm", like=_DIGITS_OF),
        Column("cylinder_radius", bore, "m", shown="mm", like=_DIGITS_OF),
        Column("gap", bore - piston, "m", shown="µm", like=_DIGITS_OF),
        pressure,
    ]
    base = round(float(piston.mean()), 6)
    profile = Plot(
        "Profile of the gap",
        _ALONG,
        Axis(f"Radius − {millimetres(base)}", "m", "µm"),
        [Curve("Bore", x, bore - base, "line"), Curve("Piston", x, piston - base, "line")],
    )
    fall = Plot(
        "Pressure along the gap",
        _ALONG,
        Axis((pressure.heading or "pressure").capitalize(), pressure.unit, pressure.shown),
        [Curve("Pressure", x, pressures, "line")],
    )
    medium = "liquid"
    if flow.is_gas:
        medium = f"gas from {_kilopascals(flow.inlet)} to {_kilopascals(flow.outlet)} absolute"
    notes = [
        f"The area is for a {medium}, at {conditions.reference} and without distortion. The gap "
        f"runs from {millimetres(x[0])} to {millimetres(x[-1])}."
    ]
    if conditions.pressures:
        low, high = (_kilopascals(end, 3) for end in conditions.pressures)
        notes.append(
            "It holds, within about a third of its standard uncertainty, for a balance that "
            f"generates from {low} to {high}."
        )
    return attrs.evolve(
        result,
        tables={"profile": Table("Mean profile", columns)},
        shown={"narrowest_gap": "µm"},
        notes=notes,
        plots=[profile, fall],
    )
