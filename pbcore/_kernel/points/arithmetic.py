"""The kinds of number on which a model runs."""

from collections.abc import Sequence

from pbcore._kernel.numbers import uncertain
from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.numbers.gradient import Gradient
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.quantity import Quantity
from pbcore._kernel.quantities.sources import Source

Parts = Sequence[tuple[Source, Number]]
"""Sources, each with its standard uncertainty."""


class Arithmetic:
    """Plain values, with no errors. The other kinds build on this one."""

    has_errors = False
    keeps_usages = False
    is_probing = False

    def combine(self, value: Number, parts: Parts) -> Number:
        return value

    def probed(self, value: Number, quantity: Quantity, scale: Number, piece: str = "") -> Number:
        """Where it `is_probing`: `value` with a slope for the quantity, or for that `piece`."""
        return value

    def earlier_result(self, link: str) -> Number | None:
        """An earlier stage's result in this kind of number, where that is not linear."""
        return None

    @property
    def exact(self) -> "Arithmetic":
        """The kind in which a model reads values without their errors."""
        return PLAIN

    def note_in_scatter(self, source: Source) -> None:
        """Called where a task leaves a `per_point` error to its scatter."""


PLAIN = Arithmetic()


class Uncertain(Arithmetic):
    """`uncertainties` numbers, for one point at a time."""

    has_errors = keeps_usages = True

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._variables: dict[str, Number] = {}

    def combine(self, value: Number, parts: Parts) -> Number:
        for source, _ in parts:
            if source.id not in self._variables:
                self._ledger.sources.setdefault(source.id, source)
                self._variables[source.id] = uncertain.input_error(source.id)
        return uncertain.with_errors(value, [(self._variables[s.id], u) for s, u in parts])


class Gradients(Arithmetic):
    """Arrays with their derivatives, for many points at once."""

    has_errors = True

    def __init__(self, ledger: Ledger, keeps_usages: bool = False) -> None:
        self._ledger, self.keeps_usages = ledger, keeps_usages

    def combine(self, value: Number, parts: Parts) -> Number:
        slopes: dict[str, Number] = {}
        for source, u in parts:
            self._ledger.sources.setdefault(source.id, source)
            slopes[source.id] = slopes[source.id] + u if source.id in slopes else u
        return value + Gradient(0.0, slopes)
