"""One record on its own, as plain figures: for searching an archive, not for building on."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import attrs

from pbcore._jobs.records.fields import (
    decode_link,
    decode_probe,
    decode_sensitivities,
    decode_stated,
    number,
    typed,
)
from pbcore._kernel.quantities.stated import Probe, StatedError, StatedValue
from pbcore._kernel.quantities.traceability import up_the_chain
from pbcore._kernel.stages.verdict import Verdict
from pbcore._kernel.units.parsing import parse_unit


@attrs.frozen(slots=False)
class RecordedResult:
    """In the SI `unit`. `U` is as reported. `dependence` has each source's signed contribution."""

    value: float
    unit: str
    U: float
    dependence: Mapping[str, float] = attrs.field(repr=False)


@attrs.frozen(slots=False)
class RecordedWork:
    """A stage. Its `results` go by paths such as "results.area" and "points.0.pressure",
    or for a cell that has a verdict "tables.pressures.0.difference".

    `stated` has the values that it and the stages behind it rest on. It is `complete` unless one
    of them was saved in format 1, which has only `Record.budget_rows`. Its `identity` is the same
    in every file that holds it.

    `probes` are the single weights and corrections that it rests on. It has none unless it and each
    stage behind it were saved with their sensitivities to them, which began with format 3.
    """

    task: str
    date: str
    results: Mapping[str, RecordedResult] = attrs.field(repr=False)
    verdicts: Sequence[Verdict] = attrs.field(repr=False)
    stated: Sequence[StatedValue] = attrs.field(repr=False)
    complete: bool
    identity: str = attrs.field(repr=False)
    _links: Mapping[str, str] = attrs.field(factory=dict, repr=False)
    _probes: Mapping[str, Sequence[Probe]] = attrs.field(factory=dict, repr=False)
    _slopes: Mapping[str, Mapping[str, float]] = attrs.field(factory=dict, repr=False)

    @property
    def probes(self) -> list[Probe]:
        return list(dict.fromkeys(probe for each in self._probes.values() for probe in each))

    def shifts(self, steps: Mapping[Probe, float]) -> dict[str, float]:
        """How far each of its results moves if these probes move by these steps."""
        moved = {
            f"{stage}{count}": steps.get(probe, 0.0)
            for stage, probes in self._probes.items()
            for count, probe in enumerate(probes)
        }
        for link, slopes in self._slopes.items():  # An earlier stage's results come first.
            stage = link.partition("/")[0]
            causes = (stage + name if name.isdigit() else name for name in slopes)
            moved[link] = sum(
                slope * moved.get(cause, 0.0)
                for cause, slope in zip(causes, slopes.values(), strict=True)
            )
        return {path: moved.get(self._links.get(path, ""), 0.0) for path in self.results}


@attrs.frozen(slots=False)
class Record:
    """`certificate` has the job's particulars, which format 1 lacks, as it does the verdicts.

    `budget_rows` has each uncertain input with the largest value and u at which it was first used.
    """

    format: int
    title: str
    certificate: Mapping[str, str]
    stages: Mapping[str, RecordedWork]
    budget_rows: Sequence[StatedValue] = attrs.field(repr=False)


def plain_record(data: Mapping[str, Any]) -> Record:
    stated = decode_stated(data["stated"])
    chain = {link["id"]: decode_link(link) for link in data["chain"]}
    sensitivities = decode_sensitivities(data)
    stages = {}
    for name, stage in data["stages"].items():
        behind = [link.id for link in up_the_chain([stage["id"]], chain)]
        outputs = {f"results.{key}": output for key, output in stage["results"].items()}
        for index, point in enumerate(stage["points"]):
            outputs |= {f"points.{index}.{key}": output for key, output in point.items()}
        outputs |= {f"tables.{path}": output for path, output in stage["judged"].items()}
        is_probed = all(stage in sensitivities for stage in behind)
        probed = {stage: sensitivities[stage] for stage in chain if is_probed and stage in behind}
        stages[name] = RecordedWork(
            typed(stage["task"], str),
            typed(stage["date"] or "", str),
            {path: _result(output) for path, output in outputs.items()},
            [_verdict(verdict, stage["judged"]) for verdict in stage["verdicts"]],
            [value for stage in behind for value in stated.get(stage, ())],
            complete=all(stage in stated for stage in behind),
            identity=typed(stage["id"], str),
            links={path: output.get("link", "") for path, output in outputs.items()},
            probes={
                source_id: [decode_probe(*p) for p in each["probes"]]
                for source_id, each in probed.items()
            },
            slopes={link: s for each in probed.values() for link, s in each["slopes"].items()},
        )
    particulars = {key: typed(text, str) for key, text in data["certificate"].items()}
    return Record(data["format"], typed(data["title"], str), particulars, stages, _rows(data))


def _result(data: Mapping[str, Any]) -> RecordedResult:
    dependence = typed(data["dependence"], dict)
    number(sum(dependence.values(), 0.0))  # One check of them all, for speed.
    parse_unit(typed(data["unit"], str))
    U = number(data.get("U_reported", data["U"]))
    return RecordedResult(number(data["value"]), data["unit"], U, dependence)


def _verdict(data: Mapping[str, Any], cells: Collection[str]) -> Verdict:
    edges, words = [*map(number, data["edges"])], [typed(word, str) for word in data["words"]]
    if len(words) != len(edges) + 1:
        raise ValueError("a verdict is inconsistent")
    path = "tables." * (data["result"] in cells) + typed(data["result"], str)
    return Verdict(path, typed(data["word"], str), edges, words)


def _rows(data: Mapping[str, Any]) -> list[StatedValue]:
    rows = []
    for source_id, source in data["inputs"].items():
        if row := data["rows"].get(source["row"]):
            key, per_point = typed(source["input"], str), source["per_point"] or "@" in source_id
            error = StatedError(source_id.partition("#")[0], key, number(row["u"]), 0.0, per_point)
            rows.append(StatedValue(key, number(row["value"]), typed(row["unit"], str), (error,)))
    return list(dict.fromkeys(rows))
