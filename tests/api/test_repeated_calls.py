"""An instrument is read once, and yet each of its pressures is that of a job of its own."""

import pickle
import warnings

import pandas as pd
import pytest
from helpers import approx, job, refusal, seeded, write
from hypothesis import given
from hypothesis import strategies as st

import pbcore
from pbcore import quantity
from pbcore._jobs import run

PIECES = {"a": quantity("1 kg", u="1 mg"), "b": quantity("2 kg", u="3 mg")}
GRAVITY = quantity("9.81 m/s^2", u="1 ppm", name="g", serial="gravimeter 4")
AREAS = [
    quantity("100 mm^2", U="20 ppm", k=2, dof=9),
    quantity("100 mm^2", u="1e-5 ppm"),
    quantity("50 mm^2", u="8 ppm", name="half", serial="17").estimate * 2,
]
ROOM = {"temperature": "20 degC", "gravity": 9.8, "air_density": 0}
"""Here 1 kg on 1 cm² gives 98 kPa."""
PAPERS = [{}, {"serial": "PC 5"}, {"calibrated": "2001-01-01", "due": "2002-01-01"}]


def balance(pieces=PIECES, area="100 mm^2", **keys):
    weights = pbcore.weight_set("steel", basis="true", density="7900 kg/m^3", pieces=pieces)
    keys = {"expansion": "9e-6 1/K", "reference_temperature": "20 degC", **keys}
    return pbcore.instrument(
        "tester", "gas-balance", mode="gauge", weights=weights, fluid="nitrogen", area=area, **keys
    )


def temperatures(celsius):
    value = f"{celsius} degC"
    return st.sampled_from(
        [
            value,
            quantity(value, u="0.1 K", name="t"),
            quantity(value, u="0.01 %", name="t"),
            quantity(value, resolution="0.1 K", name="t", serial="9"),
            quantity(value, components={"a": {"u": "0.1 K"}, "b": {"u": "2 mK"}}, name="t"),
        ]
    )


CALLS = st.tuples(
    st.fixed_dictionaries(
        {
            "load": st.sampled_from(["a", "a b", "vented"]),
            "temperature": st.sampled_from([20, 23.5]).flatmap(temperatures),
        },
        optional={
            "head": st.sampled_from(["0 m", quantity("0.2 m", u="1 mm", name="h")]),
            "trim": st.sampled_from(["2 g", "4 kg"]),
        },
    ),
    st.fixed_dictionaries(
        {
            "gravity": st.sampled_from(["9.8 m/s^2", GRAVITY, quantity("9.8 m/s^2", u="2 ppm")]),
            "air.density": st.sampled_from(
                [quantity(f"{density} kg/m^3", u="0.1 %") for density in (1.1, 1.2)]
            ),
        }
    ),
)


def all_about(estimate):
    ledger = estimate.ledger
    return (
        (estimate.value, estimate.u, estimate.dof, estimate.k, estimate.dependence),
        (estimate.budget, estimate.folded, estimate.link, estimate.holds_for),
        (estimate.standards, estimate.doubts, ledger.chain, ledger.stated, ledger.term_dates),
        {source: ledger.identities.origins.get(source) for source in estimate.dependence},
    )


@seeded(30)
@given(st.sampled_from(AREAS), st.sampled_from(PAPERS), st.lists(CALLS, min_size=2, max_size=5))
def test_each_call_gives_what_a_job_gives(area, papers, calls):
    tester = balance(area=area, **papers)
    for readings, conditions in calls:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            ours = tester.pressure(**readings, **conditions)
        whole = job().conditions(**conditions)
        result = whole.stage("use", task="pressure", instrument=tester, **readings).run()
        assert all_about(ours) == all_about(result["use"].points["pressure"][0])
        findings = [warning.message.finding for warning in caught]
        of_idle_conditions = [each for each in findings if each.place.key in conditions]
        assert findings == [*result.findings, *of_idle_conditions]


def pressure_of(tester):
    return tester.pressure(load="a", **ROOM).value


def test_an_instrument_is_read_once(monkeypatch):
    tester, names, read = balance(), [], run.read_instrument
    monkeypatch.setattr(run, "read_instrument", lambda *a: names.append(a[0]) or read(*a))
    assert [pressure_of(tester) for _ in range(3)] == approx([98_000] * 3)
    assert names == ["tester"]
    assert pressure_of(pickle.loads(pickle.dumps(tester))) == approx(98_000)


def test_a_changed_file_is_read_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tester = balance("pieces.csv")
    for mass in (1, 2):
        write(tmp_path / "pieces.csv", f"name,mass [kg]\na,{mass}\n")
        assert pressure_of(tester) == approx(98_000 * mass)


def test_a_changed_table_is_read_again():
    pieces = pd.DataFrame({"name": ["a"], "mass [kg]": [1.0]})
    tester = balance(pieces)
    assert pressure_of(tester) == approx(98_000)
    pieces["mass [kg]"] = 2.0
    assert pressure_of(tester) == approx(196_000)


def test_a_changed_quantity_is_read_again():
    area = quantity(100, u=0.001, unit="mm^2", name="area")
    tester = balance(area=area)
    assert pressure_of(tester) == approx(98_000)
    area["value"] = "50 mm^2"
    assert pressure_of(tester) == approx(196_000)


@pytest.mark.parametrize("calls", [1, 2])
def test_the_mistakes_of_an_instrument_come_with_those_of_the_call(calls):
    tester = balance(area="100 mm")
    for _ in range(calls):
        message = refusal(lambda: tester.pressure(load="z", **ROOM))
    assert "instruments.tester.area" in message
    assert "stages.use.load" in message
