"""What a sheet says in remarks, in titles and by a blank between spaces."""

import pytest
from helpers import approx, refusal, write
from sheets import BALANCE, FORMATS, GAUGE, errors_in_bar, kilograms, lab_job, sheet_job

MAPPED = 'columns = { Standard = "reference.reading [bar]", Gauge = "reading [bar]" }'
READINGS = "0;0\n5;5.1\n10;10.1\n10;10.1\n5;5.1\n0;0\n"
SPACED = [["load", "trim [g]", "Spin"], ["a", "500", "20"], ["b", "", "30"], ["c", "250", ""]]


def doubts(built, code):
    return [finding for finding in built.run().findings if finding.code == code and finding.doubt]


@pytest.mark.parametrize("kind", FORMATS)
def test_the_different_remarks_are_quoted_in_one_doubt(tmp_path, kind):
    rows = [["load", "notes"], ["a", "VOID"], ["b", "-"], ["c", "ungültig"], ["a", "VOID"]]
    (doubt,) = doubts(sheet_job(tmp_path, BALANCE, rows, kind=kind), "remark-on-row")
    assert doubt.place.rows == (2, 4, 5)
    assert '"VOID" (rows 2, 5), "ungültig" (row 4)' in doubt.text
    options = "ignore_rows = [2, 5], keep_rows = [4]"
    assert not sheet_job(tmp_path, BALANCE, rows, kind=kind, options=options).run().findings


def test_a_remark_on_a_weight(tmp_path):
    write(tmp_path / "set.csv", "piece,mass [kg],remarks\na,1,dropped\nb,2,")
    built = lab_job(tmp_path, f'{BALANCE}load = "a"', 'pieces = "set.csv"')
    assert "dropped" in doubts(built, "remark-on-row")[0].text


@pytest.mark.parametrize(
    ("heading", "cells", "rows"),
    [
        ("run", "1|1|2", ()),
        ("run", "Kierros 1|Kierros 1|Kierros 2", ()),
        ("series", "M1 up|M2 down|third", ()),
        ("cycle", "I|II|III", ()),
        ("date", "30 March 2026|1 April 2026|1 April 2026", ()),
        ("operator", "Ann|Ben|Ben", ()),
        ("run", "1|1|1 void", (4,)),
        ("run", "1|void|2", (3,)),
        ("run", "|void|", (3,)),
        ("run", "Lauf 1|Lauf 2|Lauf 3 verworfen", (4,)),
        ("run", "ennen|ennen|jälkeen", (2, 3, 4)),
        ("time", "10:15|10:20 redo|10:25", (3,)),
    ],
)
def test_words_in_a_column_that_is_passed_over(tmp_path, heading, cells, rows):
    text = "\n".join([f"load;{heading}", *(f"a;{cell}" for cell in cells.split("|"))])
    found = sheet_job(tmp_path, BALANCE, text).run().findings
    assert [finding.place.rows for finding in found] == ([rows] if rows else [])
    assert not sheet_job(tmp_path, BALANCE, text, options=f'ignore = ["{heading}"]').run().findings


def test_an_unknown_column_of_words_is_quoted(tmp_path):
    built = sheet_job(tmp_path, BALANCE, "load;Huomautus\na;\nb;hylätty")
    assert '"hylätty"' in doubts(built, "column-not-read")[0].text


@pytest.mark.parametrize(
    "title",
    [
        "All pressures in psi",
        "Kaikki paineet: kPa",
        "Einheit;mm Hg",
        "Readings (inH2O)",
        "Manometer 0-160 psi",
        "Absolute pressure",
        "Alle Werte in bar abs.",
    ],
)
@pytest.mark.parametrize(
    "form", ["{}\nStandard;Gauge\n" + READINGS, f"Standard;Gauge\n{READINGS}\n{{}}"]
)
def test_a_title_or_a_footer_that_disagrees(tmp_path, form, title):
    (doubt,) = doubts(
        sheet_job(tmp_path, GAUGE, form.format(title), options=MAPPED), "title-disagrees"
    )
    options = f"{MAPPED}, ignore_rows = [{doubt.place.row.split()[1]}]"
    assert not doubts(sheet_job(tmp_path, GAUGE, form.format(title), options=options), doubt.code)


@pytest.mark.parametrize(
    "title",
    [
        "Pressure gauge, read at the bench in Erie, PA",
        "All pressures in bar, gauge pressure",
        "Dial in bar and psi",
        "Ambient 1013 hPa, 21 °C",
        "Absolute error",
        "Transducer PSI-100 of Torr Ltd",
    ],
)
def test_a_title_that_agrees(tmp_path, title):
    text = f"{title}\nStandard;Gauge\n{READINGS}"
    assert not doubts(sheet_job(tmp_path, GAUGE, text, options=MAPPED), "title-disagrees")


def test_a_range_in_a_title_leaves_the_files_units_alone(tmp_path):
    text = f"Manometer 0-160 psi\nreference.reading [bar];reading [bar]\n{READINGS}"
    assert not doubts(sheet_job(tmp_path, GAUGE, text), "title-disagrees")


@pytest.mark.parametrize("title", ["Conventional masses", "All masses in g"])
def test_the_title_of_a_weight_certificate(tmp_path, title):
    write(tmp_path / "set.csv", f"{title}\npiece,mass [kg]\na,1")
    assert doubts(
        lab_job(tmp_path, f'{BALANCE}load = "a"', 'pieces = "set.csv"'), "title-disagrees"
    )


@pytest.mark.parametrize("align", [str.ljust, str.rjust])
@pytest.mark.parametrize("options", ['ignore = ["Spin"]', 'range = "A:B"'])
def test_a_blank_in_columns_that_are_in_line_stays_in_its_place(tmp_path, align, options):
    text = "\n".join("".join(align(cell, 12) for cell in row) for row in SPACED)
    built = sheet_job(tmp_path, BALANCE, text, options=options)
    assert (kilograms(built), built.run().warnings) == (approx([1.5, 2, 4.25]), [])


@pytest.mark.parametrize("options", ['ignore = ["Spin"]', 'range = "A:B"'])
def test_a_blank_between_spaces_that_show_nothing_is_a_doubt(tmp_path, options):
    text = "\n".join(" ".join(filter(None, row)) for row in SPACED)
    (doubt,) = doubts(sheet_job(tmp_path, BALANCE, text, options=options), "shifted-cells")
    assert doubt.place.rows == (3, 4)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_multiplier_in_a_heading_or_a_row_of_units(tmp_path, kind):
    rows = [["reference.reading [10⁵ Pa]", "reading"], ["", "x100 kPa"], [0, 0], [5, 5.1]]
    built = sheet_job(tmp_path, GAUGE, rows, kind=kind)
    assert errors_in_bar(built) == approx([0, 0.1])


@pytest.mark.parametrize(
    "text",
    [
        "piece;mass\na;1 kg + 2,4 mg",
        "piece;mass [kg]\na;1 + 2.4 mg",
        "piece;nominal [kg];correction [ppm]\na;1;2.4",
    ],
)
def test_a_mass_as_its_nominal_value_and_a_deviation(tmp_path, text):
    write(tmp_path / "set.csv", text)
    built = lab_job(tmp_path, f'{BALANCE}load = "a"', 'pieces = "set.csv"')
    assert kilograms(built) == approx([1.0000024], 1e-12)


def corrected(folder, headings, span='range = { low = "0 bar", high = "20 bar" }'):
    write(folder / "c.csv", f"{headings}\n5,0.1,0.02\n10,0.1,0.02")
    stage = 'task = "pressure"\ninstrument = "g"\nreading = "10 bar"\n[instruments.g]\n'
    keys = f'model = "reference-gauge"\nmode = "gauge"\ncorrections = "c.csv"\n{span}'
    return lab_job(folder, stage + keys)


@pytest.mark.parametrize(
    ("headings", "value", "u"),
    [
        ("reading [bar],error [% of reading],U (k=2) [% FS]", 999_000, 200),
        ("reading [bar],correction [% FS],U (k=2) [% of reading]", 1_002_000, 100),
        ("reading,error,U (k=2)\nbar,% rdg,% FS", 999_000, 200),
    ],
)
def test_shares_in_a_table_of_corrections(tmp_path, headings, value, u):
    pressure = corrected(tmp_path, headings).run()["s"].points[0]["pressure"]
    assert (pressure.value, pressure.u) == approx((value, u))


def test_a_share_says_of_what(tmp_path):
    assert "of what" in refusal(corrected(tmp_path, "reading [bar],error [%],u [bar]"))
    assert "range =" in refusal(corrected(tmp_path, "reading [bar],error [% FS],u [bar]", span=""))


def test_a_title_against_the_units_in_the_cells(tmp_path):
    text = "All in psi\nreference.reading;reading\n0 bar;0 bar\n5 bar;5.1 bar"
    assert doubts(sheet_job(tmp_path, GAUGE, text), "title-disagrees")


def test_the_title_of_a_transposed_table_is_settled_as_its_doubt_says(tmp_path):
    text, options = "All in psi\nStandard;0;5\nGauge;0;5.1", f"{MAPPED}, transposed = true"
    (doubt,) = doubts(sheet_job(tmp_path, GAUGE, text, options=options), "title-disagrees")
    assert '"ignore"' in doubt.text
    options += ', ignore = ["All in psi"]'
    assert not doubts(sheet_job(tmp_path, GAUGE, text, options=options), doubt.code)
