"""Reading a quantity in any of its forms: stated, named, modelled, or an earlier result."""

import contextlib
import itertools
from collections.abc import Collection, Iterator, Mapping

import attrs

from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.equipment.paper_reader import without_papers
from pbcore._jobs.reading.inputs import plausibility, references, sensor_readings
from pbcore._jobs.reading.inputs.given import Given
from pbcore._jobs.reading.inputs.model_tables import ModelTable, names_model
from pbcore._jobs.reading.inputs.quantity_maker import QuantityMaker
from pbcore._jobs.reading.inputs.quantity_tables import TERM
from pbcore._jobs.reading.inputs.references import is_reference
from pbcore._jobs.reading.inputs.scales import corrected
from pbcore._jobs.reading.inputs.usage import CONSTANT, ObjectSerial, Use
from pbcore._jobs.reading.keys import missing
from pbcore._jobs.reading.shelf import Shelf
from pbcore._kernel.codes import UNCLEAR_UNCERTAINTY, UNUSED_UNCERTAINTY
from pbcore._kernel.findings import Findings
from pbcore._kernel.influences.influence_model import Modelled
from pbcore._kernel.influences.linearised import linearised, plain_point
from pbcore._kernel.instruments.declarations import Input, is_required
from pbcore._kernel.mistakes import Place, ReportedError, UnfitError, quoted
from pbcore._kernel.points.feeds import Constant, Missing, Reading
from pbcore._kernel.points.point import Feed
from pbcore._kernel.points.values import Values
from pbcore._kernel.quantities.ledger import Ledger
from pbcore._kernel.quantities.links import NO_LINK
from pbcore._kernel.quantities.papers import Papers, Standard
from pbcore._kernel.quantities.quantity import Quantity
from pbcore._kernel.quantities.sources import Source
from pbcore._kernel.units.parsing import parse_unit
from pbcore._plugins.registry import BaseRegistry

_ANYTHING = Input("quantity", None, "A named quantity")
_Declaration = tuple[Entry, Papers, Standard | None]
"""A named quantity without its papers, those papers, and the sensor that it is."""


@attrs.define(eq=False)
class QuantityReader:
    """`declared` holds the sources that this job declares, by their dotted key."""

    named: Mapping[str, Entry]
    shelf: Shelf
    registry: BaseRegistry
    findings: Findings
    ledger: Ledger
    maker: QuantityMaker
    declared: dict[str, dict[str, Source]] = attrs.Factory(dict)
    used_names: set[str] = attrs.Factory(set)
    _open_models: list[Place] = attrs.Factory(list)
    _declarations: dict[str, _Declaration] = attrs.field(init=False, factory=dict)

    def read(self, entry: Entry, declaration: Input, use: Use = CONSTANT) -> Quantity:
        """The quantity. Its value is None if only its uncertainty is stated."""
        quantity = self.read_undeclared(entry, declaration, use)
        self.declare(quantity)
        return quantity

    def read_whole(self, entry: Entry, declaration: Input, use: Use = CONSTANT) -> Quantity:
        """The quantity, which must have a value or a default."""
        return self.with_value(self.read(entry, declaration, use), declaration, entry.place)

    def declare(self, quantity: Quantity) -> None:
        for error in () if quantity.link else quantity.errors:
            self.declared.setdefault(error.source.input, {})[error.source.id] = error.source

    def with_value(self, quantity: Quantity, declaration: Input, place: Place) -> Quantity:
        """The quantity at its one value, which is corrected if it has a table."""
        if quantity.value is None:
            if declaration.default is None and quantity.corrections:
                self.findings.refuse(place, sensor_readings.NO_READING)
                raise ReportedError
            if declaration.default is None:
                self.findings.refuse(place, 'states an uncertainty but no value; add value = "..."')
                raise ReportedError
            quantity = attrs.evolve(quantity, value=declaration.default)
        if (
            declaration is not TERM
            and not quantity.value
            and any(e.relative and not e.absolute for e in quantity.errors)
        ):
            self.findings.warn(
                place,
                "a relative uncertainty of a zero value is zero; state it with a unit",
                UNCLEAR_UNCERTAINTY,
            )
        if declaration is TERM:  # Its ranges are of the pressure, which a stage checks.
            return quantity
        value = corrected(quantity, quantity.value, place, self.findings)
        return quantity if value is quantity.value else attrs.evolve(quantity, value=value)

    def read_undeclared(self, entry: Entry, declaration: Input, use: Use = CONSTANT) -> Quantity:
        with self.findings.at(entry.place):
            entry, use = self.resolved(entry, use)
            with self.findings.at(entry.place):
                if is_reference(entry.raw):
                    return self._result(entry, declaration)
                if isinstance(entry.raw, Given):
                    return self._unless_exact(
                        entry.raw.quantity(declaration, entry.place, self.ledger), declaration
                    )
                if names_model(entry.raw):
                    return self._modelled(entry, declaration, use)
                if sensor_readings.names_sensor(entry.raw):
                    return self._of_sensor(entry, declaration, use)
                return self.maker.make(entry, declaration, use)
        raise ReportedError

    def _of_sensor(self, entry: Entry, declaration: Input, use: Use) -> Quantity:
        sensor, reading = sensor_readings.sensor_and_reading(entry, use)
        sensor_readings.check_sensor(self.target(sensor))
        return sensor_readings.read_by(
            self.read_undeclared(sensor, declaration, use),
            self.maker.make(reading, declaration, use),
        )

    def target(self, entry: Entry) -> Entry:
        """The declaration that an entry stands for."""
        target = references.followed(entry, self.named, self.used_names)
        name = target.place.key.removeprefix("quantities.")
        return self._declaration(name)[0] if self.named.get(name) is target else target

    def resolved(self, entry: Entry, use: Use = CONSTANT) -> tuple[Entry, Use]:
        """The same, and its use. A named one belongs to no stage."""
        target = references.followed(entry, self.named, self.used_names)
        name = target.place.key.removeprefix("quantities.")
        if self.named.get(name) is not target:
            return target, use
        serial = target.raw.get("serial") if isinstance(target.raw, Mapping) else None
        target, papers, sensor = self._declaration(name)
        return target, attrs.evolve(
            use,
            salt="",
            serial=papers.serial,
            key="",
            of_one_point=False,
            span=use.span if isinstance(serial, ObjectSerial) else None,
            sensors=(*use.sensors, sensor) if sensor else use.sensors,
        )

    def sensors(self) -> list[Standard]:
        """All the named quantities that count as standards."""
        return [sensor for _, _, sensor in map(self._declaration, self.named) if sensor]

    def _declaration(self, name: str) -> _Declaration:
        """A named quantity is a sensor if it has papers, or a table of corrections."""
        if name in self._declarations:
            return self._declarations[name]
        before = self.findings.count
        entry, papers = without_papers(self.named[name], self.maker.reader, self.findings)
        table, sensor = entry.raw if isinstance(entry.raw, Mapping) else {}, None
        if papers != Papers() or "corrections" in table:
            sensor = Standard(name, "sensor", papers, str(table.get("model", "")))
        if self.findings.count == before:  # Otherwise each of its users must hear of it.
            self._declarations[name] = entry, papers, sensor
        return entry, papers, sensor

    def stated_in(self, entry: Entry, declaration: Input, use: Use) -> tuple[str, ...]:
        """Check a quantity that may still lack values, and name its stated uncertainties."""
        target, own_use = self.resolved(entry, use)
        if not names_model(target.raw):
            return self.read_undeclared(entry, declaration, use).stated
        table = ModelTable.read(target, self.registry, self.findings)
        table.check_kind(declaration)
        with self.inside(target):
            given = [declared for declared in table.inputs if declared.name in table.found]
            stated = (self.stated_in(table.found[each.name], each, own_use) for each in given)
            return tuple(itertools.chain.from_iterable(stated))

    def check_unused(self, files_with_stages: Collection[str]) -> None:
        """An included file of standards may well hold more than one job needs."""
        records = self.shelf.records.files.values()
        met = {source.input for record in records for source in record.sources.values()}
        for name, entry in self.named.items():
            if name in self.used_names:
                continue
            with self.findings.at(entry.place):
                stated = self.stated_in(entry, _ANYTHING, Use(varies=True))
                if not names_model(entry.raw):
                    self.read(entry, _ANYTHING, Use(varies=True))
                is_own = any(key.startswith("quantities.") and key not in met for key in stated)
                if is_own and entry.place.file in files_with_stages:
                    self.findings.warn(
                        entry.place,
                        f'its uncertainty is in no budget; write "@quantities.{name}" where it '
                        "belongs, or remove it",
                        UNUSED_UNCERTAINTY,
                    )

    @contextlib.contextmanager
    def inside(self, model: Entry) -> Iterator[None]:
        """While a model's inputs are read, none of them may be that model itself."""
        if model.place in self._open_models:
            raise UnfitError(f"{model.place.key} is an input of its own model; give that a value")
        self._open_models.append(model.place)
        try:
            yield
        finally:
            self._open_models.pop()

    def _modelled(self, entry: Entry, declaration: Input, use: Use) -> Quantity:
        """A model where there are no columns, as for an instrument's key, is one quantity."""
        table = ModelTable.read(entry, self.registry, self.findings)
        table.check_kind(declaration)
        with self.findings.all_or_nothing(), self.inside(entry):
            feeds = dict(table.options)
            for declared in table.inputs:
                with self.findings.at(entry.place / declared.name):
                    feeds[declared.name] = self._constant_feed(
                        table,
                        declared,
                        attrs.evolve(use, key=use.key and f"{use.key}.{declared.name}"),
                    )
        modelled = Modelled.of(table.model, feeds, declaration, use.key or entry.place.key)
        for caution in table.model.review(Values(modelled.feeds, plain_point(self.ledger))):
            place = entry.place / caution.key if caution.key else entry.place
            if caution.where and caution.fatal:
                self.findings.refuse(place, caution.message)
            elif caution.where:
                self.findings.warn(place, caution.message, caution.code)
        quantity = attrs.evolve(linearised(modelled, self.ledger), place=entry.place)
        _check_plausible(quantity, declaration)
        return quantity

    def _constant_feed(self, table: ModelTable, declaration: Input, use: Use) -> Feed:
        if declaration.name in table.found:
            return Reading(self.read_whole(table.found[declaration.name], declaration, use))
        if is_required(declaration):
            raise UnfitError(missing(declaration))
        if declaration.default is None:
            return Missing(table.entry.place / declaration.name, declaration.help)
        return Constant(declaration.default)

    def _result(self, entry: Entry, declaration: Input) -> Quantity:
        quantity = self.shelf.result(entry.raw.strip())
        plausibility.check_kind(
            entry.raw, quantity.written_unit, attrs.evolve(TERM, unit=declaration.unit)
        )
        if not quantity.link and declaration is not TERM:
            raise UnfitError(f"{quoted(entry.raw)} is a term; use it under terms")
        _check_plausible(quantity, declaration)
        return self._unless_exact(quantity, declaration)

    def _unless_exact(self, quantity: Quantity, declaration: Input) -> Quantity:
        """A setting takes only the value of a result."""
        if declaration.exact:
            return attrs.evolve(
                quantity, errors=(), link=NO_LINK, rests_on=quantity.stages
            ).in_place_of(quantity)
        return quantity


def _check_plausible(quantity: Quantity, declaration: Input) -> None:
    value = quantity.value or 0.0
    if plausibility.is_implausible(value, declaration):
        raise UnfitError(plausibility.implausibility(value, parse_unit(quantity.unit), declaration))
