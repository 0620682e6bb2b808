"""Running the published examples, and setting each printed figure beside ours."""

from collections.abc import Iterable
from decimal import Decimal

import attrs

from pbcore._api.full_registry import Registry
from pbcore._api.job import Job
from pbcore._kernel.stages.result_tables import Column, Table
from pbcore._kernel.stages.results import Result, StageResult
from pbcore._kernel.units.numerals import parse_measure, split_numeral
from pbcore._outputs.layout.figures import in_unit, matched, significant, unit_label
from pbcore._plugins.contributions import Example, Printed

HOLDS, MISPRINT, MISS = "holds", "misprint", "MISS"


@attrs.frozen
class FigureVerdict:
    where: str
    printed: str
    ours: str
    tolerance: str
    unit: str
    verdict: str
    reason: str


def judge(figure: Printed, result: Result) -> FigureVerdict:
    """A misprint is judged against its correction."""
    expected = figure.corrected or figure.printed
    number, unit = parse_measure(expected)
    numeral = split_numeral(expected)[0]
    tolerance = 0.5 * 10.0 ** (
        int(Decimal(numeral.digits.replace(" ", "")).as_tuple().exponent)
        + int(numeral.exponent or 0)
    )
    if figure.within:
        size, within = parse_measure(figure.within)
        tolerance = size * within.factor / unit.factor
    ours = in_unit(float(figure.ours(result)), unit)
    holds = abs(ours - number) <= tolerance * (1 + 1e-9)
    printed = split_numeral(figure.printed)[0]
    power = f"e{printed.exponent}" if printed.exponent else ""
    scale = 10.0 ** int(printed.exponent or 0)
    return FigureVerdict(
        figure.where,
        printed.sign + printed.digits + power,
        matched(ours / scale, tolerance / scale * (1 if figure.within else 10)) + power,
        significant(tolerance / scale, 6) + power,
        unit_label(unit),
        MISS if not holds else MISPRINT if figure.corrected else HOLDS,
        " ".join(
            filter(None, [figure.corrected and f"It should be {figure.corrected}.", figure.reason])
        ),
    )


def verify(examples: Iterable[Example], registry: Registry) -> tuple[Result, bool]:
    """The comparison as a result that any report format can write, and whether all of it holds."""
    stages, verdicts = {}, []
    files: dict[str, str] = {}
    for example in (example for example in examples if example.figures):
        try:
            result = Job(example.job, registry=registry).run()
            of_example = [judge(figure, result) for figure in example.figures]
            files |= result.files
        except Exception as error:  # One plugin's fault must not hide the others' verdicts.
            of_example = [
                FigureVerdict("the example", "", "", "", "", MISS, f"It does not run: {error}")
            ]
        stages[example.name] = _stage(example, of_example)
        verdicts += [verdict.verdict for verdict in of_example]
    holds = bool(verdicts) and MISS not in verdicts and not registry.faults
    summary = (
        f"{len(verdicts) - verdicts.count(MISS)} of {len(verdicts)} figures hold, "
        f"{verdicts.count(MISPRINT)} of them "
        f"once a misprint is corrected. The installation {'passes' if holds else 'FAILS'}."
    )
    notes = [summary, *([] if verdicts else ["No installed plugin has a published example."])]
    stages["verdict"] = StageResult(name="FigureVerdict", notes=notes)
    title = "Verification of pbcore against published examples"
    return Result(
        title=title,
        stages=stages,
        warnings=registry.faults,
        versions=registry.versions,
        files=files,
    ), holds


def _stage(example: Example, verdicts: list[FigureVerdict]) -> StageResult:
    reasons = list(dict.fromkeys(verdict.reason for verdict in verdicts if verdict.reason))
    columns = [Column("figure", [verdict.where for verdict in verdicts])]
    columns += [
        Column(name, [getattr(v, name) for v in verdicts])
        for name in ("printed", "ours", "tolerance", "unit")
    ]
    columns.append(
        Column(
            "verdict",
            [
                v.verdict + (f" ({reasons.index(v.reason) + 1})" if v.reason else "")
                for v in verdicts
            ],
        )
    )
    tables = {"figures": Table("", columns)}
    if reasons:
        tables["reasons"] = Table(
            "", [Column("note", list(range(1, len(reasons) + 1))), Column("reason", reasons)]
        )
    return StageResult(
        name=example.name, notes=[f"{example.publication}: {example.summary}"], tables=tables
    )
