"""Every output takes a `Budget` that pbcore did not work out. The figures are a 3-4-5 triangle."""

import csv
import dataclasses
import io
import json
import math
import re

import attrs
import openpyxl
import pypdf
import pytest
from helpers import approx, job, pressure, run_example, write_example

import pbcore
from pbcore import BudgetRow, presentation
from pbcore.plugin import Column

ROWS = (
    BudgetRow("mass", "m", 4.0, 0.64, 2.0, "kg", 8e-5, "normal", "B", 5e4),
    BudgetRow("scatter", "s", 3.0, 0.36, 0.0, "Pa", 3.0, "normal", "A", 1.0),
)


@dataclasses.dataclass
class Foreign:
    value: float = 100_000.0
    unit: str = "Pa"
    u: float = 5.0
    dof: float = math.inf
    k: float = 3.0
    U: float = 15.0
    budget: tuple = ROWS


IN_KILOPASCALS = Foreign(
    value=100.0,
    unit="kPa",
    u=0.005,
    U=0.015,
    budget=tuple(
        attrs.evolve(row, contribution=row.contribution / 1e3, sensitivity=row.sensitivity / 1e3)
        for row in ROWS
    ),
)


def stage_json(result):
    (stage,) = json.loads(pbcore.to_json(result))["stages"].values()
    return stage


def result_of(**facts):
    return pbcore.Result(title="", stages={"s": pbcore.StageResult(name="s", **facts)})


def text_of(file):
    if file.suffix == ".pdf":
        return " ".join(page.extract_text() for page in pypdf.PdfReader(file).pages)
    if file.suffix == ".xlsx":
        book = openpyxl.load_workbook(io.BytesIO(file.read_bytes()))
        return " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    return file.read_text(encoding="utf-8")


@pytest.mark.parametrize("budget", [Foreign(), IN_KILOPASCALS])
def test_the_json_has_its_figures_and_rows_in_si_units(budget):
    assert isinstance(budget, pbcore.Budget)
    found = stage_json(budget)["results"]["value"]
    figures = [found[name] for name in ("value", "u", "k", "U", "u_a", "u_b")]
    assert figures == approx([1e5, 5, 3, 15, 3, 4], rel=1e-12)
    assert found["coverage"] == approx(0.9973, abs=5e-5)
    assert [row["input"] for row in found["budget"]] == ["mass", "scatter"]
    assert [row["sensitivity"] for row in found["budget"]] == approx([5e4, 1], rel=1e-12)


def test_the_csv_has_its_figures(tmp_path):
    pbcore.write_csv(Foreign(), tmp_path / "budget.csv")
    (row,) = csv.DictReader(text_of(tmp_path / "budget.csv").splitlines())
    assert [float(row[f"value{name} [Pa]"]) for name in ("", ".u", ".U")] == [1e5, 5, 15]


@pytest.mark.parametrize("ending", ["txt", "html", "pdf", "xlsx"])
def test_a_report_has_its_rows(ending, tmp_path):
    pbcore.write_report(Foreign(), file := tmp_path / f"budget.{ending}")
    words = re.findall(r"\w+", text_of(file).lower())
    assert {"mass", "scatter", "kg", "100000", "15"} <= set(words)


@pytest.mark.parametrize("budget", [Foreign(), IN_KILOPASCALS])
def test_its_rows_are_shown_in_any_unit(budget):
    unit = presentation.display_unit("Pa", "hPa")
    mass, _ = presentation.shown_budget(budget, unit, fold=True)
    assert (mass.value, mass.unit) == (2.0, "kg")
    assert (mass.contribution, mass.sensitivity) == approx((0.04, 500), rel=1e-12)


def test_a_stage_prints_it_among_its_results_or_its_points():
    points = pbcore.Table("", [Column("pressure", pbcore.Estimates.of([Foreign()] * 2), "Pa")])
    for result in (result_of(results={"p": Foreign()}), result_of(points=points)):
        (grid,) = presentation.budget_blocks(result["s"], fold=False, every=True)
        assert list(grid.columns[-1].cells) == ["64.0", "36.0"]
        assert re.search(r"100000\W+15\b", str(result))


def test_what_it_does_not_tell_is_not_made_up(tmp_path):
    ours = pressure(run_example(tmp_path, "chain"))
    correlated = Foreign(u=7.0, U=21.0, budget=(*ROWS, BudgetRow("covariance", "c", 24**0.5, 0.49)))
    result = result_of(results={"a": Foreign(), "ours": ours, "b": correlated})
    found = stage_json(result)
    assert [pair["r"] for pair in found["correlations"]] == [None] * 3
    assert [found["results"]["b"][name] for name in ("u", "u_a", "u_b")] == [7, None, None]
    assert not re.search(r"\br\(|u\(b\)|nan", str(result))


def test_in_arithmetic_it_keeps_its_uncertainty():
    estimate = result_of(results={"p": IN_KILOPASCALS})["s"].results["p"]
    assert (estimate + estimate).u == approx(10, rel=1e-12)


def test_an_estimate_on_its_own_keeps_its_doubts(tmp_path):
    work = job(write_example(tmp_path, "chain")).set("instruments.primary.range.high", "1 kPa")
    found = json.loads(pbcore.to_json(pressure(work.run())))
    assert "outside-calibrated-range" in [finding["code"] for finding in found["findings"]]
    assert found["warnings"]
