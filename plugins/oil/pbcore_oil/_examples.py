"""The examples, and the figures that appendix B of EAL-G26 prints."""

from collections.abc import Callable
from pathlib import Path

from pbcore import Estimate, Result, Statement
from pbcore.plugin import Example, Printed

_FOLDER = Path(__file__).parent / "examples"


def _row(key: str, order: int) -> Callable[[Result], float]:
    """A row's contribution at 10 MPa, over p to the power `order`."""

    def coefficient(result: Result) -> float:
        pressure: Estimate = result["use"].points[-1]["pressure"]
        return (
            next(row.contribution for row in pressure.budget if row.input.endswith(key))
            / pressure.value**order
        )

    return coefficient


def _statement(result: Result) -> Statement:
    statement = result["use"].statement
    assert statement is not None
    return statement


_APPENDIX_B = [
    Printed("B3.2.1, repeatability", "3.2e-5", _row("repeatability", 1)),
    Printed("B3.2.2, area", "3.6e-5", _row("area", 1)),
    Printed("B3.2.3, distortion", "2e-13 1/Pa", _row("distortion", 2)),
    Printed("B3.2.4, mass", "0.7e-5", _row("mass", 1)),
    Printed(
        "B3.2.5, temperature",
        "3.2e-5",
        _row("temperature", 1),
        within="0.06e-5",
        reason="The guide names steel but no coefficient; 23e-6/K, which its B3.2.6 needs, gives "
        "3.25e-5.",
    ),
    Printed("B3.2.6, expansion", "0.23e-5", _row("expansion", 1)),
    Printed("B3.2.7, gravity", "0.3e-5", _row("gravity", 1)),
    Printed("B3.2.8, air", "0.25e-5", _row("air.density", 1)),
    Printed(
        "B3.2.9, head",
        "6 Pa",
        _row("head", 0),
        reason="With k = 3, as in its formula; its text says k = 2.",
    ),
    Printed("B3.2.10, tilt", "0.2e-6", _row("tilt", 1)),
    Printed("B4, constant", "12 Pa", lambda result: _statement(result).constant),
    Printed(
        "B4, linear",
        "5.9e-5",
        lambda result: _statement(result).linear,
        corrected="5.84e-5",
        within="0.05e-5",
        reason="Its sum has 0.5 and 0.6 where its components are 0.25 and 0.02; those have "
        "two digits.",
    ),
    Printed("B4, quadratic", "2e-13 1/Pa", lambda result: _statement(result).quadratic),
    Printed(
        "B5, linear",
        "9.8e-5",
        lambda result: 2 * _statement(result).linear,
        corrected="11.7e-5",
        reason="U is twice the u of B4.",
    ),
]

EXAMPLES = [
    Example(
        _FOLDER / "eal.toml",
        "An industrial oil balance from 1 to 10 MPa",
        publication="EAL-G26, Calibration of pressure balances",
        figures=_APPENDIX_B,
    ),
    Example(_FOLDER / "marked.toml", "A tester whose weights are marked in psi"),
    Example(_FOLDER / "clearance.toml", "A controlled-clearance balance, from its fall rates"),
]
