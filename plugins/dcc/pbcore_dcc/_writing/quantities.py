"""Numbers in D-SI. They keep their digits, and `significantDigit` says where a page rounds them."""

import math
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element

import numpy as np

from pbcore import Estimate, Estimates, presentation
from pbcore_dcc._units import write_unit
from pbcore_dcc._writing.elements import Content, dcc, name, si


def number(value: float | None) -> str:
    return f"{value + 0.0:.15g}" if value is not None and math.isfinite(value) else "NaN"


def quantity(title: str, *contents: Content, kind: str = "") -> Element:
    return dcc("quantity", name(title), contents, refType=kind)


def real(value: float, unit: str, u: float | None = None) -> Element:
    """A number, with its standard uncertainty if it has one."""
    standard = si("standardMU", si("valueStandardMU", number(u)))
    uncertainty = None if u is None else si("measurementUncertaintyUnivariate", standard)
    return si("real", si("value", number(value)), si("unit", write_unit(unit)), uncertainty)


def reals(values: Iterable[float | None], unit: str) -> Element:
    texts = " ".join(map(number, values))
    return si("realListXMLList", si("valueXMLList", texts), si("unitXMLList", write_unit(unit)))


def estimate(own: Estimate) -> Element:
    own = own.in_si()
    element = real(own.value, own.unit)
    element.extend(_expanded("", [own.U_reported], [own.k], [own.coverage]))
    return element


def estimates(column: Estimates, unit: str) -> Element:
    least, most = column.coverages
    coverages = [least] if most - least < 5e-5 else [own.coverage for own in column]
    element = reals(column.value.tolist(), unit)
    element.extend(_expanded("XMLList", column.U_reported.tolist(), column.k.tolist(), coverages))
    return element


def _expanded(form: str, U: list[float], k: list[float], coverages: list[float]) -> list[Element]:
    """A coverage factor and a probability allow no exponent."""
    factors = [_decimal(max(own, 1.0), 9) for own in k]
    # D-SI has no factor below 1. Such an interval is widened, so that U/k stays u.
    U = [each * max(1.0, 1 / own) for each, own in zip(U, k, strict=True)]
    expanded = si(
        f"expandedMU{form}",
        si(f"valueExpandedMU{form}", " ".join(map(number, U))),
        si(f"coverageFactor{form}", " ".join(factors if len(set(factors)) > 1 else factors[:1])),
        si(f"coverageProbability{form}", " ".join(_decimal(own, 5) for own in coverages)),
    )
    places = " ".join(str(presentation.last_place(own)) for own in U) if all(U) else ""
    digits = [si(f"significantDigit{form}", places)] if places else []
    return [*digits, si(f"measurementUncertaintyUnivariate{form}", expanded)]


def _decimal(value: float, places: int) -> str:
    return np.format_float_positional(value, precision=places, trim="-")


def covariance(results: Mapping[str, Estimate]) -> Element:
    """The results together, with their covariance matrix and its ellipsoid."""
    together = [own.in_si() for own in results.values()]
    labelled = []
    for label, own in zip(results, together, strict=True):
        labelled.append(real(own.value, own.unit))
        labelled[-1].insert(0, si("label", label))
    columns = (si("column", (_covariance(row, column) for row in together)) for column in together)
    coverage = min(own.coverage for own in together)
    k = _ellipsoid_factor(len(together), min(own.dof for own in together), coverage)
    region = si(
        "ellipsoidalRegion",
        si("covarianceMatrix", columns),
        si("coverageFactor", _decimal(k, 4)),
        si("coverageProbability", _decimal(coverage, 5)),
    )
    return si("list", si("realList", labelled, region))


def _covariance(first: Estimate, second: Estimate) -> Element:
    """Where the CMC stands in place of U, the matrix has the u that goes with it."""
    value = math.prod(own.U_reported / own.k for own in (first, second)) * first.correlation(second)
    return si(
        "covariance", si("value", number(value)), si("unit", write_unit(first.unit, second.unit))
    )


def _ellipsoid_factor(count: int, dof: float, coverage: float) -> float:
    """k² = n F(n, ν), which becomes χ²(n) for many degrees of freedom."""
    from scipy.special import fdtri

    return max(math.sqrt(count * fdtri(count, min(dof, 1e7), coverage)), 1.0)
