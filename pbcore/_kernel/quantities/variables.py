"""The variables that stand for sources in a script's own `uncertainties` numbers.

A source has the same variable for as long as any number depends on it, so that all such numbers
are correlated. Once the last of them is gone, nothing is kept.
"""

import math
import threading
import weakref
from collections.abc import Collection, Mapping
from typing import Any

import attrs
import numpy as np

from pbcore._kernel.numbers import uncertain
from pbcore._kernel.quantities.identities import IDENTITY, Identities, identity, renamed
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.sources import Source, Usage
from pbcore._kernel.units.parsing import parse_unit, si_name
from pbcore._kernel.units.vocabulary import Unit


@attrs.define(eq=False)
class _Errors:
    """Numbers of mean 0 and u = 1 for a set of sources, which have these identities in them."""

    identities: Collection[str] = ()
    numbers: list[Any] = attrs.Factory(list)


@attrs.frozen
class _Meaning:
    """A variable's dependence on the sources of a ledger. It keeps their `errors` alive."""

    dependence: Mapping[str, float]
    ledger: Ledger
    errors: _Errors


class _Variables:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._identities = Identities()
        self._errors = weakref.WeakValueDictionary[object, _Errors]()
        self._issued = 0
        """How many sets of errors, living or gone, have their identities here."""
        self._of_scripts: dict[Any, _Meaning] = {}
        """A script's variable takes no weak reference, so one that was met stays."""

    def number(self, value: float, dependence: Mapping[str, float], ledger: Ledger) -> Any:
        """The `uncertainties` number that has this dependence on these sources."""
        with self._lock:
            errors: dict[str, Any] = {}
            for members in ledger.correlated_sets():
                if not dependence.keys().isdisjoint(members):
                    errors |= zip(members, self._unit_errors(members, ledger), strict=True)
            for source in dependence.keys() - errors.keys():
                (errors[source],) = self._unit_errors([source], ledger)
        return uncertain.linear(
            value, [(slope, errors[source_id]) for source_id, slope in dependence.items()]
        )

    def dependence(self, number: Any, name: str, unit: Unit, into: Ledger) -> dict[str, float]:
        """The dependence of a script's number on its sources, which are added to a ledger.

        A variable that pbcore has not met is a new source, called by its tag or else by `name`.
        """
        found: dict[str, float] = {}
        slopes = uncertain.derivatives(number)
        for position, (variable, slope) in enumerate(slopes, start=1):
            with self._lock:
                meaning = uncertain.meaning_of(variable) or self._of_scripts.get(variable)
                if meaning is None:
                    is_itself = len(slopes) == 1 and slope == 1
                    own_name = name if len(slopes) == 1 else f"{name}.{position}"
                    meaning = self._meet(variable, own_name, unit if is_itself else parse_unit("1"))
            for source, part in into.adopt(meaning.dependence, meaning.ledger).items():
                found[source] = found.get(source, 0.0) + slope * part
        return {source: slope for source, slope in found.items() if slope}

    def _meet(self, variable: Any, name: str, unit: Unit) -> _Meaning:
        import secrets  # Slow to load, and only a script comes here.

        source_id, u = identity(secrets.token_hex(16)), uncertain.spread_of(variable)
        value = uncertain.value_of(variable)
        source = Source(source_id, source_id, uncertain.tag_of(variable) or name)
        in_si = value * unit.factor + unit.offset
        usage = Usage(in_si, u * unit.factor, si_name(unit.dimension), unit.text)
        ledger = Ledger({source_id: source}, {source_id: usage})
        errors = self._errors[(source_id,), ()] = _Errors([source_id], [(variable - value) / u])
        self._of_scripts[variable] = _Meaning({source_id: u}, ledger, errors)
        return self._of_scripts[variable]

    def _unit_errors(self, members: list[str], ledger: Ledger) -> list[Any]:
        """Numbers of mean 0 and u = 1 for these sources, with their stated correlations."""
        strangers = dict.fromkeys(IDENTITY.findall(" ".join(members)))
        names = self._identities.adopt(strangers, ledger.identities.origins)
        correlations = ledger.correlation_matrix(members) if len(members) > 1 else []
        key = tuple(renamed(member, names) for member in members), tuple(map(tuple, correlations))
        errors = self._errors.get(key)
        if errors is None:
            errors = self._errors[key] = _Errors([names.get(each, each) for each in strangers])
            _issue(errors, members, correlations or [[1.0]], ledger)
            self._issued += 1
            weakref.finalize(errors, self._forget_identities).atexit = False
        return errors.numbers

    def _forget_identities(self) -> None:
        """Once half of them are of no use. The collector may call this amid any other method."""
        if self._issued > 2 * len(self._errors) and self._lock.acquire(blocking=False):
            try:
                living = list(self._errors.values())
                kept = {name for errors in living for name in errors.identities}
                self._identities, self._issued = self._identities.only(kept), len(living)
            finally:
                self._lock.release()


def _issue(errors: _Errors, members: list[str], correlations: Any, ledger: Ledger) -> None:
    """Correlated sources are mixtures of independent variables, and the other way round."""
    tag = " and ".join(ledger.sources[member].input for member in members)
    variances, directions = np.linalg.eigh(correlations)
    parts: list[list[tuple[float, Any]]] = [[] for _ in members]
    for variance, direction in zip(variances.tolist(), directions.T.tolist(), strict=True):
        if variance < 1e-12:
            continue
        width = math.sqrt(variance)
        dependence = {member: part / width for member, part in zip(members, direction, strict=True)}
        variable = uncertain.unit_error(tag, _Meaning(dependence, ledger, errors))
        for mixture, part in zip(parts, direction, strict=True):
            mixture.append((part * width, variable))
    errors.numbers = [uncertain.linear(0.0, mixture) for mixture in parts]


VARIABLES = _Variables()
