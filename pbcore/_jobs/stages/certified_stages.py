"""Which of a job's stages its certificate has, and which it leaves off."""

import datetime
import re
from collections.abc import Mapping, Sequence

import attrs

from pbcore._jobs.files.dates import read_days
from pbcore._jobs.stages.certificate_codes import DATES_DIFFER, NOT_CERTIFIED, RUN_LEFT_OFF
from pbcore._jobs.stages.omissions import rows_of_other_state
from pbcore._kernel.mistakes import listed
from pbcore._kernel.stages.results import StageResult
from pbcore._kernel.stages.stage import Stage

_PAIR = {"as-found", "as-left"}
_ONE_VISIT = datetime.timedelta(days=90)
"""Runs of one item that are further apart belong to different calibrations."""
_LOOK_ALIKE = str.maketrans("oil", "011")


@attrs.frozen
class CertifiedStages:
    """`states` are the certified `stage` and the same item in its other state, as found first."""

    stage: StageResult
    states: Sequence[StageResult]

    @classmethod
    def of(
        cls, results: Mapping[str, StageResult], particulars: Mapping[str, str]
    ) -> "CertifiedStages":
        """The stage that the job names, else its last calibration, else its last stage."""
        stages = list(results.values())
        last = next(filter(calibrates, reversed(stages)), stages[-1])
        stage = results.get(particulars.get("stage", ""), last)
        others = [other for other in stages if _are_a_pair(stage, other, stages)]
        return cls(stage, sorted([stage, *others], key=lambda each: each.state != "as-found"))

    def days_of(self, stage: StageResult, particulars: Mapping[str, str]) -> list[datetime.date]:
        """The days on which a stage used its standards, by its own word and the certificate's."""
        stated = read_days(particulars.get("calibration_date", "")) if stage in self.states else []
        if not stage.date:
            return stated
        return [stage.date, *(day for day in stated if all(day != s.date for s in self.states))]

    def warn_of_dates(self, stage: Stage, particulars: Mapping[str, str]) -> None:
        stated = read_days(particulars.get("calibration_date", ""))
        worked = [each.date for each in self.states if each.date]
        if stated and worked and not any(stated[0] <= day <= stated[-1] for day in worked):
            stage.warn(
                f"is {worked[-1]}, but the certificate's calibration_date is "
                f"{particulars['calibration_date']}; correct one of them",
                "date",
                code=DATES_DIFFER,
            )

    def warn_of_others(self, stage: Stage, others: Sequence[StageResult]) -> None:
        """`stage` is the certified one as it was read. No certified state rests on the `others`."""
        if len(self.states) == 1 and rows_of_other_state(self.stage, len(stage.rows)).any():
            (other_state,) = _PAIR - {self.stage.state}
            stage.warn(
                f"its table also has readings {other_state.replace('-', ' ')}, which are not on "
                "the certificate, so that stays a draft; add a stage with the same serial and "
                f'select = "{other_state}"',
                code=RUN_LEFT_OFF,
            )
        left = [other for other in others if calibrates(other)]
        for other in filter(self._may_belong, left):
            state = f" ({other.state.replace('-', ' ')})" if other.state else ""
            stage.warn(
                f"the stage {_named(other)}{state} may be of the same item, but is not on the "
                "certificate, so that stays a draft. If it is, give both one serial, and one "
                'state = "as-found" and the other "as-left". If not, give each its own serial, '
                'and a run with no adjustment state = "as-found-and-left"',
                code=RUN_LEFT_OFF,
            )
        if of_others := [_named(other) for other in left if not self._may_belong(other)]:
            stage.warn(
                f"the certificate is for this stage, and not for {listed(of_others, 50)}; to "
                "certify one of those, name it as the stage under [certificate]",
                code=NOT_CERTIFIED,
            )

    def _may_belong(self, other: StageResult) -> bool:
        """Whether a run that matters to the item's owner could be of the certified item."""
        stage = self.stage
        if stage.date and other.date and abs(stage.date - other.date) > _ONE_VISIT:
            return False
        if {stage.state, other.state} == _PAIR and len(self.states) == 1:
            return True
        items = {_item(stage), _item(other)}
        fails = other.conformity is not None and other.conformity.verdict != "pass"
        return (len(items) == 1 or "" in items) and (fails or other.state in _PAIR)


def calibrates(stage: StageResult) -> bool:
    """A stage whose instruments have roles sets one thing against a reference."""
    return any(instrument.role for instrument in stage.instruments)


def serial_of(stage: StageResult) -> str:
    """That of the item under test."""
    tested = (each.papers.serial for each in stage.instruments if each.under_test)
    return stage.serial or next(tested, "")


def _are_a_pair(stage: StageResult, other: StageResult, stages: Sequence[StageResult]) -> bool:
    """Without a serial, only a job of one such pair shows that they are about one item."""
    is_known = stage.serial or sum(bool(each.state) for each in stages) == 2
    return bool(is_known) and {stage.state, other.state} == _PAIR and stage.serial == other.serial


def _item(stage: StageResult) -> str:
    """What tells its item from others, whatever the slips in typing a serial."""
    names = (each.name for each in stage.instruments if each.under_test)
    spelt = serial_of(stage) or next(names, "")
    return re.sub(r"[\W_]", "", spelt.casefold()).translate(_LOOK_ALIKE)


def _named(stage: StageResult) -> str:
    return f'"{stage.name}"' + (f" of {serial_of(stage)}" if serial_of(stage) else "")
