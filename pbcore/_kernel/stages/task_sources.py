"""The sources of the errors that a task works out itself, such as a scatter."""

import math
from typing import Any

import attrs

from pbcore._kernel.mistakes import Place
from pbcore._kernel.points.point import Context
from pbcore._kernel.quantities.sources import Source


@attrs.frozen(eq=False)
class TaskSources:
    """They take their identities from the stage's, and their budget rows from its `place`."""

    context: Context
    place: Place

    def of_error(
        self, name: str, index: int, distribution: str, dof: float, *, ensemble: bool
    ) -> Source:
        of_point, shared = self._identity(name, index), self._identity(name)
        source = self._source(name, of_point, dof, group=shared if ensemble else of_point)
        return attrs.evolve(source, distribution=distribution, ensemble=shared if ensemble else "")

    def of_term(
        self, name: str, dof: float, *, per_point: bool, per_occasion: bool, rounding: bool
    ) -> Source:
        source_id = self._identity("term", name)
        source = self._source(name, source_id, dof, group=source_id)
        source = attrs.evolve(source, per_point=per_point, per_occasion=per_occasion)
        if rounding:
            return attrs.evolve(source, distribution="rectangular", per_point=True, rounding=True)
        return source

    def _identity(self, *declaration: Any) -> str:
        identities, stage = self.context.ledger.identities, self.context.stage
        return identities.make(stage, *declaration, owner=identities.owner_of(stage))

    def _source(self, name: str, source_id: str, dof: float, group: str) -> Source:
        kind = "A" if math.isfinite(dof) else "B"
        return Source(
            source_id, group, (self.place / name).key, self.place.file, type=kind, dof=float(dof)
        )
