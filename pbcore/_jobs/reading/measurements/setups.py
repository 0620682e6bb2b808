"""What a model's `check` sees of the stage that uses it."""

from collections.abc import Mapping
from typing import Any

import attrs

from pbcore._balances.devices import Device
from pbcore._jobs.reading.measurements.stage_entries import StageEntries
from pbcore._kernel.codes import PLUGIN_WARNING, Code
from pbcore._kernel.influences.influence_model import Modelled
from pbcore._kernel.instruments.declarations import Role
from pbcore._kernel.instruments.device import instrument_keys
from pbcore._kernel.mistakes import Place
from pbcore._kernel.points.feeds import Missing, Reading, quantities_of
from pbcore._kernel.points.point import Feed


@attrs.frozen(eq=False)
class StageSetup:
    """Implements the `Setup` protocol."""

    _role: Role
    _device: Device
    _feeds: Mapping[str, Feed]
    _readings: StageEntries
    _has_uncertain_terms: bool
    _parts: Mapping[str, "StageSetup"]

    @property
    def mode(self) -> str:
        return self._device.model_mode

    @property
    def stated_mode(self) -> str:
        return self._device.mode

    @property
    def under_test(self) -> bool:
        return self._role.under_test

    @property
    def marked(self) -> bool:
        return self._device.marked

    def has(self, key: str) -> bool:
        if (
            key in self._device.broken
            or key in self._device.quantities
            or self._device.options.get(key) is not None
        ):
            return True
        if key in instrument_keys(self._device.model) and not self._is_reading(key):
            return False  # The task may have a key of the same name.
        is_condition = key in ("gravity", "air.density") and not isinstance(
            self._feeds[key], Missing
        )
        return is_condition or self._readings.has(self._stage_key(key))

    def option(self, key: str) -> Any:
        return self._device.options.get(key)

    def is_uncertain(self, key: str) -> bool:
        if key not in self._feeds:
            return key == "terms" and self._has_uncertain_terms
        return any(quantity.errors for quantity in quantities_of(self._feeds[key]))

    def unit(self, key: str) -> str:
        feed = self._feeds[key]
        if isinstance(feed, Modelled):
            return feed.model.unit
        is_read = isinstance(feed, Reading) and feed.values is not None
        return quantities_of(feed)[0].unit if is_read else ""

    def part(self, role: str) -> "StageSetup":
        return self._parts[role]

    def require(self, *keys: str) -> None:
        for key in keys:
            if isinstance(feed := self._feeds[key], Missing) and (feed.stated or not self.has(key)):
                self._readings.lab.findings.refuse(feed.place, feed.problem.message)

    def refuse(self, key: str, message: str) -> None:
        self._readings.lab.findings.refuse(self._place(key), message)

    def warn(self, key: str, message: str, *, code: Code = PLUGIN_WARNING) -> None:
        self._readings.lab.findings.warn(self._place(key), message, code)

    def _is_reading(self, key: str) -> bool:
        return any(declaration.name == key for declaration in self._device.model.readings)

    def _stage_key(self, key: str) -> str:
        return self._role.key(key) if self._is_reading(key) else key

    def _place(self, key: str) -> Place:
        if self._is_reading(key) or key == "head":
            return self._readings.place(self._stage_key(key))
        return self._device.place / key if key else self._device.place
