"""Sources of error.

Every uncertain number is its value plus a sum of sources, each with mean 0 and standard
uncertainty 1. So a derivative by a source is that source's signed contribution.
"""

import math
from collections.abc import Mapping

import attrs

from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.quantities.identities import renamed

Dependence = Mapping[str, Number]
"""The signed contribution of each source, by the source's identity."""

HALF_WIDTHS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
"""The half-width of each bounded distribution whose standard deviation is 1."""


@attrs.frozen
class Source:
    """One cause of error. Sources of one `group` share a budget row.

    Sources of one `ensemble` rest on one estimate of scatter, as the parameters of a fit do.
    A `per_point` source is a pattern, from which each point gets a source of its own; it is a
    `rounding` if it is a reading's resolution. So is one `per_occasion`, for each date. That flag
    is None where the job does not say.
    """

    id: str
    group: str
    input: str
    file: str = ""
    distribution: str = "normal"
    type: str = "B"
    dof: float = math.inf
    ensemble: str = ""
    per_point: bool = False
    per_occasion: bool | None = None
    rounding: bool = False
    is_of_one_point: bool = False

    def at(self, point: str) -> "Source":
        return attrs.evolve(
            self,
            id=f"{self.id}@{point}",
            ensemble=self.ensemble or self.id,
            per_point=False,
            is_of_one_point=True,
        )

    def renamed(self, names: Mapping[str, str]) -> "Source":
        source_id, group, ensemble = (
            renamed(n, names) for n in (self.id, self.group, self.ensemble)
        )
        return attrs.evolve(self, id=source_id, group=group, ensemble=ensemble)


@attrs.frozen
class Usage:
    """The value and standard uncertainty with which a budget row entered a calculation."""

    value: float
    u: float
    unit: str
    shown: str
    label: str = ""
    stage: str = ""
