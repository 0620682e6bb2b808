"""A piece that states its volume in place of its density."""

import pytest
from helpers import approx, job, pressure, refusal, rows

PISTON = {"area": "100 mm^2", "reference_temperature": "20 degC", "expansion": "9e-6 1/K"}


def use(basis="true", mode="gauge", **piece):
    residual = {"residual_pressure": "0 Pa"} if mode == "absolute" else {}
    return (
        job()
        .conditions(gravity="9.8 m/s^2", air={"density": "1.1 kg/m^3"})
        .weights("set", basis=basis, pieces={"a": {"mass": "1 kg", **piece}})
        .instrument("it", model="gas-balance", mode=mode, weights="set", **PISTON)
        .stage("use", task="pressure", instrument="it", load="a", temperature="20 degC", **residual)
    )


@pytest.mark.parametrize(
    ("basis", "mode", "kilograms", "lift"),
    [
        ("true", "gauge", 1 - 1.1 * 370e-6, 1.1),
        ("conventional", "gauge", 1 - 1.2 / 8000 + 0.1 * 370e-6, 0.1),
        ("conventional", "absolute", 1 - 1.2 / 8000 + 1.2 * 370e-6, 1.2),
    ],
)
def test_its_buoyancy_is_that_of_its_volume(basis, mode, kilograms, lift):
    found = pressure(use(basis, mode, volume={"value": "370 cm^3", "u": "2 cm^3"}).run())
    assert found.value == approx(kilograms * 9.8e4, rel=1e-12)
    assert found.u == approx(lift * 2e-6 * 9.8e4, rel=1e-6)
    assert rows(found)["weights.set.pieces.a.volume"].value == approx(370e-6)


@pytest.mark.parametrize(
    ("piece", "words"),
    [
        ({"volume": "125 mm^3"}, "gives a density of 8e+06"),
        ({"volume": "125 cm^3", "density": "8000 kg/m^3"}, "state only its density"),
    ],
)
def test_a_wrong_volume_is_refused(piece, words):
    assert words in refusal(use(**piece).run)
