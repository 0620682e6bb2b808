"""Instruments and weight sets that were read once, for each later job that declares them alike.

It serves a script that asks one instrument for pressure after pressure.
"""

import hashlib
from collections.abc import Callable
from typing import Any

import attrs

from pbcore._jobs.reading.inputs.last_made import LastMade
from pbcore._jobs.reading.lab import Lab
from pbcore._tables.reader import Reader


@attrs.define(eq=False)
class KeptStandards:
    """It holds a lab that has read its standards and nothing else, and that never changes.

    The jobs share their `quantities` too, as most conditions stay the same.
    """

    quantities: LastMade = attrs.Factory(LastMade)
    _lab: Lab | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """A lab cannot be pickled, so a copy reads the standards again."""
        return KeptStandards, ()

    def give_to(self, lab: Lab, read: Callable[[], Lab]) -> None:
        """Put them on a lab's shelf. If they have changed, `read` gives them anew.

        Standards with a mistake are left to the lab, which reports that among its others.
        """
        kept = self._lab
        if kept is None or kept.findings.failures or not _serves(kept, lab):
            kept = self._lab = read()
        if not kept.findings.failures and lab.ledger.take_over(kept.ledger):
            lab.shelf.take_over(kept.shelf)
            lab.quantities.used_names.update(kept.quantities.used_names)
            for finding, subjects in kept.findings.noted.items():
                lab.findings.noted.setdefault(finding, []).extend(subjects)


def _serves(kept: Lab, lab: Lab) -> bool:
    then, now, named = kept.shelf.sections, lab.shelf.sections, kept.quantities.used_names
    return (
        kept.shelf.edition == lab.shelf.edition
        and all(then[section] == now[section] for section in ("weights", "instruments"))
        and all(then["quantities"][name] == now["quantities"].get(name) for name in named)
        and _are_unchanged(kept.reader)
    )


def _are_unchanged(files: Reader) -> bool:
    try:
        hashes = {hashlib.sha256(path.read_bytes()).hexdigest() for path in files.paths}
    except OSError:
        return False
    return hashes == set(files.hashes.values())
