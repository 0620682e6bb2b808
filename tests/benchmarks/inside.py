"""Work that is timed inside the process, on the API of pbcore 1.0. It prints JSON.

Usage: inside.py trials N THREADS | drawing N THREADS | [whole-]cross-floats EQUILIBRIA
"""

import json
import math
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from peers import NORMAL, RECTANGULAR, best_of

import pbcore

BLOCK = 65_536


def trials(count, threads):
    settings = {"trials": count, "seed": 0, "threads": threads}
    job = pbcore.Job("nrc.toml").evaluation(coverage="95 %", monte_carlo=settings)

    def work():
        run = job.run()["use"].points[0]["pressure"].monte_carlo
        assert run.trials == count
        return {"u": run.u, "low": run.low}

    return best_of(3, work)


def drawing(count, threads):
    """The same draws as the model needs, from the same generator, and nothing else."""

    def block(index):
        size = min(BLOCK, count - index * BLOCK)
        random = np.random.Generator(np.random.SFC64(index))
        for _ in NORMAL:
            random.standard_normal(size)
        for _ in RECTANGULAR:
            random.random(size)

    def work():
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(block, range(math.ceil(count / BLOCK))))
        return {}

    return best_of(3, work)


def areas_of(job):
    stages = job.run().stages.values()
    return {stage.name: stage.results["area"].u for stage in stages if "area" in stage.results}


def cross_floats(equilibria):
    """A small job comes first, since releases differ in what they load before they are asked."""
    areas_of(long_chain(1, 20, 40))
    return best_of(1, partial(areas_of, long_chain(10, equilibria, 40)))


def whole_cross_floats(equilibria):
    """It gives no times, so those of the whole process count."""
    return areas_of(long_chain(10, equilibria, 40))


def long_chain(*sizes):
    sys.path.append(str(Path(__file__).resolve().parent.parent))
    import simulation

    return simulation.long_chain(*sizes)


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1].replace("-", "_")](*map(int, sys.argv[2:]))))
