"""What each output of a stage holds for: as its task says, and as its instruments show."""

import functools

import attrs
import numpy as np

from pbcore._jobs.stages.task import Task
from pbcore._kernel.instruments.device import Device
from pbcore._kernel.points.feeds import Missing, quantities_of
from pbcore._kernel.quantities.holds_for import ANY, HoldsFor

_PRESSURES = ("pressure", "generated", "reference")
_OFFSETS = ("error", "difference", "correction", "deviation", "tare_mass")
_AREAS_PARTNERS = ("distortion", "distortion2")


class OutputConditions:
    def __init__(self, task: Task) -> None:
        self._task, self._stage = task, task.stage
        sides = list(task.stage.sides.values())
        self._measuring = next((side for side in sides if not side.role.under_test), None)
        self._tested = next((side for side in sides if side.role.under_test), None)
        self._found: dict[tuple[str, str], HoldsFor] = {}

    def of(self, name: str, unit: str) -> HoldsFor:
        if (name, unit) not in self._found:
            stated = HoldsFor.of(self._task.holds_for.get(name, ANY))
            self._found[name, unit] = stated.completed_by(self._evident(name, unit))
        return self._found[name, unit]

    def _evident(self, name: str, unit: str) -> HoldsFor:
        if self._measuring is None and self._tested is None:
            if name in self._task.holds_for:  # The task knows which results went into it.
                return ANY
            inputs = (q for feed in self._stage.feeds.values() for q in quantities_of(feed))
            return HoldsFor.derived((q.holds_for for q in inputs if q.si_unit == unit), unit)
        if self._tested and (unit == "m^2" or name in ("factor", *_AREAS_PARTNERS)):
            return self._of_piston(self._tested.device, name)
        if unit == "Pa" and name in ("tare", "zero"):
            return self._of_tare()
        if unit == "Pa" and name in _PRESSURES and self._measuring:
            return HoldsFor(mode=self._measuring.mode, kind="factor")
        return HoldsFor(kind="offset") if name in _OFFSETS else ANY

    def _of_piston(self, device: Device, name: str) -> HoldsFor:
        low, high = (self._calibrated.get(f"range.{end}") for end in ("low", "high"))
        has_range = isinstance(low, float) and isinstance(high, float)
        conditions = HoldsFor(
            mode=device.model_mode,
            medium=device.model.phase,
            pressures=(low, high) if has_range else None,  # type: ignore[arg-type]
        )
        if name in _AREAS_PARTNERS:
            return conditions
        temperature = device.quantities.get("reference_temperature")
        return attrs.evolve(
            conditions,
            temperature=temperature.value if temperature else None,
            kind="factor",
            found_with=tuple(
                key
                for key in (*_AREAS_PARTNERS, "tare")
                if self._calibrated.get(key) or self._calibrated.get(f"{key}_mass")
            ),
        )

    @functools.cached_property
    def _calibrated(self) -> dict[str, object]:
        return dict(self._task.calibration.inputs) if self._task.calibration else {}

    def _of_tare(self) -> HoldsFor:
        """An unweighed part is a mass, so its pressure goes with gravity and with buoyancy."""
        in_vacuum = self._tested is not None and self._tested.mode == "absolute"
        air_density = 0.0 if in_vacuum else self._mean("air.density")
        return HoldsFor(gravity=self._mean("gravity"), air_density=air_density, kind="offset")

    def _mean(self, key: str) -> float | None:
        feed = self._stage.feeds.get(key)
        if feed is None or isinstance(feed, Missing):
            return None
        return float(np.mean(self._stage.unheard.number(feed)))
