"""An instrument that a script builds from quantities, and asks for a pressure."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from pbcore._api.full_registry import Registry
from pbcore._api.job import Job
from pbcore._api.objects import (
    Equipment,
    QuantityKeys,
    has_array_of_uncertainties,
    in_si,
    is_array,
    is_number,
    is_unnamed_error,
    two_errors,
    weight_set,
    with_own_serial,
)
from pbcore._api.translation import ONE_UNCERTAINTY
from pbcore._balances.usual_keys import BAROMETER_HEAD, HEAD
from pbcore._jobs.reading.conditions import AIR_FORMULA, CONDITIONS, check_rivals
from pbcore._jobs.reading.kept_standards import KeptStandards
from pbcore._kernel import script_warnings
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.estimates import Estimates
from pbcore._kernel.codes import GIVEN_TWICE, ONE_OBJECT_TWO_ERRORS, UNUSED_UNCERTAINTY
from pbcore._kernel.findings import Findings
from pbcore._kernel.instruments.declarations import CorrectionTable, Declaration, Input
from pbcore._kernel.instruments.device import instrument_keys
from pbcore._kernel.instruments.instrument import Instrument
from pbcore._kernel.mistakes import Place, UnfitError, refusal
from pbcore._kernel.points.values import attribute_name
from pbcore._kernel.stages.results import StageResult

_CONDITIONS = {declaration.name for declaration in CONDITIONS}


@attrs.frozen(eq=False)
class Apparatus(Equipment):
    """What `instrument` gives."""

    model: Instrument = attrs.field(repr=False, kw_only=True)
    registry: Registry = attrs.field(repr=False, kw_only=True)
    _kept: KeptStandards = attrs.field(factory=KeptStandards, init=False, repr=False)

    def pressure(self, **readings: Any) -> Estimate | Estimates:
        """The pressure for these readings and conditions, or a column of them for arrays.

        A dot in a key is written as an underscore: `air_density`. Plain numbers are in SI units.
        Warnings are Python's.
        """
        declarations = dict(self.readings())
        declarations |= {condition.name: condition for condition in CONDITIONS}
        declarations |= {
            AIR_FORMULA.name: AIR_FORMULA,
            HEAD.name: HEAD,
            BAROMETER_HEAD.name: BAROMETER_HEAD,
        }
        stated = _stated(readings, declarations)
        _refuse_rivals(stated)
        _refuse_columns_of_terms(stated.get("terms"))
        job = Job(registry=self.registry)
        keys, columns = {}, {}
        for key, item in stated.items():
            if has_array_of_uncertainties(item):
                raise refusal(key, ONE_UNCERTAINTY)
            if _is_column(key, item):
                columns[key], item = _apart(item)
            if key in _CONDITIONS and item is not None:
                job.conditions(**{key: item})
            elif item is not None:
                keys[key] = _as_one_error(job, key, item)
        points = {"points": _of_one_dimension(columns)} if columns else {}
        job.stage("use", task="pressure", instrument=self, **keys, **points)
        result = job.prepared(kept=self._kept).evaluated().result(simulate=True)
        script_warnings.pass_on(result.findings, stacklevel=2)
        for key in _unused_conditions(stated, result["use"]):
            text = "its uncertainty is not used, as this pressure does not depend on it"
            script_warnings.warn(key, text, UNUSED_UNCERTAINTY, stacklevel=2)
        pressures: Estimates = result["use"].points["pressure"]
        return pressures if columns else pressures[0]

    def readings(self) -> Iterator[tuple[str, Declaration]]:
        """The keys of its readings, and of those of the instruments that it is built from."""
        is_marked = _basis(self.keys) == "pressure"
        for declaration in self.model.readings:
            in_pascals = is_marked and declaration.name == "trim"
            yield declaration.name, Input("trim", "Pa", "") if in_pascals else declaration
        for role, part in self.keys.items():
            if isinstance(part, Apparatus):
                yield from ((f"{role}.{key}", declaration) for key, declaration in part.readings())


def instrument(name: str, /, model: str | Instrument | type[Instrument], **keys: Any) -> Apparatus:
    """An instrument with the keys of `[instruments.NAME]`. Plain numbers are in SI units.

    `model` is the name of an installed model, or a model of your own. `weights` takes a
    `weight_set`, and a composite takes instruments.
    """
    registry = Registry()
    models = () if isinstance(model, str) else (model,)
    registry.add(*models)
    try:
        found = registry.instrument(model if isinstance(model, str) else model.name)
    except UnfitError as error:
        raise refusal(f"instruments.{name}.model", str(error)) from None
    _warn_of_reuse(name, keys)
    stated = {"model": found.name, **_stated(keys, instrument_keys(found))}
    return Apparatus("instruments", name, stated, models, model=found, registry=registry)


def _warn_of_reuse(name: str, keys: Mapping[str, Any]) -> None:
    """Two instruments' pressures are worked out apart, so no job would see it."""
    terms = keys["terms"] if isinstance(keys.get("terms"), Mapping) else {}
    for key, item in {**keys, **{f"terms.{term}": terms[term] for term in terms}}.items():
        if is_unnamed_error(item):
            first = item.first_use = item.first_use or (name, key)
            if first[0] != name:
                text = two_errors(f"instruments.{'.'.join(first)}")
                place = f"instruments.{name}.{key}"
                script_warnings.warn(place, text, ONE_OBJECT_TWO_ERRORS, stacklevel=3)


def _stated(keys: Mapping[str, Any], declarations: Mapping[str, Declaration]) -> dict[str, Any]:
    """The keys as a job spells them, with the SI unit for each plain number."""
    stated: dict[str, Any] = {}
    for key, item in _respelt(keys, declarations):
        if stated.get(key) is not None:
            text = "is given twice, and the first is not used; give it once"
            script_warnings.warn(key, text, GIVEN_TWICE, stacklevel=3)
        if key == "terms" and isinstance(item, Mapping):
            item = {name: in_si(term, "Pa") for name, term in item.items()}
        elif key == "air.humidity" and (is_number(item) or is_array(item)):
            item = in_si(100 * np.asarray(item)[()], "%")
        elif key == "parts" and key not in declarations and isinstance(item, Mapping):
            item = weight_set(key, basis=_basis(keys), pieces=item).keys["pieces"]
        elif isinstance(declaration := declarations.get(key), Input) and not isinstance(
            declaration, CorrectionTable
        ):
            item = in_si(item, declaration.unit)
        stated[key] = item
    return stated


def _respelt(
    keys: Mapping[str, Any], declarations: Mapping[str, Declaration]
) -> Iterator[tuple[str, Any]]:
    """`air.density` may be written `air_density=` or `air={"density": ...}`."""
    spellings = {attribute_name(key): key for key in declarations}
    for written, item in keys.items():
        key = spellings.get(written, written)
        if isinstance(item, Mapping) and key not in declarations and key != "terms":
            inner = {f"{key}.{name}": part for name, part in item.items()}
            if inner.keys() <= declarations.keys():
                yield from inner.items()
                continue
        yield key, item


def _refuse_rivals(stated: Mapping[str, Any]) -> None:
    """In a `Job` the later of two ways holds, but the keys of one call have no order."""
    findings = Findings()
    check_rivals({key for key, item in stated.items() if item is not None}, Place(), findings)
    findings.raise_if_any()


def _refuse_columns_of_terms(terms: Any) -> None:
    for name, term in terms.items() if isinstance(terms, Mapping) else ():
        if _is_column("terms", term):
            raise refusal(
                f"terms.{name}",
                "a term is one quantity, and this is a column; pass one of its items, or add the "
                "column to the pressures that this call gives",
            )


def _as_one_error(job: Job, key: str, item: Any) -> Any:
    """A reading or a term joins the job as a named quantity, to be one error in every call."""
    if key == "terms" and isinstance(item, Mapping):
        return {name: _as_one_error(job, f"terms.{name}", term) for name, term in item.items()}
    if not isinstance(item, QuantityKeys) or item.input or "serial" not in with_own_serial(item):
        return item
    name = key if key.startswith("terms.") else attribute_name(key)
    job.quantities(**{name: with_own_serial(item)})
    return f"@quantities.{name}"


def _unused_conditions(stated: Mapping[str, Any], stage: StageResult) -> Iterator[str]:
    """A job lists these as set aside, but a lone pressure has no such list."""
    unused = [f"{item.input}." for item in stage.set_aside if item.reason == "unused"]
    for key in filter(_CONDITIONS.__contains__, stated):
        name = getattr(stated[key], "input", "")
        places = (f"conditions.{key}.", f"stages.use.{key}.", f"quantities.{name}.")
        if any(key.startswith(places) for key in unused):
            yield key


def _basis(keys: Mapping[str, Any]) -> Any:
    """The basis of the weight set among an instrument's keys."""
    return getattr(keys.get("weights"), "keys", {}).get("basis")


def _is_column(key: str, item: Any) -> bool:
    """A list of names is one load. Several loads are an array, or a list of lists."""
    if isinstance(item, Mapping):
        return is_array(item.get("value"))
    if key.endswith("load") and isinstance(item, list | tuple):
        return any(isinstance(part, list | tuple) for part in item)
    return is_array(item)


def _apart(item: Any) -> tuple[Any, Any]:
    """A column's values, and the uncertainty that they share, if they have one."""
    if not isinstance(item, QuantityKeys):
        return item, None
    rest = {key: part for key, part in item.items() if key != "value"}
    values = QuantityKeys({"value": item["value"]}, item.written_unit)
    return values, item.with_keys(rest) if rest else None


def _of_one_dimension(columns: Mapping[str, Any]) -> Mapping[str, Any]:
    for key, column in columns.items():
        values = column["value"] if isinstance(column, QuantityKeys) else column
        if getattr(values, "ndim", 1) > 1:
            raise refusal(key, "an array of one dimension is needed; flatten it")
    return columns
