"""What a search has found out about one stage: the steps to take, and the doubts."""

import re
from collections.abc import Mapping

import attrs

from pbcore import Probe, StatedValue

OTHER_VALUE = "the record has neither the old value of it nor the new one"
PIECE = re.compile(r"(weights\..+)\.pieces\.(?!.*\.density$).+")

Wanted = Mapping[StatedValue, tuple[float, float]]
"""The absolute and the relative change of each value."""


@attrs.define
class SourceSteps:
    """For one stage: the step `by_source` and `by_probe`, and the keys of each of the `doubts`.

    `met` has the values that the changes were applied to.
    """

    by_source: dict[str, float] = attrs.Factory(dict)
    by_probe: dict[Probe, float] = attrs.Factory(dict)
    doubts: dict[str, dict[str, None]] = attrs.Factory(dict)
    met: list[StatedValue] = attrs.Factory(list)

    def doubt(self, reason: str, *keys: str) -> None:
        self.doubts.setdefault(reason, {}).update(dict.fromkeys(keys))


def is_under(key: str, parent: str) -> bool:
    return f"{key}.".startswith(f"{parent}.")
