"""Issuing certificates, and the archive that keeps them."""

from pbcore.plugin import Command, hookimpl
from pbcore_archive._commands import ARCHIVE, ISSUE

PBCORE_API = 1


@hookimpl
def pbcore_commands() -> list[Command]:
    return [ISSUE, ARCHIVE]
