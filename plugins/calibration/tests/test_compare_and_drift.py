import datetime
import math

from helpers import approx, job, pressure, refusal, rows
from simulation import Balance, cross_float, equilibria, new_job, series

from pbcore import quantity


def test_en_of_independent_results():
    stage = (
        job()
        .stage(
            "c",
            task="compare",
            first=quantity("110 Pa", u="3 Pa"),
            second=quantity("0.1 kPa", u="4 Pa"),
        )
        .run()["c"]
    )
    assert (stage.results["difference"].value, stage.figures["en"]) == approx((10, 1))
    assert "two of a kind" in refusal(job().stage("c", task="compare", first="1 Pa", second="1 kg"))


def test_closing_a_loop_leaves_only_what_the_two_paths_do_not_share():
    a, b = Balance(49e-6), Balance(40e-6)
    built = b.declare(a.declare(new_job(), "a", "10 ppm", **a.certificate("50 ppm")), "b", "10 ppm")
    cross_float(built, "out", "a", "b", equilibria(a, b, series(), 1e-6, 1))
    cross_float(built, "back", "@stages.out", "a", equilibria(b, a, series(), 1e-6, 2))
    cross_float(built, "again", "a", "b", equilibria(a, b, series(), 1e-6, 3))
    result = built.stage(
        "loop", task="compare", first="@stages.out.area", second="@stages.again.area"
    ).run()
    out, again, difference = (
        result["out"].results["area"],
        result["again"].results["area"],
        result["loop"].results["difference"],
    )
    assert out.u / out.value > 50e-6
    assert difference.u == approx(math.hypot(out.u_a, again.u_a), rel=1e-4)
    assert result["back"].results["area"].u_b == approx(50e-6 * 49e-6, rel=0.02)


def history(values, at=3000):
    start = datetime.date(2010, 1, 1)
    points = [
        {"date": start + datetime.timedelta(days=1000 * n), "value": f"{value} mm^2"}
        for n, value in enumerate(values)
    ]
    return new_job().stage(
        "d",
        task="drift",
        points=points,
        value={"u": "5 ppm"},
        at=start + datetime.timedelta(days=at),
    )


def test_drift_by_hand():
    """The residuals are −1, 2 and −1 ppm about a line that rises by 10 ppm in 1000 days."""
    built = Balance(1e-4).declare(
        history([99.9999, 100.0012, 100.0019]),
        "b",
        area="@stages.d.value",
        terms={"stability": "@stages.d.stability"},
    )
    result = built.stage(
        "use", task="pressure", instrument="b", load="w0", temperature="20 degC"
    ).run()
    # s² = 6 counts twice, and half as much again for the rate over one more interval.
    stability = 10 / math.sqrt(3) + math.sqrt(6 * 2.5)
    value, rate = result["d"].results["value"], result["d"].results["rate"]
    assert (value.value * 1e6, rate.value * 1e6 * 86400e3) == approx((100.003, 0.001), rel=1e-7)
    assert (value.u_a * 1e10, value.u_b * 1e10) == approx((math.sqrt(6 * (1 / 3 + 2)), 5), rel=1e-4)
    assert result["d"].figures["stability"] * 1e6 == approx(stability, rel=1e-4)
    assert rows(pressure(result))["stages.d.stability"].contribution == approx(
        result["d"].figures["stability"] * pressure(result).value
    )
    assert rows(pressure(result))["stages.d.stability"].dof == approx(
        stability / math.sqrt(15), rel=1e-4
    )


def test_drift_needs_three_calibrations_and_warns_of_a_long_reach():
    assert "no degrees of freedom" in refusal(history([100, 100.001]))
    assert "further beyond" in history([100, 100.001, 100.003], at=5000).check()[0]


def test_a_weighted_drift_follows_the_better_calibrations():
    """By hand, with the weights 1, 1 and 1/4 on the days 0, 100 and 200: the normal equations
    9 a + 6 b = 4 and 6 a + 8 b = 8 give a = −4/9 and b = 4/3 for each 100 days."""
    start = datetime.date(2020, 1, 1)

    def drift(*uncertainties):
        points = [
            {"date": start + datetime.timedelta(100 * n), "value": quantity(f"{y} Pa", u=f"{u} Pa")}
            for n, (y, u) in enumerate(zip((0, 0, 4), uncertainties, strict=True))
        ]
        keys = {"at": start, "kind": "offset", "weighted": True}
        return job().stage("d", task="drift", points=points, **keys)

    stage = drift(1, 1, 2).run()["d"]
    assert stage.results["value"].value == approx(-4 / 9)
    assert stage.results["rate"].value * 100 * 86400 == approx(4 / 3)
    assert stage.points["residual"] == approx([4 / 9, -8 / 9, 16 / 9])
    assert "cannot be weighted" in refusal(drift(1, 0, 2))
