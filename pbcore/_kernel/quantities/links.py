"""Which output of which stage a number is."""

Path = tuple[str, str, int, str]
"""Where an output stands: its section, the table's name, the row and its own name."""

GIVEN = "given:"
"""Begins what stands for the stage of a number that a script worked out."""


class Link(str):
    """Its text is the same in every job. `record` names the file that it was read from, if any."""

    stage: str = ""
    path: Path = ("", "", 0, "")
    record: str = ""

    @classmethod
    def to(cls, stage: str, path: Path, record: str = "") -> "Link":
        link = cls("/".join([stage, *map(str, path)]))
        link.stage, link.path, link.record = stage, path, record
        return link

    @classmethod
    def given(cls, identity: str) -> "Link":
        link = cls(GIVEN + identity)
        link.stage = str(link)
        return link

    @classmethod
    def read(cls, text: str, record: str) -> "Link":
        """From its text in a record."""
        if not text or text.startswith(GIVEN):
            return cls.given(text.removeprefix(GIVEN)) if text else NO_LINK
        stage, section, table, row, name = text.split("/", 4)
        return cls.to(stage, (section, table, int(row), name), record)

    @property
    def key(self) -> str:
        """What a reference writes after the stage's name, such as "points.0.pressure"."""
        section, table, row, name = self.path
        if section == "results":
            return name
        return ".".join(filter(None, [section, table, str(row), name]))


NO_LINK = Link()
