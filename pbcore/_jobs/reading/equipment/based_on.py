"""What must be kept true when an instrument builds on another, or on a stage's result."""

from collections.abc import Collection, Mapping

from pbcore._balances.devices import Device
from pbcore._balances.physics.buoyancy import CONVENTIONAL_AIR_DENSITY
from pbcore._balances.weights import WeightSet
from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.lab import Lab
from pbcore._jobs.stages.conditions_of_use import MODE_CHANGE, mode_change
from pbcore._kernel.codes import (
    ASSUMED_CONDITION,
    MISSING_UNCERTAINTY,
    OTHER_CONDITIONS,
    SHARED_ERROR,
    UNCALIBRATED_PIECES,
)
from pbcore._kernel.instruments.device import instrument_keys
from pbcore._kernel.mistakes import listed
from pbcore._kernel.quantities.identities import Owner
from pbcore._kernel.quantities.quantity import Quantity
from pbcore._kernel.units.parsing import usual_unit

_IN_AIR = ("gauge", "negative-gauge", "absolute-by-barometer")


def replaced(
    earlier: Mapping[str, Quantity], restated: Mapping[str, Quantity], lab: Lab
) -> dict[str, Quantity]:
    """The quantities of the instrument that this one is based on, with its own in their place."""
    quantities = {**earlier, **restated}
    for key in earlier.keys() & restated.keys():
        quantities[key] = restated[key].in_place_of(earlier[key])
        if earlier[key].stated and not restated[key].errors:
            lab.findings.warn(
                restated[key].place,
                "has no uncertainty, and replaces a value that has one; state it, or u = 0",
                MISSING_UNCERTAINTY,
            )
    return quantities


def keep_tare(
    quantities: dict[str, Quantity], base: Device, mode: str, entry: Entry, lab: Lab
) -> None:
    """A tare that moves between air and vacuum must say in which of them it was found."""
    tare, was_in_vacuum = base.quantities.get("tare"), base.mode == "absolute"
    if tare is None or not tare.value or quantities["tare"] is not tare:
        return
    can_say = "tare_air_density" in instrument_keys(base.model).keys() - quantities.keys()
    if can_say and was_in_vacuum != (mode == "absolute"):
        density = 0.0 if was_in_vacuum else CONVENTIONAL_AIR_DENSITY
        quantities["tare_air_density"] = Quantity(density, usual_unit("kg/m^3"), place=entry.place)
        if density:
            lab.findings.warn(
                entry.place / "mode",
                "the tare is taken to have been found in air of 1.2 kg/m³; state tare_air_density",
                ASSUMED_CONDITION,
            )


def check_mode_change(
    base: Device, mode: str, stated: Collection[str], entry: Entry, lab: Lab
) -> None:
    """An area found in one mode needs an added uncertainty in another (EAL-G26 4.4.2).

    `stated` has the keys that the new instrument states itself, and the names of its terms.
    """
    rests_on_area = base.calibration or "area" in base.quantities
    surroundings = {either in _IN_AIR for either in (base.mode, mode)}
    if base.parts or not (rests_on_area and mode) or len(surroundings) == 1:
        return
    if not {"area", MODE_CHANGE} & {*stated}:
        message = f"its calibration holds for {base.mode} pressure; calibrate it in {mode} mode"
        if "area" in instrument_keys(base.model):
            message = mode_change(base.mode)
        lab.findings.warn(entry.place / "mode", message, OTHER_CONDITIONS)


def check_other_serial(base: Device, device: Device, lab: Lab) -> None:
    """Another serial is another instrument, but what it inherits is the same input."""
    serials = {Owner(either.papers.serial).serial for either in (base, device)}
    if len(serials) == 1 or not all(serials):
        return
    owned = (key for key in _stated(base) if key.startswith(("instruments.", "stages.")))
    if inherited := sorted(_stated(device).intersection(owned)):
        lab.findings.warn(
            device.place / "serial",
            f'differs from that of "{base.name}", yet both have the one error of '
            f"{listed(inherited)}; state its own, or declare it without based_on",
            SHARED_ERROR,
        )


def _stated(device: Device) -> set[str]:
    masses = (part.mass for part in device.own_parts.values())
    quantities = [*device.quantities.values(), *device.terms.values(), *masses]
    return {key for each in quantities for key in each.stated if key not in each.displaced}


def check_parts(base: Device, parts: Mapping[str, Device], entry: Entry, lab: Lab) -> None:
    """What a stage found for a composite, such as its zero, holds for those parts alone."""
    for role, part in base.parts.items() if base.calibration else ():
        if parts[role] is not part:
            lab.findings.refuse(
                entry.place / role,
                f'"{base.name}" was calibrated with "{part.name}" here; declare a new instrument '
                "without based_on, and calibrate that",
            )


def kept_corrections(
    base: Device, weights: WeightSet | None, entry: Entry, lab: Lab
) -> Mapping[str, Quantity]:
    if not (base.corrections and weights and base.weights) or weights.id == base.weights.id:
        return base.corrections
    lab.findings.warn(
        entry.place / "weights",
        "this is not the set that was calibrated, so its pieces get no corrections, and their "
        "errors are not in the budget; calibrate it, or state them under its mass",
        UNCALIBRATED_PIECES,
    )
    return {}
