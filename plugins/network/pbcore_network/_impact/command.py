"""The arguments of `pbcore impact`, and its exit status."""

import argparse
import contextlib
import re
import sys
from pathlib import Path

from pbcore.plugin import Command
from pbcore.presentation import refusal, show, write_rows


def _arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input", metavar="INPUT", help="its name in a budget, or the old file of standards (.toml)"
    )
    parser.add_argument(
        "change", metavar="CHANGE", help='new minus old, as "-12 ppm", or the new file of standards'
    )
    parser.add_argument(
        "records",
        nargs="+",
        metavar="RECORD",
        help="a record, a certificate that carries one, or a folder",
    )
    parser.add_argument("--json", action="store_true", help="print only JSON")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="write every finding")
    parser.add_argument("--full", action="store_true", help="print every result that moves")


def _run(options: argparse.Namespace) -> int:
    from pbcore_network._impact import changes, findings, listing, search

    if options.csv and options.csv.suffix.lower() != ".csv":
        raise refusal(str(options.csv), "this could replace a record; end the name with .csv")
    change, places = _with_its_unit(options.change, options.records)
    if options.input.lower().endswith(".toml"):
        changed = changes.changes_between(Path(options.input), Path(change))
    else:
        changed = changes.typed_change(options.input, change)
    with contextlib.closing(findings.Impacts()) as found:
        done = search.Search(changed, found)
        done.through(map(Path, places))
        remarks = list(done.remarks())
        if options.json:
            sys.stdout.writelines(listing.json_text(done, remarks))
        else:
            for index, block in enumerate(listing.screen_blocks(done, remarks, options.full)):
                sys.stdout.write("\n" if index else "")
                show([block])
        if options.csv:
            write_rows(options.csv, listing.csv_rows(done, remarks))
        if unread := found.counts[findings.UNREAD]:
            first = next(found.of(findings.UNREAD))["record"]
            others = f" and {unread - 1} more" if unread > 1 else ""
            raise refusal(first + others, "not read, so the list may lack some work; it says why")
    return 0


def _with_its_unit(change: str, places: list[str]) -> tuple[str, list[str]]:
    """Without quotes, the shell takes 12 ppm apart."""
    is_bare = re.fullmatch(r"[\d.eE+-]+", change)
    if is_bare and len(places) > 1 and not Path(places[0]).exists():
        return f"{change} {places[0]}", places[1:]
    return change, places


IMPACT = Command(
    "impact", "list the recorded results and verdicts that a changed input moves", _arguments, _run
)
