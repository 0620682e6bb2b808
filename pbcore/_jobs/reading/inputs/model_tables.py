"""A quantity that names an influence model, as in `{ model = "site-gravity", ... }`."""

from collections.abc import Mapping

import attrs

from pbcore._jobs.files.entries import Entry
from pbcore._jobs.reading.keys import flatten, read_option, read_options
from pbcore._kernel.findings import Findings
from pbcore._kernel.influences.influence_model import InfluenceModel
from pbcore._kernel.instruments.declarations import Input, Option
from pbcore._kernel.mistakes import UnfitError
from pbcore._kernel.points.feeds import Constant
from pbcore._kernel.points.point import Feed
from pbcore._kernel.units.parsing import kind_of, parse_unit
from pbcore._plugins.registry import BaseRegistry

_MODEL = Option("model", "The influence model")


def names_model(raw: object) -> bool:
    return isinstance(raw, Mapping) and "model" in raw


def model_of(entry: Entry, registry: BaseRegistry) -> InfluenceModel:
    return registry.influence(read_option(entry.raw["model"], _MODEL))


def inputs_of(model: InfluenceModel) -> list[Input]:
    return [declaration for declaration in model.inputs if isinstance(declaration, Input)]


@attrs.frozen
class ModelTable:
    """`found` has the inputs that the table gives, and `options` the feeds of its words."""

    model: InfluenceModel
    entry: Entry
    found: Mapping[str, Entry]
    options: Mapping[str, Feed]

    @classmethod
    def read(cls, entry: Entry, registry: BaseRegistry, findings: Findings) -> "ModelTable":
        model = model_of(entry, registry)
        known = ["model", *(declaration.name for declaration in model.inputs)]
        with findings.all_or_nothing():
            found = flatten(entry.items(), known, findings)
            options = [option for option in model.inputs if isinstance(option, Option)]
            words = read_options(found, options, entry.place, findings)
        return cls(model, entry, found, {key: Constant(word) for key, word in words.items()})

    @property
    def inputs(self) -> list[Input]:
        return inputs_of(self.model)

    def check_kind(self, declaration: Input) -> None:
        """Refuse a model of another quantity than the key needs."""
        gives = parse_unit(self.model.unit).dimension
        wanted = parse_unit(declaration.unit).dimension if declaration.unit else gives
        if gives != wanted:
            raise UnfitError(
                f'the model "{self.model.name}" gives {kind_of(gives)}; {kind_of(wanted)} is needed'
            )
        if declaration.exact:
            raise UnfitError("this is a setting, not a measurement; give it a plain value")
