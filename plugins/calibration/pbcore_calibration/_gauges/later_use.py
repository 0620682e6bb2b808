"""What a gauge's calibration hands on to the stages that measure with it."""

import math

import attrs
import numpy as np

from pbcore.plugin import Calibration, HoldsFor, NewInstrument
from pbcore_calibration._gauges.calibrated_gauge import CalibratedGauge
from pbcore_calibration._gauges.characteristic import PARAMETERS
from pbcore_calibration._gauges.comparison import Comparison
from pbcore_calibration._gauges.fitted_curve import FittedCurve
from pbcore_calibration._gauges.heated_sensor import HANDED_ON, is_absolute
from pbcore_calibration._gauges.heating import DIAMETER, HOT
from pbcore_calibration._gauges.series_figures import pooled_variance
from pbcore_calibration._gauges.spreads import FULL_WIDTH

_Inputs = dict[str, str | float | list[str] | list[float]]


def conditions_of(comparison: Comparison) -> dict[str, HoldsFor]:
    """By name, what each result holds for."""
    series = comparison.series
    ways = {
        series.rising[index] for index, level in series.level_of.items() if level != series.rest
    }
    found = HoldsFor(
        mode=comparison.stage.side("reference").mode.removesuffix("-by-barometer"),
        pressures=(float(series.nominals[0]), float(series.nominals[-1])),
        direction="" if len(ways) != 1 else "up" if ways.pop() else "down",
    )
    offset, factor = (attrs.evolve(found, kind=kind) for kind in ("offset", "factor"))
    if comparison.observations.sensor:  # Its errors are against the pressure in its sensor.
        offset = attrs.evolve(offset, found_with=(HOT, DIAMETER))
    return {
        "error": offset,
        "offset": offset,
        "sensitivity": factor,
        "transmission": factor,
        "curvature": found,
    }


def calibration_of(comparison: Comparison) -> Calibration | None:
    """None where the readings cannot be turned back into pressures."""
    stage, indicator, nominals = comparison.stage, comparison.indicator, comparison.series.nominals
    indications = comparison.means(comparison.readings)
    inputs: _Inputs = {"calibrated.low": nominals[0], "calibrated.high": nominals[-1]}
    if comparison.curve:
        inputs |= _by_curve(comparison, comparison.curve)
    elif indicator.is_transducer and len(nominals) == 2:
        inputs |= {"offset": "offset", "sensitivity": "sensitivity"}
    elif not indicator.is_transducer and len(nominals) > 1 and np.all(np.diff(indications) > 0):
        inputs |= _by_errors(comparison, indications)
    else:
        return None
    if "errors" not in inputs and (loops := _unread_loops(comparison))[1:-1].all() and loops.any():
        _offer_other_direction(comparison, loops.max())
    if comparison.subtracts_zero:
        inputs["zeroed_to"] = indicator.nominal.offset if indicator.nominal else 0.0
        stage.offer_term("zero_in_use", _rounding(comparison), 0.0, per_occasion=True)
        inputs["zero_rounding"] = "zero_in_use"
    stage.offer_term("resolution_in_use", _rounding(comparison), 0.0, rounding=True)
    options = {
        "kind": indicator.unit,
        "as_found": comparison.observations.state == "as-found",
        "two_points": len(nominals) == 2,
    }
    if sensor := comparison.observations.sensor:
        inputs |= {**HANDED_ON, "calibrated.gas_temperature": sensor.gas_temperature}
        options["calibrated.gas"] = sensor.gas
    if stage.side("reference").mode == "absolute-differential":
        options["calibrated.differential"] = True
    mode = "absolute" if is_absolute(stage) else "gauge"
    instrument = NewInstrument(CalibratedGauge(), mode, options, stage.option("serial") or "")
    terms = [name for name in stage.terms if name not in inputs.values()]
    return Calibration(instrument, inputs, terms)


def _by_errors(comparison: Comparison, indications: np.ndarray) -> _Inputs:
    variance, dof = pooled_variance(comparison.series, comparison.errors, by_direction=True)
    _offer_scatter(comparison, variance, dof)
    inputs: _Inputs = {
        "indications": indications.tolist(),
        "errors": [f"points.{level}.error" for level in range(len(indications))],
    }
    if loop := comparison.spreads.counted["hysteresis"].max():
        comparison.stage.offer_term("hysteresis_in_use", loop / FULL_WIDTH, 0.0)
        inputs["loop"] = "hysteresis_in_use"
    if (loops := _unread_loops(comparison)).any():
        _offer_other_direction(comparison, loops.max())
        inputs |= {"one_way": "other_direction", "one_way_at": (loops / loops.max()).tolist()}
    if (bends := _bends(comparison, indications)).any():
        comparison.stage.offer_term("bend_in_use", 2 * bends.max() / FULL_WIDTH, 0.0)
        inputs |= {"bend": "bend_in_use", "bend_at": (bends / bends.max()).tolist()}
    return inputs


def _unread_loops(comparison: Comparison) -> np.ndarray:
    """The hysteresis at the points that were read in one direction only, and else zero."""
    spreads = comparison.spreads
    is_one_way = np.isnan(spreads.shown["hysteresis"])
    if not is_one_way.all():  # A series turns at the ends.
        is_one_way[[0, -1]] = False
    return np.asarray(spreads.counted["hysteresis"] * is_one_way)


def _offer_other_direction(comparison: Comparison, loop: float) -> None:
    """An error that was read one way lies at the edge of its loop, half of it from the middle."""
    comparison.stage.offer_term("other_direction", loop / 2, 0.0)


def _bends(comparison: Comparison, indications: np.ndarray) -> np.ndarray:
    """Halfway between each two points, how far a parabola through them and a neighbour is off the
    straight line. Zero where the U of their errors covers that."""
    if len(indications) < 3:
        return np.zeros(1)
    widths = np.diff(indications)
    slopes = np.diff(comparison.means(comparison.errors)) / widths
    curvatures = np.pad(abs(np.diff(slopes)) / (widths[1:] + widths[:-1]), 1)
    bends = np.maximum(curvatures[1:], curvatures[:-1]) * widths**2 / 4
    u = np.linalg.norm(list(comparison.spreads.counted.values()), axis=0) / FULL_WIDTH
    stage, rows = comparison.stage, comparison.series.first_rows
    if bends.max() > 2 * u.min():
        u = np.hypot(u, stage.uncertainties_of(stage.side("reference"), rows))
    return np.asarray(bends * (bends > u[1:] + u[:-1]))


def _by_curve(comparison: Comparison, curve: FittedCurve) -> _Inputs:
    """A new reading lies as far off the curve as the old ones do.

    What repeats at a pressure is a misfit of the curve, and no number of readings lessens it.
    """
    series, count = comparison.series, len(curve.fit.parameters)
    slope = curve.plain.slope(curve.plain.centre)
    whole = (curve.fit.scatter / slope) ** 2
    residuals = (comparison.readings - curve.plain.reading(comparison.pressures)) / slope
    repeated, dof = pooled_variance(series, residuals, by_direction=False)
    known = sum((widths.max() / FULL_WIDTH) ** 2 for widths in comparison.spreads.known.values())
    if known > min(repeated, whole) - _rounding(comparison) ** 2 and known:
        comparison.stage.offer_term("scatter_in_use", math.sqrt(known), 0.0, per_point=True)
    else:
        _offer_scatter(comparison, min(repeated, whole), dof)
    misfit = whole - max(repeated, _rounding(comparison) ** 2)
    if misfit > 0:
        dof = max(len(series.levels) - count, 1)
        comparison.stage.offer_term("misfit", math.sqrt(misfit), 0.0, dof=dof)
    return {name: name for name in PARAMETERS[:count]}


def _offer_scatter(comparison: Comparison, variance: float, dof: int) -> None:
    """The scatter of repeated readings, beyond what their rounding explains."""
    excess = variance - _rounding(comparison) ** 2
    if excess > 0:
        comparison.stage.offer_term(
            "scatter_in_use", math.sqrt(excess), 0.0, dof=dof, per_point=True
        )


def _rounding(comparison: Comparison) -> float:
    return float(comparison.spreads.counted["resolution"].max()) / FULL_WIDTH
