"""`pbcore standards`."""

import argparse
import datetime
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pbcore import Job, Standard
from pbcore.presentation import Block, Paragraph, refusal, show, text_grid

_USUAL_FILE = Path("standards.toml")
_NOTICE = 60
"""In days."""
_NEED_ATTENTION = ("overdue", "due-soon", "not-yet-calibrated")


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help=f"a job, or by default {_USUAL_FILE}"
    )
    parser.add_argument("--on", type=_date, metavar="DATE", help="as of this day, not today")
    parser.add_argument(
        "--within",
        type=_days,
        default=_NOTICE,
        metavar="DAYS",
        help=f"how far to look ahead; {_NOTICE} by default",
    )
    parser.add_argument("--json", action="store_true", help="print only JSON")


def _date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is no date; write it like 2026-03-31') from None


def _days(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f'"{text}" is no count of days; write it like 90')
    return int(text)


def run(options: argparse.Namespace) -> int:
    if options.file is None and not _USUAL_FILE.exists():
        raise refusal(
            str(_USUAL_FILE),
            'is not in this folder; name the file of your standards, or write one: "pbcore init"',
        )
    day = options.on or datetime.date.today()
    standards = Job(options.file or _USUAL_FILE).standards(on=day)
    entries = [_entry(standard, day, options.within) for standard in standards]
    if options.json:
        print(json.dumps({"on": day, "standards": entries}, default=str))
    else:
        show(_blocks(entries, day, options.within))
    return 0


def _entry(standard: Standard, day: datetime.date, notice: int) -> dict[str, Any]:
    papers = standard.papers
    days_left = (papers.due - day).days if papers.due else None
    if papers.calibrated and day < papers.calibrated:
        status = "not-yet-calibrated"
    elif days_left is None:
        status = "no-due-date"
    else:
        status = "overdue" if days_left < 0 else "due-soon" if days_left <= notice else "in-date"
    return {
        "key": standard.key,
        "kind": standard.kind,
        "model": standard.model,
        "description": papers.description,
        "serial": papers.serial,
        "certificate": papers.certificate,
        "calibrated": papers.calibrated,
        "due": papers.due,
        "days_left": days_left,
        "status": status,
        "calibrated_in": standard.calibrated_in,
        "rests_on": list(standard.rests_on),
    }


def _blocks(entries: Sequence[dict[str, Any]], day: datetime.date, notice: int) -> list[Block]:
    if not entries:
        return [Paragraph("This file declares no instrument, weight set or sensor.")]
    fields = ("key", "serial", "certificate", "calibrated", "due")
    papers = [[str(entry[field] or "") for field in fields] for entry in entries]
    supports = [
        (e["key"], e["description"] or e["model"] or e["kind"], _supports(e)) for e in entries
    ]
    return [
        text_grid("Papers", ("standard", *fields[1:]), papers),
        text_grid("What each rests on", ("standard", "is", "rests on"), supports),
        *_falling_due(entries, day, notice),
    ]


def _supports(entry: dict[str, Any]) -> str:
    stage = [f'the stage "{entry["calibrated_in"]}"'] if entry["calibrated_in"] else []
    return ", ".join([*stage, *entry["rests_on"]])


def _falling_due(entries: Sequence[dict[str, Any]], day: datetime.date, notice: int) -> list[Block]:
    urgent = [entry for entry in entries if entry["status"] in _NEED_ATTENTION]
    urgent.sort(key=lambda entry: entry["due"] or datetime.date.max)
    rows = [(entry["key"], str(entry["due"] or ""), _state(entry)) for entry in urgent]
    period = f"within {_count(notice)} of {day}"
    blocks: list[Block] = [
        text_grid(f"Due {period}", ("standard", "due", "state"), rows)
        if rows
        else Paragraph(f"Nothing falls due {period}.")
    ]
    if undated := [entry["key"] for entry in entries if entry["status"] == "no-due-date"]:
        blocks.append(Paragraph(f"No due date is stated for {', '.join(undated)}."))
    return blocks


def _state(entry: dict[str, Any]) -> str:
    if entry["status"] == "not-yet-calibrated":
        return f"not calibrated until {entry['calibrated']}"
    days = entry["days_left"]
    if days < 0:
        return f"overdue by {_count(-days)}"
    return f"in {_count(days)}" if days else "on this day"


def _count(days: int) -> str:
    return "1 day" if days == 1 else f"{days} days"
