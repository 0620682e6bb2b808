"""The variables that stand for sources in a script's own `uncertainties` numbers.

They live as long as the process, so that two numbers stay correlated whenever they were made.
"""

import math
import threading
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from pbcore._kernel.numbers import uncertain
from pbcore._kernel.quantities.identities import IDENTITY, Identities, identity, renamed
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.sources import Source, Usage
from pbcore._kernel.units.parsing import parse_unit, si_name
from pbcore._kernel.units.vocabulary import Unit


@attrs.frozen
class _Meaning:
    """A variable, and its dependence on the sources of a ledger."""

    variable: Any
    dependence: Mapping[str, float]
    ledger: Ledger


class _Variables:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._identities = Identities()
        self._errors: dict[object, list[Any]] = {}
        self._meanings: dict[int, _Meaning] = {}

    def number(self, value: float, dependence: Mapping[str, float], ledger: Ledger) -> Any:
        """The `uncertainties` number that has this dependence on these sources."""
        with self._lock:
            errors: dict[str, Any] = {}
            for members in ledger.correlated_sets():
                if not dependence.keys().isdisjoint(members):
                    errors |= zip(members, self._unit_errors(members, ledger), strict=True)
            for source in dependence.keys() - errors.keys():
                (errors[source],) = self._unit_errors([source], ledger)
        return uncertain.linear(value, [(slope, errors[own]) for own, slope in dependence.items()])

    def dependence(self, number: Any, name: str, unit: Unit, into: Ledger) -> dict[str, float]:
        """The dependence of a script's number on its sources, which are added to a ledger.

        A variable that pbcore has not met is a new source, called by its tag or else by `name`.
        """
        found: dict[str, float] = {}
        slopes = uncertain.derivatives(number)
        for position, (variable, slope) in enumerate(slopes, start=1):
            with self._lock:
                if id(variable) not in self._meanings:
                    is_itself = len(slopes) == 1 and slope == 1
                    own_name = name if len(slopes) == 1 else f"{name}.{position}"
                    self._meet(variable, own_name, unit if is_itself else parse_unit("1"))
                meaning = self._meanings[id(variable)]
            for source, part in into.adopt(meaning.dependence, meaning.ledger).items():
                found[source] = found.get(source, 0.0) + slope * part
        return {source: slope for source, slope in found.items() if slope}

    def _meet(self, variable: Any, name: str, unit: Unit) -> None:
        import secrets  # Slow to load, and only a script comes here.

        own, u = identity(secrets.token_hex(16)), uncertain.spread_of(variable)
        value = uncertain.value_of(variable)
        source = Source(own, own, uncertain.tag_of(variable) or name)
        in_si = value * unit.factor + unit.offset
        usage = Usage(in_si, u * unit.factor, si_name(unit.dimension), unit.text)
        ledger = Ledger({own: source}, {own: usage})
        self._meanings[id(variable)] = _Meaning(variable, {own: u}, ledger)
        self._errors[(own,), ()] = [(variable - value) / u]

    def _unit_errors(self, members: list[str], ledger: Ledger) -> list[Any]:
        """Numbers of mean 0 and u = 1 for these sources, with their stated correlations."""
        strangers = dict.fromkeys(IDENTITY.findall(" ".join(members)))
        names = self._identities.adopt(strangers, ledger.identities.origins)
        correlations = ledger.correlation_matrix(members) if len(members) > 1 else []
        key = tuple(renamed(own, names) for own in members), tuple(map(tuple, correlations))
        if key not in self._errors:
            self._errors[key] = self._issue(members, correlations or [[1.0]], ledger)
        return self._errors[key]

    def _issue(self, members: list[str], correlations: Any, ledger: Ledger) -> list[Any]:
        """Correlated sources are mixtures of independent variables, and the other way round."""
        tag = " and ".join(ledger.sources[own].input for own in members)
        variances, directions = np.linalg.eigh(correlations)
        parts: list[list[tuple[float, Any]]] = [[] for _ in members]
        for variance, direction in zip(variances.tolist(), directions.T.tolist(), strict=True):
            if variance < 1e-12:
                continue
            variable, width = uncertain.unit_error(tag), math.sqrt(variance)
            meaning = {own: part / width for own, part in zip(members, direction, strict=True)}
            self._meanings[id(variable)] = _Meaning(variable, meaning, ledger)
            for mixture, part in zip(parts, direction, strict=True):
                mixture.append((part * width, variable))
        return [uncertain.linear(0.0, mixture) for mixture in parts]


VARIABLES = _Variables()
