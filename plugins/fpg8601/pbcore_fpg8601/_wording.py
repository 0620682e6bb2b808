"""What a certificate says of the FPG8601: its equation, and the names of its inputs."""

from collections.abc import Collection

TITLES = {
    "calibration_mass_density": "Density of the calibration mass",
    "lubrication_density_error": "Density of the lubrication gas",
    "medium_density_factor": "Density of the gas in the head",
    "linearity": "Linearity of the load cell",
    "stability": "Stability of the system",
    "counts": "Reading of the load cell",
    "span.counts": "Counts of the internal calibration",
    "precision": "Precision of the load cell",
    "rounding": "Resolution of the load cell",
    "transpiration.factor": "Correction for thermal transpiration",
}
_LEGEND = (
    "Kcal: the force of one count. N: the counts. δN1: their correction for buoyancy. "
    "δN2: their correction for drag. δN3: their correction for the gas that the piston displaces. "
    "A: the effective area. α: the thermal expansion of the area. "
    "t: the temperature of the piston. tref: the reference temperature. g: the local gravity. "
    "mcal: the calibration mass. ρm: its density. Ncal: the counts that it gave. "
    "ρlub: the density of the lubrication gas."
)
_OPTIONAL = {
    "tilt": "θ: the tilt.",
    "distortion": "λ: the distortion coefficient.",
    "head": "Δρ: the density of the gas above that of its surroundings. h: the head.",
    "transpiration": "R: the ratio of the pressures by thermal transpiration.",
}


def equation(used: Collection[str], mode: str) -> str:
    terms = {key.partition(".")[0].partition("_")[0] for key in used}
    force = "Kcal (N + δN1 + δN2 + δN3)" + " cos θ" * ("tilt" in terms)
    area = "A" + " (1 + λ p)" * ("distortion" in terms) + " (1 + α (t − tref))"
    pressure = f"{force} / [{area}]"
    legend = [_LEGEND, *(words for key, words in _OPTIONAL.items() if key in terms)]
    if mode == "absolute":
        pressure += " + pref"
        legend.append("pref: the pressure in the reference chamber.")
    if "head" in terms:
        pressure += " + Δρ g h"
    if "transpiration" in terms and mode == "absolute":
        pressure = f"R [{pressure}]"
    elif "transpiration" in terms:
        pressure = f"R [{pressure} + pref] − R pref"
        legend.append("pref: the pressure in the reference chamber. Each side has its own R.")
    return f"p = {pressure}\nKcal = g (1 − ρlub/ρm) mcal / Ncal\n{' '.join(legend)}"
