"""Pressures, effective areas and uncertainty budgets for pressure balances.

Start from `Job`. Plugin authors also use `pbcore.plugin`, `pbcore.maths`, `pbcore.physics`,
`pbcore.presentation` and `pbcore.testing`. Names that begin with an underscore are private.
"""

from typing import TYPE_CHECKING

from pbcore import _on_need
from pbcore._version import __version__

if TYPE_CHECKING:
    from pbcore._api.apparatus import instrument
    from pbcore._api.files import read_record, save_record, to_json, write_csv, write_report
    from pbcore._api.full_registry import Registry
    from pbcore._api.job import Job
    from pbcore._api.lone_quantity import quantity
    from pbcore._api.objects import weight_set
    from pbcore._api.propagation import propagate
    from pbcore._jobs.records.archive import Record, RecordedResult, RecordedWork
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
    from pbcore._kernel.script_warnings import FindingWarning
    from pbcore._kernel.stages.cells_read import CellsRead
    from pbcore._kernel.stages.result_tables import Table
    from pbcore._kernel.stages.results import (
        Conformity,
        Joined,
        Result,
        SetAside,
        StageResult,
        Statement,
    )
    from pbcore._kernel.stages.verdict import Verdict
else:
    __dir__ = _on_need.lister(__name__)
    __getattr__ = _on_need.getter(
        __name__,
        "pbcore._kernel.budgets.budget",
        "pbcore._kernel.budgets.estimate",
        "pbcore._kernel.budgets.estimates",
        "pbcore._kernel.budgets.simulated",
        "pbcore._kernel.findings",
        "pbcore._kernel.instruments.instrument",
        "pbcore._kernel.mistakes",
        "pbcore._kernel.quantities.influence_quantity",
        "pbcore._kernel.quantities.papers",
        "pbcore._kernel.quantities.stated",
        "pbcore._kernel.quantities.traceability",
        "pbcore._kernel.stages.cells_read",
        "pbcore._kernel.stages.result_tables",
        "pbcore._kernel.stages.results",
        "pbcore._kernel.stages.verdict",
        "pbcore._jobs.records.archive",
        "pbcore._api.apparatus",
        "pbcore._api.files",
        "pbcore._api.full_registry",
        "pbcore._api.job",
        "pbcore._api.lone_quantity",
        "pbcore._api.objects",
        "pbcore._api.propagation",
        "pbcore._kernel.script_warnings",
    )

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
