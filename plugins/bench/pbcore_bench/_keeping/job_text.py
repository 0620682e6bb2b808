"""A job file with some keys changed. Its comments and its layout stay."""

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from pbcore_bench._keeping.disk import FileChange, Text
from pbcore_bench._keeping.refusals import RefusedError


class JobText:
    def __init__(self, path: Path) -> None:
        self._path, self._content = path, path.read_bytes()
        self._file = Text.of(self._content)

    def get(self, *table: str) -> dict[str, Any]:
        """The keys of a table, such as ("stages", "use")."""
        return _within(self._parsed(self._file.text).unwrap(), table)

    def changed(self, table: tuple[str, ...], keys: Mapping[str, Any]) -> FileChange:
        """None removes a key."""
        document = self._parsed(self._file.text)
        expected = copy.deepcopy(document.unwrap())
        for key, value in keys.items():
            for tree, item in ((expected, value), (document, _inline(value))):
                entries = _within(tree, table)
                if value is None or isinstance(entries.get(key), Mapping):
                    entries.pop(key, None)
                if value is not None:
                    entries[key] = item
        text = tomlkit.dumps(document)
        if self._parsed(text).unwrap() != expected:
            raise self._refusal()
        if self._file.line_end == "\r\n":
            text = text.replace("\r\n", "\n").replace("\n", "\r\n")
        return FileChange(self._path, self._content, self._file.holding(text))

    def _parsed(self, text: str) -> tomlkit.TOMLDocument:
        try:
            return tomlkit.parse(text)
        except TOMLKitError:
            raise self._refusal() from None

    def _refusal(self) -> RefusedError:
        return RefusedError(
            f"Not saved: the page cannot change {self._path.name} as it is written. Make this "
            "change in an editor."
        )


def _within(tree: Any, table: tuple[str, ...]) -> dict[str, Any]:
    for name in table:
        if name not in tree:
            tree[name] = {}
        tree = tree[name]
    found: dict[str, Any] = tree
    return found


def _inline(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    table = tomlkit.inline_table()
    table.update({key: _inline(item) for key, item in value.items()})
    return table
