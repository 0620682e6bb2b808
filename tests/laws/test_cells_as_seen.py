"""The law: a cell is read as its owner sees it, however it is marked, hidden or formatted."""

import attrs
import pytest
from helpers import approx, seeded
from hypothesis import given
from hypothesis import strategies as st
from sheets import BALANCE, FORMATS, GAUGE, PER_KG, WORKBOOKS, lab_job, save
from workbook_writers import Formatted, Page, Rich, Struck

MILLI = {"g": "mg", "bar": "mbar", "kg": "g"}


@attrs.frozen
class Use:
    """A table whose second column holds the numbers, in `unit`."""

    headings: tuple
    firsts: tuple
    unit: str

    def rows(self, numbers):
        rest = [0.001] * (len(self.headings) - 2)
        return [
            list(self.headings),
            *([a, b, *rest] for a, b in zip(self.firsts, numbers, strict=True)),
        ]


class Trims(Use):
    def run(self, folder, table):
        stage = lab_job(folder, f"{BALANCE}points = {table}").run()["s"]
        return stage, (stage.points["pressure"].value / PER_KG - 1) * 1000


class Readings(Use):
    def run(self, folder, table):
        stage = lab_job(folder, f"{GAUGE}points = {table}").run()["s"]
        return stage, stage.readings["reading"] / 1e5


class Weights(Use):
    def run(self, folder, table):
        points = 'points = [{ load = "a" }, { load = "b" }, { load = "c" }]'
        stage = lab_job(folder, BALANCE + points, f"pieces = {table}").run()["s"]
        return stage, stage.points["pressure"].value / PER_KG


class Corrections(Use):
    def run(self, folder, table):
        points = ", ".join(f'{{ reading = "{at} bar" }}' for at in self.firsts)
        text = (
            f'task = "pressure"\ninstrument = "corrected"\npoints = [{points}]\n'
            f'[instruments.corrected]\nmodel = "reference-gauge"\nmode = "gauge"\n'
            f"corrections = {table}"
        )
        stage = lab_job(folder, text).run()["s"]
        return stage, stage.points["pressure"].value / 1e5 - self.firsts


USES = (
    Trims(("load", "trim [g]"), ("a", "a", "a"), "g"),
    Readings(("reference.reading [bar]", "reading [bar]"), (1, 2, 3), "bar"),
    Weights(("piece", "mass [kg]"), ("a", "b", "c"), "kg"),
    Corrections(("reading [bar]", "correction [bar]", "u [bar]"), (1000, 2000, 3000), "bar"),
)
NUMBERS = st.tuples(*(st.sampled_from([n - 0.02, n + 0.0125, n + 0.05]) for n in (1, 2, 3)))


def outcome(folder, use, page, kind, options=""):
    """The numbers that were read, and the rows of the table that each finding names."""
    save(folder / f"t.{kind}", page)
    stage, numbers = use.run(folder, f'{{ file = "t.{kind}"{options} }}')
    about_cells = [each for each in stage.findings if "keep_rows" in each.text]
    assert all(each.doubt for each in about_cells)
    return list(numbers), [each.place.rows for each in about_cells]


def marked(rows, row, mark):
    """The page with that mark on the number of this row."""
    if mark in ("hidden_rows", "flat_rows"):
        return Page(rows, **{mark: (row,)})
    number = rows[row][1]
    rows[row][1] = {
        "struck": Struck(number),
        "corrected": Rich((("7", "struck"), (f"{number:.4f}", ""))),
        "raised": Rich(((f"{number:.4f}", ""), ("1", "raised"))),
    }.get(mark, f"{number:.4f}{mark}")
    return Page(rows)


@pytest.mark.parametrize("kind", FORMATS)
@seeded(20)
@given(use=st.sampled_from(USES), numbers=NUMBERS, row=st.integers(1, 3), data=st.data())
def test_a_mark_leaves_the_number_and_is_a_doubt_on_its_row(
    tmp_path_factory, kind, use, numbers, row, data
):
    of_workbooks = ["hidden_rows", "flat_rows", "struck", "corrected", "raised"]
    mark = data.draw(st.sampled_from([*of_workbooks * (kind in WORKBOOKS), "①", "²", "³⁾"]))
    folder, page = tmp_path_factory.mktemp("sheet"), marked(use.rows(numbers), row, mark)
    assert outcome(folder, use, page, kind) == (approx(numbers), [(row + 1,)])
    assert outcome(folder, use, page, kind, f", keep_rows = [{row + 1}]") == (approx(numbers), [])


@pytest.mark.parametrize("kind", WORKBOOKS)
@pytest.mark.parametrize("use", USES, ids=lambda use: type(use).__name__)
def test_a_hidden_column_is_a_doubt_on_every_row(tmp_path, kind, use):
    page = Page(use.rows([1.01, 2.01, 3.01]), hidden_columns=(1,))
    assert outcome(tmp_path, use, page, kind) == (approx([1.01, 2.01, 3.01]), [(2, 3, 4)])


@pytest.mark.parametrize("kind", FORMATS)
@seeded(20)
@given(use=st.sampled_from(USES), numbers=NUMBERS, data=st.data())
def test_a_format_that_shows_the_same_quantity_changes_nothing(
    tmp_path_factory, kind, use, numbers, data
):
    def formatted(number):
        unit = data.draw(st.sampled_from(["", use.unit, MILLI[use.unit]]))
        scale = data.draw(st.sampled_from([1, 1000]))
        shape = data.draw(st.sampled_from(["plain", "signed", "conditional", "scientific"]))
        shown = round(number * 1000, 6) if unit == MILLI[use.unit] else number
        return Formatted(shown * scale, unit, scale, shape)

    page = Page(use.rows(map(formatted, numbers)))
    assert outcome(tmp_path_factory.mktemp("sheet"), use, page, kind) == (approx(numbers), [])
