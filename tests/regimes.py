"""Simulated calibrations with a known truth, in the ways that real data differ from the model.

Each regime takes the `Draws` of a trial, and gives estimates together with their true values.
"""

import datetime
import functools

import numpy as np
from scipy.linalg import null_space
from simulation import GRAVITY, Balance, cross_float, new_job, series

PPM = 1e-6
TEST = Balance(40e-6)


def _reference(job, random, u):
    """A reference gauge, and the factor by which it truly reads wrong."""
    terms = {"certificate": {"u": f"{u / PPM} ppm"}}
    job.instrument("a", model="reference-gauge", mode="gauge", terms=terms)
    return 1 + random.unseen(u)


def _points(readings, loads):
    return [
        {"reference": {"reading": f"{float(reading)!r} Pa"}, "test": load}
        for reading, load in zip(readings, loads, strict=True)
    ]


def _scatter(pressures, count, ppm, pascals, series_ppm):
    """The covariance of readings in `count` series, each of which has a relative offset."""
    series = np.arange(len(pressures)) * count // len(pressures)
    shared = np.outer(pressures, pressures) * np.equal.outer(series, series)
    return np.diag((ppm * PPM * pressures) ** 2 + pascals**2) + (series_ppm * PPM) ** 2 * shared


def area(random, *, ppm=0.0, pascals=0.0, series_ppm=0.0, count=3, test=TEST, stated=None, **keys):
    """Series of six pressures from 2 to 10 MPa, against a reference of u = 2 ppm."""
    job, pressures = test.declare(new_job(), "b", **stated or {}), series(count)
    scale = _reference(job, random, 2 * PPM)
    # What the fit always takes up, as a tare, an area or a distortion, leaves no residual.
    powers = [0] * bool(test.unweighed) + [1] + [2] * (not stated)
    scatter = _scatter(pressures, count, ppm, pascals, series_ppm)
    readings = pressures * scale + random.vector(scatter, (pressures[:, None] / 1e7) ** powers)
    keys |= {"task": "characterise", "fit": None} if "find" in keys else {}
    cross_float(job, "c", "a", "b", _points(readings, map(test.load, pressures.tolist())), **keys)
    use = [test.load(pressure) for pressure in (2e6, 10e6)]
    job.stage("use", task="pressure", instrument="@stages.c", temperature="20 degC", points=use)
    result = job.run()
    found = [result["c"].results["area"], *result["use"].points["pressure"]]
    return list(zip(found, [test.area, 2e6, 10e6], strict=True)), result.findings


def method_a(random, *, loads, use, pieces_ppm=100.0, ppm=3.0, series_ppm=0.0, count=3, u_ppm=10):
    """Five pieces marked 2 MPa, each off by its own amount."""
    marks = dict.fromkeys("abcde", "2 MPa")
    left_open = null_space([[float(name in load) for name in marks] for load in loads.split()])
    errors = 50 + random.vector(pieces_ppm**2 * np.eye(len(marks)), left_open)
    true = dict(zip(marks, (2e6 * (1 + errors * PPM)).tolist(), strict=True))
    job = new_job().weights(
        "m", basis="pressure", gravity=f"{GRAVITY} m/s^2", density="7900 kg/m^3", pieces=marks
    )
    tester = {"reference_temperature": "20 degC", "expansion": "9e-6 1/K"}
    job.instrument("b", model="oil-balance", weights="m", **tester)
    scale, loads = _reference(job, random, u_ppm * PPM), loads.split() * count
    pressures = np.array([sum(map(true.get, load)) for load in loads])
    scatter = _scatter(pressures, count, ppm, 0.0, series_ppm)
    readings = pressures * scale + random.vector(scatter, pressures[:, None])
    points = _points(readings, [{"load": list(load)} for load in loads])
    cross_float(job, "c", "a", "b", points, method="pressure", fit=None)
    used = [{"load": list(load)} for load in use.split()]
    job.stage("use", task="pressure", instrument="@stages.c", temperature="20 degC", points=used)
    result = job.run()
    truths = [sum(map(true.get, load)) for load in use.split()]
    return list(zip(result["use"].points["pressure"], truths, strict=True)), result.findings


def drift(random, *, count, rate=0.0):
    """An area that lies 3 ppm off its trend each year. The next year uses the last calibration."""
    off_trend = [*random.normal(0, 3, count), random.unseen(3)]
    areas = 40e-6 * (1 + (rate * np.arange(count + 1) + off_trend) * PPM)
    dates = [datetime.date(2010 + year, 1, 1) for year in range(count + 1)]
    *history, (at, truth) = zip(dates, areas.tolist(), strict=True)
    points = [{"date": date, "value": f"{value!r} m^2"} for date, value in history]
    job, balance = new_job().stage("d", task="drift", points=points, at=at), Balance(truth, 0.0)
    balance.declare(job, "b", area=points[-1]["value"], terms={"drift": "@stages.d.stability"})
    job.stage("use", task="pressure", instrument="b", temperature="20 degC", **balance.load(5e6))
    result = job.run()
    return [(result["use"].points[0]["pressure"], 5e6)], result.findings


def gauge(random, *, noise):
    """Two cycles of a gauge that shows steps of 100 Pa, and reads 0.05 % high."""
    job = new_job()
    scale, steps = _reference(job, random, 20 * PPM), np.arange(6) * 2e5
    pressures = np.tile([*steps, *steps[::-1]], 2)
    offset = random.uniform(-50, 50)
    shown = np.round(pressures * 1.0005 + offset + random.normal(0, noise, len(pressures)), -2)
    points = [
        {"reference": {"reading": f"{true * scale!r} Pa"}, "reading": f"{reading} Pa"}
        for true, reading in zip(pressures.tolist(), shown.tolist(), strict=True)
    ]
    keys = {"reference": {"instrument": "a"}, "resolution": "100 Pa"}
    result = job.stage("g", task="gauge", points=points, **keys).run()
    errors = result["g"].points["error"]
    return [(errors[n], 5e-4 * steps[n] + offset) for n in (1, 5)], result.findings


def gauge_chain(random, *, noise, bow=0.0, **keys):
    """A balance calibrates a 4 to 20 mA transducer, which calibrates a gauge, which is then used.

    Both scatter by `noise` pascals. The transducer lies off its line by `bow` pascals at mid-scale.
    """
    balance = Balance(40e-6 * (1 + random.unseen(10 * PPM)))
    job = TEST.declare(new_job(), "b", **TEST.certificate("10 ppm"))
    steps = np.linspace(2e6, 10e6, 5)
    cycles = np.tile([*steps, *steps[::-1]], 2)
    gain, offset = 1.6e-6 * (1 + random.normal(0, 1e-3)), random.uniform(-500, 500)

    def milliamperes(true, error):
        felt = true + bow * (1 - ((true - 6e6) / 4e6) ** 2) + error
        return f"{4 + gain * felt:.5f} mA"

    def shown(true, error):
        return f"{round(true * 1.0005 + offset + error, -1)} Pa"

    scatter = functools.partial(random.normal, 0, noise)
    loaded = [
        {"reference": balance.load(true), "reading": milliamperes(true, scatter())}
        for true in cycles.tolist()
    ]
    reference = {"instrument": "b", "temperature": "20 degC"}
    job.stage("t", task="gauge", reference=reference, resolution="0.01 uA", points=loaded, **keys)
    compared = [
        {
            "reference": {"reading": milliamperes(true, scatter())},
            "reading": shown(true, scatter()),
            "nominal": f"{true} Pa",
        }
        for true in cycles.tolist()
    ]
    reference = {"instrument": "@stages.t"}
    job.stage("g", task="gauge", reference=reference, resolution="10 Pa", points=compared)
    # A later reading that scatters is a steady reading of another pressure.
    later = 7e6 + random.uniform(-5, 5)
    job.stage("by_t", task="pressure", instrument="@stages.t", reading=milliamperes(7e6, 0.0))
    job.stage("by_g", task="pressure", instrument="@stages.g", reading=shown(later, 0.0))
    result = job.run()
    found = [result[stage].points[0]["pressure"] for stage in ("by_t", "by_g")]
    found.insert(1, result["g"].points[2]["error"])
    truths = [7e6 + random.unseen(noise), 5e-4 * 6e6 + offset, later + random.unseen(noise)]
    return list(zip(found, truths, strict=True)), result.findings


def log(random):
    """Five readings of one pressure, which scatter by more than the gauge's certificate."""
    job = new_job()
    readings = 1e6 * _reference(job, random, 2 * PPM) + random.vector(
        400 * np.eye(5), np.ones((5, 1))
    )
    points = [{"reading": f"{reading!r} Pa", "point": "1"} for reading in readings.tolist()]
    result = job.stage("use", task="pressure", instrument="a", points=points).run()
    return [(result["use"].points[0]["pressure"], 1e6)], result.findings


_UNWEIGHED = {"method": "delta-p", "test": Balance(40e-6, unweighed=0.5)}
_STACKED = "a ab abc abcd abcde"
_CHARACTERISED = {"find": ["area", "distortion"]}
_DIFFERING = {"ppm": 1, "series_ppm": 6}
_TABLE = {"loads": _STACKED, "use": "a abcde bd", "u_ppm": 2}
REGIMES = {
    name: functools.partial(regime, **keys)
    for name, regime, keys in [
        ("Method B, linear, 10 ppm", area, {"ppm": 10}),
        ("`auto`, λ = 1 ppm/MPa, 10 ppm", area, {"ppm": 10, "fit": "auto"}),
        ("`auto`, λ = 1 ppm/MPa, 1 ppm", area, {"ppm": 1, "fit": "auto"}),
        (
            "`auto`, λ stated, 10 ppm",
            area,
            {"ppm": 10, "fit": "auto", "stated": {"distortion": "1 ppm/MPa"}},
        ),
        ("Method B, 50 Pa, `absolute`", area, {"pascals": 50, "scatter": "absolute"}),
        ("Method B, 50 Pa, `both`", area, {"pascals": 50, "scatter": "both"}),
        ("Method B, 30 Pa and 6 ppm, `both`", area, {"pascals": 30, "ppm": 6, "scatter": "both"}),
        ("Δp, 50 Pa", area, {"pascals": 50, **_UNWEIGHED}),
        ("Δp, 10 ppm, `relative`", area, {"ppm": 10, "scatter": "relative", **_UNWEIGHED}),
        ("Method A, calibrated loads", method_a, {"loads": _STACKED, "use": "a abcde"}),
        ("Method A, other loads of known pieces", method_a, {"loads": _STACKED, "use": "e bd"}),
        ("Method A, pieces left open", method_a, {"loads": "a abc abcde", "use": "e ab"}),
        ("Method A, a piece never loaded", method_a, {"loads": "a ab abc abcd", "use": "e"}),
        ("Method B, 3 series that differ", area, _DIFFERING),
        ("Method B, 6 series that differ", area, _DIFFERING | {"count": 6}),
        ("Method A, 3 series that differ", method_a, _DIFFERING | _TABLE),
        ("Method A, 6 series that differ", method_a, _DIFFERING | _TABLE | {"count": 6}),
        ("`characterise`, 10 ppm", area, {"ppm": 10, **_CHARACTERISED}),
        ("`characterise`, 6 series that differ", area, _DIFFERING | _CHARACTERISED | {"count": 6}),
        ("Drift from 3 calibrations", drift, {"count": 3}),
        ("Drift from 8 calibrations", drift, {"count": 8}),
        ("Drift from 3, 10 ppm a year", drift, {"count": 3, "rate": 10}),
        ("Drift from 8, 10 ppm a year", drift, {"count": 8, "rate": 10}),
        ("Gauge, steady readings", gauge, {"noise": 0}),
        ("Gauge, readings that scatter", gauge, {"noise": 200}),
        ("Gauge chain, 5 Pa", gauge_chain, {"noise": 5}),
        ("Gauge chain, 100 Pa", gauge_chain, {"noise": 100}),
        (
            "Gauge chain, 30 Pa, a bow, `quadratic`",
            gauge_chain,
            {"noise": 30, "bow": 2000, "fit": "quadratic"},
        ),
        ("A log of five readings", log, {}),
    ]
}
MISSTATED = {
    "Method B, 50 Pa, taken as `relative`": functools.partial(area, pascals=50),
    "Δp, 10 ppm, taken as `absolute`": functools.partial(area, ppm=10, **_UNWEIGHED),
    "Gauge chain, 30 Pa, a bow, `linear`": functools.partial(gauge_chain, noise=30, bow=2000),
    "`auto`, λ₂ = 0.3 ppm/MPa², 10 ppm": functools.partial(
        area, ppm=10, fit="auto", test=Balance(40e-6, distortion2=3e-19)
    ),
}
"""Regimes in which the job says what is not so, and U cannot be expected to cover."""
