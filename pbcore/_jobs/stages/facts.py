"""What a report says of a stage's instruments, of its inputs and of the room."""

import math
import re
from collections.abc import Collection, Iterable

import numpy as np

from pbcore._balances.devices import Device
from pbcore._balances.sides import Side
from pbcore._balances.weights import MARKED, WeightSet
from pbcore._kernel.instruments.declarations import CorrectionTable, Declaration, Input
from pbcore._kernel.instruments.device import instrument_keys
from pbcore._kernel.instruments.instrument import Abridged, Titled
from pbcore._kernel.points.feeds import Constant, Missing, Reading
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.papers import Papers
from pbcore._kernel.quantities.quantity import Quantity
from pbcore._kernel.stages.result_tables import Column, Table
from pbcore._kernel.stages.results import Ambient, InputFacts, InstrumentFacts
from pbcore._kernel.stages.stage import Stage
from pbcore._kernel.stages.task import Task

_BY_BAROMETER = (
    "\nTo this gauge pressure, pb + ρa g hb is added, with pb the barometer's pressure and hb its "
    "height."
)


def instrument_facts(side: Side, ledger: Ledger, found: Collection[str] = ()) -> InstrumentFacts:
    """`found` names the stage's results, which are inputs of an instrument under test."""
    device, role = side.device, side.role
    defaults = {declaration.name: declaration.default for declaration in device.model.inputs}
    inputs = [
        InputFacts(key, quantity.value or 0.0, _u(quantity, ledger), quantity.written_unit.text)
        for key, quantity in device.quantities.items()
        if key in defaults
        and not _is_table(key, device)
        and (quantity.errors or quantity.value != defaults[key])
    ]
    return InstrumentFacts(
        name=device.name,
        model=device.model.name,
        mode=device.mode,
        role=role.name,
        under_test=role.under_test,
        equation=_equation(side, found if role.under_test else ())
        + _BY_BAROMETER * device.has_barometer,
        fluid=device.options.get("fluid") or "",
        inputs=inputs,
        weights=_weights_table(device.floating, ledger) if device.floating else Table(),
        parts=[instrument_facts(part, ledger) for part in side.parts],
        papers=device.papers,
        weight_papers=device.weights.papers if device.weights else Papers(),
    )


def _equation(side: Side, found: Collection[str]) -> str:
    """A model with `equation_in_use` leaves out the terms that this stage does not need."""
    if not isinstance(side.model, Abridged):
        return side.model.equation
    declarations = (*side.model.inputs, *side.model.readings)
    defaults = {declaration.name: declaration.default for declaration in declarations}
    used = {key for key, feed in side.feeds.items() if _is_in_use(feed, defaults.get(key))}
    used.update(found)
    if side.role.name not in ("", "reference", "test"):  # The whole gives a part its head.
        used.add("head")
    if side.marked:
        used.add("marked")
    return side.model.equation_in_use(used, side.device.model_mode)


def _is_in_use(feed: object, default: object) -> bool:
    """Whether the job gives it an uncertainty, or a value that changes anything."""
    if not isinstance(feed, Reading):
        return not isinstance(feed, Constant | Missing)
    is_changed = not feed.is_default and np.any(feed.values != (default or 0.0))
    return bool(feed.quantity.errors or is_changed)


def _is_table(key: str, device: Device) -> bool:
    """A table of corrections has no one value to show."""
    return isinstance(instrument_keys(device.model)[key], CorrectionTable)


def _weights_table(weights: WeightSet, ledger: Ledger) -> Table:
    masses = [piece.mass for piece in weights.pieces.values()]
    densities = [piece.density or weights.density for piece in weights.pieces.values()]
    heading = "marked" if weights.basis == MARKED else f"{weights.basis} mass"
    unit, shown = weights.heaviest.unit, weights.heaviest.written_unit.text
    columns = [
        Column("piece", list(weights.pieces)),
        Column("mass", [mass.value for mass in masses], unit, heading=heading, shown=shown),
        Column("u", [_u(mass, ledger) for mass in masses], unit, digits=2, small=True),
        Column("density", [density and density.value for density in densities], "kg/m^3"),
    ]
    of_densities = [_u(density, ledger) if density else 0.0 for density in densities]
    if any(of_densities):
        columns.append(Column("density_u", of_densities, "kg/m^3", heading="its u", digits=2))
    return Table(f"Weights: {weights.name}", columns)


def _u(quantity: Quantity, ledger: Ledger) -> float:
    return ledger.u({error.source.id: error.at(quantity.value) for error in quantity.errors})


_KEYS = ("air.temperature", "air.humidity", "air.pressure", "air.density")


def environment(stage: Stage) -> list[Ambient]:
    readings = {
        feed.key: feed
        for _, feed in stage.all_feeds()
        if isinstance(feed, Reading) and not feed.is_default and feed.values is not None
    }
    return [_ambient(readings[key]) for key in _KEYS if key in readings]


def _ambient(reading: Reading) -> Ambient:
    """A column spans its readings. One value spans the rectangular limits that it states."""
    quantity, half_width = reading.quantity, 0.0
    if reading.column is None:
        limits = [error for error in quantity.errors if error.source.distribution == "rectangular"]
        half_width = math.sqrt(3) * max((limit.at(quantity.value) for limit in limits), default=0.0)
    low, high = float(np.min(reading.values)), float(np.max(reading.values))
    return Ambient(reading.key, low - half_width, high + half_width, quantity.written_unit.text)


_PLAIN_PHRASE = re.compile(r"(?!(The|Its|An?) )[\w' -]{1,45}")


def input_titles(task: Task) -> dict[str, str]:
    """By key. A task's or a model's own `titles` come before the help of its declarations."""
    stage = task.stage
    table = f"stages.{stage.name}"
    titles = _titles(table, task.inputs, task)
    for side in stage.all_sides:
        model = side.model
        titles |= _titles(f"instruments.{side.name}", model.inputs, model)
        titles |= _titles(f"{table}.{side.role.name}".rstrip("."), model.readings, model)
    return titles


def _titles(table: str, declarations: Iterable[Declaration], owner: object) -> dict[str, str]:
    titles = {
        declaration.name: declaration.help
        for declaration in declarations
        if _help_is_a_name(declaration)
    }
    titles |= owner.titles if isinstance(owner, Titled) else {}
    return {f"{table}.{key}": title for key, title in titles.items()}


def _help_is_a_name(declaration: Declaration) -> bool:
    """It is one if it is a short phrase with the words of the key: "Density of the air"."""
    words = re.split(r"[._]", declaration.name)
    return (
        isinstance(declaration, Input)
        and _PLAIN_PHRASE.fullmatch(declaration.help) is not None
        and all(word in declaration.help.lower() for word in words)
    )
