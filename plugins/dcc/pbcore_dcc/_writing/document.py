"""The certificate as a file. The same result gives the same bytes."""

import base64
from pathlib import Path
from xml.etree import ElementTree

from pbcore import Result, presentation
from pbcore_dcc._conventions import DCC, MOST_BYTES, SI
from pbcore_dcc._writing.administration import administrative_data
from pbcore_dcc._writing.elements import dcc, name
from pbcore_dcc._writing.measurements import measurement_result

_ROOT = {
    "xmlns:dcc": DCC,
    "xmlns:si": SI,
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:schemaLocation": f"{DCC} {DCC}/v3.3.0/dcc.xsd",
    "schemaVersion": "3.3.0",
}


def render(result: Result, template: Path | None) -> bytes:
    """A template is for the other reports of the same command: the schema fixes this one."""
    if result.certificate is None or not result.stages:
        raise presentation.refusal("", "only a job's result can be a DCC; choose another ending")
    subject = presentation.certified(result)
    measurements = (measurement_result(stage, subject.particulars) for stage in subject.stages)
    root = dcc(
        "digitalCalibrationCertificate",
        administrative_data(subject),
        dcc("measurementResults", measurements),
        _attachment(presentation.attached_record(result)),
        **_ROOT,
    )
    ElementTree.indent(root)
    content: bytes = ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"
    if len(content) > MOST_BYTES:
        raise presentation.refusal(
            "",
            f"the DCC would pass the limit of {MOST_BYTES // 2**20} MiB; certify fewer points, or "
            "send the record as a file of its own",
        )
    return content


def _attachment(record: bytes | None) -> ElementTree.Element | None:
    if record is None:
        return None
    return dcc(
        "document",
        name("The record of the calculation, with its budget and its correlations"),
        dcc("fileName", presentation.RECORD_NAME),
        dcc("mimeType", "application/json"),
        dcc("dataBase64", base64.b64encode(record).decode()),
    )
