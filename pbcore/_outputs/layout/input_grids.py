"""What went into a stage: its standards, its instruments as declared, and its readings."""

from collections.abc import Iterator

import attrs
import numpy as np

from pbcore._kernel.quantities.papers import Papers, Standard
from pbcore._kernel.stages.result_tables import Table
from pbcore._kernel.stages.results import InstrumentFacts, StageResult
from pbcore._kernel.units.parsing import parse_unit
from pbcore._outputs.layout.blocks import Grid, GridColumn
from pbcore._outputs.layout.figures import in_unit, matched, significant, unit_label
from pbcore._outputs.layout.grids import table_grid, text_grid, words
from pbcore._outputs.layout.input_names import input_title


def input_blocks(
    stage: StageResult, most_rows: int | None, *, in_words: bool = False
) -> Iterator[Grid]:
    """Readings that stayed the same are listed once."""
    yield from standards_blocks(stage, in_words)
    for instrument in (part for whole in stage.instruments for part in whole.with_parts):
        if instrument.inputs:
            yield instrument_grid(instrument, stage if in_words else None)
    row, columns = stage.readings.columns[:1], stage.readings.columns[1:]
    steady = [column for column in columns if np.all(np.asarray(column.values) == column.values[0])]
    firsts = Table("", [attrs.evolve(column, values=column.values[:1]) for column in steady])
    if cells := table_grid(firsts).columns:
        rows = [(cell.heading, f"{cell.cells[0]} {cell.unit}".strip()) for cell in cells]
        yield text_grid("Conditions", ("quantity", "value"), rows)
    if varying := [column for column in columns if column not in steady]:
        yield table_grid(Table("Readings", [*row, *varying]), stage.unit, most_rows)


def instrument_grid(instrument: InstrumentFacts, stage: StageResult | None = None) -> Grid:
    """Its inputs as declared. Given its `stage`, they have their titles in place of their keys."""
    table = f"instruments.{instrument.name}"
    names = [
        input_title(stage, table, item.key) if stage else words(item.key)
        for item in instrument.inputs
    ]
    role = f"{instrument.role.capitalize()} instrument" if instrument.role else "Instrument"
    facts = ", ".join(filter(None, [instrument.model, f"{instrument.mode} mode", instrument.fluid]))
    inputs = [(item, parse_unit(item.shown)) for item in instrument.inputs]
    columns = [
        GridColumn("input", "", names, numeric=False),
        GridColumn(
            "value",
            "",
            [matched(in_unit(item.value, unit), item.u / unit.factor) for item, unit in inputs],
        ),
        GridColumn(
            "u", "", [significant(item.u / unit.factor) if item.u else "" for item, unit in inputs]
        ),
        GridColumn("unit", "", [unit_label(unit) for _, unit in inputs], numeric=False),
    ]
    return Grid(f"{role}: {instrument.name} ({facts})", columns)


def standards_blocks(stage: StageResult, in_words: bool = False) -> Iterator[Grid]:
    """Nothing if none of them has papers. A column that none of them fills is left out."""
    if all(standard.papers == Papers() for standard in stage.standards):
        return

    def named(standard: Standard) -> str:
        return f'{standard.kind.capitalize()} "{standard.name}"' if in_words else standard.key

    headings = ["standard", *attrs.fields_dict(Papers), "through stage"]
    rows = [
        [
            named(standard),
            *(str(item or "") for item in attrs.astuple(standard.papers)),
            "" if standard.direct else standard.used_in,
        ]
        for standard in stage.standards
    ]
    columns = [column for column in text_grid("", headings, rows).columns if any(column.cells)]
    lapses = [
        f"{named(standard)} {standard.lapse}. Departure: {standard.departure or 'none is stated.'}"
        for standard in stage.standards
        if standard.lapse
    ]
    yield Grid("Standards", columns, " ".join(lapses))
