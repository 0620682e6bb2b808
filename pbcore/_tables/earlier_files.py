"""Telling a writer's own earlier output from any other file, and keeping the other.

A CSV file has no room for its author's name, and a list beside it would litter the lab's folders.
So an output is marked in the last digits of its time of change, with a hash of its author and its
content. Whatever edits the file, or loses those digits, makes it a stranger's, which is kept.
"""

import contextlib
import filecmp
import hashlib
import itertools
import os
import time
from pathlib import Path

_TICK = 100
"""Nanoseconds. Windows keeps a file's time no finer."""
_MARKS = 10**6


def mark(path: Path, author: str) -> None:
    """Its time moves back by a tenth of a second at most."""
    ticks = time.time_ns() // _TICK
    ticks -= (ticks - _mark_of(path, author)) % _MARKS
    with contextlib.suppress(OSError):
        os.utime(path, ns=(ticks * _TICK, ticks * _TICK))


def would_be_lost(earlier: Path, draft: Path, author: str) -> bool:
    """Whether a file holds something that neither this author wrote nor the draft repeats."""
    if not earlier.exists() or not (status := earlier.stat()).st_size:
        return False
    is_marked = status.st_mtime_ns // _TICK % _MARKS == _mark_of(earlier, author)
    return not is_marked and not filecmp.cmp(earlier, draft, shallow=False)


def spare_name(path: Path) -> Path:
    """An empty file beside this one. The system says which names are taken, in whatever case."""
    for number in itertools.count(1):
        spare = path.with_name(f"{path.stem[:200]}.kept-{number}{path.suffix}")
        with contextlib.suppress(FileExistsError):
            spare.touch(mode=0o600, exist_ok=False)
            break
    return spare


def _mark_of(path: Path, author: str) -> int:
    with path.open("rb") as stream:
        digest = hashlib.file_digest(stream, lambda: hashlib.sha256(ascii(author).encode()))
    return int.from_bytes(digest.digest()) % _MARKS
