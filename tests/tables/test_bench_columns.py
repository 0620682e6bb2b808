"""Columns as a bench keeps them: series, ticks, totals, long names and uncertainties."""

import math
import re

import pytest
from helpers import approx, job, refusal, write
from sheets import BALANCE, FORMATS, GAUGE, PER_KG, PIECES, Page, kilograms, lab_job, sheet_job

import pbcore

SERIES = 'series = { M1 = "up", M2 = "down", M3 = "up" }'
HEADINGS = ["reference.reading [bar]", "M1 [bar]", "M2 [bar]", "M3 [bar]"]
POINTS = [[0, 0, 0.01, 0], [5, 5.02, 5.07, 5.04], [10, 10.05, 10.05, 10.05]]
AS_MEASURED = [0, 5.02, 10.05, 10.05, 5.07, 0.01, 0, 5.04, 10.05]


def readings(built):
    return list(built.run()["s"].readings["reading"] / 1e5)


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("points", [POINTS, POINTS[::-1]], ids=["lowest first", "highest first"])
def test_series_are_unfolded_in_the_order_measured(tmp_path, kind, points):
    built = sheet_job(tmp_path, GAUGE, [HEADINGS, *points], kind=kind, options=SERIES)
    assert readings(built) == approx(AS_MEASURED)
    stage = built.run()["s"]
    assert stage.points["error"].value[1] == approx(((2000 + 4000) / 2 + 7000) / 2)
    assert stage.tables["series"]["repeatability"][1] == approx(2000)


@pytest.mark.parametrize(
    ("headings", "options"),
    [
        ([["reference.reading [bar]", "reading [bar]", "", ""], ["", "M1", "M2", "M3"]], SERIES),
        ([["reference.reading", "M1", "M2", "M3"], ["bar"] * 4], SERIES),
        ([HEADINGS, ["", "up", "down", "up"]], SERIES),
        ([[HEADINGS[0], "M1", "M2", "M3"]], SERIES + ', columns = { reading = "reading [bar]" }'),
        (
            [[HEADINGS[0], "up [bar]", "down [bar]", "up [bar]"]],
            'series = { B = "up", C = "down", D = "up" }',
        ),
        (
            [[HEADINGS[0], "Run 1", "", "Run 2"], ["", "up [bar]", "down [bar]", "up [bar]"]],
            'series = { "Run 1 up" = "up", "Run 1 down" = "down", "Run 2 up" = "up" }',
        ),
        (
            [[HEADINGS[0], 1, 2, 3], ["", "bar", "bar", "bar"]],
            'series = { 1 = "up", 2 = "down", 3 = "up" }',
        ),
        (
            [[HEADINGS[0], "1 ↑ [bar]", "1 ↓ [bar]", "2 ↑ [bar]"]],
            'series = { "1 ↑" = "↑", "1 ↓" = "Falling", "2 ↑" = "up" }',
        ),
    ],
)
def test_the_headings_of_series(tmp_path, headings, options):
    built = sheet_job(tmp_path, GAUGE, [*headings, *POINTS], kind="xlsx", options=options)
    assert readings(built) == approx(AS_MEASURED)


def test_the_advice_for_series_keeps_every_one(tmp_path):
    message = refusal(sheet_job(tmp_path, GAUGE, [HEADINGS, *POINTS]))
    options = re.search("series = {.*?}", message)[0]
    for way in ("up", "down", "up"):
        options = options.replace("up or down", way, 1)
    assert readings(sheet_job(tmp_path, GAUGE, [HEADINGS, *POINTS], options=options)) == approx(
        AS_MEASURED
    )
    for options in ('columns = { M1 = "reading" }', 'series = { M1 = "up", M2 = "down" }'):
        assert "list every series" in refusal(
            sheet_job(tmp_path, GAUGE, [HEADINGS, *POINTS], options=options)
        )
    options = 'columns = { M1 = "reading" }, ignore = ["M2", "M3"]'
    assert (
        "looks like a series"
        in sheet_job(tmp_path, GAUGE, [HEADINGS, *POINTS], options=options).check()[0]
    )


def test_series_in_their_own_units_and_with_a_gap(tmp_path):
    rows = [[HEADINGS[0], "M1 [bar]", "M2 [kPa]"], [0, 0, 1], [10, 10.05, ""]]
    built = sheet_job(tmp_path, GAUGE, rows, options='series = { M1 = "up", M2 = "down" }')
    assert readings(built) == approx([0, 10.05, 0.01])
    assert "M2: this series has no reading in row 3" in built.check()[0]


def test_rows_keep_their_numbers_in_series(tmp_path):
    built = sheet_job(tmp_path, GAUGE + "exclude = [3]\n", [HEADINGS, *POINTS], options=SERIES)
    assert list(built.run()["s"].points["pressure"]) == approx([0, 10e5])
    rows = [HEADINGS, POINTS[0], [5, 5.02, "5.O7", 5.04]]
    assert "row 3, M2" in refusal(sheet_job(tmp_path, GAUGE, rows, options=SERIES))


NAMED = 'pieces = { "1 kg" = "1 kg", "1 kg #2" = "2 kg", "10 bar" = "4 kg", '
NAMED += '"0.5 kg" = "8 kg", 2 = "16 kg" }'


@pytest.mark.parametrize(
    ("load", "total"),
    [
        ("1 kg #2", 2),
        ("1 kg + 1 kg #2", 3),
        ("1 kg, 10 bar", 5),
        ("1 kg  1 kg #2 10 bar 2", 23),
        ("0,5 kg+2", 24),
    ],
)
def test_names_with_spaces_in_a_load(tmp_path, load, total):
    assert kilograms(sheet_job(tmp_path, BALANCE, [["load"], [load]], pieces=NAMED)) == approx(
        [total]
    )


def test_a_load_of_long_names_is_never_guessed(tmp_path):
    assert 'no piece "1 kg #3"' in refusal(
        lab_job(tmp_path, BALANCE + 'load = "1 kg + 1 kg #3"', NAMED)
    )
    pieces = 'pieces = { "p q" = "1 kg", "q r" = "2 kg", p = "4 kg", r = "8 kg" }'
    assert "put a + between" in refusal(lab_job(tmp_path, BALANCE + 'load = "p q r"', pieces))


@pytest.mark.parametrize("kind", FORMATS)
def test_ticks_under_names_that_look_like_numbers(tmp_path, kind):
    rows = [["1 kg", "1 kg #2", 2], [1, 0, 0], [1, 1, ""], [0, 1, 1]]
    assert kilograms(sheet_job(tmp_path, BALANCE, rows, kind=kind, pieces=NAMED)) == approx(
        [1, 3, 18]
    )


def test_no_tick_is_the_base_load(tmp_path):
    built = sheet_job(tmp_path, BALANCE, "No,b,c\n1,,\n2,x,\n3,x,x", tester='base_load = ["a"]')
    assert kilograms(built) == approx([1, 3, 7])


CROSS_FLOAT = """task = "cross-float"
fit = "constant"
reference = { instrument = "tester", temperature = "20 degC" }
test = { instrument = "tester", temperature = "20 degC" }
"""


@pytest.mark.parametrize("merged", [(), [(0, 0, 0, 1), (0, 2, 0, 3)]])
@pytest.mark.parametrize(
    "rows",
    [
        [["a", "b", "a", "b"], ["x", "", "x", ""], ["", "x", "", "x"], ["x", "x", "x", "x"]],
        [
            ["load", "trim [g]", "mass [kg]", "trim [g]"],
            ["a", 5, 1, 5],
            ["b", 0, 2, 0],
            ["c", 0, 4, 0],
        ],
    ],
)
def test_two_rows_of_headings_say_whose_each_column_is(tmp_path, merged, rows):
    page = Page([["Reference", "", "Test", ""], *rows], merged=merged)
    area = sheet_job(tmp_path, CROSS_FLOAT, page, kind="xlsx").run()["s"].results["area"]
    assert area.value == approx(980.665e-6)


def test_a_tick_that_could_be_either_sides_is_refused(tmp_path):
    assert "say which" in refusal(sheet_job(tmp_path, CROSS_FLOAT, "a,b\nx,x"))


@pytest.mark.parametrize("pieces", [PIECES, ""], ids=["with pieces", "without"])
@pytest.mark.parametrize("correlation", [1, 0.5, 0])
def test_a_total_has_the_sets_uncertainty(tmp_path, pieces, correlation):
    pieces += f"\ncorrelation = {correlation}\n"
    pieces += 'mass.components = { scale = { u = "3 ppm" }, drift = { u = "8 mg" } }'
    built = sheet_job(tmp_path, BALANCE, "mass [kg],trim [g]\n2,0\n8,100", pieces=pieces)
    assert kilograms(built) == approx([2, 8.1])
    u = built.run()["s"].points["pressure"].u / PER_KG
    assert list(u) == approx([10e-6, math.hypot(24e-6, 8e-6)])
    assert built.check() == []


def test_a_total_is_all_that_floats_and_shares_the_error_of_the_pieces(tmp_path):
    stages = f'mass = "3 kg"\n[stages.t]\n{BALANCE}load = "b"'
    result = lab_job(
        tmp_path, BALANCE + stages, PIECES + '\nmass = { u = "10 ppm" }', 'base_load = ["a"]'
    ).run()
    total, pieces = (result[name].points["pressure"][0] for name in "st")
    assert (total.value, total.u, total.correlation(pieces)) == approx((pieces.value, pieces.u, 1))


def test_a_totals_own_uncertainty_is_kept(tmp_path):
    built = lab_job(tmp_path, BALANCE + 'mass = { value = "3 kg", u = "6 mg" }')
    assert built.run()["s"].points["pressure"].u[0] == approx(6e-6 * PER_KG)
    pieces = 'pieces.a = { value = "1 kg", u = "1 mg" }'
    assert "is taken as exact" in lab_job(tmp_path, BALANCE + 'mass = "3 kg"', pieces).check()[0]


def test_a_record_keeps_the_uncertainty_of_a_total(tmp_path):
    rows = "reference.load,test.mass [kg]\na,1\nb,2\nc,4"
    built = sheet_job(tmp_path, CROSS_FLOAT, rows, pieces=PIECES + '\nmass = { u = "10 ppm" }')
    use = '\n[stages.use]\ntask = "pressure"\ninstrument = "@stages.s"\n'
    use += 'temperature = "20 degC"\nmass = "5 kg"'
    pbcore.save_record(built.run(), tmp_path / "s.json")
    conditions = '[conditions]\ngravity = "9.80665 m/s^2"\nair.density = "1.2 kg/m^3"'
    write(tmp_path / "use.toml", f'records = ["s.json"]\n{conditions}{use}')
    pressure = job(tmp_path / "use.toml").run()["use"].points["pressure"][0]
    assert pressure.u == approx(5 * PER_KG * 1e-5, rel=1e-6)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("U (k=2) [mg]", "±2"),
        ("U [mg] (k = 2)", "+/- 2"),
        ("U (mg; k=2)", "2"),
        ("Uncertainty (k=2) / mg", "2"),
        ("U(k=2)", "± 2 mg"),
        ("mass U [ppm],k", "2,2"),
        ("k,U [mg]", "2,2"),
        ("u [mg]", "1"),
    ],
)
def test_the_ways_in_which_a_certificate_states_u(tmp_path, headings, cells):
    write(tmp_path / "set.csv", f"piece,mass [g],{headings}\na,1000,{cells}")
    built = lab_job(tmp_path, BALANCE + 'load = "a"', 'pieces = "set.csv"')
    assert built.run()["s"].points["pressure"].u[0] == approx(1e-6 * PER_KG)


@pytest.mark.parametrize(
    "heading", ["density U (k=2) [kg/m3]", "U(density) [kg/m3]", "U [kg/m3]", "U density [kg/m3]"]
)
def test_a_densitys_uncertainty(tmp_path, heading):
    rows = f"piece,mass [g],U [mg],k,density [kg/m3],{heading}\na,1000,0,2,8000,140\nb,1,0,2,-,"
    write(tmp_path / "set.csv", rows)
    built = lab_job(tmp_path, BALANCE + 'load = "a"', 'pieces = "set.csv"')
    assert built.run()["s"].points["pressure"].u[0] == approx(1e4 * 1.2 / 8000**2 * 70)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("U [g],k", "2,2"), ("trim U (k=2) [mg]", "±2000"), ("u(trim) [%]", "1"), ("u [g]", "1")],
)
def test_a_column_of_points_with_its_own_uncertainty(tmp_path, headings, cells):
    built = sheet_job(tmp_path, BALANCE, f"load,trim [g],{headings}\na,100,{cells}\nb,100,{cells}")
    first, second = built.run()["s"].points["pressure"]
    assert (first.u, second.u, first.correlation(second)) == approx((PER_KG / 1000,) * 2 + (0,))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("load,trim [g],U [g]\na,1,1", 'needs both columns "U" and "k"'),
        ("load,trim [g],u (k=2) [g]\na,1,1", 'needs both columns "U" and "k"'),
        ("load,trim [g],U (k=2) [g],k\na,1,1,3", "differs from the k = 2"),
        ("load,trim [g],u [g]\na,1,1\nb,1,", "the cell is blank"),
        ("load,trim [g],u [g]\na,1,-1", "negative"),
        ("load,trim [g],u [K]\na,1,1", "whose uncertainty"),
        ("load,temperature u [K]\na,1", "none for its value"),
    ],
)
def test_a_doubtful_column_of_uncertainties_is_refused(tmp_path, text, words):
    assert words in refusal(sheet_job(tmp_path, BALANCE, text))


def test_runs_that_differ_only_in_their_uncertainties_are_two(tmp_path):
    def identity(text):
        return sheet_job(tmp_path, BALANCE, text).run().chain[0].id

    assert identity("load,trim [g],u [g]\na,5,1") != identity("load,trim [g],u [g]\na,5,2")
