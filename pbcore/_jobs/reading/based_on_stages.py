"""Stages that start from the keys of another. Each is still a measurement of its own."""

from collections.abc import Collection, Iterator, Mapping

import attrs

from pbcore._jobs.files.entries import Document, Entry
from pbcore._jobs.reading.inputs.references import TO_QUANTITY, TO_STAGE
from pbcore._jobs.reading.order import declared_name
from pbcore._jobs.reading.restating import overlaid
from pbcore._kernel.mistakes import Place, UnfitError, quoted, unknown

_BASED_ON = "based_on"
_JUDGEMENTS = ("accept", "departure")
"""A lab gives these reasons for one measurement, so another must give its own."""
_CHOICE_OF_TABLE = {"file", "sheet", "range"}
_ROW_NUMBERS = ("ignore_rows", "keep_rows")


def write_out_stages(document: Document) -> None:
    """Give each stage that is `based_on` another all its keys, as if they were written in it."""
    for name in document.sections["stages"]:
        try:
            _written_out(name, document, ())
        except UnfitError as error:
            place = document.sections["stages"][name].place
            document.findings.refuse(place / _BASED_ON, str(error))
            document.incomplete = True


def _written_out(name: str, document: Document, waiting: tuple[str, ...]) -> Entry:
    stages = document.sections["stages"]
    entry = stages[name]
    if not isinstance(entry.raw, Mapping) or _BASED_ON not in entry.raw:
        return entry
    base_name = _base_name(entry.raw[_BASED_ON], stages)
    if base_name in (name, *waiting):
        raise UnfitError("these stages are based on each other; write one of them out in full")
    base = _written_out(base_name, document, (*waiting, name))
    if not isinstance(base.raw, Mapping):
        return entry
    with document.findings.about(("stages", name)):
        inherited = _moved(_inherited(base, entry.raw), base.place, entry.place)
        merged = overlaid(inherited, _without(entry, [_BASED_ON]), document.findings)
    stages[name] = attrs.evolve(merged, place=entry.place, folder=entry.folder)
    if _keeps_table(entry.raw):  # What is stated later holds over a column that is inherited.
        start, replaced = f"{base.place.key}.", document.replaced_columns
        keys = [key.removeprefix(start) for key in replaced if key.startswith(start)]
        keys += _keys_with_values(entry.raw, document.sections["quantities"])
        replaced.update(f"{entry.place.key}.{key}" for key in keys)
    return stages[name]


def _base_name(raw: object, stages: Collection[str]) -> str:
    if isinstance(raw, Mapping | list | bool):
        raise UnfitError(f"found {quoted(raw)}; the name of a stage of this job is needed")
    name = declared_name(raw.removeprefix(TO_STAGE) if isinstance(raw, str) else raw, stages)
    if name not in stages:
        raise UnfitError(unknown("stage", name, stages, "[stages] has"))
    return name


def _keeps_table(stated: Mapping[str, object]) -> bool:
    points = stated.get("points", {})
    return isinstance(points, Mapping) and _CHOICE_OF_TABLE.isdisjoint(points)


def _keys_with_values(stated: Mapping[str, object], named: Mapping[str, Entry]) -> Iterator[str]:
    """The dotted keys that are given a value, and not just an uncertainty."""
    for key, raw in stated.items():
        if isinstance(raw, str) and raw.startswith(TO_QUANTITY):
            target = named.get(raw.removeprefix(TO_QUANTITY))
            raw = target and target.raw
        if not isinstance(raw, Mapping) or not raw.keys().isdisjoint(("value", "readings")):
            yield key
        else:
            yield from (f"{key}.{inner}" for inner in _keys_with_values(raw, {}))


def _inherited(base: Entry, stated: Mapping[str, object]) -> Entry:
    """Row numbers hold only for the rows that they were given for."""
    points, is_same_table = stated.get("points", {}), _keeps_table(stated)
    base = _without(base, _JUDGEMENTS)
    if not is_same_table or "select" in stated:
        base = _without(base, ["exclude"])
    children = dict(base.items())
    if is_same_table or "points" not in children:
        return base
    table = children["points"]
    if isinstance(table.raw, str):
        table = table.with_children({"file": table})
    if not (isinstance(points, Mapping) and _names_a_file(points) and _names_a_file(table.raw)):
        return _without(base, ["points"])
    options = _without(table, [*_ROW_NUMBERS, *points.keys() & {"file"}])
    return base.with_children(children | {"points": options})


def _names_a_file(points: object) -> bool:
    """The options of a file's table do not serve a list of points, or a script's own table."""
    return isinstance(points, Mapping) and isinstance(points.get("file", ""), str)


def _without(table: Entry, keys: Collection[str]) -> Entry:
    kept = {key: child for key, child in table.items() if key.partition(".")[0] not in keys}
    return table.with_children(kept)


def _moved(entry: Entry, old: Place, new: Place) -> Entry:
    """Its budget rows and its messages are named after the new stage. Its files stay."""
    key = new.key + entry.place.key.removeprefix(old.key)
    children = {name: _moved(child, old, new) for name, child in (entry.children or {}).items()}
    return attrs.evolve(entry, place=Place(new.file, key), children=children or None)
