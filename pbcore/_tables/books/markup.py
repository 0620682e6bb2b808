"""The XML inside a workbook, read a little at a time."""

import functools
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

_CHUNK_BYTES = 2**16
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r"))
_AS_SPACES = bytes.maketrans(_CONTROLS, b" " * len(_CONTROLS))
_UTF_8_DECLARED = re.compile(rb'^<\?xml [^>]*encoding="(?:utf-?8)?"[^>]*>', re.IGNORECASE)


@functools.lru_cache(maxsize=1024)
def local(name: str) -> str:
    """A name without its prefix. Namespaces differ between editions, and scripts omit them."""
    return name.rpartition(":")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.items()}


def whole_number(text: str | None, otherwise: int = 0) -> int:
    """An attribute's number. Scripts leave some empty."""
    return int(text) if text and text.strip().isdecimal() else otherwise


def elements(archive: zipfile.ZipFile, member: str | None, *names: str) -> Iterator[Element]:
    """Each whole element of these names. Its tags are `local`, and it is emptied after its turn.

    A fault in the XML is raised only after all that comes before it.
    """
    if member is None:
        return
    builder, whole = TreeBuilder(), list[Element]()

    def end(tag: str) -> None:
        element = builder.end(tag)
        if ":" in tag:
            element.tag = tag = local(tag)
        if tag in names:
            whole.append(element)

    def refuse_entity(*_: object) -> None:
        raise ValueError("it declares an XML entity")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = builder.start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse_entity
    for chunk in _chunks(archive, member):
        try:
            parser.Parse(chunk, not chunk)
        except expat.ExpatError:
            yield from whole
            raise
        for element in whole:
            yield element
            element.clear()
        whole.clear()


def _chunks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """The last is empty. Scripts write faulty declarations, and control characters."""
    with archive.open(member) as stream:
        chunk = _UTF_8_DECLARED.sub(b"", stream.read(_CHUNK_BYTES).lstrip())
        is_utf_16 = b"\0" in chunk[:4]
        while chunk:
            yield chunk if is_utf_16 else chunk.translate(_AS_SPACES)
            chunk = stream.read(_CHUNK_BYTES)
    yield b""
