"""What a stage hands on to later ones, whether it ran just now or was recorded."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs

from pbcore._kernel.quantities.quantity import Quantity


@attrs.frozen
class Handover:
    """`point(index, name)` gives one point's result, if there is such a one.

    `improved` has the instruments of earlier stages that take this one's results, by such a result.
    `sensitivities` works out those of a stage that ran just now, for its record. `weights` is the
    weight set that it found.
    """

    id: str
    results: Mapping[str, Quantity]
    terms: Mapping[str, Quantity]
    point: Callable[[int, str], Quantity | None]
    device: Callable[[], Any] | None
    improved: Mapping[str, Callable[[], Any]] = attrs.Factory(dict)
    sensitivities: Callable[[], Any] | None = None
    weights: Any = None

    @property
    def names(self) -> list[str]:
        return [*self.results, *self.terms, "points.N.NAME (N counts from 0)"]

    def quantity(self, key: str) -> Quantity | None:
        match key.split("."):
            case ["points", index, name] if index.isascii() and index.isdigit() and len(index) < 10:
                return self.point(int(index), name)
        return self.results.get(key) or self.terms.get(key)
