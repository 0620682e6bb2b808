"""The medium and the pressures for which an area from dimensions holds.

Unless the gap is straight, a gas's area depends on the ratio of its outlet and inlet pressures. A
liquid's is the limit of that as the two become equal.
"""

import functools
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from pbcore.plugin import HoldsFor
from pbcore.presentation import amount
from pbcore_network._dimensions.gap_flow import Flow, Station

THIN_GAS = 1e4
"""In Pa. An outlet below this stands for a vacuum."""
_RESIDUAL = 1e3
"""In Pa. An outlet below this is the residual pressure of absolute mode."""
_WEATHER = 0.1
"""An end that is within this part of the air's pressure may be open to the air."""
_NEGLIGIBLE = 1 / 3
"""A change of the area by this part of its u would add 5 % to that."""
_ARITHMETIC = 1e-8
"""The same as a part of the area, for radii without an uncertainty."""
_ATMOSPHERE = 101_325.0
_DIFFERENCES = np.geomspace(1e-2, 2e8, 21).tolist()
"""In Pa: from next to nothing to the highest inlet."""


def is_negative_gauge(flow: Flow, air_pressure: float) -> bool:
    """Whether the air is at the inlet, and a partial vacuum at the outlet."""
    at_inlet, at_outlet = (abs(end - air_pressure) for end in (flow.inlet, flow.outlet))
    is_air = at_inlet < min(at_outlet, _WEATHER * air_pressure)
    return bool(flow.is_gas and is_air and flow.outlet >= _RESIDUAL)


def conditions_of(
    flow: Flow, stations: Sequence[Station], u: Callable[[], float], is_negative: bool
) -> HoldsFor:
    """Only those are stated whose change would matter beside `u()`, the u of the area."""
    area, outlet = flow.area(stations), flow.outlet if flow.is_gas else _ATMOSPHERE

    @functools.cache
    def change(difference: float, outlet: float = outlet) -> float:
        return float(abs(Flow(True, outlet + difference, outlet).area(stations) - area))

    of_vacuum, of_liquid = change(1.0, 0.0), abs(Flow().area(stations) - area)
    largest = max(of_vacuum, of_liquid, *map(change, _DIFFERENCES))
    if largest <= _ARITHMETIC * area or largest <= (limit := _NEGLIGIBLE * u()):
        return HoldsFor()
    if not flow.is_gas:
        return HoldsFor(medium="liquid")
    limit = max(limit, _ARITHMETIC * area)
    conditions = HoldsFor(medium="gas" if of_liquid > limit else "")
    if outlet < THIN_GAS and not is_negative:
        conditions = attrs.evolve(conditions, mode="absolute")
    elif of_vacuum > limit:
        conditions = attrs.evolve(conditions, mode="negative-gauge" if is_negative else "gauge")
    low, high = _range(lambda difference: change(difference) - limit, flow.inlet - outlet)
    zero = outlet if outlet < THIN_GAS else 0.0
    pressures = zero + low, zero + high
    if is_negative:  # The same ratios of outlet to inlet, with the inlet held.
        pressures = -flow.inlet * high / (outlet + high), -flow.inlet * low / (outlet + low)
    return attrs.evolve(
        conditions,
        pressures=pressures,
        cure=(
            f"in a gas this area changes with pressure, by up to "
            f"{amount(largest / area, '1', shown='ppm')}. Work it out again with the inlet and "
            "the outlet of this use, as absolute pressures. In negative-gauge mode the air is at "
            "the inlet"
        ),
    )


def _range(excess: Callable[[float], float], stated: float) -> tuple[float, float]:
    """The differences of pressure on either side of the `stated` one at which `excess` passes 0."""
    from scipy.optimize import brentq

    def end(candidates: list[float], otherwise: float) -> float:
        beyond = next((each for each in candidates if excess(each) > 0), None)
        return otherwise if beyond is None else float(brentq(excess, stated, beyond, rtol=1e-4))

    below = [each for each in reversed(_DIFFERENCES) if each < stated]
    above = [each for each in _DIFFERENCES if each > stated]
    return end(below, 0.0), end(above, _DIFFERENCES[-1])
