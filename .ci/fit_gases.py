"""Fit the compressibility of each gas to CoolProp, and rewrite the table of coefficients."""

from pathlib import Path

import CoolProp
import numpy as np
from CoolProp.CoolProp import PropsSI

from pbcore._balances.physics import gas_coefficients as _gas_coefficients
from pbcore._balances.physics import gases as _gases

GASES = ("nitrogen", "air", "helium", "argon")
SHAPE = (8, 3)


def fit(gas: str) -> list[list[float]]:
    pressures = np.r_[np.linspace(1e3, 1e6, 20), np.linspace(1e6, _gases.HIGHEST_PRESSURE, 120)]
    p, t = (grid.ravel() for grid in np.meshgrid(pressures, np.linspace(*_gases.TEMPERATURES, 14)))
    z = p * PropsSI("M", gas) / (_gases.GAS_CONSTANT * t * PropsSI("D", "P", p, "T", t, gas))
    factor, compression, coldness = _gases.reduced(p, t)
    design = np.array([factor * compression**i * coldness**j / z for i, j in np.ndindex(SHAPE)])
    solution = np.linalg.lstsq(design.T, 1 - 1 / z, rcond=None)[0]
    return [[float(f"{c:.9g}") for c in row] for row in solution.reshape(SHAPE)]


if __name__ == "__main__":
    lines = [f'"""Written by `.ci/fit_gases.py` from CoolProp {CoolProp.__version__}."""', ""]
    lines += ["MOLAR_MASSES = {", *(f'    "{gas}": {PropsSI("M", gas)},' for gas in GASES), "}"]
    lines += ["", "COEFFICIENTS = {"]
    for gas in GASES:
        lines += [f'    "{gas}": (', *(f"        {tuple(row)}," for row in fit(gas)), "    ),"]
    Path(_gas_coefficients.__file__).write_text("\n".join([*lines, "}", ""]), encoding="utf-8")
