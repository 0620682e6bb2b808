"""A balance's equation as a certificate prints it, with only the terms that are in use."""

from collections.abc import Collection, Mapping

import attrs

_SYMBOLS = {
    "g": "the local gravity",
    "gn": "the gravity for which the weights are marked",
    "θ": "the tilt",
    "pn": "the marked pressure of each piece",
    "m": "the true mass of each piece",
    "ρ": "the density of each piece",
    "ρa": "the density of the air",
    "ρ0": "the conventional density of air, or zero for weights marked in a vacuum",
    "ρf": "the density of the fluid",
    "A0": "the effective area",
    "λ": "the distortion coefficient",
    "λ₂": "the second-order distortion coefficient",
    "α": "the thermal expansion of the area",
    "t": "the temperature of the piston",
    "tref": "the reference temperature",
    "F": "the further downward force",
    "Ft": "the weight of the unweighed part",
    "pt": "the tare pressure",
    "f": "the calibration factor",
    "pres": "the residual pressure",
    "h": "the head",
}
_ALWAYS = ""
"""The key of a term that is always in use."""
_FORCES = {"extra_force": "+ F", "tare_mass": "+ Ft"}
_BRACKETS = str.maketrans("()[]/²", " " * 6)


@attrs.frozen(slots=False)
class EquationTerms:
    """What a kind of balance adds to the equation, by the key that brings each term into use.

    `forces` begin with their sign, `factors` multiply the weight, `area_factors` multiply the
    area, and `symbols` has meanings.
    """

    forces: Mapping[str, str] = attrs.Factory(dict)
    factors: Mapping[str, str] = attrs.Factory(dict)
    symbols: Mapping[str, str] = attrs.Factory(dict)
    area_factors: Mapping[str, str] = attrs.Factory(dict)

    def __add__(self, other: "EquationTerms") -> "EquationTerms":
        """Both, as for a balance that adds to what its base class has."""
        pairs = zip(*(attrs.astuple(terms, recurse=False) for terms in (self, other)), strict=True)
        return EquationTerms(*({**first, **second} for first, second in pairs))


UNNAMED_TERMS = {
    "forces": EquationTerms(
        forces={_ALWAYS: "+ Fm"}, symbols={"Fm": "the further force of this model of balance"}
    ),
    "factor_on_area": EquationTerms(
        area_factors={_ALWAYS: "fm"},
        symbols={"fm": "the further factor on the area of this model of balance"},
    ),
}
"""What stands for a hook that a balance overrides and does not describe."""


def balance_equation(
    used: Collection[str], mode: str, marked: bool, of_model: EquationTerms
) -> str:
    """The formula, then on a second line what its symbols mean.

    >>> balance_equation({"distortion"}, "absolute", False, EquationTerms()).splitlines()[0]
    'p = [g Σ m] / [A0 (1 + λ p) (1 + α (t − tref))] + pres'
    """
    used = {*used, _ALWAYS}
    in_vacuum, is_negative = mode == "absolute", mode.startswith("negative")
    across = "|p|" if is_negative else "p"
    powers = {"distortion": f" + λ {across}", "distortion2": " + λ₂ p²"}
    distortion = "".join(term for key, term in powers.items() if key in used)
    divisor = f"(1{distortion}) " * bool(distortion) + "(1 + α (t − tref))"
    further = [factor for key, factor in of_model.area_factors.items() if key in used]
    divisor = " ".join([divisor, *further])
    if distortion or further or not marked:
        divisor = f"[{'A0 ' * (not marked)}{divisor}]"
    formula = (
        f"p = {'− ' * is_negative}{'f ' * ('factor' in used)}"
        f"[{_force(used, in_vacuum, marked, of_model)}] / {divisor}"
    )
    if in_vacuum:
        formula += " + pres"
    if "head" in used:
        formula += " + ρf g h" if in_vacuum else " + (ρf − ρa) g h"
    present = formula.translate(_BRACKETS).split()
    symbols = {**_SYMBOLS, **of_model.symbols}
    meanings = [f"{symbol}: {words}." for symbol, words in symbols.items() if symbol in present]
    return f"{formula}\n{' '.join(meanings)}"


def _force(used: Collection[str], in_vacuum: bool, marked: bool, of_model: EquationTerms) -> str:
    """For marked weights it is the force per area."""
    buoyancy = "" if in_vacuum else " (1 − ρa/ρ)"
    tilt = " cos θ" * ("tilt" in used)
    weight = f"g{tilt} Σ m{buoyancy}"
    if marked:
        weight = f"(g/gn){tilt} Σ pn{buoyancy}/(1 − ρ0/ρ)"
    factors = [factor for key, factor in of_model.factors.items() if key in used]
    forces = [force for key, force in {**of_model.forces, **_FORCES}.items() if key in used]
    per_area = "/A0" if marked else ""
    terms = [*factors, weight, *(force + per_area for force in forces)]
    if "tare" in used:
        terms.append("+ pt" if marked else "+ pt A0")
    return " ".join(terms)
