"""Turning an evaluated stage into what later stages can refer to."""

from collections.abc import Callable, Mapping, Sequence

import attrs

from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.estimates import Estimates
from pbcore._kernel.instruments.declarations import Input, Option
from pbcore._kernel.instruments.device import BaseDevice, instrument_keys, item_key
from pbcore._kernel.instruments.side import BaseSide
from pbcore._kernel.mistakes import Place
from pbcore._kernel.quantities.links import Link, Path
from pbcore._kernel.quantities.papers import Papers, after_calibration
from pbcore._kernel.quantities.quantity import Component, Quantity, margin_between
from pbcore._kernel.stages.first_order import Evaluated
from pbcore._kernel.stages.handover import Handover
from pbcore._kernel.stages.stage import Stage
from pbcore._kernel.stages.task import Calibration, NewInstrument
from pbcore._kernel.units.parsing import usual_unit


def quantity_of(estimate: Estimate) -> Quantity:
    sources = estimate.ledger.sources
    errors = tuple(
        Component(sources[source_id], slope) for source_id, slope in estimate.dependence.items()
    )
    unit, margin = usual_unit(estimate.unit), margin_between(estimate.U, estimate.U_reported)
    return Quantity(estimate.value, unit, errors, holds_for=estimate.holds_for, margin=margin)


@attrs.frozen(eq=False)
class _Outputs:
    """A stage's estimates as quantities. It holds no task, so that a result can be pickled."""

    stage: str
    place: Place
    estimates: Mapping[Path, Estimate]
    columns: Mapping[str, Estimates]

    def quantity(self, path: Path, estimate: Estimate) -> Quantity:
        link = Link.to(self.stage, path)
        return attrs.evolve(quantity_of(estimate), place=self.place, link=link)

    def named(self, name: str) -> Quantity:
        """A result, or the cell "TABLE.ROW.COLUMN" or "points.ROW.COLUMN"."""
        is_result = ("results", "", 0, name) in self.estimates
        table, row, column = ("results", "0", name) if is_result else name.split(".")
        is_table = table not in ("results", "points")
        path = ("tables" if is_table else table, table if is_table else "", int(row), column)
        return self.quantity(path, self.estimates[path])

    def point(self, index: int, name: str) -> Quantity | None:
        path, column = ("points", "", index, name), self.columns.get(name, ())
        estimate = column[index] if index < len(column) else self.estimates.get(path)
        return self.quantity(path, estimate) if estimate else None


@attrs.frozen(eq=False)
class AtHand:
    """An instrument that need not be read first, as a record's must."""

    device: BaseDevice

    def __call__(self) -> BaseDevice:
        return self.device


def handover_of(evaluated: Evaluated, kind: type[BaseDevice] = BaseDevice) -> Handover:
    """An instrument that only its calibration describes is of this `kind`."""
    task, stage = evaluated.task, evaluated.task.stage
    results = {
        path: estimate for path, estimate in evaluated.estimates.items() if path[0] == "results"
    }
    outputs = _Outputs(stage.identity, stage.place, evaluated.estimates, evaluated.columns)
    quantities = {path[3]: outputs.quantity(path, estimate) for path, estimate in results.items()}
    device = (
        AtHand(_calibrated(stage, task.calibration, outputs.named, kind))
        if task.calibration
        else None
    )
    return Handover(stage.identity, quantities, stage.terms, outputs.point, device)


def named_output(evaluated: Evaluated, name: str) -> Quantity:
    stage = evaluated.task.stage
    return _Outputs(stage.identity, stage.place, evaluated.estimates, {}).named(name)


def _before(stage: Stage[BaseSide], calibration: Calibration, kind: type[BaseDevice]) -> BaseDevice:
    """The instrument, without what the stage found out."""
    if not isinstance(new := calibration.role, NewInstrument):
        return stage.side(new).device
    options = {key.name: key.default for key in new.model.inputs if isinstance(key, Option)}
    return kind(
        name=f"@stages.{stage.name}",
        id=stage.identity,
        model=new.model,
        mode=new.mode,
        options=options | dict(new.options),
        quantities={},
        terms={},
        place=stage.place,
        papers=Papers(serial=new.serial),
    )


def _calibrated(
    stage: Stage,
    calibration: Calibration,
    output: Callable[[str], Quantity],
    kind: type[BaseDevice],
) -> BaseDevice:
    def quantity(found: str | float, declaration: Input) -> Quantity:
        if isinstance(found, str):
            return stage.terms[found] if found in stage.terms else output(found)
        return Quantity(float(found), usual_unit(declaration.unit or "1"), place=stage.place)

    device = _before(stage, calibration, kind)
    declarations = instrument_keys(device.model)
    quantities = dict(device.quantities)
    for key, found in calibration.inputs.items():
        declaration = declarations.get(key)
        if isinstance(declaration, Input) and isinstance(found, list):
            items: Sequence[str | float] = found
            for index, item in enumerate(items):
                quantities[item_key(key, index)] = quantity(item, declaration)
        elif isinstance(declaration, Input) and not isinstance(found, list):
            quantities[key] = quantity(found, declaration)
        elif found != 0:
            raise stage.refusal(
                f'the model "{device.model.name}" has no input "{key}" to take this result; '
                "choose a simpler fit"
            )
    terms = dict(device.terms)
    for name in calibration.terms:
        offered = stage.terms[name]
        terms[name] = offered.in_place_of(terms[name]) if name in terms else offered
    corrections = {piece: output(name) for piece, name in calibration.pieces.items()}
    return attrs.evolve(
        device,
        quantities=quantities,
        terms=terms,
        calibration=stage.identity,
        corrections=corrections,
        papers=after_calibration(device.papers, stage.date if calibration.renews_papers else None),
    )
