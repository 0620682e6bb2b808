"""The plugins that installed distributions announce, in the group "pbcore" of their entry points.

Their folders are read here, since importlib.metadata would add a tenth to the time of a short job.
"""

import functools
import importlib
import os
import re
import sys
from collections.abc import Iterator
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any, NamedTuple

PLUGINS = "pbcore"
NAMES = "pbcore.names"
"""Here our own plugins list the models, tasks and commands that they have, to load only on need."""
_GROUPS = (PLUGINS, NAMES)


class EntryPoint(NamedTuple):
    """`target` is "module" or "module:object". `distribution` is the name that pip knows."""

    name: str
    target: str
    distribution: str
    version: str

    def load(self) -> Any:
        without_extras = self.target.partition("[")[0]
        module, _, member = (part.strip() for part in without_extras.partition(":"))
        names = member.split(".") if member else []
        return functools.reduce(getattr, names, importlib.import_module(module))


def entry_points() -> dict[str, list[EntryPoint]]:
    """Those of each of our groups."""
    if _all_are_in_folders():
        found = [pair for folder in _metadata_folders() for pair in _announced_in(folder)]
    else:
        found = [(group, entry) for group in _GROUPS for entry in _from_the_library(group)]
    found.sort(key=lambda pair: pair[1].name)
    return {group: [entry for own, entry in found if own == group] for group in _GROUPS}


def _all_are_in_folders() -> bool:
    """Not so with an archive or an egg on the path, or with another finder of distributions."""
    finders = [finder for finder in sys.meta_path if hasattr(finder, "find_distributions")]
    places = map(Path, sys.path)
    return finders == [PathFinder] and not any(p.is_file() or p.suffix == ".egg" for p in places)


def _metadata_folders() -> list[str]:
    """Of a distribution that is installed twice, the first on the path counts."""
    folders: dict[str, str] = {}
    for place in sys.path:
        try:
            names = os.listdir(place or os.curdir)  # noqa: PTH208
        except OSError:
            continue
        for name in names:
            if name.lower().endswith((".dist-info", ".egg-info")) and not _is_leftover(name):
                distribution = name.rpartition(".")[0].partition("-")[0]
                folders.setdefault(
                    distribution.lower().replace(".", "_"), f"{place or os.curdir}/{name}"
                )
    return list(folders.values())


def _announced_in(folder: str) -> Iterator[tuple[str, EntryPoint]]:
    """Each entry point, with its group."""
    group = about = ""
    for line in map(str.strip, _text(folder, "entry_points.txt").splitlines()):
        if line.startswith("["):
            group = line.strip("[]")
        elif group in _GROUPS and line and not line.startswith("#"):
            name, _, target = (part.strip() for part in line.partition("="))
            about = about or _text(folder, "METADATA") or _text(folder, "PKG-INFO")
            distribution, version = _field(about, "Name") or name, _field(about, "Version")
            yield group, EntryPoint(name, target, distribution, version)


def _text(folder: str, name: str) -> str:
    try:
        with open(f"{folder}/{name}", "rb") as file:  # noqa: PTH123 - A Path for each is slow.
            return file.read().decode(errors="replace")
    except OSError:
        return ""


def _field(about: str, name: str) -> str:
    found = re.search(f"^{name}:(.*)", about, re.MULTILINE)
    return found[1].strip() if found else ""


def _from_the_library(wanted: str) -> Iterator[EntryPoint]:
    from importlib import metadata

    for entry in metadata.entry_points(group=wanted):
        folder = getattr(entry.dist, "_path", None)  # There is no public way to its name.
        if entry.dist is None:
            yield EntryPoint(entry.name, entry.value, entry.name, "")
        elif folder is None or not _is_leftover(folder.name):
            yield EntryPoint(entry.name, entry.value, entry.dist.name, entry.dist.version)


def _is_leftover(folder: str) -> bool:
    """An interrupted pip leaves "~bcore_gas-0.9.dist-info", which still claims the plugin."""
    return folder.startswith("~")
