"""Gravity and the air, from a job's conditions and a stage's own keys."""

from collections.abc import Mapping

import attrs

from pbcore._balances.air_and_gravity import CipmAir, ImpliedPressure, ShortAir, SiteGravity
from pbcore._balances.usual_keys import GRAVITY
from pbcore._kernel.findings import Findings
from pbcore._kernel.influences.influence_model import InfluenceModel, Modelled
from pbcore._kernel.instruments.declarations import Input, Option
from pbcore._kernel.mistakes import Place
from pbcore._kernel.points.feeds import Missing
from pbcore._kernel.points.point import Feed

_AIR_DENSITY = Input(
    "air.density", "kg/m^3", "Density of the air", range=(0.5, 1.5), or_zero=True, required=False
)


def _under(group: str, model: type[InfluenceModel]) -> list[Input]:
    inputs = [declaration for declaration in model.inputs if isinstance(declaration, Input)]
    return [
        attrs.evolve(declaration, name=f"{group}.{declaration.name}", required=False)
        for declaration in inputs
    ]


CONDITIONS = (GRAVITY, *_under("site", SiteGravity), _AIR_DENSITY, *_under("air", CipmAir))
AIR_FORMULA = Option(
    "air.formula", "The formula for air density", choices=("cipm-2007", "short"), required=False
)
KEYS = (*(declaration.name for declaration in CONDITIONS), AIR_FORMULA.name)

_SITE = ("site.latitude", "site.altitude")
_WEATHER = ("air.pressure", "air.temperature", "air.humidity")
RIVALS = {"gravity": _SITE, "air.density": _WEATHER[1:]}
_FORMULAS = {"cipm-2007": CipmAir(), "short": ShortAir()}


def check_rivals(keys: set[str], place: Place, findings: Findings) -> None:
    """Refuse a quantity that is given both directly and by what it is worked out from."""
    for direct, rivals in RIVALS.items():
        if direct in keys and keys.issuperset(rivals):
            findings.refuse(place / direct, f"give either this or {' and '.join(rivals)}, not both")


def overridden(stage_keys: set[str]) -> set[str]:
    """The job's conditions that a stage sets aside by giving the same quantity the other way."""
    aside: set[str] = set()
    for direct, rivals in RIVALS.items():
        aside |= (
            set(rivals) if direct in stage_keys else {direct} if stage_keys & set(rivals) else set()
        )
    return aside


def condition_feeds(
    given: Mapping[str, Feed], formula: str | None, place: Place
) -> dict[str, Feed]:
    """`gravity`, `air.density` and `air.pressure`, as every model gets them."""
    return {
        "gravity": given.get("gravity") or _from_site(given, place),
        "air.density": given.get("air.density") or _from_weather(given, formula, place),
        "air.pressure": _ambient_pressure(given),
    }


def _ambient_pressure(given: Mapping[str, Feed]) -> Feed:
    """The barometer's reading. Without one, the air's density or its model tells enough."""
    barometer, density, temperature = (
        feed if not isinstance(feed := given.get(f"air.{name}"), Missing) else None
        for name in ("pressure", "density", "temperature")
    )
    if barometer:
        return barometer
    if isinstance(density, Modelled) and isinstance(density.model, CipmAir):
        return density.feeds["pressure"]
    unread = given.get("air.pressure")
    return ImpliedPressure(density, temperature, unread if isinstance(unread, Missing) else None)


def _from_site(given: Mapping[str, Feed], place: Place) -> Feed:
    if not all(key in given for key in _SITE):
        return Missing(place / "gravity", "local gravity, or else site.latitude and site.altitude")
    feeds = {key.removeprefix("site."): given[key] for key in _SITE}
    return Modelled.of(SiteGravity(), feeds, GRAVITY, "conditions.site")


def _from_weather(given: Mapping[str, Feed], formula: str | None, place: Place) -> Feed:
    if absent := [key for key in _WEATHER if key not in given]:
        key = "air.density" if len(absent) > 1 else absent[0]
        return Missing(
            place / key, "air.density, or else air.pressure, air.temperature and air.humidity"
        )
    feeds = {key.removeprefix("air."): given[key] for key in _WEATHER}
    return Modelled.of(_FORMULAS[formula or "cipm-2007"], feeds, _AIR_DENSITY, "conditions.air")
