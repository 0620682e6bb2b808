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


def estimate(result: Estimate) -> Element:
    result = result.in_si()
    element = real(result.value, result.unit)
    element.extend(_expanded("", [result.U_reported], [result.k], [result.coverage]))
    return element


def estimates(column: Estimates, unit: str) -> Element:
    least, most = column.coverages
    coverages = [least] if most - least < 5e-5 else [cell.coverage for cell in column]
    element = reals(column.value.tolist(), unit)
    element.extend(_expanded("XMLList", column.U_reported.tolist(), column.k.tolist(), coverages))
    return element


def _expanded(form: str, U: list[float], k: list[float], coverages: list[float]) -> list[Element]:
    """A coverage factor and a probability allow no exponent."""
    factors = [_decimal(max(factor, 1.0), 9) for factor in k]
    # D-SI has no factor below 1. Such an interval is widened, so that U/k stays u.
    U = [each * max(1.0, 1 / factor) for each, factor in zip(U, k, strict=True)]
    expanded = si(
        f"expandedMU{form}",
        si(f"valueExpandedMU{form}", " ".join(map(number, U))),
        si(f"coverageFactor{form}", " ".join(factors if len(set(factors)) > 1 else factors[:1])),
        si(f"coverageProbability{form}", " ".join(_decimal(coverage, 5) for coverage in coverages)),
    )
    places = " ".join(str(presentation.last_place(each)) for each in U) if all(U) else ""
    digits = [si(f"significantDigit{form}", places)] if places else []
    return [*digits, si(f"measurementUncertaintyUnivariate{form}", expanded)]


def _decimal(value: float, places: int) -> str:
    return np.format_float_positional(value, precision=places, trim="-")


def covariance(results: Mapping[str, Estimate]) -> Element:
    """The results together, with their covariance matrix and its ellipsoid."""
    together = [result.in_si() for result in results.values()]
    labelled = []
    for label, result in zip(results, together, strict=True):
        labelled.append(real(result.value, result.unit))
        labelled[-1].insert(0, si("label", label))
    columns = (si("column", (_covariance(row, column) for row in together)) for column in together)
    coverage = min(result.coverage for result in together)
    k = _ellipsoid_factor(len(together), min(result.dof for result in together), coverage)
    region = si(
        "ellipsoidalRegion",
        si("covarianceMatrix", columns),
        si("coverageFactor", _decimal(k, 4)),
        si("coverageProbability", _decimal(coverage, 5)),
    )
    return si("list", si("realList", labelled, region))


def _covariance(first: Estimate, second: Estimate) -> Element:
    """Where the CMC stands in place of U, the matrix has the u that goes with it."""
    value = math.prod(
        result.U_reported / result.k for result in (first, second)
    ) * first.correlation(second)
    return si(
        "covariance", si("value", number(value)), si("unit", write_unit(first.unit, second.unit))
    )


def _ellipsoid_factor(count: int, dof: float, coverage: float) -> float:
    """k² = n F(n, ν), which becomes χ²(n) for many degrees of freedom."""
    from scipy.special import fdtri

    return max(math.sqrt(count * fdtri(count, min(dof, 1e7), coverage)), 1.0)
