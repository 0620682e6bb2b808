"""An influence model whose inputs are constants, as one quantity with its errors."""

import attrs

from pbcore._kernel.influences.influence_model import Modelled
from pbcore._kernel.numbers.functions import Number, nominal
from pbcore._kernel.numbers.gradient import Gradient
from pbcore._kernel.points.arithmetic import PLAIN
from pbcore._kernel.points.feeds import Constant, Reading
from pbcore._kernel.points.point import Context, Numbers, Point
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.quantity import Component, Quantity
from pbcore._kernel.quantities.sources import Usage
from pbcore._kernel.units.parsing import usual_unit


def plain_point(ledger: Ledger) -> Point:
    """A point that belongs to no stage."""
    return Numbers(PLAIN, Context("", {}, ledger, [""]), [0]).points[0]


def linearised(modelled: Modelled, ledger: Ledger) -> Quantity:
    """The model's value, with its first-order dependence on each error of its inputs."""
    inputs = {
        key: feed.quantity for key, feed in modelled.feeds.items() if isinstance(feed, Reading)
    }
    seeds = {
        key: Constant(Gradient(quantity.value, {key: 1.0}))
        for key, quantity in inputs.items()
        if quantity.errors
    }
    number: Number = attrs.evolve(modelled, feeds={**modelled.feeds, **seeds}).number(
        plain_point(ledger)
    )
    slopes = number.slopes if isinstance(number, Gradient) else {}
    errors: dict[str, Component] = {}
    for key, quantity in inputs.items():
        for error in quantity.errors:
            source, u = error.source, error.at(quantity.value)
            of_quantity = Usage(quantity.value or 0.0, u, quantity.unit, quantity.written_unit.text)
            usage = ledger.usages[source.group] if quantity.link else error.usage or of_quantity
            earlier = errors[source.id].absolute if source.id in errors else 0.0
            errors[source.id] = Component(
                source, earlier + float(slopes.get(key, 0.0)) * u, usage=usage
            )
    unit = usual_unit(modelled.model.unit)
    # An input that the model does not read has no effect, and must still be accounted for.
    idle = tuple(name for quantity in inputs.values() for name in quantity.stated)
    sensors = tuple(sensor for quantity in inputs.values() for sensor in quantity.sensors)
    value = float(nominal(number))
    stages = tuple(stage for quantity in inputs.values() for stage in quantity.stages)
    return Quantity(
        value, unit, tuple(errors.values()), displaced=idle, sensors=sensors, rests_on=stages
    )
