"""The records of an xls workbook, for what xlrd does not tell, and for the faults that stop it."""

import struct

_FORMULA, _SHEET, _STRINGS, _STRING_CELL = 0x06, 0x85, 0xFC, 0xFD
_NOTE = 0x1C
_WORKSHEET, _MACRO_MODULE = 0, 6
_UNNEEDED = frozenset(
    (
        *(0x17, 0x18, 0x23, 0x15F, 0x1AE),  # Names, and links to other workbooks.
        *(_NOTE, 0x5D, 0xEC, 0x1B6, 0x1B8, 0x800),  # Notes, drawings and hyperlinks.
        *(0x1A, 0x1B, 0x41, 0xA0, 0x23E),  # Page breaks, panes and windows.
        *(0x5C, 0x92, 0x293, 0x1B0, 0x1B1),  # The author, colours, named and conditional styles.
    )
)
_UNKNOWN = 0xFFFF


class XlsRecords:
    """`mended` is the stream with the records that are not needed made unknown to xlrd."""

    def __init__(self, stream: bytes) -> None:
        self.mended = bytearray(stream)
        self.tabs: list[tuple[bool, bool]] = []
        """Whether each is hidden, and whether it is a worksheet."""
        self.formulas: list[tuple[int, bytes]] = []
        """Each formula's record, with the index of its worksheet."""
        self.comments: list[tuple[int, ...]] = []
        """The worksheet, the row and the column of each."""
        starts: dict[int, int] = {}
        sheet = position = count_place = needed_strings = 0
        while position + 4 <= len(stream):
            kind, size = struct.unpack_from("<HH", stream, position)
            body = stream[position + 4 : position + 4 + size]
            sheet = starts.get(position, sheet)
            if kind == _NOTE and len(body) >= 4:
                self.comments.append((sheet, *struct.unpack_from("<HH", body)))
            if kind in _UNNEEDED:
                struct.pack_into("<H", self.mended, position, _UNKNOWN)
            elif kind == _SHEET and body[5] != _MACRO_MODULE:
                self.tabs.append((bool(body[4] & 3), body[5] == _WORKSHEET))
                if body[5] == _WORKSHEET:
                    starts[struct.unpack_from("<I", body)[0]] = len(starts)
            elif kind == _FORMULA and len(body) >= 16:
                self.formulas.append((sheet, body))
            elif kind == _STRINGS and not count_place:
                count_place = position + 8
            elif kind == _STRING_CELL and len(body) >= 10:
                number = struct.unpack_from("<I", body, 6)[0]
                needed_strings = max(needed_strings, number + 1 if number < len(stream) else 0)
            position += 4 + size
        if count_place:  # Some programs miscount their strings.
            struct.pack_into("<I", self.mended, count_place, needed_strings)
