"""What Monte Carlo found for one result."""

import attrs


@attrs.frozen(slots=False)
class MonteCarlo:
    """A result by JCGM 101. `low` and `high` bound the probabilistically symmetric interval.

    `validates_gum`: both its ends lie within `tolerance` of the GUM interval's. `settled`: the
    trials were enough to know the figures to that tolerance. Without `finite_variance`, `u` means
    nothing, though the intervals do. `densities` between `edges` make a histogram.
    """

    trials: int
    seed: int
    mean: float
    u: float
    low: float
    high: float
    shortest_low: float
    shortest_high: float
    validates_gum: bool
    tolerance: float
    settled: bool
    finite_variance: bool
    edges: tuple[float, ...] = attrs.field(repr=False)
    densities: tuple[float, ...] = attrs.field(repr=False)
