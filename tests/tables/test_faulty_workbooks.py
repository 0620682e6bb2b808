"""Workbooks with faults that do not touch the table, and those whose formulas have no results."""

import struct

import pytest
import xlrd.compdoc
import xlsxwriter
from helpers import approx, refusal
from sheets import BALANCE, WORKBOOKS, kilograms, lab_job, sheet_job
from workbook_writers import Formula, Page, rewrite

HEAD = ["load", "trim [g]"]
RUN = Page([HEAD, ["a", 100], ["b", 200]])
NOTES = Page([["Notes"], ["Cleaned", 12345.5]], "Notes")
SHEET, OTHER, STYLES = "xl/worksheets/sheet1.xml", "xl/worksheets/sheet2.xml", "xl/styles.xml"


def codes(built):
    return [finding.code for finding in built.run().findings]


@pytest.mark.parametrize(
    ("kind", "member", "old", "new"),
    [
        ("xlsx", SHEET, b'<c r="B2"', b'<c t="" r="B2"'),
        ("xlsx", SHEET, b' s="1"', b' s=""'),
        ("xlsx", SHEET, b' s="1"', b' s="99"'),
        ("xlsx", SHEET, b'<row r="2"', b'<row r="" ht=""'),
        ("xlsx", SHEET, b"<?xml", b"\r\n<?xml"),
        ("xlsx", SHEET, b"<pageMargins", b"<headerFooter>R & D</headerFooter><pageMargins"),
        (
            "xlsx",
            SHEET,
            b"</sheetData>",
            b'</sheetData><mergeCells><mergeCell ref="C1:"/></mergeCells>',
        ),
        ("xlsx", SHEET, b'standalone="yes"', b'standalone=""'),
        ("xlsx", "xl/workbook.xml", b"</workbook>", b"</workbook>\0\0"),
        ("xlsx", OTHER, b"<v>12345.5", b"<v><12345.5"),
        ("xlsx", OTHER, b't="s"><v>', b't="s"><v>99'),
        ("xlsx", STYLES, b'numFmtId="0"', b'numFmtId=""'),
        ("xlsx", STYLES, b"<dxfs", b"<<dxfs"),
        ("xlsx", "xl/sharedStrings.xml", b"Cleaned", b"Clea\x0bned"),
        ("xlsx", "xl/sharedStrings.xml", b"Cleaned", b"R & D"),
        ("xlsx", "xl/workbook.xml", b'r:id="rId2"', b'r:id="rId77"'),
        ("xlsx", "xl/workbook.xml", b' r:id="rId2"', b""),
        ("xlsb", "xl/_rels/workbook.bin.rels", b"sheet2", b"sheet7"),
        ("ods", "content.xml", b'value="12345.5"', b'value=""'),
        ("ods", "content.xml", b'office:value="12345.5"', b'office:date-value="0000-00-00"'),
        ("ods", "content.xml", b'rows-spanned="1"', b'rows-spanned=""'),
    ],
)
def test_a_fault_in_what_is_not_needed_refuses_nothing(tmp_path, kind, member, old, new):
    built = sheet_job(tmp_path, BALANCE, RUN, NOTES, kind=kind, options='sheet = "Run"')
    rewrite(tmp_path / f"t.{kind}", member, lambda content: content.replace(old, new))
    assert (built.check(), kilograms(built)) == ([], approx([1.1, 2.2]))
    assert kilograms(lab_job(tmp_path, f'{BALANCE}points = "t.{kind}"')) == approx([1.1, 2.2])


def test_a_sheet_that_cannot_be_read_may_be_the_one_that_is_meant(tmp_path):
    built = sheet_job(tmp_path, BALANCE, RUN, NOTES, kind="xlsx")
    rewrite(tmp_path / "t.xlsx", OTHER, lambda xml: xml[:500])
    assert codes(built) == ["other-sheet"]


def test_a_fault_in_what_is_needed_is_refused(tmp_path):
    page = Page([HEAD, ["a", 300], ["b"]], merged=[(1, 1, 2, 1)])
    built = sheet_job(tmp_path, BALANCE, page, kind="xlsx")
    rewrite(tmp_path / "t.xlsx", SHEET, lambda xml: xml.replace(b"</sheetData>", b"</sheetData>&"))
    assert "cannot read the workbook (not well-formed" in refusal(built)
    built = sheet_job(tmp_path, BALANCE, RUN, kind="xlsx")
    rewrite(tmp_path / "t.xlsx", "xl/sharedStrings.xml", lambda xml: xml.replace(b">b<", b">&<"))
    assert "row 3, load: the cell's text is missing" in refusal(built)


def change_xls(path, change):
    """`change` gets the kind and the body of each record, and may alter the body in place."""
    content = path.read_bytes()
    old = xlrd.compdoc.CompDoc(content).get_named_stream("Workbook")
    stream, position = bytearray(old), 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        change(kind, memoryview(stream)[position + 4 : position + 4 + size])
        position += 4 + size
    assert stream != old
    path.write_bytes(content.replace(old, stream))


@pytest.mark.parametrize("count", [0, 2, 7668])
def test_an_xls_with_a_wrong_count_of_strings(tmp_path, count):
    built = sheet_job(tmp_path, BALANCE, RUN, kind="xls")
    change_xls(
        tmp_path / "t.xls",
        lambda kind, body: kind == 0xFC and struct.pack_into("<I", body, 4, count),
    )
    assert kilograms(built) == approx([1.1, 2.2])


def test_an_xls_with_a_damaged_author_and_named_style(tmp_path):
    def damage(kind, body):
        if kind in (0x5C, 0x293):
            body[:4] = b"\xff\x7f\xff\x7f"

    built = sheet_job(tmp_path, BALANCE, RUN, kind="xls")
    change_xls(tmp_path / "t.xls", damage)
    assert kilograms(built) == approx([1.1, 2.2])


@pytest.mark.parametrize("kind", WORKBOOKS)
@pytest.mark.parametrize("part", [0.1, 0.3, 0.5])
def test_a_refusal_always_has_a_cause(tmp_path, kind, part):
    built, path = sheet_job(tmp_path, BALANCE, RUN, kind=kind), tmp_path / f"t.{kind}"
    content = path.read_bytes()
    kept = int(part * len(content))
    path.write_bytes(content[:kept] + bytes(len(content) - kept))
    assert "()" not in refusal(built)


def with_chart_first(tmp_path, kind, pages, sheet):
    if kind == "xls":

        def as_chart(kind, body):
            if kind == 0x85 and bytes(body).endswith(b"Chart"):
                body[5] = 2

        sheet_job(tmp_path, BALANCE, Page([[1]], "Chart"), *pages, kind=kind)
        change_xls(tmp_path / "t.xls", as_chart)
    else:
        with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
            chart = book.add_chart({"type": "line"})
            chart.add_series({"values": "=Run!$B$2:$B$3"})
            book.add_chartsheet().set_chart(chart)
            for page in pages:
                tab = book.add_worksheet(page.name)
                for cell in page.cells():
                    tab.write(*cell)
    return lab_job(tmp_path, f'{BALANCE}points = {{ file = "t.{kind}", sheet = {sheet} }}')


@pytest.mark.parametrize("kind", ["xls", "xlsx"])
def test_a_sheet_s_number_counts_the_tab_of_a_chart(tmp_path, kind):
    built = with_chart_first(tmp_path, kind, [RUN, NOTES], 2)
    assert (built.check(), kilograms(built)) == ([], approx([1.1, 2.2]))
    built = with_chart_first(tmp_path, kind, [RUN, Page([HEAD, ["c", 0]], "Again")], 2)
    assert kilograms(built) == approx([1.1, 2.2])
    assert codes(built) == ["other-sheet"] * (kind == "xls")


def test_the_number_of_a_chart(tmp_path):
    assert "is a chart; name one of Run" in refusal(with_chart_first(tmp_path, "xlsx", [RUN], 1))
    assert kilograms(with_chart_first(tmp_path, "xls", [RUN], 1)) == approx([1.1, 2.2])


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_number_that_only_a_hidden_sheet_has(tmp_path, kind):
    pages = NOTES, Page(RUN.rows, hidden=True)
    built = sheet_job(tmp_path, BALANCE, *pages, kind=kind, options="sheet = 2")
    assert (codes(built), kilograms(built)) == (["other-sheet"], approx([1.1, 2.2]))


@pytest.mark.parametrize("stored", [0, 5])
@pytest.mark.parametrize(
    ("kind", "member", "old", "new"),
    [
        ("xlsx", "xl/workbook.xml", b"<calcPr ", b'<calcPr calcCompleted="0" '),
        ("xlsb", "xl/workbook.bin", b"\x1a" + bytes(25), b"\x1a" + bytes(24) + b"\x10"),
    ],
)
def test_a_workbook_whose_calculation_was_not_completed(tmp_path, kind, member, old, new, stored):
    built = sheet_job(tmp_path, BALANCE, [HEAD, ["a", Formula("2+5", stored)]], kind=kind)
    rewrite(tmp_path / f"t.{kind}", member, lambda content: content.replace(old, new))
    assert "never calculated" in refusal(built)
    assert "Recalculate Hard" in refusal(built)


def test_a_zero_among_the_results_that_a_script_stored(tmp_path):
    rows = [HEAD, ["a", Formula("5-5")], ["b", Formula("100+100", 200)]]
    built = sheet_job(tmp_path, BALANCE, rows, kind="xlsx")
    assert (codes(built), kilograms(built)) == (["uncalculated-zero"], approx([1, 2.2]))
