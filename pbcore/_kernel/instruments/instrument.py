"""What an instrument plugin implements."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, ClassVar, Protocol, runtime_checkable

import attrs

from pbcore._kernel.codes import PLUGIN_WARNING, Code
from pbcore._kernel.instruments.declarations import Declaration, Role
from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.points.values import Values


@attrs.frozen(slots=False)
class Caution:
    """A warning for the points `where` a condition holds. A `fatal` one refuses the job.

    An influence model may name the `key` of the input that it is about.
    """

    where: Any
    message: str
    fatal: bool = attrs.field(default=False, kw_only=True)
    key: str = attrs.field(default="", kw_only=True)
    code: Code = attrs.field(default=PLUGIN_WARNING, kw_only=True)


class Setup(Protocol):
    """An instrument as one stage uses it, before any number is worked out."""

    @property
    def mode(self) -> str: ...

    @property
    def stated_mode(self) -> str:
        """The mode in the job. By barometer it differs from `mode`, which is then "gauge"."""

    @property
    def under_test(self) -> bool:
        """Whether the stage calibrates this instrument."""

    @property
    def marked(self) -> bool:
        """Whether its weights are marked in pressure."""

    def has(self, key: str) -> bool:
        """Whether the job gives this key."""

    def option(self, key: str) -> Any:
        """The value of one of the instrument's options."""

    def is_uncertain(self, key: str) -> bool:
        """Whether the job states an uncertainty for this input or reading, or any "terms"."""

    def unit(self, key: str) -> str:
        """The SI unit in which the job gives this input or reading; empty if it gives none."""

    def part(self, role: str) -> "Setup":
        """One of the instruments that this one is built from."""

    def require(self, *keys: str) -> None:
        """Report each of these optional keys that the job does not give."""

    def refuse(self, key: str, message: str) -> None:
        """Report a mistake at this key."""

    def warn(self, key: str, message: str, *, code: Code = PLUGIN_WARNING) -> None:
        """Warn about this key."""


@runtime_checkable
class Instrument(Protocol):
    """A model of an instrument. Subclass it, declare the keys, and write `pressure`.

    The first line of the class's docstring describes it to users. It may also be `Composite`,
    `Titled` or `Abridged`.
    """

    name: ClassVar[str]
    """What a job writes as `model`."""
    modes: ClassVar[Sequence[str]] = ("gauge",)
    inputs: ClassVar[Sequence[Declaration]] = ()
    """The keys of `[instruments.NAME]`."""
    readings: ClassVar[Sequence[Declaration]] = ()
    """The keys that a stage gives, at each point."""
    phase: ClassVar[str] = ""
    """"gas" or "liquid", to limit the choice of `fluid`."""
    mode_note: ClassVar[str] = ""
    """Why there are no other modes."""
    equation: ClassVar[str] = ""
    """The equation, as a certificate should print it."""
    labels: ClassVar[Mapping[str, str]] = {}
    """By key, a publication's label for the budget row."""

    def pressure(self, x: Values) -> Number:
        """The pressure at `x.head` below the reference level. The core adds the terms."""
        raise NotImplementedError(f'the model "{self.name}" has no pressure function')

    def check(self, setup: Setup) -> None:
        """Report keys that are missing or that do not go together."""
        return

    def typical(self, options: Mapping[str, Any]) -> Mapping[str, Mapping[str, Any]]:
        """By key, the uncertainty of inputs that state none, written as in a job."""
        return {}

    def review(self, x: Values, pressure: Number) -> Iterable[Caution]:
        """Warnings. `x` and `pressure` hold plain values, as arrays over all the points."""
        return ()

    def details(self, x: Values) -> Mapping[str, tuple[Number, str]]:
        """By name, figures to show beside each pressure, with their SI units."""
        return {}


@runtime_checkable
class Composite(Protocol):
    """A model that is built from other instruments. Each is a `Part` of its `x`."""

    roles: ClassVar[Sequence[Role]]


@runtime_checkable
class Titled(Protocol):
    """A model or a task that says, by key, what a report calls its inputs."""

    titles: ClassVar[Mapping[str, str]]


@runtime_checkable
class Abridged(Protocol):
    """A model whose certificate prints only the terms of its equation that are in use."""

    def equation_in_use(self, used: Collection[str], mode: str) -> str:
        """`used` has the keys that the stage gives a value or an uncertainty."""
