"""A script's number that brings its own errors: an estimate, or a lab's own influence quantity."""

from collections.abc import Mapping
from typing import Any

import attrs

from pbcore._jobs.reading.inputs import plausibility
from pbcore._jobs.reading.inputs.references import is_reference
from pbcore._jobs.reading.inputs.spreads import states_uncertainty
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.settings import Settings
from pbcore._kernel.instruments.declarations import Input
from pbcore._kernel.mistakes import Place, UnfitError
from pbcore._kernel.quantities.identities import identity
from pbcore._kernel.quantities.influence_quantity import InfluenceQuantity
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.links import Link
from pbcore._kernel.quantities.quantity import Component, Quantity
from pbcore._kernel.quantities.sources import Usage
from pbcore._kernel.units.parsing import parse_unit


@attrs.frozen
class Given:
    """It stands in a job's entries where a file would have text."""

    estimate: Estimate = attrs.field(eq=False)
    identity: str = attrs.field(init=False)

    @identity.default
    def _identity(self) -> str:
        si = self.estimate.in_si()
        return identity(si.value, si.unit, dict(si.dependence))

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
            return attrs.evolve(quantity, link=Link.given(self.identity), rests_on=stages)
        link = Link.to(stages[0], estimate.link.path)
        origin = Place(key=f"stages.{ledger.chain[stages[0]].name}")
        return attrs.evolve(quantity, link=link, place=origin)


def is_uncertain_entry(raw: Any) -> bool:
    """Whether what stands under a key states an uncertainty, or may bring one."""
    if isinstance(raw, Mapping):
        return states_uncertainty(raw) or "model" in raw
    return isinstance(raw, Given) or is_reference(raw)


def estimate_of_influence(influence: InfluenceQuantity) -> Estimate:
    quantity = Quantity.of(influence)
    value, unit = quantity.value or 0.0, quantity.written_unit
    sources = {error.source.id: error.source for error in quantity.errors}
    ledger = Ledger(
        sources, dict.fromkeys(sources, Usage(value, quantity.u, quantity.unit, unit.text))
    )
    written = float(influence.value or 0.0)
    dependence = dict.fromkeys(sources, float(influence.u or 0.0))
    return Estimate.of(written, unit.text, dependence, ledger, {}, Settings())
