"""The archive in which Excel keeps a workbook."""

import contextlib
import posixpath
import zipfile
from xml.parsers.expat import ExpatError

from pbcore._tables.books.markup import elements


class Package:
    """The parts of an xlsx or xlsb file."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self._names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        usual = [name for name in ("xl/workbook.xml", "xl/workbook.bin") if name in self._names]
        self.workbook = self._names[
            usual[0] if usual else self._related("")["officeDocument"].lower()
        ]
        self._parts = self._related(self.workbook.replace("\\", "/"))

    def part(self, relation: str) -> str | None:
        """The member for a relation's id, or for its type, such as "styles"."""
        usual = f"xl/{relation}{posixpath.splitext(self.workbook)[1]}"
        return self._names.get(self._parts.get(relation, usual).lower())

    def sheet(self, relation: str) -> str:
        if (part := self.part(relation)) is None:
            raise ValueError("a sheet is missing")
        return part

    def comments(self, sheet: str) -> str | None:
        """The member that has the comments on a sheet's cells, if there is one."""
        with contextlib.suppress(KeyError, ExpatError):
            return self._names[self._related(sheet.replace("\\", "/"))["comments"].lower()]
        return None

    def is_chart(self, relation: str) -> bool:
        return "chartsheets/" in self._parts.get(relation, "")

    def _related(self, part: str) -> dict[str, str]:
        folder, name = posixpath.split(part)
        listing = self._names[posixpath.join(folder, "_rels", f"{name}.rels").lower()]
        related = {}
        for relation in elements(self.archive, listing, "Relationship"):
            target = relation.get("Target", "")
            base = "" if target.startswith("xl/") else folder
            path = posixpath.normpath(posixpath.join(base, target)).lstrip("/")
            related[relation.get("Id", "")] = path
            related[relation.get("Type", "").rpartition("/")[2]] = path
        return related
