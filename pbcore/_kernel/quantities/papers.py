"""A lab's standards and their papers. Papers are no part of any identity."""

import datetime

import attrs

SECTIONS = {"instrument": "instruments", "weights": "weights", "sensor": "quantities"}
"""Each kind of standard, and the section of a job that declares it."""


@attrs.frozen(kw_only=True, slots=False)
class Papers:
    """What names a standard and its certificate. That holds from `calibrated` through `due`."""

    description: str = ""
    serial: str = ""
    certificate: str = ""
    calibrated: datetime.date | None = None
    due: datetime.date | None = None

    def lapse(self, date: datetime.date | None) -> str:
        """Why they do not cover a use on this day, in words; nothing if they do."""
        if date and self.due and date > self.due:
            return f"was due for calibration on {self.due}, and is used on {date}"
        if date and self.calibrated and date < self.calibrated:
            return f"is used on {date}, before its calibration of {self.calibrated}"
        return ""


@attrs.frozen(slots=False)
class Standard:
    """An instrument, weight set or sensor: its `kind` is "instrument", "weights" or "sensor".

    `rests_on` has the `key` of each standard that it contains, or that served to calibrate it in
    the stage `calibrated_in`. Among a stage's standards it is `direct` if that stage uses it, and
    else it was `used_in` one further up the chain. `lapse` says why its papers did not cover that
    use, and `departure` is the reason that the job gave.
    """

    name: str
    kind: str
    papers: Papers = attrs.Factory(Papers)
    model: str = ""
    rests_on: tuple[str, ...] = ()
    calibrated_in: str = ""
    used_in: str = ""
    direct: bool = True
    lapse: str = ""
    departure: str = ""

    @property
    def key(self) -> str:
        """Such as "weights.set"."""
        return f"{SECTIONS[self.kind]}.{self.name}"


def after_calibration(papers: Papers, date: datetime.date | None) -> Papers:
    """The papers of an instrument that a stage has calibrated on this day.

    Those of an earlier calibration are superseded, but for a due date that is still to come.
    """
    if date is None or (papers.calibrated and papers.calibrated >= date):
        return papers
    is_overdue = papers.due is not None and papers.due <= date
    return attrs.evolve(
        papers,
        certificate="" if papers.calibrated or is_overdue else papers.certificate,
        calibrated=date,
        due=None if is_overdue else papers.due,
    )
