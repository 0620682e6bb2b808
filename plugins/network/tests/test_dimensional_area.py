import math

import numpy as np
import pytest
from helpers import approx, job, pressure, refusal, rows, run_example, seeded, write, write_example
from hypothesis import given
from hypothesis import strategies as st

import pbcore
import pbcore_network
from pbcore.testing import check_job, check_plugin

GAS = {"medium": "gas", "inlet": "1100 kPa", "outlet": "100 kPa"}
MACHINE = {"piston_radius": {"u": "20 nm"}, "cylinder_radius": {"u": "30 nm"}}
TAPER = [(0, 5.0, 5.001), (40, 4.9998, 5.0018)]
STRAIGHT = [(0, 5.0, 5.001), (40, 5.0, 5.001)]


def measured(table, **keys):
    names = ("position", "piston_radius", "cylinder_radius")
    if isinstance(table, list):
        table = [
            {
                name: f"{cell!r} mm"
                for name, cell in zip(names, row, strict=True)
                if cell is not None
            }
            for row in table
        ]
    keys = {"medium": "liquid"} | MACHINE | keys
    keys = {key: value for key, value in keys.items() if value}
    return job().stage("d", task="dimensional-area", points=table, **keys)


def area(table, **keys):
    return measured(table, **keys).run()["d"].results["area"]


def by_forces(table, inlet=2.0, outlet=1.0, power=1):
    """The end, flank and drag forces, summed over a fine grid. In mm²."""
    positions, piston, bore = np.array(table, dtype=float).T
    x = np.linspace(positions[0], positions[-1], 400_001)
    r, R = np.interp(x, positions, piston), np.interp(x, positions, bore)

    def middle(values):
        return (values[1:] + values[:-1]) / 2

    passed = np.r_[0, np.cumsum(middle((R - r) ** -3))]
    p = (inlet**power - (inlet**power - outlet**power) * passed / passed[-1]) ** (1 / power)
    flank = 2 * np.sum(middle((p - outlet) * r) * np.diff(r))
    drag = -np.sum(middle(r * (R - r)) * np.diff(p))
    return math.pi * (r[0] ** 2 + (flank + drag) / (inlet - outlet))


def test_the_plugin_passes_the_kit():
    check_plugin(pbcore_network)


@pytest.mark.parametrize("keys", [{}, GAS])
def test_a_straight_gap_gives_pi_r_R_and_the_machines_error_does_not_average(keys):
    found = area([(x, 5.0, 5.001) for x in range(41)], **keys)
    assert found.value == approx(math.pi * 5e-3 * 5.001e-3, rel=1e-12)
    assert found.u == approx(math.pi * math.hypot(5.001e-3 * 20e-9, 5e-3 * 30e-9), rel=1e-6)


def test_a_taper_needs_only_its_ends():
    assert area(TAPER).value == approx(78.558666e-6, abs=0.5e-12)
    assert area(TAPER, **GAS).value == approx(78.560072e-6, rel=0.02e-6)


@seeded(12)
@given(st.lists(st.tuples(st.floats(-0.5, 0.5), st.floats(0.1, 3)), min_size=2, max_size=6))
def test_any_profile_gives_the_sum_of_the_forces(shape):
    table = [(8 * n, 5 + dr / 1e3, 5 + (dr + gap) / 1e3) for n, (dr, gap) in enumerate(shape)]
    assert area(table).value == approx(by_forces(table) * 1e-6, rel=1e-9)
    assert area(table, **GAS).value == approx(by_forces(table, 11, 1, 2) * 1e-6, rel=1e-9)


def test_the_surfaces_may_have_their_own_positions_in_any_order(tmp_path):
    text = "position [mm],piston_radius [mm],cylinder_radius [mm]\n"
    text += "40,4.9998,\n0,5,\n10,4.99995,\n0,,5.001\n25,,5.0015\n40,,5.0018\n"
    stage = measured(str(write(tmp_path / "radii.csv", text)))
    assert stage.run()["d"].results["area"].value == approx(78.558666e-6, abs=0.5e-12)
    check_job(stage)


def test_a_blank_radius_takes_no_uncertainty_and_a_filled_one_needs_its_own(tmp_path):
    text = "position [mm],piston_radius [mm],piston_radius u [nm],cylinder_radius [mm]\n"
    text += "0,5,10,5.001\n20,,,5.001\n40,5,10,5.001\n"
    found = area(str(write(tmp_path / "radii.csv", text)), piston_radius=None, cylinder_radius=None)
    assert found.u == approx(math.pi * 5.001e-3 * 10e-9 / math.sqrt(2), rel=1e-3)
    for row in ("20,,10,", "20,5,,"):
        faulty = write(tmp_path / "radii.csv", text.replace("20,,,", row))
        assert "needs both a value and its uncertainty" in refusal(measured(str(faulty)))


def test_radii_beyond_the_other_surface_are_pointed_out():
    result = measured([*STRAIGHT, (50, 4.9, None)]).run()
    assert result["d"].results["area"].value == approx(math.pi * 5e-3 * 5.001e-3, rel=1e-12)
    assert "point 3" in result.warnings[0]
    assert "is not used" in result.warnings[0]


def test_the_spread_of_the_generatrices_counts():
    offsets = (-40e-6, 0.0, 10e-6, 30e-6)
    found = area([(x, 5 + offset, 5.001) for offset in offsets for x in (0, 40)])
    row = rows(found)["stages.d.piston_generatrices"]
    assert found.value == approx(math.pi * 5e-3 * 5.001e-3, rel=1e-12)
    assert row.contribution == approx(math.pi * 5.001e-3 * np.std(offsets, ddof=1) * 1e-3 / 2)
    assert (row.type, row.dof) == ("A", 3)


def test_named_generatrices_may_differ_in_their_positions():
    table = [
        {"generatrix": name, "position": f"{x} mm", "piston_radius": f"{radius} mm"}
        for name, radius, positions in (("N", 5.0001, (0, 15, 40)), ("S", 4.9999, (0, 30, 40)))
        for x in positions
    ]
    bore = {"value": "5.001 mm", "u": "30 nm"}
    found = area(tuple(table), cylinder_radius=bore)
    spread = rows(found)["stages.d.piston_generatrices"].contribution
    assert spread == approx(math.pi * 5.001e-3 * 0.1e-6)


def test_one_machine_for_both_radii_adds_linearly():
    both = dict.fromkeys(MACHINE, "@quantities.machine")
    result = measured(STRAIGHT, **both).quantities(machine={"u": "20 nm"}).run()
    assert result["d"].results["area"].u == approx(math.pi * 10.001e-3 * 20e-9)


@pytest.mark.parametrize(
    ("table", "keys", "words"),
    [
        ([*STRAIGHT, (17, 5.0012, None)], {}, "closes at position 17 mm"),
        ([*STRAIGHT, (0, 5.0011, 5.002), (40, 5, 5.002)], {}, "closes at position 0 mm"),
        (STRAIGHT[:1], {}, "two positions"),
        ([(0, 5, None), (9, 5, None), (10, None, 5.001), (20, None, 5.001)], {}, "common length"),
        (STRAIGHT, {"medium": "gas"}, "inlet: missing"),
        (STRAIGHT, GAS | {"inlet": "90 kPa"}, "must lie above outlet"),
    ],
)
def test_mistakes_are_refused(table, keys, words):
    assert words in refusal(measured(table, **keys))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (GAS | {"outlet": "0 Pa"}, "not viscous"),
        (dict.fromkeys(MACHINE), "lacks the measuring machine's"),
        ({"inlet": "1 MPa"}, "has no effect"),
        ({"piston_radius": {"u": "400 nm"}}, "under twice its U"),
    ],
)
def test_doubts_get_a_warning(keys, words):
    assert words in " ".join(measured(TAPER, **keys).run().warnings)


def test_the_pressure_in_a_straight_gap_falls_as_the_model_says():
    table = [(0, 5.0, 5.001), (10, 5.0, 5.001), (40, 5.0, 5.001)]
    liquid, gas = (measured(table, **keys).run()["d"] for keys in ({}, GAS))
    assert liquid.plots[1].curves[0].y == approx([1, 0.75, 0])
    assert gas.plots[1].curves[0].y[1] == approx(1e5 * math.sqrt(121 - 120 / 4))
    assert [curve.label for curve in gas.plots[0].curves] == ["Bore", "Piston"]


def test_monte_carlo_agrees():
    stage = measured(TAPER, **GAS).evaluation(monte_carlo={"trials": 20_000, "seed": 1})
    found = stage.run()["d"].results["area"]
    assert found.monte_carlo.u == approx(found.u, rel=0.02)


def test_the_chain_runs_from_the_metre_through_a_record(tmp_path):
    whole = run_example(tmp_path, "dimensions")
    assert "stages.dimensions.cylinder_radius" in rows(pressure(whole))
    pbcore.save_record(whole, tmp_path / "area.json")
    later = job(write_example(tmp_path, "dimensions")).records(tmp_path / "area.json")
    later = later.set("stages.dimensions", None)
    assert pressure(later.run()).u == approx(pressure(whole).u, rel=1e-12)
    later.set("instruments.primary.reference_temperature", "23 degC")
    assert "calibrated for 20 °C" in later.run().warnings[0]


def test_a_slip_in_one_radius_and_a_repeat_on_one_line_are_told_of(tmp_path):
    (warning,) = measured([*STRAIGHT, (20, 5.0, 5.1)]).run().warnings
    assert "widens to 0.1 mm at position 20 mm" in warning
    heading = "generatrix,position [mm],piston_radius [mm],cylinder_radius [mm]\n"
    table = write(tmp_path / "r.csv", f"{heading}a,0,5,5.001\na,0,5.0004,5.001\na,40,5,5.001\n")
    (warning,) = measured(str(table)).run().warnings
    assert "piston_radius: is repeated" in warning


def test_a_column_of_diameters_is_never_advised_as_radii(tmp_path):
    heading = "position [mm],diameter of plunger [mm],cylinder_radius [mm]\n"
    table = write(tmp_path / "r.csv", f"{heading}0,10,5.001\n40,10,5.001\n")
    message = refusal(measured(str(table)))
    assert ("one of: piston_diameter" in message, "Map it" in message) == (True, False)


@pytest.mark.parametrize(("length", "is_doubted"), [(0, True), (10, True), (38, False)])
def test_a_generatrix_must_cover_the_gap(length, is_doubted, tmp_path):
    lines = ["generatrix,position [mm],piston_radius [mm],cylinder_radius [mm]"]
    lines += ["north,0,5,5.001", "north,40,5,5.001"]
    lines += [f"east,{position},5.0002," for position in {0, length}]
    findings = measured(str(write(tmp_path / "radii.csv", "\n".join(lines)))).run().findings
    assert [finding.code for finding in findings] == ["short-generatrix"] * is_doubted


def warnings_in_use(table, pressure, mode="gauge", model="gas-balance", terms=(), **keys):
    work = measured(table, **keys).conditions(gravity="9.8 m/s^2", air={"density": "1.2 kg/m^3"})
    mass = f"{pressure * 78.56e-6 / 9.8} kg"
    work.weights("w", basis="true", density="8000 kg/m^3", pieces={"a": mass})
    usual = {"reference_temperature": "20 degC", "expansion": "9e-6 1/K", "terms": dict(terms)}
    work.instrument("b", model=model, mode=mode, weights="w", area="@stages.d.area", **usual)
    vacuum = {"residual_pressure": "0 Pa"} if mode == "absolute" else {}
    work.stage("use", task="pressure", instrument="b", load="a", temperature="20 degC", **vacuum)
    return work.run().warnings


def test_a_gas_s_area_holds_while_it_stays_within_a_third_of_its_u():
    found = area(TAPER, **GAS)
    low = found.holds_for.pressures[0]
    change = by_forces(TAPER, 1e5 + low, 1e5, 2) - by_forces(TAPER, 11e5, 1e5, 2)
    assert abs(change) * 1e-6 == approx(found.u / 3, rel=0.05)
    assert warnings_in_use(TAPER, 1.1 * low, **GAS) == []
    (warning,) = warnings_in_use(TAPER, 0.9 * low, **GAS)
    assert "with the inlet and the outlet of this use" in warning
    assert warnings_in_use(TAPER, 25e3, **GAS | {"inlet": "125 kPa"}) == []


@pytest.mark.parametrize(
    ("found_in", "use"),
    [
        (GAS, {"pressure": 25e3}),
        (GAS, {"pressure": 1e6, "model": "oil-balance"}),
        (GAS | {"inlet": "125 kPa"}, {"pressure": 25e3, "mode": "absolute"}),
        ({}, {"pressure": 1e6}),
    ],
)
def test_other_conditions_are_doubted_only_where_they_matter(found_in, use):
    assert warnings_in_use(TAPER, **found_in, **use)
    assert warnings_in_use(STRAIGHT, **found_in, **use) == []
    slight = [(0, 5.0, 5.001), (40, 5.0, 5.00101)]
    assert warnings_in_use(slight, **found_in, **use) == []


def test_no_term_stands_for_a_change_that_the_dimensions_show():
    terms, found_in = {"mode_change": {"u": "2 ppm"}}, GAS | {"inlet": "125 kPa"}
    (warning,) = warnings_in_use(TAPER, 25e3, "absolute", terms=terms, **found_in)
    change = by_forces(TAPER, 25e3, 0, 2) / by_forces(TAPER, 125e3, 1e5, 2) - 1
    assert f"by up to {abs(change) * 1e6:.0f} ppm" in warning


@pytest.mark.parametrize("outlet", [25e3, 70e3])
def test_in_negative_gauge_mode_the_air_is_at_the_inlet(outlet):
    right = GAS | {"inlet": "100 kPa", "outlet": f"{outlet} Pa"}
    assert warnings_in_use(TAPER, 1e5 - outlet, "negative-gauge", **right) == []
    assert warnings_in_use(TAPER, 1e3, "negative-gauge", **right | {"outlet": "25 kPa"})
    assert warnings_in_use(TAPER, 1e5 - outlet, "gauge", **right)


TWO_DIAMETERS = {
    "piston_diameter": {"value": "10 mm", "u": "30 nm"},
    "cylinder_diameter": {"value": "10.002 mm", "u": "40 nm"},
}


@pytest.mark.parametrize("medium", ["liquid", "gas"])
def test_one_diameter_of_each_part_is_a_straight_gap(medium):
    result = job().stage("d", task="dimensional-area", medium=medium, **TWO_DIAMETERS).run()
    area = result["d"].results["area"]
    assert area.value == approx(math.pi / 4 * 10e-3 * 10.002e-3, rel=1e-12)
    assert area.u / area.value == approx(5e-6, rel=1e-3)
    assert not result.warnings


def test_a_profile_of_diameters_gives_what_its_radii_give():
    def area(size, factor):
        sizes = [(0, 5, 5.001), (20, 4.9998, 5.0016), (40, 4.9999, 5.002)]
        keys = f"piston_{size}", f"cylinder_{size}"
        points = [
            {"position": f"{x} mm", keys[0]: f"{r * factor} mm", keys[1]: f"{bore * factor} mm"}
            for x, r, bore in sizes
        ]
        gas = {"medium": "gas", "inlet": "1 MPa", "outlet": "100 kPa"}
        spreads = {key: {"u": f"{20 * factor} nm"} for key in keys}
        built = job().stage("d", task="dimensional-area", points=points, **gas, **spreads)
        found = built.run()["d"].results["area"]
        return found.value, found.u, *found.holds_for.pressures

    assert area("diameter", 2) == approx(area("radius", 1), rel=1e-9)


def test_a_radius_beside_a_diameter_is_refused_and_rows_without_positions_are_doubted():
    keys = {"task": "dimensional-area", "medium": "liquid", **TWO_DIAMETERS}
    assert "one of the two" in refusal(job().stage("d", piston_radius={"u": "9 nm"}, **keys))
    points = [{"piston_diameter": f"{size} mm"} for size in (10, 10.0001)]
    result = job().stage("d", points=points, **keys).run()
    assert [finding.code for finding in result.findings] == ["no-positions"]


@pytest.mark.parametrize("part", ["piston", "cylinder"])
def test_one_surface_without_an_uncertainty_is_doubted(part):
    diameter, radius = f"{part}_diameter", f"{part}_radius"
    keys = TWO_DIAMETERS | {diameter: TWO_DIAMETERS[diameter]["value"]}
    for built, key in [
        (job().stage("d", task="dimensional-area", medium="liquid", **keys), diameter),
        (measured(TAPER, **{radius: None}), radius),
        (measured(TAPER, **{radius: {"u": "20 nm", "per_point": True}}), radius),
    ]:
        (doubt,) = built.run().findings
        assert (doubt.code, f"as in {key} =" in doubt.message) == ("missing-uncertainty", True)
