"""Quantities that need not be made again, as a condition would be for each stage."""

from collections.abc import Callable
from typing import Any

import attrs

from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.inputs.usage import Use
from pbcore._kernel.findings import Findings
from pbcore._kernel.instruments.declarations import Input
from pbcore._kernel.mistakes import Place
from pbcore._kernel.quantities.identities import Identities, Origin
from pbcore._kernel.quantities.quantity import Quantity


@attrs.frozen
class _Made:
    """`request` is all that it was made from, and `origins` has those of its identities."""

    request: tuple[Any, ...]
    quantity: Quantity
    origins: dict[str, Origin]


@attrs.define(eq=False)
class LastMade:
    """For each place, the last quantity that gave no finding and that belongs to no one stage."""

    _made: dict[Place, _Made] = attrs.Factory(dict)

    def or_anew(
        self,
        make: Callable[[Entry, Input, Use], Quantity],
        entry: Entry,
        declaration: Input,
        use: Use,
        findings: Findings,
        identities: Identities,
    ) -> Quantity:
        """The entry is a table. A quantity from an earlier job brings its identities along."""
        kinds = [type(raw) for raw in entry.raw.values()]
        is_simple = "corrections" not in entry.raw and {dict, list}.isdisjoint(kinds)
        if use.salt or not is_simple:
            return make(entry, declaration, use)
        request, last = (kinds, entry.raw, declaration, use), self._made.get(entry.place)
        if last and last.request == request and not identities.adopt(last.origins, last.origins):
            return last.quantity
        before, quantity = findings.count, make(entry, declaration, use)
        names = [
            name for error in quantity.errors for name in (error.source.group, error.source.id)
        ]
        origins = {name: identities.origins[name] for name in names}
        is_renamed = any(origin.alike != name for name, origin in origins.items())
        if findings.count == before and not is_renamed:
            self._made[entry.place] = _Made(request, quantity, origins)
        return quantity
