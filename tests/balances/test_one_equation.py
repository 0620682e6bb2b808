"""A balance has one equation, and the air's pressure follows its density."""

import attrs
import pytest
from helpers import approx, pressure, refusal

import pbcore
from pbcore.plugin import Balance
from pbcore.testing import check_job


class Heavier(Balance):
    name = "own"

    def loading(self, x, pressure):
        loading = super().loading(x, pressure)
        return attrs.evolve(loading, force=loading.force * 1.0002)


class Dragged(Balance):
    name = "own"

    def forces(self, x, pressure):
        return 1e-6 * pressure()


class Twice(Heavier):
    def pressure(self, x):
        return super().pressure(x) * 1.0002


class OnlyInUse(Balance):
    name = "own"

    def pressure(self, x):
        return super().pressure(x) * 1.0002


def use(model, air=None, instrument=None, **keys):
    """In no air, 1 kg on 1 cm² at 9.8 m/s² gives 98 kPa."""
    job = pbcore.Job().conditions(gravity="9.8 m/s^2", air=air or {"density": "0 kg/m^3"})
    if not isinstance(model, str):
        model = job.register(model) and model.name
    job.weights("set", basis="true", density="8000 kg/m^3", pieces={"a": "1 kg", "b": "1 kg"})
    stated = {"area": {"value": "1 cm^2", "u": "1 ppm"}, "mode": "gauge", **(instrument or {})}
    usual = {"weights": "set", "reference_temperature": "20 degC", "expansion": "9e-6 1/K"}
    job.instrument("b", model=model, **usual, **stated)
    return job.stage(
        "use", task="pressure", instrument="b", load="a", temperature="20 degC", **keys
    )


@pytest.mark.parametrize(
    ("model", "expected"),
    [(Heavier, 98_000 * 1.0002), (Twice, 98_000 * 1.0002), (Dragged, 98_000 / 0.99)],
)
def test_the_pressure_is_the_one_that_the_loading_carries(model, expected):
    assert pressure(use(model).run()).value == approx(expected, rel=1e-10)
    check_job(use(model))


def test_a_second_equation_fails_the_check_and_is_doubted_in_a_cross_float():
    with pytest.raises(AssertionError, match="misses its area by 200 ppm"):
        check_job(use(OnlyInUse))
    job = use(OnlyInUse).instrument(
        "r", model="reference-gauge", mode="gauge", terms={"a": {"u": "1 Pa"}}
    )
    points = [
        {"test.load": load, "reference.reading": f"{98_000 * len(load) + error} Pa"}
        for load in (["a"], ["a", "b"])
        for error in (0, 0.1)
    ]
    test = {"instrument": "b", "temperature": "20 degC"}
    job.stage("cal", task="cross-float", reference={"instrument": "r"}, test=test, points=points)
    assert "two-equations" in [doubt.code for doubt in job.run()["cal"].open_doubts]


def test_thin_air_thins_the_gas_of_a_head():
    """Air of 0.84 kg/m³ at 20 °C stands at 70.7 kPa, where nitrogen has 1.15 kg/m³ for each bar."""
    job = use("gas-balance", {"density": "0.84 kg/m^3"}, {"fluid": "nitrogen"}, head="1 m")
    head = (1.1496 * (0.707 + 0.98) - 0.84) * 9.8
    assert pressure(job.run()).value == approx(98_000 * (1 - 0.84 / 8000) + head, abs=0.05)


def test_a_barometer_needs_no_reading_where_the_density_is_given():
    air = {"pressure": "@quantities.barometer", "temperature": "20 degC", "humidity": "40 %"}

    def job(**instrument):
        built = use("gas-balance", air, instrument, **{"air.density": "1.2 kg/m^3"})
        return built.quantities(barometer={"u": "5 Pa"})

    result = job().run()
    assert pressure(result).value == approx(98_000 * (1 - 1.2 / 8000), rel=1e-12)
    assert [item.input for item in result["use"].set_aside] == ["quantities.barometer"]
    assert "has no reading in this stage" in refusal(job(mode="absolute-by-barometer"))
