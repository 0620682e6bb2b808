"""Reading the lab's CMC."""

from collections.abc import Mapping

from pbcore._balances.devices import modes_of
from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.inputs.specifications import specification
from pbcore._jobs.reading.lab import Lab
from pbcore._jobs.stages.cmc import ANY_MODE, Cmc
from pbcore._kernel.instruments.declarations import Option
from pbcore._kernel.mistakes import UnfitError, unknown

CMC = Option(
    "cmc", "The lab's least expanded uncertainty, in place of `evaluation.cmc`", required=False
)


def read_cmc(entry: Entry | None, lab: Lab) -> dict[str, Cmc]:
    """The CMC of each mode."""
    if entry is None:
        return {}
    by_mode = dict(entry.items()) if isinstance(entry.raw, Mapping) else {ANY_MODE: entry}
    found = {}
    for mode, limit in by_mode.items():
        with lab.findings.at(limit.place):
            if limit is not entry:
                _check_mode(mode, lab)
            limits = specification(limit.raw)
            text = "; ".join(limit.raw) if isinstance(limit.raw, list | tuple) else str(limit.raw)
            found[mode] = Cmc(text, limits)
    return found


def _check_mode(mode: str, lab: Lab) -> None:
    """A lab's file may name a usual mode that none of the installed models has."""
    installed = (mode for model in lab.registry.all("instruments") for mode in modes_of(model))
    modes = dict.fromkeys(["gauge", "absolute", "negative-gauge", *installed])
    if mode not in modes:
        raise UnfitError(unknown("mode", mode, modes, "The modes are"))
