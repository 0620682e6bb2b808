"""The statement a + b·p + c·p² in words."""

import numpy as np

from pbcore._kernel.stages.results import StageResult
from pbcore._outputs.layout.figures import display_unit, last_place, significant, unit_label


def statement_text(stage: StageResult) -> str:
    """Coefficients are rounded up, so that the printed statement still covers every point."""
    statement, pressures = stage.statement, stage.points["pressure"]
    assert statement is not None
    unit = display_unit("Pa", stage.unit)
    small = display_unit("Pa", stage.unit, small=statement.constant)
    per = display_unit("1/Pa", stage.unit)

    def formula(k: float) -> str:
        parts = (
            (statement.constant / small.factor, unit_label(small)),
            (statement.linear * 1e6, "ppm · p"),
            (statement.quadratic / per.factor, f"{unit_label(per)} · p²"),
        )
        return (
            " + ".join(f"{_rounded_up(k * size)} {label}" for size, label in parts if size) or "0"
        )

    k = float(pressures.k.max())
    span = " to ".join(significant(end / unit.factor, 5) for end in (statement.low, statement.high))
    floor = ", or the CMC where that is larger" if np.any(pressures.cmc) else ""
    return (
        f"From {span} {unit_label(unit)}:\nu(p) ≤ {formula(1)}\nU(p) ≤ {formula(k)}   [k = {k:.2f}]"
        f"{floor}"
    )


def _rounded_up(number: float) -> str:
    text = significant(number, 3)
    if float(text) >= number * (1 - 1e-9):
        return text
    return significant(float(text) + 10.0 ** last_place(number, 3), 3)
