"""How the test's piston falls and spins (EAL-G26 4.5.1)."""

import operator

import attrs
import numpy as np

from pbcore import StageResult
from pbcore.plugin import Input, Stage
from pbcore.presentation import significant
from pbcore_calibration._areas.codes import FAST_FALL, SHORT_SPIN

_LEAST_TIME = 180.0
"""In seconds, for both the free rotation and the fall over the whole stroke."""
_MILLIMETRES_A_MINUTE = 1e-3 / 60

_RATE = Input("", "m/s", "", range=(0, 0.01), required=False, exact=True, shown="mm/min")
_TIME = Input("", "s", "", range=(1, 1e5), required=False, exact=True)


def _key(like: Input, name: str, help: str) -> Input:
    return attrs.evolve(like, name=name, help=help)


INPUTS = (
    _key(_RATE, "fall_rate", "How fast the test's piston sinks at the highest pressure"),
    _key(_TIME, "fall_time", "Its time to sink from top to bottom, or by `fall_distance`"),
    Input(
        "fall_distance",
        "m",
        "How far it sank in `fall_time`",
        range=(0, 0.1),
        required=False,
        exact=True,
    ),
    _key(_RATE, "max_fall_rate", "The maker's limit, in place of 3 min for the stroke"),
    _key(_TIME, "spin_time", "How long it turns freely from 30 rpm, at a fifth of full load"),
    _key(_TIME, "min_spin_time", "The maker's limit, in place of 3 min"),
)


class Behaviour:
    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._figures: dict[str, float] = {}
        self._notes: list[str] = []
        self._read_fall_rate()
        self._read_fall_time()
        self._read_spin()

    def describe(self, result: StageResult) -> StageResult:
        figures, notes = {**result.figures, **self._figures}, [*result.notes, *self._notes]
        return attrs.evolve(result, figures=figures, notes=notes)

    def _values(self, key: str) -> np.ndarray:
        return self._stage.each(operator.itemgetter(key))

    def _read_fall_rate(self) -> None:
        stage = self._stage
        if stage.has("fall_distance"):
            if stage.has("fall_rate") or not stage.has("fall_time"):
                raise stage.refusal("goes with fall_time, in place of fall_rate", "fall_distance")
            rate = float(np.max(self._values("fall_distance") / self._values("fall_time")))
        elif stage.has("fall_rate"):
            rate = float(self._values("fall_rate").max())
        else:
            return
        self._figures["fall_rate"] = rate
        self._notes.append(f"Fall rate: {_speed(rate)}.")
        if stage.has("max_fall_rate") and rate > (limit := self._values("max_fall_rate").min()):
            stage.warn(
                f"the piston sinks by {_speed(rate)}, and may by {_speed(limit)}; look for a leak",
                code=FAST_FALL,
            )

    def _read_fall_time(self) -> None:
        stage = self._stage
        if not stage.has("fall_time") or stage.has("fall_distance"):
            return
        time = self._figures["fall_time"] = float(self._values("fall_time").min())
        self._notes.append(f"Time to fall from top to bottom: {_minutes(time)}.")
        if time < _LEAST_TIME and not (stage.has("max_fall_rate") and stage.has("fall_rate")):
            stage.warn(
                "EAL-G26 4.5.1 e asks for at least 3 min; look for a leak, or state the maker's "
                "max_fall_rate and the fall_distance",
                "fall_time",
                code=FAST_FALL,
            )

    def _read_spin(self) -> None:
        stage = self._stage
        if not stage.has("spin_time"):
            return
        time = self._figures["spin_time"] = float(self._values("spin_time").min())
        self._notes.append(f"Free rotation time: {_minutes(time)}.")
        least, source = _LEAST_TIME, "EAL-G26 4.5.1 d"
        if stage.has("min_spin_time"):
            least, source = float(self._values("min_spin_time").max()), "min_spin_time"
        if time < least:
            stage.warn(
                f"{source} asks for at least {_minutes(least)}; clean and level the piston",
                "spin_time",
                code=SHORT_SPIN,
            )


def _speed(rate: float) -> str:
    return f"{significant(rate / _MILLIMETRES_A_MINUTE, 3)} mm/min"


def _minutes(time: float) -> str:
    return f"{time / 60:.3g} min"
