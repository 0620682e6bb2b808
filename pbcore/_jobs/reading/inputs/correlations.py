"""Correlations that a job states between its inputs."""

from collections.abc import Mapping

import attrs
import numpy as np

from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.inputs.spreads import read_number
from pbcore._jobs.reading.keys import flatten
from pbcore._kernel import limits
from pbcore._kernel.findings import Findings
from pbcore._kernel.mistakes import UnfitError, listed, nearest
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.sources import Source

Declared = Mapping[str, Mapping[str, Source]]

_MOST_TIED_INPUTS = 1_000


@attrs.define(eq=False)
class StatedCorrelations:
    """Each correlation waits until both of its inputs have been read."""

    ledger: Ledger
    findings: Findings
    _waiting: list[tuple[Entry, list[str], float]] = attrs.Factory(list)

    def read(self, entry: Entry) -> None:
        with self.findings.at(entry.place):
            found = flatten(entry.items(), ("between", "r"), self.findings)
            with self.findings.all_or_nothing():
                with self.findings.at(entry.place):
                    keys = _pair(found["between"].raw if found.keys() == {"between", "r"} else None)
                r = read_number(found["r"].raw, "r", -1, 1) if "r" in found else 0.0
            self._waiting.append((entry, keys, r))

    def attach(self, declared: Declared) -> None:
        waiting, self._waiting = self._waiting, []
        last = None
        for entry, keys, r in waiting:
            if not all(key in declared for key in keys):
                self._waiting.append((entry, keys, r))
                continue
            last = entry
            with self.findings.at(entry.place):
                first, second = (self._source(key, declared) for key in keys)
                add_correlation(self.ledger, first.id, second.id, r)
        if last:
            with self.findings.at(last.place):
                check_consistency(self.ledger)

    def refuse_unattached(self, declared: Declared) -> None:
        for entry, keys, _ in self._waiting[: limits.LISTED_MISTAKES]:
            key = next(key for key in keys if key not in declared)
            components = [name for name in declared if name.startswith(key + ".")]
            guess = nearest(key, declared)
            cure = f'did you mean "{guess}"?' if guess else "name it as its budget row does"
            cure = f"name one of its components: {listed(components)}" if components else cure
            self.findings.refuse(
                entry.place, f'"{key}" is not an uncertain input of this job; {cure}'
            )

    def _source(self, key: str, declared: Declared) -> Source:
        source, *others = declared[key].values()
        if others or source.per_point or source.per_occasion:
            raise UnfitError(
                f'"{key}" stands for several independent errors, so it cannot take one correlation'
            )
        return self.ledger.sources.setdefault(source.id, source)


def _pair(keys: object) -> list[str]:
    if not isinstance(keys, list | tuple) or not len(keys) == len(set(map(str, keys))) == 2:
        raise UnfitError(
            'needs two inputs and r, as in between = ["instruments.a.area", '
            '"instruments.a.distortion"], r = -0.8'
        )
    return [str(key).removeprefix("@") for key in keys]


def add_correlation(ledger: Ledger, first: str, second: str, r: float) -> None:
    pair = (min(first, second), max(first, second))
    if (earlier := ledger.correlations.get(pair, r)) != r:
        names = " and ".join(ledger.sources[source].input for source in pair)
        raise UnfitError(
            f"the correlation of {names} is stated both as {earlier} and as {r}; keep one"
        )
    if r:
        ledger.correlations[pair] = r


def check_consistency(ledger: Ledger) -> None:
    for members in ledger.correlated_sets():
        if len(members) > _MOST_TIED_INPUTS:
            raise UnfitError(
                f"correlations may tie {_MOST_TIED_INPUTS} inputs together at most; state what "
                "they share once, under [quantities], and refer to it"
            )
        if np.linalg.eigvalsh(ledger.correlation_matrix(members))[0] < -1e-10:
            names = listed(ledger.sources[source].input for source in members)
            raise UnfitError(
                f"no quantities can have these correlations together ({names}); check their signs, "
                "and state every pair"
            )
