"""How a stage was measured: its method, its standards and its conditions."""

import re
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

import numpy as np

from pbcore import StageResult, Standard
from pbcore.plugin import Column
from pbcore.presentation import Advice
from pbcore_dcc._writing.administration import serial_number
from pbcore_dcc._writing.elements import dcc, if_any, in_words, name, own_type, words
from pbcore_dcc._writing.quantities import quantity, real

_CONDITION = re.compile(r"temperature|humidity|gravity|residual_pressure|(^|\.)(head$|air\.)")
_STATUSES = {"as-found": "beforeAdjustment", "as-left": "afterAdjustment"}
_KINDS = {"instrument": "Instrument", "weights": "Weights", "sensor": "Sensor"}
_OWNERS = {"": "", "reference": " of the standard"}


def methods(stage: StageResult, particulars: Mapping[str, str]) -> Iterator[Element]:
    notes = [note for note in stage.notes if not isinstance(note, Advice)]
    texts = [*filter(None, [particulars.get("method")]), *notes]
    described = words("description", *texts) if texts else None
    yield dcc("usedMethod", name(in_words(stage.task)), described, refType=own_type(stage.task))
    yield from _equations(stage)
    text = "By the law of propagation of uncertainty, with the correlations between the inputs."
    yield dcc("usedMethod", name("Uncertainty"), words("description", text))


def _equations(stage: StageResult) -> Iterator[Element]:
    """Each says whose it is. A part goes by its role, as in the equation of its whole."""
    for whole in stage.instruments:
        owner = _OWNERS.get(whole.role, f' of the instrument "{whole.role}"')
        owners = {whole.role: " of the item" if whole.under_test else owner}
        for part in whole.with_parts:
            if part is not whole:
                outer, _, role = part.role.rpartition(".")
                owners[part.role] = f' of the part "{role}"{owners[outer]}'
            if whole.needs_equation and part.equation:
                title = name(f"Equation of the pressure{owners[part.role]}")
                yield dcc("usedMethod", title, words("description", part.equation))


def equipment(stage: StageResult) -> Iterator[Element]:
    for standard in stage.standards:
        if standard.direct:
            yield _standard(standard)


def _standard(standard: Standard) -> Element:
    papers = standard.papers
    dates = {"Calibrated on": papers.calibrated, "Due on": papers.due}
    said = [f"{lead} {date}." for lead, date in dates.items() if date]
    # The schema wants a hash of the certificate's file. "analogue" is PTB's word for having none.
    certificate = (
        words("referral", "Calibration certificate"),
        dcc("referralID", papers.certificate),
        dcc("procedure", "analogue"),
        dcc("value", "analogue"),
    )
    kind = _KINDS[standard.kind]
    # The job's name for it means nothing to a customer, so it is the last resort.
    fallback = kind if papers.serial or papers.certificate else f"{kind}: {standard.name}"
    return dcc(
        "measuringEquipment",
        name(papers.description or fallback),
        words("description", " ".join(said)) if said else None,
        dcc("certificate", certificate) if papers.certificate else None,
        if_any("identifications", [serial_number(papers.serial)] if papers.serial else None),
        refType="basic_normalUsed",
    )


def conditions(stage: StageResult, particulars: Mapping[str, str]) -> list[Element]:
    columns = {
        column.name: column for column in stage.readings.columns if _CONDITION.search(column.name)
    }
    # The room's ranges also span the limits that the job states.
    columns |= {
        limits.key: Column(limits.key, [limits.low, limits.high], limits.shown)
        for limits in stage.environment
    }
    found = [_measured(column) for column in columns.values() if column.unit]
    found += _declared(stage)
    modes = dict.fromkeys(device.mode for device in stage.instruments)
    said = {key: particulars.get(key, "") for key in ("environment", "fluid")}
    said["mode"] = " and ".join(modes)
    found += [_said(key, text) for key, text in said.items() if text]
    if stage.state:
        status = if_any("status", _STATUSES.get(stage.state))
        found.append(_said("state", stage.state.replace("-", " "), status))
    return found or [_said("conditions", "Those of the results on which this one rests.")]


def _measured(column: Column) -> Element:
    title, values = column.heading or in_words(column.name), np.asarray(column.values, dtype=float)
    low, high = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
    ends = {"value": low} if low == high else {"least": low, "greatest": high}
    quantities = (
        quantity(in_words(end), real(value, column.unit), kind=own_type(end))
        for end, value in ends.items()
    )
    data = dcc("data", quantities)
    return dcc("influenceCondition", name(title), data, refType=own_type(column.name))


def _declared(stage: StageResult) -> Iterator[Element]:
    """What the results hold for, such as the item's reference temperature and its expansion."""
    for instrument in stage.instruments:
        quantities = [
            quantity(
                in_words(value.key),
                real(value.value, value.shown, value.u or None),
                kind=own_type(value.key),
            )
            for value in instrument.inputs
        ]
        if quantities and instrument.under_test:
            title, data = name("Values taken for the item"), dcc("data", quantities)
            yield dcc("influenceCondition", title, data, refType=own_type("item"))


def _said(key: str, text: str, status: Element | None = None) -> Element:
    data = dcc("data", quantity(in_words(key), words("noQuantity", text)))
    return dcc("influenceCondition", name(in_words(key)), status, data, refType=own_type(key))
