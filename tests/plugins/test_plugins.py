"""The plugin kit: finding plugins, faulty ones, the skeleton, and the checks."""

import math
import types

import attrs
import pytest
from helpers import (
    ROOT,
    approx,
    cli,
    install,
    pressure,
    process,
    refusal,
    rows,
    write,
    write_example,
)
from simulation import Balance, equilibria, series

import pbcore
import pbcore_gas
from pbcore import maths, testing
from pbcore.plugin import Fluid, Input, Instrument, Printed, hookimpl


class Spring(Instrument):
    """A piston on a spring."""

    name = "spring"
    inputs = (Input("stiffness", "Pa/m", "Pressure for a deflection", range=(0, 1e9)),)
    readings = (Input("deflection", "m", "How far it moved", range=(0, 1)),)

    def pressure(self, x):
        return x.stiffness * x.deflection


def spring_job(model):
    built = pbcore.Job(registry=pbcore.Registry(installed=False)).register(model)
    built.instrument("s", model="spring", stiffness=pbcore.quantity("2 kPa/mm", u="1 %"))
    return built.stage(
        "use", task="pressure", instrument="s", deflection=pbcore.quantity("5 mm", u="0.1 mm")
    )


def test_a_script_registers_a_model_without_packaging_it():
    built = spring_job(Spring).register(Spring())  # As when a notebook's cell is run again.
    estimate = pressure(built.evaluation(monte_carlo={"trials": 50_000, "seed": 0}).run())
    assert (estimate.value, estimate.u) == approx((1e4, math.hypot(100, 200)))
    assert estimate.monte_carlo.u == approx(estimate.u, rel=0.02)
    testing.check_job(built)


def test_a_script_registers_a_fluid(tmp_path):
    built = pbcore.Job(
        write_example(
            tmp_path,
            "marked",
            "spinesstic-22",
            "brine",
            "temperature = {",
            'head = "1 m"\ntemperature = {',
        )
    )
    heavy = pressure(built.register(Fluid("brine", "liquid", lambda p, t: 1201.16)).run()).value
    assert heavy - pressure(pbcore.Job(write_example(tmp_path, "marked")).run()).value == approx(
        1200 * 9.7953
    )


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda self, x: x.stiffness * maths.nominal(x.deflection), "finite differences"),
        (lambda self, x: x.stiffness * math.sin(x.deflection), "pbcore.maths"),
        (lambda self, x: x.stiffness * x.deflektion, 'did you mean "deflection"'),
        (
            lambda self, x: (
                x.stiffness * x.deflection * (2 if isinstance(x.stiffness, float) else 1)
            ),
            "floats give",
        ),
    ],
)
def test_the_checks_catch_a_faulty_model(function, words):
    with pytest.raises(AssertionError, match=words):
        testing.check_job(spring_job(type("Faulty", (Spring,), {"pressure": function})))


def test_a_model_cannot_change_the_readings_in_place():
    def careless(self, x):
        deflection = x.deflection
        deflection *= 2
        return x.stiffness * deflection

    built = spring_job(type("Careless", (Spring,), {"pressure": careless}))
    built.stage("more", task="pressure", instrument="s", points=[{"deflection": "1 mm"}])
    with pytest.raises(ValueError, match="read-only"):
        built.run()


def module_of(**hooks):
    module = types.ModuleType("lab")
    for kind, items in hooks.items():
        setattr(module, f"pbcore_{kind}", hookimpl(lambda items=items: items))
    return module


def test_the_checks_want_an_example_of_each_model_and_figures_that_hold():
    with pytest.raises(AssertionError, match="no example uses spring"):
        testing.check_plugin(module_of(instruments=[Spring()]))
    wrong = attrs.evolve(
        pbcore_gas.pbcore_examples()[0],
        figures=[Printed("p", "99999.5 Pa", lambda result: pressure(result).value)],
    )
    with pytest.raises(AssertionError, match=r"printed 99999\.5"):
        testing.check_plugin(
            module_of(examples=[wrong], instruments=pbcore_gas.pbcore_instruments())
        )


def test_the_checks_run_an_example_that_uses_another_installed_plugin():
    testing.check_plugin(module_of(examples=pbcore_gas.pbcore_examples()[:1]))


def test_the_checks_try_the_plugins_own_model_and_not_an_installed_one_of_its_name():
    (balance,) = pbcore_gas.pbcore_instruments()
    faulty = type("Faulty", (type(balance),), {"__doc__": "Faulty.", "pressure": lambda _, x: x.z})
    plugin = module_of(examples=pbcore_gas.pbcore_examples()[:1], instruments=[faulty()])
    with pytest.raises(AssertionError, match='unknown input "z"'):
        testing.check_plugin(plugin)


def test_a_declaration_outside_si_is_refused():
    with pytest.raises(TypeError, match="SI units"):
        pbcore.Registry(installed=False).add(
            type("Wrong", (Spring,), {"inputs": (Input("length", "mm", "A length"),)})
        )


def fake_install(folder, name, source):
    (folder / f"{name}-1.dist-info").mkdir(parents=True)
    write(
        folder / f"{name}-1.dist-info" / "METADATA",
        f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n",
    )
    write(folder / f"{name}-1.dist-info" / "entry_points.txt", f"[pbcore]\n{name} = {name}\n")
    write(folder / f"{name}.py", source)


IMPOSTOR = (
    "from pbcore.plugin import *\nclass A(Balance):\n    name = 'oil-balance'\n@hookimpl\ndef "
    "pbcore_instruments():\n    return [A()]\n"
)


@pytest.mark.parametrize(
    ("source", "model", "cause"),
    [
        (
            "import a_library_that_is_absent",
            "its-model",
            "No module named 'a_library_that_is_absent'",
        ),
        ("raise SystemExit(3)", "its-model", "SystemExit"),
        ("PBCORE_API = 2", "its-model", "needs plugin API version 2"),
        (
            IMPOSTOR.replace("def pbcore_instruments", "def pbcore_instrument"),
            "its-model",
            "unknown hook",
        ),
        (IMPOSTOR.replace("[A()]", "[1 / 0]"), "its-model", "ZeroDivisionError"),
        (IMPOSTOR, "oil-balance", "oil-balance"),
    ],
)
def test_a_faulty_plugin_is_named_and_stops_only_the_jobs_that_need_it(
    tmp_path, monkeypatch, source, model, cause
):
    name = f"faulty{abs(hash(source))}"
    fake_install(tmp_path / "site", name, source)
    monkeypatch.syspath_prepend(tmp_path / "site")
    other = cli("run", write_example(tmp_path, "nrc"))
    assert (other.status, name in other.err, cause in other.err) == (0, True, True)
    needy = cli("run", write_example(tmp_path, "eal", "oil-balance", model))
    assert (needy.status, name in needy.err, cause in needy.err) == (2, True, True)


def test_a_job_file_never_loads_code(tmp_path, monkeypatch):
    write(tmp_path / "mine.py", "raise RuntimeError")
    monkeypatch.syspath_prepend(tmp_path)
    assert "unknown model" in refusal(
        pbcore.Job(write_example(tmp_path, "nrc", "gas-balance", "mine:Model"))
    )


def test_a_new_plugin_installs_passes_its_tests_and_joins_verify(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [
        cli("new-plugin", name).status for name in ("Oil_Column", "oil-column", "../up", "gas")
    ] == [0, 2, 2, 2]
    site = install(tmp_path / "pbcore-oil-column", tmp_path / "site")
    assert "1 passed" in process("-q", cwd=tmp_path / "pbcore-oil-column", module="pytest").stdout
    assert "(4890.3 ± 1.1) Pa" in process("example", "oil-column", "--run", PYTHONPATH=site).stdout
    model = tmp_path / "site" / "pbcore_oil_column" / "__init__.py"
    write(
        model, model.read_text(encoding="utf-8").replace("x.density - x.air_density", "x.density")
    )
    done = process("verify", PYTHONPATH=site)
    assert (done.returncode, done.stdout.count("MISS")) == (1, 1)


def test_the_tutorials_manometer_is_the_reference_of_a_chain(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(install(ROOT / "docs" / "mercury", tmp_path / "site"))
    import pbcore_mercury

    testing.check_plugin(pbcore_mercury)
    first, second = Balance(980e-6, 0.0, piece=1.0), Balance(335e-6, 0.0, piece=1.0)
    built = pbcore.Job().conditions(
        gravity={"value": "9.81 m/s^2", "u": "50 ppm"}, air={"density": "1.2 kg/m^3"}
    )
    built.instrument(
        "column",
        model="mercury-column",
        mode="gauge",
        density={"value": "13546 kg/m^3", "u": "3 ppm"},
        expansion="1.8e-4 1/K",
        fluid="nitrogen",
    )
    second.declare(first.declare(built, "first"), "second")
    pressures, warm = series() / 100 + 2e4, {"temperature": "20 degC"}
    points = [
        {"reference": {"height": f"{p / 9.81 / (13546 - 1.2)} m"}, "test": first.load(float(p))}
        for p in pressures
    ]
    built.stage(
        "one",
        task="cross-float",
        fit="constant",
        points=points,
        reference={"instrument": "column"} | warm,
        test={"instrument": "first"} | warm,
    )
    built.stage(
        "two",
        task="cross-float",
        fit="constant",
        points=equilibria(first, second, pressures),
        reference={"instrument": "@stages.one"} | warm,
        test={"instrument": "second"} | warm,
    )
    result = built.stage(
        "use", task="pressure", instrument="@stages.two", load="w0 w1", **warm
    ).run()
    area = result["two"].results["area"]
    assert (area.value, area.u / area.value) == approx((335e-6, 3e-6), rel=1e-3)
    assert area.value == approx(335e-6, rel=1e-12)
    assert rows(pressure(result))["instruments.column.density"].contribution == approx(
        3e-6 * pressure(result).value, rel=1e-3
    )
