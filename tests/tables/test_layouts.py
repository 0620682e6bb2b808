"""A filled cell is read, or the job leaves it out, or the job is refused."""

import re

import pytest
from helpers import approx, refusal, seeded
from hypothesis import given
from hypothesis import strategies as st
from sheets import BALANCE, ERROR, FORMATS, GAUGE, Page, errors_in_bar, kilograms, sheet_job

from pbcore import InputError

HEAD = "reference.reading [bar],reading [bar]"
ROWS = "0,0\n5,5.06\n10,10.08\n"
NUMBERED = f"No,{HEAD}\n1,0,0\n2,5,5.06\n3,10,10.08\n"
ERRORS = [0, 0.06, 0.08]
each_format = pytest.mark.parametrize("kind", FORMATS)


def grid(text):
    """Rows of cells from lines with commas. What looks like a number becomes one."""
    return [
        [float(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell for cell in line.split(",")]
        for line in text.splitlines()
    ]


def laid_out(folder, stage, text, kind, options=""):
    rows = grid(text)
    rows = [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]
    return sheet_job(folder, stage, rows, kind=kind, options=options)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "text",
    [
        f"Gauge 17\nSerial,12345\nRange,0,10,bar\nTemperature,20.5,°C\n\n{HEAD}\n{ROWS}",
        f"Serial,Range,Year\n12345,10,2024\n\n{HEAD}\n{ROWS}",
        f"air.temperature,20.5,air.pressure,1013,head,0\n{HEAD}\n{ROWS}",
        f"{HEAD}\n{ROWS}End of run",
        f"{HEAD}\n{ROWS}\nOperator,JB\nDate,2024-03-01\nRoom temperature,20.5\nJB",
        f"{HEAD}\n{ROWS}Temperature:,20.5\nSigned,J. Smith",
        f"{HEAD}\n{ROWS}\nCalibrated by,Checked by\nJ. Smith,A. Jones",
        f"{NUMBERED}\nHumidity,45\nChecked by,,JB",
        f"{NUMBERED}4\n5\n",
        f"{HEAD}\nSeries 1\n0,0\n5,5.06\nwaited five minutes\n10,10.08",
        f"{HEAD}\n----,----\n{ROWS}",
        f"{HEAD},,Operator,JB\n0,0,,Serial,12345\n5,5.06,,Humidity,45\n10,10.08\n,,,Room,12",
        f"Customer,Acme,,{HEAD}\nSerial,123,,0,0\n,,,5,5.06\n,,,10,10.08",
        f"{HEAD},,head,0\n{ROWS}",
        f"{HEAD},operator,remarks\n0,0,Max,min\n5,5.06,Max,mean of three\n10,10.08,Max,max",
        f"Reference,Gauge\nreading [bar],reading [bar]\n{ROWS}",
        f"Reference,Gauge\nreading,reading\nbar,bar\n{ROWS}",
        f"Reference [bar],\nreading,reading [bar]\n{ROWS}",
        f"As found\n{HEAD}\n{ROWS}",
        f"{HEAD}\n-,-\n{ROWS}",
        f"{HEAD},U [bar],k\n{ROWS}",
        f"{HEAD},\n0,0\n5,5.06\n10,10.08,held at max pressure",
        f"{HEAD}\n{ROWS}\n2024-03-01,JB",
        f"step,{HEAD}\nmin,0,0\nmiddle,5,5.06\nmax,10,10.08",
        f"direction,{HEAD}\nup,0,0\nup,5,5.06\nup,10,10.08\n\nOperator,JB\nTemperature,20",
    ],
)
def test_words_and_particulars_around_a_gauges_table(tmp_path, kind, text):
    assert errors_in_bar(laid_out(tmp_path, GAUGE, text, kind)) == approx(ERRORS)


@pytest.mark.parametrize(
    "text",
    [
        "load,trim [g]\na,300\na b,-\n\nChecked by a colleague",
        "load,trim [g]\nSeries 1\na,300\nSeries 2\na b,–\nTemperature:,20.5",
        "load,trim [g]\na,300\na b,\n\nOperator,JB\nHumidity,45",
        "load,trim [g],temperature [degC]\nMorning\na,300,20\nAfternoon\na b,,20",
        "No,a,b,c,trim [g]\n1,x,,,300\n2,✓,1,0,\nOperator: JB",
        "Weights,,,\na,b,c,trim [g]\nx,,,300\nx,x,,0",
        "a,b,c,trim\n,,,g\nx,,,300\nx,x,,0",
        "a,b,c,trim [g]\n1 kg,2 kg,4 kg,\nx,,,300\nx,x,,0",
        "load,b,trim [g]\na,,300\na,x,",
        "mass [g]\n1300\n3000\n\nWeighed by JB",
    ],
)
def test_layouts_of_a_balances_table(tmp_path, text):
    assert kilograms(laid_out(tmp_path, BALANCE, text, "csv")) == approx([1.3, 3])


def test_a_number_that_is_passed_over_is_told_of(tmp_path):
    text = f"head,120 mm\n\n{HEAD}\n{ROWS}\nTemperature,20.5"
    assert "particulars: B1, B8" in laid_out(tmp_path, GAUGE, text, "xlsx").check()[0]
    warnings = laid_out(tmp_path, GAUGE, text, "xlsx", 'range = "A3:B6"').check()
    assert not any("particulars" in warning for warning in warnings)


@each_format
@pytest.mark.parametrize(
    "second",
    [
        f"\nAs left\n{HEAD}\n0,0\n5,5.01\n",
        f"{HEAD},direction\n0,0,up\n5,5.01,up\n",
        "\nAs left\n0,0\n5,5.01\n",
        "\nSoll,Ist\n0,0\n5,5.01\n",
        "kPa,kPa\n0,0\n500,501\n",
    ],
)
def test_a_second_table_needs_a_range(tmp_path, kind, second):
    text = f"As found\n{HEAD}\n{ROWS}{second}"
    assert "range" in refusal(laid_out(tmp_path, GAUGE, text, kind))
    assert errors_in_bar(laid_out(tmp_path, GAUGE, text, kind, 'range = "A2:B5"')) == approx(ERRORS)


def test_the_ranges_in_the_advice_read_each_table(tmp_path):
    text = f"{HEAD}\n{ROWS}\nAs left\n{HEAD}\n0,0\n5,5.01\n"
    first, second = re.findall('range = "[^"]+"', refusal(laid_out(tmp_path, GAUGE, text, "ods")))
    assert errors_in_bar(laid_out(tmp_path, GAUGE, text, "ods", first)) == approx(ERRORS)
    assert errors_in_bar(laid_out(tmp_path, GAUGE, text, "ods", second)) == approx([0, 0.01])


@each_format
@pytest.mark.parametrize(
    "label", ["Avg", "Max", "Ø", "Std. dev.", "Mean value", "Mittelwert:", "Σ"]
)
def test_a_summary_anywhere_is_refused_until_it_is_left_out(tmp_path, kind, label):
    text = f"No,{HEAD}\n1,0,0\n{label},3.3,3.31\n2,5,5.06\n3,10,10.08"
    message = refusal(laid_out(tmp_path, GAUGE, text, kind))
    assert f'"{label}" looks like a summary' in message
    cure = re.search(r"ignore_rows = \[.*?\]", message)[0]
    assert errors_in_bar(laid_out(tmp_path, GAUGE, text, kind, cure)) == approx(ERRORS)
    assert len(errors_in_bar(laid_out(tmp_path, GAUGE, text, kind, "keep_rows = [3]"))) == 4


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("stage", "text", "words"),
    [
        (GAUGE, f"{HEAD},remarks\n{ROWS}5,5.05,average", "summary"),
        (GAUGE, f"{HEAD},remarks\n{ROWS}10,10.08,Max", "summary"),
        (GAUGE, f"{HEAD},\n{ROWS}5,5.05,Avg", "summary"),
        (GAUGE, f",{HEAD}\n,0,0\n,5,5.06\nMax,5,5.06", "summary"),
        (GAUGE, f"{HEAD}\n{ROWS}Mean\n5,5.05", "summary"),
        (GAUGE, f"{HEAD}\n{ROWS}\nAvg\n5,5.05", "ignore_rows = [7]"),
        (GAUGE, f"operator,{HEAD}\nJB,0,0\nJB,5,5.06\nMean,2.5,2.53", "summary"),
        (GAUGE, f"series,{HEAD}\nMax,5,5.06\nM1,0,0\nM1,5,5.06", "summary"),
        (BALANCE, "load,Zulage\na,300 gr", '"300 gr" in B2'),
        (GAUGE, f"{HEAD}\n{ROWS}Max,10.08", "summary"),
        (GAUGE, f"{NUMBERED}Keskiarvo,5,5.047", "in place of this row's number"),
        (GAUGE, f"{NUMBERED}\nAmbient,20.5,45", "in place of this row's number"),
        (GAUGE, f"Soll,Ist\n{ROWS}\n{HEAD}\n{ROWS}", "range"),
        (GAUGE, f"0,0\n{HEAD}\n5,5.06", "range"),
        (GAUGE, f"{HEAD},,{HEAD}\n0,0,,0,0", "side by side"),
        (GAUGE, f"{HEAD},\n0,0,0\n5,5.06,5.07", "under no heading"),
        (GAUGE, f"{HEAD}\n{ROWS},,,7", "belongs to no reading"),
        (GAUGE, f"{HEAD}\n{ROWS}15,overload", "row 5"),
        (GAUGE, f"{HEAD}\n{ROWS}overload,overload", "row 5"),
        (GAUGE, f"{HEAD}\n{ROWS}l5,15.1", "row 5"),
        (GAUGE, f"No,{HEAD}\n1,0,0\n2\n3,10,10.08", "row 3"),
        (BALANCE, "load,trim [g]\na,0\nw7,", 'no piece "w7"'),
        (BALANCE, "load,trim [g]\na,0\nextra a,", 'no piece "extra"'),
        (BALANCE, "load,trim [g]\na,0\nspare,5\nb,0", 'no piece "spare"'),
        (BALANCE, "load,Zulage\na,300 g", '"300 g" in B2'),
        (BALANCE, "load,Zulage\n" + "a,\n" * 1500 + "a,+300 g", '"+300 g" in B1502'),
        (BALANCE, "load,[g]\na,300", "unknown column of numbers"),
        (BALANCE, "load,More weights\na,b c", '"b c" in B2'),
        (BALANCE, "a,b,d\nx,x,x", '"x" in C2'),
        (BALANCE, "a,b\nx,x\nx,x\nx,x\nx,x\nx,2", "is no tick"),
        (BALANCE, "load,mass [kg]\na,1", "keep one"),
        (BALANCE, "mass [kg]\n1\n" + "\n" * 200 + "5", "stray cell"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_cell_that_would_be_lost_is_refused(tmp_path, kind, stage, text, words):
    assert words in refusal(laid_out(tmp_path, stage, text, kind))


@pytest.mark.parametrize(
    "text",
    [
        "load,trim [g],remarks\na,12,5",
        "load,trim [g],remarks\na,12.5,fine\nb,12,5",
        "load,trim,remarks\na,12,5 g",
        "load,trim [g],temperature [degC],remarks\na,12,5,21.3",
        "load,trim [g],operator\na,12.5,JB\nb,12,5",
    ],
)
def test_a_decimal_comma_that_spills_is_refused(tmp_path, text):
    assert "cut in two" in refusal(sheet_job(tmp_path, BALANCE, text))


def test_a_number_among_the_remarks_is_confirmed_by_the_decimal_mark(tmp_path):
    built = sheet_job(tmp_path, BALANCE, "load,trim [g],remarks\na,12,5", options='decimal = "."')
    assert kilograms(built) == approx([1.012])


def test_two_columns_of_remarks_are_both_kept(tmp_path):
    built = sheet_job(tmp_path, BALANCE, "load,notes,comment\na,slow,again")
    assert built.run()["s"].points[0]["remarks"] == "slow; again"


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_long_log_is_judged_in_every_block(tmp_path, quote):
    lines = ["No,load,trim [g]", *(f"{n},{quote}a{quote},{n % 7}" for n in range(30_000))]
    lines[20_000:20_000] = ["", "Second day,,"]
    masses = kilograms(sheet_job(tmp_path, BALANCE, "\n".join(lines)))
    assert masses == approx([1 + n % 7 / 1000 for n in range(30_000)])
    lines[25_000] = "Avg,a,3"
    assert "row 25001" in refusal(sheet_job(tmp_path, BALANCE, "\n".join(lines)))


def test_too_little_memory_is_a_refusal(tmp_path, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr("pbcore._tables.delimited.read_text", exhausted)
    assert "does not fit into the memory" in refusal(sheet_job(tmp_path, BALANCE, "load\na"))


BY_LETTER = 'heading = false, columns = { A = "reference.reading [bar]", B = "reading [bar]" }'


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("  0.0   0.00\n  5.0   5.06\n 10.0  10.08\n", BY_LETTER),
        ("0,0 0,00\n5,0 5,06\n10,0 10,08\n", BY_LETTER),
        ("0;0\n5;5,06\n10;10,08\n", BY_LETTER),
        ("0, 0\n5, 5.06\n10, 10.08\n", BY_LETTER),
        ("Logger export\n0\t0\n5\t5.06\n10\t10.08\n", BY_LETTER),
        ("0,0,7\n5,5.06,7\n10,10.08,8\n", BY_LETTER + ', ignore = ["C"]'),
        ("# reference.reading [bar] reading [bar]\n0 0\n5 5.06\n10 10.08\n", ""),
        ("reference reading (bar)   reading (bar)\n0   0\n5   5.06\n10  10.08\n", ""),
        ("reference.reading reading\nbar bar\n0 0\n5 5.06\n10 10.08\n", ""),
        (f"reference.reading [bar],reading\n{ROWS}", 'columns = { reading = "reading [bar]" }'),
        (
            f"reference.reading,reading [bar]\n{ROWS}",
            'columns = { reference.reading = "reference.reading [bar]" }',
        ),
        (f"reference.reading [bar],\n{ROWS}", 'columns = { B = "reading [bar]" }'),
        (
            f"p (Soll),p (Ist)\n{ROWS}",
            'columns = { "p (Soll)" = "reference.reading [bar]", "p (Ist)" = "reading [bar]" }',
        ),
        (
            f"junk;1\n\n;{HEAD.replace(',', ';')}\n7;0;0\n;5;5,06\n;10;10,08\n;1;1",
            'range = "$b$3:$c$6"',
        ),
    ],
)
def test_the_job_says_how_to_read_a_file(tmp_path, text, options):
    assert errors_in_bar(sheet_job(tmp_path, GAUGE, text, options=options)) == approx(ERRORS)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (ROWS, "heading = false", "by its letter"),
        (ROWS, "", "heading = false"),
        (ROWS, 'heading = false, columns = { Soll = "reading" }', "go by letter"),
        ("0,0,1.5\n5,5.06,2.5\n", BY_LETTER, "under no heading"),
        ("0 0\n5 5.06\n10\n15 15\n", BY_LETTER, "has 1 cells"),
        (f"{HEAD}\n{ROWS}", 'range = "A1"', "no range of cells"),
        (f"{HEAD}\n{ROWS}", 'range = "F1:G9"', "no row of known headings"),
        (f"{HEAD}\n{ROWS}", "ignore_rows = [0]", "is no row"),
        (f"{HEAD}\n{ROWS}", 'columns = { reading = "reading [kPa]" }', "keep one unit"),
        (f"{HEAD}\n{ROWS}", 'series = { M1 = "up" }', "no column for the series M1"),
        (f"{HEAD}\n{ROWS}", 'series = { M1 = "sideways" }', '"up" or "down"'),
    ],
)
def test_what_the_job_says_must_fit_the_file(tmp_path, text, options, words):
    assert words in refusal(sheet_job(tmp_path, GAUGE, text, options=options))


def test_labels_give_the_direction_of_the_rows_below_them(tmp_path):
    text = f"{HEAD}\nRising\n0,0\n5,5.02\n10,10\nFalling\n0,0\n5,5.07\n10,10"
    series = sheet_job(tmp_path, GAUGE, text).run()["s"].tables["series"]
    assert (series["rising"][1], series["falling"][1]) == approx((2000, 7000))


@pytest.mark.parametrize(
    ("heading", "never"),
    [
        ("temperature [degC]", 'mean "air.temperature"'),
        ("piston temperature [degC]", "mean"),
        ("reference [bar]", "mean"),
        ("pressure [bar]", "mean"),
        ("heat [degC]", "mean"),
    ],
)
def test_no_suggestion_changes_a_columns_meaning(tmp_path, heading, never):
    message = refusal(sheet_job(tmp_path, GAUGE, f"{HEAD},{heading}\n0,0,20"))
    assert never not in message
    assert message.count(",") < 12


CELLS = st.sampled_from(
    ["", 0, 7, 12.5, "b", "b c", "x", "250 g", "Avg", "see note", "7,5", "-", ERROR]
)


@st.composite
def bench_sheets(draw):
    """A stage, its options, a sheet's rows, and the cells that are only labels."""
    count = draw(st.integers(2, 4))
    pressures = [5 * n for n in range(count)]
    readings = [p + 0.01 * (n + 1) for n, p in enumerate(pressures)]
    loads, trims = ["a", "a b", "c", "a c"][:count], [300, "", 20, 5][:count]
    reference, lower = {"reference.reading [bar]": pressures}, [r + 0.03 for r in readings]
    stage, options, columns = draw(
        st.sampled_from(
            [
                (BALANCE, "", {"load": loads, "trim [g]": trims}),
                (BALANCE, "", {"load": loads, "temperature [degC]": [20.5] * count}),
                (BALANCE, "", {"mass [kg]": [1.5 + n for n in range(count)]}),
                (
                    BALANCE,
                    "",
                    {"a": ["x"] * count, "c": ["", "x", "", "x"][:count], "trim [g]": trims},
                ),
                (GAUGE, "", reference | {"reading [bar]": readings}),
                (
                    GAUGE,
                    'series = { M1 = "up", M2 = "down" }',
                    reference | {"M1 [bar]": readings, "M2 [bar]": lower},
                ),
            ]
        )
    )
    extras = draw(st.sets(st.sampled_from(["title", "footer", "numbers", "remarks", "margin"])))
    columns = ({"No": range(1, count + 1)} if "numbers" in extras else {}) | columns
    columns |= {"remarks": ["steady"] * count} if "remarks" in extras else {}
    above = [["Bench 3"], ["Serial", 12345], []] * ("title" in extras)
    below = [[], ["Operator", "JB"]] * ("footer" in extras)
    rows = [*above, list(columns), *map(list, zip(*columns.values(), strict=True)), *below, []]
    margin = int("margin" in extras)
    rows = [[""] * margin + row + [""] * (len(columns) + 2 - len(row)) for row in rows]
    table_rows = range(len(above), len(above) + count + 1)
    counted = range(margin + ("numbers" in extras), margin + len(columns))
    return stage, options, rows, table_rows, counted


def outcome(folder, stage, options, rows, kind):
    """The result and the warnings, or None for a refusal."""
    try:
        result = sheet_job(folder, stage, Page(rows), kind=kind, options=options).run()
    except InputError:
        return None
    tables = (result["s"].points, result["s"].readings)
    values = [list(getattr(c.values, "value", c.values)) for table in tables for c in table.columns]
    return values, result.warnings


@seeded(200)
@given(sheet=bench_sheets(), kind=st.sampled_from(FORMATS), cell=CELLS, data=st.data())
def test_a_change_to_any_cell_changes_the_result_or_is_told(
    tmp_path_factory, sheet, kind, cell, data
):
    stage, options, rows, table_rows, counted = sheet
    folder = tmp_path_factory.mktemp("sheet")
    before = outcome(folder, stage, options, rows, kind)
    assert before is not None
    r, c = data.draw(st.integers(0, len(rows) - 1)), data.draw(st.integers(0, len(rows[0]) - 1))
    old, heading = rows[r][c], rows[table_rows[0]][c]
    changed = [list(row) for row in rows]
    changed[r][c] = cell
    after = outcome(folder, stage, options, changed, kind)
    if after != before or cell == old:
        return
    if r in table_rows and c in counted:
        none = ("", 0, "-")
        assert heading in ("trim [g]", "c")
        assert (old in none, cell in none) == (True, True)
    elif r in table_rows and heading == "No":
        assert cell in ("", 0, 7, 12.5, "7,5") or r == table_rows[0]
    elif cell in (0, 7, 12.5, "250 g", "7,5", ERROR):
        address = f"{'ABCDEFGHIJ'[c]}{r + 1}"
        assert any(address in warning for warning in after[1])
    else:  # Words outside the table's columns, or a title or a footer.
        assert r not in table_rows[1:] or cell == ""
