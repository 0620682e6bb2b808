"""The value and the uncertainties that the table of one quantity states."""

from collections.abc import Mapping
from typing import Any

import attrs

from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.inputs import plausibility
from pbcore._jobs.reading.inputs.specifications import without_basis
from pbcore._jobs.reading.inputs.spreads import SPREAD_KEYS, Spread, read_spread
from pbcore._jobs.reading.keys import flatten
from pbcore._kernel.codes import UNCLEAR_UNCERTAINTY
from pbcore._kernel.findings import Findings
from pbcore._kernel.instruments.declarations import Input
from pbcore._kernel.mistakes import Place, UnfitError
from pbcore._kernel.units.numerals import parse_measure
from pbcore._kernel.units.parsing import parse_unit, si_name
from pbcore._kernel.units.vocabulary import RATIO, TEMPERATURE, Unit

TERM = Input("term", "Pa", "A further correction to the pressure", default=0.0)


def read_values(
    table: Mapping[str, Any], declaration: Input
) -> tuple[list[float], Unit | None, float]:
    """The value or the readings in SI, their written unit, and a term's fraction."""
    written = [table["value"]] if "value" in table else []
    if "readings" in table:
        if written:
            raise UnfitError("the value is the mean of the readings; remove value or readings")
        written = table["readings"]
        if not isinstance(written, list | tuple) or len(written) < 2:
            raise UnfitError("readings must be a list of two or more; for one, write value")
    values, unit = [], None
    if len(written) == 1 and (part := without_basis(written[0], declaration.part_of)):
        written, declaration = [part], attrs.evolve(declaration, unit="1")
    for raw in written:
        number, unit = parse_measure(raw)
        if (
            declaration is TERM
            and "value" in table
            and unit.dimension == RATIO
            and (unit.factor != 1 or not number)
        ):
            return [0.0], None, number * unit.factor
        unit = plausibility.check_kind(raw, unit, declaration, number)
        declaration = (
            attrs.evolve(declaration, unit=si_name(unit.dimension))
            if declaration.unit is None
            else declaration
        )
        values.append(plausibility.to_si(number, unit, declaration))
        if plausibility.is_implausible(values[-1], declaration):
            raise UnfitError(plausibility.implausibility(number, unit, declaration))
    return values, unit, 0.0


def read_spreads(
    entry: Entry, declaration: Input, findings: Findings, span: float | None
) -> dict[str, Spread]:
    """Each stated uncertainty, by the suffix of its budget row."""
    table, spreads = entry.raw, {}
    with findings.at(entry.place):
        if spread := read_spread(entry, declaration, findings, span=span):
            spreads[""] = spread
    for name, component in entry.child("components", table.get("components", {})).items():
        with findings.at(component.place):
            with findings.all_or_nothing():
                flatten(component.items(), SPREAD_KEYS, findings)
                spread = read_spread(component, declaration, findings, table, span)
            if spread is None:
                raise UnfitError("states no uncertainty; add u, U and k, rectangular or the like")
            spreads[f".{name}"] = spread
    if "readings" in table and ".readings" in spreads:
        raise UnfitError('a component may not be named "readings" beside the readings; rename it')
    return spreads


def check_spread(
    spread: Spread, value: float | None, declaration: Input, place: Place, findings: Findings
) -> None:
    if declaration.exact:
        raise UnfitError("this is a setting, not a measurement; remove its uncertainty")
    low, high = declaration.range
    u = spread.absolute + spread.relative * abs(value or 0.0)
    u *= spread.curve(value or 0.0) if spread.curve else 1.0
    if u > high - low or (low > 0 and value and u >= value):
        raise UnfitError(
            "its uncertainty is larger than any plausible value; check that uncertainty's unit"
        )
    if 0 < spread.relative < 1e-10:
        findings.warn(
            place,
            "its uncertainty is below 0.0001 ppm; check that ppm is not written twice",
            UNCLEAR_UNCERTAINTY,
        )
    is_temperature = declaration.unit and parse_unit(declaration.unit).dimension == TEMPERATURE
    if spread.relative and is_temperature and not declaration.difference:
        findings.warn(
            place,
            "a relative uncertainty is taken of the temperature in kelvin; state it in K",
            UNCLEAR_UNCERTAINTY,
        )


def check_parts_per_million(spread: Spread, unit: Unit, place: Place, findings: Findings) -> None:
    """A deviation of 12 ppm with u = 2 ppm is seldom meant to be known to two millionths."""
    if unit.text in ("ppm", "ppb") and 0 < spread.relative < 1e-3:
        findings.warn(
            place,
            f"the value is in {unit.text}, and its uncertainty is taken as a part of that value; "
            "for an absolute one write a plain number, such as 2e-6 for 2 ppm",
            UNCLEAR_UNCERTAINTY,
        )
