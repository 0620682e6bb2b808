"""Tables as labs keep them give the clean file's result, or a message that names the cause."""

import csv
import datetime
import io

import openpyxl
import pytest
import xlwt
from helpers import approx, job, pressure, refusal, seeded, write, write_example
from hypothesis import given
from hypothesis import strategies as st
from odf import opendocument, table, text

HEADER = ["load", "trim [g]", "temperature [degC]", "head [mm]"]
ROWS = [[1, 1250.5, 21.12, -250], ["1 2a", "", 21.15, -12.5], ["5+2a+2b", 300, 21.21, 0]]


def as_text(grid, separator=",", end="\n"):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=end).writerows(grid)
    return stream.getvalue()


def table_job(folder, content, spec='"t.csv"', name="t.csv"):
    if content is not None:
        write(folder / name, content)
    return job(
        write_example(
            folder,
            "absolute",
            '"absolute-points.csv"',
            spec,
            "residual_pressure = {",
            'residual_pressure = { value = "1 Pa",',
        )
    )


def figures(built):
    pressures = built.run()["use"].points["pressure"]
    return approx([*pressures.value, *pressures.u], rel=1e-13)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    points = ", ".join(
        f'{{ load = "{load}", trim = "{trim or 0} g", '
        f'temperature = "{t} degC", head = "{head} mm" }}'
        for load, trim, t, head in ROWS
    )
    pressures = (
        table_job(tmp_path_factory.mktemp("clean"), None, f"[{points}]")
        .run()["use"]
        .points["pressure"]
    )
    return [*pressures.value, *pressures.u]


@seeded(150)
@given(
    separator=st.sampled_from(",;\t"),
    marks=st.sampled_from(
        [("", "."), ("", ","), (" ", ","), ("\xa0", ","), (".", ","), (",", "."), ("'", ".")]
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    units=st.sampled_from(["{} [{}]", "{} ({})", "{} / {}", " {}  [ {} ] ", "{} in {}", "row"]),
    case=st.sampled_from([str, str.upper, str.title]),
    extras=st.sets(
        st.sampled_from(["title", "blank", "trailing", "remarks", "minus", "float name"])
    ),
)
def test_any_dialect_gives_the_clean_result(
    tmp_path_factory, clean, separator, marks, encoding, end, units, case, extras
):
    def number(cell):
        if isinstance(cell, str):
            return cell
        written = f"{cell:,}".translate({ord(","): marks[0], ord("."): marks[1]})
        return written.replace("-", "−") if "minus" in extras and encoding != "cp1252" else written

    names, symbols = [case(name.split()[0]) for name in HEADER], ["", "g", "°C", "mm"]
    header = (
        [names, symbols]
        if units == "row"
        else [
            [
                units.format(*pair) if pair[1] else pair[0]
                for pair in zip(names, symbols, strict=True)
            ]
        ]
    )
    data = [[number(cell) for cell in row] for row in ROWS]
    data[0][0] = number(1.0) if "float name" in extras else "1"
    if "remarks" in extras:
        header[0].append("Remarks")
        data[1].append("wobbly; again, later")
    grid = [
        *[["Run 12, bench 3"], ["Load", "by hand"], []] * ("title" in extras),
        *header,
        *data,
        *[[""] * 4] * ("blank" in extras),
    ]
    grid = [[*row, *[""] * (6 - len(row))] for row in grid] if "trailing" in extras else grid
    assert clean == figures(
        table_job(tmp_path_factory.mktemp("t"), as_text(grid, separator, end).encode(encoding))
    )


def save_xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, grid in sheets.items():
        sheet = book.create_sheet(name)
        for row in grid:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)


def save_xls(path, sheets):
    book = xlwt.Workbook()
    for name, grid in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(grid):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)
    book.save(path)


def save_ods(path, sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, grid in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in grid:
            sheet.addElement(line := table.TableRow())
            for cell in row:
                line.addElement(
                    own := table.TableCell(valuetype="string")
                    if isinstance(cell, str)
                    else table.TableCell(valuetype="float", value=cell)
                )
                own.addElement(text.P(text=str(cell)))
    book.save(str(path))


@pytest.mark.parametrize(
    ("name", "save"), [("t.xlsx", save_xlsx), ("t.xls", save_xls), ("t.ods", save_ods)]
)
def test_workbooks_and_the_choice_of_sheet(tmp_path, clean, name, save):
    grid = [["Bench 3"], HEADER, *ROWS]
    save(tmp_path / name, {"Cover": [["Our lab"]], "Run 2": grid})
    assert clean == figures(table_job(tmp_path, None, f'"{name}"'))
    save(tmp_path / name, {"Run 1": [HEADER, ROWS[0]], "Run 2": grid})
    assert "several sheets" in refusal(table_job(tmp_path, None, f'"{name}"'))
    for sheet in ('"run 2"', 2):
        assert clean == figures(
            table_job(tmp_path, None, f'{{ file = "{name}", sheet = {sheet} }}')
        )
    assert "The workbook has: Run 1, Run 2" in refusal(
        table_job(tmp_path, None, f'{{ file = "{name}", sheet = "Run 3" }}')
    )


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("#DIV/0!", "error"),
        ("=1+1", "no value"),
        (datetime.date(2024, 5, 12), "a number is needed"),
        (True, "a number is needed"),
    ],
)
def test_a_broken_cell_is_never_taken_for_no_trim(tmp_path, cell, words):
    save_xlsx(tmp_path / "t.xlsx", {"Run": [HEADER, [1, cell, 21, 0]]})
    message = refusal(table_job(tmp_path, None, '"t.xlsx"'))
    assert message.startswith("t.xlsx, row 2, trim: ")
    assert words in message


def test_a_labs_own_headings(tmp_path, clean):
    grid = [
        ["Масса", "Довесок [g]", "T (°C)", "head [mm]", "Spin [rpm]"],
        *([*row, 30] for row in ROWS),
    ]
    spec = (
        '{ file = "t.csv", encoding = "cp1251", ignore = ["Spin"], columns = { "Масса" = "load", '
        '"Довесок" = "trim", "T (°C)" = "temperature" } }'
    )
    assert clean == figures(table_job(tmp_path, as_text(grid).encode("cp1251"), spec))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            "load,temprature [degC]\n1,21",
            'row 1, temprature [degC]: unknown column; did you mean "temperature"',
        ),
        ("load,temp [degC]\n1,21", 'did you mean "temperature"'),
        ("laod,temperature [degC]\nx,21", 'did you mean "load"'),
        ("load,temperature [degC],Zusatz [g]\n1,21,3", "unknown column of numbers"),
        ("load,temperature [degC],\n1,21,3.5", "unknown column of numbers"),
        ("load,temperature\n1,21", 'as in "temperature [degC]"'),
        ("load,temperature [g]\n1,21", "is a mass"),
        ("load,temperature [degC],Temperature (K)\n1,21,294", "a second column"),
        ("load,temperature [degC]\n1,21\n\n1,", "row 4, temperature: the cell is blank"),
        ("load,temperature [degC]\n,21", "row 2, load: the cell is blank"),
        ("load,temperature [degC]\n1,21\n1 w7,21", 'row 3, load: no piece "w7"'),
        ("load,temperature [degC]\n1,21\n1,212", "row 3, temperature: 212 degC is not plausible"),
        ("load,temperature [degC]\n1,nan", "does not begin with a number"),
        ("load,temperature [degC]\n1,21\nMean,=AVERAGE(B2)", "row 3"),
        ("load,trim [g],temperature [degC]\n1,12,21,3", "4 cells under 3 headings"),
        ("load,trim [g],temperature [degC],remarks\n1,12,21,3,", "5 cells under 4 headings"),
        (
            'load,trim [g],temperature [degC]\n1,"1,250",21.5',
            'it is 1250 with decimal = ".", and 1.25 with decimal = ","; write',
        ),
        ("load;trim [g];temperature [degC]\n1;1.250;21,5", 'decimal = "."'),
        ("load;trim [g];temperature [degC]\n1;1.250;21", "ambiguous"),
        ('load,temperature [degC]\n"1,21\n1,22', "stray quote"),
        ("load,temperature [degC],residual_pressure [psig]\n1,21,0.001", "always absolute"),
        ("load,temperature [degC]\n", "no rows"),
        ("No.,load,temperature [degC]\n1,1,21\nMean,1,21", "looks like a summary"),
        ("load,temperature [degC]\n-,K\n1,294", "keep one unit"),
        ("Gewichte;Wärme\n1;21", "no row of known headings"),
        ("", "no row of known headings"),
        (b"PK\x03\x04 cut off", "cannot read the workbook"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, content, words):
    assert words in refusal(table_job(tmp_path, content))


@pytest.mark.parametrize(("decimal", "trim"), [(",", 1.25), (".", 1.25e-3)])
def test_a_stated_decimal_mark_settles_it(tmp_path, decimal, trim):
    built = table_job(
        tmp_path,
        "load;trim [g];temperature [degC]\n1;1.250;21",
        f'{{ file = "t.csv", decimal = "{decimal}" }}',
    )
    assert built.run()["use"].readings["trim"][0] == approx(trim)


def test_a_row_that_is_cut_short_gets_a_warning(tmp_path):
    (warning,) = table_job(tmp_path, "load,temperature [degC],trim [g]\n1,21,3\n1,21").check()
    assert warning.startswith("t.csv, row 3: ends before the last column")


def test_a_dash_in_the_row_of_units_and_a_space_in_a_pieces_name(tmp_path):
    built = table_job(tmp_path, "load,temperature [degC],trim\n-,-,g\ndisc A,21,5")
    certificate = tmp_path / "absolute-weights.csv"
    write(certificate, certificate.read_text().replace("2a,", "disc A,"))
    assert built.run()["use"].readings[0]["load"] == "piston bell disc A"


@pytest.mark.parametrize(
    ("name", "load", "loaded"),
    [("0,5", "0,5+1", "0.5 1"), ("2,5", "2,5", "2.5"), ("7", "1,5", "1 5")],
)
def test_a_comma_in_a_load_is_decimal_where_it_names_a_piece(tmp_path, name, load, loaded):
    built = table_job(tmp_path, f"load;temperature [degC]\n{load};21")
    certificate = tmp_path / "absolute-weights.csv"
    text = certificate.read_text()
    write(certificate, text.replace("2a,", f'"{name}",'))
    assert built.run()["use"].readings[0]["load"] == f"piston bell {loaded}"
    write(certificate, text.replace("2a,", "1.5,"))
    write(tmp_path / "t.csv", "load;temperature [degC]\n1,5;21")
    assert "could be one piece or two" in refusal(built)


@pytest.mark.parametrize(
    ("content", "trims"),
    [
        ('load,temperature [degC],trim [g]\n1,21,"1,250"\n1,21,"1,000.5"', [1.25, 1.0005]),
        ("load;temperature [degC];trim [g]\n1;21;1,250", [1.25e-3]),
        ("load;temperature [degC];trim [g]\n1;21,5;1,250", [1.25e-3]),
        ('sep=|\n"load" |temperature [degC]|trim g\n1|21|5', [5e-3]),
        ("load,temperature [degC],trim\n1,21,5 g\n1,21,\n1,21,20 mg", [5e-3, 0, 2e-5]),
    ],
)
def test_what_the_table_itself_settles(tmp_path, content, trims):
    assert list(table_job(tmp_path, content).run()["use"].readings["trim"]) == approx(trims)


def test_remarks_are_kept_and_other_words_get_a_warning(tmp_path):
    result = table_job(tmp_path, "load,temperature [degC],Comment,Wetter\n1,21,=1+1,sonnig").run()
    assert result["use"].points[0]["remarks"] == "=1+1"
    assert "Wetter: this column is not used" in result.warnings[0]


INLINE = """
pieces.piston.mass = { value = "0.4000019 kg", U = "2 mg", k = 2 }
pieces.piston.density = "10080 kg/m^3"
pieces.bell = { mass = { value = "0.2999992 kg", u = "0.75 mg" }, density = "5013 kg/m^3" }
pieces.1 = { value = "1.0000024 kg", u = "2.5 mg" }
pieces.2a = { value = "1.9999969 kg", u = "5 mg" }
pieces.2b = { value = "2.000006 kg", u = "5 mg" }
pieces.5 = { value = "5.0000112 kg", u = "12.5 mg" }
pieces.10 = { value = "9.9999815 kg", u = "25 mg" }"""


def test_a_weight_certificate_equals_its_pieces_written_out(tmp_path):
    path, certificate = write_example(tmp_path, "absolute"), tmp_path / "absolute-weights.csv"
    write(certificate, certificate.read_text().replace("piece", "Name").replace("\n1,", "\n1.0,"))
    from_table = pressure(job(path).run(), 3)
    inline = pressure(
        job(write_example(tmp_path, "absolute", 'pieces = "absolute-weights.csv"', INLINE)).run(), 3
    )
    assert (from_table.value, from_table.u) == approx((inline.value, inline.u), rel=1e-13)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (",k,", ",note,", 'both columns "U" and "k"'),
        ("U [mg]", "u [mg]", 'both columns "U" and "k"'),
        ("correction [mg]", "correction [kg]", "check its unit"),
        ("2b,", "2a,", "repeats the name"),
        ("2b,", "1.0,", "repeats the name"),
        ("nominal", "mass", "rename"),
        ("2.4,5,", "2.4,,", "row 4, U: the cell is blank"),
    ],
)
def test_a_doubtful_weight_certificate_is_refused(tmp_path, old, new, words):
    path, certificate = write_example(tmp_path, "absolute"), tmp_path / "absolute-weights.csv"
    write(certificate, certificate.read_text().replace(old, new))
    assert words in refusal(job(path))
