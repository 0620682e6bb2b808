"""How a job asks for its results to be evaluated."""

import math

import attrs

from pbcore._kernel.mistakes import Place

TWO_SIGMA = math.erf(math.sqrt(2))


@attrs.frozen
class MonteCarloSettings:
    """With no count of `trials` the run is adaptive."""

    trials: int | None
    seed: int | None
    type_a: str
    digits: int
    threads: int | None
    place: Place


@attrs.frozen
class Settings:
    coverage: float = TWO_SIGMA
    k: float | None = None
    unit: str | None = None
    fold: bool = False
    monte_carlo: MonteCarloSettings | None = None
