"""An archive is a plain folder, with one folder in it for each certificate. It has no index."""

import os
from collections.abc import Iterable
from pathlib import Path

import attrs

from pbcore.presentation import refusal
from pbcore_archive._keeping.manifest import MANIFEST, DamagedError, Manifest
from pbcore_archive._keeping.names import folded, folder_key, number_key

REMOVED = ".removed.txt"
"""The ending of the note that a lab leaves where it has disposed of a certificate's folder."""


@attrs.frozen
class Issued:
    folder: Path
    manifest: Manifest


@attrs.frozen
class Contents:
    """The certificates in the order of their work, and why each `damaged` folder is not listed."""

    issued: list[Issued]
    damaged: dict[Path, str]

    def amendments(self) -> dict[str, list[str]]:
        """The numbers that replace each certificate, by its `folded` number."""
        found: dict[str, list[str]] = {}
        for manifest in (item.manifest for item in self.issued if item.manifest.replaces):
            found.setdefault(folded(manifest.replaces), []).append(manifest.number)
        return found

    def in_force(self) -> list[Issued]:
        replaced = self.amendments()
        return [item for item in self.issued if folded(item.manifest.number) not in replaced]

    def refuse_if_damaged(self) -> None:
        for folder, reason in self.damaged.items():
            others = f", and {len(self.damaged) - 1} more" if len(self.damaged) > 1 else ""
            raise refusal(
                f"{folder}{others}",
                f"{reason}, so this certificate is left out; restore its folder from a backup",
            )


@attrs.frozen
class Archive:
    """One whose `root` does not exist yet is empty."""

    root: Path

    @classmethod
    def existing(cls, root: Path) -> "Archive":
        if not root.is_dir():
            raise refusal(str(root), "there is no such folder; name the lab's archive")
        if (root / MANIFEST).exists():
            raise refusal(str(root), "this is one certificate; name the folder that holds it")
        return cls(root)

    def folders(self) -> list[Path]:
        return [self.root / name for name in sorted(entry.name for entry in self._subfolders())]

    def used(self) -> dict[str, str]:
        """The name that holds each number, by its `number_key`. A removed one stays used."""
        names = (entry.name for entry in self._entries())
        return {folder_key(name.removesuffix(REMOVED)): name for name in names}

    def find(self, number: str) -> Path | None:
        name = self.used().get(number_key(number))
        return self.root / name if name else None

    def newest(self) -> str:
        """The name of the folder that was written last."""
        times = ((entry.stat().st_mtime_ns, entry.name) for entry in self._subfolders())
        issued = (name for _, name in sorted(times, reverse=True))
        return next((name for name in issued if (self.root / name / MANIFEST).exists()), "")

    def contents(self) -> Contents:
        return contents_of(self.folders())

    def _subfolders(self) -> list[os.DirEntry[str]]:
        """Ours begin with a letter or a digit, unlike unfinished ones and a server's own."""
        return [
            entry
            for entry in self._entries()
            if entry.name[0].isalnum() and entry.name != "lost+found" and entry.is_dir()
        ]

    def _entries(self) -> list[os.DirEntry[str]]:
        try:
            with os.scandir(self.root) as entries:
                return list(entries)
        except FileNotFoundError:
            return []
        except OSError as error:
            raise refusal(
                str(self.root), f"cannot be read: {error.strerror}; name the archive's folder"
            ) from None


def contents_of(folders: Iterable[Path]) -> Contents:
    issued, damaged = [], {}
    for folder in folders:
        try:
            issued.append(Issued(folder, Manifest.read(folder)))
        except DamagedError as error:
            damaged[folder] = str(error)
    issued.sort(key=lambda item: (item.manifest.date, item.manifest.approved_at))
    return Contents(issued, damaged)
