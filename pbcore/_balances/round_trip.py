"""Whether a piston has one equation: the pressure that it gives must give its area back."""

import numpy as np

from pbcore._balances.physics.piston import distortion_factor
from pbcore._balances.pistons import PistonInstrument
from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.points.values import Values

AGREED = 1e-8
"""Two equations that differ by less than this part are one."""
_ANY_AREA = 1e-4


def area_mismatch(model: PistonInstrument, x: Values) -> Number:
    """The part by which a cross-float against the model's own `pressure` would miss its area."""
    area = x.area if x.has("area") else _ANY_AREA
    x = x.replace(area=area, head=0.0, factor=1.0)
    loading = model.loading(x, model.pressure(x))
    distortions = (getattr(x, key) if x.has(key) else 0.0 for key in ("distortion", "distortion2"))
    carried = loading.pressure * loading.thermal * distortion_factor(loading.pressure, *distortions)
    is_marked = x.has("load") and x.load.marked
    with np.errstate(all="ignore"):
        mismatch = np.divide(loading.force / (1.0 if is_marked else area) + loading.tare, carried)
    return np.nan_to_num(mismatch - 1, posinf=0.0, neginf=0.0)  # A vented line carries nothing.
