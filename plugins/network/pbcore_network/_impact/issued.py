"""The folders that `pbcore issue` writes. Of each, only the record is searched."""

import contextlib
import json
import unicodedata
from pathlib import Path

RECORD = "record.json"
UNFINISHED = (".unfinished-", ".ready-")
"""The beginnings of the names of folders that were never issued."""
_MARKS = ("manifest.json", "figures.json", "SHA256SUMS")


def is_issued(folder: Path) -> bool:
    """It still shows if one of its files is lost."""
    return sum((folder / name).is_file() for name in _MARKS) >= 2


def replaced_in(archive: Path) -> set[Path]:
    """The folders of the certificates that an amendment beside them replaces."""
    numbers = {_folded(path, "replaces") for path in archive.glob(f"[!.]*/{_MARKS[0]}")} - {""}
    manifests = archive.glob(f"[!.]*/{_MARKS[0]}") if numbers else ()
    return {path.parent for path in manifests if _folded(path, "number") in numbers}


def _folded(manifest: Path, key: str) -> str:
    """A damaged manifest replaces nothing, so nothing is passed over because of it."""
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        text = json.loads(manifest.read_bytes())[key]
        return " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    return ""
