"""Influence models, composite instruments, table readers and commands."""

import json
import math
import types

import numpy as np
import pytest
from helpers import approx, cli, pressure, refusal, rows, write

import pbcore
from pbcore import Job, Registry, quantity
from pbcore.plugin import (
    Command,
    InfluenceModel,
    Input,
    Instrument,
    Role,
    TableReader,
    hookimpl,
)
from pbcore.testing import check_job


class Spring(Instrument):
    """Its pressure is its gain times its reading."""

    name = "spring"
    inputs = (Input("gain", "1", "Gain", range=(0, 10)),)
    readings = (Input("reading", "Pa", "Reading", range=(0, 1e6)),)

    def pressure(self, x):
        return x.gain * x.reading


class Sum(Instrument):
    """Two instruments in series."""

    name = "sum"
    roles = (Role("first"), Role("second"))

    def pressure(self, x):
        return x.first.pressure() + x.second.pressure()


class Ratio(InfluenceModel):
    """A pressure from a voltage."""

    name = "from-volts"
    unit = "Pa"
    inputs = (Input("volts", "V", "Output", range=(0, 10)), Input("slope", "Pa/V", "Slope"))

    def value(self, x):
        return x.slope * x.volts


def springs():
    job = Job().register(Spring, Sum, Ratio)
    return job.instrument("a", model="spring", gain=quantity(2, u=0.002))


SENSOR = {"model": "from-volts", "slope": quantity("100 Pa/V", u="1 %")}


def test_an_influence_model_reads_its_inputs_from_columns():
    job = springs().quantities(sensor=SENSOR | {"volts": quantity(u="1 mV")})
    points = {"reading.volts [V]": [1, 3]}
    job.stage("use", task="pressure", instrument="a", reading="@quantities.sensor", points=points)
    result = job.run()
    low, high = result["use"].points["pressure"]
    assert (low.value, high.value) == (approx(200), approx(600))
    assert high.u == approx(math.hypot(0.6, 6, 0.2))
    assert rows(high)["quantities.sensor.slope"].contribution == approx(6)
    assert (high / low).u == approx(2e-3)  # Only the voltmeter's offset is left.
    check_job(job)


@pytest.mark.parametrize("name", ["sensor", "reading"])
def test_an_influence_model_reads_its_inputs_from_inline_points(name):
    job, points = springs().quantities(sensor=SENSOR), [{name: {"volts": "2 V"}}]
    job.stage("use", task="pressure", instrument="a", reading="@quantities.sensor", points=points)
    assert pressure(job.run()).value == approx(400)


def test_a_missing_input_of_a_model_is_named():
    job = springs().quantities(sensor=SENSOR)
    job.stage("use", task="pressure", instrument="a", reading="@quantities.sensor")
    assert "volts" in refusal(job)


def test_a_mistake_in_a_models_table_is_named_though_its_input_is_a_column():
    job, points = springs().quantities(sensor=SENSOR | {"u": "1 Pa"}), {"sensor.volts [V]": [1]}
    job.stage("use", task="pressure", instrument="a", reading="@quantities.sensor", points=points)
    assert 'quantities.sensor.u: unknown key "u"' in refusal(job)


def test_a_model_of_the_wrong_kind_is_refused():
    job = springs().quantities(sensor=SENSOR | {"volts": "1 V"})
    job.instrument("a", model="spring", gain="@quantities.sensor")
    assert "a pressure" in refusal(
        job.stage("use", task="pressure", instrument="a", reading="1 Pa")
    )


def test_the_air_and_gravity_models_are_the_conditions_formulas():
    weather = {"pressure": "1000 hPa", "temperature": "20 degC", "humidity": "50 %"}
    site = {"latitude": "45 deg", "altitude": "100 m"}
    column = {"model": "gas-balance", "mode": "gauge", "weights": "set", "area": "1 cm^2"}

    def run(job):
        job.weights("set", basis="true", density="8000 kg/m^3", pieces={"a": "1 kg"})
        job.instrument("a", **column, expansion="9e-6 1/K", reference_temperature="20 degC")
        job.stage("use", task="pressure", instrument="a", load="a", temperature="20 degC")
        return pressure(job.run())

    named = Job().quantities(
        air={"model": "air-cipm-2007", **weather}, g={"model": "site-gravity", **site}
    )
    modelled = run(named.conditions(gravity="@quantities.g", air={"density": "@quantities.air"}))
    plain = run(Job().conditions(site=site, air=weather))
    assert (modelled.value, modelled.u) == (approx(plain.value, 1e-12), approx(plain.u))


@pytest.mark.parametrize(("second", "u"), [("a", 0.8), ("b", math.hypot(0.2, 0.6))])
def test_a_composite_keeps_its_parts_correlation(second, u):
    job = springs().instrument("b", model="spring", gain=quantity(2, u=0.002))
    job.instrument("both", model="sum", first="a", second=second)
    points = {"first.reading [Pa]": [100], "second.reading [Pa]": [300]}
    job.stage("use", task="pressure", instrument="both", points=points)
    result = pressure(job.evaluation(monte_carlo={"trials": 20_000, "seed": 1}).run())
    assert (result.value, result.u) == (approx(800), approx(u))
    assert result.monte_carlo.u == approx(u, 0.03)


def test_a_script_builds_a_composite():
    spring = pbcore.instrument("a", Spring, gain=quantity(2, u=0.002))
    both = pbcore.instrument("both", Sum, first=spring, second=spring)
    assert both.pressure(first_reading=100, second_reading=300).u == approx(0.8)


def test_a_composite_of_itself_is_refused():
    job = springs().instrument("both", model="sum", first="a", second="both")
    assert "both" in refusal(job.stage("use", task="pressure", instrument="both"))


def logger_rows(request):
    return [["reading [Pa]"], *([sample] for sample in json.loads(request.content))]


def logged(path, content):
    job = springs().register(TableReader(".logger", "A list of readings", logger_rows))
    return job.stage("use", task="pressure", instrument="a", points=write(path, content))


def test_a_table_reader(tmp_path):
    result = logged(tmp_path / "run.LOGGER", '[1.5, "2 kPa"]').run()
    assert list(result["use"].points["pressure"].value) == [3, 4000]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("[1,", "run.logger"),
        ("7", "the plugin that reads"),
        ('[1, "x", 2]', "row 3"),
        ("[1, NaN]", "row 3"),
    ],
)
def test_what_a_table_reader_cannot_read_is_refused(tmp_path, content, words):
    assert words in refusal(logged(tmp_path / "run.logger", content))


def test_a_command(monkeypatch):
    def greet(options):
        print(f"Good morning, {options.who}")
        return 0

    module = types.ModuleType("greeting")
    command = Command("greet", "say hello", lambda parser: parser.add_argument("who"), greet)
    module.pbcore_commands = hookimpl(lambda: [command])
    monkeypatch.setattr(Registry, "built_in", [*Registry.built_in, module])
    assert cli("greet", "lab").out == "Good morning, lab\n"
    assert "commands: greet" in " ".join(cli("plugins").out.split())


def test_a_model_is_a_term_with_its_own_column():
    job = springs().quantities(sensor=SENSOR)
    keys = {"reading": "1 Pa", "points": {"sensor.volts [V]": [1, 2]}}
    job.stage("use", task="pressure", instrument="a", terms={"x": "@quantities.sensor"}, **keys)
    second = pressure(job.run(), 1)
    assert (second.value, second.u) == (approx(202), approx(math.hypot(2, 0.002)))
    check_job(job)


def test_an_input_that_no_key_of_the_stage_takes_is_refused():
    job = springs().quantities(sensor=SENSOR)
    points = {"sensor.volts [V]": [1, 2], "reading.volts [V]": [3, 4]}
    job.stage("use", task="pressure", instrument="a", reading="@quantities.sensor", points=points)
    assert "sensor.volts: has no effect" in refusal(job)


def test_a_model_of_the_air_gives_the_ambient_pressure_too():
    weather = {"pressure": "800 hPa", "temperature": "20 degC", "humidity": "50 %"}

    def run(air):
        job = Job().conditions(gravity="9.8 m/s^2", air=air)
        job.weights("set", basis="true", density="8000 kg/m^3", pieces={"a": "1 kg"})
        keys = {"expansion": "9e-6 1/K", "reference_temperature": "20 degC", "fluid": "nitrogen"}
        job.instrument("a", model="gas-balance", mode="gauge", weights="set", area="1 cm^2", **keys)
        keys = {"load": "a", "temperature": "20 degC", "head": "1 m"}
        return pressure(job.stage("use", task="pressure", instrument="a", **keys).run()).value

    assert run({"density": {"model": "air-cipm-2007", **weather}}) == approx(run(weather), 1e-12)


def test_a_composite_has_the_mode_of_its_parts():
    gauge, absolute = (
        pbcore.instrument(mode, "reference-gauge", mode=mode, terms={"a": quantity(u="1 Pa")})
        for mode in ("gauge", "absolute")
    )
    both = pbcore.instrument("both", Sum, first=absolute, second=absolute)
    assert both.pressure(first={"reading": 1e5}, second={"reading": "1 bara"}).value == 2e5
    mixed = pbcore.instrument("mixed", Sum, first=gauge, second=absolute)
    assert "one mode" in refusal(lambda: mixed.pressure(first_reading=1, second_reading=1))


class Mixer(Spring):
    """It is right for one number only."""

    name = "mixer"

    def pressure(self, x):
        return np.mean([x.reading, x.reading]) * x.gain


def test_a_model_that_mixes_points_or_trials_is_refused():
    mixer = pbcore.instrument("a", Mixer, gain=2)
    assert list(mixer.pressure(reading=np.array([1, 2])).value) == [2, 4]
    assert "mixes its points" in refusal(lambda: mixer.pressure(reading=np.arange(300)))
    inputs = {"a": quantity(1, u=0.1), "b": quantity(1, u=0.1)}
    assert "mixes its Monte Carlo trials" in refusal(
        lambda: pbcore.propagate(lambda a, b: a + np.mean([a, b]), inputs, monte_carlo=True)
    )


def test_a_plugin_cannot_take_over_the_cores_tables():
    with pytest.raises(TypeError, match="itself"):
        Registry(installed=False).add(TableReader(".CSV", "", logger_rows))


def test_a_faulty_command_spares_the_others(monkeypatch):
    module = types.ModuleType("faulty")
    command = Command("half", "50 % of it", lambda parser: 1 / 0, print)
    module.pbcore_commands = hookimpl(lambda: [command])
    monkeypatch.setattr(Registry, "built_in", [*Registry.built_in, module])
    with pytest.raises(SystemExit, match="0"):
        cli("--help")
