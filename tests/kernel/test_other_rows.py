"""A model that looks at other rows, against arithmetic by hand."""

import math

import numpy as np
import pytest
from helpers import approx, refusal, seeded
from hypothesis import given
from hypothesis import strategies as st

import pbcore
from pbcore.maths import nominal
from pbcore.plugin import Input, Instrument, Option
from pbcore.testing import check_job

READING = Input("reading", "Pa", "What it shows")


class Drifting(Instrument):
    """Its zero runs on a straight line between two zeroings."""

    name = "drifting"
    readings = (
        READING,
        Input("time", "s", "When it was read", exact=True),
        Option("line", "State of the line", choices=("open", "shut"), column=True),
    )

    def pressure(self, x):
        is_zeroing = x.other_rows.all.line == "open"
        before, after = x.other_rows.last(is_zeroing), x.other_rows.next(is_zeroing)
        share = (x.time - before.time) / np.maximum(after.time - before.time, 1e-9)
        return x.reading - before.reading - share * (after.reading - before.reading)


class Lagging(Instrument):
    """It shows 2 Pa too little on the way up, and 2 Pa too much on the way down."""

    name = "lagging"
    readings = (READING,)

    def pressure(self, x):
        return x.reading + 2 * np.sign(nominal(x.reading) - nominal(x.other_rows.previous.reading))


def use(model, points, **keys):
    reading = {"u": "1 Pa", "per_point": True}
    built = pbcore.Job().register(model).instrument("it", model=model.name)
    return built.stage(
        "use", task="pressure", instrument="it", reading=reading, points=points, **keys
    )


def drifting(lines=("open", "shut", "shut", "open"), **keys):
    columns = {
        "reading [Pa]": [10, 112, 214, 18],
        "time [s]": [0, 25, 50, 100],
        "line": list(lines),
    }
    return use(Drifting, columns, **keys)


def test_a_zero_drifts_between_two_zeroings():
    pressures = drifting().run()["use"].points["pressure"]
    assert list(pressures.value) == approx([0, 100, 200, 0], abs=1e-9)
    u = [0, math.sqrt(1 + 0.75**2 + 0.25**2), math.sqrt(1.5), 0]
    assert list(pressures.u) == approx(u, abs=1e-9)
    shared = 0.75 * 0.5 + 0.25 * 0.5
    assert pressures[1].correlation(pressures[2]) == approx(shared / u[1] / u[2])


def test_the_trials_share_the_zeroings_too():
    built = drifting().evaluation(monte_carlo={"trials": 20_000, "seed": 1})
    assert built.run()["use"].points[2]["pressure"].monte_carlo.u == approx(1.5**0.5, rel=0.03)


def test_such_a_model_passes_the_kit():
    check_job(drifting())


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (("shut", "open", "shut", "open"), "point 1 has no row before it"),
        (("open", "shut", "open", "shut"), "point 4 has no row after it"),
        (("shut",) * 4, "point 1 has no row before it"),
    ],
)
def test_a_missing_zeroing_is_refused(lines, words):
    message = refusal(drifting(lines).run)
    assert "stages.use" in message
    assert words in message


@seeded(examples=10)
@given(st.lists(st.integers(0, 50), min_size=2, max_size=6), st.sampled_from([1, 120]))
def test_the_direction_of_approach_holds_in_a_table_of_any_length(readings, repeats):
    readings = readings * repeats
    pressures = use(Lagging, {"reading [Pa]": readings}).run()["use"].points["pressure"]
    pairs = zip([readings[0], *readings], readings, strict=False)
    expected = [now + 2 * ((now > before) - (now < before)) for before, now in pairs]
    assert list(pressures.value) == approx(expected, abs=1e-9)
