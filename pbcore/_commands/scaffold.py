"""`pbcore new-plugin`."""

import argparse
import re
from pathlib import Path
from string import Template

from pbcore._api.full_registry import Registry
from pbcore._kernel.mistakes import UnfitError, quoted

_TEMPLATES = Path(__file__).parent / "skeleton"


def new_plugin(options: argparse.Namespace) -> int:
    name = options.name.casefold().replace("_", "-").removeprefix("pbcore-")
    if not re.fullmatch(r"[a-z][a-z0-9]{0,30}(-[a-z0-9]{1,30}){0,5}", name):
        raise UnfitError(
            f"{quoted(options.name)} will not do as a name; use letters, digits and hyphens, as "
            'in "oil-column"'
        )
    registry, folder, module = (
        Registry(),
        Path(f"pbcore-{name}"),
        "pbcore_" + name.replace("-", "_"),
    )
    if folder.name in registry.versions or name in [
        item.name for kind in ("instruments", "examples") for item in registry.all(kind)
    ]:
        raise UnfitError(f'an installed plugin uses the name "{name}" already; choose another')
    if folder.exists():
        raise UnfitError(f'"{folder}" exists already and is kept; move it, or choose another name')
    words = {"name": name, "module": module, "model": name.title().replace("-", "") + "Model"}
    targets = {
        "pyproject.toml": folder / "pyproject.toml",
        "README.md": folder / "README.md",
        "plugin.py": folder / module / "__init__.py",
        "example.toml": folder / module / "examples" / f"{name}.toml",
        "test.py": folder / "tests" / f"test_{module}.py",
    }
    for template, target in targets.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        text = (_TEMPLATES / f"{template}.template").read_text(encoding="utf-8")
        target.write_text(Template(text).substitute(words), encoding="utf-8")
    print(
        f"Wrote {folder}. The model is in {targets['plugin.py']}. Next:\n"
        f'  pip install -e "./{folder}[test]"\n  pbcore example {name} --run\n  pytest {folder}'
    )
    return 0
