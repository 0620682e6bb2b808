"""From a script's objects to what a job file would have said."""

import os
from collections.abc import Mapping
from typing import Any

import attrs

from pbcore._api.objects import (
    Equipment,
    QuantityKeys,
    has_array_of_uncertainties,
    is_array,
    is_influence,
    is_unnamed_error,
    two_errors,
    values_of,
    with_unit,
)
from pbcore._jobs.reading.inputs.given import Given, estimate_of_influence
from pbcore._jobs.reading.inputs.spreads import InOwnUnit
from pbcore._jobs.reading.inputs.usage import ObjectSerial
from pbcore._kernel.budgets.budget import BudgetRow
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.estimates import Estimates
from pbcore._kernel.budgets.settings import Settings
from pbcore._kernel.codes import ONE_OBJECT_TWO_ERRORS
from pbcore._kernel.findings import Findings
from pbcore._kernel.mistakes import Place, UnfitError
from pbcore._kernel.numbers.uncertain import is_uncertain, slopes_by_label, value_of
from pbcore._kernel.units.parsing import parse_unit
from pbcore._tables.reader import HeldFile

ONE_UNCERTAINTY = (
    "an uncertainty is one number; for one at each point, give a job's points a further column, "
    'such as "temperature u [K]"'
)
_PLAIN = (str, int, float, InOwnUnit, ObjectSerial)
"""Types that an entry takes as they are. Other subclasses, such as NumPy's, it does not."""
_REPEATED = (("pieces",), ("points",), ("points ",))
_TABLE_KEYS = {
    "stages": "points",
    "weights": "pieces",
    "instruments": "corrections",
    "quantities": "corrections",
}


def snapshot(item: Any) -> Any:
    """A copy that later changes to a script's lists and tables leave alone."""
    if isinstance(item, _PLAIN):
        return item
    if isinstance(item, QuantityKeys):
        return item.with_keys(snapshot(dict(item)))
    if isinstance(item, Mapping):
        return {str(key): snapshot(value) for key, value in item.items()}
    if isinstance(item, list | tuple | range):
        return [snapshot(part) for part in item]
    return item.copy() if hasattr(item, "to_numpy") or hasattr(item, "ndim") else item


@attrs.define(eq=False)
class Translation:
    """`named` gathers the quantities, weight sets and instruments that were passed as objects."""

    named: dict[str, dict[str, Any]] = attrs.Factory(dict)
    contributions: list[Any] = attrs.Factory(list)
    uses: dict[str, list[tuple[str, ...]]] = attrs.Factory(dict)
    """By its serial, the keys to which each unnamed quantity was passed."""
    names: set[str] = attrs.Factory(set)
    """Those that the script gave to its quantities."""

    def warn_of_reuse(self, findings: Findings) -> None:
        """The pieces of a set, and the points of a stage, may well share one statement."""
        for first, *others in self.uses.values():
            for path in others:
                is_repeat = path[:3] == first[:3] and path[2:3] in _REPEATED
                if path != first and not is_repeat:
                    place, text = Place(key=".".join(path)), two_errors(".".join(first))
                    findings.warn(place, text, ONE_OBJECT_TWO_ERRORS)

    def plain(self, item: Any, path: tuple[str, ...] = ()) -> Any:
        """What TOML would have given, with a `Given` for each number that brings its own errors."""
        if type(item) in _PLAIN:
            return item
        if type(item) is list and all(type(part) is str for part in item):  # As a load is.
            return list(item)
        if isinstance(item, Equipment):
            self.contributions += item.contributions
            return self._name(item.section, item.name, item.keys)
        if isinstance(item, QuantityKeys):
            self._note_use(item, path)
        if isinstance(item, QuantityKeys) and item.input and path != ("quantities", item.input):
            unnamed = QuantityKeys(item, item.written_unit)
            return f"@quantities.{self._name('quantities', item.input, unnamed)}"
        if _holds_table(item, path):
            return self._table(item, path)
        if isinstance(item, Mapping):
            return self._mapping(item, path)
        if estimate := _estimate(item, "1", path):
            return Given(estimate)
        item = item.tolist() if hasattr(item, "tolist") else item
        if isinstance(item, list | tuple | range | Estimates):
            return [self.plain(part, (*path, str(index))) for index, part in enumerate(item)]
        return os.fspath(item) if isinstance(item, os.PathLike) else item

    def _note_use(self, item: QuantityKeys, path: tuple[str, ...]) -> None:
        has_stated_serial = "serial" in item and not isinstance(item["serial"], ObjectSerial)
        if item.input:
            self.names.add(item.input)
        elif is_unnamed_error(item) and not has_stated_serial:
            self.uses.setdefault(item.serial, []).append(path)

    def _mapping(self, item: Mapping[Any, Any], path: tuple[str, ...]) -> Any:
        unit = getattr(item, "written_unit", "")
        if has_array_of_uncertainties(item):
            raise UnfitError(f"{'.'.join(path)}: {ONE_UNCERTAINTY}")
        if not _has_keys_of_a_stage(path) and (
            estimate := _estimate(item.get("value"), unit or "1", path)
        ):
            if len(item) > 1:
                raise UnfitError(
                    f"{'.'.join(path)}: this value brings its own uncertainty; state no other"
                )
            return Given(estimate)
        if unit and is_array(item.get("value")):  # As for a sweep.
            if len(item) > 1:
                raise UnfitError(f'{".".join(path)}: an array with an uncertainty goes in "points"')
            if any(isinstance(value, Estimate) or is_uncertain(value) for value in item["value"]):
                raise UnfitError(f'{".".join(path)}: a column of results goes in "points"')
            return [with_unit(float(value), unit) for value in item["value"]]
        return {str(key): self.plain(value, (*path, str(key))) for key, value in item.items()}

    def _name(self, section: str, name: str, keys: Any) -> str:
        stated = self.plain(keys, (section, name))
        if self.named.setdefault(section, {}).setdefault(name, stated) != stated:
            raise UnfitError(f'two different {section} are named "{name}"; rename one')
        return name

    def _table(self, table: Any, path: tuple[str, ...]) -> Any:
        """A DataFrame or a dict of arrays is read as a CSV file with those headings would be."""
        from pbcore._api.script_tables import ScriptTable

        of_script = ScriptTable(table, ".".join(path))
        if of_script.has_objects:
            return self.plain(of_script.as_points(), (*path[:-1], "points "))
        held = HeldFile.of(".".join(path[:3]), of_script.as_csv())
        return held if path[-1] == "file" else {"file": held, "decimal": "."}


def _has_keys_of_a_stage(path: tuple[str, ...]) -> bool:
    """A stage or one of its points is no quantity, though its task may have a key "value"."""
    return path[:1] == ("stages",) and (
        len(path) == 2 or (len(path) == 4 and path[2:3] in _REPEATED)
    )


def _estimate(item: Any, unit: str, path: tuple[str, ...]) -> Estimate | None:
    if item is None or isinstance(item, str):
        return None
    if isinstance(item, BudgetRow):
        raise UnfitError(f"{'.'.join(path)}: a budget row is no input; pass its result instead")
    if is_uncertain(item):
        _refuse_unconverted(item, unit, path)
        return Estimate.of_number(item, unit, ".".join(path).replace(" ", ""), Settings())
    if isinstance(item, Estimate):
        return item
    return estimate_of_influence(item) if is_influence(item) else None


def _refuse_unconverted(number: Any, unit: str, path: tuple[str, ...]) -> None:
    """A result's `ufloat` is in SI units, and so is a sum or a difference of such numbers."""
    stated, parts = parse_unit(unit), slopes_by_label(number)
    are_added = all(
        abs(slope) == 1 and parse_unit(result.unit).dimension == stated.dimension
        for result, slope in parts
    )
    if not (parts and are_added):
        return
    first = parts[0][0]
    if stated.factor != 1 or (stated.offset and value_of(number) == first.value):
        raise UnfitError(
            f"{'.'.join(path)}: the ufloat of a result is in {first.unit}, even after "
            f'to("{unit}"); give it the unit "{first.unit}", or pass the result itself'
        )


def _holds_table(item: Any, path: tuple[str, ...]) -> bool:
    if len(path) not in (3, 4) or path[2:] not in (
        (key := _TABLE_KEYS.get(path[0]),),
        (key, "file"),
    ):
        return False
    if hasattr(item, "columns"):
        return True
    values = item.values() if isinstance(item, Mapping) and "file" not in item else ()
    return bool(values) and all(is_array(values_of(cells)) for cells in values)
