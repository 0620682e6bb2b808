"""Layouts that a key states: transposed tables, cumulative loads and lists of series."""

import openpyxl
import pytest
from helpers import approx, refusal
from sheets import BALANCE, FORMATS, GAUGE, errors_in_bar, kilograms, lab_job, save, sheet_job

TURNED = [["load", "a", "b", "a c"], ["trim [g]", 500, "-", 250]]
TRANSPOSED, CUMULATIVE = "transposed = true", "cumulative = true"
PAIRS = [["Standard", "Gauge"] * 2, [0, 0, 0, 0.02], [5.01, 5.04, 4.99, 5.06], [10, 10.1, 10, 10.1]]
SERIES = """series = [
{ direction = "up", columns = { A = "reference.reading [bar]", B = "reading [bar]" } },
{ direction = "down", columns = { C = "reference.reading [bar]", D = "reading [bar]" } }]"""


def codes(built):
    return [finding.code for finding in built.run().findings]


@pytest.mark.parametrize("kind", FORMATS)
def test_a_transposed_table_is_read_by_the_key_that_its_refusal_names(tmp_path, kind):
    assert TRANSPOSED in refusal(sheet_job(tmp_path, BALANCE, TURNED, kind=kind))
    built = sheet_job(tmp_path, BALANCE, [[], *TURNED], kind=kind, options=TRANSPOSED)
    assert kilograms(built) == approx([1.5, 2, 5.25])
    assert (built.run()["s"].cells_read[0].range, codes(built)) == ("A2:D3", [])


@pytest.mark.parametrize("options", ['ignore_rows = ["D"]', "ignore_rows = [4]", 'range = "A1:C2"'])
def test_a_transposed_table_leaves_out_a_column_of_the_sheet(tmp_path, options):
    built = sheet_job(tmp_path, BALANCE, TURNED, options=f"{TRANSPOSED}, {options}")
    assert kilograms(built) == approx([1.5, 2])


def test_a_transposed_table_maps_a_row_of_the_sheet_by_its_number(tmp_path):
    options = f'{TRANSPOSED}, heading = false, columns = {{ 1 = "load", 2 = "trim [g]" }}'
    assert kilograms(sheet_job(tmp_path, BALANCE, "a;b\n500;0", options=options)) == approx(
        [1.5, 2]
    )


def test_a_transposed_certificate(tmp_path):
    save(tmp_path / "set.xlsx", [["piece", "a", "b"], ["mass [kg]", 1, 2.5]])
    pieces = f'pieces = {{ file = "set.xlsx", {TRANSPOSED} }}'
    assert kilograms(lab_job(tmp_path, f'{BALANCE}load = "a b"', pieces)) == approx([3.5])


@pytest.mark.parametrize(
    "text", ["reference.reading [bar],0,5\nreading [bar],0,5,1", "reference.reading 0 5\nreading 5"]
)
def test_a_shifted_line_of_a_transposed_table_is_refused(tmp_path, text):
    assert "may have shifted" in refusal(sheet_job(tmp_path, GAUGE, text, options=TRANSPOSED))


@pytest.mark.parametrize("kind", FORMATS)
def test_cumulative_loads(tmp_path, kind):
    rows = [["load"], ["+a"], ["+b"], ["+c -a"], ["−b"], ["a"], ["+ b c"]]
    built = sheet_job(tmp_path, BALANCE, rows, kind=kind, options=CUMULATIVE)
    assert (kilograms(built), codes(built)) == (approx([1, 3, 6, 4, 1, 7]), [])


@pytest.mark.parametrize(("loads", "masses"), [("a +b +c", [1, 7]), ("a +b +b +c", [1, 3, 7])])
def test_a_row_that_is_ignored_still_moved_its_pieces(tmp_path, loads, masses):
    text, options = "\n".join(["load", *loads.split()]), f"{CUMULATIVE}, ignore_rows = [3]"
    assert kilograms(sheet_job(tmp_path, BALANCE, text, options=options)) == approx(masses)


@pytest.mark.parametrize(
    ("load", "words"), [("+a", 'adds "a"'), ("-b", 'takes off "b"'), ("+z", 'no piece "z"')]
)
def test_a_change_that_cannot_be_is_refused(tmp_path, load, words):
    assert words in refusal(sheet_job(tmp_path, BALANCE, f"load\na\n{load}", options=CUMULATIVE))


def test_a_workbook_may_have_dropped_the_plus(tmp_path):
    keys = {"options": CUMULATIVE, "pieces": 'pieces = { 1 = "1 kg", 2 = "2 kg" }'}
    assert kilograms(sheet_job(tmp_path, BALANCE, "load\n1\n+2\n-1", **keys)) == approx([1, 3, 2])
    assert "as text" in refusal(
        sheet_job(tmp_path, BALANCE, [["load"], [1], [2]], kind="xlsx", **keys)
    )


@pytest.mark.parametrize("text", ["load\na\n+b", "mass [kg]\n1\n+2"])
def test_a_sign_without_the_key_is_a_doubt(tmp_path, text):
    assert codes(sheet_job(tmp_path, BALANCE, text)) == ["signed-load"]
    assert not codes(sheet_job(tmp_path, BALANCE, text, options="cumulative = false"))


def test_a_piece_that_is_taken_off_names_the_key(tmp_path):
    assert CUMULATIVE in refusal(sheet_job(tmp_path, BALANCE, "load\na b\n-b"))


def test_a_listed_point_has_no_row_before(tmp_path):
    built = lab_job(tmp_path, BALANCE + 'points = [{ load = "a" }, { load = "+b" }]')
    assert codes(built) == ["signed-load"]


@pytest.mark.parametrize("kind", FORMATS)
def test_a_pair_of_columns_for_each_series(tmp_path, kind):
    built = sheet_job(tmp_path, GAUGE, PAIRS, kind=kind, options=SERIES)
    assert errors_in_bar(built) == approx([0.01, 0.05, 0.1])
    assert list(built.run()["s"].readings["reading"] / 1e5) == approx(
        [0, 5.04, 10.1, 10.1, 5.06, 0.02]
    )


def test_a_falling_series_may_be_listed_as_measured(tmp_path):
    rows = [
        PAIRS[0],
        *(up[:2] + down[2:] for up, down in zip(PAIRS[1:], PAIRS[:0:-1], strict=True)),
    ]
    read = sheet_job(tmp_path, GAUGE, rows, options=SERIES).run()["s"].readings["reading"]
    assert list(read / 1e5) == approx([0, 5.04, 10.1, 10.1, 5.06, 0.02])


def test_series_go_by_headings_and_have_units_of_their_own(tmp_path):
    text = "reading [bar];First [bar];Second [kPa]\n0;0;0\n5;4.97;493\n10;9.9;990"
    options = """series = [{ direction = "up", columns = { First = "reference.reading" } },
    { direction = "down", columns = { Second = "reference.reading" } }]"""
    errors = errors_in_bar(sheet_job(tmp_path, GAUGE, text, options=options))
    assert errors == approx([0, 0.05, 0.1])


def test_series_of_any_task_are_read_down_the_page(tmp_path):
    options = 'series = [{ columns = { B = "trim [g]" } }, { columns = { C = "trim [g]" } }]'
    built = sheet_job(tmp_path, BALANCE, "load;one;two\na;100;200\nb;;300", options=options)
    assert kilograms(built) == approx([1.1, 2, 1.2, 2.3])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('A = "', 'Standard = "', "by its letter"),
        ('D = "', 'Z = "', 'no column "Z"'),
        ('C = "reference.reading [bar]", ', "", "unknown column"),
        ('direction = "down", ', "", 'no "direction"'),
        ("direction", "directon", "directon"),
    ],
)
def test_slips_in_a_list_of_series(tmp_path, old, new, words):
    assert words in refusal(sheet_job(tmp_path, GAUGE, PAIRS, options=SERIES.replace(old, new, 1)))


def test_repeated_headings_name_the_key(tmp_path):
    rows = [["reference.reading [bar]", "reading [bar]"] * 2, *PAIRS[1:]]
    assert '"series"' in refusal(sheet_job(tmp_path, GAUGE, rows))
    assert errors_in_bar(sheet_job(tmp_path, GAUGE, rows, options=SERIES)) == approx(
        [0.01, 0.05, 0.1]
    )


def test_a_hidden_reading_of_a_transposed_table_is_a_doubt(tmp_path):
    built = sheet_job(tmp_path, BALANCE, TURNED, kind="xlsx", options=TRANSPOSED)
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    book.active.column_dimensions["C"].hidden = True
    book.save(tmp_path / "t.xlsx")
    assert [finding.place.rows for finding in built.run().findings] == [(3,)]


def test_series_under_single_letters_leave_out_a_row(tmp_path):
    rows, options = [["S", "G"] * 2, *PAIRS[1:]], f"ignore_rows = [3], {SERIES}"
    assert errors_in_bar(sheet_job(tmp_path, GAUGE, rows, options=options)) == approx([0.01, 0.1])
