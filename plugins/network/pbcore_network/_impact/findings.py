"""What a search finds, kept on disk so that the memory does not grow with the archive."""

import json
import sqlite3
from collections.abc import Iterator
from typing import Any

AFFECTED, FLIPPED, CANNOT_TELL, UNREAD = KINDS = ("affected", "flipped", "cannot_tell", "unread")

Finding = dict[str, Any]


class Impacts:
    """Each of the `KINDS` comes back with the largest shift/U first, and else by record."""

    def __init__(self) -> None:
        self._store = sqlite3.connect("")  # With no name, it is a temporary file.
        self._store.execute("CREATE TABLE findings (kind, size, record, finding)")
        self._store.execute("CREATE TABLE files (path PRIMARY KEY)")
        self.counts = dict.fromkeys(KINDS, 0)

    def close(self) -> None:
        self._store.close()

    def is_new(self, path: str) -> bool:
        """Whether this file, folder or stage is met for the first time."""
        added = self._store.execute("INSERT OR IGNORE INTO files VALUES (?)", [ascii(path)])
        return bool(added.rowcount)

    def add(self, kind: str, finding: Finding) -> None:
        row = kind, abs(finding.get("ratio", 0.0)), ascii(finding["record"]), json.dumps(finding)
        self._store.execute("INSERT INTO findings VALUES (?, ?, ?, ?)", row)
        self.counts[kind] += 1

    def as_json(self, kind: str) -> Iterator[str]:
        query = "SELECT finding FROM findings WHERE kind = ? ORDER BY size DESC, record, rowid"
        return (text for (text,) in self._store.execute(query, [kind]))

    def of(self, kind: str) -> Iterator[Finding]:
        return map(json.loads, self.as_json(kind))
