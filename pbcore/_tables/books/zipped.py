"""The workbooks that are zip archives: xlsx, xlsb and ods."""

import io
import zipfile

from pbcore._kernel import limits
from pbcore._kernel.mistakes import UnfitError
from pbcore._tables.books.book import Tab
from pbcore._tables.books.ods import ods_tabs
from pbcore._tables.books.package import Package
from pbcore._tables.books.xlsb import XlsbBook
from pbcore._tables.books.xlsx import XlsxBook

_UNPACKED_BYTES = 2 * limits.TABLE_BYTES


def zipped_tabs(content: bytes) -> list[Tab]:
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > _UNPACKED_BYTES:
        raise UnfitError(
            f"the workbook unpacks to over {_UNPACKED_BYTES // 2**20} MiB; save the sheet as CSV"
        )
    if "content.xml" in archive.namelist():
        return ods_tabs(archive)
    package = Package(archive)
    return (XlsbBook if package.workbook.endswith(".bin") else XlsxBook)(package).tabs
