"""Pressures, effective areas and uncertainty budgets for pressure balances.

Start from `Job`. Plugin authors also use `pbcore.plugin`, `pbcore.maths`, `pbcore.physics`,
`pbcore.presentation` and `pbcore.testing`. Names that begin with an underscore are private.
"""

# ruff: noqa: E402
from pbcore import _startup

_startup.guard()  # Before the slow libraries load.

from typing import TYPE_CHECKING

from pbcore import _on_need
from pbcore._jobs.files.cells_read import CellsRead
from pbcore._jobs.plugins.registry import Registry
from pbcore._jobs.script import lone_quantity as _lone  # noqa: F401 - It lets quantities evaluate.
from pbcore._jobs.script.job import Job
from pbcore._jobs.script.objects import quantity, weight_set
from pbcore._jobs.script.script_warnings import FindingWarning
from pbcore._jobs.stages.result_tables import Table
from pbcore._jobs.stages.results import Conformity, Joined, Result, SetAside, StageResult, Statement
from pbcore._jobs.stages.verdict import Verdict
from pbcore._kernel.budgets.budget import Budget, BudgetRow
from pbcore._kernel.budgets.estimate import Estimate
from pbcore._kernel.budgets.estimates import Estimates
from pbcore._kernel.budgets.simulated import MonteCarlo
from pbcore._kernel.findings import Finding
from pbcore._kernel.instruments.instrument import Instrument
from pbcore._kernel.mistakes import InputError
from pbcore._kernel.quantities.influence_quantity import InfluenceQuantity
from pbcore._kernel.quantities.papers import Papers, Standard
from pbcore._kernel.quantities.stated import Probe, StatedValue
from pbcore._kernel.quantities.traceability import ChainLink
from pbcore._outputs import printing as _display  # noqa: F401 - It registers how results print.
from pbcore._outputs import text_report as _text_report
from pbcore._outputs.files import save_record, to_json, write_csv, write_report
from pbcore._version import __version__

if TYPE_CHECKING:
    from pbcore._jobs.records.archive import Record, RecordedResult, RecordedWork, read_record
    from pbcore._jobs.script.apparatus import instrument
    from pbcore._jobs.script.propagation import propagate
else:
    __getattr__ = _on_need.getter(
        __name__,
        "pbcore._jobs.script.propagation",
        "pbcore._jobs.script.apparatus",
        "pbcore._jobs.records.archive",
    )

Registry.built_in.append(_text_report)

__all__ = [
    "Budget",
    "BudgetRow",
    "CellsRead",
    "ChainLink",
    "Conformity",
    "Estimate",
    "Estimates",
    "Finding",
    "FindingWarning",
    "InfluenceQuantity",
    "InputError",
    "Instrument",
    "Job",
    "Joined",
    "MonteCarlo",
    "Papers",
    "Probe",
    "Record",
    "RecordedResult",
    "RecordedWork",
    "Registry",
    "Result",
    "SetAside",
    "StageResult",
    "Standard",
    "StatedValue",
    "Statement",
    "Table",
    "Verdict",
    "__version__",
    "instrument",
    "propagate",
    "quantity",
    "read_record",
    "save_record",
    "to_json",
    "weight_set",
    "write_csv",
    "write_report",
]
