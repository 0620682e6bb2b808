"""Times pbcore, alone and beside an earlier release and its peers, and checks that they agree.

It runs on Linux and macOS. Suncal and MetroloPy are under the GPL, so the peers have an
environment of their own.
"""

import argparse
import math
import os
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from timing import Python, in_turn, median, ratio

import pbcore

OURS = Python(Path(sys.executable), foreign=False)
CORES = os.cpu_count()
TIMES = ("clock", "processor")
DEPENDENCIES = "attrs, numpy, pluggy, tomli, uncertainties"
"""Those that every run loads."""
WITHOUT_ORJSON = (
    "import runpy, sys; sys.modules['orjson'] = None; runpy.run_module('pbcore', None, '__main__')"
)


def budget(python):
    return python.whole("-m", "pbcore", "run", "nrc.toml")


def log(power, python, has_orjson=True):
    """An earlier release always has orjson."""
    command = ("-m", "pbcore") if has_orjson or python is not OURS else ("-c", WITHOUT_ORJSON)
    timing = python.whole(*command, "run", f"log{power}.toml", "--csv", "ours.csv")
    totals = np.loadtxt("ours.csv", delimiter=",", skiprows=1, usecols=(2, 3)).sum(axis=0)
    return replace(timing, answer=dict(zip(("pressure", "u"), totals, strict=True)))


def example_trials(example, power, python):
    return python.whole("-m", "pbcore", "run", f"{example}.toml", "--trials", 10**power)


def trials(power, python, threads=CORES):
    return python.inside("inside.py", "trials", 10**power, threads)


def cross_floats(equilibria, python, command="cross-floats"):
    return python.inside("inside.py", command, equilibria)


WORKS = {
    "One budget": (budget, 8),
    "A log of 1e5 points": (partial(log, 5), 2),
    "A log of 1e6 points": (partial(log, 6), 1),
    "A log of 1e6 points, without orjson": (partial(log, 6, has_orjson=False), 1),
    "`nrc` with 1e6 trials": (partial(example_trials, "nrc", 6), 3),
    "`nrc` with 1e7 trials": (partial(example_trials, "nrc", 7), 2),
    "`chain` with 1e5 trials": (partial(example_trials, "chain", 5), 2),
    "`chain` with 1e6 trials": (partial(example_trials, "chain", 6), 1),
    "1e6 trials, inside": (partial(trials, 6), 2),
    "1e7 trials, inside": (partial(trials, 7), 1),
    **{
        f"Cross-floats of {count} equilibria, inside": (partial(cross_floats, count), weight)
        for count, weight in ((30, 4), (60, 3), (120, 2), (240, 1))
    },
    "Cross-floats of 30 equilibria": (partial(cross_floats, 30, command="whole-cross-floats"), 8),
}
"""Each work, and how many times `--turns` it runs: a short one is noisier."""


def write_jobs(python):
    for example in ("nrc", "chain"):
        python.whole("-m", "pbcore", "example", example)
    for power in (3, 5, 6):
        random, count = np.random.default_rng(0), 10**power
        columns = np.c_[random.uniform(0, 500, count), random.uniform(20, 24, count)]
        heading = "trim [g],temperature [degC]"
        np.savetxt(f"log{power}.csv", columns, "%.3f", ",", header=heading, comments="")
        job = Path("nrc.toml").read_text() + f'points = "log{power}.csv"\n'
        Path(f"log{power}.toml").write_text(job)


def cache_bytecode(python):
    """A small work of each kind loads all that the timed ones do."""
    log(3, python)
    example_trials("chain", 4, python)
    trials(4, python)
    cross_floats(30, python)


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def seconds(timings):
    return [f"{median(timings, time):.3g} s" for time in TIMES]


def ratios(timings, others):
    return [ratio(timings, others, time) for time in TIMES]


def assert_agree(answer, other, tolerance):
    for key, value in answer.items():
        assert math.isclose(value, other[key], rel_tol=tolerance), (key, value, other[key])


def each_work(turns, earlier):
    over = ["Clock over earlier", "Processor over earlier", "Earlier memory"] if earlier else []
    heading("Work", "Clock", "Processor", "Memory", *over)
    for name, (work, weight) in WORKS.items():
        releases = [partial(work, python) for python in (OURS, earlier) if python]
        ours, *others = in_turn(weight * turns, *releases)
        cells = [name, *seconds(ours), f"{median(ours, 'megabytes'):.0f} MB"]
        for theirs in others:
            # Two releases may draw their inputs in another order.
            assert_agree(ours[0].answer, theirs[0].answer, 5e-3 if "trials" in name else 1e-9)
            cells += [*ratios(ours, theirs), f"{median(theirs, 'megabytes'):.0f} MB"]
        row(*cells)


def beside_the_least(turns):
    heading("Work", "Over", "Clock", "Processor")
    importing = partial(OURS.whole, "-c", f"import {DEPENDENCIES}")
    timings = in_turn(8 * turns, partial(budget, OURS), importing)
    row("One budget", "importing", *ratios(*timings))
    for power in (6, 7):
        for threads in (1, CORES):
            drawing = partial(OURS.inside, "inside.py", "drawing", 10**power, threads)
            timings = in_turn(turns, partial(trials, power, OURS, threads), drawing)
            row(f"1e{power} trials, {threads} thread(s)", "drawing", *ratios(*timings))


def beside_peers(turns, peers):
    def compare(name, work, peer, *arguments):
        ours, theirs = in_turn(
            turns, partial(work, OURS), partial(peers.inside, "peers.py", *arguments)
        )
        row(name, peer, *ratios(theirs, ours))
        return ours[0].answer, theirs[0].answer

    peers.inside("peers.py", "suncal-budget")  # These cache their bytecode.
    peers.inside("peers.py", "gtc-log", "log3.csv", "theirs.csv")
    heading("Work", "Peer", "Its clock over ours", "Its processor time over ours")
    estimate = pbcore.Job("nrc.toml").run()["use"].points[0]["pressure"]
    _, theirs = compare("One budget", budget, "Suncal", "suncal-budget")
    assert math.isclose(theirs["value"], estimate.value, rel_tol=1e-12)
    assert math.isclose(theirs["u"], estimate.u, rel_tol=1e-9)
    for power in (6, 7):
        for peer in ("MetroloPy", "Suncal"):
            name, command = f"1e{power} trials, inside", f"{peer.lower()}-trials"
            ours, theirs = compare(name, partial(trials, power), peer, command, 10**power)
            assert abs(theirs["u"] - ours["u"]) < 0.01
            assert abs(theirs["low"] - ours["low"]) < 0.04
    compare("A log of 1e5 points", partial(log, 5), "GTC", "gtc-log", "log5.csv", "theirs.csv")
    tables = [
        np.loadtxt(f"{who}.csv", delimiter=",", skiprows=1, usecols=at)
        for who, at in (("ours", (2, 3, 4)), ("theirs", None))
    ]
    np.testing.assert_allclose(*tables, rtol=1e-9)


def environment(path):
    """The Python of an environment, from its own path or that of a command beside it."""
    path = Path(path).absolute()
    python = path if path.name.startswith("python") else path.with_name("python")
    if not python.is_file():
        raise argparse.ArgumentTypeError(f"there is no {python}")
    return Python(python)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--earlier", type=environment, help="an earlier release's python or pbcore")
    parser.add_argument("--peers", type=environment, help="a python with suncal, metrolopy and GTC")
    parser.add_argument("--turns", type=int, default=3, help="how often the longest works run")
    options, home = parser.parse_args(), Path.cwd()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        write_jobs(options.earlier or OURS)  # Our own examples may have keys that it lacks.
        for python in filter(None, (OURS, options.earlier)):
            cache_bytecode(python)
        each_work(options.turns, options.earlier)
        beside_the_least(options.turns)
        if options.peers:
            beside_peers(options.turns, options.peers)
        os.chdir(home)


if __name__ == "__main__":
    main()
