"""`pbcore archive list`."""

import argparse
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pbcore.presentation import Block, Grid, GridColumn, Paragraph, show
from pbcore_archive._keeping.archive import Archive, Contents, Issued
from pbcore_archive._keeping.manifest import Manifest
from pbcore_archive._keeping.names import folded

_COLUMNS = ("number", "date", "serial", "customer", "verdict", "due", "replaced_by")


def run(options: argparse.Namespace) -> int:
    contents = Archive.existing(options.folder).contents()
    pool = _latest(contents) if options.due else contents.issued
    chosen = [item for item in pool if _is_wanted(item.manifest, options)]
    undated = sum(not item.manifest.due for item in chosen) if options.due else 0
    if options.due:
        chosen = [item for item in chosen if "" < item.manifest.due <= str(options.due)]
        chosen.sort(key=lambda item: item.manifest.due)
    amendments = contents.amendments()
    entries = [_entry(item, amendments) for item in chosen]
    if options.json:
        print(json.dumps({"certificates": entries}))
    else:
        show(_blocks(entries, len(contents.issued), undated))
    contents.refuse_if_damaged()
    return 0


def is_of(manifest: Manifest, serial: str | None, customer: str | None) -> bool:
    if serial is not None and folded(serial) != folded(manifest.serial):
        return False
    return customer is None or folded(customer) in folded(manifest.customer)


def customer_name(manifest: Manifest) -> str:
    """Without the address."""
    return manifest.customer.partition("\n")[0]


def _is_wanted(manifest: Manifest, options: argparse.Namespace) -> bool:
    first, last = (str(day or manifest.date) for day in (options.first, options.last))
    return first <= manifest.date <= last and is_of(manifest, options.serial, options.customer)


def _latest(contents: Contents) -> list[Issued]:
    """An item that has been calibrated again falls due by its newest certificate."""
    latest = {}
    for item in contents.in_force():
        manifest = item.manifest
        owned = (folded(manifest.serial), folded(customer_name(manifest)))
        latest[owned if manifest.serial else (manifest.number,)] = item
    return list(latest.values())


def _entry(item: Issued, amendments: Mapping[str, Sequence[str]]) -> dict[str, Any]:
    manifest = item.manifest
    return {
        "number": manifest.number,
        "serial": manifest.serial,
        "customer": manifest.customer,
        "date": manifest.date,
        "verdict": manifest.verdict or None,
        "replaced_by": amendments.get(folded(manifest.number), [None])[-1],
        "replaces": manifest.replaces or None,
        "as_found": manifest.as_found or None,
        "instrument": manifest.instrument,
        "issue_date": manifest.issue_date,
        "due": manifest.due or None,
        "approved_by": manifest.approved_by,
        "signed": bool(manifest.signature),
        "folder": item.folder.name,
    }


def _blocks(entries: Sequence[Mapping[str, Any]], total: int, undated: int) -> Iterator[Block]:
    if entries:
        cells = {key: [_cell(entry, key) for entry in entries] for key in _COLUMNS}
        columns = [
            GridColumn(key.replace("_", " "), "", texts, numeric=False, detail=key == "customer")
            for key, texts in cells.items()
            if any(texts)
        ]
        yield Grid("", columns)
    yield Paragraph(f"Certificates listed: {len(entries)} of {total}.")
    if undated:
        yield Paragraph(f"Items whose newest certificate states no due date: {undated}.")


def _cell(entry: Mapping[str, Any], key: str) -> str:
    text: str = (entry[key] or "").partition("\n")[0]
    if key == "verdict" and entry["as_found"] not in (None, entry["verdict"]):
        return f"{text} (as found: {entry['as_found']})"
    return text
