"""A balance as a script makes it.

In a vacuum, 1 kg on 1 cm² at 10 m/s² would give 100 kPa; here g is 9.8 m/s², so it gives 98 kPa.
"""

from helpers import job

import pbcore
from pbcore import quantity

VACUUM = {"gravity": 9.8, "residual_pressure": 0.0}


def balance(area=None):
    weights = pbcore.weight_set("steel", basis="true", density=8000, pieces={"a": 1.0, "b": 2.0})
    return pbcore.instrument(
        "tester",
        "gas-balance",
        mode="absolute",
        weights=weights,
        area=quantity(100, u=0.001, unit="mm^2") if area is None else area,
        expansion=1e-5,
        reference_temperature=293.15,
    )


def use(**keys):
    keys = keys or {"load": "a", "temperature": quantity("20 degC", u="1 K")}
    started = job().conditions(gravity="9.8 m/s^2")
    return started.stage(
        "use", task="pressure", instrument=balance(), residual_pressure="0 Pa", **keys
    )
