"""A calibration that is too old to be taken as it stands."""

from collections.abc import Iterator

from pbcore._balances.sides import Side
from pbcore._jobs.stages.set_aside import CHANGING
from pbcore._kernel.codes import OLD_CALIBRATION, OLDER_RECORD
from pbcore._kernel.instruments.device import instrument_keys
from pbcore._kernel.points.feeds import quantities_of
from pbcore._kernel.stages.stage import Stage

_MOST_YEARS = 5
_HEATED = "transpiration.temperature"


def warn_of_calibration(side: Side, stage: Stage) -> None:
    device, papers = side.device, side.device.papers
    if stage.date and papers.calibrated and not (papers.due or side.parts):
        years = (stage.date - papers.calibrated).days // 365
        if years > _MOST_YEARS and not any(map(CHANGING.search, _allowances(side, stage))):
            stage.warn(
                f'"{device.name}" was calibrated {years} years before this use, on '
                f"{papers.calibrated}, and U has nothing for its change since; give it a term, as "
                'in terms.stability = { u = "10 ppm" }, or the date on which it is due',
                code=OLD_CALIBRATION,
            )
    stated = stage.context.ledger.stated.get(device.calibration, ())
    was_heated = any(v.key.startswith("stages.") and v.key.endswith(_HEATED) for v in stated)
    if was_heated and _HEATED in instrument_keys(side.model).keys() - device.quantities.keys():
        stage.warn(
            f'"{device.name}" is a heated gauge, but its older record gives the pressure inside '
            "its sensor, which may be several per cent above the chamber's; run that job again "
            "with --save",
            code=OLDER_RECORD,
        )


def _allowances(side: Side, stage: Stage) -> Iterator[str]:
    """The names of its errors and of the tasks that gave them, but not those of its standards."""
    yield from side.device.terms
    chain = stage.context.ledger.chain
    for quantity in (
        *side.terms,
        *(q for feed in side.feeds.values() for q in quantities_of(feed)),
    ):
        yield from (chain[each].task for each in quantity.stages if each in chain)
        for source in () if quantity.stages else (error.source for error in quantity.errors):
            yield "stability" if source.per_occasion and quantity in side.terms else source.input
