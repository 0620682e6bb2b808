"""Words and marks around the numbers: in titles, in headings, in comments and on rows' numbers."""

import struct
import zipfile

import openpyxl
import pytest
import xlwt
from helpers import write
from sheets import BALANCE, GAUGE, WORKBOOKS, lab_job, sheet_job
from workbook_writers import Struck, rewrite

MAPPED = 'columns = { N = "reference.reading [bar]", P = "reading [bar]" }'
LOADS = [["load", "trim [g]"], ["a", 100], ["b", 200]]


def doubts(built):
    """Those that a table casts, with their rows."""
    codes = ("title-disagrees", "remark-on-row", "struck-through", "cell-comment")
    return {each.code: each.place.rows for each in built.run().findings if each.code in codes}


@pytest.mark.parametrize(
    "title",
    [
        *("Давление в МПа", "кгс/см²", "мм рт. ст.", "单位MPa", "压力单位为kPa", "单位:千帕"),
        *("Pressures in inches of water", "Readings in millibars", "pounds per square inch"),
        "Absolute pressure;Acme Ltd",
    ],
)
def test_a_title_names_another_unit(tmp_path, title):
    built = sheet_job(tmp_path, GAUGE, f"{title}\nN;P\n0;0\n5;5.02", options=MAPPED)
    assert "title-disagrees" in doubts(built)


@pytest.mark.parametrize(
    "title", ["Давление в барах", "单位bar", "Absolute Calibration Ltd", "Барометр", "Program 3"]
)
def test_a_title_that_names_no_other(tmp_path, title):
    assert not doubts(sheet_job(tmp_path, GAUGE, f"{title}\nN;P\n0;0\n5;5.02", options=MAPPED))


@pytest.mark.parametrize(
    ("title", "heading", "is_doubted"),
    [
        ("All values in g", "correction", True),
        ("All values in g", "correction [mg]", False),
        ("Corrections in mg, all else in g", "correction", False),
        ("Set of 1000 g", "correction", False),
    ],
)
def test_a_title_holds_for_each_column_with_no_unit_of_its_own(
    tmp_path, title, heading, is_doubted
):
    write(tmp_path / "set.csv", f"{title}\npiece;nominal;{heading}\na;1000;0.01")
    columns = '{ nominal = "nominal [g]", correction = "correction [mg]" }'
    pieces = f'pieces = {{ file = "set.csv", columns = {columns} }}'
    assert bool(doubts(lab_job(tmp_path, BALANCE + 'load = "a"', pieces))) == is_doubted


@pytest.mark.parametrize(
    ("heading", "is_doubted"),
    [
        ("Absolute pressure [bar]", True),
        ("Anzeige [bar a]", True),
        ("Давление, МПа", True),
        ("Gauge pressure [bar]", False),
        ("Gauge (1000 kPa)", False),
    ],
)
def test_a_heading_names_another_mode_or_unit(tmp_path, heading, is_doubted):
    text = f"reference.reading [bar];{heading}\n0;0\n5;5.02"
    options = f'columns = {{ "{heading}" = "reading [bar]" }}'
    assert bool(doubts(sheet_job(tmp_path, GAUGE, text, options=options))) == is_doubted
    accepted = GAUGE + 'accept.title-disagrees = "An old form"\n'
    still_open = sheet_job(tmp_path, accepted, text, options=options).run()["s"].open_doubts
    assert "title-disagrees" not in [doubt.code for doubt in still_open]


@pytest.mark.parametrize(
    ("column", "rows"),
    [
        *((f"run;1;2;{cell}", (4,)) for cell in ("3*", "3?", "3x")),
        ("run;1a;1b;2", None),
        ("run;1x;2x;3x", None),
        ("time;9h05;9h15;10 Uhr", None),
    ],
)
def test_a_mark_on_a_rows_number(tmp_path, column, rows):
    text = "\n".join(map(";".join, zip(column.split(";"), ["load", *"abc"], strict=True)))
    assert doubts(sheet_job(tmp_path, BALANCE, text)).get("remark-on-row") == rows


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_struck_number_means_its_row(tmp_path, kind):
    rows = [[Struck("no"), "load"], [1, "a"], [Struck(2), "b"]]
    assert doubts(sheet_job(tmp_path, BALANCE, rows, kind=kind)) == {"struck-through": (3,)}


def comment_in_xlsx(path, monkeypatch):
    book = openpyxl.load_workbook(path)
    for cell in ("A1", "B3"):
        book.active[cell].comment = openpyxl.comments.Comment("VOID", "")
    book.save(path)


def comment_in_ods(path, monkeypatch):
    cell, note = b"<text:p>200", b"<office:annotation><text:p>VOID</text:p></office:annotation>"
    rewrite(path, "content.xml", lambda xml: xml.replace(cell, note + cell))


def comment_in_xlsb(path, monkeypatch):
    with zipfile.ZipFile(path, "a") as archive:
        (sheet,) = (name for name in archive.namelist() if "worksheets/" in name)
        link = '<Relationship Id="r" Type="x/comments" Target="../comments1.bin"/>'
        archive.writestr(
            sheet.replace("worksheets/", "worksheets/_rels/") + ".rels",
            f"<Relationships>{link}</Relationships>",
        )
        archive.writestr(
            "xl/comments1.bin", b"\xfb\x04" + struct.pack("<B5I16x", 36, 0, 2, 2, 1, 1)
        )


def comment_in_xls(path, monkeypatch):
    note, end = struct.pack("<6H", 0x1C, 8, 2, 1, 0, 1), struct.pack("<2H", 0x0A, 0)
    whole = xlwt.Worksheet.get_biff_data
    monkeypatch.setattr(xlwt.Worksheet, "get_biff_data", lambda s: whole(s)[:-4] + note + end)
    sheet_job(path.parent, BALANCE, LOADS, kind="xls")


@pytest.mark.parametrize("add", [comment_in_xlsx, comment_in_ods, comment_in_xlsb, comment_in_xls])
def test_a_comment_on_a_cell_that_is_read(tmp_path, monkeypatch, add):
    kind = add.__name__.removeprefix("comment_in_")
    built = sheet_job(tmp_path, BALANCE, LOADS, kind=kind)
    add(tmp_path / f"t.{kind}", monkeypatch)
    assert doubts(built) == {"cell-comment": (3,)}
