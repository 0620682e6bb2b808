"""Who calibrated what, for whom, and when."""

import datetime
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from pbcore import Papers, __version__, presentation
from pbcore.presentation import Certified
from pbcore_dcc._conventions import DRAFT, NO_DATE, NO_NUMBER, OPEN_DOUBT, WEIGHT_PAPERS, WEIGHTS
from pbcore_dcc._writing.elements import dcc, if_any, in_words, name, own_type, statement, words
from pbcore_dcc._writing.masses import weighed

_NO_COUNTRY = "AQ"
"""PTB's rules want a real code. That of Antarctica is the least likely to be believed."""
_STATEMENTS = {
    "traceability": "Traceability",
    "accreditation": "Accreditation",
    "order_number": "Order number",
    "asset_tag": "Asset tag",
    "next_due": "Next calibration, as the customer asked",
    "location": "Place of the work",
    "condition": "Condition of the item",
    "amendment": "Amendment",
    "outside_results": "Results from an outside provider",
    "reference_level": "Reference level",
    "expansion_origin": "Origin of the expansion coefficients",
    "mass_certificate": "Certificate of the weights",
    "remarks": "Remarks",
}
_OMISSIONS = {
    "left_out": "The laboratory left out some readings. A table of the results lists them.",
    "not_taken": "Some planned readings were not taken. The results and any statement of "
    "conformity hold only where the item was measured.",
}
_DATES = {
    "receipt_date": "Date of receipt",
    "calibration_date": "Date of measurement",
    "issue_date": "Date of issue",
}


def administrative_data(subject: Certified) -> Element:
    particulars = subject.particulars
    signatory = dcc("person", name(particulars.get("signatory", NO_NUMBER)))
    return dcc(
        "administrativeData",
        dcc("dccSoftware", software()),
        _core_data(subject),
        dcc("items", _items(subject)),
        dcc("calibrationLaboratory", _contact("contact", particulars.get("lab", NO_NUMBER))),
        dcc("respPersons", dcc("respPerson", signatory, dcc("mainSigner", "true"))),
        _contact("customer", particulars.get("customer", NO_NUMBER)),
        dcc("statements", _statements(subject)),
    )


def software() -> Element:
    """PTB's rules want a letter, and then only numbers."""
    release = ".".join(re.findall("[0-9]+", __version__)[:3])
    return dcc("software", name("pbcore"), dcc("release", f"v{release}"))


def serial_number(serial: str) -> Element:
    parts = dcc("issuer", "manufacturer"), dcc("value", serial), name("Serial number")
    return dcc("identification", parts, refType="basic_serialNo")


def _core_data(subject: Certified) -> Element:
    particulars, days = subject.particulars, _days(subject)
    replaced = particulars.get("replaces")
    change = dcc("typeOfChange", "substituted"), dcc("replacedUniqueIdentifier", replaced)
    return dcc(
        "coreData",
        dcc("countryCodeISO3166_1", _country(particulars.get("country", _NO_COUNTRY))),
        dcc("usedLangCodeISO639_1", "en"),
        dcc("mandatoryLangCodeISO639_1", "en"),
        dcc("uniqueIdentifier", particulars.get("number", NO_NUMBER)),
        if_any("receiptDate", str(subject.date("receipt_date") or "")),
        dcc("beginPerformanceDate", str(min(days, default=NO_DATE))),
        dcc("endPerformanceDate", str(max(days, default=NO_DATE))),
        dcc("performanceLocation", _place(particulars.get("location", "laboratory"))),
        if_any("issueDate", str(subject.date("issue_date") or "")),
        dcc("reportAmendedSubstituted", change) if replaced else None,
    )


def _country(written: str) -> str:
    if not re.fullmatch("[A-Za-z]{2}", written) or written.upper() == "UK":
        raise presentation.refusal(
            "certificate.country",
            f'found "{written}"; the two letters of ISO 3166-1 are needed, such as "DE" or "GB"',
        )
    return written.upper()


def _place(location: str) -> str:
    """The schema's word for a text, which a statement gives in full."""
    if re.search("customer|on.site", location, re.IGNORECASE):
        return "customer"
    return "laboratory" if re.search(r"\blab", location, re.IGNORECASE) else "other"


def _days(subject: Certified) -> list[datetime.date]:
    """The days of the work: those that the particular names, and those of the stages."""
    return [
        *subject.days("calibration_date"),
        *(stage.date for stage in subject.stages if stage.date),
    ]


def _contact(tag: str, text: str) -> Element:
    """A job gives name and address as one text. The name is its first line."""
    first, _, address = text.partition("\n")
    return dcc(tag, name(first), dcc("location", words("further", address.strip() or first)))


def _items(subject: Certified) -> Iterator[Element]:
    stage = subject.stage
    items = [each for each in stage.instruments if each.under_test or not each.role]
    papers = items[0].papers if items else Papers()
    title = subject.particulars.get("instrument") or papers.description or NO_NUMBER
    yield _item(title, stage.serial or papers.serial, id="item")
    if instrument := weighed(stage):
        papers = instrument.weight_papers
        title, further = papers.description or "Weights", _of_weights(papers)
        yield _item(title, papers.serial, *further, id="weights", refType=WEIGHTS)


def _of_weights(papers: Papers) -> Iterator[Element]:
    for key, title in WEIGHT_PAPERS.items():
        if value := getattr(papers, key):
            parts = dcc("issuer", "other"), dcc("value", str(value)), name(title)
            yield dcc("identification", parts, refType=own_type(key))


def _item(title: str, serial: str, *further: Element, **attributes: str) -> Element:
    described = dcc("issuer", "calibrationLaboratory"), dcc("value", title), name("Description")
    identification = serial_number(serial) if serial else dcc("identification", described)
    return dcc("item", name(title), dcc("identifications", identification, further), **attributes)


def _statements(subject: Certified) -> Iterator[Element]:
    particulars = subject.particulars
    if subject.is_draft:
        text = f"DRAFT: this is no valid certificate yet. It lacks: {', '.join(subject.lacks)}."
        yield statement("Draft", text, dcc("valid", "false"), kind=DRAFT)
    if "country" not in particulars:
        text = f'The country is not stated. "{_NO_COUNTRY}" only fills the place of its code.'
        yield statement("Country", text, kind=own_type("country"))
    yield statement("Scope", "The results apply only to this item, under the conditions stated.")
    yield statement(
        "Uncertainty",
        "Each expanded uncertainty is the combined standard uncertainty multiplied by the coverage "
        "factor stated with it, or the laboratory's calibration and measurement capability where "
        "that is larger. Correlations between the inputs are taken into account.",
    )
    as_text = {key: title for key, title in _DATES.items() if not subject.date(key)}
    for key, title in (as_text | _STATEMENTS).items():
        if key in particulars:
            yield statement(title, particulars[key], kind=own_type(key))
    yield from _reservations(subject)


def _reservations(subject: Certified) -> Iterator[Element]:
    """What limits the results. The tables that they name are among those."""
    for key, text in _OMISSIONS.items():
        if any(key in stage.tables for stage in subject.stages):
            yield statement(in_words(key), text, kind=own_type(key))
    if subject.outside_scope:
        yield statement("Accredited scope", subject.outside_scope, kind=own_type("outside_scope"))
    for code in dict.fromkeys(doubt.code for doubt in subject.open_doubts):
        text = "The laboratory has not settled this doubt, so a result or its U may be wrong."
        yield statement(code, text, kind=OPEN_DOUBT)
    for code, reason in dict.fromkeys((doubt.code, doubt.accepted) for doubt in subject.accepted):
        yield statement(in_words(code.replace("-", " ")), reason, kind=own_type("accepted"))
    standards = [
        standard for stage in subject.stages for standard in stage.standards if standard.lapse
    ]
    for standard in dict.fromkeys(standards):
        called = standard.papers.description or standard.papers.serial or standard.name
        text = f"The standard {called} {standard.lapse}. {standard.departure}"
        yield statement("Departure", text, kind=own_type("departure"))
