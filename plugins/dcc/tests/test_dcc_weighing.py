"""The certificate of a weighing serves as a weight set. The readings are simulated.

Each piece balances a standard of 1 kg ± 0.25 ppm in air of 1.2 kg/m³, so that is its conventional
mass. Its true mass is 0.99985 kg/(1 − 1.2/ρ), to which the density adds 1.2 u(ρ)/(ρ (ρ − 1.2)).
"""

from math import hypot

import pytest
from helpers import approx, job
from simulation import REGISTRY

from pbcore import InputError

CONDITIONS = {"gravity": "9.8 m/s^2", "air": {"density": "1.2 kg/m^3"}}
TEXTS = "number", "lab", "customer", "instrument", "traceability", "signatory"
PARTICULARS = dict.fromkeys(TEXTS, "x") | {"issue_date": "2025-03-20"}
STEEL, ALUMINIUM = "7900,40", "2700,30"
IN_AIR, TRUE_STEEL, TRUE_ALUMINIUM = 0.99985, 1.0000018990, 1.0002945754
U_STEEL, U_ALUMINIUM = hypot(0.25, 0.7692), hypot(0.25, 4.9405)


def certificate(folder, columns="density [kg/m^3],density u [kg/m^3]", keys=(), **pieces):
    rows = [f"{name},s,0,{cells}" for name, cells in pieces.items()]
    (folder / "d.csv").write_text("\n".join([f"piece,load,difference [mg],{columns}", *rows]))
    built = job().conditions(**CONDITIONS)
    standard = {"s": {"value": "1 kg", "u": "0.25 mg"}}
    built.weights("s", basis="conventional", density="8000 kg/m^3", pieces=standard)
    usual = {"standards": "s", "difference": {"u": "0.001 mg", "per_point": True}}
    built.stage("m", task="weighing", points=str(folder / "d.csv"), **usual, **dict(keys))
    for key, text in (PARTICULARS | {"calibration_date": "2025-03-14"}).items():
        built.set(f"certificate.{key}", text)
    (folder / "m.xml").write_bytes(REGISTRY.format(".xml").render(built.run(), None))
    return str(folder / "m.xml")


def use(pieces, basis, mode, load, **weights):
    """The load in kg, its standard uncertainty in ppm, and the findings by their codes."""
    built = job().conditions(**CONDITIONS).weights("w", basis=basis, pieces=pieces, **weights)
    balance = {"area": "1000 mm^2", "reference_temperature": "20 degC", "expansion": "9e-6 1/K"}
    built.instrument("b", model="gas-balance", mode=mode, weights="w", **balance)
    keys = {"residual_pressure": "0 Pa"} if mode == "absolute" else {}
    built.stage("use", task="pressure", instrument="b", load=load, temperature="20 degC", **keys)
    stage = built.run()["use"]
    found = stage.points[0]["pressure"]
    findings = {finding.code: finding.message for finding in stage.findings}
    return found.value / 9800, found.u / found.value * 1e6, findings


@pytest.mark.parametrize(
    ("basis", "mode", "load", "mass", "u"),
    [
        ("conventional", "gauge", "al", IN_AIR, 0.25),
        ("conventional", "gauge", "w1 al", 2 * IN_AIR, 0.25),
        ("conventional", "absolute", "w1", TRUE_STEEL, U_STEEL),
        ("conventional", "absolute", "al", TRUE_ALUMINIUM, U_ALUMINIUM),
        ("conventional", "absolute", "w1 al", TRUE_STEEL + TRUE_ALUMINIUM, 2.5128),
        ("true", "absolute", "w1", TRUE_STEEL, U_STEEL),
        ("true", "absolute", "al", TRUE_ALUMINIUM, U_ALUMINIUM),
        ("true", "gauge", "al", IN_AIR, U_ALUMINIUM),  # Too large, as its doubt says.
    ],
)
def test_the_set_is_read_on_either_basis(basis, mode, load, mass, u, tmp_path):
    found, found_u, findings = use(certificate(tmp_path, w1=STEEL, al=ALUMINIUM), basis, mode, load)
    assert (found, found_u) == (approx(mass, rel=1e-9), approx(u, rel=2e-4))
    assert list(findings) == ["density-in-mass"] * (basis == "true")
    assert all('write basis = "conventional"' in message for message in findings.values())


def test_a_choice_of_sheet_and_names_keeps_the_basis(tmp_path):
    file = certificate(tmp_path, w1=STEEL, al=ALUMINIUM)
    found, _, _ = use({"file": file, "sheet": 1, "names": ["a", "b"]}, "conventional", "gauge", "b")
    assert found == approx(IN_AIR, rel=1e-9)


def test_a_true_mass_of_an_exact_density_is_no_doubt(tmp_path):
    file = certificate(tmp_path, "density [kg/m^3]", al="2700")
    assert use(file, "true", "gauge", "al") == (approx(IN_AIR), approx(0.25, rel=1e-3), {})


def test_a_piece_with_a_volume_keeps_its_density(tmp_path):
    file = certificate(tmp_path, "volume [cm^3]", {"density": "7900 kg/m^3"}, w1="", al="370")
    for load, mass in {"w1": TRUE_STEEL, "al": 0.99985 + 1.2 * 370e-6}.items():
        found, _, findings = use(file, "conventional", "absolute", load)
        assert (found, findings) == (approx(mass, rel=1e-9), {})


def test_the_cure_for_a_shared_density_leaves_no_piece_with_a_wrong_one(tmp_path):
    mixed = certificate(tmp_path, a=STEEL, b=STEEL, al=ALUMINIUM)
    assert "ignore" not in use(mixed, "conventional", "absolute", "a")[2]["shared-density"]
    file = certificate(tmp_path, a=STEEL, b=STEEL)
    assert "ignore" in use(file, "conventional", "absolute", "a")[2]["shared-density"]
    pieces = {"file": file, "ignore": ["density", "density u"]}
    density = {"value": "7900 kg/m^3", "u": "40 kg/m^3"}
    cured = use(pieces, "conventional", "absolute", "a b", density=density)[:2]
    assert cured == (approx(2 * TRUE_STEEL, rel=1e-9), approx(U_STEEL, rel=2e-4))


def test_another_basis_is_refused(tmp_path):
    with pytest.raises(InputError, match='write basis = "conventional" or basis = "true"'):
        use(certificate(tmp_path, al=ALUMINIUM), "brass", "gauge", "al")
