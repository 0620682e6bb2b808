"""Times what a script does again and again, and two tasks as their tables grow.

Each figure is a ratio of processor times in one process, so other programs disturb it little. It
needs GTC. All readings are simulated.
"""

import argparse
import gc
import math
import statistics
import time
import tracemalloc
from functools import partial

import numpy as np
from GTC import reporting, ureal
from peers import NORMAL, RECTANGULAR, pressure

import pbcore
from pbcore import quantity

CALLS = 50
TEMPERATURES = np.linspace(20, 24, CALLS).tolist()


def normal(name, unit):
    value, u = NORMAL[name]
    return quantity(value, u=u, unit=unit)


def rectangular(name, unit):
    value, half_width = RECTANGULAR[name]
    return quantity(value, rectangular=half_width, unit=unit)


def nrc_balance():
    """The balance of `peers.pressure`, as a function of the temperature in °C."""
    steel = pbcore.weight_set(
        "steel",
        basis="true",
        density=rectangular("steel", "kg/m^3"),
        pieces={"a": normal("m", "kg")},
    )
    tester = pbcore.instrument(
        "tester",
        "gas-balance",
        mode="gauge",
        weights=steel,
        area=normal("area", "m^2"),
        piston_expansion=rectangular("piston", "1/K"),
        cylinder_expansion=rectangular("cylinder", "1/K"),
        fluid_density=normal("gas", "kg/m^3"),
        reference_temperature="20 degC",
    )
    room = {"gravity": normal("g", "m/s^2"), "air_density": normal("air", "kg/m^3")}
    return partial(tester.pressure, load="a", head=normal("h", "m"), **room)


def our_loop(balance):
    for celsius in TEMPERATURES:
        result = balance(temperature=quantity(celsius, u=NORMAL["t"][1], unit="degC"))
        budget = result.budget
    return result.value, result.u, len(budget)


def gtc_inputs():
    inputs = {name: ureal(*figures, label=name) for name, figures in NORMAL.items()}
    for name, (value, half_width) in RECTANGULAR.items():
        inputs[name] = ureal(value, half_width / math.sqrt(3), label=name) if value else 0.0
    return inputs


def gtc_loop(inputs):
    for celsius in TEMPERATURES:
        result = pressure(**inputs | {"t": ureal(celsius, NORMAL["t"][1], label="t")})
        expanded = result.u * reporting.k_factor(result.df, 95.45)
        budget = reporting.budget(result, trim=0)
    assert expanded
    return result.x, result.u, len(budget)


def column(balance, count):
    return balance(temperature=quantity(np.linspace(20, 24, count), u=0.01, unit="degC"))


def dimensional_area(rows):
    """A tapered gap in a gas. Each radius has an error of its own, and one that all share."""
    along = np.linspace(0, 1, rows)
    errors = {"components": {"machine": {"u": "15 nm"}, "probe": {"u": "8 nm", "per_point": True}}}
    job = pbcore.Job().stage(
        "gap",
        task="dimensional-area",
        medium="gas",
        inlet="1.1 MPa",
        outlet="100 kPa",
        piston_radius=errors,
        cylinder_radius=errors,
        points={
            "position [mm]": 40 * along,
            "piston_radius [mm]": 17.5 - 1e-4 * along,
            "cylinder_radius [mm]": 17.5008 + 3e-4 * along**2,
        },
    )
    return job.run()["gap"].results["area"]


def adjustment(rows):
    """Independent results, five of each quantity."""
    values = 100 + np.random.default_rng(0).normal(0, 0.01, rows)
    points = {
        "quantity": [f"q{row // 5}" for row in range(rows)],
        "value [kPa]": values,
        "value u [kPa]": np.full(rows, 0.01),
    }
    return pbcore.Job().stage("all", task="adjust", points=points).run()["all"]


def weighted_mean(rows):
    """Independent results of one quantity. Each deviation then depends on every result."""
    values = 100 + np.random.default_rng(0).normal(0, 0.01, rows)
    points = {"value [kPa]": values, "value u [kPa]": np.full(rows, 0.01)}
    return pbcore.Job().stage("all", task="adjust", points=points).run()["all"]


def seconds(work):
    gc.collect()
    start = time.process_time()
    work()
    return time.process_time() - start


def compare(name, work, other, turns, calls=1):
    """The two take turns, after a run of each that loads their code."""
    work(), other()
    pairs = [(seconds(work), seconds(other)) for _ in range(turns)]
    ratios = [first / second for first, second in pairs]
    times = (f"{statistics.median(own) / calls:.3g} s" for own in zip(*pairs, strict=True))
    ratio = f"{statistics.median(ratios):.3g} ({min(ratios):.3g} to {max(ratios):.3g})"
    print("|", " | ".join([name, *times, ratio]), "|", flush=True)


def bytes_kept(balance):
    """For each result that gave a `ufloat`, once both are gone."""

    def kept_after(temperatures):
        for celsius in temperatures:
            assert balance(temperature=quantity(celsius, u=0.01, unit="degC")).ufloat.std_dev
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    before = kept_after(np.linspace(19, 20, 1000).tolist())  # This fills every cache.
    kept = kept_after(np.linspace(21, 22, 500).tolist()) - before
    tracemalloc.stop()
    return kept / 500


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, default=5, help="how often the longest works run")
    turns, balance = parser.parse_args().turns, nrc_balance()
    ours, theirs = partial(our_loop, balance), partial(gtc_loop, gtc_inputs())
    np.testing.assert_allclose(ours(), theirs(), rtol=1e-9)
    print("| Work | Its time | The other's | Ratio |\n| --- | --- | --- | --- |")
    compare("A pressure with its budget, over GTC's", ours, theirs, 10 * turns, CALLS)
    evaluation = partial(column, balance, 5000)
    conversion = partial(evaluation().to, "kPa")
    compare("`Estimates.to` of 5000 points, over their evaluation", conversion, evaluation, turns)
    for work, rows in ((dimensional_area, 100), (adjustment, 500), (weighted_mean, 500)):
        name = f"{work.__name__.replace('_', ' ').capitalize()}, {10 * rows} rows over {rows}"
        compare(name, partial(work, 10 * rows), partial(work, rows), turns)
    print(f"\nA result that gave a ufloat leaves {bytes_kept(balance):.0f} bytes.")


if __name__ == "__main__":
    main()
