"""A record as the stages that a job may refer to."""

import datetime
import functools
import json
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from pbcore._balances.devices import Device
from pbcore._jobs.records.decoding import Decoder
from pbcore._jobs.records.fields import (
    decode_link,
    decode_sensitivities,
    decode_source,
    decode_stated,
    number,
    typed,
)
from pbcore._jobs.records.unsealing import as_damage, unsealed
from pbcore._jobs.stages.uses import quantities_of_set
from pbcore._kernel.codes import DRAFT_SOURCE, OLDER_RECORD
from pbcore._kernel.findings import Finding
from pbcore._kernel.mistakes import Place
from pbcore._kernel.quantities.identities import IDENTITY, Identities, Origin, Owner, renamed
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.quantity import Quantity
from pbcore._kernel.quantities.sources import Usage
from pbcore._kernel.quantities.traceability import ChainLink
from pbcore._kernel.stages.handover import Handover
from pbcore._kernel.units.parsing import parse_unit
from pbcore._plugins.attachments import DRAFT
from pbcore._plugins.registry import BaseRegistry
from pbcore._tables.reader import File


@attrs.frozen
class AdoptedRecord:
    ledger: Ledger
    stages: Mapping[str, Handover]
    chain: list[ChainLink]
    format: int
    declared: Mapping[str, Mapping[str, str]]
    """For each stage, the names of its instrument and its weight set, by their sections."""


def adopt_record(file: File, registry: BaseRegistry, identities: Identities) -> AdoptedRecord:
    """The record, with its inputs named as the job whose `identities` these are knows them."""
    with as_damage(file):
        data = _adopted(unsealed(file), identities)
        ledger = _ledger(data)
        decoder = Decoder(file.name, ledger.sources)
        stages = {
            name: _handover(name, stage, decoder, ledger, file, registry)
            for name, stage in data["stages"].items()
        }
        declared = {name: _declared(stage["instrument"]) for name, stage in data["stages"].items()}
        saved, doubts = {handover.id for handover in stages.values()}, list(_doubts(data, file))
        chain = [decode_link(link, doubts if link["id"] in saved else ()) for link in data["chain"]]
        return AdoptedRecord(ledger, stages, chain, data["format"], declared)


def _doubts(data: Mapping[str, Any], file: File) -> Iterator[Finding]:
    """What is to be said against the record as a whole."""
    place = Place(file.name)
    if DRAFT in data["certificate"]:
        text = "is a draft; ask its lab for the certificate as issued"
        yield Finding(DRAFT_SOURCE.name, DRAFT_SOURCE.doubt, place, text)
    if data["format"] < 3 and data["warnings"]:
        text = (
            "was saved with warnings, and an older record does not say which of them matter. Run "
            f"its job again with --save, or look at them: {' | '.join(data['warnings'])}"
        )
        yield Finding(OLDER_RECORD.name, OLDER_RECORD.doubt, place, text)


def _adopted(data: dict[str, Any], identities: Identities) -> dict[str, Any]:
    origins = {known_id: _origin(origin) for known_id, origin in data.pop("origins").items()}
    text = json.dumps(data)
    names = identities.adopt(dict.fromkeys(IDENTITY.findall(text)), origins)
    return typed(json.loads(renamed(text, names)), dict) if names else data


def _origin(data: Mapping[str, Any]) -> Origin:
    uses = {name: typed(serial, str) for name, serial in data.get("uses", {}).items()}
    owner = Owner(typed(data.get("serial", ""), str), typed(data.get("lab", ""), str), uses)
    return Origin(typed(data["alike"], str), owner)


def _ledger(data: Mapping[str, Any]) -> Ledger:
    ledger = Ledger(
        {
            source_id: decode_source(source_id, source)
            for source_id, source in data["inputs"].items()
        }
    )
    for group, row in data["rows"].items():
        texts = [typed(row[key], str) for key in ("unit", "shown", "label", "stage")]
        ledger.usages[group] = Usage(number(row["value"]), number(row["u"]), *texts)
        if not row["u"] or parse_unit(row["unit"]).dimension != parse_unit(row["shown"]).dimension:
            raise ValueError("a budget row is inconsistent")
    for first, second, r in data["correlations"]:
        ledger.correlations[ledger.sources[first].id, ledger.sources[second].id] = number(r)
    ledger.stated = decode_stated(data["stated"])
    ledger.sensitivities = decode_sensitivities(data)
    for stage in data["stages"].values():
        ledger.term_dates[stage["id"]] = {
            ledger.sources[source].id: set(map(datetime.date.fromisoformat, dates))
            for source, dates in stage["term_dates"].items()
        }
        for row in (stage["results"], *stage["points"]):
            sources = {source for output in row.values() for source in output["dependence"]}
            ledger.recorded_occasions |= {
                (source_id, stage["date"] or stage["id"]) for source_id in sources
            }
    return ledger


def _handover(
    name: str,
    data: Mapping[str, Any],
    decoder: Decoder,
    ledger: Ledger,
    file: File,
    registry: BaseRegistry,
) -> Handover:
    stage_id, key = typed(data["id"], str), f"stages.{name}"
    points = [decoder.quantities(point, f"{key}.points") for point in data["points"]]
    results = decoder.quantities(data["results"], key)

    def check_rows(quantities: list[Quantity]) -> None:
        if any(
            error.source.group not in ledger.usages
            for q in quantities
            if q.link
            for error in q.errors
        ):
            raise ValueError("a budget row is missing")

    def point(index: int, output: str) -> Quantity | None:
        return points[index].get(output) if index < len(points) else None

    def device(instrument: Mapping[str, Any]) -> Device:
        """Read on need, so that the results serve even without the instrument's plugin."""
        with as_damage(file):
            found = decoder.device(instrument, stage_id, registry)
            check_rows(
                [*found.quantities.values(), *found.terms.values(), *found.corrections.values()]
            )
            return found

    check_rows(
        [*results.values(), *(quantity for outputs in points for quantity in outputs.values())]
    )
    weights = decoder.weights(data["weights"], []) if "weights" in data else None
    check_rows(quantities_of_set(weights) if weights else [])
    return Handover(
        stage_id,
        results,
        decoder.quantities(data["terms"], key),
        point,
        functools.partial(device, data["instrument"]) if data["instrument"] else None,
        {result: functools.partial(device, each) for result, each in data["improved"].items()},
        weights=weights,
    )


def _declared(instrument: Mapping[str, Any] | None) -> dict[str, str]:
    tables = {"instruments": instrument, "weights": instrument and instrument["weights"]}
    return {section: typed(table["name"], str) for section, table in tables.items() if table}
