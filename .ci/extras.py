"""Build hooks for the `all` extra, which installs the plugins that lie beside the core.

The extra holds paths of the building machine, so wheels made for other machines go without it,
and an sdist leaves it to be worked out where it is installed.
"""

import hashlib
import os
import re
import shutil
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

_LIBRARIES = {"pandas": ["pandas>=2.1"], "fast": ["orjson>=3.10"]}
_PIPS_SCRATCH = re.compile("pip-(install|req-build|wheel|download)-")


class Extras(MetadataHookInterface):
    def update(self, metadata: dict[str, object]) -> None:
        if os.environ.get("PBCORE_PORTABLE"):
            metadata["optional-dependencies"] = _LIBRARIES
            return
        plugins = _lasting(Path(self.root, "plugins"))
        folders = [file.parent for file in sorted(plugins.glob("*/pyproject.toml"))]
        metadata["optional-dependencies"] = {
            "all": [f"pbcore-{folder.name} @ {folder.as_uri()}" for folder in folders],
            **_LIBRARIES,
        }


class SdistWithoutPaths(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, object]) -> None:
        self.metadata.core.optional_dependencies.clear()
        self.metadata.core.dynamic.append("optional-dependencies")


def _lasting(plugins: Path) -> Path:
    """pip deletes what it cloned or unpacked, but caches the wheel that points there.

    So the plugins are copied into that cache, under the hash of their content.
    """
    if not any(map(_PIPS_SCRATCH.match, plugins.parts)):
        return plugins
    digest = hashlib.sha256()
    for file in sorted(filter(Path.is_file, plugins.rglob("*"))):
        digest.update(file.relative_to(plugins).as_posix().encode() + file.read_bytes())
    try:
        copy = _pips_cache() / "pbcore-plugins" / digest.hexdigest()[:16]
        shutil.copytree(plugins, copy, dirs_exist_ok=True)
    except (OSError, RuntimeError):  # Then pip cannot cache the wheel either.
        return plugins
    return copy


def _pips_cache() -> Path:
    if (chosen := Path(os.environ.get("PIP_CACHE_DIR", ""))).is_absolute():
        return chosen
    if os.name == "nt":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home(), "pip", "Cache")
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "pip")
