"""A stage's sensitivities to single weights and corrections, which only a record needs."""

from typing import Any

import attrs
import numpy as np

from pbcore._kernel.numbers.gradient import Gradient
from pbcore._kernel.points.probing import Probing
from pbcore._kernel.quantities.links import Link
from pbcore._kernel.stages.task import Task, outputs_by_path


def sensitivities_of(task: Task) -> dict[str, Any] | None:
    """As a record holds them. It is None for a model that takes only `uncertainties` numbers."""
    stage, arithmetic = task.stage, Probing()
    try:
        with np.errstate(all="ignore"):
            outputs = task.evaluate(stage.numbers_in(arithmetic, stage.indices))
    except (TypeError, AttributeError):
        return None
    found = {}
    for path, output in outputs_by_path(outputs):
        number = output[()] if isinstance(output, np.ndarray) else output
        if isinstance(number, Gradient):
            slopes = {name: float(f"{slope:.7g}") for name, slope in number.slopes.items() if slope}
            if not np.isfinite([*slopes.values()]).all():
                return None
            found[Link.to(stage.identity, path)] = slopes
    return {"probes": [list(attrs.astuple(probe)) for probe in arithmetic.probes], "slopes": found}
