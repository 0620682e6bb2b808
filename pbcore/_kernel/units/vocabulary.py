"""The units that pbcore knows.

The list is closed on purpose. A general unit library reads "gr" as a grain, "mb" as a millibarn
and a bare number as an angle; here they are refused. The tests hold every factor to pint's.
"""

import itertools
import math

import attrs

Dimension = tuple[int, ...]
"""Powers of the `BASE_UNITS`. Those of the mole and the candela are left off where they are 0."""

BASE_UNITS = ("kg", "m", "s", "K", "A", "rad", "mol", "cd")
STANDARD_GRAVITY = 9.80665
ZERO_CELSIUS = 273.15
SENSES = {"g": "gauge", "a": "absolute"}


@attrs.frozen
class Unit:
    """A unit as it was written. `sense` is "gauge" for psig and "absolute" for psia.

    It `is_weight` if a mass was written for a force, as in kg/cm².
    """

    text: str
    factor: float
    dimension: Dimension
    offset: float = 0.0
    sense: str = ""
    is_weight: bool = False


def _dimension(
    kg: int = 0, m: int = 0, s: int = 0, K: int = 0, A: int = 0, rad: int = 0
) -> Dimension:
    return (kg, m, s, K, A, rad)


def multiplied(first: Dimension, second: Dimension, power: int = 1) -> Dimension:
    """The dimension of `first` times `second` to this power."""
    powers = [a + power * b for a, b in itertools.zip_longest(first, second, fillvalue=0)]
    while len(powers) > len(RATIO) and not powers[-1]:
        powers.pop()
    return tuple(powers)


RATIO = _dimension()
PRESSURE = _dimension(kg=1, m=-1, s=-2)
TEMPERATURE = _dimension(K=1)

_INCH = 0.0254
_POUND = 0.45359237
_MERCURY = {"": 13595.1, "@0C": 13595.1, "@60F": 13556.8}
_WATER = {"@4C": 999.972, "@60F": 999.001, "@20C": 998.207, "@68F": 998.207, "@conv": 1000.0}
_HEIGHTS = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": _INCH, "ft": 12 * _INCH}
_PSI = _POUND * STANDARD_GRAVITY / _INCH**2
_PREFIXES = {
    "p": 1e-12,
    "n": 1e-9,
    "µ": 1e-6,
    "m": 1e-3,
    "c": 1e-2,
    "d": 0.1,
    "h": 1e2,
    "k": 1e3,
    "M": 1e6,
    "G": 1e9,
}


def _prefixed(symbol: str, factor: float, prefixes: str) -> dict[str, float]:
    return {symbol: factor} | {prefix + symbol: factor * _PREFIXES[prefix] for prefix in prefixes}


def _columns(liquid: str, densities: dict[str, float]) -> dict[str, float]:
    return {
        length + liquid + temperature: height * density * STANDARD_GRAVITY
        for length, height in _HEIGHTS.items()
        for temperature, density in densities.items()
    }


_FACTORS: dict[Dimension, dict[str, float]] = {
    RATIO: {"%": 1e-2, "%rh": 1e-2, "ppm": 1e-6, "ppb": 1e-9, "count": 1.0, "counts": 1.0},
    _dimension(kg=1): _prefixed("g", 1e-3, "µmk") | {"lb": _POUND, "oz": _POUND / 16},
    _dimension(m=1): _prefixed("m", 1.0, "nµmcdk") | {"in": _INCH, "inch": _INCH, "ft": 12 * _INCH},
    _dimension(m=3): _prefixed("L", 1e-3, "µm") | {"cc": 1e-6},
    _dimension(s=1): _prefixed("s", 1.0, "µm")
    | {"min": 60.0, "h": 3600.0, "day": 86400.0, "year": 365.25 * 86400},
    _dimension(m=1, s=-2): _prefixed("Gal", 1e-2, "µm"),
    _dimension(kg=1, m=1, s=-2): _prefixed("N", 1.0, "µmk")
    | {
        "dyn": 1e-5,
        "kgf": STANDARD_GRAVITY,
        "kp": STANDARD_GRAVITY,
        "lbf": _POUND * STANDARD_GRAVITY,
    },
    PRESSURE: _prefixed("Pa", 1.0, "µmhkMG")
    | _prefixed("bar", 1e5, "µmcdk")
    | _prefixed("Torr", 101325 / 760, "m")
    | {"atm": 101325.0, "at": STANDARD_GRAVITY * 1e4}
    | {"psi": _PSI, "ksi": 1e3 * _PSI, "kpsi": 1e3 * _PSI, "psf": _PSI / 144}
    | _columns("Hg", _MERCURY)
    | _columns("H2O", _WATER),
    TEMPERATURE: _prefixed("K", 1.0, "m"),
    _dimension(A=1): _prefixed("A", 1.0, "µm"),
    _dimension(kg=1, m=2, s=-3, A=-1): _prefixed("V", 1.0, "µm"),
    _dimension(kg=1, m=2, s=-3, A=-2): _prefixed("ohm", 1.0, "mkM"),
    _dimension(s=-1): _prefixed("Hz", 1.0, "mkM"),
    _dimension(rad=1): _prefixed("rad", 1.0, "µm")
    | {"deg": math.pi / 180, "arcmin": math.pi / 180 / 60, "arcsec": math.pi / 180 / 3600},
}

_MOLE, _CANDELA = (*RATIO, 1), (*RATIO, 0, 1)
_LUMEN = multiplied(_CANDELA, _dimension(rad=2))
SPELT_OUT = {"C": "coulomb", "F": "farad", "H": "henry", "S": "siemens"}
"""Alone, these letters are taken for °C, °F, hours and seconds."""


def _spelt_out(symbol: str, prefixes: str) -> dict[str, float]:
    return {
        SPELT_OUT.get(name, name): size for name, size in _prefixed(symbol, 1, prefixes).items()
    }


_RARE_FACTORS: dict[Dimension, dict[str, float]] = {
    _MOLE: _prefixed("mol", 1.0, "µmk"),
    multiplied(_MOLE, _dimension(s=-1)): {"kat": 1.0},
    _CANDELA: {"cd": 1.0},
    _LUMEN: {"lm": 1.0},
    multiplied(_LUMEN, _dimension(m=-2)): {"lx": 1.0},
    _dimension(rad=2): {"sr": 1.0},
    _dimension(s=-1): {"Bq": 1.0},
    _dimension(m=2, s=-2): {"Gy": 1.0, "Sv": 1.0},
    _dimension(kg=1, m=2, s=-2): _prefixed("J", 1.0, "mk"),
    _dimension(kg=1, m=2, s=-3): _prefixed("W", 1.0, "µmk"),
    _dimension(kg=1, m=2, s=-2, A=-1): {"Wb": 1.0},
    _dimension(kg=1, s=-2, A=-1): _prefixed("T", 1.0, "µm"),
    _dimension(s=1, A=1): _spelt_out("C", "pnµm"),
    _dimension(kg=-1, m=-2, s=4, A=2): _spelt_out("F", "pnµm"),
    _dimension(kg=1, m=2, s=-2, A=-2): _spelt_out("H", "µm"),
    _dimension(kg=-1, m=-2, s=3, A=2): _spelt_out("S", ""),
}
"""The rest of the SI, for a lab's own models. These are known only in their exact case."""


def _units(factors_of: dict[Dimension, dict[str, float]]) -> dict[str, Unit]:
    return {
        symbol: Unit(symbol, factor, dimension)
        for dimension, factors in factors_of.items()
        for symbol, factor in factors.items()
    }


RARE_UNITS = _units(_RARE_FACTORS)
UNITS = _units(_FACTORS)
UNITS["degC"] = Unit("degC", 1.0, TEMPERATURE, ZERO_CELSIUS)
UNITS["degF"] = Unit("degF", 5 / 9, TEMPERATURE, ZERO_CELSIUS - 32 * 5 / 9)
UNITS |= {
    symbol + letter: Unit(symbol + letter, UNITS[symbol].factor, PRESSURE, sense=sense)
    for symbol in ("psi", "bar", "mbar", "Pa", "hPa", "kPa", "MPa")
    for letter, sense in SENSES.items()
}

KINDS = {
    "1": "a plain number",
    "kg": "a mass",
    "m": "a length",
    "m^2": "an area",
    "m^3": "a volume",
    "s": "a time",
    "K": "a temperature",
    "rad": "an angle",
    "Pa": "a pressure",
    "N": "a force",
    "A": "a current",
    "V": "a voltage",
    "ohm": "a resistance",
    "1/s": "a frequency",
    "J": "an energy",
    "W": "a power",
    "farad": "a capacitance",
    "kg/m^3": "a density",
    "m/s^2": "an acceleration",
    "N/m": "a surface tension",
    "m^3/s": "a flow",
    "1/K": "a coefficient per temperature",
    "1/Pa": "a coefficient per pressure",
    "1/Pa^2": "a coefficient per pressure squared",
}
"""The SI units that have a name of their own, and what each measures."""

CUSTOMARY = {
    "kg": ("kg", "g", "mg"),
    "m": ("m", "mm", "cm"),
    "m^2": ("mm^2", "cm^2", "m^2", "in^2"),
    "m^3": ("cm^3", "mm^3", "m^3"),
    "K": ("degC", "K", "degF"),
    "rad": ("deg", "arcmin", "mrad", "rad"),
    "Pa": ("kPa", "hPa", "Pa", "MPa", "GPa", "bar", "psi"),
    "kg/m^3": ("kg/m^3", "g/cm^3"),
    "m/s^2": ("m/s^2", "cm/s^2", "ft/s^2"),
    "N/m": ("N/m", "mN/m"),
    "m^3/s": ("L/min",),
    "1/s": ("Hz", "kHz"),
    "1/K": ("1/K", "ppm/K"),
    "1/Pa": ("ppm/MPa", "1/MPa", "1/Pa", "1/bar", "1/psi"),
    "1/Pa^2": ("ppm/MPa^2", "1/MPa^2", "1/Pa^2"),
}
"""For each SI unit, what labs write: the usual unit first, then those that it is confused with."""
