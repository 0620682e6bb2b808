"""All that a plugin needs to contribute models, tasks, readers, formats, commands and more."""

from typing import TYPE_CHECKING

from pbcore import _on_need
from pbcore._jobs.files.foreign_tables import TableReader, TableRequest
from pbcore._jobs.plugins.contributions import Command, Example, Format, Printed
from pbcore._jobs.plugins.hooks import API_VERSION, hookimpl
from pbcore._jobs.reading.inputs.specifications import specification
from pbcore._jobs.records.attachments import RecordReader
from pbcore._jobs.stages.cell import Cell
from pbcore._jobs.stages.result_tables import Axis, Column, Curve, Plot
from pbcore._jobs.stages.stage import Stage
from pbcore._jobs.stages.task import Calibration, NewInstrument, Outputs, Task
from pbcore._kernel.codes import (
    IMPLAUSIBLE_VALUE,
    MISSING_UNCERTAINTY,
    NO_EFFECT,
    OTHER_CONDITIONS,
    OUTSIDE_CALIBRATED_RANGE,
    OUTSIDE_FORMULA,
    SINGLE_READING,
    Code,
)
from pbcore._kernel.influences.influence_model import InfluenceModel
from pbcore._kernel.instruments.balance import Balance
from pbcore._kernel.instruments.balance_equation import EquationTerms
from pbcore._kernel.instruments.declarations import CorrectionTable, Input, Option, Role
from pbcore._kernel.instruments.fluids import Fluid, fluid_density
from pbcore._kernel.instruments.instrument import (
    Caution,
    Instrument,
    Loading,
    PistonInstrument,
    Setup,
)
from pbcore._kernel.instruments.medium import Medium
from pbcore._kernel.instruments.side import Part, Side
from pbcore._kernel.instruments.usual_keys import (
    AREA,
    DISTORTION,
    DISTORTION2,
    EXPANSION,
    FLUID,
    FLUID_DENSITY,
    GRAVITY,
    HEAD,
    REFERENCE_TEMPERATURE,
    TEMPERATURE,
    TILT,
)
from pbcore._kernel.points.point import Feed, Numbers, Point
from pbcore._kernel.points.values import Values
from pbcore._kernel.quantities.holds_for import HoldsFor

if TYPE_CHECKING:
    from pbcore._jobs.forms.forms import Form, FormField, FormRow, Suggestion
else:
    __getattr__ = _on_need.getter(__name__, "pbcore._jobs.forms.forms")

__all__ = [
    "API_VERSION",
    "AREA",
    "DISTORTION",
    "DISTORTION2",
    "EXPANSION",
    "FLUID",
    "FLUID_DENSITY",
    "GRAVITY",
    "HEAD",
    "IMPLAUSIBLE_VALUE",
    "MISSING_UNCERTAINTY",
    "NO_EFFECT",
    "OTHER_CONDITIONS",
    "OUTSIDE_CALIBRATED_RANGE",
    "OUTSIDE_FORMULA",
    "REFERENCE_TEMPERATURE",
    "SINGLE_READING",
    "TEMPERATURE",
    "TILT",
    "Axis",
    "Balance",
    "Calibration",
    "Caution",
    "Cell",
    "Code",
    "Column",
    "Command",
    "CorrectionTable",
    "Curve",
    "EquationTerms",
    "Example",
    "Feed",
    "Fluid",
    "Form",
    "FormField",
    "FormRow",
    "Format",
    "HoldsFor",
    "InfluenceModel",
    "Input",
    "Instrument",
    "Loading",
    "Medium",
    "NewInstrument",
    "Numbers",
    "Option",
    "Outputs",
    "Part",
    "PistonInstrument",
    "Plot",
    "Point",
    "Printed",
    "RecordReader",
    "Role",
    "Setup",
    "Side",
    "Stage",
    "Suggestion",
    "TableReader",
    "TableRequest",
    "Task",
    "Values",
    "fluid_density",
    "hookimpl",
    "specification",
]
