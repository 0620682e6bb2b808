"""A certificate's number as the name of a folder, on any file system."""

import hashlib
import re
import unicodedata

_LONGEST = 48
_PLAIN = re.compile(r"[^\W_]([\w .-]*[^\W_])?")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?")
"""Windows allows no file of these names."""


def folded(text: str) -> str:
    """Two numbers or serials are one if this makes them equal."""
    return _tidied(_tidied(text).casefold())


def folder_name(number: str) -> str:
    """The number itself if that is safe. Else a hash keeps it apart from those that look like it.

    >>> folder_name("P-2026-1"), folder_name("P/2026/1")[:9]
    ('P-2026-1', 'P_2026_1~')
    """
    key = folded(number)
    if _PLAIN.fullmatch(key) and len(key) <= _LONGEST and not _DEVICE.fullmatch(key):
        return _tidied(number)
    readable = "_".join(re.findall(r"[^\W_]+", _tidied(number)))[:_LONGEST] or "certificate"
    return f"{readable}~{hashlib.sha256(key.encode(errors='replace')).hexdigest()[:10]}"


def folder_key(name: str) -> str:
    """It is the same for the folders of two numbers that are one."""
    _, mark, rest = name.rpartition("~")
    return folded(mark + rest)


def number_key(number: str) -> str:
    return folder_key(folder_name(number))


def _tidied(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).split())
