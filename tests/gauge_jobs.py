"""Small gauge calibrations, for the tests of the calibration plugin. Pressures are in pascals."""

from helpers import job


def rows(pressures, readings, unit="Pa", **columns):
    """Points from the reference's pressures, the readings, and any further columns."""
    return [
        {"reference": {"reading": f"{float(pressure)!r} Pa"}, "reading": f"{float(shown)!r} {unit}"}
        | {key: cells[index] for key, cells in columns.items()}
        for index, (pressure, shown) in enumerate(zip(pressures, readings, strict=True))
    ]


def with_errors(pressures, errors, **columns):
    return rows(pressures, [p + e for p, e in zip(pressures, errors, strict=True)], **columns)


def calibration(points, u="10 Pa", built=None, name="g", mode="gauge", **keys):
    """The stage `name`, against a reference whose one error has this u."""
    terms = {"certificate": {"u": u}}
    built = built or job().instrument("r", model="reference-gauge", mode=mode, terms=terms)
    keys = {key: value for key, value in ({"resolution": "1 Pa"} | keys).items() if value}
    return built.stage(name, task="gauge", reference={"instrument": "r"}, points=points, **keys)


def in_sensor(pressure, cold=296.15, bore=4.6):
    """Takaishi and Sensui's formula as published, for nitrogen and a sensor at 45 °C."""
    x, mean = pressure * 760 / 101_325 * bore, (cold + 318.15) / 2
    terms = 1.2e6 / mean**2 * x**2 + 1e3 / mean * x + 14 / mean**0.5 * x**0.5
    return pressure * (terms + (318.15 / cold) ** 0.5) / (terms + 1)
