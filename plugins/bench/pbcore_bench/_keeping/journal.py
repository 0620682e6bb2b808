"""The journal of a job: what was entered, corrected or left out, when, and why.

It is a file of JSON lines that only grows. A change is announced in it before it is made, and
confirmed afterwards. After a kill between the two, the changed file's hash tells which it was.
"""

import contextlib
import datetime
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from pbcore_bench._keeping import disk
from pbcore_bench._keeping.refusals import RefusedError


def _now() -> str:
    return datetime.datetime.now().astimezone().isoformat(timespec="seconds")


@attrs.frozen(kw_only=True)
class Event:
    """`typed` is what the operator typed, and `was` what it replaced, both by key.

    `point` names the plan's point that a new row was taken at.
    """

    id: str
    action: str
    stage: str
    time: str = attrs.Factory(_now)
    row: int = 0
    typed: Mapping[str, str] = attrs.Factory(dict)
    was: Mapping[str, str] = attrs.Factory(dict)
    reason: str = ""
    point: str = ""
    file: str = ""
    before: str = ""


class Journal:
    def __init__(self, job: Path) -> None:
        self.path = job.with_name(f"{job.stem}.journal.jsonl")

    def events(self) -> list[Event]:
        """The changes that were made, the oldest first."""
        made, doubtful = self._read()
        return [*made, doubtful] if doubtful and self._was_made(doubtful) else made

    def commit(self, event: Event, change: disk.FileChange) -> None:
        if doubtful := self._read()[1]:
            self._append({"done" if self._was_made(doubtful) else "void": doubtful.id})
        name = Path(os.path.relpath(change.path, self.path.parent)).as_posix()
        event = attrs.evolve(event, file=name, before=disk.digest(change.old))
        self._append(attrs.asdict(event, filter=lambda _, value: bool(value)))
        try:
            disk.write(change)
        except (OSError, RefusedError):
            self._append({"void": event.id})
            raise
        with contextlib.suppress(OSError):  # The change stands, and its hash will show that.
            self._append({"done": event.id})

    def _was_made(self, event: Event) -> bool:
        return disk.digest(disk.content_of(self.path.parent / event.file)) != event.before

    def _read(self) -> tuple[list[Event], Event | None]:
        """The confirmed events, and a last one that was only announced."""
        made: list[Event] = []
        announced = None
        for line in (disk.content_of(self.path) or b"").splitlines():
            with contextlib.suppress(ValueError, TypeError):  # A kill may cut a line short.
                fields = json.loads(line)
                if "action" in fields:
                    announced = Event(**fields)
                elif announced:
                    made += [announced] if "done" in fields else []
                    announced = None
        return made, announced

    def _append(self, fields: Mapping[str, Any]) -> None:
        line = json.dumps(fields, ensure_ascii=False).encode(errors="replace") + b"\n"
        is_cut_short = not (disk.content_of(self.path) or b"\n").endswith(b"\n")
        with self.path.open("ab") as stream:
            stream.write(b"\n" * is_cut_short + line)
            stream.flush()
            os.fsync(stream.fileno())
