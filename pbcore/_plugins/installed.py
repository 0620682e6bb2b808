"""Installed plugins that are not loaded yet, so that a short job pays only for those it names."""

import contextlib
from importlib import metadata

import attrs

PLUGINS = "pbcore"
NAMES = "pbcore.names"
"""Here our own plugins list the models, tasks and commands that they have, to load only on need."""


@attrs.frozen
class Installed:
    """`distribution` is the name that pip knows, and `names` are those that it lists."""

    entry: metadata.EntryPoint
    distribution: str
    version: str
    names: frozenset[str]


def installed_plugins() -> list[Installed]:
    """Asking for each distribution by its name passes over what an interrupted pip left."""
    claimants = {entry.dist.name for entry in metadata.entry_points(group=PLUGINS) if entry.dist}
    found = []
    for name in claimants:
        with contextlib.suppress(metadata.PackageNotFoundError):
            distribution = metadata.distribution(name)
            entries, version = distribution.entry_points, distribution.version
            names = frozenset(entries.select(group=NAMES).names)
            found += [
                Installed(entry, name, version, names) for entry in entries.select(group=PLUGINS)
            ]
    return sorted(found, key=lambda plugin: (plugin.entry.name, plugin.distribution))
