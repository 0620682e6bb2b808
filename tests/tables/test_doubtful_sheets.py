"""Sheets that could be misread give the right number, at once or by the advice of the refusal."""

import re

import pytest
import xlsxwriter
import xlwt
from helpers import approx, refusal, write
from sheets import (
    BALANCE,
    GAUGE,
    PER_KG,
    Page,
    errors_in_bar,
    kilograms,
    lab_job,
    sheet_job,
)

from pbcore._tables.headers import Vocabulary
from pbcore._tables.schema import Schema

HEAD = "reference.reading [bar];reading [bar]"
FOUND, LEFT = "0;0\n5;5.15\n", "0;0\n5;5.01\n"
BY_KG = 'pieces = { 1 = "1 kg", 2 = "2 kg", 5 = "5 kg", 1000 = "8 kg" }'


def advised(built, option):
    return re.findall(rf'{option} = (?:\{{.*?\}}|\[.*?\]|".*?")', refusal(built))


def certificate(folder, text, load="a", options=""):
    write(folder / "set.csv", text)
    pieces = f'pieces = {{ file = "set.csv"{options} }}'
    return lab_job(folder, f'{BALANCE}load = "{load}"', pieces)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("load;Ambient\n;temperature [degC]\na;20", "Ambient"),
        (";Room\nload;temperature [degC]\na;20", "Room"),
        ("load;Halle\n;temperature [degC]\na;20", "Halle"),
    ],
)
def test_a_word_above_a_key_is_part_of_the_heading(tmp_path, text, word):
    assert f"{word} temperature [degC]: unknown" in refusal(sheet_job(tmp_path, BALANCE, text))
    options = f'columns = {{ "{word} temperature" = "temperature" }}'
    assert kilograms(sheet_job(tmp_path, BALANCE, text, options=options)) == approx([1])


@pytest.mark.parametrize("above", ["Bench 3", "Laboratory", "Operator;JB", ";Piston", "Room;21 °C"])
def test_a_title_on_the_headings_stays_a_title(tmp_path, above):
    text = f"{above}\nload;temperature [degC]\na;20"
    assert kilograms(sheet_job(tmp_path, BALANCE, text)) == approx([1])


def test_a_basis_above_the_masses_must_be_the_sets(tmp_path):
    text = "piece;{}\n;mass [kg]\na;1"
    assert kilograms(certificate(tmp_path, text.format("True"))) == approx([1])
    assert '"basis"' in refusal(certificate(tmp_path, text.format("Conventional")))


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_units_below_a_heading_that_is_merged_down(tmp_path, kind):
    rows = [["Reference", "", "Gauge"], ["load", "trim", "reading"], ["", "g", "bar"]]
    page = Page([*rows, ["a", 500, 0.15]], merged=[(0, 0, 0, 1), (1, 0, 2, 0)])
    stage = GAUGE.replace("standard", "tester") + 'reference.temperature = "20 degC"\n'
    errors = errors_in_bar(sheet_job(tmp_path, stage, page, kind=kind))
    assert errors == approx([0.15 - 1.5 * PER_KG / 1e5], abs=1e-9)


@pytest.mark.parametrize(
    "headings",
    [
        "piece;mass;U\n;;k=2\n;g;mg",
        "piece;mass;U\n;g;mg\n;;(k=2)",
        "piece;mass;U\n;g;mg (k=2)",
        "piece;mass [g];U [mg]\n;;(k=2)",
        "piece;mass;Uncertainty\n;g;mg\n;;k = 2",
    ],
)
def test_a_coverage_factor_in_a_row_of_its_own(tmp_path, headings):
    pressure = certificate(tmp_path, f"{headings}\na;1000;2").run()["s"].points["pressure"]
    assert pressure.u[0] == approx(1e-6 * PER_KG)


def test_a_first_row_of_ones_is_no_row_of_units(tmp_path):
    assert kilograms(sheet_job(tmp_path, BALANCE, "mass\n1 kg\n2 kg")) == approx([1, 2])


def test_a_load_in_kilograms_is_not_taken_for_names(tmp_path):
    def loaded(text, options=""):
        return sheet_job(tmp_path, BALANCE, text, options=options, pieces=BY_KG)

    text = "load [kg];trim [g]\n1;0\n2,5;0"
    as_total, as_names = advised(loaded(text), "columns")
    assert kilograms(loaded(text, as_total)) == approx([1, 2.5])
    assert kilograms(loaded(text, as_names)) == approx([1, 7])
    assert '"mass"' in refusal(loaded("load [g]\n1\n2"))
    assert kilograms(loaded("load [kg]\n1\n2 5")) == approx([1, 7])


def test_an_unquoted_load_finds_the_piece_of_its_number(tmp_path):
    assert kilograms(lab_job(tmp_path, BALANCE + "load = 1e3", BY_KG)) == approx([8])


def test_ticks_add_to_the_stages_load(tmp_path):
    built = sheet_job(tmp_path, BALANCE + 'load = "c"\n', "a;b\nx;\nx;x")
    assert kilograms(built) == approx([5, 7])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("load,trim [g]\na,12,5\nb,12.5", 'range = "A1:B3"'),
        ("load,trim [g],remarks\na,12,5\nb,12.5,ok", 'range = "A1:B3"'),
        ("load,trim [g],remarks\na,12,5 drifting\nb,12.5,ok", ""),
        ("load trim[g] remarks\n1 30 ok\n1 2 30", ""),
    ],
)
def test_a_cell_that_its_separator_cuts_is_refused(tmp_path, text, options):
    built = sheet_job(tmp_path, BALANCE, text, options=options, pieces=BY_KG)
    assert "cut in two" in refusal(built)


def test_a_remark_may_begin_with_a_number(tmp_path):
    built = sheet_job(tmp_path, BALANCE, "load,trim [g],remarks\na,12,2 tries\nb,10,ok")
    assert kilograms(built) == approx([1.012, 2.01])
    assert "cut in two" in built.check()[0]


@pytest.mark.parametrize("label", ["\nAdjusted", "\nGauge 2", "Tras ajuste", "Run 2 after zeroing"])
def test_the_same_points_under_another_label_are_another_table(tmp_path, label):
    text = f"{HEAD}\n{FOUND}{label}\n{LEFT}"
    built = sheet_job(tmp_path, GAUGE, text)
    first, second = advised(built, "range")[0], advised(built, "ignore_rows")[0]
    assert errors_in_bar(sheet_job(tmp_path, GAUGE, text, options=first)) == approx([0, 0.15])
    assert errors_in_bar(sheet_job(tmp_path, GAUGE, text, options=second)) == approx([0, 0.01])


def test_the_label_of_a_series_joins_it_to_the_others(tmp_path):
    built = sheet_job(tmp_path, GAUGE, f"{HEAD}\n{FOUND}\n2nd run, rising\n{LEFT}")
    assert errors_in_bar(built) == approx([0, 0.08])


@pytest.mark.parametrize("heading", ["remarks", "Block"])
def test_two_states_in_a_column_need_a_stage_each(tmp_path, heading):
    text = f"{HEAD};{heading}\n0;0;as found\n5;5.15;\n0;0;as left\n5;5.01;"
    found, left = advised(sheet_job(tmp_path, GAUGE, text), "ignore_rows")
    assert errors_in_bar(sheet_job(tmp_path, GAUGE, text, options=found)) == approx([0, 0.15])
    assert errors_in_bar(sheet_job(tmp_path, GAUGE, text, options=left)) == approx([0, 0.01])


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("heading", ["trim", "trim [g]"])
def test_a_column_of_units(tmp_path, kind, heading):
    rows = [["load", heading, "Unit"], ["a", 300, "g"], ["a", 300, "mg"], ["a", "", ""]]
    assert kilograms(sheet_job(tmp_path, BALANCE, rows, kind=kind)) == approx([1.3, 1.0003, 1])


def test_a_column_of_units_that_contradicts_the_heading(tmp_path):
    text = "load;trim [g];unit\na;300;mg"
    (cure,) = advised(sheet_job(tmp_path, BALANCE, text), "columns")
    assert kilograms(sheet_job(tmp_path, BALANCE, text, options=cure)) == approx([1.0003])


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
@pytest.mark.parametrize(
    ("code", "total"),
    [('0" mg"', 1.0003), (r"0.0\ \m\g", 1.0003), ('0.0,"kg"', 1.3), ('0" m"', 1.3)],
)
def test_a_unit_in_a_number_format(tmp_path, kind, code, total):
    path = tmp_path / f"t.{kind}"
    book = xlsxwriter.Workbook(path) if kind == "xlsx" else xlwt.Workbook()
    if kind == "xlsx":
        sheet, style = book.add_worksheet(), book.add_format({"num_format": code})
    else:
        sheet, style = book.add_sheet("Run"), xlwt.easyxf(num_format_str=code)
    sheet.write(0, 0, "trim [g]")
    sheet.write(1, 0, 300)
    sheet.write(2, 0, 300, style)
    book.close() if kind == "xlsx" else book.save(path)
    built = lab_job(tmp_path, f'{BALANCE}load = "a"\npoints = "{path.name}"')
    assert kilograms(built) == approx([1.3, total])


@pytest.mark.parametrize("mark", [";", ",", "\t"])
def test_an_unknown_heading_is_named_though_it_holds_a_key(tmp_path, mark):
    text = f"Total mass (kg){mark}temperature [degC]\n1.3{mark}20"
    assert "Total mass (kg): unknown" in refusal(sheet_job(tmp_path, BALANCE, text))


SERIES = 'columns = { Ref = "reference.reading [bar]", reading = "reading [bar]" }, '
SERIES += 'series = { B = "up", C = "down" }'


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Ref;Series;\n;1;2\n0;0;0\n5;5.1;5.2", SERIES),
        ("Ref;Cycle 1;\n;up;down\n0;0;0\n5;5.1;5.2", SERIES),
        (
            "Standard;DUT\np [bar];p [bar]\n0;0\n5;5.15",
            'columns = { A = "reference.reading", B = "reading" }',
        ),
        (f"Gauge 17\n0;10\n{HEAD}\n{FOUND}", ""),
        (f"Nr;{HEAD}\n1;0;0\n\nFS;5;5.15", ""),
        (f"direction;{HEAD}\nup;0;0\n;5;5.1\ndown;5;5.2\n;0;0", 'fill_down = "direction"'),
    ],
)
def test_further_layouts_of_a_gauges_sheet(tmp_path, text, options):
    assert errors_in_bar(sheet_job(tmp_path, GAUGE, text, options=options)) == approx([0, 0.15])


def test_an_uncertainty_that_is_written_once(tmp_path):
    text = "piece;mass [g];U (k=2) [mg]\na;1000;2\nb;2000;"
    assert "fill_down" in refusal(certificate(tmp_path, text))
    assert "to fill down" in refusal(certificate(tmp_path, text, options=', fill_down = ["V"]'))
    built = certificate(tmp_path, text, "b", ', fill_down = ["U"]')
    assert built.run()["s"].points["pressure"].u[0] == approx(1e-6 * PER_KG)


@pytest.mark.parametrize("footer", ["Certificate;4711", "Density;7950 kg/m3"])
def test_a_particular_below_a_certificate_is_no_piece(tmp_path, footer):
    built = certificate(tmp_path, f"piece;mass [g]\na;1000\n\n{footer}")
    assert "particulars: B4" in built.check()[0]


@pytest.mark.parametrize("heading", ["falling", "Series 2", ""])
def test_a_second_series_without_a_unit_is_offered_as_one(tmp_path, heading):
    text = f"{HEAD};{heading}\n0;0;0\n5;5.1;5.2"
    built = sheet_job(tmp_path, GAUGE, text)
    options = ", ".join(advised(built, "series") + advised(built, "columns"))
    options = options.replace("up or down", "up", 1).replace("up or down", "down")
    assert errors_in_bar(sheet_job(tmp_path, GAUGE, text, options=options)) == approx([0, 0.15])


def test_the_reference_is_not_offered_as_a_series(tmp_path):
    text = f"Standard;Gauge\nreading [bar];reading [bar]\n{FOUND}"
    assert "series" not in refusal(sheet_job(tmp_path, GAUGE, text))
    options = 'columns = { "Standard reading" = "reference.reading" }'
    assert errors_in_bar(sheet_job(tmp_path, GAUGE, text, options=options)) == approx([0, 0.15])


@pytest.mark.parametrize("heading", ["U95 [g]", "Uncertainty [g]"])
def test_an_unknown_uncertainty_is_offered_as_one(tmp_path, heading):
    text = f"load;trim [g];{heading}\na;100;2"
    (cure,) = advised(sheet_job(tmp_path, BALANCE, text), "columns")
    cure = cure.replace("NUMBER", "2")
    pressure = sheet_job(tmp_path, BALANCE, text, options=cure).run()["s"].points["pressure"]
    assert pressure.u[0] == approx(PER_KG / 1000)


def test_labels_of_directions_count_as_read(tmp_path):
    built = sheet_job(tmp_path, GAUGE, f"{HEAD}\nRising\n{FOUND}Falling\n5;5.2\n0;0")
    (read,) = built.run()["s"].cells_read
    assert (list(read.skipped_rows), list(read.columns["direction"])) == ([], ["A"])
    assert not any("not read" in warning for warning in built.check())


@pytest.mark.parametrize("heading", ["Spare [g]", "U [mg]"])
def test_a_certificates_faults_come_in_one_round(tmp_path, heading):
    message = refusal(certificate(tmp_path, f"piece;mass [g];{heading}\na;1000;2\nb;2OOO;2", "z"))
    assert "row 3, mass" in message
    assert 'no piece "z"' in message
    assert len(message.splitlines()) >= 3


def test_a_unit_that_is_spelt_as_the_end_of_its_key_is_kept():
    assert Vocabulary(Schema(numbers={"o.v": "V"}), {}).heading("o.v [V]").unit == "V"


def test_a_missing_file_hides_no_mistake_in_the_stages_keys(tmp_path):
    keys = 'points = "absent.csv"\nload = "z"\ntrim = "3 m"\nhead = { u = "1 mm" }'
    problems = refusal(lab_job(tmp_path, BALANCE + keys))
    assert re.findall(r"stages\.s\.(\w+):", problems) == ["points", "load", "trim"]


def test_series_from_before_and_after_an_adjustment_are_not_averaged(tmp_path):
    text = "reference.reading [bar];As found [bar];As left [bar]\n0;0;0\n5;5.15;5.01"
    both = 'series = { "As found" = "up", "As left" = "up" }'
    assert "a stage of its own" in refusal(sheet_job(tmp_path, GAUGE, text, options=both))
    one = 'series = { "As left" = "up" }, ignore = ["As found"]'
    assert errors_in_bar(sheet_job(tmp_path, GAUGE, text, options=one)) == approx([0, 0.01])
