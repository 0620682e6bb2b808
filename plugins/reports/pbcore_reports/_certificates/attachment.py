"""The record that a PDF carries."""

import io

import pypdf

from pbcore.presentation import RECORD_NAME


def record_in(content: bytes) -> bytes | None:
    try:
        records = pypdf.PdfReader(io.BytesIO(content)).attachments.get(RECORD_NAME, [])
    except pypdf.errors.PyPdfError as error:
        raise ValueError(f"this PDF cannot be read ({error}); ask its lab for it again") from None
    if len(set(records)) > 1:
        raise ValueError("it carries several records; name each certificate as it was issued")
    return records[0] if records else None
