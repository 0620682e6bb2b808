"""Bringing the JSON of an older record up to today's format."""

from typing import Any

import attrs

from pbcore._jobs.records.fields import decode_standard
from pbcore._jobs.stages.standards import lapse_text
from pbcore._kernel.codes import STANDARD_OUT_OF_DATE
from pbcore._kernel.quantities.holds_for import temperature_text
from pbcore._kernel.quantities.papers import Papers, Standard


def migrate(record: dict[str, Any]) -> None:
    if record["format"] == 1:
        _from_format_1(record)
    if record["format"] <= 2:
        _from_format_2(record)


def _from_format_2(record: dict[str, Any]) -> None:
    """It has no findings, but its standards tell of their lapses. Each link follows its uses."""
    record["findings"] = []
    doubts: dict[str, list[dict[str, Any]]] = {}
    for link in record["chain"]:
        earlier = [doubt for used in link["uses"] for doubt in doubts.get(used, ())]
        lapsed = [decode_standard(each) for each in link["standards"] if each["lapse"]]
        found = [*map(_lapse, lapsed), *earlier]
        link["doubts"] = doubts[link["id"]] = [*{str(doubt): doubt for doubt in found}.values()]
    for stage in record["stages"].values():
        for term in stage["terms"].values():
            term["rests_on"] = [stage["id"]]


def _lapse(standard: Standard) -> dict[str, Any]:
    return {
        "code": STANDARD_OUT_OF_DATE.name,
        "stage": standard.used_in,
        "doubt": True,
        "accepted": standard.departure,
        "place": {"file": "", "key": f"stages.{standard.used_in}", "row": ""},
        "text": lapse_text(standard),
    }


def _from_format_1(record: dict[str, Any]) -> None:
    """It knows no papers, lab or occasion."""
    record["origins"] = {}
    _respell_mass_per_area(record)
    record |= {"certificate": {}, "stated": {}}
    for link in record["chain"]:
        # An instrument under test is the last of two, and no standard.
        names = link["instruments"][:1]
        link["standards"] = [
            attrs.asdict(Standard(name, "instrument", used_in=link["name"])) for name in names
        ]
    for source in record["inputs"].values():
        source |= {"per_occasion": None, "rounding": False}
    for stage in record["stages"].values():
        stage["term_dates"] = _term_dates(stage, record["inputs"])
        stage |= {"verdicts": [], "judged": {}, "improved": {}}
        if instrument := stage["instrument"]:
            instrument |= {"papers": attrs.asdict(Papers()), "corrections": {}, "own_parts": {}}
            if instrument["weights"]:
                instrument["weights"]["papers"] = attrs.asdict(Papers())
            temperature = instrument["inputs"].get("reference_temperature")
            if temperature and "area" in stage["results"]:
                for area in (stage["results"]["area"], instrument["inputs"].get("area", {})):
                    area["holds_for"] = temperature_text(temperature["value"])


def _respell_mass_per_area(item: Any) -> None:
    """In format 1, kg/cm² was a mass per area. It is now a pressure."""
    if isinstance(item, dict) and item.get("unit") == "kg/m^2" and "shown" in item:
        item["shown"] = "kg/m^2"
    if isinstance(item, dict | list):
        for part in item.values() if isinstance(item, dict) else item:
            _respell_mass_per_area(part)


def _term_dates(stage: dict[str, Any], inputs: dict[str, Any]) -> dict[str, list[str]]:
    """Every term behind a stage's results is taken to have been used on its date."""
    if not stage["date"]:
        return {}
    outputs = [output for row in (stage["results"], *stage["points"]) for output in row.values()]
    sources = {source for output in outputs for source in output["dependence"]}
    terms = [source for source in sources if ".terms." in inputs[source]["input"]]
    return {source: [stage["date"]] for source in terms if "@" not in source}
