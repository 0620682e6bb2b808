"""The instruments of earlier stages, with the better results that an adjustment gives them."""

from collections.abc import Callable, Mapping, Sequence

import attrs

from pbcore._balances.devices import Device
from pbcore._kernel.codes import OTHER_CONDITIONS
from pbcore._kernel.quantities.links import Link
from pbcore._kernel.quantities.quantity import Quantity
from pbcore._kernel.stages.handing_over import AtHand
from pbcore._kernel.stages.handover import Handover
from pbcore._kernel.stages.stage import Stage
from pbcore._kernel.stages.task import Task
from pbcore._kernel.units.parsing import usual_unit


def with_improved(
    handover: Handover, task: Task, calibrated_by: Callable[[str], Device | None]
) -> Handover:
    """`calibrated_by` gives the instrument of an earlier stage, by its identity."""
    stage, device = task.stage, handover.device
    better = {link: handover.results[name] for link, name in task.supersedes.items()}
    origins = dict.fromkeys(Link.read(link, "").stage for link in better)
    earlier = [calibration for calibration in map(calibrated_by, origins) if calibration]
    improved = {
        name: AtHand(_improved(device, better, stage))
        for name, device in _to_improve(earlier, task.supersedes).items()
    }
    if device is None and len(improved) == 1:
        (device,) = improved.values()
    return attrs.evolve(handover, device=device, improved=improved)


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
    quantities = {
        key: better.get(quantity.link, quantity) for key, quantity in device.quantities.items()
    }
    tare, mass = better.get(_tare_link(device)), device.quantities.get("tare_mass")
    if tare and mass and mass.link not in better:
        quantities = _with_tare(quantities, tare, stage)
    return attrs.evolve(device, quantities=quantities, calibration=stage.identity)


def _tare_link(device: Device) -> str:
    """The Δp method reports the tare as a pressure, and gives the balance a mass."""
    return Link.to(device.calibration, ("results", "", 0, "tare"))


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
