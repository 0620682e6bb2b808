"""Turning an evaluated stage into what later stages can refer to."""

from collections.abc import Callable, Mapping, Sequence

import attrs

from pbcore._jobs.stages.first_order import Evaluated
from pbcore._jobs.stages.handover import Handover
from pbcore._jobs.stages.stage import Stage
from pbcore._jobs.stages.standards import after_calibration
from pbcore._jobs.stages.task import Calibration, NewInstrument, Path, link_name
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.estimates import Estimates
from pbcore._kernel.classes import frozen
from pbcore._kernel.codes import OTHER_CONDITIONS
from pbcore._kernel.instruments.declarations import Input, Option
from pbcore._kernel.instruments.device import Device, instrument_keys, item_key
from pbcore._kernel.mistakes import Place
from pbcore._kernel.quantities.papers import Papers
from pbcore._kernel.quantities.quantity import Component, Quantity
from pbcore._kernel.units.parsing import usual_unit


def quantity_of(estimate: Estimate) -> Quantity:
    sources = estimate.ledger.sources
    errors = tuple(Component(sources[own], slope) for own, slope in estimate.dependence.items())
    return Quantity(estimate.value, usual_unit(estimate.unit), errors, holds_for=estimate.holds_for)


@frozen(eq=False)
class _Outputs:
    """A stage's estimates as quantities. It holds no task, so that a result can be pickled."""

    stage: str
    place: Place
    estimates: Mapping[Path, Estimate]
    columns: Mapping[str, Estimates]

    def quantity(self, path: Path, estimate: Estimate) -> Quantity:
        link = link_name(self.stage, path)
        return attrs.evolve(quantity_of(estimate), place=self.place, link=link)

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
    outputs = _Outputs(stage.identity, stage.place, evaluated.estimates, evaluated.columns)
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
        links = {_tare_link(device), *(quantity.link for quantity in device.quantities.values())}
        takers.append(([name for link, name in supersedes.items() if link in links], device))
    chosen: dict[str, Device] = {}
    for names, device in sorted(takers, key=lambda taker: -len(taker[0])):
        if names:
            chosen.setdefault(names[0], device)
    return chosen


def _improved(device: Device, better: Mapping[str, Quantity], stage: Stage) -> Device:
    quantities = {key: better.get(own.link, own) for key, own in device.quantities.items()}
    tare, mass = better.get(_tare_link(device)), device.quantities.get("tare_mass")
    if tare and mass and mass.link not in better:
        quantities = _with_tare(quantities, tare, stage)
    return attrs.evolve(device, quantities=quantities, calibration=stage.identity)


def _tare_link(device: Device) -> str:
    """The Δp method reports the tare as a pressure, and gives the balance a mass."""
    return link_name(device.calibration, ("results", "", 0, "tare"))


def _with_tare(
    quantities: dict[str, Quantity], tare: Quantity, stage: Stage
) -> dict[str, Quantity]:
    """The tare as a pressure, with the conditions that it holds for, in place of its mass."""
    found = {key: quantity for key, quantity in quantities.items() if key != "tare_mass"}
    found["tare"], holds = tare, tare.holds_for
    if holds.gravity is None or holds.air_density is None:
        stage.warn(
            "the records do not say at which gravity the tare was found, so it holds only for "
            "that one; adjust tare_mass in its place",
            code=OTHER_CONDITIONS,
        )
        return found
    return found | {
        "tare_gravity": Quantity(holds.gravity, usual_unit("m/s^2"), place=stage.place),
        "tare_air_density": Quantity(holds.air_density, usual_unit("kg/m^3"), place=stage.place),
    }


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
