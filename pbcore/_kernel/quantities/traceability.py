"""The chain of stages behind a result, with their standards and their doubts."""

from collections.abc import Iterable, Mapping

import attrs

from pbcore._kernel.codes import STANDARD_OUT_OF_DATE
from pbcore._kernel.findings import Finding
from pbcore._kernel.quantities.papers import Standard


@attrs.frozen(slots=False)
class ChainLink:
    """A stage in the traceability chain, of this job or of a record. `uses` holds others' `id`.

    `doubts` are its own and those of all that it rests on, accepted ones too.
    """

    id: str
    name: str
    task: str
    uses: tuple[str, ...]
    instruments: tuple[str, ...]
    quantity: str
    relative_U: float | None
    standards: tuple[Standard, ...] = ()
    doubts: tuple[Finding, ...] = ()


Links = Mapping[str, ChainLink]
"""Stages by their identities."""


def up_the_chain(stages: Iterable[str], links: Links) -> list[ChainLink]:
    """These stages, then all that they rest on, the nearest first."""
    met = [stage for stage in dict.fromkeys(stages) if stage in links]
    for stage in met:
        met += [used for used in links[stage].uses if used in links and used not in met]
    return [links[stage] for stage in met]


def standards_behind(stage: str, links: Links) -> list[Standard]:
    """A stage's own standards, then those of the stages behind it.

    A later stage may answer for a lapse in an earlier one, whose record cannot be changed.
    """
    first, *earlier = up_the_chain([stage], links)
    indirect = [attrs.evolve(each, direct=False) for link in earlier for each in link.standards]
    lapses = (doubt for doubt in first.doubts if doubt.code == STANDARD_OUT_OF_DATE.name)
    reasons = {doubt.stage: doubt.accepted for doubt in lapses}
    return [
        attrs.evolve(each, departure=each.departure or reasons.get(each.used_in, ""))
        if each.lapse
        else each
        for each in distinct([*first.standards, *indirect])
    ]


def distinct(standards: Iterable[Standard]) -> list[Standard]:
    """Each once, unless its papers differ, or a further use of it lies outside them."""
    found: dict[object, Standard] = {}
    for each in standards:
        found.setdefault((each.key, each.papers, each.lapse and each.used_in), each)
    return list(found.values())


def doubts_behind(stages: Iterable[str], links: Links) -> list[Finding]:
    """Each doubt of these stages once. It is open if it is open in any of them."""
    found: dict[Finding, Finding] = {}
    for link in (links[stage] for stage in stages if stage in links):
        for doubt in link.doubts:
            unsettled = attrs.evolve(doubt, accepted="")
            if unsettled not in found or not doubt.accepted:
                found[unsettled] = doubt
    return list(found.values())
