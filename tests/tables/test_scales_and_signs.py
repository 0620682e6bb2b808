"""Shares, multipliers and signs, wherever a sheet shows them."""

import re

import openpyxl
import pytest
from helpers import approx, job, refusal, write
from sheets import (
    BALANCE,
    FORMATS,
    GAUGE,
    WORKBOOKS,
    Formula,
    PerCent,
    errors_in_bar,
    kilograms,
    lab_job,
    save,
    sheet_job,
)
from workbook_writers import Struck

CUMULATIVE = "cumulative = true"
CORRECTED = """
[instruments.standard]
model = "reference-gauge"
mode = "gauge"
range = {{ low = "0 bar", high = "10 bar" }}
corrections = "c.{kind}"

[stages.s]
task = "pressure"
instrument = "standard"
points = [{{ reading = "2 bar" }}, {{ reading = "5 bar" }}]
"""


def codes(built):
    return [finding.code for finding in built.run().findings]


def corrected(folder, kind, rows):
    save(folder / f"c.{kind}", rows)
    return job(write(folder / "job.toml", CORRECTED.format(kind=kind)))


def formatted(folder, rows, code, cells, options="", **lab):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in cells.split():
        book.active[cell].number_format = code
    book.save(folder / "t.xlsx")
    return lab_job(folder, f'{BALANCE}points = {{ file = "t.xlsx"{options} }}', **lab)


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("spread", [PerCent(0.0002), "0.02 %", "200 ppm", 0.02])
def test_a_per_cent_in_a_cell_is_of_what_its_heading_says(tmp_path, kind, spread):
    rows = [["reading [bar]", "error [% of reading]", "U (k=2) [% FS]"]]
    rows += [[reading, PerCent(-0.001), spread] for reading in (2, 5)]
    pressure = corrected(tmp_path, kind, rows).run()["s"].points["pressure"]
    assert list(pressure.value) == approx([200_200, 500_500])
    assert list(pressure.u) == approx([100, 100])


@pytest.mark.parametrize(
    ("heading", "target", "doubts"),
    [
        ("Zulage x10 [g]", "trim", []),
        ("Zulage x10 [g]", "trim [g]", []),
        ("Zulage x10 [g]", "trim [x10 g]", []),
        ("Zulage (× 10000) [mg]", "trim", []),
        ("Zulage [g x10]", "trim", []),
        ("Zulage [1e1 g]", "trim", []),
        ("Zulage ×10^4 [mg]", "trim", ["unsure-multiplier"]),
    ],
)
def test_a_multiplier_in_a_heading(tmp_path, heading, target, doubts):
    options = f'columns = {{ "{heading}" = "{target}" }}'
    built = sheet_job(tmp_path, BALANCE, f"load;{heading}\na;20", options=options)
    assert (kilograms(built), codes(built)) == (approx([1.2]), doubts)


def test_a_table_of_readings_has_no_full_scale(tmp_path):
    text = "reference.reading [bar];reading [bar];reading U (k=2) [% FS]\n0;0;0.1\n5;5;0.1"
    assert 'convert the column to the unit of "reading"' in refusal(
        sheet_job(tmp_path, GAUGE, text)
    )


def test_a_multiplier_above_a_heading(tmp_path):
    assert kilograms(sheet_job(tmp_path, BALANCE, ";x10\nload;trim [g]\na;20")) == approx([1.2])


@pytest.mark.parametrize("heading", ["Zulage x10", "Zulage X10 [g]", "x10 [g]", "Zulage [10 g]"])
@pytest.mark.parametrize(("factor", "total"), [("1", 1.02), ("10", 1.2)])
def test_the_job_settles_what_may_be_a_multiplier(tmp_path, heading, factor, total):
    text, options = f"load;{heading}\na;20", f'columns = {{ "{heading}" = "trim [g]" }}'
    built = sheet_job(tmp_path, BALANCE, text, options=options)
    assert (kilograms(built), codes(built)) == (approx([1.02]), ["unsure-multiplier"])
    cure = re.search(r"columns = \{.*\}", built.check()[0])[0].replace("NUMBER", factor)
    built = sheet_job(tmp_path, BALANCE, text, options=cure)
    assert (kilograms(built), codes(built)) == (approx([total]), [])


def test_an_amount_as_a_unit_is_refused_with_its_spelling(tmp_path):
    assert '"x10 g"' in refusal(sheet_job(tmp_path, BALANCE, "load;trim [10 g]\na;20"))


@pytest.mark.parametrize("target", ["reading", "reading [bar]"])
@pytest.mark.parametrize("unit", ["bar ü", "bar g", "1e5 Pa", "x100 kPa", "kPa x100"])
def test_spellings_of_a_bar(tmp_path, unit, target):
    text = f"reference.reading [bar];Anzeige [{unit}]\n0;0\n5;5.02"
    built = sheet_job(tmp_path, GAUGE, text, options=f'columns = {{ Anzeige = "{target}" }}')
    assert errors_in_bar(built) == approx([0, 0.02])


def test_a_letter_after_a_number_may_be_a_footnote(tmp_path):
    assert "footnote" in refusal(sheet_job(tmp_path, BALANCE, "load;trim [g]\na;20\nb;20a"))


@pytest.mark.parametrize(
    ("stored", "code", "total", "doubts"),
    [
        (20, '0"0"', 1.2, []),
        (20, '0"0 mg"', 1.0002, []),
        (20, '0.0"0"', 1.02, []),
        (1000, '0,"000"', 2, []),
        (20, "+0;-0", 1.02, []),
        ("200", '@" mg"', 1.0002, []),
        ("200", '0;-0;0;@" mg"', 1.0002, []),
        (20, '"1"0', 1.02, ["format-not-used"]),
        (20, '0"."0', 1.02, ["format-not-used"]),
        (20, '0".5"', 1.02, ["format-not-used"]),
    ],
)
def test_a_format_that_adds_to_a_number(tmp_path, stored, code, total, doubts):
    built = formatted(tmp_path, [["load", "trim [g]"], ["a", stored]], code, "B1 B2")
    assert (kilograms(built), codes(built)) == (approx([total]), doubts)


@pytest.mark.parametrize(("stored", "code"), [(30, '"-"0'), (-30, "0;-0"), (-30, "0;[Red]0")])
def test_a_minus_in_a_format(tmp_path, stored, code):
    formatted(tmp_path, [["piece", "nominal [kg]", "correction [g]"], ["a", 1, stored]], code, "C2")
    built = lab_job(tmp_path, BALANCE + 'load = "a"', 'pieces = "t.xlsx"')
    assert kilograms(built) == approx([0.97])


@pytest.mark.parametrize(("names", "code"), [((1, 2, 4), "+0"), ("124", '"+"@')])
def test_a_plus_in_a_format_makes_a_load_a_change(tmp_path, names, code):
    sheet = [["load"], *([name] for name in names)], code, "A3 A4"
    pieces = 'pieces = { 1 = "1 kg", 2 = "2 kg", 4 = "4 kg" }'
    assert codes(formatted(tmp_path, *sheet, pieces=pieces)) == ["signed-load"]
    built = formatted(tmp_path, *sheet, f", {CUMULATIVE}", pieces=pieces)
    assert (kilograms(built), codes(built)) == (approx([1, 3, 7]), [])


def test_a_plus_after_a_load(tmp_path):
    text = "load\na\nb+\nc+"
    assert codes(sheet_job(tmp_path, BALANCE, text)) == ["signed-load"]
    assert kilograms(sheet_job(tmp_path, BALANCE, text, options=CUMULATIVE)) == approx([1, 3, 7])


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize(
    ("cells", "options", "masses", "is_doubted"),
    [
        ("load a +b +c", 'range = "A3:A4", heading = false, columns = { A = "load" }', [3, 7], 0),
        ("load +a +b load +c", 'range = "A4:A5"', [7], 1),
        ("load +a +b load +a +c", 'range = "A4:A6"', [1, 5], 0),
        ("load +a +b load c", 'range = "A4:A5"', [4], 0),
        ("load +a +b", 'range = "A1:A3"', [1, 3], 0),
    ],
)
def test_cumulative_loads_go_on_from_above_the_range(
    tmp_path, kind, cells, options, masses, is_doubted
):
    rows = [[cell] for cell in cells.split()]
    built = sheet_job(tmp_path, BALANCE, rows, kind=kind, options=f"{CUMULATIVE}, {options}")
    assert (kilograms(built), "signed-load" in codes(built)) == (approx(masses), is_doubted)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize(("area", "masses"), [("C1:D1", [3, 7]), ("A1:C1", [1, 3])])
def test_cumulative_loads_go_on_from_the_left_of_a_transposed_range(tmp_path, kind, area, masses):
    options = f'{CUMULATIVE}, transposed = true, range = "{area}"'
    options += ', heading = false, columns = { 1 = "load" }' * area.startswith("C")
    built = sheet_job(tmp_path, BALANCE, [["load", "a", "+b", "+c"]], kind=kind, options=options)
    assert kilograms(built) == approx(masses)


def test_a_struck_change_says_how_to_undo_it(tmp_path):
    rows = [["load", "trim [g]"], ["a", 0], [Struck("+b"), 0], ["+c", 0]]
    (message,) = sheet_job(tmp_path, BALANCE, rows, kind="xlsx", options=CUMULATIVE).check()
    assert "empty its load's cell" in message
    rows[2][0], options = "", f"{CUMULATIVE}, ignore_rows = [3]"
    built = sheet_job(tmp_path, BALANCE, rows, kind="xlsx", options=options)
    assert kilograms(built) == approx([1, 5])


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_certificates_figure_that_a_formula_makes_zero(tmp_path, kind):
    zero = Formula("F9", 0)
    rows = [["piece", "nominal [kg]", "correction [mg]"], ["a", 1, 10], ["b", 2, zero]]
    save(tmp_path / f"set.{kind}", rows)
    built = lab_job(tmp_path, BALANCE + 'load = "a b"', f'pieces = "set.{kind}"')
    assert codes(built) == ["unfilled-rows"]
    rows = [["reading [bar]", "correction [mbar]", "u [mbar]"], [2, zero, 1], [5, 1, 1]]
    assert codes(corrected(tmp_path, kind, rows)) == []
    rows[1][2] = zero
    assert codes(corrected(tmp_path, kind, rows)) == ["unfilled-rows"]
