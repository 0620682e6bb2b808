"""A search's findings as text, as JSON and as CSV. Each is written a few at a time."""

import itertools
import json
from collections.abc import Iterable, Iterator, Sequence

from pbcore.presentation import Block, Grid, GridColumn, Heading, Paragraph, amount, significant
from pbcore_network._impact.findings import AFFECTED, CANNOT_TELL, FLIPPED, KINDS, UNREAD, Finding
from pbcore_network._impact.search import Search

SCREEN_ROWS = 200
_FIELDS = (
    *("record", "certificate", "customer", "date", "stage", "result", "value", "shift", "U"),
    *("unit", "ratio", "in_doubt", "was", "would_be", "inputs", "reason"),
)


def json_text(search: Search, remarks: Sequence[str]) -> Iterator[str]:
    changes = [{"input": change.key, "change": change.words} for change in search.changes.items]
    head: dict[str, object] = {"changes": changes, "records": search.read, "remarks": remarks}
    head["complete"] = not (search.in_doubt or search.findings.counts[UNREAD])
    yield json.dumps(head).removesuffix("}")
    for kind in KINDS:
        yield f',\n "{kind}": ['
        for index, text in enumerate(search.findings.as_json(kind)):
            yield f"{',' if index else ''}\n  {text}"
        yield "]"
    yield "}\n"


def csv_rows(search: Search, remarks: Sequence[str]) -> Iterator[list[str | float | None]]:
    yield ["finding", *_FIELDS]
    changes = [{"inputs": [change.key], "reason": change.words} for change in search.changes.items]
    kinds: dict[str, Iterable[Finding]] = {
        **{kind: search.findings.of(kind) for kind in (FLIPPED, UNREAD, CANNOT_TELL, AFFECTED)},
        "change": changes,
        "remark": [{"reason": remark} for remark in remarks],
    }
    for kind, findings in kinds.items():
        for finding in findings:
            cells = finding | {
                "inputs": " ".join(finding.get("inputs", ())),
                "in_doubt": "yes" if finding.get("in_doubt") else "",
            }
            yield [kind, *map(cells.get, _FIELDS)]


def screen_blocks(search: Search, remarks: Sequence[str], every: bool) -> Iterator[Block]:
    """Flips, doubts and damage are always listed in full."""
    findings, counts = search.findings, search.findings.counts
    if changes := search.changes.items:
        yield Paragraph("\n".join(f"{change.key} changes by {change.words}" for change in changes))
    yield Paragraph(_summary(search), strong=True)
    yield from map(Paragraph, remarks)
    if counts[FLIPPED]:
        yield Heading("Verdicts that flip")
        yield from _grids(findings.of(FLIPPED))
    if counts[AFFECTED]:
        yield Heading("Results that move")
        yield from _grids(itertools.islice(findings.of(AFFECTED), None if every else SCREEN_ROWS))
    if not every and counts[AFFECTED] > SCREEN_ROWS:
        yield Paragraph(f"These are the {SCREEN_ROWS} largest; --full and --csv list them all.")
    if counts[CANNOT_TELL]:
        yield Heading("Where a record cannot tell")
        yield from (Paragraph(_doubt(finding)) for finding in findings.of(CANNOT_TELL))
        yield Paragraph("Run those jobs again with the new value.")
    if counts[UNREAD]:
        yield Heading("Not read")
        yield from (
            Paragraph(f"{unread['record']}: {unread['reason']}") for unread in findings.of(UNREAD)
        )


def _summary(search: Search) -> str:
    """A count of what moves must not pass for the whole answer where it is not."""
    counts = search.findings.counts
    moving = (
        f"Results that move: {counts[AFFECTED]}, in {search.touched} of them. Verdicts that flip: "
        f"{counts[FLIPPED]}."
    )
    if not (search.in_doubt or counts[UNREAD]):
        return f"Records read: {search.read}. {moving}"
    lacks = [f"Records that cannot tell: {search.in_doubt} of {search.read}."] * bool(
        search.in_doubt
    )
    lacks += [f"Files not read: {counts[UNREAD]}."] * bool(counts[UNREAD])
    known = f" Records read: {search.read}. So far as they tell: {moving}" * bool(counts[AFFECTED])
    return f"The answer is not complete. {' '.join(lacks)} They are listed below.{known}"


def _doubt(finding: Finding) -> str:
    where = [finding["record"], _particulars(finding), f"stage {finding['stage']}"]
    about = [", ".join(filter(None, where)), ", ".join(finding["inputs"]), finding["reason"]]
    return ": ".join(filter(None, about)) + "."


def _particulars(finding: Finding) -> str:
    """Of the customer's name and address, the first line."""
    customer = finding["customer"].partition("\n")[0]
    return ", ".join(filter(None, [finding["certificate"], customer]))


def _grids(findings: Iterator[Finding]) -> Iterator[Grid]:
    while page := list(itertools.islice(findings, SCREEN_ROWS)):
        results = [f"{row['stage']} {row['result']}" for row in page]
        ratios = [significant(row["ratio"]) + "?" * row["in_doubt"] for row in page]
        flips = [f"{row['was']} to {row['would_be']}" if "was" in row else "" for row in page]
        columns = [
            GridColumn("result", "", results, numeric=False),
            GridColumn("shift", "", [amount(row["shift"], row["unit"]) for row in page]),
            GridColumn("shift/U", "", ratios),
            GridColumn("verdict", "", flips, numeric=False),
            GridColumn("record", "", [row["record"] for row in page], numeric=False, detail=True),
            GridColumn("certificate", "", [*map(_particulars, page)], numeric=False, detail=True),
        ]
        in_doubt = any(row["in_doubt"] for row in page)
        note = "? The record cannot tell all about this stage; see below." if in_doubt else ""
        yield Grid("", [column for column in columns if any(column.cells)], note)
