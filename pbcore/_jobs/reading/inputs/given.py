"""A script's number that brings its own errors: an estimate, or a lab's own influence quantity."""

import math
from collections.abc import Mapping
from typing import Any, SupportsFloat

import attrs

from pbcore._jobs.reading.inputs import plausibility
from pbcore._jobs.reading.inputs.references import is_reference
from pbcore._jobs.reading.inputs.spreads import read_number, states_uncertainty
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.settings import Settings
from pbcore._kernel.instruments.declarations import Input
from pbcore._kernel.mistakes import Place, UnfitError, quoted
from pbcore._kernel.quantities.identities import identity
from pbcore._kernel.quantities.influence_quantity import InfluenceQuantity
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.quantity import GIVEN, Component, Quantity
from pbcore._kernel.quantities.sources import HALF_WIDTHS, Source, Usage
from pbcore._kernel.units.parsing import parse_unit, si_name

_BLANKS = ("", "None", "nan", "NaN", "<NA>", "NaT")
"""How an empty field of a database prints. All that had it would be one error."""


@attrs.frozen
class Given:
    """It stands in a job's entries where a file would have text."""

    estimate: Estimate = attrs.field(eq=False)
    identity: str = attrs.field(init=False)

    @identity.default
    def _identity(self) -> str:
        own = self.estimate.in_si()
        return identity(own.value, own.unit, dict(own.dependence))

    def __str__(self) -> str:
        """This is what goes into the identity of a stage."""
        return self.identity

    def quantity(self, declaration: Input, place: Place, ledger: Ledger) -> Quantity:
        """Like the result of a recorded stage: a value, and its first-order dependence."""
        estimate, unit = self.estimate, parse_unit(self.estimate.unit)
        if declaration.unit and unit.dimension != parse_unit(declaration.unit).dimension:
            cure = f'for an uncertainties number, write quantity(x, unit="{declaration.unit}")'
            if unit.text != "1":
                cure = "convert it to that, as by multiplying a part by its whole"
            raise UnfitError(
                f"this number is in {unit.text}, and {declaration.unit} is needed; {cure}"
            )
        value = plausibility.to_si(estimate.value, unit, declaration)
        if plausibility.is_implausible(value, declaration):
            raise UnfitError(plausibility.implausibility(estimate.value, unit, declaration))
        dependence = ledger.adopt(estimate.dependence, estimate.ledger)
        components = tuple(
            Component(ledger.sources[source], slope * unit.factor)
            for source, slope in dependence.items()
        )
        quantity = Quantity(value, unit, components, place, holds_for=estimate.holds_for)
        stages = ledger.adopt_stages(estimate.stages, estimate.ledger)
        if not (estimate.link and stages[0] in ledger.chain):
            return attrs.evolve(quantity, link=f"{GIVEN}{self.identity}", rests_on=stages)
        link = f"{stages[0]}/{estimate.link.partition('/')[2]}"
        origin = Place(key=f"stages.{ledger.chain[stages[0]].name}")
        return attrs.evolve(quantity, link=link, place=origin)


def is_uncertain_entry(raw: Any) -> bool:
    """Whether what stands under a key states an uncertainty, or may bring one."""
    if isinstance(raw, Mapping):
        return states_uncertainty(raw) or "model" in raw
    return isinstance(raw, Given) or is_reference(raw)


def estimate_of_influence(influence: InfluenceQuantity) -> Estimate:
    """It is read anew at each run, so a lab's class may look it up in a database."""
    name, value, u = str(influence.input), _plain(influence.value), _plain(influence.u)
    if not math.isfinite(value + u) or u < 0:
        raise UnfitError(
            f"{name} has the value {influence.value!r} and u = {influence.u!r}; two finite numbers "
            "are needed, with u = 0 for an exact value"
        )
    if str(influence.identity).strip() in _BLANKS:
        raise UnfitError(
            f"{name} has no identity; give it one that no other error has, such as its name with "
            "the number of its certificate"
        )
    unit = parse_unit(influence.unit or "1")
    own = identity("influence", str(influence.identity))
    source = Source(own, own, name, **_shape(influence))
    in_si = value * unit.factor + unit.offset
    usage = Usage(in_si, u * unit.factor, si_name(unit.dimension), unit.text)
    dependence = {own: u} if u else {}
    ledger = Ledger({own: source}, {own: usage})
    return Estimate.of(value, unit.text, dependence, ledger, {}, Settings())


def _plain(number: Any) -> float:
    """A database may give a Decimal, or nothing."""
    return float(number) if isinstance(number, SupportsFloat) else math.nan


def _shape(influence: InfluenceQuantity) -> dict[str, Any]:
    distribution = getattr(influence, "distribution", None) or "normal"
    if distribution not in ("normal", *HALF_WIDTHS):
        raise UnfitError(
            f"{influence.input} has the distribution {quoted(distribution)}; choose from normal, "
            f"{', '.join(HALF_WIDTHS)}"
        )
    dof = getattr(influence, "dof", None) or math.inf
    return {
        "distribution": distribution,
        "type": "A" if getattr(influence, "type", None) == "A" else "B",
        "dof": dof if dof == math.inf else read_number(dof, "dof", 1, math.inf),
    }
