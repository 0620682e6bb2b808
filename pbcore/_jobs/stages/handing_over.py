"""Turning an evaluated stage into what later stages can refer to."""

from collections.abc import Callable, Mapping, Sequence

import attrs

from pbcore._jobs.stages.first_order import Evaluated
from pbcore._jobs.stages.handover import Handover
from pbcore._jobs.stages.stage import Stage
from pbcore._jobs.stages.standards import after_calibration
from pbcore._jobs.stages.task import Calibration, NewInstrument, Path
from pbcore._jobs.stages.uses import reference_conditions
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.estimates import Estimates
from pbcore._kernel.classes import frozen
from pbcore._kernel.instruments.declarations import Input, Option
from pbcore._kernel.instruments.device import Device, instrument_keys, item_key
from pbcore._kernel.mistakes import Place
from pbcore._kernel.quantities.papers import Papers
from pbcore._kernel.quantities.quantity import Component, Quantity, temperature_text
from pbcore._kernel.units.parsing import usual_unit


def link_name(stage: str, path: Path) -> str:
    return "/".join([stage, *map(str, path)])


def quantity_of(estimate: Estimate) -> Quantity:
    sources = estimate.ledger.sources
    errors = tuple(Component(sources[own], slope) for own, slope in estimate.dependence.items())
    return Quantity(estimate.value, usual_unit(estimate.unit), errors)


@frozen(eq=False)
class _Outputs:
    """A stage's estimates as quantities. It holds no task, so that a result can be pickled."""

    stage: str
    place: Place
    estimates: Mapping[Path, Estimate]
    columns: Mapping[str, Estimates]
    holds_for: Mapping[str, str]

    def quantity(self, path: Path, estimate: Estimate) -> Quantity:
        link, holds_for = link_name(self.stage, path), self.holds_for.get(path[3], "")
        return attrs.evolve(quantity_of(estimate), place=self.place, link=link, holds_for=holds_for)

    def named(self, name: str) -> Quantity:
        """A result, or the cell "TABLE.ROW.COLUMN" or "points.ROW.COLUMN"."""
        table, row, column = name.split(".") if "." in name else ("results", "0", name)
        is_table = table not in ("results", "points")
        path = ("tables" if is_table else table, table if is_table else "", int(row), column)
        return self.quantity(path, self.estimates[path])

    def point(self, index: int, name: str) -> Quantity | None:
        path, column = ("points", "", index, name), self.columns.get(name, ())
        estimate = column[index] if index < len(column) else self.estimates.get(path)
        return self.quantity(path, estimate) if estimate else None


@frozen(eq=False)
class _AtHand:
    """An instrument that need not be read first, as a record's must."""

    device: Device

    def __call__(self) -> Device:
        return self.device


def handover_of(evaluated: Evaluated, calibrated_by: Callable[[str], Device | None]) -> Handover:
    """`calibrated_by` gives the instrument of an earlier stage, by its identity."""
    task, stage = evaluated.task, evaluated.task.stage
    results = {path: own for path, own in evaluated.estimates.items() if path[0] == "results"}
    areas = [path[3] for path, estimate in results.items() if estimate.unit == "m^2"]
    holds_for = dict.fromkeys(areas, _reference_temperature(stage, task.calibration))
    outputs = _Outputs(
        stage.identity,
        stage.place,
        evaluated.estimates,
        evaluated.columns,
        {**holds_for, **task.holds_for},
    )
    quantities = {path[3]: outputs.quantity(path, estimate) for path, estimate in results.items()}
    device = (
        _AtHand(_calibrated(stage, task.calibration, outputs.named)) if task.calibration else None
    )
    better = {link: quantities[name] for link, name in task.supersedes.items()}
    origins = dict.fromkeys(link.partition("/")[0] for link in better)
    earlier = [own for own in map(calibrated_by, origins) if own]
    improved = {
        name: _AtHand(_improved(own, better, stage))
        for name, own in _to_improve(earlier, task.supersedes).items()
    }
    if device is None and len(improved) == 1:
        (device,) = improved.values()
    return Handover(stage.identity, quantities, stage.terms, outputs.point, device, improved)


def _to_improve(devices: Sequence[Device], supersedes: Mapping[str, str]) -> dict[str, Device]:
    """Of the calibrations of one instrument, the first that takes the most of the new results.

    It goes by the name of the first of those.
    """
    takers = []
    for device in devices:
        links = {quantity.link for quantity in device.quantities.values()}
        takers.append(([name for link, name in supersedes.items() if link in links], device))
    chosen: dict[str, Device] = {}
    for names, device in sorted(takers, key=lambda taker: -len(taker[0])):
        if names:
            chosen.setdefault(names[0], device)
    return chosen


def _improved(device: Device, better: Mapping[str, Quantity], stage: Stage) -> Device:
    quantities = {key: better.get(own.link, own) for key, own in device.quantities.items()}
    return attrs.evolve(device, quantities=quantities, calibration=stage.identity)


def _reference_temperature(stage: Stage, calibration: Calibration | None) -> str:
    """That of the calibrated instrument, or the one that all the stage's areas have."""
    if calibration is None:
        conditions = reference_conditions(stage)
        return conditions[0] if len(conditions) == 1 else ""
    temperature = _before(stage, calibration).quantities.get("reference_temperature")
    return temperature_text(temperature.value or 0.0) if temperature else ""


def _before(stage: Stage, calibration: Calibration) -> Device:
    """The instrument, without what the stage found out."""
    if not isinstance(new := calibration.role, NewInstrument):
        return stage.side(new).device
    options = {key.name: key.default for key in new.model.inputs if isinstance(key, Option)}
    return Device(
        name=f"@stages.{stage.name}",
        id=stage.identity,
        model=new.model,
        mode=new.mode,
        options=options | dict(new.options),
        quantities={},
        terms={},
        weights=None,
        place=stage.place,
        papers=Papers(serial=new.serial),
    )


def _calibrated(
    stage: Stage, calibration: Calibration, output: Callable[[str], Quantity]
) -> Device:
    def quantity(found: str | float, declaration: Input) -> Quantity:
        if isinstance(found, str):
            return stage.terms[found] if found in stage.terms else output(found)
        return Quantity(float(found), usual_unit(declaration.unit or "1"), place=stage.place)

    device = _before(stage, calibration)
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
