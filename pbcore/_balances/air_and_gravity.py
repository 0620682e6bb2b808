"""The density of the air from the weather, and gravity from the site."""

import math
from collections.abc import Iterator

import attrs

from pbcore._balances.physics import air, gravity
from pbcore._balances.physics.buoyancy import CONVENTIONAL_AIR_DENSITY
from pbcore._balances.usual_keys import ROOM
from pbcore._kernel.codes import IMPLAUSIBLE_VALUE, OUTSIDE_FORMULA
from pbcore._kernel.influences.influence_model import InfluenceModel
from pbcore._kernel.instruments.declarations import Input, Percentage
from pbcore._kernel.instruments.instrument import Caution
from pbcore._kernel.numbers.functions import Number
from pbcore._kernel.points.feeds import Missing
from pbcore._kernel.points.point import Feed, Point
from pbcore._kernel.points.values import Values


class SiteGravity(InfluenceModel):
    """Gravity from latitude and altitude, by equation 11 of Agarwal and Jacques."""

    name = "site-gravity"
    unit = "m/s^2"
    inputs = (
        Input(
            "latitude",
            "rad",
            "Latitude, where gravity is not known",
            range=(-math.pi / 2, math.pi / 2),
        ),
        Input("altitude", "m", "Height above sea level", range=(-500, 9000)),
    )
    formula_uncertainty = gravity.SITE_UNCERTAINTY
    formula_depends_on = ("latitude", "altitude")

    def value(self, x: Values) -> Number:
        return gravity.site_gravity(x.latitude, x.altitude)


class CipmAir(InfluenceModel):
    """The density of moist air by CIPM-2007."""

    name = "air-cipm-2007"
    unit = "kg/m^3"
    inputs = (
        Input("pressure", "Pa", "Atmospheric pressure", range=(40e3, 120e3), absolute=True),
        Input("temperature", "K", "Temperature of the air", range=ROOM),
        Percentage("humidity", "1", "Relative humidity", range=(0, 1)),
    )
    formula_uncertainty = air.CIPM_UNCERTAINTY

    def value(self, x: Values) -> Number:
        return air.cipm_air_density(x.pressure, x.temperature, x.humidity)

    def review(self, x: Values) -> Iterator[Caution]:
        meant = "for which the air density formulas are meant"
        for key, (low, high), span in (
            ("pressure", air.CIPM_PRESSURES, "600 to 1100 hPa"),
            ("temperature", air.CIPM_TEMPERATURES, "15 to 27 °C"),
        ):
            values = getattr(x, key)
            yield Caution(
                (values < low) | (values > high),
                f"outside {span}, {meant}",
                key=key,
                code=OUTSIDE_FORMULA,
            )
        yield Caution(
            (x.humidity > 0) & (x.humidity < 0.0101),
            "1 % or less; if it is a fraction, such as 0.46 for 46 %, write it in per cent",
            key="humidity",
            code=IMPLAUSIBLE_VALUE,
        )


class ShortAir(CipmAir):
    """The density of moist air by equation 12 of Agarwal and Jacques."""

    name = "air-short"
    formula_uncertainty = air.SHORT_UNCERTAINTY

    def value(self, x: Values) -> Number:
        return air.short_air_density(x.pressure, x.temperature, x.humidity)


@attrs.frozen(eq=False)
class ImpliedPressure:
    """The air's pressure where no barometer is read: what its density implies in a usual room.

    It serves for the density of a fluid. `unread` is a barometer that has no reading.
    """

    density: Feed | None
    temperature: Feed | None = None
    unread: Missing | None = None

    @property
    def varies(self) -> bool:
        return any(feed.varies for feed in (self.density, self.temperature) if feed)

    def number(self, point: Point) -> Number:
        if self.density is None:
            return air.STANDARD_ATMOSPHERE
        exact = point.exact()
        density = exact.number(self.density)
        temperature = exact.number(self.temperature) if self.temperature else air.USUAL_TEMPERATURE
        # A density of zero stands for weights whose buoyancy is left out, not for the room.
        return air.implied_pressure(
            density + (density == 0) * CONVENTIONAL_AIR_DENSITY, temperature
        )
