"""What people say with a strike-through, a filter, a footnote, a bracket or a format."""

import re

import openpyxl
import pytest
from helpers import approx, refusal
from sheets import (
    BALANCE,
    FORMATS,
    GAUGE,
    WORKBOOKS,
    errors_in_bar,
    kilograms,
    lab_job,
    save,
    sheet_job,
)
from workbook_writers import Formatted, Formula, Page, Rich, Struck, rewrite

from pbcore._tables import cell_codes
from pbcore._tables.books.number_formats import NumberFormat

HEAD = ["load", "trim [g]"]
PAIRS = ["reference.reading [bar]", "reading [bar]"]
LOADS = [HEAD, ["a", 100], ["b", 200], ["c", 300]]
CODES = {getattr(code, "name", None) for code in vars(cell_codes).values()}
each_workbook = pytest.mark.parametrize("kind", WORKBOOKS)
each_format = pytest.mark.parametrize("kind", FORMATS)


def doubts(built):
    """The rows of each doubt that cells cast."""
    found = built.run().findings
    return {each.code: each.place.rows for each in found if each.code in CODES and each.doubt}


def with_cell(cell, row=2, column=1, rows=LOADS):
    rows = [list(each) for each in rows]
    rows[row][column] = cell
    return rows


MARKED = {
    "hidden row": ("hidden-cells", Page(LOADS, hidden_rows=(2,))),
    "row of no height": ("hidden-cells", Page(LOADS, flat_rows=(2,))),
    "struck cell": ("struck-through", Page(with_cell(Struck(200)))),
    "struck load": ("struck-through", Page(with_cell(Struck("b"), column=0))),
    "struck runs": ("struck-through", Page(with_cell(Rich((("20", "struck"), ("0", "struck")))))),
    "corrected": ("struck-through", Page(with_cell(Rich((("30", "struck"), (" 200", "")))))),
    "footnote": ("footnote-mark", Page(with_cell(Rich((("200", ""), ("1", "raised")))))),
    "lowered": ("footnote-mark", Page(with_cell(Rich((("200", ""), ("1", "lowered")))))),
    "footnote on a load": (
        "footnote-mark",
        Page(with_cell(Rich((("b", ""), ("a)", "raised"))), 2, 0)),
    ),
}


@each_workbook
@pytest.mark.parametrize("mark", MARKED)
def test_a_marked_row_is_a_doubt_until_its_advice_is_taken(tmp_path, kind, mark):
    code, page = MARKED[mark]
    built = sheet_job(tmp_path, BALANCE, page, kind=kind)
    assert (doubts(built), kilograms(built)) == ({code: (3,)}, approx([1.1, 2.2, 4.3]))
    leave, keep = re.findall(r"\w+_rows = \[.*?\]", built.check()[0])
    for options, totals in ((leave, [1.1, 4.3]), (keep, [1.1, 2.2, 4.3])):
        built = sheet_job(tmp_path, BALANCE, page, kind=kind, options=options)
        assert (built.check(), kilograms(built)) == ([], approx(totals))


def test_the_stage_s_exclude_settles_a_row(tmp_path):
    page = Page([PAIRS, [0, 0], [5, 5.5], [5, 5.1], [10, 10.2]], hidden_rows=(2,))
    assert doubts(sheet_job(tmp_path, GAUGE, page, kind="xlsx")) == {"hidden-cells": (3,)}
    built = sheet_job(tmp_path, GAUGE + "exclude = [3]\n", page, kind="xlsx")
    assert (doubts(built), errors_in_bar(built)) == ({}, approx([0, 0.1, 0.2]))


@each_workbook
def test_a_hidden_column_and_a_struck_heading_cast_doubt_on_their_filled_cells(tmp_path, kind):
    rows = with_cell("")
    built = sheet_job(tmp_path, BALANCE, Page(rows, hidden_columns=(1,)), kind=kind)
    assert doubts(built) == {"hidden-cells": (2, 4)}
    assert "column B is hidden" in built.check()[0]
    built = sheet_job(tmp_path, BALANCE, with_cell(Struck(HEAD[1]), 0, 1, rows), kind=kind)
    assert doubts(built) == {"struck-through": (2, 4)}


@each_workbook
def test_marks_on_what_is_not_read_are_quiet(tmp_path, kind):
    rows = [
        [Struck("Old title")],
        [*HEAD, "no", "spin"],
        ["a", 100, 1, Struck(30)],
        ["b", 0, 2, 30],
    ]
    page = Page(rows, hidden_rows=(0, 1), hidden_columns=(2, 3))
    assert sheet_job(tmp_path, BALANCE, page, kind=kind, options='ignore = ["spin"]').check() == []


@each_workbook
def test_a_struck_cell_that_is_merged_marks_all_its_rows(tmp_path, kind):
    page = Page([HEAD, ["a", Struck(300)], ["b"], ["c", 0]], merged=[(1, 1, 2, 1)])
    assert doubts(sheet_job(tmp_path, BALANCE, page, kind=kind)) == {"struck-through": (2, 3)}


@each_workbook
def test_weights_and_corrections_are_doubted_alike(tmp_path, kind):
    save(tmp_path / f"set.{kind}", [["piece", "mass [kg]"], ["a", 1], ["b", Struck(2)]])
    built = lab_job(tmp_path, BALANCE + 'load = "a b"', f'pieces = "set.{kind}"')
    assert doubts(built) == {"struck-through": (3,)}
    rows = [["reading [degC]", "correction [K]", "u [K]"], *([t, 0.1, 0.01] for t in (10, 20, 30))]
    save(tmp_path / f"c.{kind}", Page(rows, hidden_rows=(2,)))
    stage = BALANCE.replace('"20 degC"', '"@quantities.sensor"') + 'load = "a"\n'
    sensor = f'[quantities.sensor]\nvalue = "20 degC"\ncorrections = "c.{kind}"'
    assert doubts(lab_job(tmp_path, stage + sensor)) == {"hidden-cells": (3,)}


@pytest.mark.parametrize(
    ("way", "expected"),
    [
        ("row", {"struck-through": (3,)}),
        ("column", {"struck-through": (2, 3, 4)}),
        ("group", {"hidden-cells": (3, 4)}),
        ("narrow", {"hidden-cells": (2, 3, 4)}),
        ("format", {"hidden-cells": (3,)}),
    ],
)
def test_styles_of_whole_lines_in_xlsx(tmp_path, way, expected):
    book, struck = openpyxl.Workbook(), openpyxl.styles.Font(strike=True)
    sheet = book.active
    for row in LOADS:
        sheet.append(row)
    if way == "group":
        sheet.row_dimensions.group(3, 4, hidden=True)
    elif way == "narrow":
        sheet.column_dimensions["B"].width = 0.01
    elif way == "format":
        sheet["B3"].number_format = ";;;"
    else:
        (sheet.row_dimensions[3] if way == "row" else sheet.column_dimensions["B"]).font = struck
    book.save(tmp_path / "t.xlsx")
    assert doubts(lab_job(tmp_path, BALANCE + 'points = "t.xlsx"')) == expected


def test_a_collapsed_group_and_a_column_s_style_in_ods(tmp_path):
    built = sheet_job(tmp_path, BALANCE, LOADS, kind="ods")

    def change(xml):
        start, *rows = re.sub(rb'table:style-name="c\d+"', b"", xml).split(b"<table:table-row>")
        start += b'<table:table-column table:default-cell-style-name="struck"/>'
        rows[0] += b'<table:table-row-group table:display="false"><table:table-row-group>'
        rows[1] += b"</table:table-row-group>"
        rows[2] += b"</table:table-row-group>"
        return b"<table:table-row>".join([start, *rows])

    rewrite(tmp_path / "t.ods", "content.xml", change)
    assert doubts(built) == {"hidden-cells": (2, 3), "struck-through": (2, 3, 4)}


def calculated(*rows):
    """A typed number is given as a text."""
    cells = [[float(n) if isinstance(n, str) else Formula(str(n), n) for n in row] for row in rows]
    return [PAIRS, *cells]


RISING = (0, 0), (5, 5.1), (10, 10.2)


@each_workbook
@pytest.mark.parametrize(
    ("rows", "unfilled"),
    [
        ([*RISING, (0, 0), (0, 0)], (5, 6)),
        ([*RISING, ("5", 0), ("0", 0)], (5, 6)),
        ([(0, 0), (5, 0), (10, 10.2)], (3,)),
        ([*RISING, (0, 0.1), (0, 0)], (6,)),
        ([*RISING[1:], (0, 0)], (4,)),
        ([*RISING, (0, 0), (0, 0), (0, 0), *RISING[1:]], (5, 6, 7)),
        ([*RISING, (5, 5.1), (0, 0)], None),
        ([*RISING, (0, 0), *RISING], None),
        ([*RISING, (0, 0.1), (0, 0.1)], None),
        ([*RISING, ("0", "0"), ("0", "0")], None),
    ],
)
def test_a_template_s_unfilled_rows_are_told_from_true_zeros(tmp_path, kind, rows, unfilled):
    built = sheet_job(tmp_path, GAUGE, calculated(*rows), kind=kind)
    assert doubts(built).get("unfilled-rows") == unfilled


def test_a_temperature_that_a_formula_makes_zero(tmp_path):
    rows = [["load", "temperature [degC]"], *(["a", Formula("1", t)] for t in (20, 0, 21))]
    built = sheet_job(tmp_path, 'task = "pressure"\ninstrument = "tester"\n', rows, kind="xlsx")
    assert doubts(built) == {"unfilled-rows": (3,)}


def test_a_trim_that_a_formula_makes_zero_is_quiet(tmp_path):
    rows = [HEAD, ["a", 5], *(["b", Formula("1-1", 0)] for _ in range(4))]
    assert sheet_job(tmp_path, BALANCE, rows, kind="xlsx").check() == []


@each_format
@pytest.mark.parametrize(
    "cell",
    ["200①", "①200", "200¹⁾", "200² g", "200 g¹", "200*", "200₁", "200 (1)", "200[1]", "200ᵃ"],
)
def test_a_footnote_s_mark_is_no_digit(tmp_path, kind, cell):
    built = sheet_job(tmp_path, BALANCE, with_cell(cell), kind=kind)
    assert (doubts(built), kilograms(built)) == ({"footnote-mark": (3,)}, approx([1.1, 2.2, 4.3]))


@pytest.mark.parametrize("cell", ["10²", "①"])
def test_a_mark_that_may_be_the_number_is_refused(tmp_path, cell):
    assert "mark of a footnote" in refusal(sheet_job(tmp_path, BALANCE, with_cell(cell)))


@each_workbook
def test_a_raised_power_stays_a_power(tmp_path, kind):
    rows = with_cell(Rich((("2×10", ""), ("2", "raised"))))
    built = sheet_job(tmp_path, BALANCE, rows, kind=kind)
    assert (built.check(), kilograms(built)) == ([], approx([1.1, 2.2, 4.3]))


@each_workbook
def test_footnotes_in_headings_leave_units_and_factors_as_they_are(tmp_path, kind):
    density = Rich((("density", ""), ("1)", "raised"), (" [kg/m", ""), ("3", "raised"), ("]", "")))
    spread = Rich((("U [mg] (k=2", ""), ("1", "raised"), (")", "")))
    save(tmp_path / f"set.{kind}", [["piece", "mass [kg]②", spread, density], ["a", 1, 10, 8000]])
    built = lab_job(tmp_path, BALANCE + 'load = "a"', f'pieces = "set.{kind}"')
    pressure = built.run()["s"].points["pressure"]
    assert (pressure.value[0], pressure.u[0]) == approx((9998.5, 9998.5 * 5e-6))


@each_workbook
def test_a_name_keeps_its_raised_part(tmp_path, kind):
    name = Rich((("w", ""), ("2", "raised")))
    save(tmp_path / f"set.{kind}", [["piece", "mass [kg]"], [name, 2]])
    built = sheet_job(
        tmp_path, BALANCE, [["load"], [name], ["w2"]], kind=kind, pieces=f'pieces = "set.{kind}"'
    )
    assert (doubts(built), kilograms(built)) == ({}, approx([2, 2]))


def test_series_may_differ_by_their_circled_numbers(tmp_path):
    text = "reference.reading [bar],M① [bar],M② [bar]\n0,0,0\n5,5.1,5.3"
    built = sheet_job(tmp_path, GAUGE, text, options='series = { "M①" = "up", "M②" = "down" }')
    assert errors_in_bar(built) == approx([0, 0.2])


@each_format
@pytest.mark.parametrize(
    "row", [["(0.80)", "(0.85)"], ["(0,8 bar)", "（0,85） bar"], [-0.8, "(0.85)"]]
)
@pytest.mark.parametrize("place", [1, 3])
def test_a_number_in_brackets_is_negative(tmp_path, kind, row, place):
    rows = [["Standard", "Gauge"], [0, 0], [1, 1.01]]
    rows.insert(place, row)
    options = f'columns = {{ Standard = "{PAIRS[0]}", Gauge = "{PAIRS[1]}" }}'
    built = sheet_job(tmp_path, GAUGE, rows, kind=kind, options=options)
    assert errors_in_bar(built) == approx([-0.05, 0, 0.01])
    assert doubts(built) == {"number-in-brackets": (place + 1,)}


@pytest.mark.parametrize("space", [" ", "   "])
def test_a_negative_in_brackets_between_spaces(tmp_path, space):
    rows = [
        [name.replace(" ", "") for name in PAIRS],
        ["(0.8)", "(0.85)"],
        ["0", "(0.02)"],
        ["5", "5.1"],
    ]
    built = sheet_job(tmp_path, GAUGE, "\n".join(map(space.join, rows)))
    assert errors_in_bar(built) == approx([-0.05, -0.02, 0.1])


def test_a_footnote_in_a_sum_with_its_text_in_a_cell_of_its_own(tmp_path):
    built = sheet_job(tmp_path, BALANCE, "mass,remarks\n1 kg + 2.4① g,\n2 kg,\n\n①,tapped twice")
    assert (doubts(built), kilograms(built)) == ({"footnote-mark": (2,)}, approx([1.0024, 2]))


def test_marks_turn_with_a_transposed_table(tmp_path):
    page = Page([["load", "a", "b", "c"], ["trim [g]", Struck(1), 2, 3]], hidden_columns=(3,))
    built = sheet_job(tmp_path, BALANCE, page, kind="xlsx", options="transposed = true")
    assert doubts(built) == {"struck-through": (2,), "hidden-cells": (4,)}


def test_a_form_may_number_its_columns_in_brackets(tmp_path):
    text = "No,Standard,Gauge\n(1),(2),(3)\n1,0,0\n2,1,1.01"
    options = f'columns = {{ Standard = "{PAIRS[0]}", Gauge = "{PAIRS[1]}" }}'
    assert errors_in_bar(sheet_job(tmp_path, GAUGE, text, options=options)) == approx([0, 0.01])
    signed = text.replace("(1),(2),(3)", "0,(-0.8),(-0.85)")
    assert "row 2" in refusal(sheet_job(tmp_path, GAUGE, signed, options=options))


@each_workbook
@pytest.mark.parametrize(
    "cell",
    [
        *(Formatted(200_000, "mg", shape=s) for s in ("signed", "conditional", "scientific")),
        Formatted(200_000, "g", 1000),
        Formatted(200, "kg", 1000, "signed"),
        Formatted(200_000, scale=1000),
    ],
    ids=lambda cell: cell.code,
)
def test_a_number_is_read_as_its_format_shows_it(tmp_path, kind, cell):
    built = sheet_job(tmp_path, BALANCE, with_cell(cell), kind=kind)
    assert (built.check(), kilograms(built)) == ([], approx([1.1, 2.2, 4.3]))


@pytest.mark.parametrize(
    ("number", "shown", "total"),
    [
        (300, "300,0 mg", 2.0003),
        (300, "+3.00E+02 mg", 2.0003),
        (300, "0.300 kg", 2.3),
        (1500, "1.500 kg", 3.5),
        (1500, "1,500 mg", 2.0015),
        (1500.5, "1,500.50 mg", 2.0015005),
        (1500000, "1,500,000 mg", 3.5),
    ],
)
def test_an_ods_cell_whose_text_shows_a_unit_without_a_style(tmp_path, number, shown, total):
    built = sheet_job(tmp_path, BALANCE, with_cell(number)[:3], kind="ods")
    text = f">{number}<".encode(), f">{shown}<".encode()
    rewrite(tmp_path / "t.ods", "content.xml", lambda xml: xml.replace(*text, 1))
    assert (doubts(built), kilograms(built)) == ({}, approx([1.1, total]))


@each_workbook
def test_a_format_that_cannot_be_followed_is_a_doubt(tmp_path, kind):
    built = sheet_job(tmp_path, BALANCE, with_cell(Formatted(200, "мг")), kind=kind)
    assert (doubts(built), kilograms(built)[1]) == ({"format-not-used": (3,)}, approx(2.2))
    rows, options = (
        [["load", "Zulage"], ["a", Formatted(200, scale=1000)]],
        'columns = { Zulage = "trim [g]" }',
    )
    built = sheet_job(tmp_path, BALANCE, rows, kind=kind, options=options)
    assert (doubts(built), kilograms(built)) == ({"format-not-used": (2,)}, approx([1.2]))


@pytest.mark.parametrize(
    ("code", "number", "unit", "scale"),
    [
        ('#,##0.0" mg"', 1500, "mg", 1),
        ('#,##0,," MPa"', 2e6, "MPa", 10**6),
        ('0.0" mg"_);[Red]\\(0.0" mg"\\)', -3, "mg", 1),
        ('0.0" mg";-0.0', -3, "mg", 1),
        ('0.0" mg";;"-"', 0, "mg", 1),
        ('[<1]0.0" g";[<1000]0" kg";0," t"', 2000, "t", 1000),
        ('"mg "0.0', 3, "mg", 1),
        ("0.0 mg", 3, "mg", 1),
        ("0.00\\ [$kPa-407]", 3, "kPa", 1),
        ('General" bar(g)"', 3, "bar(g)", 1),
        ('"±"0.0" [mg]"', 3, "mg", 1),
        ('0.0" a;b"', 3, "a;b", 1),
    ],
)
def test_the_codes_of_formats(code, number, unit, scale):
    cell = NumberFormat(code).cell(float(number))
    assert (cell, cell.unit, cell.scale) == (number, unit, scale)


@pytest.mark.parametrize(
    "code", ["", "@", "#,##0.00", "0.00E+00", "0;\\-0;0", "_(* #,##0_);_(* \\(#,##0\\);_(@_)"]
)
def test_plain_formats(code):
    assert NumberFormat(code).is_plain
