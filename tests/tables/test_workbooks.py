"""What a workbook shows is what is read, in each of its formats."""

import datetime
import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from helpers import approx, refusal
from sheets import (
    BALANCE,
    EMPTY_TEXT,
    ERROR,
    FORMATS,
    GAUGE,
    WORKBOOKS,
    Formula,
    Page,
    PerCent,
    errors_in_bar,
    kilograms,
    lab_job,
    save,
    sheet_job,
)

import pbcore

HEAD = ["load", "trim [g]"]
each_workbook = pytest.mark.parametrize("kind", WORKBOOKS)
each_format = pytest.mark.parametrize("kind", FORMATS)


@each_workbook
def test_a_cell_merged_down_counts_in_each_row(tmp_path, kind):
    page = Page([HEAD, ["a", 300], ["b"], ["c"], ["a b"]], merged=[(1, 1, 3, 1)])
    assert kilograms(sheet_job(tmp_path, BALANCE, page, kind=kind)) == approx([1.3, 2.3, 4.3, 3])


@each_workbook
def test_a_merged_cell_reaches_into_a_range(tmp_path, kind):
    page = Page([HEAD, ["a", 300], ["b"], ["c"]], merged=[(1, 1, 3, 1)])
    options = 'range = "A3:B4", heading = false, columns = { A = "load", B = "trim [g]" }'
    built = sheet_job(tmp_path, BALANCE, page, kind=kind, options=options)
    assert kilograms(built) == approx([2.3, 4.3])


@each_workbook
def test_rows_that_are_merged_whole_are_one_reading(tmp_path, kind):
    page = Page([HEAD, ["a", 300], [], ["b", 0]], merged=[(1, 0, 2, 0), (1, 1, 2, 1)])
    assert kilograms(sheet_job(tmp_path, BALANCE, page, kind=kind)) == approx([1.3, 2])


@each_workbook
def test_a_load_across_the_cells_of_a_merged_heading(tmp_path, kind):
    rows = [["load", "", "", "trim [g]"], ["a", "b", "", 0], ["a", "b", "c", 5]]
    built = sheet_job(tmp_path, BALANCE, Page(rows, merged=[(0, 0, 0, 2)]), kind=kind)
    assert kilograms(built) == approx([3, 7.005])
    assert '"b" in B2 under no heading' in refusal(sheet_job(tmp_path, BALANCE, rows, kind=kind))


@each_workbook
def test_a_reading_merged_across_two_series_is_in_both(tmp_path, kind):
    rows = [["reference.reading [bar]", "M1 [bar]", "M2 [bar]"], [0, 0, 0.02], [10, 10.05]]
    page, options = Page(rows, merged=[(2, 1, 2, 2)]), 'series = { M1 = "up", M2 = "down" }'
    stage = sheet_job(tmp_path, GAUGE, page, kind=kind, options=options).run()["s"]
    assert list(stage.readings["reading"]) == approx([0, 10.05e5, 10.05e5, 0.02e5])


@each_workbook
def test_a_number_merged_across_two_keys_is_refused(tmp_path, kind):
    page = Page([[*HEAD, "head [mm]"], ["a", 300]], merged=[(1, 1, 1, 2)])
    assert "is merged with" in refusal(sheet_job(tmp_path, BALANCE, page, kind=kind))


@each_format
@pytest.mark.parametrize(
    ("heading", "cell"), [("U [%]", PerCent(5e-5)), ("U", PerCent(5e-5)), ("U [%]", 0.005)]
)
def test_per_cent_is_read_as_it_is_shown(tmp_path, kind, heading, cell):
    save(tmp_path / f"set.{kind}", [["piece", "mass [kg]", heading, "k"], ["a", 1, cell, 2]])
    built = lab_job(tmp_path, BALANCE + 'load = "a"', f'pieces = "set.{kind}"')
    assert built.run()["s"].points["pressure"].u[0] == approx(9998.5 * 2.5e-5)


def test_a_per_cent_sign_that_is_mere_text_scales_nothing(tmp_path):
    book = openpyxl.Workbook()
    for row in (["piece", "mass [kg]", "u [%]"], ["a", 1, 0.005]):
        book.active.append(row)
    book.active["C2"].number_format = '0.000" %"'
    book.save(tmp_path / "set.xlsx")
    built = lab_job(tmp_path, BALANCE + 'load = "a"', 'pieces = "set.xlsx"')
    assert built.run()["s"].points["pressure"].u[0] == approx(9998.5 * 5e-5)


@each_workbook
def test_a_hidden_sheet_is_read_only_by_its_name(tmp_path, kind):
    pages = Page([HEAD, ["a", 0]], "Template", hidden=True), Page([HEAD, ["b", 100]])
    for options in ("", "sheet = 1", "sheet = 2", 'sheet = "run"'):
        built = sheet_job(tmp_path, BALANCE, *pages, kind=kind, options=options)
        assert kilograms(built) == approx([2.1])
    assert "not the hidden Template" in sheet_job(tmp_path, BALANCE, *pages, kind=kind).check()[0]
    built = sheet_job(tmp_path, BALANCE, *pages, kind=kind, options='sheet = "Template"')
    assert kilograms(built) == approx([1])
    unmapped = Page([["Gewichte"], ["b"]])
    assert "only a hidden sheet" in refusal(
        sheet_job(tmp_path, BALANCE, pages[0], unmapped, kind=kind)
    )


@each_format
@pytest.mark.parametrize(("cell", "words"), [(ERROR, "#DIV/0!"), (Formula("200+100"), "formula")])
@pytest.mark.parametrize("place", ["trim", "row", "last row"])
def test_a_cell_without_a_value_is_refused(tmp_path, kind, cell, words, place):
    rows = [HEAD, ["a", 0], ["b" if place == "trim" else cell, cell], ["c", 0]]
    message = refusal(
        sheet_job(tmp_path, BALANCE, rows[: 3 if place == "last row" else 4], kind=kind)
    )
    assert "row 3" in message
    assert words in message


@each_workbook
def test_content_and_not_the_ending_tells_the_format(tmp_path, kind):
    save(tmp_path / "t.dat", [HEAD, ["a", ERROR]], kind=kind)
    assert "#DIV/0!" in refusal(lab_job(tmp_path, BALANCE + 'points = "t.dat"'))


@each_format
def test_blanks_and_calculated_formulas_beside_an_unrelated_error(tmp_path, kind):
    rows = [[*HEAD, "remarks"], ["a", "", ERROR], ["b", EMPTY_TEXT], ["c", Formula("2+3", 5)]]
    assert kilograms(sheet_job(tmp_path, BALANCE, rows, kind=kind)) == approx([1, 2, 4.005])


@each_workbook
def test_a_zero_that_a_spreadsheet_calculated_is_a_zero(tmp_path, kind):
    built = sheet_job(tmp_path, BALANCE, [HEAD, ["a", Formula("5-5", 0)]], kind=kind)
    assert kilograms(built) == approx([1])


@pytest.mark.parametrize("epoch", [datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)])
def test_dates_in_either_of_excels_calendars(tmp_path, epoch):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["date", "value [mm2]"])
    for year in (2019, 2021, 2023):
        book.active.append([datetime.date(year, 3, 17), year / 100])
    book.save(tmp_path / "t.xlsx")
    built = lab_job(tmp_path, 'task = "drift"\nat = 2023-03-17\npoints = "t.xlsx"')
    assert list(built.run()["s"].points["date"]) == ["2019-03-17", "2021-03-17", "2023-03-17"]


@pytest.mark.parametrize("kind", ["xlsx", "xlsb", "xls", "ods"])
def test_stray_cells_in_the_last_row_of_twelve_sheets(tmp_path, kind):
    last, path = 65536 if kind == "xls" else 1048576, tmp_path / f"t.{kind}"
    book = openpyxl.Workbook()  # XlsxWriter would walk through every empty row.
    pages = []
    for number, stray in enumerate(["x", 5] * 6):
        pages.append(Page({0: HEAD, 1: ["a", 300], last - 1: [""] * 17 + [stray]}, f"Run {number}"))
        sheet = book.create_sheet(index=number)
        for r, c, cell in pages[-1].cells():
            sheet.cell(r + 1, c + 1, cell)
    book.save(path) if kind == "xlsx" else save(path, *pages)

    def reading(options):
        return lab_job(tmp_path, BALANCE + f'points = {{ file = "{path.name}"{options} }}')

    assert "several sheets" in refusal(reading(""))
    assert kilograms(reading(", sheet = 1")) == approx([1.3])
    message = refusal(reading(", sheet = 2"))
    assert f"R{last} belongs to no reading" in message
    assert 'range = "A1:B2"' in message
    assert kilograms(reading(', sheet = 2, range = "A1:B2"')) == approx([1.3])


@each_workbook
def test_a_cover_sheet_with_particulars_is_no_rival(tmp_path, kind):
    cover = Page([["Customer", "Acme"], ["air.temperature", 20.5]], "Cover")
    run = [["reference.reading [bar]", "reading [bar]"], [0, 0], [5, 5.06]]
    assert errors_in_bar(sheet_job(tmp_path, GAUGE, cover, run, kind=kind)) == approx([0, 0.06])


@each_workbook
def test_a_damaged_workbook_is_refused(tmp_path, kind):
    built = sheet_job(tmp_path, BALANCE, [HEAD, ["a", 0]], kind=kind)
    path = tmp_path / f"t.{kind}"
    path.write_bytes(path.read_bytes()[:600])
    assert "cannot read the workbook" in refusal(built)


def test_every_output_names_the_sheet_and_the_cells(tmp_path):
    save(tmp_path / "set.csv", [["piece", "mass [kg]"], ["a", 1], ["b", 2]])
    rows = [
        ["Bench 3"],
        ["", "No", *HEAD],
        ["", 1, "a", 0],
        ["", "", "Second run"],
        ["", 2, "b", 5],
    ]
    result = sheet_job(tmp_path, BALANCE, rows, kind="xlsx", pieces='pieces = "set.csv"').run()
    points, pieces = json.loads(pbcore.to_json(result))["stages"]["s"]["cells_read"]
    assert points == {
        "key": "stages.s.points",
        "file": "t.xlsx",
        "sheet": "Run",
        "range": "C2:D5",
        "columns": {"load": ["C"], "trim": ["D"]},
        "skipped_rows": [4],
    }
    assert (pieces["key"], pieces["sheet"], pieces["range"]) == ("weights.set.pieces", "", "A1:B3")
    assert 'Read from t.xlsx, sheet "Run": C2:D5, without row 4.' in str(result)
    pbcore.write_report(result, tmp_path / "r.html")
    assert "C2:D5, without row 4" in (tmp_path / "r.html").read_text(encoding="utf-8")
    pbcore.write_report(result, tmp_path / "r.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert "C: load; D: trim" in [cell for sheet in sheets for row in sheet.values for cell in row]


def test_an_xlsb_that_another_program_wrote(tmp_path):
    """SheetJS 0.18.5 wrote it: a hidden sheet, row and column, merged cells and a format."""
    shutil.copy(Path(__file__).with_name("sheetjs.xlsb"), tmp_path)
    stage = 'task = "pressure"\ninstrument = "tester"\n'
    built = lab_job(tmp_path, stage + 'points = { file = "sheetjs.xlsb", sheet = "Run" }')
    assert kilograms(built) == approx([1.1, 2.2, 4.0005, 3.0005])
    assert "though hidden (row 3), column C is hidden (rows 4, 5, 6)" in built.check()[0]
